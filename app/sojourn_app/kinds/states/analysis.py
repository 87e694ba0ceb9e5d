"""What is solved for a state diagram, beyond the shared stages."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from sojourn import AccuracyError
from sojourn.errors import WarningText
from sojourn.model.states import StateModel
from sojourn.solvers.compiler import kernel
from sojourn.watch import Watch
from sojourn_app.analysis import Analysis, KindAnalysis, Queries, Run, check_by_simulation


@dataclass(frozen=True)
class StateResults:
    probabilities: Sequence[float] = ()  # of each state, and last that of never starting
    kernel: Sequence[tuple[int, int | None, float, float]] = ()  # from, to, probability and mean sojourn


def state_results(analysis: Analysis | None) -> StateResults:
    """Empty until their stage has run."""
    return analysis.own if analysis and analysis.own else StateResults()


def diagram_of(analysis: Analysis) -> StateModel:
    assert isinstance(analysis.model, StateModel)
    return analysis.model


def _solve_states(run: Run, now: Analysis, _queries: Queries, watch: Watch) -> Analysis:
    found = StateResults()
    try:
        found = replace(found, probabilities=run.evaluator.probabilities(now.moment, watch).tolist())
        found = replace(found, kernel=kernel(run.project, diagram_of(now), watch.part(1.0, 1.0)))
    except AccuracyError as error:
        run.warnings.append(WarningText.of(error))
    return replace(now, own=found)


KIND = KindAnalysis(
    after_headline=_solve_states,
    check=check_by_simulation,
    simulates_curve=lambda model: bool(model.timers),
)
