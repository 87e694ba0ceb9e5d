"""The pictures that each kind of model has, for the window and for reports."""

from collections.abc import Callable, Sequence

from sojourn.model.equipment import EquipmentModel
from sojourn.model.fault_tree import Event, FaultTreeModel
from sojourn.model.states import StateModel
from sojourn_app import theme
from sojourn_app.canvas.scene import DiagramScene, Labels
from sojourn_app.canvas.symbols import SymbolScene
from sojourn_app.canvas.view import Picture
from sojourn_app.editing.grids import Lookup
from sojourn_app.presentation import plant_drawing, tree_drawings
from sojourn_app.presentation.drawing import Drawing
from sojourn_app.presentation.numbers import rounded


def _figures(lookup: Lookup, event: Event) -> str:
    if event.house is not None:
        return str(event.house).lower()
    parts = (
        ("λ", event.failure_rate, "/" + lookup.symbol),
        ("τ", event.repair_time, lookup.symbol),
        ("test", event.test_interval, lookup.symbol),
        ("p", event.probability, ""),
    )
    known = ((sign, lookup.nominal(quantity), unit) for sign, quantity, unit in parts)
    return (
        "\n".join(f"{sign} {rounded(value, 3)} {unit}".strip() for sign, value, unit in known if value is not None)
        or "no figures yet"
    )


def _of_tree(draw: Callable[[Lookup, FaultTreeModel], Drawing]) -> Callable[[Lookup], Drawing]:
    def drawn(lookup: Lookup) -> Drawing:
        model = lookup.project.models[lookup.model]
        return draw(lookup, model) if isinstance(model, FaultTreeModel) else Drawing()

    return drawn


def _plant(lookup: Lookup) -> Drawing:
    model = lookup.project.models[lookup.model]
    return plant_drawing.plant(model, lookup.nominal) if isinstance(model, EquipmentModel) else Drawing()


DRAWINGS: dict[str, Callable[[Lookup], Drawing]] = {
    "plant": _plant,
    "fault-tree": _of_tree(
        lambda lookup, model: tree_drawings.fault_tree(model, lambda event: _figures(lookup, event))
    ),
    "petri-net": _of_tree(lambda _, model: tree_drawings.petri_net(model)),
    "block-diagram": _of_tree(lambda _, model: tree_drawings.block_diagram(model)),
}


def drawing_scene(lookup: Lookup, name: str) -> SymbolScene:
    scene = SymbolScene()
    scene.show_drawing(DRAWINGS[name](lookup), theme.LIGHT)
    return scene


def diagram_scene(
    lookup: Lookup, labels: Labels = "names", probabilities: Sequence[float] | None = None
) -> DiagramScene:
    scene = DiagramScene()
    scene.show_model(lookup, theme.LIGHT, labels, probabilities=probabilities)
    return scene


def pictures(lookup: Lookup, probabilities: Sequence[float] = ()) -> dict[str, Picture]:
    """All of a model's pictures on white, the main one first."""
    found: dict[str, Picture] = {name: drawing_scene(lookup, name) for name in DRAWINGS}
    if isinstance(lookup.project.models[lookup.model], StateModel):
        found["diagram"] = diagram_scene(lookup)
        if probabilities:
            found["diagram-probabilities"] = diagram_scene(lookup, probabilities=probabilities)
    return {name: picture for name, picture in found.items() if not picture.is_empty}
