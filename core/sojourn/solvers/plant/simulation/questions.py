"""What a run must read off its histories to answer its queries."""

import math
from collections.abc import Sequence

from sojourn.errors import InputError
from sojourn.model.measures import Measure, Query
from sojourn.solvers.plant.plant import PlantNumbers
from sojourn.solvers.plant.simulation import world
from sojourn.solvers.plant.simulation.building import Blueprint
from sojourn.solvers.plant.simulation.figures import Figure
from sojourn.solvers.plant.simulation.forms import ALWAYS, Books, Form, Rates
from sojourn.solvers.plant.simulation.scales import Scales

WINDOW = 0.02  # a frequency at a time is counted over this share of the time on either side
MAX_YEARS = 1000  # of a percentile of years
# An overhaul that starts just as a span of time ends is paid in the next span, where its outage is.
_JUST_BEFORE = 1 - 1e-13
_MONEY = ("profit", "cash", "exposure")
_PARTS = ("loss", "downtime", "cause", "level", "at_least", "F", "cash", "waiting", "queue")
# With no failure seen, these get a limit in place of the value that they would have if the plant could not fail.
_UNTOUCHED = {"unavailability": 0, "P(failed)": 0, "failure_frequency": 0, "availability": 1, "reliability": 1}
_FAILURE_BOOKS = (world.FAILED, world.FAILURES, world.NEVER_FAILED)


