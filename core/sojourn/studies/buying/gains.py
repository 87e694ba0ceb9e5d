"""The gains of sets of options. Each set is solved as a plant of its own, since options interact.

A simulated set is compared with today's plant history by history, on the same random numbers. Luck then cancels, so
that a gain far smaller than a plant's own interval can be told.
"""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import AccuracyError, SojournError, WarningText
from sojourn.model.measures import Query
from sojourn.model.project import Project
from sojourn.model.purchases import FEWEST_HISTORIES
from sojourn.model.study import Case
from sojourn.solvers.evaluator import SIMULATION, SIMULATION_WITH_LIMIT, Draw, Evaluator
from sojourn.solvers.options import Options
from sojourn.studies.buying.catalogue import Catalogue, Order
from sojourn.studies.buying.gauge import Reading
from sojourn.studies.cases import compile_cases
from sojourn.studies.execution import Where, run_tasks
from sojourn.watch import Watch

Point = Mapping[str, float]  # the parameters that are not at their nominal values
NOMINAL: tuple[Point, ...] = ({},)

_EVENTS_A_SET = 1_000_000  # a tenth of a second, so that a hundred sets take well under a minute
_MOST_HISTORIES = 1024  # unless more are asked for
_GROUPS = 32  # of histories; the spread between them gives the intervals
_RUNS = 8  # in place of those groups, for a simulator that gives only a whole run's result
_STUDENT = {_GROUPS: 2.040, _RUNS: 2.365}  # standard errors on either side of a 95% interval, for so many samples
_FEW_SEEN = 2  # widens an interval that rests on few samples, since the usual one is then too narrow
_LONGER = 2  # today's warm-up is stretched by this, so that it also suits a plant with twice the lives
_ROUNDING = 1e-12  # relative: results that differ by less are the same


@dataclass(frozen=True)
class Gain:
    """A difference between two plants: one sample if it is exact, or several independent ones."""

    samples: Floats
    slack: float = 0.0  # the solvers' own error

    @property
    def value(self) -> float:
        return float(self.samples.mean())

    @property
    def is_sampled(self) -> bool:
        return len(self.samples) > 1

    @property
    def error(self) -> float:
        """If it is sampled, half the width of a 95% interval. That is widened where few samples show anything."""
        if not (seen := np.count_nonzero(self.samples)) or not self.is_sampled:
            return self.slack
        count = len(self.samples)
        return float(_STUDENT[count] * self.samples.std(ddof=1) / np.sqrt(count) * (1 + _FEW_SEEN / seen)) + self.slack

    @property
    def is_surely_positive(self) -> bool:
        return self.value > self.error

    def __sub__(self, other: "Gain") -> "Gain":
        return Gain(self.samples - other.samples, self.slack + other.slack)

    def scaled(self, factor: float, less: float = 0.0) -> "Gain":
        return Gain(self.samples * factor - less, self.slack * abs(factor))


@dataclass(frozen=True)
class _Solved:
    values: Floats  # [point, query, sample]
    errors: Floats  # [point, query], of exact values
    warnings: tuple[WarningText, ...] = ()


@dataclass(frozen=True)
class _Job:
    """All that solving a set needs besides its orders. It goes to other processes."""

    project: Project
    case: Case
    queries: tuple[Query, ...]
    points: tuple[Point, ...] = field(default=NOMINAL, compare=False)
    histories: int | None = None  # None: exactly
    span: tuple[float, float] = (0.0, 0.0)  # that the histories of a long run share


def _compiled(job: _Job, orders: Sequence[Order], options: Options) -> Evaluator:
    return compile_cases(Catalogue(job.project, job.case.model).bought(orders), [job.case], options)


def points_in(evaluator: Evaluator, points: Sequence[Point]) -> Floats:
    space = evaluator.space
    rows = [[point.get(name, own) for name, own in zip(space.names, space.nominal, strict=True)] for point in points]
    return np.array(rows, dtype=float).reshape(len(points), -1)


def _solve(job: _Job, orders: Sequence[Order], watch: Watch) -> _Solved | SojournError | None:
    """None if it was to be exact, but must be simulated."""
    try:
        found = _exactly(job, orders, watch) if job.histories is None else _simulated(job, orders, watch)
    except SojournError as error:
        return error
    if found is not None and not np.isfinite(found.values).all():
        return AccuracyError(f"Its {job.queries[0].measure} is infinite or does not exist.", code="undefined")
    return found


def _exactly(job: _Job, orders: Sequence[Order], watch: Watch) -> _Solved | None:
    evaluator = _compiled(job, orders, Options())
    if evaluator.is_sampled(job.queries):
        return None
    found = evaluator.evaluate(points_in(evaluator, job.points), job.queries, watch)
    if {SIMULATION, SIMULATION_WITH_LIMIT} & set(found.methods):  # the exact method gave up
        return None
    return _Solved(found.values[:, :, None], found.errors, tuple(evaluator.notes))


