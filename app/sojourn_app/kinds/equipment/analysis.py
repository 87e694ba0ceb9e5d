"""What is solved for an equipment list, beyond the shared stages. A whole plant has stages of its own."""

from collections.abc import Callable
from dataclasses import replace

from sojourn import Estimate
from sojourn.model.equipment import EquipmentModel
from sojourn_app.analysis import Analysis, KindAnalysis, Stages, check_by_simulation
from sojourn_app.kinds.equipment.results import questions
from sojourn_app.kinds.equipment.results.figures import Figures
from sojourn_app.kinds.equipment.results.stages import plant_stages


def _own_stages(model: EquipmentModel) -> Stages | None:
    return None if model.is_plain_list else plant_stages


def _with_likely(now: Analysis, add: Callable[[Estimate], Estimate]) -> Analysis:
    if not isinstance(figures := now.own, Figures):
        return now
    headline = {query: add(figures.found[query]) for query in questions.headline(figures) if query in figures.found}
    return replace(now, own=replace(figures, found={**figures.found, **headline}))


KIND = KindAnalysis(check=check_by_simulation, own_stages=_own_stages, with_likely=_with_likely)
