"""What an import asks when a sheet is unclear, and what the user answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, Literal, NamedTuple

from sojourn.files.tables.table import RawTable, text_of

IGNORE = "ignore"  # in place of what a column holds
_SAMPLES = 4
_LONGEST_SAMPLE = 24


@dataclass(frozen=True)
class Answers:
    """Each field is a flag of `sojourn import`. It is plain text throughout, so that it can be kept."""

    table: str | None = None
    column: Mapping[str, str] = field(default_factory=dict)  # by heading: what it holds, or `IGNORE`
    unit: Mapping[str, str] = field(default_factory=dict)  # by heading
    where: Mapping[str, str] = field(default_factory=dict)  # by heading: what a row must have there to come in
    repeats: Literal["modes", "separate", "first"] | None = None  # rows with the name of an earlier one, or with none
    needed: Literal["one", "all"] | None = None  # of several units, where the sheet does not say
    trains: str | None = None  # each train's share of the duty, such as "50%", or "series"

    def __or__(self, later: "Answers") -> "Answers":
        joined: dict[str, Any] = {}
        for each in fields(self):
            old, new = getattr(self, each.name), getattr(later, each.name)
            joined[each.name] = {**old, **new} if isinstance(old, Mapping) else new or old
        return Answers(**joined)

    def given(self) -> dict[str, Any]:
        return {each.name: value for each in fields(self) if (value := getattr(self, each.name))}


class Choice(NamedTuple):
    label: str
    answers: Answers


@dataclass(frozen=True)
class Question:
    text: str
    choices: Sequence[Choice]
    columns: Sequence[str] = ()  # the headings of those that it is about
    takes: Literal["unit", "trains"] | None = None  # the answer that may also be typed, where no choice fits

    def typed(self, text: str) -> Answers:
        return Answers(trains=text) if self.takes == "trains" else Answers(unit=dict.fromkeys(self.columns, text))

    def samples(self, sheet: RawTable) -> list[str]:
        """A line of cells for each column that it is about."""
        lines = []
        for header in self.columns[:_SAMPLES]:
            cells = dict.fromkeys(text_of(cell)[:_LONGEST_SAMPLE] for cell in sheet.column(header) if cell != "")
            lines.append(f"{header}: {'; '.join(list(cells)[:_SAMPLES])}{'; …' if len(cells) > _SAMPLES else ''}")
        return lines


def leave_out(*headers: str, label: str = "Leave it out") -> Choice:
    return Choice(label, Answers(column=dict.fromkeys(headers, IGNORE)))
