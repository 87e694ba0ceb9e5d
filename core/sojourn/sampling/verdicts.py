"""Whether a target is certain, possible or impossible."""

import math
from dataclasses import replace

import numpy as np

from sojourn.errors import InputError
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.model.space import ParameterSpace
from sojourn.model.targets import MAX_TIME, Target
from sojourn.result import Estimate, TargetOutcome, Verdict
from sojourn.solvers.evaluator import Evaluator
from sojourn.watch import Watch


def query_of(target: Target) -> Query:
    measure = Measure.parse(target.measure)
    return Query(measure, STEADY if target.time is None or measure.kind.timing == "none" else float(target.time))


def check_target(target: Target, evaluator: Evaluator) -> None:
    """Raises unless the model has the target's measure at its time."""
    if target.side not in ("at least", "at most") or not math.isfinite(target.value):
        raise InputError('A target has a finite value, and is "at least" or "at most" that.')
    if target.time is not None and not 0 <= target.time <= MAX_TIME:
        raise InputError(f"The time of a target lies between 0 and {MAX_TIME:g}.")
    query = query_of(target)
    evaluator.check(measure := query.measure)
    if measure.kind.unit == "probability" and not 0 <= target.value <= 1:
        raise InputError(f"A target for {measure} lies between 0 and 1, such as 0.97, not {target.value:g}.")
    if query.time == STEADY and measure.kind.timing == "t":
        raise InputError(f"A target for {measure} needs a time. It has no long-run value.", code="no-steady-value")
    if query.time == STEADY and evaluator.no_long_run and measure.name != "mttf":
        raise InputError(evaluator.no_long_run, code="no-steady-value")


def outcome_of(
    target: Target, estimate: Estimate, space: ParameterSpace, sampled: tuple[float, float] | None = None
) -> TargetOutcome:
    """`sampled` is the chance of meeting it and that chance's error, if they have been found."""
    verdict = _verdict(target, estimate, space)
    chance, error = sampled or (None, 0.0)
    has_tails = any(number.deviate is not None and number.is_fuzzy for number in space.numbers)
    is_sure = float(verdict == "certain")
    # Without tails no draw lies outside the possible range. One that does shows that the search for it fell short.
    if verdict in ("certain", "impossible") and not has_tails:
        if chance is not None and abs(chance - is_sure) > error:
            verdict = "possible"
        else:
            chance, error = is_sure, 0.0
    return TargetOutcome(estimate.measure, estimate.time, target.side, target.value, estimate, chance, error, verdict)


def with_single_years(outcome: TargetOutcome, target: Target, evaluator: Evaluator, watch: Watch) -> TargetOutcome:
    if (found := evaluator.single_years(query_of(target), target.is_met_by, watch)) is None:
        return outcome
    return replace(outcome, in_one_year=found.chance, in_one_year_error=found.error, years=found.years)


def _verdict(target: Target, estimate: Estimate, space: ParameterSpace) -> Verdict | None:
    """A simulated result must clear the target by its own interval too."""
    widest = next((cut for cut in estimate.cuts if cut.alpha == 0), None)
    if math.isnan(estimate.value) or (widest is None and space.is_fuzzy):
        return None
    low, high = (widest.lower, widest.upper) if widest else (estimate.value, estimate.value)
    margin = estimate.error if estimate.is_sampled else 0.0
    ends = np.array([min(low, estimate.value) - margin, max(high, estimate.value) + margin])
    if np.isnan([low, high]).any():
        return None
    met = target.is_met_by(ends)
    return "certain" if met.all() else "possible" if met.any() else "impossible"
