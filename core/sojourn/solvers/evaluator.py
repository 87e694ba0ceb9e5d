"""What every model compiles to. Bounds and studies are written against this and know no model kind."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sojourn.arrays import Flags, Floats, Ints, chunks
from sojourn.errors import WarningText
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.model.space import ParameterSpace
from sojourn.solvers.clocks import Clocks
from sojourn.watch import Watch

# The methods of sampled results.
SIMULATION = "simulation"
SIMULATION_WITH_LIMIT = "simulation, 95% limit where nothing was seen"

NOISE = 1e-13  # the relative jitter of a small chain's results: the rounding of its elimination or squaring
# What bounds at all α levels cost, roughly. This only decides whether the window waits to be asked for them.
_SHORT_RUNS_A_SOLVE, ADJOINT_SOLVES, _SOLVES_A_PARAMETER = 3, 80, 20
_MOVED_CHUNK = 2_000_000  # parameter values in one batch of moved points


@dataclass(frozen=True)
class Evaluation:
    """A row for each point and a column for each query. NaN marks a measure that does not exist there."""

    values: Floats
    errors: Floats  # estimated, absolute
    methods: tuple[str, ...]  # one for each query

    def of(self, columns: list[int]) -> "Evaluation":
        return Evaluation(self.values[:, columns], self.errors[:, columns], tuple(self.methods[c] for c in columns))


def is_sampled(method: str) -> bool:
    """Whether a result by this method is simulated. A difference may go by two, joined by "and"."""
    return not {SIMULATION, SIMULATION_WITH_LIMIT}.isdisjoint(method.split(" and "))


class Likeness(NamedTuple):
    """What is known of a simulated model without simulating it."""

    evaluator: "Evaluator | None"  # an exact one for a simpler model, with some of the parameters
    queries: list[Query | None]  # the counterpart there of each query. None: it simply follows the gains
    gains: Floats  # [parameter]: 1 or -1 if more of it is better or worse for the plant, and NaN if that is not known
    is_price: Flags  # [parameter]: whether it changes only sums of money
    sorts: Ints  # [parameter]: those of one sort are misjudged alike, as are the rows behind one tank


def jobs_of(queries: Sequence[Query]) -> dict[str, list[int]]:
    """The columns of the queries that one solve answers together: "mttf", "reliability", "steady" or "timed"."""
    jobs: dict[str, list[int]] = {}
    for column, query in enumerate(queries):
        name = query.measure.name
        job = name if name in ("mttf", "reliability") else "steady" if query.time == STEADY else "timed"
        jobs.setdefault(job, []).append(column)
    return jobs


class Draw(NamedTuple):
    """Some histories at one point."""

    point: Floats
    first: int
    size: int


class Sampler(ABC):
    """Independent histories, of which the n-th has the same random numbers at every point."""

    cost: float  # of one history, in events
    span = (0.0, 0.0)  # in the long run: how long a history takes to forget its start, and how long it is then measured

    @abstractmethod
    def draw(self, draws: Sequence[Draw], watch: Watch) -> list[Floats]:
        """For each draw, [history, query, 2]. A result is the mean of the first number over that of the second."""

    def follow(self, span: tuple[float, float]) -> None:
        """Takes a span that many plants share, if that is long enough for this one to forget its start."""
        return

    def keep_step_with(self, other: "Sampler") -> None:
        """Makes the histories of both cover the same stretch of time, so that more of their luck is shared."""
        return


class SingleYears(NamedTuple):
    """The chance that one of a plant's first years meets a target, by luck alone."""

    chance: float
    error: float  # half the width of a 95% interval
    years: int


