"""An equipment list's editors and picture."""

from sojourn_app.document import Document
from sojourn_app.kinds.equipment import columns
from sojourn_app.kinds.equipment.pane import PLANT, EquipmentPane
from sojourn_app.tables.pane import GridPane
from sojourn_app.workbench import KindWindow, Workbench


def _workbench(document: Document, parameters: GridPane) -> Workbench:
    equipment = EquipmentPane(document)
    return Workbench(
        panes={"subsystems": equipment, "cash_flows": GridPane(document, columns.MONEY), "parameters": parameters},
        canvas=equipment.blocks,
    )


KIND = KindWindow(workbench=_workbench, pictures=lambda lookup, _analysis: {PLANT.name: PLANT.scene(lookup)})
