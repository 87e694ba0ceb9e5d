"""Importing a state diagram's tables. A list of transitions alone makes a diagram."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, ClassVar

from msgspec.structs import replace

from sojourn.errors import InputError, quoted, suggestion
from sojourn.files.tables.table import words
from sojourn.importing.cells import Cell
from sojourn.importing.figures import one_over
from sojourn.importing.rules import Row, Rules, counted
from sojourn.importing.targets import Target, field_targets
from sojourn.model.distributions import DISTRIBUTIONS
from sojourn.model.formula import unused
from sojourn.model.states import State, Timer, Transition
from sojourn.quantities.distributions import read_distribution

_FAILED = {"failed", "failure", "fail", "down", "broken", "repair", "tripped", "trip", "outage"}
_LONGEST_TIMER_NAME = 60


class StateRules(Rules):
    def new_row(self, name: str, row: Row) -> Any:
        """The first state is the start, unless the sheet says where that is."""
        is_start = "initial" not in row and not self.work.rows(self.table)
        return State(name, "up", initial=1.0 if is_start else 0.0)


class TimerRules(Rules):
    starts_with: ClassVar[Mapping[str, Any]] = {"distribution": "weibull"}

    @classmethod
    def targets(cls, record: Any) -> Iterator[Target]:
        return (target for target in super().targets(record) if target.key != "automatic")


class TransitionRules(Rules):
    identity = ("from", "to")

    @classmethod
    def targets(cls, record: Any) -> Iterator[Target]:
        for target in super().targets(record):
            yield target
            if target.key == "rate":
                yield target.as_value("Value")

    @classmethod
    def main(cls, targets: Mapping[str, Target]) -> tuple[str, ...]:
        return ("rate", "1/rate")

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._unmatched: dict[tuple[str, str], list[int]] = {}  # the known arrows that no row has updated yet
        for index, arrow in enumerate(self.work.rows(self.table)):
            self._unmatched.setdefault((arrow.source, arrow.target), []).append(index)
        self._states = {name.casefold(): name for name in self.work.names("states")}
        self._new_states = 0

    def find(self, number: int, row: Row) -> int:
        source, target = (self._state(" ".join(row.pop(end).text.split())) for end in self.identity)
        if not any(row.get(key) for key in ("rate", "1/rate", "value of rate", "timer")):
            raise InputError("It has no rate.")
        if known := self._unmatched.get((source, target)):
            return known.pop(0)
        return self.work.append(self.table, Transition(source, target))

    def _state(self, name: str) -> str:
        """The state of this name in any letter case, which is added if there is none."""
        if not name:
            raise InputError("It needs both “From” and “To”.")
        if name in self.work.names("states"):
            return name
        if name.casefold() not in self._states:
            is_first = not self.work.rows("states")
            is_failed = not is_first and not _FAILED.isdisjoint(words(name))
            self.work.append("states", State(name, "failed" if is_failed else "up", initial=1.0 if is_first else 0.0))
            self._states[name.casefold()] = name
            self._new_states += 1
        return self._states[name.casefold()]

    def write(self, record: Any, target: Target, row: Row, filled: Collection[str]) -> Any:
        if target.key == "timer" and row["timer"] and row["timer"].text not in self.work.names("timers"):
            return replace(record, timer=self._add_timer(record, row["timer"].text), rate=None)
        return super().write(record, target, row, filled)

    def _add_timer(self, arrow: Transition, text: str) -> str:
        """From "weibull shape 2 mean 24 h". Where the text gives no time, the arrow's rate gives the mean."""
        distribution, given = read_distribution(text.removeprefix("new "))
        if not distribution:
            hint = suggestion(text, [*self.work.names("timers"), *DISTRIBUTIONS])
            raise InputError(f"There is no timer {quoted(text)}.{hint or ' Import the timers first.'}")
        timer = Timer(
            unused(f"{arrow.source} ends"[-_LONGEST_TIMER_NAME:], self.work.names("timers")),
            distribution,
            automatic=True,
        )
        mean = next((field for field in ("mean", "value") if field in DISTRIBUTIONS[distribution].fields), None)
        if mean and arrow.rate:
            timer = replace(timer, **{mean: one_over(arrow.rate)})
        for target in field_targets(Timer):
            if target.key in given:
                timer = self.writer.write(timer, target, Cell(given[target.key]))
        self.work.append("timers", timer)
        return timer.name

    def finish(self, indexes: list[int]) -> None:
        if self._new_states:
            added = counted(self._new_states, "state")
            self.work.notes.append(f"It adds {added}, with statuses guessed from the names: check which are failed.")