def _simulated(job: _Job, orders: Sequence[Order], watch: Watch) -> _Solved:
    assert job.histories is not None
    evaluator = _compiled(job, orders, Options(histories=_GROUPS))
    points, no_errors = points_in(evaluator, job.points), np.zeros((len(job.points), len(job.queries)))
    if (sampler := evaluator.sampler(job.queries, watch.held_at(0.0))) is not None:
        sampler.follow(job.span)
        drawn = sampler.draw([Draw(point, 0, job.histories) for point in points], watch)
        return _Solved(np.array([_by_group(each) for each in drawn]), no_errors, tuple(evaluator.notes))
    runs, events = [], job.histories * _EVENTS_A_SET // _MOST_HISTORIES // _RUNS
    for seed in range(_RUNS):
        evaluator = _compiled(job, orders, Options(seed=seed, events=events, histories=job.histories // _RUNS))
        runs.append(evaluator.evaluate(points, job.queries, watch.step(seed, _RUNS)).values)
    warnings = tuple(note for note in evaluator.notes if note.code != "budget-spent")
    return _Solved(np.stack(runs, axis=-1), no_errors, warnings)


def _by_group(histories: Floats) -> Floats:
    """A sample [query, group] from [history, query, 2], in which a result is a ratio of two means.

    These are the jackknife's pseudo-values. For a plain mean, each is simply the mean of its group.
    """
    above, below = histories.reshape(_GROUPS, -1, *histories.shape[1:]).sum(axis=1).T
    with np.errstate(divide="ignore", invalid="ignore"):
        if (below == below[:, :1]).all():
            return np.asarray(above / below)
        all_above, all_below = above.sum(axis=1, keepdims=True), below.sum(axis=1, keepdims=True)
        without = (all_above - above) / (all_below - below)
        return np.asarray(_GROUPS * all_above / all_below - (_GROUPS - 1) * without)


@lru_cache(maxsize=4)
def _remembered(job: _Job) -> dict[frozenset[object], _Solved | SojournError | None]:
    """The sets that have been solved at the nominal values, so that typing a cost does not solve them again."""
    return {}


def forget() -> None:
    _remembered.cache_clear()


class Gains:
    """A set is a number with a bit for each of its orders."""

    def __init__(
        self,
        project: Project,
        case: Case,
        orders: Mapping[int, Order],
        readings: Sequence[Reading],
        histories: int | None,
        executor: Where,
    ) -> None:
        self._job = _Job(project, case, tuple(reading.query for reading in readings))
        self._orders, self._factors = orders, [reading.factor for reading in readings]
        self._asked_histories, self._executor = histories, executor
        self.histories: int | None = None  # for each set, once one has been simulated
        self._span = self._job.span
        self.warnings: dict[str, WarningText] = {}  # by code, as every set would repeat them
        self.of_today: set[str] = set()  # the codes of those that the plant has with no options too

    def evaluator(self, chosen: int) -> Evaluator:
        return _compiled(self._job, self._orders_of(chosen), Options())

    def _orders_of(self, chosen: int) -> list[Order]:
        return [order for index, order in self._orders.items() if chosen >> index & 1]

    def of(
        self, sets: Sequence[int], watch: Watch, points: tuple[Point, ...] = NOMINAL, share: float = 1.0
    ) -> dict[int, list[list[Gain]] | SojournError]:
        """Each set's gains by point and reading, or why it has none. `share` shortens the simulations."""
        job = dataclasses.replace(self._job, points=points)
        found: dict[int, list[list[Gain]] | SojournError] = {}
        if self._solved(self._job, [0], watch.held_at(0.0))[0] is not None:
            found = self._against_today(job, sets, watch)
        if rest := [each for each in sets if each not in found]:
            histories = _whole_groups(share * self._histories(watch.held_at(0.0)))
            step = watch.held_at(1.0) if found else watch
            found |= self._against_today(dataclasses.replace(job, histories=histories, span=self._span), rest, step)
        return found

    def _histories(self, watch: Watch) -> int:
        if self.histories is None:
            affordable: float = _MOST_HISTORIES
            today = _compiled(self._job, [], Options(histories=_GROUPS))
            if (sampler := today.sampler(self._job.queries, watch)) is not None:
                warm_up, length = sampler.span
                self._span, affordable = (_LONGER * warm_up, length), min(affordable, _EVENTS_A_SET / sampler.cost)
            self.histories = _whole_groups(self._asked_histories or affordable)
        return self.histories

    def _against_today(
        self, job: _Job, sets: Sequence[int], watch: Watch
    ) -> dict[int, list[list[Gain]] | SojournError]:
        solved = self._solved(job, [0, *sets], watch)
        if isinstance(today := solved[0], SojournError):
            raise today
        self.of_today.update(warning.code for warning in (today.warnings if today else ()))
        found: dict[int, list[list[Gain]] | SojournError] = {}
        for chosen in sets:
            own = solved[chosen]
            if isinstance(own, SojournError):
                found[chosen] = own
            elif own is not None and today is not None:
                found[chosen] = self._differences(today, own)
                for warning in own.warnings:
                    self.warnings.setdefault(warning.code, warning)
        return found

    def _differences(self, today: _Solved, own: _Solved) -> list[list[Gain]]:
        rises = own.values - today.values
        rises[np.abs(rises) <= _ROUNDING * np.abs(today.values)] = 0.0
        slacks = np.zeros_like(own.errors) if own is today else own.errors + today.errors
        return [
            [Gain(rise[column], float(slack[column])).scaled(factor) for column, factor in enumerate(self._factors)]
            for rise, slack in zip(rises, slacks, strict=True)
        ]

    def _solved(self, job: _Job, sets: Sequence[int], watch: Watch) -> dict[int, _Solved | SojournError | None]:
        known = _remembered(job) if job.points is NOMINAL else {}
        keys = {chosen: frozenset[object](order.key for order in self._orders_of(chosen)) for chosen in sets}
        new = {key: chosen for chosen, key in keys.items() if key not in known}
        tasks = [partial(_solve, job, self._orders_of(chosen)) for chosen in new.values()]
        known.update(zip(new, run_tasks(tasks, self._executor, watch), strict=True))
        watch(1.0)
        return {chosen: known[key] for chosen, key in keys.items()}


def _whole_groups(histories: float) -> int:
    return max(round(histories / _GROUPS) * _GROUPS, FEWEST_HISTORIES)
