"""The trade's shorthand for like units side by side: 2x60%, 2oo3, 2+1 and duty/standby."""

import re
from typing import Any, Literal, NamedTuple

from sojourn.errors import InputError, quoted
from sojourn.quantities.numbers import read_number, tidy, without_noise

Standby = Literal["active", "cold"]

NEEDS_N = "needs-n"  # the code of the question that N+1 raises
_WHOLE_WITHIN = 0.021  # three units of 33% make the whole duty, and so do seven of 14%
_STANDBY_WORDS: dict[str, Standby] = {"cold": "cold", "hot": "active", "active": "active"}


class Arrangement(NamedTuple):
    units: int
    needed: int  # for the plant to run at all
    share: float | None = None  # one unit's part of the duty. None: those that are needed carry all of it
    standby: Standby | None = None  # None: the text does not say

    def fields(self) -> dict[str, Any]:
        """Those of an equipment row. A share such as 1/2 is given as 2 units for full output, which every solver and
        every version of the file format takes."""
        found: dict[str, Any] = {"units": float(self.units), "needed": float(self.needed), "full": None, "share": None}
        if self.share is not None:
            full = without_noise(1 / self.share)
            if not (full.is_integer() and self.needed <= full <= self.units):
                found["share"] = self.share
            elif full != self.needed:
                found["full"] = full
        return found if self.standby is None else found | {"standby": self.standby}


def read_arrangement(text: str) -> Arrangement | None:
    """None if the text is no such shorthand. "cold" or "hot" may follow it. N+1 raises, to ask for N."""
    plain = tidy(text).lower()
    said = re.fullmatch(rf"(.+?),? \(?({'|'.join(_STANDBY_WORDS)})(?: standby)?\)?", plain)
    if said:
        plain = said[1]
    if match := re.fullmatch(r"n ?\+ ?(\d\d?)", plain):
        raise InputError(
            f"What is N in {quoted(text.strip())}? Type the units that the duty takes for it, as in 2+{match[1]}.",
            code=NEEDS_N,
        )
    found = _by_roles(plain) or _by_counts(plain) or _by_size(plain)
    return found._replace(standby=_STANDBY_WORDS[said[2]]) if found and said else found


def _by_roles(text: str) -> Arrangement | None:
    """An assist unit joins the duty unit for full output, and a standby waits."""
    text = text.replace("stand-by", "standby")
    if not re.fullmatch(r"duty( ?[/+-] ?duty)*( ?[/+-] ?assist)*( ?[/+-] ?standby)*", text) or text == "duty":
        return None
    duty, assist, standby = map(text.count, ("duty", "assist", "standby"))
    return Arrangement(
        duty + assist + standby, duty, 1 / (duty + assist) if assist else None, "cold" if standby else None
    )


def _by_counts(text: str) -> Arrangement | None:
    if text in ("single", "simplex"):
        return Arrangement(1, 1)
    if match := re.fullmatch(r"([1-9]\d?)(?: duty)? ?\+ ?(\d\d?)( standby| spares?)?", text):
        return Arrangement(
            int(match[1]) + int(match[2]), int(match[1]), None, "cold" if match[3] == " standby" else None
        )
    if match := re.fullmatch(r"(\d{1,3}) ?(?:oo|of|out of) ?(\d{1,3})", text):
        return Arrangement(int(match[2]), int(match[1]))
    return None


def _by_size(text: str) -> Arrangement | None:
    """One unit keeps the plant running, at its share."""
    match = re.fullmatch(r"(\d{1,3}) ?[x×*] ?([1-9]\d{0,2}(?:[.,]\d+)?) ?%", text)
    if match is None:
        return None
    share = without_noise(read_number(match[2]) / 100)
    whole = round(1 / share)
    # 33% is a third that was cut short. 49% is no half, as a half can be written in full.
    is_cut_short = (
        whole > 1 and 100 % whole and abs(share - 1 / whole) < 0.01 and abs(whole * share - 1) < _WHOLE_WITHIN
    )
    return Arrangement(int(match[1]), 1, 1 / whole if is_cut_short else share)


def is_arrangement(text: str) -> bool:
    """Whether a text is such shorthand, though it may still lack its N."""
    try:
        return read_arrangement(text) is not None
    except InputError:
        return True
