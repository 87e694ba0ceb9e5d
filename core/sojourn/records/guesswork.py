"""The state of a guess at a log's layout: the roles that are filled, the columns that are free, and what to ask."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from sojourn.files.tables.table import RawTable
from sojourn.records.columns import Column
from sojourn.records.layout import ALL_ROLES, KINDS, Kind, Layout
from sojourn.records.questions import Question

_MOST_OFFERED = 8  # columns in one question


class Guess:
    """What the user has given stands, and is never asked about."""

    def __init__(self, table: RawTable, given: Layout) -> None:
        self.table, self.given, self.layout = table, given, given
        self.columns = [Column(table, header) for header in table.headers]
        self.questions: list[Question] = []
        self.notes: list[str] = []
        self._ignored = {table.position(header) for header in given.ignore or ()}
        self.put(**{role: self.column(header).header for role in ALL_ROLES if (header := getattr(given, role))})
        if given.within:
            self.put(within=tuple(self.column(header).header for header in given.within if header))

    def column(self, header: str) -> Column:
        return self.columns[self.table.position(header)]

    def role(self, role: str) -> Column | None:
        header = getattr(self.layout, role)
        return self.column(header) if header else None

    @property
    def free(self) -> list[Column]:
        taken = self.layout.named_columns()
        return [each for each in self.columns if each.header not in taken and each.position not in self._ignored]

    def is_open(self, role: str) -> bool:
        return getattr(self.layout, role) is None

    def put(self, **fields: Any) -> None:
        self.layout = replace(self.layout, **fields)

    def take(self, role: str, candidates: Sequence[Column], what: str = "") -> Column | None:
        """Fills an open role with the first candidate. If another one differs from it, asks which holds `what`."""
        if self.is_open(role) and candidates:
            rivals = [each for each in candidates[1:] if each.cells != candidates[0].cells]
            if what and rivals:
                self.ask_which(role, [candidates[0], *rivals], f"Which column holds {what}")
            self.put(**{role: candidates[0].header})
        return self.role(role)

    def ask_which(self, role: str, candidates: Sequence[Column], text: str, none: str = "") -> None:
        """`none` labels the answer that no column has the role, where that is possible."""
        offered = candidates[:_MOST_OFFERED]
        choices = {each.header: each.header for each in offered} | ({"": none} if none else {})
        self.ask(f"{text}: {' or '.join(each.shown() for each in offered)}?", role, choices)

    def ask_kind(self, text: str, labels: Mapping[Kind, str]) -> None:
        self.ask(text, "kind", {kind: label or KINDS[kind] for kind, label in labels.items()})

    def ask(self, text: str, setting: str, choices: Mapping[str, str], **details: Any) -> None:
        if getattr(self.given, setting) is None:
            self.questions.append(Question(text, setting, choices, **details))
