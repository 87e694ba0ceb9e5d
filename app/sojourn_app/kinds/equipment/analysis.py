"""What is solved for an equipment list, beyond the shared stages."""

from functools import partial

from sojourn.model.measures import Measure
from sojourn_app.analysis import KindAnalysis, check_by_simulation


def _can_simulate(measure: Measure) -> bool:
    """A list is simulated as the state diagram that it converts to, which lacks some of its measures."""
    return "states" in measure.kind.models


KIND = KindAnalysis(check=partial(check_by_simulation, can_simulate=_can_simulate))
