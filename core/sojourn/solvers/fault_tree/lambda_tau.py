"""The lambda-tau method: the tree as one unit with a failure rate λ and a mean repair time τ.

AND and OR formulas over the minimal cut sets come to λτ = Σ Π λᵢτᵢ and λ = Σ Π λᵢτᵢ · Σ 1/τᵢ, which the
diagram of the cut sets adds up without listing them.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from sojourn.arrays import Flags, Floats, chunks
from sojourn.errors import AccuracyError, InputError
from sojourn.model.arithmetic import enclose
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.solvers.evaluator import Evaluation, Evaluator, jobs_of
from sojourn.solvers.fault_tree.changed import by_event
from sojourn.solvers.fault_tree.directions import BY_LAMBDA_TAU, directions
from sojourn.solvers.fault_tree.events import Events
from sojourn.solvers.fault_tree.exact import ExactEvaluator
from sojourn.solvers.fault_tree.tree import Tree
from sojourn.solvers.options import Options
from sojourn.solvers.packing import in_batches
from sojourn.watch import Watch

AGREEMENT = 0.01  # a greater gap to the exact result shows in the digits that people quote, and gets a warning
MAX_LISTED = 20_000  # cut sets, for interval arithmetic, which takes them one by one
_SERIES_BELOW = 1e-2  # of (λ + μ)t: there 1 − (1 − exp(−x))/x would cancel, and its series is good to 1e-13
_CURVE_TIMES = 20  # so many times are a curve for a chart, and are not reviewed
_ALWAYS_CHECKED = ("unavailability", "failure_frequency")  # since an availability near 1 hides any gap
_ROUGH = 1e-4  # a greater relative error shows in the four digits of the warning
_RATES_TRIED = 33  # across the range of λ, since a frequency can peak between its ends
_CHANGES = 1_000_000  # that are worked out at once
_HEADLINE = ("failure_rate", "mttr", "mttf", "mtbf", "failures", "reliability", "availability", "unavailability")


def measure_of(query: Query, rate: Floats, repair: Floats) -> Floats:
    """A measure of one repairable unit that starts up, from its failure rate and mean repair time."""
    name, time = query.measure.base.name, query.time
    with np.errstate(all="ignore"):
        timeless = {"failure_rate": rate, "mttr": repair, "mttf": 1 / rate, "mtbf": 1 / rate + np.nan_to_num(repair)}
        if name in timeless:
            return timeless[name]
        if name == "reliability":
            return -np.expm1(-rate * time) if query.measure.opposite else np.exp(-rate * time)
        mend = 1 / np.where(rate > 0, repair, 1.0)
        total = rate + mend
        x = total * time
        kept, moved = np.exp(-x), -np.expm1(-x)
        if query.measure.accumulates:
            series = x / 2 * (1 - x / 3 * (1 - x / 4 * (1 - x / 5 * (1 - x / 6))))
            kept, moved = np.where(x > 0, moved / x, 1.0), np.where(x > _SERIES_BELOW, 1 - moved / x, series)
    up, down = (mend + rate * kept) / total, rate * moved / total
    up, down = (down, up) if query.measure.opposite else (up, down)
    found = {"availability": up, "unavailability": down, "failure_frequency": rate * up}[name]
    return np.asarray(found * time if query.measure.kind.total_of else found)


def _weights_and_rates(events: Events) -> tuple[Floats, Floats]:
    """λτ and λ, as [event, batch]."""
    rates = events.modes.rate
    rates[events.scaled] *= events.shares
    return rates / events.modes.repair, rates


def _measures(queries: Sequence[Query], down: Floats, rate: Floats) -> Floats:
    """[batch, query], from the top's λτ and λ."""
    return np.column_stack([measure_of(query, rate, down / rate) for query in queries])


