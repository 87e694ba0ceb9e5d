"""A checked plant as its solvers see it: its counts and links once, and its numbers for a batch of parameter sets."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.model.arithmetic import Number
from sojourn.model.distributions import DISTRIBUTIONS, Law, build
from sojourn.model.durations import Duration
from sojourn.model.equipment import (
    MAX_CREWS,
    SHARED_CREWS,
    Block,
    Buffer,
    Degraded,
    EquipmentModel,
    Store,
    Subsystem,
    Task,
)
from sojourn.model.fields import meaning_of
from sojourn.model.hierarchy import Hierarchy
from sojourn.model.money import CashFlow
from sojourn.model.nesting import formulas_within, with_inner
from sojourn.model.project import Project
from sojourn.model.record import Quantity, Record, Slot, formulas
from sojourn.model.scope import Scope
from sojourn.model.space import ParameterSpace
from sojourn.model.units import convert_time
from sojourn.solvers.column import Column
from sojourn.solvers.packing import Packing
from sojourn.solvers.plant.diagrams import diagrams_of
from sojourn.solvers.uses import Uses

NO_STORE = -1
_CYCLES_SHOWN = 3
_NO_WEAR, _NO_BUFFER = Degraded(0.0), Buffer(0.0)


@dataclass(frozen=True)
class Laws:
    """The distributions of the rows that give them in the same form. The law's fields are [batch, one of these]."""

    rows: list[int]
    law: Law


@dataclass(frozen=True)
class PlantNumbers:
    """Each array is [batch, entry of its table]. Rates and times are those of one unit."""

    # By row. With a distribution, the rate is one over its mean.
    failure_rate: Floats
    repair_rate: Floats
    beta: Floats
    wear_rate: Floats
    mend_rate: Floats
    worn_capacity: Floats
    share: Floats
    age: Floats
    restoration: Floats
    start_failure: Floats
    delay: Floats
    lives: list[Laws]
    repairs: list[Laws]
    # By node of the hierarchy.
    capacity: Floats
    bypass: Floats
    buffer_time: Floats
    refill: Floats
    # By task.
    every: Floats
    first: Floats
    duration: Floats
    task_restoration: Floats
    lead_time: Floats  # by store
    amounts: Floats  # by cash flow
    discount: Floats  # [batch]: money at time t counts exp(-discount * t)


