"""How an equipment list is edited."""

from msgspec.structs import replace

from sojourn.model.equipment import EquipmentModel
from sojourn.solvers.equipment.conversion import to_states
from sojourn.solvers.equipment.tree_conversion import to_tree
from sojourn_app.editing.kind import Conversion, KindEditing
from sojourn_app.kinds.equipment import columns, maintenance, resources, settings


def _all_expanded(model: EquipmentModel) -> EquipmentModel:
    return replace(model, blocks=tuple(replace(block, collapsed=False) for block in model.blocks))


KIND = KindEditing(
    title="equipment list",
    summary="One row for each subsystem. The quickest start.",
    icon="format-list-bulleted",
    manual_page="equipment.md",
    blank=EquipmentModel.blank(),
    settings=settings.SETTINGS,
    tables=(
        settings.MONEY,
        columns.SUBSYSTEMS,
        columns.BLOCK_GRID,
        maintenance.MAINTENANCE,
        resources.SPARES,
        resources.CREWS,
    ),
    conversions=(
        Conversion("Convert to state dia&gram", to_states),
        Conversion("Convert to fault t&ree", to_tree),
    ),
    without_layout=_all_expanded,
)