class Evaluator(ABC):
    why = ""  # a sentence on the choice of solver
    costly = False  # whether one solve is so slow that searches should sample sparingly
    has_adjoint = False  # whether `slopes` is exact, and costs the same for any number of parameters
    is_random = False  # whether its usual results are sampled; `is_sampled` answers for any
    # A solver whose first figures are rough hands them to this as they sharpen.
    preview: Callable[[Sequence[Query], Evaluation], None] | None = None
    is_read_at_a_time = False  # whether its headline figures belong to a mission time, if one is chosen
    no_long_run: str | None = None  # why the model has no steady values, if it has none

    def __init__(self, space: ParameterSpace) -> None:
        self.space = space
        self.notes: dict[WarningText, None] = {}  # warnings that came up while solving, each once

    def warn(self, code: str, text: str) -> None:
        self.notes[WarningText(code, text)] = None

    @abstractmethod
    def check(self, measure: Measure) -> None:
        """Raises an InputError, with the reason, if this model has no such measure."""

    @abstractmethod
    def headline(self) -> list[Measure]:
        """The measures to give when none is asked for."""

    @abstractmethod
    def evaluate(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        """The queries at each row of `points`. Probabilities may be asked for as their opposites."""

    def is_sampled(self, queries: Sequence[Query]) -> bool:
        """Whether any of these results comes from simulation."""
        return self.is_random

    def simulate_instead(self, queries: Sequence[Query]) -> bool:
        """After an exact method has failed away from the nominal values: whether these can be simulated from now on."""
        return False

    def is_costly(self, queries: Sequence[Query]) -> bool:
        return self.costly

    def noise(self, queries: Sequence[Query]) -> float:
        """The relative jitter of these results between nearby points."""
        return NOISE

    def directions(self, queries: Sequence[Query]) -> Floats:
        """[query, parameter]: 1 or -1 where the model's structure proves that a result never falls, or never rises,
        with a parameter anywhere in the ranges. 0 where it has no effect, and NaN where nothing is proven.
        """
        return np.full((len(queries), len(self.space.names)), np.nan)

    def clocks(self) -> list[Clocks]:
        """What happens at fixed times."""
        return []

    def likeness(self, queries: Sequence[Query]) -> "Likeness | None":
        """For sampled results with many parameters: a guide to the corners that are worth simulating."""
        return None

    def solves_for_bounds(self, fuzzy: int) -> float:
        """About how many nominal solves the bounds cost with so many fuzzy parameters."""
        if self.is_random:
            return 2 + fuzzy / _SHORT_RUNS_A_SOLVE
        return ADJOINT_SOLVES if self.has_adjoint else _SOLVES_A_PARAMETER * (1 + fuzzy)

    def breakdown(self) -> list[Measure]:
        """The parts that the headline measures are made of."""
        return []

    def time_scale(self) -> float | None:
        """A time within which the model's slowest timer has run its course a few times."""
        return None

    def longest_repair(self) -> float:
        """Where the method's curve settles with one average repair time, but the exact one with the longest."""
        return 0.0

    def review(self, queries: Sequence[Query], found: Evaluation, watch: Watch) -> Evaluation:
        """The nominal results as they are reported. An approximate method widens their errors here, and adds notes."""
        return found

    def by_intervals(self, low: Floats, high: Floats, queries: Sequence[Query], watch: Watch) -> Floats:
        """Bounds [box, side, query] by interval arithmetic, for a method that publishes them so."""
        raise NotImplementedError

    def in_step(self) -> "Evaluator":
        """For a sampled model: one that makes short runs of the same size on the same random numbers."""
        return self

    def sampler(self, queries: Sequence[Query], watch: Watch, near: Floats | None = None) -> Sampler | None:
        """For a sampled model that can give these results history by history, near the nominal point or another."""
        return None

    def blame(self, query: Query, subject: str | None) -> Query | None:
        """The part of a result's shortfall that is put down to one piece of equipment, or with None to them all."""
        return None

    def single_years(self, query: Query, is_met_by: Callable[[Floats], Flags], watch: Watch) -> SingleYears | None:
        """For a model that is followed year by year, and a result that one year has a value of."""
        return None

    def priced(self, measure: Measure) -> list[tuple[float | str, Measure]]:
        """A sum of money as amounts, each with the measure that it multiplies. Nothing for other measures."""
        return []

    def probabilities(self, time: float, watch: Watch) -> Floats:
        """Each drawn state's probability at the nominal parameters, then that of never starting."""
        return np.empty(0)

    def undefined(self, measure: Measure) -> str:
        """Why a measure came out as NaN."""
        return f"{measure} does not exist: in the long run the plant neither fails nor is failed."

    def quick_changes(self, queries: Sequence[Query]) -> Flags:
        """The parameters whose `changes` cost about one solve for all of them together."""
        return np.zeros(len(self.space.names), dtype=bool)

    def changes(
        self, points: Floats, queries: Sequence[Query], targets: Floats, watch: Watch, *, is_small: bool = False
    ) -> tuple[Floats, Floats]:
        """Values [point, query], and their changes [point, query, parameter] if one parameter alone is at its target.

        `targets` has the shape of `points`. If every move `is_small`, changes to first order will do.
        """
        values = self.evaluate(points, queries, watch.held_at(0.0)).values if (targets == points).all() else None
        found = np.zeros((len(points), len(queries), points.shape[1]))
        rows, columns = np.nonzero(targets != points)
        parts = list(chunks(len(rows), points.shape[1], _MOVED_CHUNK))
        for done, part in enumerate(parts):
            moved = points[rows[part]]
            moved[np.arange(len(moved)), columns[part]] = targets[rows[part], columns[part]]
            # The points go with each batch: a solver may start from the first, and batches round differently.
            both = self.evaluate(np.vstack([points, moved]), queries, watch.step(done, len(parts))).values
            values = both[: len(points)]
            with np.errstate(invalid="ignore", over="ignore"):
                found[rows[part], :, columns[part]] = both[len(points) :] - values[rows[part]]
        assert values is not None
        return values, found

    def slopes(self, points: Floats, queries: Sequence[Query], steps: Floats, watch: Watch) -> tuple[Floats, Floats]:
        """Values [point, query] and derivatives [point, query, parameter], from small `changes`.

        `steps` has the shape of `points` and says how far, and which way, each parameter may move; the
        derivative is left at 0 where the step is 0.
        """
        taken = (points + steps) - points
        values, changes = self.changes(points, queries, points + steps, watch, is_small=True)
        with np.errstate(invalid="ignore", over="ignore"):
            return values, changes / np.where(taken != 0, taken, 1.0)[:, None, :]