class Plant:
    def __init__(self, project: Project, model: EquipmentModel) -> None:
        self.project, self.model, self.hierarchy = project, model, Hierarchy(model)
        self.year = convert_time(1, "year", project.time_unit)
        self.diagrams = diagrams_of(project, model)  # by row
        used = formulas_within(project, model)
        self.space = ParameterSpace({each.name: each for each in project.parameters}, used)
        self.scope = Scope(project.parameters)
        self.scope.sound()

        rows = model.subsystems
        self.units = self._counts([row.units for row in rows])
        self.needed = self._counts([node.needed for node in self.hierarchy.nodes])  # by node
        self.is_cold: Flags = np.array([node.standby == "cold" for node in self.hierarchy.nodes])
        self._full = self._counts([row.full or row.needed for row in rows])

        # The shared crews are team 0.
        self.team_names = [SHARED_CREWS, *(team.name for team in model.teams)]
        self.team_sizes = self._counts([model.crews or MAX_CREWS, *(team.size for team in model.teams)])
        teams = {name: index for index, name in enumerate(self.team_names)}
        self.team: Ints = np.array([teams[row.team or SHARED_CREWS] for row in rows])
        self.stocks = self._counts([store.stock for store in model.stores])
        stores: dict[str | None, int] = {store.name: index for index, store in enumerate(model.stores)}
        self.store: Ints = np.array([stores.get(row.spare, NO_STORE) for row in rows])

    def _counts(self, quantities: Sequence[Quantity]) -> Ints:
        return np.array([self.scope.count(each, "", MAX_CREWS, least=0) for each in quantities], dtype=np.intp)

    def has_constant_rate(self, duration: Duration | None) -> bool:
        """Whether a row's life or repair forgets its age, whatever values the parameters take."""
        if duration is None or duration.distribution == "exponential":
            return True
        shape = DISTRIBUTIONS[duration.distribution].memoryless_at
        return shape is not None and self.scope.ends(duration.given["shape"]) == (shape, shape)

    @cached_property
    def is_plain_list(self) -> bool:
        return self.model.is_plain_list  # which reads every field of every row

    @cached_property
    def uses(self) -> Uses:
        inner = with_inner(self.project, [self.model])[1:]
        return Uses([self.model], (text for model in inner for text in formulas(model)))

    @cached_property
    def packing(self) -> Packing:
        """For the parameters that change only the rates and times of rows."""

        def rows(_: Record, slot: Slot) -> list[int] | None:
            is_pace = isinstance(slot.row, Subsystem) and slot.role != "output" and slot.dimension != "count"
            return [int(slot.place[1])] if is_pace else None

        return Packing(self.uses.parts(self.space, rows))

    def no_long_run(self) -> str | None:
        """Why the plant never settles, if some unit grows older for ever."""
        scope, renewed = self.scope, set[int]()
        for task in self.model.tasks:
            if scope.ends(task.restoration)[1] > 0:
                renewed.update(self.hierarchy.rows_of(task))
        for index, row in enumerate(self.model.subsystems):
            if index not in renewed and scope.ends(row.restoration)[1] == 0 and not self.has_constant_rate(row.life):
                return f"{row.title}: Nothing ever makes it younger, so the plant has no long run. Ask for a time."
        return None

    def time_scale(self) -> float | None:
        """A time that shows a few overhauls or a few lives. None for a plant with neither."""
        aged = [row for row, each in enumerate(self.model.subsystems) if not self.has_constant_rate(each.life)]
        if self.model.tasks:
            return _CYCLES_SHOWN * float(self.nominal.every.max())
        rates = self.nominal.failure_rate[0, aged]
        return _CYCLES_SHOWN / float(rates.max()) if aged and np.isfinite(rates).all() else None

    @cached_property
    def nominal(self) -> PlantNumbers:
        return self.numbers(self.space.nominal[None, :])

    def numbers(self, points: Floats) -> PlantNumbers:
        """Raises an InputError for a number that leaves its limits at one of the points."""
        values = self.space.values(points)
        found = {name: column.at(self.space, points, values) for name, column in self._columns.items()}
        lives, repairs = (self._laws(forms, points, values) for forms in self._forms)
        with np.errstate(divide="ignore"):
            for name, groups in (("failure_rate", lives), ("repair_rate", repairs)):
                for group in groups:
                    found[name][:, group.rows] = 1 / group.law.mean
        found["discount"] = np.log1p(found["discount"][:, 0]) / self.year
        return PlantNumbers(lives=lives, repairs=repairs, **found)

    def _laws(self, forms: list["_Form"], points: Floats, values: Mapping[str, Number]) -> list[Laws]:
        found = []
        for form in forms:
            given = {name: column.at(self.space, points, values) for name, column in form.columns.items()}
            found.append(Laws(form.rows, build(form.distribution, given)))
        return found

    @cached_property
    def _columns(self) -> dict[str, Column]:
        model, rows, nodes = self.model, self.model.subsystems, self.hierarchy.nodes
        worn, buffers = [row.degraded or _NO_WEAR for row in rows], [node.buffer or _NO_BUFFER for node in nodes]
        shares = [row.share or 1 / full for row, full in zip(rows, self._full.tolist(), strict=True)]
        firsts = [task.every if task.first is None else task.first for task in model.tasks]
        own = ("failure_rate", "repair_rate", "beta", "age", "restoration", "start_failure", "delay")
        return {
            **{name: _column(Subsystem, name, rows, rows) for name in own},
            "wear_rate": _column(Degraded, "rate", worn, rows),
            "mend_rate": _column(Degraded, "repair_rate", worn, rows),
            "worn_capacity": _column(Degraded, "capacity", worn, rows),
            "share": _column_of(Subsystem, "share", shares, rows),
            "capacity": _column(Block, "capacity", nodes, nodes),
            "bypass": _column(Block, "bypass", nodes, nodes),
            "buffer_time": _column(Buffer, "time", buffers, nodes),
            "refill": _column(Buffer, "refill", buffers, nodes),
            "every": _column(Task, "every", model.tasks, model.tasks),
            "first": _column_of(Task, "first", firsts, model.tasks),
            "duration": _column(Task, "duration", model.tasks, model.tasks),
            "task_restoration": _column(Task, "restoration", model.tasks, model.tasks),
            "lead_time": _column(Store, "lead_time", model.stores, model.stores),
            "amounts": _column(CashFlow, "amount", model.cash_flows, model.cash_flows),
            "discount": Column(
                [model.discount_rate],
                lambda _: "The discount rate",
                meaning_of(EquipmentModel, "discount_rate").allowed,
            ),
        }

    @cached_property
    def _forms(self) -> tuple[list["_Form"], list["_Form"]]:
        rows = self.model.subsystems
        return _forms([row.life for row in rows], rows), _forms([row.repair for row in rows], rows)


Owner = Subsystem | Block | Task | Store | CashFlow


def _column(record: type[Record], field: str, holders: Sequence[Record], owners: Sequence[Owner]) -> Column:
    return _column_of(record, field, [getattr(holder, field) for holder in holders], owners)


def _column_of(
    record: type[Record], field: str, quantities: Sequence[Quantity | None], owners: Sequence[Owner]
) -> Column:
    """With the limits and the words that the field declares. An empty cell is 0."""
    meaning = meaning_of(record, field)
    filled = [quantity or 0.0 for quantity in quantities]
    return Column(filled, lambda row: f"{owners[row].title}: Its {meaning.noun}", meaning.allowed)


@dataclass(frozen=True)
class _Form:
    """The rows that give one distribution by the same fields, so that one law of arrays serves them all."""

    distribution: str
    rows: list[int]
    columns: dict[str, Column]


def _forms(durations: Sequence[Duration | None], owners: Sequence[Subsystem]) -> list[_Form]:
    groups: defaultdict[tuple[str, tuple[str, ...]], dict[int, Duration]] = defaultdict(dict)
    for row, duration in enumerate(durations):
        if duration is not None:
            groups[duration.distribution, tuple(duration.given)][row] = duration
    forms = []
    for (distribution, fields), members in groups.items():
        own = [owners[row] for row in members]
        columns = {field: _column(Duration, field, list(members.values()), own) for field in fields}
        forms.append(_Form(distribution, list(members), columns))
    return forms
