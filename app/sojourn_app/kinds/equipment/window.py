"""An equipment list's editors and picture."""

from sojourn_app.analysis import Analysis
from sojourn_app.canvas.view import Picture
from sojourn_app.document import Document
from sojourn_app.editing.grids import Lookup
from sojourn_app.kinds.equipment import resources, settings
from sojourn_app.kinds.equipment.calendar_strip import MaintenancePane
from sojourn_app.kinds.equipment.diagram.panel import is_shaded
from sojourn_app.kinds.equipment.diagram.scene import on_paper
from sojourn_app.kinds.equipment.diagram.shading import shading_of
from sojourn_app.kinds.equipment.diagram.view import PLANT
from sojourn_app.kinds.equipment.pane import EquipmentPane
from sojourn_app.tables.pane import GridPane
from sojourn_app.workbench import KindWindow, Workbench


def _workbench(document: Document, parameters: GridPane) -> Workbench:
    equipment = EquipmentPane(document)
    return Workbench(
        panes={
            "subsystems": equipment,
            "tasks": MaintenancePane(document),
            "stores": GridPane(document, resources.SPARES),
            "teams": GridPane(document, resources.CREWS),
            "cash_flows": GridPane(document, settings.MONEY),
            "parameters": parameters,
        },
        canvas=equipment.blocks,
        view_actions=[equipment.diagram.shade, equipment.diagram.enlarge, equipment.diagram.fold],
        show_results=equipment.diagram.show_results,
    )


def _pictures(lookup: Lookup, analysis: Analysis | None) -> dict[str, Picture]:
    return {PLANT.name: on_paper(lookup, shading_of(analysis) if is_shaded() else None)}


KIND = KindWindow(workbench=_workbench, pictures=_pictures)
