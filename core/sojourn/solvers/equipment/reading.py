"""Reads a plant's basic measures off the distributions of its independent rows."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from sojourn.arrays import Flags, Floats, Ints, chunks
from sojourn.model.measures import Measure
from sojourn.solvers.equipment.combining import Merge
from sojourn.solvers.equipment.engine import BLAME, REDUCED, REDUCED_OUTPUT, UP, of_output
from sojourn.solvers.equipment.first_failure import any_of
from sojourn.solvers.equipment.layout import Layout, links_of
from sojourn.solvers.equipment.levels import BYPASS, SHARE, WORN_CAPACITY
from sojourn.solvers.equipment.like_rows import RowGroup, RowStates
from sojourn.solvers.equipment.network import Chances, Network
from sojourn.solvers.equipment.row import cause_share
from sojourn.solvers.plant.plant import Plant
from sojourn.solvers.rewards import FREQUENCY

CASE_CHUNK = 4_000_000  # numbers that are held at once
MOST_CANCELLED = 20  # how many times greater than P(reduced) the terms of a difference for it may be


class Plan:
    """How the rows' local states become levels, and those the output, for one set of sizes."""

    def __init__(self, plant: Plant, layout: Layout, sizes: Floats, diagram_levels: Floats, blames: bool) -> None:
        self.sizes = sizes
        self.merges: list[Merge] = []
        known: dict[object, Merge] = {}
        own_sizes = sizes[[SHARE, WORN_CAPACITY, BYPASS]].T.tolist()
        for index, (row, (share, worn_capacity, bypass)) in enumerate(zip(layout.rows, own_sizes, strict=False)):
            if index in plant.diagrams:
                own, diagram_levels = np.split(diagram_levels, [len(plant.diagrams[index].states) + 1])
                self.merges.append(Merge(np.maximum(own, bypass)))
                continue
            if (key := (row, share, worn_capacity, bypass)) not in known:
                known[key] = Merge(np.maximum(row.levels(share, worn_capacity), bypass))
            self.merges.append(known[key])
        self.network = Network([merge.levels for merge in self.merges], links_of(plant), sizes, blames)


