"""The best set of options for each budget, the one to choose, and how sure that choice is."""

import dataclasses
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Literal, Unpack

import msgspec
from msgspec.structs import replace

from sojourn.errors import InputError, SojournError, WarningText, quoted
from sojourn.model.measures import STEADY, Measure
from sojourn.model.project import Project
from sojourn.model.purchases import MAX_OPTIONS, Buying, Purchase
from sojourn.model.record import slots
from sojourn.model.study import Case, Study
from sojourn.result import Time
from sojourn.solvers.options import Options
from sojourn.solving import read_time
from sojourn.studies.buying import corners, gauge
from sojourn.studies.buying.catalogue import Catalogue, Order
from sojourn.studies.buying.gains import Gain, Gains
from sojourn.studies.buying.outcome import Basket, BestBuys
from sojourn.studies.buying.search import Search, every_set, front_of, members
from sojourn.studies.buying.terms import Terms
from sojourn.studies.cases import compile_cases, scenario
from sojourn.studies.execution import How, Where
from sojourn.watch import Watch

# How many sets are solved beyond each option alone. They go by the model's size, not by the clock, so that a study
# gives the same answer on every computer.
MOST_SETS, MOST_COSTLY_SETS = 1024, 96
_NUMBERS_IN_ALL_SETS = 100_000  # checking and compiling a set takes a time in proportion to its numbers
_RIVALS, _COSTLY_RIVALS = 20, 4
_ALONE_ENDS, _SETS_END = 0.1, 0.8  # shares of the progress


def buy(
    project: Project,
    options: Iterable[Purchase],
    measure: str = "availability",
    *,
    case: Case | None = None,
    time: Time = "steady",
    price: float | None = None,
    budget: float | None = None,
    years: float | None = None,
    ranges: bool = True,
    histories: int | None = None,
    executor: Where = None,
    progress: Callable[[float], None] | None = None,
) -> BestBuys:
    """The front of cost against gain, from sets that are each solved as a whole.

    A gain in availability or output is in hours a year, one in profit is money a year, and one in failure frequency is
    failures a year. With a `time`, these are averaged from the start to it. `price` is what one such hour or failure
    is worth; without it, the model's cash flows give the money. Yearly sums count for so many `years`: by default the
    project's study period, or 10. `ranges` checks the choice across the parameters' ranges.
    """
    settings = Buying(tuple(options), price, budget, years, histories)
    *_, found = _Study(project, case or Case(), settings, measure, time, executor).stages(ranges, Watch(progress))
    return found


def stages(project: Project, study: Study, **how: Unpack[How]) -> Iterator[BestBuys]:
    """The front, and then the same with its check across the ranges."""
    own = _Study(project, study.cases[0], study.buying or Buying(), study.measures[0], study.moment, how["executor"])
    return own.stages(study.ranges, Watch(how["progress"]))


def run_saved(project: Project, study: Study, **how: Unpack[How]) -> BestBuys:
    *_, found = stages(project, study, **how)
    return found


def _checked(settings: Buying) -> Buying:
    """A script's values get the checks that a file's do."""
    if len(settings.options) > MAX_OPTIONS:
        raise InputError(f"There are {len(settings.options):,} options; the limit is {MAX_OPTIONS}.", code="too-large")
    try:
        return msgspec.convert(msgspec.to_builtins(settings, enc_hook=float), Buying)
    except msgspec.ValidationError as error:
        raise InputError(f"The options or their terms are not valid: {error}.") from None


