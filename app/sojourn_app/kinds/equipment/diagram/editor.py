"""Turns mouse and keyboard on the block diagram into edits."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QKeyEvent, QMouseEvent

from sojourn.model.equipment import Block
from sojourn_app.canvas.inline import InlineEditor
from sojourn_app.canvas.symbols import rect_of
from sojourn_app.canvas.view import Gesture
from sojourn_app.document import Document
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.entering import enter
from sojourn_app.kinds.equipment import duplicating, parts, structure
from sojourn_app.kinds.equipment.arrangement import TOP, Place
from sojourn_app.kinds.equipment.diagram.captions import Captions
from sojourn_app.kinds.equipment.diagram.gestures import Band, Carry, PanOrClick
from sojourn_app.kinds.equipment.diagram.layout import HEADING
from sojourn_app.kinds.equipment.diagram.targets import Drop, is_in_heading, place_of
from sojourn_app.kinds.equipment.diagram.view import PlantView

Key = Qt.Key
Modifier = Qt.KeyboardModifier

_STEPS = {Key.Key_Left: -1, Key.Key_Right: 1, Key.Key_Up: -1, Key.Key_Down: 1}
_TITLE_MIDDLE = 90
_CELL_HINTS = {
    "Units": "Units, such as 2x60% or duty/standby",
    "Needed": "How many must work",
    "Bypass": "Bypass, such as 90%",
    "Buffer time": "How long the tank lasts, such as 2 h",
}
_CELL_OF_SHAPE = {"bypass": "Bypass", "tank": "Buffer time"}
_PAGE = 0.8  # of the view's height


class PlantEditor(PlantView):
    """Each command acts on the selection, whether that was made here or in the table."""

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.inline = InlineEditor(self)
        self.inline.setStyleSheet("QLineEdit {border: 2px solid palette(link); border-radius: 3px}")
        self._held: Sequence[Place] = ()  # what was cut or copied
        self._is_cut = False
        document.changed.connect(self.inline.dismiss)
        document.replaced.connect(self._forget_held)

    def ask(
        self, label: str, text: str, hint: str, change: Callable[[Draft, str], object], *, joins: bool = False
    ) -> None:
        """Opens a field on the current place. With `joins`, its change is undone together with the last one."""
        if (place := self.current) and (area := self.area_of(place)):
            document, rect = self.document, rect_of(area)
            project = document.project if joins else None
            self.reveal(rect)
            spot = rect.center()
            if area.kind == "frame":  # a name is typed over its title, and anything else leaves the title in view
                spot = QPointF(
                    rect.left() + _TITLE_MIDDLE if text == place.name else rect.right(), rect.top() + HEADING / 2
                )
            self.inline.open(
                self.mapFromScene(spot),
                text,
                hint,
                lambda typed: document.edit(label, lambda draft: change(draft, typed), joins=project),
            )

    def rename(self, *, is_new: bool = False) -> None:
        if place := self.current:
            table, row = self.plant.locate(place.name)
            self.ask("Rename", place.name, "Name", lambda d, text: parts.rename(d, table, row, text), joins=is_new)

    def _drop(self, side: structure.Side) -> Drop:
        """Beside the current place. With none it is the end of the plant."""
        return Drop(place, side) if (place := self.current) else Drop(structure.END, "inside")

    def add(self, side: structure.Side) -> None:
        if self.edit("Add subsystem", lambda draft: structure.add(draft, *self._drop(side))):
            self.rename(is_new=True)

    def group(self, kind: structure.BlockType) -> None:
        if self.edit("Group", lambda draft: structure.group(draft, self.places, kind)):
            self.rename(is_new=True)

    def ungroup(self) -> None:
        if place := self.current:
            name = place.name if self.plant.block(place.name) or place.holder == TOP else place.holder
            self.edit("Ungroup", lambda draft: structure.ungroup(draft, name))

    def duplicate(self) -> None:
        """Several parts first become a train. Then it asks what each of the two can carry."""
        if self.edit("Duplicate", lambda draft: duplicating.add_twin(draft, self.places)) and (copy := self.current):
            now = Captions(self.plant, self.document.lookup).capacity(self.plant.parts[copy.name])
            hint = "Capacity of each, such as 60%" if now == "100%" else f"Capacity of each, now {now}"
            self.ask("Change capacity", "", hint, lambda d, text: duplicating.size_twins(d, copy, text), joins=True)

    def ask_capacity(self) -> None:
        if place := self.current:
            names = [each.name for each in self.places]
            now = Captions(self.plant, self.document.lookup).capacity(self.plant.parts[place.name])
            hint = f"Capacity, now {now}"
            self.ask("Change capacity", "", hint, lambda draft, text: structure.set_capacity(draft, names, text))

    def ask_cell(self, title: str) -> None:
        """Types into one of the current part's cells, which need not be on show in the table."""
        if (place := self.current) is None:
            return
        (table, row), lookup = self.plant.locate(place.name), self.document.lookup
        column = next((each for each in self.document.grids[table].columns if each.title == title), None)
        if column and column.write:
            part = self.plant.parts[place.name]
            text = column.text(lookup, part) if column.is_used_in(lookup, [part]) and title != "Units" else ""
            self.ask(
                f"Change {title.lower()}",
                text,
                _CELL_HINTS[title],
                lambda draft, typed: enter(draft, column, table, row, typed, text),
            )

    def use_again(self, name: str) -> None:
        """In series after the current place, or inside it if it is an open block."""
        is_open = (place := self.current) and (block := self.plant.block(place.name)) and not block.collapsed
        drop = self._drop("inside" if is_open else "after")
        self.edit("Use again", lambda draft: structure.use_again(draft, [name], *drop))

    def move_into(self, name: str) -> None:
        self.edit("Move", lambda draft: structure.move(draft, self.places, self.plant.places(name)[0], "inside"))

    def move_out(self) -> None:
        self.edit("Move", lambda draft: structure.move_out(draft, self.places))

    def reorder(self, by: int) -> None:
        self.edit("Move", lambda draft: structure.shift(draft, self.places, by))

    @property
    def block(self) -> Block | None:
        """The current block, or the one that holds the current row."""
        place = self.current
        return (self.plant.block(place.name) or self.plant.block(place.holder)) if place else None

    def toggle(self) -> None:
        if block := self.block:
            names = [place.name for place in self.places if place.name in self.plant.blocks] or [block.name]
            self._collapse(names, not block.collapsed)

    def collapse_all(self, collapsed: bool) -> None:
        self.edit(_verb(collapsed), lambda draft: structure.collapse(draft, list(self.plant.blocks), collapsed))
        self.fit()

    def _collapse(self, names: Sequence[str], collapsed: bool) -> None:
        def change(draft: Draft) -> None:
            structure.collapse(draft, names, collapsed)
            parts.select(draft, names)

        self.edit(_verb(collapsed), change)

    def switch_type(self) -> None:
        if block := self.block:
            kind: structure.BlockType = "parallel" if block.type == "series" else "series"
            self.edit("Change type", lambda draft: structure.set_type(draft, block.name, kind))

    def switch_standby(self) -> None:
        if place := self.current:
            standby = "active" if self.plant.parts[place.name].standby == "cold" else "cold"
            self.edit("Change standby", lambda draft: parts.put(draft, place.name, standby=standby))

    def delete(self) -> None:
        if places := self.places:
            self.edit("Delete", lambda draft: structure.delete(draft, places))

    def select_all(self) -> None:
        self.pick([Place(name) for name in self.plant.top])

    def cut(self) -> None:
        self._hold(is_cut=True)

    def copy(self) -> None:
        self._hold(is_cut=False)

    def _hold(self, *, is_cut: bool) -> None:
        if places := self.places:
            self._held, self._is_cut = structure.outermost(self.plant, places), is_cut
            what = "it moves" if is_cut else "a copy goes"
            self.document.said.emit(f"Select a part and paste: {what} in series after that.", False)

    def _forget_held(self) -> None:
        self._held = ()

    def paste(self) -> None:
        held, drop = self._held, self._drop("after")
        if not held or not all(
            place.name in self.plant.parts and place in self.plant.places(place.name) for place in held
        ):
            self.document.said.emit("Cut or copy a part of the diagram first.", True)
        elif self._is_cut:
            if self.edit("Move", lambda draft: structure.move(draft, held, *drop)):
                self._held = ()
        else:
            self.edit("Paste", lambda draft: duplicating.paste(draft, [place.name for place in held], *drop))

    def begin(self, place: QPointF, modifiers: Modifier) -> Gesture | None:
        """The inside of a frame pans unless its block is selected, as frames may fill the view."""
        shape, chosen = self.picture.shape_at(place), self.places
        if shape is None:
            if modifiers & (Modifier.ShiftModifier | Modifier.ControlModifier):
                return Band(self, place, lambda: None)
            return PanOrClick(self, place, partial(self.pick, []))
        here = place_of(shape)
        if shape.kind in ("open", "close"):
            self._collapse([shape.name], shape.kind == "close")
            return None
        toggled = [each for each in chosen if each != here] if here in chosen else [*chosen, here]
        if modifiers & Modifier.ShiftModifier:
            return Band(self, place, partial(self.pick, self._span_to(here) or toggled))
        if modifiers & Modifier.ControlModifier:
            return Carry(self, chosen if here in chosen else [here], partial(self.pick, toggled))
        if here not in chosen:
            if shape.kind == "frame" and not is_in_heading(shape, place.y()):
                return PanOrClick(self, place, partial(self.pick, [here]))
            self.pick([here])
        return Carry(self, self.places, partial(self.pick, [here]))

    def _span_to(self, end: Place) -> list[Place]:
        """The selection with all from the current place to another of the same holder."""
        if (start := self.current) is None or start.holder != end.holder:
            return []
        members = self.plant.members(end.holder)
        first, last = members.index(start.name), members.index(end.name)
        step = 1 if first <= last else -1
        span = [Place(members[at], end.holder) for at in range(first, last + step, step)]
        return [*(place for place in self.places if place not in span), *span]

    def _diagram_of(self, name: str) -> str | None:
        """The state diagram that a row stands for."""
        return next((row.model for row in self.document.lookup.rows("subsystems") if row.name == name), None)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.cancel_gesture()
        if self.look_closer(event.position()):
            return
        shape = self.picture.shape_at(self.to_scene(event.position()))
        if shape and shape.kind not in ("open", "close") and event.button() == Qt.MouseButton.LeftButton:
            self.pick([place_of(shape)])
            if shape.kind == "capacity":
                self.ask_capacity()
            elif shape.kind in _CELL_OF_SHAPE:
                self.ask_cell(_CELL_OF_SHAPE[shape.kind])
            elif not self.document.show_inner(self._diagram_of(shape.name)):
                self.rename()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Key(event.key())
        if key in (Key.Key_F2, Key.Key_Return, Key.Key_Enter):
            self.rename()
        elif key == Key.Key_Escape:
            if not self.cancel_gesture() and (place := self.current):
                self._go_to(None if place.holder == TOP else self.plant.places(place.holder)[0])
        elif key == Key.Key_Menu or (key == Key.Key_F10 and event.modifiers() & Modifier.ShiftModifier):
            self.menu_wanted.emit(QPoint(-1, -1))
        elif key in (Key.Key_PageUp, Key.Key_PageDown):
            page = _PAGE * self.viewport().height() / self.zoom
            self.shift(QPointF(0, -page if key == Key.Key_PageUp else page))
        elif key in _STEPS:
            self._step(key, extends=bool(event.modifiers() & Modifier.ShiftModifier))
        else:
            super().keyPressEvent(event)

    def _step(self, key: Qt.Key, *, extends: bool) -> None:
        here, by, targets = self.current, _STEPS[key], self.picture.targets
        if here and extends:
            members = self.plant.members(here.holder)
            if 0 <= (at := members.index(here.name) + by) < len(members):
                self.pick(self._span_to(Place(members[at], here.holder)))
                self.reveal_selection()
            return
        area = self.area_of(here) if here else None
        drawn = place_of(area) if area else None
        is_upright = key in (Key.Key_Up, Key.Key_Down)
        if found := targets.over_or_under(drawn, by) if drawn and is_upright else targets.along(drawn, by):
            self._go_to(found)

    def _go_to(self, place: Place | None) -> None:
        self.pick([place] if place else [])
        self.reveal_selection()


def _verb(collapsed: bool) -> str:
    return "Collapse" if collapsed else "Expand"
