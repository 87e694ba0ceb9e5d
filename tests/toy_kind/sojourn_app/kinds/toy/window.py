"""A toy model's editors and picture."""

from sojourn_app.kinds.toy.editing import PARTS

from sojourn_app.canvas.drawer import Drawer
from sojourn_app.canvas.drawing_view import DrawingView
from sojourn_app.canvas.pane import DrawingPane
from sojourn_app.presentation.drawing import Drawing, Shape
from sojourn_app.tables.pane import GridPane
from sojourn_app.workbench import KindWindow, Workbench


def _boxes(model, lookup):
    return Drawing([Shape("box", 130 * row, 0, 120, 40, part.name, part.name) for row, part in enumerate(model.parts)])


_BOXES = Drawer("boxes", "toy", ["parts"], _boxes)


def _workbench(document, parameters):
    boxes = DrawingPane("Boxes", DrawingView(document, _BOXES))
    panes = {"parts": GridPane(document, PARTS), "boxes": boxes, "parameters": parameters}
    return Workbench(panes=panes, canvas=boxes.editor)


KIND = KindWindow(workbench=_workbench, pictures=lambda lookup, analysis: {"boxes": _BOXES.scene(lookup)})
