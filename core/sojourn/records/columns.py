"""What the cells of a column look like, whatever its heading says."""

import re
from collections import Counter
from collections.abc import Callable
from datetime import time, timedelta
from functools import cached_property, lru_cache

from sojourn.errors import InputError, quoted
from sojourn.files.tables.dates import CLOCK, is_date
from sojourn.files.tables.numbers import is_number
from sojourn.files.tables.table import Raw, RawTable, text_of
from sojourn.quantities.durations import read_duration
from sojourn.quantities.vocabulary import ALL_UNIT_WORDS
from sojourn.records.vocabulary import canonical, flags, has, named_unit, plain, says_only

SAMPLE = 200  # rows that show what a column holds
_SHOWN = 3  # cells that a question quotes
_LONGEST_BLANK = 20  # characters of a word for "nothing", such as "still out"
_FEWEST_NUMBERED = 3  # rows that show 1, 2, 3 to be row numbers

_MIDNIGHT = r"0?0:00(?::00(?:\.0+)?)?Z?$|12:00(?::00)? AM$"  # which databases add to a bare date
_HAS_TIME = re.compile(rf"[ T](?!{_MIDNIGHT})(\d\d?[:.h]\d\d(?![./-]\d{{4}})|\d\d? ?[aApP][mM])|^\d{{8}}[ T]\d{{4}}")
_PACKED_CLOCK = re.compile(r"([01]?\d|2[0-4])([0-5]\d)([0-5]\d)?")  # 2200, or SAP's 220000
_NO_DATE = re.compile(r"[-–—?#∞.\s]*|00[-./]00[-./]0000|0000-00-00.*|0{8}")


@lru_cache(4096)
def _is_blank_text(text: str) -> bool:
    return _NO_DATE.fullmatch(text) is not None or (says_only(text, "empty") and not text.startswith("#"))


def is_blank(cell: Raw) -> bool:
    """Whether a cell is empty, or says that it is: a dash, "n/a", "ongoing" or a date of zeros."""
    if not isinstance(cell, str) or len(cell) > _LONGEST_BLANK:
        return False
    return not "1" <= cell.lstrip("0")[:1] <= "9" and _is_blank_text(cell)  # most cells begin with a number


def is_clock(cell: Raw) -> bool:
    if isinstance(cell, str):
        return CLOCK.fullmatch(cell) is not None and not is_number(cell)
    return isinstance(cell, time) or (isinstance(cell, timedelta) and timedelta(0) <= cell <= timedelta(days=1))


def packed_clock(cell: Raw) -> float | None:
    """The hours of a time of day that is written as a number: 2230, 22.30, or a workbook's part of a day."""
    text = text_of(cell)
    if re.fullmatch(r"0[.,]\d{3,}", text) or (isinstance(cell, float) and 0 <= cell < 1):
        return round(float(text.replace(",", ".")) * 86_400) / 3600
    text = re.sub(r"^(\d\d?)\.(\d\d)$", r"\1\2", text)
    match = _PACKED_CLOCK.fullmatch(text.zfill(4))
    return int(match[1]) + int(match[2]) / 60 + int(match[3] or 0) / 3600 if match else None


def _is_length(cell: Raw) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, timedelta | time)
    try:
        return read_duration(re.sub(r"(?<=\d) ?m$", " min", cell), "hour", number=lambda _: 1.0) is not None
    except InputError:
        return False


