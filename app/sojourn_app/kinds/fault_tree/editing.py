"""How a fault tree is edited."""

from functools import partial

from msgspec.structs import replace

from sojourn.model.fault_tree import FaultTreeModel
from sojourn_app.editing import models
from sojourn_app.editing.draft import Instead
from sojourn_app.editing.kind import FileExport, KindEditing
from sojourn_app.kinds.fault_tree import columns
from sojourn_app.kinds.fault_tree.common_causes import COMMON_CAUSES
from sojourn_app.kinds.fault_tree.event_columns import EVENTS
from sojourn_app.kinds.fault_tree.open_psa import open_psa


def _expanded(model: FaultTreeModel) -> FaultTreeModel:
    return replace(model, gates=tuple(replace(gate, collapsed=False) for gate in model.gates))


KIND = KindEditing(
    title="fault tree",
    summary="Trace a failure down to its causes.",
    icon="file-tree-outline",
    manual_page="fault-trees.md",
    blank=FaultTreeModel.blank(),
    settings=columns.SETTINGS,
    tables=(columns.GATES, EVENTS, COMMON_CAUSES),
    exports=(FileExport("Export fault &tree as Open-PSA…", "Export the fault tree", "Open-PSA", ".xml", open_psa),),
    remedies={
        "lambda-tau-is-off": Instead("Use the exact result", partial(models.set_view, method="exact")),
        "no-mission-time": Instead("Set it to 1 yr", lambda draft: columns.set_mission_time(draft, 0, "1 yr")),
    },
    without_layout=_expanded,
)