class LambdaTauEvaluator(Evaluator):
    why = "Every event has a failure rate and a repair time, so lambda-tau applies. It assumes that λτ is small."
    is_read_at_a_time = True

    def __init__(self, tree: Tree, options: Options) -> None:
        super().__init__(tree.space)
        self.tree, self.exact = tree, ExactEvaluator(tree, options, "", is_quick=True)
        self._known: dict[Query, tuple[float, float]] = {}  # the exact results so far, with their errors
        self.costly = self.exact.costly

    def check(self, measure: Measure) -> None:
        measure.check_suits("fault_tree")

    def headline(self) -> list[Measure]:
        return [Measure(name) for name in _HEADLINE]

    def directions(self, queries: Sequence[Query]) -> Floats:
        return directions(self.tree, self.space, queries, BY_LAMBDA_TAU)

    def undefined(self, measure: Measure) -> str:
        return f"{measure} does not exist, because the top event never occurs."

    def evaluate(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        events = self.tree.inputs(points)
        with np.errstate(all="ignore"):
            values = _measures(queries, *self.tree.cut_sets(watch).sums(*_weights_and_rates(events), watch))
        errors = np.nan_to_num(values, posinf=0.0) * events.rounding
        return Evaluation(values, errors, ("lambda-tau",) * len(queries))

    def quick_changes(self, queries: Sequence[Query]) -> Flags:
        return self.tree.packing(keeps_calendar=False).is_alone

    def changes(
        self, points: Floats, queries: Sequence[Query], targets: Floats, watch: Watch, *, is_small: bool = False
    ) -> tuple[Floats, Floats]:
        """Both sums over the cut sets are linear in each event's figures."""
        plainly, packing = super().changes, self.tree.packing(keeps_calendar=False)

        def solve(packed: Floats) -> Floats:
            with np.errstate(all="ignore"):
                given = _weights_and_rates(self.tree.inputs(packed))
                weights, rates = (each.reshape(len(each), 1 + packing.sets, -1) for each in given)
                before, own = self.tree.cut_sets(watch.held_at(0.0)).weights(weights[:, 0], rates[:, 0])
                after = np.maximum(before + packing.unpacked(by_event(own, weights, rates)), 0.0)
                return _measures(queries, *np.hstack([before, *after]))

        def work(rows: list[int], step: Watch) -> tuple[Floats, Floats]:
            return packing.changes(
                points[rows], targets[rows], solve, lambda a, b: plainly(a, queries, b, step), is_small=is_small
            )

        batches = chunks(len(points), points.shape[1] * len(queries), _CHANGES)
        return in_batches([range(len(points))[part] for part in batches], work, watch)

    def longest_repair(self) -> float:
        rates = self.tree.nominal().modes.repair
        return float(1 / rates[rates > 0].min(initial=np.inf))

    def review(self, queries: Sequence[Query], found: Evaluation, watch: Watch) -> Evaluation:
        """The errors become the distances from the exact results. A gap of more than 1% draws a warning."""
        times = sorted({query.time for query in queries})
        if len(times) >= _CURVE_TIMES:
            return found
        always = [Query(Measure(name), time) for time in (times[0], times[-1], STEADY) for name in _ALWAYS_CHECKED]
        asked = [*queries, *always]
        ours = np.concatenate([found.values[0], self.evaluate(self.space.nominal[None, :], always, watch).values[0]])
        exact, doubt = np.array(self._exactly(asked, watch)).T
        with np.errstate(invalid="ignore"):
            distances = np.nan_to_num(np.abs(ours - exact), posinf=np.inf)
            gaps = np.nan_to_num((distances - doubt) / np.where(exact > 0, exact, np.inf))
        if gaps.max() > AGREEMENT:
            # A measure that was asked for is named before one that was not.
            worst = int((gaps[: len(queries)] if gaps[: len(queries)].max() > AGREEMENT else gaps).argmax())
            self._warn_of_gap(asked[worst], ours[worst], exact[worst], is_rough=doubt[worst] > _ROUGH * exact[worst])
        errors = np.maximum((distances + doubt)[None, : len(queries)], found.errors)
        return Evaluation(found.values, errors, found.methods)

    def _exactly(self, queries: Sequence[Query], watch: Watch) -> list[tuple[float, float]]:
        """Each query's exact value and its own error. The failure rate is one over the mean time up."""
        frequency, up = Query(Measure("failure_frequency")), Query(Measure("availability"))
        wanted = [query for query in dict.fromkeys([frequency, up, *queries]) if query.measure.name != "failure_rate"]
        for job, columns in jobs_of(wanted).items():
            if own := [wanted[column] for column in columns if wanted[column] not in self._known]:
                try:
                    found = self.exact.evaluate(self.space.nominal[None, :], own, watch)
                    self._known.update(zip(own, zip(found.values[0], found.errors[0], strict=True), strict=True))
                except AccuracyError:
                    self._known.update(dict.fromkeys(own, (np.nan, np.inf)))
                    what = job if job in ("mttf", "reliability") else "results"
                    self.warn("unchecked", f"Lambda-tau's {what} could not be checked quickly. Use the exact method.")
        with np.errstate(all="ignore"):
            rate = np.divide(self._known[frequency][0], self._known[up][0])
        return [self._known.get(query, (rate, 0.0)) for query in queries]

    def _warn_of_gap(self, query: Query, ours: float, exact: float, *, is_rough: bool) -> None:
        """Only once."""
        if any(note.code == "lambda-tau-is-off" for note in self.notes):
            return
        title, about = query.measure.title, "about " if is_rough else ""
        when = " in the long run" if query.time == STEADY else f" at t = {query.time:g}"
        self.warn(
            "lambda-tau-is-off",
            f"Lambda-tau differs from the exact result by {about}{abs(ours / exact - 1):.1%}: its "
            f"{title[0].lower()}{title[1:]}{'' if query.measure.kind.timing == 'none' else when} "
            f"is {ours:.4g}, and the exact one is {about}{exact:.4g}.",
        )

    def by_intervals(self, low: Floats, high: Floats, queries: Sequence[Query], watch: Watch) -> Floats:
        if any(basic.cause for basic in self.tree.basics):
            raise InputError("Interval arithmetic does not take common causes. Use tight bounds.")
        ranges, shape = self.space.ranges(low, high), (2, len(low))
        # Each entry is [λ or τ, lower or upper end, level].
        known = {
            event.name: np.array(
                [
                    [np.broadcast_to(end, shape[1:]) for end in enclose(q or 0.0, ranges)]
                    for q in (event.failure_rate, event.repair_time)
                ]
            )
            for event in self.tree.events
        }
        gates, events = self.tree.model.below_top()
        uses = Counter(name for gate in gates for name in gate.inputs)
        with np.errstate(all="ignore"):
            if max(uses.values()) == 1 and len(events) == len(known) and all(g.type in ("and", "or") for g in gates):
                for gate in gates:
                    known[gate.name] = (_and if gate.type == "and" else _or)([known[name] for name in gate.inputs])
                top = known[self.tree.model.top]
            else:
                sets, single = self.tree.cut_sets(watch), list(known.values())
                if sets.count() > MAX_LISTED:
                    raise InputError(
                        f"Interval arithmetic lists every cut set, and there are {sets.count():,}. Use tight bounds."
                    )
                listed = sets.heaviest(np.ones(len(single)), MAX_LISTED, np.inf, watch)
                top = _or([_and([single[event] for event in members]) for members in listed])
        if not np.isfinite(top).all():
            raise InputError("Interval arithmetic divides by zero here, since a rate can be zero. Use tight bounds.")
        rate = np.linspace(top[0, 0], top[0, 1], _RATES_TRIED)[:, None]
        values = np.array([measure_of(query, *np.broadcast_arrays(rate, top[1])) for query in queries])
        return np.array([values.min(axis=(1, 2)), values.max(axis=(1, 2))]).transpose(2, 0, 1)


def _or(inputs: list[Floats]) -> Floats:
    """An OR gate in interval arithmetic, on arrays [λ or τ, lower or upper end, level]."""
    if len(inputs) == 1:
        return inputs[0]
    rates, repairs = np.array(inputs).swapaxes(0, 1)
    return np.array([rates.sum(axis=0), (rates * repairs).sum(axis=0) / rates.sum(axis=0)[::-1]])


def _and(inputs: list[Floats]) -> Floats:
    """The same for an AND gate."""
    rates, repairs = np.array(inputs).swapaxes(0, 1)
    others = repairs.prod(axis=0) * (1 / repairs).sum(axis=0)
    return np.array([rates.prod(axis=0) * others, repairs.prod(axis=0) / others[::-1]])
