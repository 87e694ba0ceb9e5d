"""The target of the measure that the user follows. A measure and its average or total share one target."""

from sojourn import Estimate, InputError, Target
from sojourn.model.measures import Measure
from sojourn.model.targets import MAX_TARGETS
from sojourn.model.units import TimeUnit
from sojourn.model.view import View
from sojourn.quantities.targets import read_target_for
from sojourn_app.editing import models
from sojourn_app.editing.draft import Draft
from sojourn_app.presentation.uncertainty import amount, target_title

_EXAMPLES = {"time": "2 yr", "rate": "2 /yr", "probability": "97%", "output": "97%"}


def _measure(text: str) -> Measure | None:
    """None for a name that a file got wrong."""
    try:
        return Measure.parse(text)
    except InputError:
        return None


def _is_followed(target: Target, view: View) -> bool:
    own, followed = _measure(target.measure), _measure(view.measure)
    return own is not None and followed is not None and own.base == followed.base


def write(view: View, time_unit: TimeUnit) -> str:
    target = next((each for each in view.targets if _is_followed(each, view)), None)
    return f"{target.side} {amount(Measure.parse(target.measure), target.value, time_unit)}" if target else ""


def example(view: View) -> str:
    measure = _measure(view.measure) or Measure("availability")
    if measure.more_is_better:
        return f"at least {_EXAMPLES.get(measure.kind.unit, '…')}"
    return f"at most {_EXAMPLES.get(measure.kind.unit, '…').replace('97%', '1%')}"


def set_target(draft: Draft, text: str, focus: Estimate | None) -> None:
    """It is for the figure on show, the `focus`, which for a plant may be an average over its study period."""
    view = draft.view
    targets = [each for each in view.targets if not _is_followed(each, view) and _measure(each.measure)]
    if text.strip():
        measure, time = Measure.parse(focus.measure if focus else view.measure), focus.time if focus else view.time
        moment = float(f"{time:.12g}") if isinstance(time, float) and measure.kind.timing != "none" else None
        if moment is None and measure.kind.timing == "t":
            raise InputError(f"{measure.title} needs a time. Type one under “At” first.")
        if len(targets) >= MAX_TARGETS:
            raise InputError(f"A model can have {MAX_TARGETS} targets. Empty another measure’s first.")
        targets.append(read_target_for(text, measure, moment, draft.time_unit))
        draft.notes.append(f"Target: {target_title(targets[-1], draft.time_unit)}.")
    models.set_view(draft, targets=tuple(targets))
