"""The tables that a sheet can go into: the parameters, and every table of every kind of model."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from sojourn.importing import totals
from sojourn.importing.kinds.equipment import BlockRules, PlannedRules, SubsystemRules, TaskRules
from sojourn.importing.kinds.fault_tree import EventRules, GateRules
from sojourn.importing.kinds.parameters import ParameterRules
from sojourn.importing.kinds.states import StateRules, TimerRules, TransitionRules
from sojourn.importing.rules import Rules
from sojourn.importing.targets import ABOUT_MAIN, ABOUT_REPAIR, MODE, Target, is_table
from sojourn.importing.workspace import PARAMETERS
from sojourn.model.base import Model
from sojourn.model.fields import part_fields
from sojourn.model.kinds import MODEL_KINDS
from sojourn.model.parameters import Parameter

# A table that is not listed here follows the plain `Rules`.
_RULES: dict[str, type[Rules]] = {
    PARAMETERS: ParameterRules,
    "states": StateRules,
    "timers": TimerRules,
    "transitions": TransitionRules,
    "subsystems": SubsystemRules,
    "blocks": BlockRules,
    "teams": PlannedRules,
    "stores": PlannedRules,
    "tasks": TaskRules,
    "gates": GateRules,
    "events": EventRules,
}


@dataclass(frozen=True)
class Table:
    key: str  # in the project file
    record: Any  # the class of its rows
    home: type[Model] | None  # the kind of model that is made for it if the open one lacks it; None for parameters
    rules: type[Rules]
    targets: Mapping[str, Target]  # by key, in the order in which they are written
    main: tuple[str, ...]  # see `Rules.main`
    means: Mapping[str, Target]  # see `totals.means_among`
    repair: tuple[str, ...]  # the keys of a part's repair figure, with its time last


@cache
def tables() -> dict[str, Table]:
    found: dict[str, Table] = {}
    for key, record, home in _listed():
        table = _table(key, record, home)
        if key not in found and all(field in table.targets for field in table.rules.identity):
            found[key] = table
    return found


def _listed() -> Iterator[tuple[str, Any, type[Model] | None]]:
    yield PARAMETERS, Parameter, None
    for kind in MODEL_KINDS.values():
        for field in filter(is_table, part_fields(kind.record)):
            yield field.name, field.holds[0], kind.record


def _table(key: str, record: Any, home: type[Model] | None) -> Table:
    rules = _RULES.get(key, Rules)
    targets: dict[str, Target] = {}
    offered = list(rules.targets(record))
    own_titles = {target.title for target in offered if len(target.path) == 1}
    for target in offered:
        if len(target.path) <= 1 or target.title not in own_titles:  # a row's "Repair rate" hides its `repair`'s rate
            targets[target.key] = target
    main, means = rules.main(targets), totals.means_among(targets.values())
    if main:
        targets |= {target.key: target for target in ABOUT_MAIN}
    if means:
        targets |= {target.key: target for target in totals.TOTALS}
    mean = means.get(totals.DOWNTIME.key)
    repair = tuple(dict.fromkeys((mean.field_key, mean.key))) if mean and main else ()
    if repair:
        targets |= {target.key: target for target in (*ABOUT_REPAIR, MODE)}
    return Table(key, record, home, rules, targets, main, means, repair)