class Questions:
    """For the first parameter set of `numbers`."""

    def __init__(self, blueprint: Blueprint, numbers: PlantNumbers, queries: Sequence[Query]) -> None:
        self._blueprint, self._numbers, self._queries = blueprint, numbers, queries
        self.books, self.scales = Books(blueprint, (query.measure for query in queries)), Scales(blueprint, numbers)
        self._certain = self._certain_books()

    def _certain_books(self) -> set[int]:
        """Those that are right if every history gives the same: nothing that chance could change stands behind them."""
        plant, first = self._blueprint.plant, self._blueprint.books
        model, nodes = plant.model, len(plant.hierarchy.nodes)
        certain = {world.BY_CAPACITY, *(() if model.stores else [world.BY_PARTS])}
        if not self.scales.can_fail:
            certain.update(_FAILURE_BOOKS)
        if all(task.by == "calendar" for task in model.tasks):
            certain.update((world.DOWN, world.BY_PLANNED))
        for index, task in enumerate(model.tasks):
            if task.by == "calendar":
                certain.update(first[group] + nodes + index for group in ("loss", "downtime"))
                certain.add(first["event"] + len(model.subsystems) + index)
        has_enough = [size >= plant.units[plant.team == team].sum() for team, size in enumerate(plant.team_sizes)]
        if model.stops_when_failed is not True:  # a stop makes repairs wait whatever the crews
            certain.update(first["queue"] + team for team, enough in enumerate(has_enough) if enough)
            if all(has_enough):
                certain.add(world.BY_CREW)
        return certain

    def _rates(self, measure: Measure) -> Rates:
        return self.books.rates(measure, self._numbers.amounts)

    def _stake(self, form: Form, span: float) -> float:
        """A count changes by 1, a rate by up to 1, and an integral by about the length of an outage."""
        if self.scales.is_deterministic:
            return 0.0
        lasting = min(self.scales.longest_outage, span)
        stakes = (
            abs(factor) * (lasting if is_total and not self.books.is_count(book) else 1.0)
            for (time, book, is_total), factor in form.terms.items()
            if time > 0 and book not in self._certain
        )
        return max(stakes, default=0.0)

    def _mean(self, measure: Measure, form: Form, span: float) -> Figure:
        base = measure.base
        untouched = _UNTOUCHED.get(str(base), math.nan)
        return Figure(
            (form,),
            whole=1.0 if measure.kind.unit in ("probability", "output") else math.inf,
            stake=self._stake(form, span),
            untouched=1 - untouched if measure.opposite else untouched,
            group=measure.name if base.name in _PARTS else "",
        )

    def in_the_long_run(self, start: float, end: float) -> list[Figure]:
        failures, found = self.books.average({world.FAILURES: 1.0}, start, end), []
        for query in self._queries:
            if query.measure.name in ("mtbf", "mttr"):
                above = self.books.average({ALWAYS if query.measure.name == "mtbf" else world.FAILED: 1.0}, start, end)
                found.append(Figure((above, failures), stake=self._stake(failures, end - start), is_ratio=True))
            else:
                form = self.books.average(self._rates(query.measure), start, end)
                found.append(self._mean(query.measure, form, end - start))
        return found

    def drifts(self, start: float, end: float) -> list[Figure]:
        """For the output, the downtime and the failures: the average, and its first half less its second."""
        middle, found = (start + end) / 2, []
        for book in (world.LOSS, world.FAILED, world.FAILURES):
            weights = {(start, book, True): -1.0, (middle, book, True): 2.0, (end, book, True): -1.0}
            drift = Form(0.0, {key: weight / (end - middle) for key, weight in weights.items()})
            found += [Figure((self.books.average({book: 1.0}, start, end),)), Figure((drift,))]
        return found

    def until_failure(self, horizon: float) -> list[Figure]:
        """The time run for each failure, which is the mean life if every history fails before the horizon."""
        run = Form(0.0, {(horizon, world.NEVER_FAILED, True): 1.0})
        failed = Form(1.0, {(horizon, world.NEVER_FAILED, False): -1.0})
        return [Figure((run, failed), stake=1.0, is_ratio=True), Figure((failed,))]

    def over_time(self) -> list[Figure]:
        return [self._at_time(query) for query in self._queries]

    def _at_time(self, query: Query) -> Figure:
        measure, time, year = query.measure, query.time, self._blueprint.plant.year
        if measure.name in ("percentile", "year_percentile"):
            return self._percentile(query)
        start = max(time - year, 0.0) if measure.kind.is_yearly else 0.0
        if measure.name == "present_value" or (query.is_accumulated and measure.base.name in _MONEY):
            start, time = start * _JUST_BEFORE, time * _JUST_BEFORE
        if measure.name == "present_value":
            total = self.books.total(self._rates(Measure("profit")), 0.0, time)
            discounted = Form(0.0, {(time, world.PRESENT_VALUE, True): 1.0})
            return Figure((discounted if self._numbers.discount[0] else total,), stake=self._stake(total, time))
        rates = self._rates(measure)
        if not query.is_accumulated:
            form = self.books.instant(rates, time, self._window(time))
        elif measure.kind.mean_of:
            form = self.books.average(rates, start, time)
        else:
            form = self.books.total(rates, start, time)
        return self._mean(measure, form, time - start)

    def _window(self, time: float) -> tuple[float, float]:
        if time > 0:
            return time * (1 - WINDOW), time * (1 + WINDOW)
        later = [query.time for query in self._queries if query.time > 0]
        return 0.0, WINDOW * min([*later, self.scales.longest_outage or 1.0, 1 / (self.scales.event_rate or 1.0)])

    def _percentile(self, query: Query) -> Figure:
        output, year = self._rates(Measure("output")), self._blueprint.plant.year
        if query.measure.name == "year_percentile":
            years = math.floor(query.time / year * (1 + 1e-12))
            if not 1 <= years <= MAX_YEARS:
                raise InputError(f"{query.measure} needs a time from 1 to {MAX_YEARS:,} years.")
            forms = tuple(self.books.average(output, each * year, (each + 1) * year) for each in range(years))
        elif query.time > 0:
            forms = (self.books.average(output, 0.0, query.time),)
        else:
            forms = (self.books.instant(output, 0.0, (0.0, 0.0)),)
        return Figure(forms, whole=1.0, percent=float(query.measure.subject or 0))

    def is_windowed(self, query: Query) -> bool:
        """Whether a value at a time is partly an average over the window around it."""
        measure = query.measure
        return measure.kind.timing == "t or steady" and any(map(self.books.is_count, self._rates(measure)))
