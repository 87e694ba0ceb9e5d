"""A sheet while its plan is checked against its cells."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace

from sojourn.errors import InputError
from sojourn.files.tables.numbers import Numbers, is_number
from sojourn.files.tables.table import Raw, RawTable, mostly, text_of
from sojourn.importing.answers import Answers, Choice, Question
from sojourn.importing.headings import bare
from sojourn.importing.marks import mark_in
from sojourn.importing.plan import Plan
from sojourn.importing.tables import tables
from sojourn.model.units import TimeUnit

ROUNDING = 0.02  # by which two figures of a sheet may differ and still say the same


class Reading:
    """Columns go by their places. Each step of `checking.check_plan` corrects `keys` and `units`, or asks."""

    def __init__(self, sheet: RawTable, plan: Plan, answers: Answers, time_unit: TimeUnit) -> None:
        self.sheet, self.answers, self.time_unit, self._plan = sheet, answers, time_unit, plan
        self.table, self.headers = tables()[plan.table], sheet.headers
        self.keys, self.units = list(plan.keys), list(plan.units)
        self.questions: list[Question] = []
        self.notes: list[str] = []
        self.doubts: list[str] = []
        self.known_units: dict[str, str] = {}  # by key, where the layout of the sheet tells them
        self.dismissed: set[int] = set()  # columns that are understood, and have no place in the table
        self.adds_modes = False
        self.numbers = Numbers(sheet)

    def plan(self) -> Plan:
        return replace(
            self._plan,
            keys=self.keys,
            units=self.units,
            answers=self.answers,
            is_checked=True,
            adds_modes=self.adds_modes,
        )

    def place(self, *keys: str) -> int | None:
        """Of the first of these targets that has a column."""
        return next((self.keys.index(key) for key in keys if key in self.keys), None)

    def filling(self, key: str) -> list[int]:
        """The columns that fill the same field as this target: a rate, and its mean time."""
        targets = self.table.targets
        return [at for at, held in enumerate(self.keys) if held and targets[held].path == targets[key].path]

    def is_answered(self, at: int) -> bool:
        return at in self.dismissed or self.headers[at] in self.answers.column or self.headers[at] in self.answers.where

    def unused(self) -> Iterator[int]:
        """The columns with cells that hold no target, and that the user has said nothing about."""
        return (at for at, key in enumerate(self.keys) if not key and not self.is_answered(at) and self.filled(at))

    def name(self, at: int) -> str:
        """A heading in plain English, without its unit."""
        return bare(self.headers[at])

    def give(self, at: int, key: str) -> bool:
        """Sets what a column holds, unless the table lacks that target or the user has said otherwise."""
        is_free = not key or (key in self.table.targets and key not in self.keys)
        if is_free and not self.is_answered(at):
            self.keys[at] = key
        return self.keys[at] == key

    def filled(self, at: int) -> list[Raw]:
        return [cell for cell in self.sheet.columns[at] if cell != "" and not mark_in(text_of(cell))]

    def mostly(self, at: int, test: Callable[[Raw], bool]) -> bool:
        return mostly(self.filled(at), test)

    def values(self, at: int) -> list[float]:
        """A column's plain numbers. One with two readings is asked about when its row is read."""
        found = []
        for cell in filter(is_number, self.filled(at)):
            with contextlib.suppress(InputError):
                found.append(self.numbers.read(cell))
        return found

    def holding(self, at: int, key: str, label: str = "") -> Choice:
        title = self.table.targets[key].title
        return Choice(label or f"It is “{title}”", Answers(column={self.headers[at]: title}))

    def ask(self, text: str, choices: list[Choice], *places: int) -> None:
        self.questions.append(Question(text, choices, [self.headers[at] for at in places]))
