"""The measures that a model offers, and their titles."""

from sojourn import Estimate
from sojourn.model.equipment import EquipmentModel
from sojourn.model.measures import KINDS, Measure
from sojourn.model.project import Model, kind_of
from sojourn.model.states import STATUSES, StateModel
from sojourn.model.units import SYMBOLS, TimeUnit
from sojourn_app.presentation.numbers import rounded, unit_of, with_unit

_MAX_LISTED = 300


def measures_of(model: Model) -> list[Measure]:
    """Those without a subject first."""
    subjects, found = _subjects(model), []
    for name, kind in sorted(KINDS.items(), key=lambda item: item[1].has_subject):
        if kind_of(model) in kind.models and (subjects["cash"] or not Measure(name).is_money):
            found += (
                [Measure(name, each) for each in subjects.get(Measure(name).base.name, ())]
                if kind.has_subject
                else [Measure(name)]
            )
    return found


def _subjects(model: Model) -> dict[str, list[str]]:
    found = {"cash": [flow.name for flow in getattr(model, "cash_flows", ())]}
    if isinstance(model, StateModel):
        statuses = [status for status in STATUSES if any(state.status == status for state in model.states)]
        sets = [*statuses, *model.state_groups(), *(state.name for state in model.states[:_MAX_LISTED])]
        return found | {"P": list(dict.fromkeys(sets)), "F": model.transition_groups()[:_MAX_LISTED]}
    if isinstance(model, EquipmentModel):
        names = [each.name for each in model.subsystems]
        return found | {"P": ["up", "reduced"], "downtime": names, "loss": names}
    return found


def at(time: float | str | None, unit: TimeUnit) -> str:
    """To follow a title."""
    if isinstance(time, float):
        return f" at {rounded(time, 6)} {SYMBOLS[unit]}"
    return " in the long run" if time else ""


def title_of(measure: str, time: float | str | None, unit: TimeUnit) -> str:
    """With its time and its unit."""
    parsed = Measure.parse(measure)
    return with_unit(parsed.title + at(time, unit) * (parsed.kind.timing != "none"), unit_of(parsed, unit))


def ends(estimate: Estimate, factor: float = 1.0) -> tuple[float, float] | None:
    """Its widest range, if it has one."""
    return (estimate.cuts[0].lower * factor, estimate.cuts[0].upper * factor) if estimate.cuts else None
