"""A table or a chart as plain data, so that the screen and every export show the same thing."""

import csv
import io
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from sojourn.arrays import Floats
from sojourn.files.tables.table import as_text
from sojourn_app.presentation.numbers import percent, rounded
from sojourn_app.presentation.readings import Figure

Cell = str | float | None

_ROUGH_DIGITS = 3


@dataclass(frozen=True)
class Table:
    name: str  # for its file
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    picks: Sequence[Sequence[str]] = ()  # by row: the names that light up in the diagram when it is selected
    tips: Sequence[str] = ()  # by column
    is_prose: bool = False  # rows of a section and a line, to be shown as running text
    picks_in: str = ""  # the model's table in which `picks` are the names of rows
    overview_rows: int = 0  # how many of its first rows a report also shows before the appendix
    has_total: bool = False  # whether its last row is the sum of the others
    percentages: Collection[str] = ()  # the headers of the columns that people read in percent
    rough: Collection[str] = ()  # the headers of those that have only a few telling digits
    digits: int | None = None  # the most that are shown, where more would be noise
    # Programs know a column by its header, so that stays. By header, what people read instead; "" hides the column.
    headings: Mapping[str, str] = field(default_factory=dict)

    def heading(self, column: int) -> str:
        return self.headings.get(self.headers[column], self.headers[column])

    def is_hidden(self, column: int) -> bool:
        return self.headings.get(self.headers[column]) == ""

    def for_reading(self) -> "Table":
        """With the headings and the columns that the window shows, for a printed page."""
        kept = [column for column in range(len(self.headers)) if not self.is_hidden(column)]
        return replace(
            self,
            headers=[self.heading(column) for column in kept],
            rows=[[row[column] for column in kept] for row in self.rows],
            tips=[self.tips[column] for column in kept] if self.tips else (),
            percentages=[self.headings.get(header, header) for header in self.percentages],
            rough=[self.headings.get(header, header) for header in self.rough],
            headings={},
        )

    def shown(self, column: int, value: float, digits: int) -> str:
        """A number as people see it. Exports keep every digit."""
        if math.isnan(value):
            return ""
        if isinstance(value, Figure):
            return value.text
        header = self.headers[column]
        if header in self.percentages:
            return percent(value, min(self.digits or 4, 4))
        return rounded(value, _ROUGH_DIGITS if header in self.rough else min(digits, self.digits or digits))


@dataclass(frozen=True)
class Line:
    x: Sequence[float]
    y: Sequence[float]
    label: str = ""
    style: Literal["solid", "dashed", "dotted", "marked", "faint", "point", "dots"] = "solid"
    colour: int = 0


@dataclass(frozen=True)
class Band:
    x: Sequence[float]
    lower: Sequence[float]
    upper: Sequence[float]
    opacity: float
    label: str = ""
    colour: int = 0
    is_outlined: bool = False
    heading: str = ""  # written on it, at its top


@dataclass(frozen=True)
class Bar:
    label: str
    end: float
    start: float = 0.0
    range: tuple[float, float] | None = None  # drawn as whiskers
    colour: int = 0
    text: str = ""
    other: float | None = None  # a second end from the same start, in the first colour
    opens: str = ""  # the view of its tab that a click on it turns to


@dataclass(frozen=True)
class Boxes:
    """Rectangles of one colour, such as one layer of stacked columns, or the repairs on a timeline."""

    extents: Sequence[tuple[float, float, float, float]]  # left, right, bottom and top
    label: str = ""
    colour: int = 0
    strength: float = 0.75  # of the colour, from 0 for the paper's to 1


@dataclass(frozen=True)
class Note:
    """Text on a chart, above a point and to its right."""

    x: float
    y: float
    text: str
    is_below: bool = False  # in place of above


@dataclass(frozen=True)
class HeatMap:
    x: Sequence[float]
    y: Sequence[float]
    values: Floats  # [x, y]
    is_log: bool = False  # whether y has steps of equal ratio


@dataclass(frozen=True)
class Chart:
    name: str
    title: str
    x_label: str
    y_label: str
    lines: Sequence[Line] = ()
    bands: Sequence[Band] = ()
    marker: float | None = None  # a vertical line
    tip: str = ""
    heat: HeatMap | None = None
    is_log: bool = False  # whether x is on a log scale
    y_ticks: Sequence[tuple[float, str]] = ()  # in place of evenly spaced ones
    key: Sequence[str] = ()  # what the bars' colours mean
    bars: Sequence[Bar] = ()  # from top to bottom, in place of lines
    boxes: Sequence[Boxes] = ()
    notes: Sequence[Note] = ()
    x_ticks: Sequence[tuple[float, str]] = ()  # in place of evenly spaced ones
    can_zoom: bool = False  # along x, with the wheel
    back: str = ""  # the view of its tab that this is a closer look at
    numbers: "Table | None" = None  # what it draws, where that is not its tab's table
    x_factor: float = 1.0  # from x to the numbers on its axis, such as 100 where the label says %
    y_factor: float = 1.0


Sheet = Table | Chart

CSV_STYLES = {
    "Commas, decimal point": (",", "."),
    "Semicolons, decimal comma": (";", ","),
    "Semicolons, decimal point": (";", "."),
    "Tabs, decimal point": ("\t", "."),
}


def _field(cell: Cell, decimal: str) -> str:
    if isinstance(cell, str):
        return as_text(cell)
    return "" if cell is None or math.isnan(cell) else repr(float(cell)).removesuffix(".0").replace(".", decimal)


def delimited(rows: Iterable[Sequence[Cell]], separator: str = ",", decimal: str = ".") -> str:
    """CSV with full precision and CRLF line ends."""
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([_field(cell, decimal) for cell in row] for row in rows)
    return text.getvalue()


def csv_bytes(table: Table, separator: str = ",", decimal: str = ".") -> bytes:
    """With a byte-order mark, without which Excel misreads λ and α."""
    return delimited([table.headers, *table.rows], separator, decimal).encode("utf-8-sig")
