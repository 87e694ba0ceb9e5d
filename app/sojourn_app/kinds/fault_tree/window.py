"""A fault tree's editors and pictures."""

from sojourn_app.analysis import Analysis
from sojourn_app.canvas.drawing_view import DrawingView
from sojourn_app.canvas.pane import DrawingPane
from sojourn_app.canvas.view import Picture
from sojourn_app.document import Document
from sojourn_app.editing.grids import Lookup
from sojourn_app.kinds.fault_tree import columns
from sojourn_app.kinds.fault_tree.common_causes import COMMON_CAUSES
from sojourn_app.kinds.fault_tree.event_columns import EVENTS
from sojourn_app.kinds.fault_tree.pane import TreePane
from sojourn_app.kinds.fault_tree.pictures import BLOCKS, PETRI_NET, TREE
from sojourn_app.kinds.fault_tree.printing import printed
from sojourn_app.tables.pane import GridPane
from sojourn_app.workbench import KindWindow, Workbench


def _workbench(document: Document, parameters: GridPane) -> Workbench:
    tree = TreePane(document)
    blocks = DrawingView(document, BLOCKS, "A tree with NOT, XOR or other negating gates has no block diagram.")
    return Workbench(
        panes={
            "tree": tree,
            "events": GridPane(document, EVENTS),
            "gates": GridPane(document, columns.GATES),
            "common_causes": GridPane(document, COMMON_CAUSES),
            "parameters": parameters,
            "Petri net": DrawingPane("Petri net", DrawingView(document, PETRI_NET)),
            "blocks": DrawingPane("Blocks", blocks),
        },
        canvas=tree.editor,
        model_actions=[tree.voted_group],
    )


def _pictures(lookup: Lookup, _analysis: Analysis | None) -> dict[str, Picture]:
    return {drawer.name: drawer.scene(lookup) for drawer in (TREE, PETRI_NET, BLOCKS)}


KIND = KindWindow(workbench=_workbench, pictures=_pictures, printed=printed)
