"""What a log's headings and cells say, in any of the languages of `words.py`."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from functools import cache, lru_cache
from typing import Literal

from sojourn.files.tables.table import words
from sojourn.model.units import TimeUnit
from sojourn.quantities.headings import time_unit_in
from sojourn.quantities.vocabulary import without_accents
from sojourn.records.words import CELLS, CODES, HEADINGS

# What a status says of a unit. "entered" and "survived" open and close its record, and "paused" is a planned stop.
Meaning = Literal["failed", "failed before", "failed between", "restored", "paused", "goes on", "entered", "survived"]
# What kind of row an outage is. During a warning or a derate the unit runs, and a void row never took place.
Work = Literal["unplanned", "planned", "derate", "warning", "void", "running"]

_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_LEGEND = re.compile(r"\b([01]|yes|no|y|n)(?: ?[=:] ?|(?<=\d) (?:if |- )?)([^\W\d][^,;)=\d]*)")
_LONGEST = 200  # characters of a heading or cell that are looked at
_CODES = {code.casefold(): work for work, codes in CODES.items() for code in codes.split()}


@lru_cache(4096)
def plain(text: str) -> str:
    """Its words in lower case, with no accents: "Durée_totale" is "duree totale"."""
    return " ".join(words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", without_accents(text[:_LONGEST]))))


def _pattern(languages: Mapping[str, Mapping[str, str]], role: str) -> re.Pattern[str]:
    listed = [word for language in languages.values() for word in language.get(role, "").split()]
    assert listed, role
    spelt = {without_accents(each) for word in listed for each in (word, word.translate(_UMLAUTS))}
    either = "|".join(sorted(spelt)).replace("*", r"[^ ]*").replace("_", " ")
    return re.compile(rf"(?<![^ ])(?:{either})(?![^ ])")


@cache
def _heading_words(role: str) -> re.Pattern[str]:
    return _pattern(HEADINGS, role)


@cache
def _cell_words(role: str) -> re.Pattern[str]:
    return _pattern(CELLS, role)


def has(header: str, *roles: str) -> bool:
    """Whether a heading holds a word of one of the roles."""
    return any(_heading_words(role).search(plain(header)) for role in roles)


def named_unit(header: str) -> TimeUnit | None:
    """The unit of time in a heading. A lone d, s or y is as likely a statistician's symbol."""
    return None if header.casefold() in ("d", "s", "y") else time_unit_in(header)


def is_known(header: str) -> bool:
    return has(header, *HEADINGS["English"])


def says(cell: str, *roles: str) -> bool:
    return any(_cell_words(role).search(plain(cell)) for role in roles)


def says_only(cell: str, *roles: str) -> bool:
    return any(_cell_words(role).fullmatch(plain(cell)) for role in roles)


def canonical(value: str) -> str:
    """One spelling for values that are the same: "Fault" and "FAULT.", or 1 and 1.0."""
    text = " ".join(unicodedata.normalize("NFKC", value).casefold().split())
    return re.sub(r"^(-?\d+)[.,]0{0,2}$|^(-?\d)(?:[.,]0+)?e\+?0+$", r"\1\2", text).removesuffix(".")


def flags(values: Collection[str]) -> dict[str, bool] | None:
    """Each value as yes or no, if they all are one. An empty cell is a no, unless others spell theirs out."""
    found = {}
    for value in values:
        text = canonical(value)
        if text.startswith("-") and text != "-":
            return None
        if says_only(text, "yes"):
            found[value] = True
        elif says_only(text, "no") or text in ("", "-") or (text == "f" and "t" in map(canonical, values)):
            found[value] = False
        else:
            return None
    if any(not mark and canonical(value) not in ("", "-") for value, mark in found.items()):
        found.pop("", None)
    is_suspension = {canonical(value) for value in values} in ({"s"}, {"s", ""})  # and not the Spanish yes
    return None if is_suspension else found


