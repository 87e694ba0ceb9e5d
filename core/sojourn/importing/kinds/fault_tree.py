"""Importing a fault tree's gates and events."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, ClassVar

from msgspec.structs import replace

from sojourn.importing.marks import Mark
from sojourn.importing.rules import Row, Rules, counted
from sojourn.importing.targets import Target
from sojourn.model.fault_tree import Event
from sojourn.model.headings import MTBF
from sojourn.quantities.answers import read_count

_VALUE_TITLES = {"failure_rate": "λ value", "repair_time": "τ value"}
_USUAL_VOTES = 2
# An asset register uses these words for other things: a maker's model, a part number, the day a fault was detected.
_EVERYDAY_WORDS = {
    "model": "Here it names another model of the project, which the event stands for.",
    "part": "Here it is the part of a safety function: sensor, logic or final element.",
    "detected": "Here it is the share of the failures that diagnostics find at once.",
}


class _TreeRules(Rules):
    @classmethod
    def too_vague(cls, keys: Collection[str]) -> Collection[str]:
        """With "House" and either "Life starts" or "Failed at start", a sheet follows Sojourn's own table."""
        if "house" in keys and ("life_starts" in keys or "initial_probability" in keys):
            return ()
        return _EVERYDAY_WORDS.keys() - ({"detected"} if "test_interval" in keys else set())

    @classmethod
    def explain(cls, key: str) -> str:
        return _EVERYDAY_WORDS[key]


class EventRules(_TreeRules):
    lists_parts = True
    needs_units = True

    @classmethod
    def targets(cls, record: Any) -> Iterator[Target]:
        for target in super().targets(record):
            yield target
            if target.key == "failure_rate":
                yield target.as_mean_time(MTBF)
            if target.key in _VALUE_TITLES:
                yield target.as_value(_VALUE_TITLES[target.key])

    @classmethod
    def main(cls, targets: Mapping[str, Target]) -> tuple[str, ...]:
        return (*super().main(targets), "probability")

    def misses(self, record: Any, field_key: str, mark: Mark) -> bool:
        """An "n/a" leaves a figure missing unless another figure takes its place."""
        others = {"failure_rate": [record.probability], "repair_time": [record.probability, record.test_interval]}
        if mark == "either" and field_key in others:
            return all(other is None for other in others[field_key])
        return super().misses(record, field_key, mark)


class GateRules(_TreeRules):
    starts_with: ClassVar[Mapping[str, Any]] = {"type": "or"}

    @classmethod
    def targets(cls, record: Any) -> Iterator[Target]:
        return (target for target in super().targets(record) if target.key != "collapsed")

    @classmethod
    def too_vague(cls, keys: Collection[str]) -> Collection[str]:
        """With Inputs it is a table of gates, whose Part can only be that of a safety function."""
        return () if {"inputs", "name", "type"} <= set(keys) else super().too_vague(keys)

    def write(self, record: Any, target: Target, row: Row, filled: Collection[str]) -> Any:
        """Only a voting gate has a k, and a k makes a gate one."""
        if target.key == "k" and row["k"]:
            return replace(record, type="atleast", k=read_count(row["k"].text))
        record = super().write(record, target, row, filled)
        if target.key == "type":
            return replace(record, k=(record.k or _USUAL_VOTES) if record.type == "atleast" else None)
        return record

    def finish(self, indexes: list[int]) -> None:
        """Inputs that are no gates become events, and a gate that feeds no other becomes the top of a new tree."""
        work, gates = self.work, self.work.rows("gates")
        inputs = dict.fromkeys(name for gate in gates for name in gate.inputs)
        new = [name for name in inputs if name not in work.names("gates") and name not in work.names("events")]
        for name in new:
            work.append("events", Event(name))
        if new:
            work.notes.append(f"It adds {counted(len(new), 'event')}, with no figures yet.")
        top = work.names("gates").get(work.model.top)
        roots = [gate.name for gate in gates if gate.inputs and gate.name not in inputs]
        if roots and (top is None or not gates[top].inputs):
            work.model = replace(work.model, top=roots[0])
            if top is not None and top not in indexes:  # the blank tree's own gate gives way
                work.remove("gates", top)
                indexes[:] = [index - 1 if index > top else index for index in indexes]
