"""A state diagram's editors, menu entries and pictures."""

from sojourn_app.analysis import Analysis
from sojourn_app.canvas.view import Picture
from sojourn_app.document import Document
from sojourn_app.editing.grids import Lookup
from sojourn_app.kinds.states import editing
from sojourn_app.kinds.states.analysis import state_results
from sojourn_app.kinds.states.canvas.pane import DiagramPane
from sojourn_app.kinds.states.canvas.scene import diagram_scene
from sojourn_app.kinds.states.printing import printed
from sojourn_app.tables.pane import GridPane
from sojourn_app.workbench import KindWindow, Workbench


def _workbench(document: Document, parameters: GridPane) -> Workbench:
    diagram = DiagramPane(document)
    tables = {grid.table: GridPane(document, grid) for grid in editing.KIND.tables}
    return Workbench(
        panes={"diagram": diagram, **tables, "parameters": parameters},
        canvas=diagram.editor,
        view_actions=[diagram.snap, diagram.shade, diagram.labels_menu.menuAction()],
        model_actions=[diagram.arrange],
        pane_after_import=lambda table: "diagram" if table == "transitions" and diagram.can_draw else table,
        show_results=lambda analysis: diagram.show_probabilities(state_results(analysis).probabilities),
    )


def _pictures(lookup: Lookup, analysis: Analysis | None) -> dict[str, Picture]:
    found: dict[str, Picture] = {"diagram": diagram_scene(lookup)}
    if probabilities := state_results(analysis).probabilities:
        found["diagram-probabilities"] = diagram_scene(lookup, probabilities=probabilities)
    return found


KIND = KindWindow(workbench=_workbench, pictures=_pictures, printed=printed)
