"""An equipment list's editors and picture."""

import dataclasses
from collections.abc import Iterator

from msgspec.structs import replace

from sojourn_app.analysis import Analysis
from sojourn_app.canvas.view import Picture
from sojourn_app.document import Document
from sojourn_app.editing.grids import Lookup
from sojourn_app.editing.kind import editing_of
from sojourn_app.kinds.equipment import resources, settings
from sojourn_app.kinds.equipment.calendar_strip import MaintenancePane
from sojourn_app.kinds.equipment.diagram.panel import is_shaded
from sojourn_app.kinds.equipment.diagram.scene import on_paper
from sojourn_app.kinds.equipment.diagram.shading import Shading, shading_of
from sojourn_app.kinds.equipment.diagram.view import PLANT
from sojourn_app.kinds.equipment.pane import EquipmentPane
from sojourn_app.tables.pane import GridPane
from sojourn_app.workbench import KindWindow, Paper, Printed, Workbench

_MARGINS = 90  # of a printed diagram, with the wires that lead from one line to the next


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


def _fitted(lookup: Lookup, shading: Shading | None, paper: Paper) -> Picture:
    """With its lines broken for an upright page, unless it then takes more than one."""
    upright = on_paper(lookup, shading, paper.upright.width() - _MARGINS)
    size = upright.extent().size()
    if size.boundedTo(paper.upright) == size:
        return upright
    return on_paper(lookup, shading, paper.on_its_side.width() - _MARGINS)


def _printed(lookup: Lookup, analysis: Analysis, paper: Paper) -> Iterator[Printed]:
    """As it is folded in the window, and then in full if that hides anything."""
    model, shading = lookup.shown, shading_of(analysis)
    note = "Output flows from the first dot to the last, line by line. Parts above one another share a duty."
    if shading:  # its sentence on planned work would make the key wider than an upright page
        note += f" {shading.planned}." if shading.planned else ""
        shading = dataclasses.replace(shading, planned="")
    yield Printed(f"Block diagram of “{model.name}”", _fitted(lookup, shading, paper), note)
    if (unfolded := editing_of(model).without_layout(model)) != model:
        models = tuple(unfolded if each is model else each for each in lookup.project.models)
        whole = _fitted(Lookup(replace(lookup.project, models=models), lookup.model), shading, paper)
        yield Printed(f"Block diagram of “{model.name}”, with every block open", whole, is_detail=True)


KIND = KindWindow(workbench=_workbench, pictures=_pictures, printed=_printed)