def work_of(value: str, *, is_type: bool) -> Work | None:
    """Codes, and words such as "maintenance", count only in a column that is known to hold types of work."""
    if is_type and (code := _CODES.get(plain(value).partition(" ")[0])):
        return code  # type: ignore[return-value]
    if says(value, "void"):
        return "void"
    if is_type and says(value, "derate"):
        return "derate"
    if says(value, "planned"):
        return "unplanned" if says(value, "not") or plain(value).startswith("un ") else "planned"
    if says(value, "unplanned"):
        return None if says(value, "not") else "unplanned"
    if is_type and says(value, "warning"):
        return "warning"
    if is_type and says_only(value, "stopped", "well"):
        return "running" if says(value, "well") else "unplanned"
    return "planned" if is_type and says(value, "other work") else None


def is_code(value: str) -> bool:
    return plain(value) in _CODES


def meanings(header: str, values: Collection[str], *, is_dated: bool = False) -> dict[str, Meaning]:
    """What the values of a status column say. Those that say nothing known are left out."""
    if (marks := flags(values)) is not None:
        return _flag_meanings(header, marks, is_dated)
    has_stops = any(says(value, "stopped") for value in values)
    has_begins = any(says(value, "begin", "opened") for value in values)
    has_events = not all(says(value, "begin", "finish") for value in values)
    # Beside rows of failures, a bare start and end are those of the observation.
    has_windows = has_events and not has_stops and any(says_only(value, "finish") for value in values)
    has_bare_failures = any(says(value, "failure", "stopped") and not says(value, "repair") for value in values)
    if has(header, "cause") and any(says_only(value, "well") and len(value) <= len("on") for value in values):
        return {}  # an alarm that is on is no unit that is on

    def meaning(value: str) -> Meaning | None:
        if says(value, "not"):
            if says(value, "planned", "survived", "well"):
                return "failed"
            return "survived" if says(value, "failure") else None
        if says(value, "installed") and not says(value, "survived"):
            return "entered" if is_dated else None
        if has_bare_failures and is_dated and says(value, "repair") and not says(value, "finish", "restored"):
            return "goes on" if says(value, "begin") else None  # a bare "repair" may end a failure, or be one
        if has_stops and is_dated and says_only(value, "survived") and not says(value, "finish"):
            return "restored" if "service" in plain(value) else None
        if says(value, "failed before"):
            return "failed before"
        if says(value, "failed between"):
            return "failed between"
        if says(value, "finish"):
            is_closing = not has_begins or (has_windows and says_only(value, "finish"))
            return "survived" if is_closing and not has_stops else "restored"
        if says_only(value, "begin") and (has_stops or has_windows):
            return "restored" if has_stops else "entered"
        if says(value, "restored", "closed"):
            return "restored"
        if says(value, "planned") or (is_dated and says(value, "other work") and not says(value, "survived")):
            return "paused" if is_dated else "survived"
        if says(value, "survived"):
            return "survived"
        if says(value, "failure", "unplanned", "begin", "opened", "stopped"):
            return "failed"
        if says(value, "well"):
            return "restored" if is_dated or has_stops or has_begins else "survived"
        return None

    return {value: found for value in values if (found := meaning(value))}


def _flag_meanings(header: str, marks: Mapping[str, bool], is_dated: bool) -> dict[str, Meaning]:
    """The heading says what a yes is. In a table of lives a status of 1 is a failure, by a common convention."""
    if legend := _LEGEND.search(header.casefold()):
        said = meanings("", [legend[2]], is_dated=is_dated).get(legend[2])  # as in "Status (0 = failed)"
        if said is None:
            return {}
        marked = says_only(legend[1], "yes") == (said == "failed")
        return {
            value: "failed" if mark == marked else "restored" if is_dated else "survived"
            for value, mark in marks.items()
        }
    if "=" in header:
        return {}
    if has(header, "censored", "running"):
        fails = False
    elif has(header, "event") or (has(header, "status") and not is_dated):
        fails = True
    else:
        return {}
    fails ^= says(header, "not") or plain(header).startswith("uncens")
    other: Meaning = "restored" if is_dated and not has(header, "censored") else "survived"
    return {value: "failed" if mark == fails else other for value, mark in marks.items()}
