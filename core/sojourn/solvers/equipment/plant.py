"""A checked equipment list: each subsystem's own states and moves, and the rates for a batch."""

from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.errors import InputError
from sojourn.model.equipment import EquipmentModel
from sojourn.model.limits import ANY, FRACTION, NOT_NEGATIVE, Allowed
from sojourn.model.project import Project
from sojourn.model.record import Quantity, formulas
from sojourn.model.scope import Scope
from sojourn.model.space import ParameterSpace
from sojourn.solvers.column import Column

FAIL, REPAIR, WEAR, MEND, COMMON = MOVES = range(5)
MAX_STATES = 1_100_000  # twenty single units make 1,048,576, which take 650 MB
LEVEL_DIGITS = 9  # outputs that agree to so many decimals are one level
_OUTPUT_DIGITS = 15  # rounding to these makes equal outputs of different subsystems tie exactly
_UNLIMITED = 10**6  # more units or crews than a checked list can have
_MOST_DIGITS_SHOWN = 10  # of a count, before it is easier to read as a power of ten


def count_in_words(count: int) -> str:
    """Counts of states go far beyond what a float can hold."""
    return f"{count:,}" if count < 10**_MOST_DIGITS_SHOWN else f"{Decimal(count):.2e}".replace("e+", "e")


@dataclass(frozen=True)
class Block:
    """The shape of one subsystem. A local state is its numbers of worn and failed units; 0 is all good."""

    units: int
    needed: int
    full: int
    is_cold: bool
    wears: bool
    has_common_cause: bool
    stops: bool

    def _moves(self, worn: int, failed: int) -> list[tuple[int, int, int]]:
        """For each of MOVES: how many units can make it, and the local state that it leads to."""
        good = self.units - worn - failed
        runs = not self.stops or self.units - failed >= self.needed
        exposed = (worn if self.wears else good) if runs else 0  # the units that can fail
        return [
            (min(exposed, self.full) if self.is_cold else exposed, worn - 1 if self.wears else worn, failed + 1),
            (failed, worn, failed - 1),
            (good if runs and self.wears else 0, worn + 1, failed),
            (worn if runs else 0, worn - 1, failed),
            (1 if self.has_common_cause and exposed else 0, 0, failed + exposed),
        ]

    @cached_property
    def states(self) -> list[tuple[int, int]]:
        found, seen = [(0, 0)], {(0, 0)}
        for state in found:
            new = {(worn, failed) for count, worn, failed in self._moves(*state) if count} - seen
            seen |= new
            found += sorted(new)
        return found

    @cached_property
    def table(self) -> tuple[Ints, Ints]:
        """[move, local state]: how many units can make the move, and where it leads."""
        number = {state: index for index, state in enumerate(self.states)}
        moves = [
            [(count, number.get((worn, failed), 0)) for count, worn, failed in self._moves(*s)] for s in self.states
        ]
        counts, targets = np.array(moves, dtype=np.intp).T
        return counts, targets

    @cached_property
    def worn(self) -> Ints:
        return np.array([worn for worn, _ in self.states], dtype=np.intp)

    @cached_property
    def failed(self) -> Ints:
        return np.array([failed for _, failed in self.states], dtype=np.intp)

    @property
    def is_down(self) -> Flags:
        return self.units - self.failed < self.needed

    @property
    def is_reduced(self) -> Flags:
        return (self.worn > 0) | (self.units - self.failed < self.full)

    def output(self, capacity: float) -> Floats:
        """By local state. A subsystem that is down gives -1, to tell it from one that runs and yields nothing."""
        running = (self.units - self.worn - self.failed + self.worn * capacity) / self.full
        return np.where(self.is_down, -1.0, np.minimum(running, 1.0).round(_OUTPUT_DIGITS))


