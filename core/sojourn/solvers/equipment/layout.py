"""All that the states and arrows of a plant depend on, and what can be told from it by counting."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Literal

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.equipment import WHOLE_WITHIN
from sojourn.solvers.equipment.inputs import nominal_sizes
from sojourn.solvers.equipment.levels import BYPASS, CAPACITY, SHARE, WORN_CAPACITY, Link
from sojourn.solvers.equipment.row import FIRST_CALL, Row
from sojourn.solvers.equipment.section import Section
from sojourn.solvers.plant.plant import Plant

MAX_STATES = 1_100_000  # twenty single units make 1,048,576, which take 650 MB
_MOST_DIGITS_SHOWN = 10  # of a count, before it is easier to read as a power of ten
_ANY_PART = 0.5  # stands for a worn capacity or a bypass of which it only matters that it is above 0

Stops = Literal["yes", "ageing", "no"]


def count_in_words(count: int) -> str:
    """Counts of states go far beyond what a float can hold."""
    return f"{count:,}" if count < 10**_MOST_DIGITS_SHOWN else f"{Decimal(count):.2e}".replace("e+", "e")


@dataclass(frozen=True)
class Layout:
    """A plant as sections in series."""

    sections: tuple[Section, ...]
    members: tuple[tuple[int, ...], ...]  # the rows of each section
    teams: tuple[int, ...]  # of each row
    crews: tuple[int, ...]  # of each team
    stops: Stops

    @cached_property
    def places(self) -> list[tuple[int, int]]:
        """For each row: its section, and its place among that section's rows."""
        found = {row: (index, place) for index, rows in enumerate(self.members) for place, row in enumerate(rows)}
        return [found[row] for row in range(len(found))]

    @cached_property
    def rows(self) -> list[Row]:
        return [self.sections[section].rows[place] for section, place in self.places]

    @cached_property
    def units(self) -> int:
        return sum(row.units for row in self.rows)

    def speed(self, rates: Floats) -> float:
        """The fastest that any result can change: all the plant's rates [batch, row, move] together."""
        return float((rates[:, :, :FIRST_CALL].sum(axis=2) @ [row.units for row in self.rows]).max()) or 1.0

    def alone(self, section: int) -> "Layout":
        """One section as a plant of its own, with no more crews than it can use."""
        teams = [self.teams[row] for row in self.members[section]]
        used, shape = list(dict.fromkeys(teams)), self.sections[section]
        crews = tuple(min(self.crews[team], sum(row.units for row in shape.rows)) for team in used)
        return Layout((shape,), (tuple(range(len(teams))),), tuple(map(used.index, teams)), crews, self.stops)

    def state_count(self, *, until_failure: bool = False) -> int:
        """The states that are generated. If the plant stops, no more than one section is down."""
        alike = Counter(section.counts for section in self.sections)
        if self.stops == "no" and not until_failure:
            return math.prod(sum(counts) ** times for counts, times in alike.items())
        running: int = math.prod(up**times for (up, _), times in alike.items())
        stopped = sum(running // up * down * times for (up, down), times in alike.items())
        return running if until_failure else running + stopped

    def sizes(self, *, until_failure: bool = False, most_faults: int | None = None) -> list[int]:
        """The number of states with 0, 1, 2, ... units that are not good."""
        length = 1 + min(self.units, self.units if most_faults is None else most_faults)
        running, stopped = np.ones(1, dtype=object), np.zeros(1, dtype=object)
        for section in self.sections:
            width = sum(row.units for row in section.rows) + 1
            up, down = (
                np.bincount(section.faults[which], minlength=width)[:length].astype(object)
                for which in (~section.is_down, section.is_down)
            )
            stopped = np.convolve(stopped, up + down if self.stops == "no" else up) + np.convolve(running, down)
            running, stopped = np.convolve(running, up)[:length], stopped[:length]
        return [int(size) for size in (running if until_failure else running + stopped)]

    def short_teams(self, *, until_failure: bool = False) -> list[list[int]]:
        """The rows of each team that a failed unit may have to wait for."""
        served = defaultdict(list)
        for row, team in enumerate(self.teams):
            served[team].append(row)
        return [rows for team, rows in served.items() if self._demand(rows, until_failure) > self.crews[team]]

    def _demand(self, rows: list[int], until_failure: bool) -> int:
        """The most units of these rows that can want a crew at once."""
        shapes = [self.rows[row] for row in rows]
        vital = [shape for shape, row in zip(shapes, rows, strict=True) if self._is_vital(row)]
        running = sum(shape.units for shape in shapes) - sum(shape.needed for shape in vital)
        if until_failure:
            return running
        if self.stops == "no":
            return sum(shape.units for shape in shapes)
        if self.stops == "ageing":
            return running + max((shape.most_failed - shape.spare for shape in vital), default=0)
        others = sum(shape.units for shape in shapes) - sum(shape.units for shape in vital)
        return max([running, *(others + shape.most_failed for shape in vital)])

    def _is_vital(self, row: int) -> bool:
        section = self.sections[self.places[row][0]]
        return self.rows[row].stops or (len(section.rows) == 1 and section.can_fail)


def links_of(plant: Plant) -> list[Link]:
    """Of the blocks, with the top as the last."""
    hierarchy, needed, is_cold = plant.hierarchy, plant.needed.tolist(), plant.is_cold.tolist()
    return [
        Link(tuple(hierarchy.members[node]), hierarchy.block(node).type == "series", needed[node], is_cold[node])
        for node in hierarchy.blocks
    ]


def layout_of(plant: Plant, sizes: Floats | None = None) -> Layout:
    """For these shares and capacities, or the nominal ones."""
    sizes = nominal_sizes(plant) if sizes is None else sizes
    count, setting = plant.hierarchy.row_count, plant.model.stops_when_failed
    stops: Stops = "ageing" if setting == "ageing" else "yes" if setting else "no"
    links = dict(enumerate(links_of(plant), count))
    heads = _heads(links, plant.hierarchy.top, sizes[BYPASS])
    vital = {node for node in heads if node < count and not sizes[BYPASS, node]}
    rows = _rows(plant, sizes, [stops != "no" and row in vital for row in range(count)])
    shapes: dict[Section, Section] = {}  # equal sections share their tables
    sections, members = [], []
    for own_heads, nodes in _connected(heads, links):
        section = _section(own_heads, nodes, rows, links, sizes)
        sections.append(shapes.setdefault(section, section))
        members.append(tuple(node for node in nodes if node < count))
    teams, crews = plant.team.tolist(), plant.team_sizes.tolist()
    for row in plant.diagrams:  # it is laid out as one unit that never waits for a crew
        teams[row] = len(crews)
        crews.append(1)
    return Layout(tuple(sections), tuple(members), tuple(teams), tuple(crews), stops)


def running_units(plant: Plant, shares: Floats) -> list[int]:
    """By row: all its units, or in a cold row as many as full output takes, and at least those needed."""
    count = len(plant.units)
    for_full = np.clip(
        np.ceil((1 - WHOLE_WITHIN) / np.maximum(shares[:count], WHOLE_WITHIN)), plant.needed[:count], plant.units
    )
    return list(np.where(plant.is_cold[:count], for_full, plant.units).astype(int).tolist())


def _rows(plant: Plant, sizes: Floats, stops: list[bool]) -> list[Row]:
    shapes: dict[Row, Row] = {}  # equal rows share their tables
    found, is_plain = [], plant.is_plain_list
    counts = zip(plant.units.tolist(), plant.needed.tolist(), running_units(plant, sizes[SHARE]), strict=False)
    for index, (each, (units, needed, running)) in enumerate(zip(plant.model.subsystems, counts, strict=True)):
        # In a plain list, a subsystem whose worn units yield nothing still counts as running.
        runs_when_worn = is_plain or bool(sizes[WORN_CAPACITY, index] > 0)
        calls = each.start_failure != 0 and running < units
        row = Row(units, needed, running, bool(each.degraded), runs_when_worn, each.beta != 0, calls, stops[index])
        found.append(shapes.setdefault(row, row))
    return found


def _heads(links: dict[int, Link], top: int, bypass: Floats) -> list[int]:
    """The rows and blocks that stand in series at the top, once the series blocks there are opened."""
    pending, seen, found = [top], {top}, []
    for node in pending:
        if node in links and links[node].is_series and not bypass[node]:
            pending += [member for member in links[node].members if member not in seen]
            seen.update(links[node].members)
        else:
            found.append(node)
    return sorted(found)


def _connected(heads: list[int], links: dict[int, Link]) -> Iterable[tuple[list[int], list[int]]]:
    """The heads in groups that share rows, each with all the nodes at and under them."""
    neighbours: dict[int, list[int]] = {head: [] for head in heads}
    pending = list(heads)
    for node in pending:
        for member in links[node].members if node in links else ():
            if member not in neighbours:
                neighbours[member] = []
                pending.append(member)
            neighbours[member].append(node)
            neighbours[node].append(member)
    is_head, seen = set(heads), set[int]()
    for head in heads:
        if head not in seen:
            group = [head]
            seen.add(head)
            for node in group:
                group += [other for other in neighbours[node] if other not in seen]
                seen.update(neighbours[node])
            yield sorted(is_head.intersection(group)), sorted(group)


def _section(heads: list[int], nodes: list[int], rows: Sequence[Row], links: dict[int, Link], sizes: Floats) -> Section:
    number = {node: index for index, node in enumerate(nodes)}
    own = [links[node] for node in nodes if node in links] + [Link(tuple(heads))]
    own = [link._replace(members=tuple(number[member] for member in link.members)) for link in own]
    table = [[*kind, top] for kind, top in zip(sizes[:, nodes].tolist(), (1.0, 1.0, 1.0, 0.0), strict=True)]
    if not any(link.is_cold for link in own):
        table[SHARE] = table[CAPACITY] = [1.0] * (len(nodes) + 1)
        table[WORN_CAPACITY] = [_ANY_PART] * (len(nodes) + 1)
        table[BYPASS] = [_ANY_PART if bypass else 0.0 for bypass in table[BYPASS]]
    return Section(tuple(rows[node] for node in nodes if node not in links), tuple(own), tuple(map(tuple, table)))
