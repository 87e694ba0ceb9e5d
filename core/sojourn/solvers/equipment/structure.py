"""Generates the states and arrows of a plant, with whole-array operations only.

States are sorted by depth, which every move changes. So no two states of one depth are neighbours, and
a Gauss-Seidel sweep is one sparse product for each depth.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from sojourn.arrays import LARGE_CHUNK, Flags, Floats, Ints, chunks
from sojourn.solvers.equipment.layout import Layout
from sojourn.solvers.equipment.row import REPAIR
from sojourn.watch import Watch

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Small = NDArray[Any]  # integers of the narrowest type that holds them

_MOST_CREWS = 30_000  # counts are held in 16 bits, and no chain that fits in memory has this many failed units
_TABLE_PER_STATE, _SMALL_TABLE = 8, 1 << 16  # entries up to which a look-up table is cheaper than a search


class Structure:
    """Arrows are listed by their target, as a CSR matrix of inflows. State 0 is all good.

    Arrows of one kind have the same rate: a row's move, times a count. States with more than
    `most_faults` units that are not good are left out. If `until_failure`, all failed states are one last
    state, with an arrow of kind 0 back to the start.
    """

    def __init__(self, layout: Layout, most_faults: int, until_failure: bool, watch: Watch) -> None:
        self.layout, self.until_failure = layout, until_failure
        self._parts, self.faults, self.is_down, depth = _enumerate(
            layout, most_faults, until_failure, watch.part(0, 0.3)
        )
        self.is_stopped = self.is_down & (layout.stops != "no")
        self.size = len(depth) + until_failure
        self.edges = [0, *(np.flatnonzero(np.diff(depth)) + 1).tolist(), len(depth)]  # where each depth begins
        if until_failure:
            self.edges.append(self.size)
        self.kinds: list[tuple[int, int, int]] = [(0, 0, 0)]  # row, move and count
        batches = self._arrows(most_faults, watch.part(0.3, 0.7))
        self._list_by_target(batches, watch.part(0.7, 1.0))

    def local(self, row: int) -> Small:
        """By state: a row's local state."""
        section, place = self.layout.places[row]
        own = self._parts[section]
        return np.asarray(
            own if len(self.layout.members[section]) == 1 else self.layout.sections[section].local[place][own]
        )

    def _ways(self, row: int, move: int, counts: Ints) -> Small:
        """By state: how many units can make a move, crews aside. `counts` says so by the state of their section."""
        section, place = self.layout.places[row]
        own = self._parts[section].astype(np.intp)
        ways: Small = counts.astype(np.int16).take(own)
        if self.layout.stops == "no" or (self.layout.stops == "ageing" and move == REPAIR):
            return ways
        goes_on = ~self.is_down
        if move == REPAIR:
            goes_on |= self.layout.sections[section].causing_stop[place].take(own)
        ways *= goes_on
        return ways

    def under_repair(self) -> Iterator[Small]:
        """For each row: its units that have a crew, by state. Crews go out in the order of the table."""
        layout, free = self.layout, dict[int, Small]()
        last_rows = {team: row for row, team in enumerate(layout.teams)}
        for row, ((section, place), team) in enumerate(zip(layout.places, layout.teams, strict=True)):
            crews = free.pop(team, np.int16(min(layout.crews[team], _MOST_CREWS)))
            taken = np.minimum(self._ways(row, REPAIR, layout.sections[section].table(place, REPAIR)[0]), crews)
            if row < last_rows[team]:
                free[team] = crews - taken
            yield taken

    def unit_failures(self, row: int, kind_rates: Floats) -> Floats:
        """By state: how often a row's units fail."""
        (section, place), shape = self.layout.places[row], self.layout.rows[row]
        rates = np.zeros(shape.move_count)
        for kind, (owner, move, count) in enumerate(self.kinds):
            if owner == row and count == 1:
                rates[move] = kind_rates[kind]
        runs = self.layout.sections[section].on_duty[place][self._parts[section]] & ~self.is_stopped
        return np.asarray((rates @ shape.failures)[self.local(row)] * runs)

    def _arrows(self, most_faults: int, watch: Watch) -> list[tuple[Small, Small, Small]]:
        """Sources, targets and kinds, a batch for each row and move."""
        layout, count = self.layout, len(self.faults)
        keys, codes, find = _index([section.size for section in layout.sections], self._parts)
        batches, failing = [], []
        for row, under_repair in enumerate(self.under_repair()):
            watch(row / len(layout.rows))
            index, place = layout.places[row]
            section, own = layout.sections[index], self._parts[index].astype(np.intp)
            for move in np.flatnonzero(layout.rows[row].table[0].any(axis=1)).tolist():
                counts, targets = section.table(place, move)
                ways = under_repair if move == REPAIR else self._ways(row, move, counts)
                fails = None
                if move != REPAIR:
                    fails = (section.is_down[targets] & ~section.is_down).take(own) & ~self.is_down
                if most_faults < layout.units and (added := section.faults[targets] - section.faults).max() > 0:
                    beyond = self.faults + added.astype(np.int16)[own] > most_faults
                    ways = ways * ~(beyond & ~fails if self.until_failure and fails is not None else beyond)
                source = np.flatnonzero(ways > 0)
                kind = ways.take(source) + np.int32(len(self.kinds) - 1)
                self.kinds += [(row, move, k) for k in range(1, int(counts.max()) + 1)]
                target = find(codes.take(source) + (keys[index][targets] - keys[index]).take(own.take(source)))
                if fails is not None:
                    chosen = fails[source]
                    failing.append((source[chosen], kind[chosen]))
                    if self.until_failure:
                        target[chosen] = count
                batches.append((source.astype(np.int32), target, kind))
        self.failing_sources, self.failing_kinds = (np.concatenate(part) for part in zip(*failing, strict=True))
        if self.until_failure:
            batches.append((np.array([count]), np.array([0]), np.array([0])))
        return batches

    def _list_by_target(self, batches: list[tuple[Small, Small, Small]], watch: Watch) -> None:
        """Fills `starts`, `sources` and `kind` by a counting sort, which needs no second copy of the arrows."""
        counts: Small = np.zeros(self.size, dtype=np.int64)
        merging = []
        for _, target, _ in batches:
            watch()
            counts += (arriving := np.bincount(target, minlength=self.size))
            merging.append(arriving.max() > 1)
        self.starts: Small = np.append(0, np.cumsum(counts)).astype(np.int32)
        self.sources: Small = np.empty(self.starts[-1], dtype=np.int32)
        self.kind: Small = np.empty(self.starts[-1], dtype=np.int32)
        filled: Small = self.starts[:-1].astype(np.intp)
        for done, ((source, target, kind), is_merging) in enumerate(zip(batches, merging, strict=True)):
            watch(done / len(batches))
            target = target.astype(np.intp)
            spots = filled[target]
            # Only a common cause, or the merged failed state, takes several arrows of one batch.
            if is_merging:
                order = np.argsort(target, kind="stable")
                source, target, kind = source[order], target[order], kind[order]
                spots = spots[order] + np.arange(len(order)) - np.searchsorted(target, target)
            filled[target] = spots + 1
            self.sources[spots], self.kind[spots] = source, kind

    @property
    def targets(self) -> Ints:
        return np.repeat(np.arange(self.size), np.diff(self.starts))

    def kind_rates(self, rates: Floats, restart: float) -> Floats:
        """[batch, kind] from a unit's rates [batch, row, move], and the rate of kind 0."""
        rows, moves, counts = np.array(self.kinds).T
        table: Floats = rates[:, rows, moves] * counts
        table[:, 0] = restart
        return table

    def inflow(self, kind_rates: Floats) -> "csr_array":
        """One parameter set's rates as [to, from]."""
        from scipy.sparse import csr_array  # the window counts states before it loads scipy

        return csr_array((kind_rates[self.kind], self.sources, self.starts), shape=(self.size, self.size))

    def slopes_by_kind(self, before: Floats, after: Floats) -> Floats:
        """Σ before[source] · (after[target] − after[source]) over each kind's arrows. Both are [state, term]."""
        own, targets = np.vecdot(before, after), self.targets
        total: Floats = np.zeros(len(self.kinds))
        for part in chunks(len(targets), before.shape[1], LARGE_CHUNK):
            sources = self.sources[part]
            gains = np.vecdot(before.take(sources, axis=0), after.take(targets[part], axis=0)) - own[sources]
            total += np.bincount(self.kind[part], gains, len(total))
        return total


