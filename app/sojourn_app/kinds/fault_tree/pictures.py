"""The three pictures of a fault tree."""

from functools import partial

from sojourn.model.fault_tree import FaultTreeModel
from sojourn_app.canvas.drawer import Drawer
from sojourn_app.editing.grids import Lookup
from sojourn_app.kinds.fault_tree import drawings
from sojourn_app.presentation.drawing import Drawing

_TABLES = ("gates", "events")


def _tree(model: FaultTreeModel, lookup: Lookup) -> Drawing:
    return drawings.fault_tree(model, partial(drawings.figures_of, lookup))


TREE = Drawer("fault-tree", "fault_tree", _TABLES, _tree)
PETRI_NET = Drawer("petri-net", "fault_tree", _TABLES, lambda model, _: drawings.petri_net(model))
BLOCKS = Drawer("block-diagram", "fault_tree", _TABLES, lambda model, _: drawings.block_diagram(model))