class Reading:
    """Each result is [case]. `states` holds what each group does in those cases.

    If a row's failure stops the plant, the rows are independent in running time alone (Barlow and Proschan's suspended
    animation). Each measure is then read for the running plant, and the stops are added.
    """

    def __init__(self, plant: Plant, plan: Plan, groups: Sequence[RowGroup], states: Sequence[RowStates]) -> None:
        self._plant, self._plan, self._network, self._groups = plant, plan, plan.network, groups
        self._wearing = [row for group in groups if group.worn.any() for row in group.rows]
        # All of these are per unit of running time.
        self._running: list[Floats] = []  # the time in each state that does not stop the plant
        self._stopping: list[Floats] = []  # and in each that does
        falls, failures = [], []
        for group, own in zip(groups, states, strict=True):
            runs = ~group.stops @ own.chances
            self._running.append(own.chances * ~group.stops[:, None] / runs[:, None])
            self._stopping.append(own.chances * group.stops[:, None] / runs[:, None])
            falls.append(own.falls / runs)
            failures.append(own.failures / runs)
        self._falls, self._failures = self._by_row(falls), self._by_row(failures)
        self._at_work = self._by_row([own.at_work for own in states])
        self._odds = self._by_row([each.sum(axis=1) for each in self._stopping])
        self._runs = 1 / (1 + self._odds.sum(axis=0))
        self._stopped_by = self._odds * self._runs
        self._weights: dict[str, dict[int, Floats]] = {}

    def of(self, measure: Measure) -> Floats:
        subject, outputs = str(measure.subject), self._network.outputs
        if measure == FREQUENCY:
            return np.asarray(self._runs * self._network.falling(self._chances, self._falls))
        if measure.name == "F":
            return np.asarray(self._runs * self._failures[self._plant.hierarchy.index[subject]])
        if measure.name in ("busy", "queue"):
            own = self._busy if measure.name == "busy" else self._queue
            return np.asarray(own[self._plant.team == self._plant.team_names.index(subject)].sum(axis=0))
        if measure.name == "cause":
            return self._cause(subject)
        if measure.name in BLAME:
            node = self._plant.hierarchy.index[subject]
            blame = (self._weights_of(measure)[node] * self._chances.own[node]).reshape(-1, len(self._runs))
            return np.asarray(self._runs * blame.sum(axis=0) + self._stopped_under[node])
        if measure == UP:
            return np.asarray(self._runs * ((outputs == 1) @ self._unworn_chances.output))
        if measure in (REDUCED, REDUCED_OUTPUT):
            partial = ((outputs > 0) & (outputs < 1)) * (1.0 if measure == REDUCED else outputs)
            return np.asarray(self._runs * (partial @ self._chances.output + self._full_but_worn))
        stopped = of_output(measure, np.zeros(1)) * self._stopped_by.sum(axis=0)
        return np.asarray(self._runs * (of_output(measure, outputs) @ self._chances.output) + stopped)

    def _by_row(self, parts: Sequence[Floats]) -> Floats:
        """From each group's [row, case] to the plant's."""
        found = np.empty((len(self._plan.merges), parts[0].shape[1]))
        for group, part in zip(self._groups, parts, strict=True):
            found[group.rows] = part
        return found

    def _levels(self, states: Sequence[Floats]) -> list[Floats]:
        """Each row's distribution of levels."""
        found = {}
        for group, own in zip(self._groups, states, strict=True):
            found.update({row: self._plan.merges[row].add(each) for row, each in zip(group.rows, own, strict=True)})
        return [found[row] for row in range(len(found))]

    @cached_property
    def _chances(self) -> Chances:
        return self._network.chances(self._levels(self._running))

    def _mean(self, count: Callable[[RowGroup], Ints | Flags], states: Sequence[Floats]) -> Floats:
        return self._by_row([count(group) @ own for group, own in zip(self._groups, states, strict=True)])

    def _while_not_paused(self, count: Callable[[RowGroup], Ints | Flags]) -> Floats:
        return np.asarray(self._runs * (self._mean(count, self._running) + self._mean(count, self._stopping)))

    @cached_property
    def _busy(self) -> Floats:
        return self._at_work * self._while_not_paused(lambda group: group.under_repair)

    @cached_property
    def _queue(self) -> Floats:
        """A unit whose repair is paused, as another row has stopped the plant, waits too."""
        by_others = np.zeros_like(self._stopped_by)
        by_others[1:] += np.cumsum(self._stopped_by[:-1], axis=0)
        by_others[:-1] += np.cumsum(self._stopped_by[:0:-1], axis=0)[::-1]
        paused = by_others * self._mean(lambda group: group.failed, self._running)
        return np.asarray(paused + self._while_not_paused(lambda group: group.waiting))

    def _weights_of(self, measure: Measure) -> dict[int, Floats]:
        name = "downtime" if measure.name == "downtime" else "loss"
        if name not in self._weights:
            self._weights[name] = self._network.blame(self._chances, of_output(measure, self._network.outputs))
        return self._weights[name]

    @cached_property
    def _stopped_under(self) -> list[Floats]:
        """By node: the share of the time that a row at or under it stops the plant. No such row is repeated."""
        found = list(self._stopped_by)
        for block in self._plant.hierarchy.blocks:
            found.append(np.sum([found[member] for member in self._plant.hierarchy.members[block]], axis=0))
        return found

    def _cause(self, cause: str) -> Floats:
        weights, total = self._weights_of(Measure("loss")), np.zeros(len(self._runs))
        for group, running, stopping in zip(self._groups, self._running, self._stopping, strict=True):
            for place, row in enumerate(group.rows):
                part = cause_share(cause, group.worn, group.failed, group.waiting, self._plan.sizes[WORN_CAPACITY, row])
                total += part @ (running[place] * weights[row][self._plan.merges[row].index] + stopping[place])
        return np.asarray(total * self._runs)

    @cached_property
    def _unworn_chances(self) -> Chances:
        """Of each level with no unit worn."""
        if not self._wearing:
            return self._chances
        pairs = zip(self._groups, self._running, strict=True)
        return self._network.chances(self._levels([own * (g.worn == 0)[:, None] for g, own in pairs]))

    @cached_property
    def _full_but_worn(self) -> Floats:
        """The chance of full output with a worn unit: any wear, less wear at a lower output."""
        outputs, every = self._network.outputs, self._chances.output
        if not self._wearing or outputs[-1] < 1:
            return np.zeros(len(self._runs))
        worn, lower = any_of(self._mean(lambda group: group.worn > 0, self._running)), every[:-1].sum(axis=0)
        found = np.maximum(worn - (lower - self._unworn_chances.output[:-1].sum(axis=0)), 0.0)
        reduced = found + (outputs[:-1] > 0) @ every[:-1]
        cancels = np.flatnonzero((worn > 0) & (worn + lower > MOST_CANCELLED * reduced))
        wearing = np.array(self._wearing)
        for part in chunks(len(cancels), len(wearing) * self._network.cells, CASE_CHUNK):
            found[cancels[part]] = self._by_first_worn(cancels[part], wearing)
        return np.asarray(found)

    def _by_first_worn(self, cases: Ints, wearing: Ints) -> Floats:
        """The same with no difference, but with a case for each row that can be the first with a worn unit."""
        states = []
        for group, own in zip(self._groups, self._running, strict=True):
            rows, is_worn = np.array(group.rows)[:, None, None], (group.worn > 0)[:, None]
            counts = np.where(rows < wearing, ~is_worn, (rows > wearing) | is_worn)  # [row, local state, first worn]
            states.append((own[:, :, cases, None] * counts[:, :, None]).reshape(*own.shape[:2], -1))
        return np.asarray(self._network.chances(self._levels(states)).output[-1].reshape(len(cases), -1).sum(axis=1))