def _enumerate(
    layout: Layout, most_faults: int, until_failure: bool, watch: Watch
) -> tuple[Small, Small, Flags, Small]:
    """Each section's own state [section, state], and each state's faults, failure and depth."""
    faults, downs, depth = np.zeros((3, 1), dtype=np.int16)
    most_down = 0 if until_failure else len(layout.sections) if layout.stops == "no" else 1
    narrow = np.min_scalar_type(max(section.size for section in layout.sections))
    stages: list[tuple[Small, Small]] = []
    for section in layout.sections:
        watch()
        own, step = section.faults.astype(np.int16), section.depth.astype(np.int16)
        parents, choices = [], []
        for k, is_down in itertools.product(range(int(own.max()) + 1), (False, True)):
            alike = np.flatnonzero((own == k) & (section.is_down == is_down)).astype(narrow)
            if not len(alike):
                continue
            fits = np.flatnonzero((faults <= most_faults - k) & (downs <= most_down - int(is_down)))
            parents.append(np.tile(fits, len(alike)))
            choices.append(np.repeat(alike, len(fits)))
        parent, choice = np.concatenate(parents), np.concatenate(choices)
        faults, downs, depth = (
            faults[parent] + own[choice],
            downs[parent] + section.is_down[choice],
            depth[parent] + step[choice],
        )
        stages.append((parent, choice))
    order = at = np.argsort(depth, kind="stable")
    local = np.empty((len(stages), len(order)), dtype=narrow)
    for row in reversed(range(len(stages))):
        watch()
        parent, choice = stages.pop()
        local[row], at = choice.take(at), parent.take(at)
    return local, faults[order], downs[order] > 0, depth[order]


