"""Checks an equipment list."""

from collections.abc import Iterator
from functools import partial

from sojourn.errors import InputError, quoted
from sojourn.model.equipment import MAX_UNITS, EquipmentModel, Subsystem
from sojourn.model.problems import Problem
from sojourn.model.scope import Scope
from sojourn.model.state_checks import cash_problems
from sojourn.model.states import STATUSES

MAX_SUBSYSTEMS = 1000


def status_set(name: str) -> None:
    if name not in STATUSES:
        raise InputError(f"An equipment list has the sets up, reduced and failed, and no {quoted(name)}.")


def _no_groups(name: str) -> None:
    raise InputError(f"An equipment list has no groups of transitions, so there is no {quoted(name)}.")


def equipment_problems(model: EquipmentModel, scope: Scope) -> Iterator[Problem]:
    problem = partial(Problem, model=model.name)
    if not model.subsystems:
        yield problem("unfinished", "empty-model", "There are no subsystems yet.")
    if len(model.subsystems) > MAX_SUBSYSTEMS:
        yield problem(
            "error", "too-large", f"There are {len(model.subsystems):,} subsystems; the limit is {MAX_SUBSYSTEMS:,}."
        )
        return
    try:
        scope.count(1 if model.crews is None else model.crews, "The number of crews", 10**6)
    except InputError as error:
        yield problem("error", "bad-number", str(error))
    for row, subsystem in enumerate(model.subsystems):
        try:
            if unfinished := _unfinished(subsystem, scope):
                yield problem(
                    "unfinished", "unfinished-row", f"{subsystem.title}: {unfinished}", table="subsystems", row=row
                )
            elif _is_mostly_down(subsystem, scope):
                message = f"{subsystem.title}: Its repair takes over ten times as long as it runs. Check the units."
                yield problem("warning", "mostly-down", message, table="subsystems", row=row)
        except InputError as error:
            yield problem("error", "bad-row", f"{subsystem.title}: {error}", table="subsystems", row=row)
    yield from cash_problems(model.name, model.cash_flows, scope, status_set, _no_groups)


def _is_mostly_down(subsystem: Subsystem, scope: Scope) -> bool:
    (failing, _), (least, mending) = (
        scope.ends(rate or 0.0) for rate in (subsystem.failure_rate, subsystem.repair_rate)
    )
    return least > 0 and failing > 10 * mending


def _unfinished(subsystem: Subsystem, scope: Scope) -> str | None:
    """Raises for what is wrong, and returns what is merely missing or not yet consistent."""
    worn = subsystem.degraded
    if fault := scope.fault_in(subsystem):
        raise InputError(fault)
    units = scope.count(subsystem.units, "Its number of units", MAX_UNITS)
    needed = scope.count(subsystem.needed, "Its number needed", MAX_UNITS)
    full = needed if subsystem.full is None else scope.count(subsystem.full, "Its number for full output", MAX_UNITS)
    if worn and subsystem.standby == "cold":
        raise InputError("Degraded running needs active standby, not cold.")
    if needed > units:
        return f"It needs {needed} units but has only {units}."
    if not needed <= full <= units:
        return f"The {full} units for full output must be from the {needed} needed to the {units} that it has."
    required = {"failure rate": subsystem.failure_rate, "repair rate": subsystem.repair_rate}
    if worn:
        required["wear rate"] = worn.rate
    return next((f"It has no {noun} yet." for noun, quantity in required.items() if quantity is None), None)
