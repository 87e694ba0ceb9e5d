"""Each measure as a sum over the kernel's books, so that one run answers every query."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import InputError
from sojourn.model.measures import Measure
from sojourn.model.money import CashFlow
from sojourn.model.plant_measures import CAUSES
from sojourn.model.states import STATUSES
from sojourn.solvers.plant.outputs import LEVEL_DIGITS
from sojourn.solvers.plant.simulation import world
from sojourn.solvers.plant.simulation.building import Blueprint
from sojourn.solvers.plant.simulation.runner import Reads
from sojourn.solvers.rewards import terms_of

ALWAYS = -1  # stands among the books for the constant rate 1
Rates = dict[int, float]  # a factor on each of some books
_HALF_A_DIGIT = 0.5 * 10.0**-LEVEL_DIGITS


@dataclass(frozen=True)
class Form:
    """One number of each history: a constant, plus factors on readings (time, book, whether it is the total)."""

    constant: float
    terms: dict[tuple[float, int, bool], float]


class Books:
    """Which books each measure reads."""

    def __init__(self, blueprint: Blueprint, measures: Iterable[Measure]) -> None:
        plant, model = blueprint.plant, blueprint.plant.model
        self._first, self._flows = blueprint.books, model.cash_flows
        rows, tasks = [row.name for row in model.subsystems], [task.name for task in model.tasks]
        nodes = [node.name for node in plant.hierarchy.nodes]
        blamed, teams = _places([*nodes, *tasks]), _places(plant.team_names)
        self._subjects = {
            "F": ("event", _places([*rows, *tasks])),
            "loss": ("loss", blamed),
            "downtime": ("downtime", blamed),
            "waiting": ("waiting", _places([store.name for store in model.stores])),
            "busy": ("busy", teams),
            "queue": ("queue", teams),
        }
        levels = {round(float(m.subject or 0), LEVEL_DIGITS) for m in measures if m.base.name in ("level", "at_least")}
        self.edges = sorted({level + side * _HALF_A_DIGIT for level in levels for side in (-1, 1)})
        if len(self.edges) > world.MAX_EDGES:
            raise InputError(f"Up to {world.MAX_EDGES // 2:,} output levels can be asked for at once.")

    def is_count(self, book: int) -> bool:
        """Such a book has a total, but no rate at an instant."""
        return book == world.FAILURES or self._first["event"] <= book < self._first["loss"]

    def rates(self, measure: Measure, amounts: Floats) -> Rates:
        """Of what the measure reads, adds up or averages, given the cash flows' amounts [1, flow]."""
        found: defaultdict[int, float] = defaultdict(float)
        for amount, basic in terms_of(measure, self._flows, amounts):
            for book, factor in self._basic(basic).items():
                found[book] += factor * float(amount[0]) * (-1 if measure.opposite else 1)
        found[ALWAYS] += measure.opposite
        return dict(found)

    def _basic(self, measure: Measure) -> Rates:
        name, subject = measure.name, measure.subject or ""
        if name in self._subjects:
            group, places = self._subjects[name]
            return {self._first[group] + places[subject]: 1.0}
        if name in ("level", "at_least"):
            lowest = bisect_right(self.edges, round(float(subject), LEVEL_DIGITS))
            bins = range(lowest, lowest + 1 if name == "level" else len(self.edges) + 1)
            return {self._first["bin"] + each: 1.0 for each in bins}
        if name == "exposure":
            return self._exposure(self._flows[int(subject)])
        if name == "cause":
            return {world.BY_FAILURE + CAUSES.index(subject): 1.0}
        if name == "P":
            return {STATUSES.index(subject): 1.0}
        return _PLAIN[name]

    def _exposure(self, flow: CashFlow) -> Rates:
        if flow.each is not None:
            return self._basic(Measure("F", flow.each))
        if flow.during is None:
            return _PLAIN["output"] if flow.per_output else {ALWAYS: 1.0}
        books = {"up": world.UP, "reduced": world.REDUCED_OUTPUT} if flow.per_output else _places(STATUSES)
        return {books[status]: 1.0 for status in flow.during if status in books}

    def average(self, rates: Rates, start: float, end: float) -> Form:
        return self.total(rates, start, end, 1 / (end - start))

    def total(self, rates: Rates, start: float, end: float, scale: float = 1.0) -> Form:
        """A count at the start belongs to the span before, unless the span begins at time 0."""
        terms = {(end, book, True): factor * scale for book, factor in rates.items() if book != ALWAYS}
        if start > 0:
            terms |= {(start, book, True): -factor * scale for book, factor in rates.items() if book != ALWAYS}
        return Form(rates.get(ALWAYS, 0.0) * (end - start) * scale, terms)

    def instant(self, rates: Rates, time: float, window: tuple[float, float]) -> Form:
        """What is counted has no rate at an instant, so it is averaged over the window."""
        counted = {book: factor for book, factor in rates.items() if self.is_count(book)}
        terms = {(time, book, False): f for book, f in rates.items() if book != ALWAYS and book not in counted}
        return Form(rates.get(ALWAYS, 0.0), terms | (self.average(counted, *window).terms if counted else {}))


_PLAIN: dict[str, Rates] = {
    "availability": {ALWAYS: 1.0, world.DOWN: -1.0, world.FAILED: -1.0},
    "unavailability": {world.DOWN: 1.0, world.FAILED: 1.0},
    "failed": {world.FAILED: 1.0},
    "failure_frequency": {world.FAILURES: 1.0},
    "output": {ALWAYS: 1.0, world.LOSS: -1.0},
    "reliability": {world.NEVER_FAILED: 1.0},
}


def _places(names: Sequence[str]) -> dict[str, int]:
    return {name: place for place, name in enumerate(names)}


class Formulary:
    """Many forms at once: the readings that they need, and their values from those."""

    def __init__(self, forms: Sequence[Form]) -> None:
        filled = [form.terms or {(0.0, world.UP, False): 0.0} for form in forms]  # reduceat needs a term in each
        keys = sorted({key for terms in filled for key in terms})
        times, books, is_total = zip(*keys, strict=True)
        self.reads = Reads(np.array(times, dtype=float), np.array(books, dtype=np.intp), np.array(is_total, dtype=bool))
        places = {key: place for place, key in enumerate(keys)}
        self._columns = np.array([places[key] for terms in filled for key in terms])
        self._factors = np.array([factor for terms in filled for factor in terms.values()])
        self._starts = np.cumsum([0, *map(len, filled[:-1])])
        self._constants = np.array([form.constant for form in forms])

    @property
    def width(self) -> int:
        """How many numbers each history takes."""
        return len(self._columns)

    def values(self, found: Floats) -> Floats:
        """[history, form] from [history, reading]."""
        return np.asarray(self._constants + np.add.reduceat(found[:, self._columns] * self._factors, self._starts, 1))
