"""Checks an equipment list: its size, its rows and its money. plant_checks.py has the rest of a plant."""

from collections.abc import Iterator
from functools import partial

from sojourn.errors import InputError, quoted, suggestion
from sojourn.model import plant_checks
from sojourn.model.durations import Duration
from sojourn.model.equipment import MAX_CREWS, MAX_UNITS, EquipmentModel, Subsystem
from sojourn.model.fields import fields_of, meaning_of
from sojourn.model.problems import Problem
from sojourn.model.record import Quantity
from sojourn.model.scope import Scope
from sojourn.model.state_checks import cash_problems
from sojourn.model.states import STATUSES
from sojourn.model.timer_checks import distribution_fault

MAX_SUBSYSTEMS = 10_000
MAX_BLOCKS = 10_000
MAX_MEMBERS = 200_000  # of all blocks together
MAX_ALL_UNITS = 200_000
MAX_TASKS = MAX_TEAMS = MAX_STORES = 10_000
_BESIDE_A_DIAGRAM = ("name", "label", "model", "capacity", "bypass")  # the fields that such a row may have


def status_set(name: str) -> None:
    if name not in STATUSES:
        raise InputError(
            f"An equipment list has the sets up, reduced and failed, down for planned work, and no {quoted(name)}."
        )


def equipment_problems(model: EquipmentModel, scope: Scope) -> Iterator[Problem]:
    if too_large := _too_large(model, scope):
        yield Problem("error", "too-large", too_large, model.name)
        return
    is_sound = True
    for problem in _part_problems(model, scope):
        is_sound &= not problem.blocks
        yield problem
    if is_sound:
        yield from plant_checks.whole_plant_problems(model, scope)


def _too_large(model: EquipmentModel, scope: Scope) -> str | None:
    sizes = (
        ("subsystems", len(model.subsystems), MAX_SUBSYSTEMS),
        ("blocks", len(model.blocks), MAX_BLOCKS),
        ("members of blocks", sum(len(block.members) for block in model.blocks), MAX_MEMBERS),
        ("tasks", len(model.tasks), MAX_TASKS),
        ("teams", len(model.teams), MAX_TEAMS),
        ("stores", len(model.stores), MAX_STORES),
    )
    for noun, count, limit in sizes:
        if count > limit:
            return f"There are {count:,} {noun}; the limit is {limit:,}."
    if len(model.subsystems) * MAX_UNITS <= MAX_ALL_UNITS:
        return None
    try:
        units = sum(scope.count(row.units, "", MAX_UNITS) for row in model.subsystems)
    except InputError:
        return None  # the row's own check names it
    return f"There are {units:,} units; the limit is {MAX_ALL_UNITS:,}." if units > MAX_ALL_UNITS else None


def _part_problems(model: EquipmentModel, scope: Scope) -> Iterator[Problem]:
    problem = partial(Problem, model=model.name)
    if not model.subsystems:
        yield problem("unfinished", "empty-model", "There are no subsystems yet.")
    try:
        scope.count(1 if model.crews is None else model.crews, "The number of crews", MAX_CREWS)
    except InputError as error:
        yield problem("error", "bad-number", str(error))
    if objection := scope.objection(model.discount_rate, meaning_of(EquipmentModel, "discount_rate").allowed):
        yield problem("error", "bad-number", f"The discount rate {objection} It is a fraction a year, such as 0.08.")
    yield from _row_problems(model, scope)
    yield from plant_checks.block_problems(model, scope)
    yield from plant_checks.resource_problems(model, scope)
    yield from plant_checks.task_problems(model, scope)
    counted = dict.fromkeys([*(row.name for row in model.subsystems), *(task.name for task in model.tasks)])

    def check_counted(name: str) -> None:
        if name not in counted:
            raise InputError(f"There is no row or task {quoted(name)}.{suggestion(name, counted)}")

    yield from cash_problems(model.name, model.cash_flows, scope, status_set, check_counted)