class Column:
    """Each fact is worked out when it is first asked for, most of them from an even sample."""

    def __init__(self, table: RawTable, header: str) -> None:
        self.position = table.position(header)
        self.header, self.cells, self._table = table.headers[self.position], table.columns[self.position], table

    def has(self, *roles: str) -> bool:
        return has(self.header, *roles)

    @cached_property
    def sample(self) -> list[Raw]:
        filled = [cell for cell in self.cells[:: len(self.cells) // SAMPLE + 1] if not is_blank(cell)]
        return filled or [cell for cell in dict.fromkeys(self.cells) if not is_blank(cell)][:SAMPLE]

    def mostly(self, test: Callable[[Raw], bool]) -> bool:
        return 2 * sum(map(test, self.sample)) > len(self.sample)

    @cached_property
    def texts(self) -> list[str]:
        return self._table.texts(self.header)

    @cached_property
    def values(self) -> Counter[str]:
        """How often each text occurs."""
        return Counter(self.texts)

    @property
    def canonical_texts(self) -> list[str]:
        spelt = {value: canonical(value) for value in self.values}
        return [spelt[text] for text in self.texts]

    @cached_property
    def is_date(self) -> bool:
        return self.mostly(is_date)

    @cached_property
    def is_day(self) -> bool:
        """Dates with no time of day."""
        return self.is_date and not self.mostly(lambda cell: _HAS_TIME.search(str(cell)) is not None)

    @cached_property
    def is_clock(self) -> bool:
        """Times of day, unless the heading says that they are lengths."""
        if self.has("duration") and (not self.has("start", "end") or "down time" in plain(self.header)):
            return False
        if self.mostly(is_clock):
            return True
        is_headed_so = self.has("date") and self.has("start", "end") and not re.search(r"[(\[]", self.header)
        is_packed = all(packed_clock(cell) is not None for cell in self.sample)
        return is_headed_so and is_packed and self.mostly(lambda cell: len(text_of(cell)) > 2)

    @cached_property
    def is_number(self) -> bool:
        return not self.is_date and self.mostly(lambda cell: is_number(text_of(cell).strip("<>=+ ")))

    @cached_property
    def is_span(self) -> bool:
        """Numbers, or lengths of time that carry their units."""
        return not self.is_date and self.mostly(
            lambda cell: is_number(text_of(cell).strip("<>=+ ")) or _is_length(cell)
        )

    @cached_property
    def numbers(self) -> list[float]:
        """Of the sample, roughly: good enough to judge a column by, and not to compute with."""
        texts = (canonical(text_of(cell)).replace(",", ".") for cell in self.sample)
        return [float(text) for text in texts if re.fullmatch(r"-?(\d+\.?\d*|\.\d+)(e[-+]?\d\d?)?", text)]

    @cached_property
    def is_whole(self) -> bool:
        return self.is_number and all(number % 1 == 0 for number in self.numbers)

    @cached_property
    def is_flag(self) -> bool:
        is_time = self.is_number and named_unit(self.header)
        return bool(self.sample) and not is_time and flags({text_of(cell) for cell in self.sample}) is not None

    @property
    def is_binary(self) -> bool:
        """A flag, or ones and zeros with a few cells that are no numbers."""
        return self.is_flag or (self.is_number and set(self.numbers) <= {0, 1} and not named_unit(self.header))

    @cached_property
    def is_index(self) -> bool:
        """Row numbers, as a data frame writes them, or a heading such as "Failure no." says."""
        if self.is_whole and self.has("event") and has(plain(self.header).rpartition(" ")[2], "numbering"):
            return True
        if not self.is_whole or named_unit(self.header) or self.has("time", "life", "count", "tally"):
            return False
        first = [canonical(text) for text in self.texts[:SAMPLE]]
        counts_up = first[0] in ("0", "1") and first == [str(int(first[0]) + at) for at in range(len(first))]
        return counts_up and len(first) >= _FEWEST_NUMBERED

    @cached_property
    def is_time_units(self) -> bool:
        """Each row's unit, as SAP writes it beside a duration. S alone is a suspension, and A and D may be names."""
        texts = {text_of(cell).casefold().rstrip(".") for cell in self.sample}
        return bool(texts) and texts <= ALL_UNIT_WORDS.keys() and not texts <= {"s", "a", "d", "y"}

    @property
    def repeats(self) -> bool:
        return any(count > 1 for value, count in self.values.items() if value)

    def shown(self) -> str:
        """The heading with its first cells, for a question."""
        cells = list(dict.fromkeys(text_of(cell) for cell in self.sample))
        listed = ", ".join(quoted(cell, 24)[1:-1] for cell in cells[:_SHOWN])
        return f"{quoted(self.header)} ({listed or 'empty'}{', …' if len(cells) > _SHOWN else ''})"