@dataclass(frozen=True)
class Layout:
    """All that the structure of the chain depends on."""

    blocks: tuple[Block, ...]
    crews: int
    stops: bool

    def sizes(self, *, until_failure: bool = False) -> list[int]:
        """The number of states with 0, 1, 2, ... units that are not good."""
        running, stopped = np.ones(1, dtype=object), np.zeros(1, dtype=object)
        for block in self.blocks:
            tallies = [
                Counter((block.worn + block.failed)[which].tolist()) for which in (~block.is_down, block.is_down)
            ]
            up, down = (np.array([tally[k] for k in range(block.units + 1)], dtype=object) for tally in tallies)
            stopped = np.convolve(stopped, up if self.stops else up + down) + np.convolve(running, down)
            running = np.convolve(running, up)
        return [int(size) for size in (running if until_failure else running + stopped)]

    @property
    def has_enough_crews(self) -> bool:
        """Whether no failed unit ever waits, so that subsystems do not compete."""
        spare = [block.units - block.needed for block in self.blocks]
        if not self.stops:
            return self.crews >= sum(block.units for block in self.blocks)
        return self.crews >= max(sum(spare), *(int(block.failed.max()) for block in self.blocks))


@dataclass(frozen=True)
class ListInputs:
    """A list's quantities, with a row for each parameter set."""

    rates: Floats  # [batch, subsystem, move], for one unit
    capacities: Floats  # [batch, subsystem], of a worn unit
    amounts: Floats  # [batch, cash flow]


def layout_of(project: Project, model: EquipmentModel) -> Layout:
    if not model.is_plain_list:
        raise InputError("That takes a plain list: subsystems in series with constant rates, and no planned work.")
    stops = bool(model.stops_when_failed)
    scope = Scope(project.parameters)
    scope.sound()
    blocks: dict[Block, Block] = {}  # equal blocks share their tables
    found = []
    for each in model.subsystems:
        units, needed, full = (
            scope.count(q, "", _UNLIMITED) for q in (each.units, each.needed, each.full or each.needed)
        )
        shape = Block(units, needed, full, each.standby == "cold", bool(each.degraded), each.beta != 0, stops)
        found.append(blocks.setdefault(shape, shape))
    crews = _UNLIMITED if model.crews is None else scope.count(model.crews, "", _UNLIMITED)
    return Layout(tuple(found), crews, stops)


class EquipmentList:
    """A checked list as its solvers see it."""

    def __init__(self, project: Project, model: EquipmentModel) -> None:
        self.model, self.layout = model, layout_of(project, model)
        self.space = ParameterSpace({p.name: p for p in project.parameters}, formulas(model))
        rows = model.subsystems
        self.rows = {subsystem.name: row for row, subsystem in enumerate(rows)}

        def column(noun: str, quantities: list[Quantity | None], allowed: Allowed = NOT_NEGATIVE) -> Column:
            return Column([q or 0.0 for q in quantities], lambda row: f"{rows[row].title}: Its {noun}", allowed)

        self._columns = (
            column("failure rate", [s.failure_rate for s in rows]),
            column("repair rate", [s.repair_rate for s in rows]),
            column("wear rate", [s.degraded.rate if s.degraded else 0.0 for s in rows]),
            column("rate of mending wear", [s.degraded.repair_rate if s.degraded else 0.0 for s in rows]),
            column("beta factor", [s.beta for s in rows], FRACTION),
            column("capacity when worn", [s.degraded.capacity if s.degraded else 1.0 for s in rows], FRACTION),
            Column(
                [f.amount or 0.0 for f in model.cash_flows],
                lambda row: f"{model.cash_flows[row].title}: Its amount",
                ANY,
            ),
        )

    def inputs(self, points: Floats) -> ListInputs:
        values = self.space.values(points)
        fail, repair, wear, mend, beta, capacity, amounts = (c.at(self.space, points, values) for c in self._columns)
        return ListInputs(np.stack([fail * (1 - beta), repair, wear, mend, fail * beta], axis=2), capacity, amounts)

    @cached_property
    def nominal(self) -> ListInputs:
        return self.inputs(self.space.nominal[None, :])

    @cached_property
    def levels(self) -> dict[str, float]:
        """The outputs that the plant can give at the nominal parameters, highest first, by their names."""
        capacities = self.nominal.capacities[0]
        outputs = np.concatenate([b.output(c) for b, c in zip(self.layout.blocks, capacities, strict=True)])
        levels = sorted({round(max(output, 0.0), LEVEL_DIGITS) for output in outputs.tolist()}, reverse=True)
        return {f"{level:.{LEVEL_DIGITS}g}": level for level in levels}
