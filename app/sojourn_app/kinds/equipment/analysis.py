"""What is solved for an equipment list, beyond the shared stages. A whole plant has stages of its own."""

from sojourn.model.equipment import EquipmentModel
from sojourn_app.analysis import KindAnalysis, Stages, check_by_simulation
from sojourn_app.kinds.equipment.results.stages import plant_stages


def _own_stages(model: EquipmentModel) -> Stages | None:
    return None if model.is_plain_list else plant_stages


KIND = KindAnalysis(check=check_by_simulation, own_stages=_own_stages)