def _row_problems(model: EquipmentModel, scope: Scope) -> Iterator[Problem]:
    teams, stores = dict.fromkeys(team.name for team in model.teams), dict.fromkeys(each.name for each in model.stores)
    for index, row in enumerate(model.subsystems):
        problem = partial(Problem, model=model.name, table="subsystems", row=index)
        for noun, name, known in (("team", row.team, teams), ("store", row.spare, stores)):
            if name is not None and name not in known:
                message = f"{row.title}: There is no {noun} {quoted(name)}.{suggestion(name, known)}"
                yield problem("error", f"unknown-{noun}", message)
        try:
            if unfinished := _unfinished(row, scope):
                yield problem("unfinished", "unfinished-row", f"{row.title}: {unfinished}")
                continue
        except InputError as error:
            yield problem("error", "bad-row", f"{row.title}: {error}")
            continue
        if _takes_no_time(row, scope):
            message = "It can fail again the moment it is repaired, and its repair takes no time, so time cannot pass."
            yield problem("error", "instant-loop", f"{row.title}: {message}")
        elif _is_mostly_down(row, scope):
            message = f"{row.title}: Its repair takes over ten times as long as it runs. Check the units."
            yield problem("warning", "mostly-down", message)
        if _starts_spent(row, scope):
            message = f"{row.title}: Its age is at or past its longest life, so it fails as soon as it runs."
            yield problem("warning", "starts-spent", message)
        if row.start_failure != 0 and row.standby != "cold":
            message = f"{row.title}: Only a cold spare is called to start, so its start failure has no effect."
            yield problem("warning", "no-effect", message)


def _is_mostly_down(row: Subsystem, scope: Scope) -> bool:
    (failing, _), (least, mending) = (scope.ends(rate or 0.0) for rate in (row.failure_rate, row.repair_rate))
    return least > 0 and failing > 10 * mending


def _starts_spent(row: Subsystem, scope: Scope) -> bool:
    if row.age == 0 or row.life is None or row.life.longest is None:
        return False
    return plant_checks.can_be_zero(row.life.longest, scope, less=row.age)


def _takes_no_time(row: Subsystem, scope: Scope) -> bool:
    """A life with a last possible age is over at once if that age is 0, or if repairs make the unit no younger."""

    def can_be_zero(quantity: Quantity | None) -> bool:
        return quantity is not None and plant_checks.can_be_zero(quantity, scope)

    if row.life is None or row.repair is None or row.life.longest is None:
        return False
    is_spent = can_be_zero(row.life.longest) or can_be_zero(row.restoration)
    return is_spent and can_be_zero(row.repair.longest) and can_be_zero(row.delay)


def _unfinished(row: Subsystem, scope: Scope) -> str | None:
    """Raises for what is wrong, and returns what is merely missing or not yet consistent."""
    if fault := scope.fault_in(row) or _clash(row):
        raise InputError(fault)
    if row.model is not None:
        return None
    units = scope.count(row.units, "Its number of units", MAX_UNITS)
    needed = scope.count(row.needed, "Its number needed", MAX_UNITS)
    full = needed if row.full is None else scope.count(row.full, "Its number for full output", MAX_UNITS)
    if needed > units:
        return f"It needs {needed} units but has only {units}."
    if not needed <= full <= units:
        return f"The {full} units for full output must be from the {needed} needed to the {units} that it has."
    required = {
        "failure rate": row.life or row.failure_rate,
        "repair rate": row.repair or row.repair_rate,
        "wear rate": row.degraded.rate if row.degraded else 0.0,
        "time for its buffer": row.buffer.time if row.buffer else 0.0,
    }
    missing = next((f"It has no {noun} yet." for noun, given in required.items() if given is None), None)
    return _unfinished_time("life", row.life, scope) or _unfinished_time("repair", row.repair, scope) or missing


def _clash(row: Subsystem) -> str | None:
    if row.model is not None:
        for field in fields_of(Subsystem).values():
            is_allowed = field.name in _BESIDE_A_DIAGRAM or field.meaning.is_cosmetic
            if not is_allowed and getattr(row, field.name) != field.default:
                return f"It is the diagram {quoted(row.model)}, so it takes no {field.meaning.noun}. Keep one."
    if row.life and row.failure_rate is not None:
        return "It has both a failure rate and a life. Keep one."
    if row.repair and row.repair_rate is not None:
        return "It has both a repair rate and a distribution of repair times. Keep one."
    if row.life and (row.beta != 0 or row.degraded):
        return "Common causes and degraded running need a failure rate, not a life."
    if row.degraded and row.standby == "cold":
        return "Degraded running needs active standby, not cold."
    return None


def _unfinished_time(noun: str, duration: Duration | None, scope: Scope) -> str | None:
    if duration is None or (fault := distribution_fault(duration, duration.distribution, scope)) is None:
        return None
    is_unfinished, text = fault
    if not is_unfinished:
        raise InputError(f"In its {noun}: {text}")
    return f"In its {noun}: {text}"