class _Study:
    def __init__(
        self, project: Project, case: Case, settings: Buying, measure: str, time: Time, executor: Where
    ) -> None:
        self._settings = settings = _checked(settings)
        self._unit = gauge.unit_of_gain(Measure.parse(measure))
        project = scenario(replace(project, studies=()), case)
        case = Case(project.model(case.model).name, method=case.method)
        self._today = compile_cases(project, [case], Options())
        self._catalogue = catalogue = Catalogue(project, case.model)
        self._names = tuple(map(catalogue.name, settings.options))
        self._warnings = list(self._today.notes)
        self._readings, price = self._what_is_read(project, Measure.parse(measure), read_time(time))

        discount = gauge.discount_slot(catalogue.model)
        self._discount_rate = (discount and catalogue.nominal(discount.quantity)) or 0.0
        self._years = settings.years or gauge.usual_years(project)
        self._terms = Terms(settings.options, price, gauge.annuity(self._years, self._discount_rate), settings.budget)
        self._orders = dict(self._understood())
        self._gains = Gains(project, case, self._orders, self._readings, settings.histories, executor)
        self._solved: dict[int, list[Gain]] = {}
        self._failed: dict[int, SojournError] = {}

    def _what_is_read(
        self, project: Project, measure: Measure, time: float
    ) -> tuple[list[gauge.Reading], float | None]:
        """The gain, and the profit if that says what it is worth. Then the price of one unit of the last of them."""
        self._today.check(measure)
        readings, price = [gauge.reading_of(project, measure, time)], self._settings.price
        query = readings[0].query
        if query.time == STEADY and query.measure.kind.timing == "t":
            raise InputError(f"{measure} needs a time, such as 100. It has no steady value.", code="no-steady-value")
        no_long_run = self._today.no_long_run if time == STEADY else None
        if no_long_run and measure.name != "mttf":
            raise InputError(no_long_run, code="no-steady-value")
        if price is not None and self._unit in ("money", "own"):
            text = "The price is not used: it is that of an hour or of a failure, and the gain is in neither."
            self._warnings.append(WarningText("no-effect", text))
            price = None
        if self._unit == "money":
            return readings, 1.0
        if price is None and gauge.has_cash_flows(self._catalogue.model) and time > 0 and not no_long_run:
            return [*readings, gauge.reading_of(project, Measure("profit"), time)], 1.0
        return readings, price

    def _understood(self) -> Iterable[tuple[int, Order]]:
        for index, purchase in enumerate(self._settings.options):
            try:
                yield index, self._catalogue.order(purchase)
            except InputError as error:
                self._leave_out(index, error)

    def _leave_out(self, index: int, error: SojournError) -> None:
        text = f"Option {index + 1}, {quoted(self._names[index])}, is left out: {error}"
        self._warnings.append(WarningText("option-left-out", text))

    def _solve(self, sets: Sequence[int], watch: Watch) -> dict[int, float]:
        for chosen, found in self._gains.of([each for each in sets if each not in self._solved], watch).items():
            if isinstance(found, SojournError):
                self._failed[chosen] = found
            else:
                self._solved[chosen] = found[0]
        return {chosen: self._solved[chosen][0].value for chosen in sets if chosen in self._solved}

    def stages(self, ranges: bool, watch: Watch) -> Iterator[BestBuys]:
        options, terms = self._settings.options, self._terms
        alone = self._solve_alone(watch.part(0.0, _ALONE_ENDS))
        priced = [index for index in alone if options[index].has_cost]
        found_by = self._solve_sets(priced, watch.part(_ALONE_ENDS, _SETS_END))
        sets = [chosen for chosen in self._solved if all(options[index].has_cost for index in members(chosen))]
        front = {chosen: self._on_front(chosen, sets) for chosen in self._front(sets)}
        choice = max(
            filter(terms.affords, front), key=lambda each: (self._merit(each).value, -terms.cost(each)), default=0
        )
        others = self._others(choice, sets)
        runner_up = next((each for each in others if self._is_tied(self._merit(choice), self._merit(each))), None)
        found = BestBuys(
            options=options,
            names=self._names,
            unit=self._unit,
            alone=tuple(terms.basket(1 << at, alone[at]) if at in alone else None for at in range(len(options))),
            front=tuple(front.values()),
            choice=front[choice] if priced else None,
            rule=terms.rule,
            runner_up=None if runner_up is None else terms.basket(runner_up, self._solved[runner_up]),
            check=None,
            sets=len(sets),
            found_by=found_by,
            histories=self._gains.histories,
            budget=terms.budget,
            years=self._years,
            discount_rate=self._discount_rate,
            warnings=tuple(dict.fromkeys([*self._warnings, *self._late_warnings(alone)])),
        )
        if ranges and self._today.space.is_fuzzy and others:
            yield found
            found = self._with_check(found, choice, self._rivals(choice, others), watch.part(_SETS_END, 1.0))
        watch(1.0)
        yield found

    def _solve_alone(self, watch: Watch) -> dict[int, list[Gain]]:
        """The gains of each option that can be solved by itself."""
        if self._orders:
            self._solve([0, *(1 << index for index in self._orders)], watch)
        for chosen in list(self._failed):
            self._leave_out(members(chosen)[0], self._failed.pop(chosen))
        return {index: self._solved[1 << index] for index in self._orders if 1 << index in self._solved}

    @property
    def _is_costly(self) -> bool:
        queries = [reading.query for reading in self._readings]
        return self._gains.histories is not None or self._today.is_costly(queries)

    def _solve_sets(self, priced: list[int], watch: Watch) -> Literal["enumeration", "search", "search cut short"]:
        numbers = sum(1 for _ in slots(self._catalogue.model))
        most = min(
            MOST_SETS, MOST_COSTLY_SETS if self._is_costly else max(_NUMBERS_IN_ALL_SETS // numbers, MOST_COSTLY_SETS)
        )
        clashes = self._catalogue.clashes(self._orders, len(self._settings.options))
        if not priced:
            return "enumeration"
        if (sets := every_set(priced, clashes, most)) is not None:
            self._solve(sets, watch)
            return "enumeration"
        start = len(self._solved)

        def solve(sets: Sequence[int]) -> dict[int, float]:
            done = (len(self._solved) - start) / most
            new = sum(chosen not in self._solved for chosen in sets) / most
            return self._solve(sets, watch.part(min(done, 1.0), min(done + new, 1.0)))

        alone = [self._solved[1 << index] for index in priced]
        gain, last = (math.fsum(abs(each[reading].value) for each in alone) for reading in (0, -1))
        score = partial(self._terms.rough_merits, (self._terms.price or 0.0) * last / (gain or 1.0))
        costs = {index: self._terms.cost(1 << index) for index in priced}
        return "search" if Search(costs, clashes, solve, score).run(most) else "search cut short"

    def _front(self, sets: Sequence[int]) -> list[int]:
        """A set that gains no more than the solver's error over a cheaper one is not on it."""
        gains = {chosen: self._solved[chosen][0] for chosen in sets}
        slack = max((2 * gain.slack for gain in gains.values()), default=0.0)
        costs = {chosen: self._terms.cost(chosen) for chosen in sets}
        return front_of(costs, {chosen: gain.value for chosen, gain in gains.items()}, slack)

    def _merit(self, chosen: int) -> Gain:
        return self._terms.merit(chosen, self._solved[chosen])

    def _is_tied(self, better: Gain, other: Gain) -> bool:
        lead = better - other
        return lead.is_sampled and abs(lead.value) <= lead.error

    def _on_front(self, chosen: int, sets: Sequence[int]) -> Basket:
        basket, gain, cost = self._terms.basket(chosen, self._solved[chosen]), self._solved[chosen][0], self._terms.cost
        if self._gains.histories is None:
            return basket
        cheaper = sorted((each for each in sets if each != chosen and cost(each) <= cost(chosen)), key=cost)
        tied = next((each for each in cheaper if self._is_tied(gain, self._solved[each][0])), None)
        return basket if tied is None else dataclasses.replace(basket, as_good=members(tied))

    def _others(self, choice: int, sets: Sequence[int]) -> list[int]:
        """Those within the budget, the best first."""
        others = (each for each in sets if each != choice and self._terms.affords(each))
        return sorted(others, key=lambda each: -self._merit(each).value)

    def _rivals(self, choice: int, others: Sequence[int]) -> list[int]:
        """Buying nothing, and the sets that would overtake the choice after the least change in their options' gains.

        A set that only adds a useless trifle is close behind, but can never overtake.
        """
        reading = -1 if self._terms.rule == "net value" else 0

        def change_needed(chosen: int) -> float:
            at_stake = sum(abs(self._solved[1 << index][reading].value) for index in members(chosen ^ choice))
            at_stake = max(at_stake, abs((self._solved[chosen][reading] - self._solved[choice][reading]).value))
            return (self._merit(choice) - self._merit(chosen)).value / at_stake if at_stake else math.inf

        nearest = sorted(others, key=change_needed)[: _COSTLY_RIVALS if self._is_costly else _RIVALS]
        return list(dict.fromkeys([*nearest, 0] if choice else nearest))

    def _with_check(self, found: BestBuys, choice: int, rivals: Sequence[int], watch: Watch) -> BestBuys:
        most = corners.MOST_COSTLY_CORNERS if self._is_costly else corners.MOST_CORNERS
        checker = corners.Corners(self._gains, self._readings, self._terms, self._today)
        try:
            return dataclasses.replace(found, check=checker.check(choice, self._solved[choice], rivals, most, watch))
        except SojournError as error:
            warning = WarningText("not-solved", f"The choice is not checked across the ranges: {error}")
            return dataclasses.replace(found, warnings=(*found.warnings, warning))

    def _late_warnings(self, alone: dict[int, list[Gain]]) -> Iterable[WarningText]:
        said = {warning.code for warning in self._warnings}
        for code, warning in self._gains.warnings.items():
            if code not in said:
                yield warning if code in self._gains.of_today else WarningText(code, f"With some options: {warning}")
        if self._failed:
            chosen, error = next(iter(self._failed.items()))
            names = " with ".join(quoted(self._names[index]) for index in members(chosen))
            text = f"{len(self._failed):,} of the sets could not be solved and are left out, such as {names}: {error}"
            yield WarningText("not-solved", text)
        if unseen := [index for index, gains in alone.items() if gains[0].is_sampled and not gains[0].samples.any()]:
            names = ", ".join(quoted(self._names[index]) for index in unseen)
            text = f"No simulated history was changed by {names}. Any gain is too rare to be seen in so few."
            yield WarningText("too-rare", text)
