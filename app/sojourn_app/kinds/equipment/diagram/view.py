"""The block diagram on screen: what it shows, and which places are selected. `editor.py` adds the edits."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QPointF, QRectF, Signal

from sojourn_app import theme
from sojourn_app.canvas.drawer import Drawer
from sojourn_app.canvas.drawing_view import DrawingView
from sojourn_app.canvas.page_bar import PageBar
from sojourn_app.canvas.symbols import rect_of
from sojourn_app.canvas.view import Picture
from sojourn_app.document import Document
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Lookup
from sojourn_app.kinds.equipment.arrangement import TOP, Arrangement, Place
from sojourn_app.kinds.equipment.diagram import layout
from sojourn_app.kinds.equipment.diagram.captions import Captions
from sojourn_app.kinds.equipment.diagram.scene import PlantScene, on_paper
from sojourn_app.kinds.equipment.parts import BLOCKS, ROWS
from sojourn_app.presentation.drawing import Shape
from sojourn_app.presentation.numbers import percent

PLANT = Drawer("plant", "equipment", [ROWS, BLOCKS], lambda _model, lookup: layout.draw(lookup, is_wide=True))

_MARGIN = 30  # in pixels, around what is scrolled into view


class PlantView(DrawingView):
    picture: PlantScene
    places_changed = Signal()

    def __init__(self, document: Document) -> None:
        self._arranged: tuple[Lookup | None, Arrangement] = (None, Arrangement((), ()))
        self._picked: Sequence[Place] = ()  # the selection has only names, and a shared one has several places
        self._is_picking = False
        super().__init__(document, PLANT, "Type a subsystem’s name in the table to begin.", PlantScene())
        self.setAccessibleName("Block diagram")
        self.page_bar = PageBar(self)

    def refresh(self) -> None:
        super().refresh()
        self.page_bar.follow()

    @property
    def plant(self) -> Arrangement:
        """Up to date even while the picture is not."""
        if (lookup := self.document.lookup) is not self._arranged[0]:
            self._arranged = (lookup, layout.arrangement_of(lookup))
        return self._arranged[1]

    def for_export(self) -> Picture:
        return on_paper(self.document.lookup, self.picture.shading)

    @property
    def places(self) -> list[Place]:
        """The selection. Of a shared part it is the place that was clicked, or else one beside the others."""
        document = self.document
        if not self.drawer.can_draw(document.lookup):
            return []
        tables = {table: document.lookup.rows(table) for table in self.drawer.tables}
        names = [rows[row].name for table, rows in tables.items() for row in sorted(document.selection.get(table, ()))]
        holders = {self.plant.places(name)[0].holder for name in names if not self.plant.is_shared(name)}
        picked, found = set(self._picked), []
        for name in names:
            places = self.plant.places(name)
            beside = next((place for place in places if place.holder in holders), places[0])
            found += [place for place in places if place in picked] or [beside]
        return found

    @property
    def current(self) -> Place | None:
        """The selected place that was picked last."""
        places = self.places
        return next((place for place in reversed(self._picked) if place in places), next(iter(places), None))

    def pick(self, places: Sequence[Place]) -> None:
        self._picked, self._is_picking = places, True
        found = [self.plant.locate(place.name) for place in places]
        self.document.select({table: frozenset(row for t, row in found if t == table) for table in self.drawer.tables})
        self._show_selection()
        self._is_picking = False

    def _show_selection(self) -> None:
        super()._show_selection()
        self.picture.chosen_places = set(self.places)
        if not self._is_picking and not self._is_stale:
            self.reveal_selection()
        self.places_changed.emit()

    def edit(self, label: str, change: Callable[[Draft], object]) -> bool:
        """Whether it was accepted. A shared part that it gives a new place is then selected there."""
        before = self.plant
        self.setFocus()
        if self.document.edit(label, change) is not None:
            return False
        names = dict.fromkeys(place.name for place in self.places if self.plant.is_shared(place.name))
        if new := [place for name in names for place in self.plant.places(name) if place not in before.places(name)]:
            self._picked = new
            self._show_selection()
        return True

    def area_of(self, place: Place) -> Shape | None:
        """Where it is drawn, or else the closed block that hides it."""
        seen: set[Place] = set()
        while place not in self.picture.targets.areas and place.holder != TOP and place not in seen:
            seen.add(place)
            place = self.plant.places(place.holder)[0]
        return self.picture.targets.areas.get(place)

    def reveal_selection(self) -> None:
        if (place := self.current) and (area := self.area_of(place)):
            self.reveal(rect_of(area))

    def reveal(self, area: QRectF) -> None:
        """Of an area that is larger than the view, its top left."""
        shown = self._shown()
        if shown.contains(self.picture.itemsBoundingRect()) or self.keeps_fit:
            return
        area.setSize(area.size().boundedTo(shown.size() / 2))
        if not shown.contains(area):
            self.ensureVisible(area, _MARGIN, _MARGIN)

    def _shown(self) -> QRectF:
        return self.mapToScene(self.viewport().rect()).boundingRect()

    def hover(self, place: QPointF) -> None:
        lines = []
        if (shape := self.picture.shape_at(place)) and shape.name in self.plant.parts:
            lines = Captions(self.plant, self.document.lookup).tip(shape.name)
            if (shading := self.picture.shading) and shape.name in shading.shares:
                lines.append(f"{percent(shading.shares[shape.name], 3)} of the lost output")
        self.setToolTip(theme.tip("\n".join(lines)))