def _index(sizes: list[int], local: Small) -> tuple[list[Small], Small, Callable[[Small], Small]]:
    """Keys by section and its state whose sum identifies a state, those sums, and a way from sums to states."""
    product, count = math.prod(sizes), local.shape[1]
    random = np.random.default_rng(0)
    while True:
        if product < 2**63:  # mixed radix, in which the states of one depth ascend and so are found quickly
            keys = [np.arange(size) * math.prod(sizes[:row]) for row, size in enumerate(sizes)]
        else:  # random, with sums that wrap around and are checked to differ
            keys = [random.integers(-(2**63), 2**63, size=size) for size in sizes]
        codes = sum((key.take(each) for key, each in zip(keys, local, strict=True)), np.zeros(count, dtype=np.int64))
        if product <= max(_TABLE_PER_STATE * count, _SMALL_TABLE):
            table = np.zeros(product, dtype=np.int32)
            table[codes] = np.arange(count)
            return keys, codes, table.take
        order = np.argsort(codes, kind="stable").astype(np.int32)
        if np.diff(ordered := codes[order]).all():
            return keys, codes, partial(_find, order, ordered)


def _find(order: Small, ordered: Small, wanted: Small) -> Small:
    """Sorting first makes the search walk through memory in order."""
    found, ascending = np.empty(len(wanted), dtype=np.int32), np.argsort(wanted, kind="stable")
    found[ascending] = order.take(np.searchsorted(ordered, wanted[ascending]), mode="clip")
    return found


_last: dict[tuple[Layout, int, bool], Structure] = {}  # changing a rate must not generate the states again


def structure_of(layout: Layout, most_faults: int, until_failure: bool, watch: Watch) -> Structure:
    key = (layout, most_faults, until_failure)
    for other in [each for each in list(_last) if each[0] != layout]:
        _last.pop(other, None)
    _last[key] = found = _last.get(key) or Structure(*key, watch)
    return found
