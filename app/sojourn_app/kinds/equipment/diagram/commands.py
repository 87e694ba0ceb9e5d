"""The block diagram's commands, as a toolbar, a context menu and keys."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QInputDialog, QMenu

from sojourn_app.canvas.symbols import rect_of
from sojourn_app.kinds.equipment import structure
from sojourn_app.kinds.equipment.arrangement import TOP
from sojourn_app.kinds.equipment.diagram.editor import PlantEditor
from sojourn_app.kinds.equipment.diagram.targets import place_of
from sojourn_app.widgets import action


class Commands(QObject):
    def __init__(self, editor: PlantEditor) -> None:
        super().__init__(editor)
        self._editor, command = editor, self._command
        self.add_in_series = command(
            "Add in series", partial(editor.add, "after"), "S", "arrow-right", "Add equipment after the selected part"
        )
        self.add_in_parallel = command(
            "Add in parallel", partial(editor.add, "below"), "P", "call-split", "Add equipment beside the selected part"
        )
        self.make_train = command(
            "Make train", partial(editor.group, "series"), "T", "group", "Group the selected parts in series"
        )
        self.duplicate = command(
            "Duplicate in parallel",
            editor.duplicate,
            "D",
            "content-duplicate",
            "Add a second train like the selected parts, and say what each can carry",
        )
        self.use_again = command(
            "Use again…", self._use_again, "R", "link-variant", "Let equipment that stands elsewhere serve here too"
        )
        self.make_parallel = command("Group in parallel", partial(editor.group, "parallel"), "G")
        self.ungroup = command("Ungroup", editor.ungroup, "U")
        self.switch_type = command("Switch between series and parallel", editor.switch_type)
        self.move_into = command("Move into…", self._move_into, "M")
        self.move_out = command("Move out of its block", editor.move_out, "O")
        self.earlier = command("Move earlier", partial(editor.reorder, -1), "Alt+Left Alt+Up")
        self.later = command("Move later", partial(editor.reorder, 1), "Alt+Right Alt+Down")
        self.capacity = command("Capacity…", editor.ask_capacity, "A")
        self.units = command("Units, such as 2x60%…", partial(editor.ask_cell, "Units"), "X")
        self.needed = command("Number needed…", partial(editor.ask_cell, "Needed"), "N")
        self.bypass = command("Bypass…", partial(editor.ask_cell, "Bypass"), "B")
        self.tank = command("Tank…", partial(editor.ask_cell, "Buffer time"), "K")
        self.standby = command("Cold standby", editor.switch_standby)
        self.standby.setCheckable(True)
        self.toggle = command("Collapse or expand", editor.toggle, "C")
        self.collapse_all = command("Collapse all", partial(editor.collapse_all, True), "Shift+C")
        self.expand_all = command("Expand all", partial(editor.collapse_all, False), "Shift+E")
        self.rename = command("Rename", editor.rename, "F2")
        self.delete = command("Delete", editor.delete)
        self.menu = QMenu(editor)
        numbers = QMenu("Capacity, standby, bypass, tank", self.menu)
        numbers.addActions([self.units, self.needed, self.capacity, self.standby, self.bypass, self.tank])
        for actions in (
            [self.add_in_series, self.add_in_parallel, self.duplicate, self.use_again],
            [numbers.menuAction()],
            [self.make_train, self.make_parallel, self.ungroup, self.switch_type],
            [self.move_into, self.move_out, self.earlier, self.later],
            [self.toggle, self.collapse_all, self.expand_all],
            [self.rename, self.delete],
        ):
            self.menu.addActions(actions)
            self.menu.addSeparator()
        editor.menu_wanted.connect(self._pop_up)
        editor.places_changed.connect(self._enable)
        self._enable()

    def _command(self, text: str, run: Callable[[], object], keys: str = "", icon: str = "", tip: str = "") -> QAction:
        made = action(self, text, run, keys, icon, tip)
        made.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)  # plain keys must not fire in text fields
        made.setShortcutVisibleInContextMenu(True)
        self._editor.addAction(made)
        return made

    def _enable(self) -> None:
        """The toolbar's commands stay enabled, and say what to select."""
        editor = self._editor
        place, plant = editor.current, editor.plant
        for each in (self.make_parallel, self.earlier, self.later, self.capacity, self.rename, self.delete):
            each.setEnabled(place is not None)
        for each in (self.bypass, self.tank):
            each.setEnabled(place is not None)
        self.units.setEnabled(place is not None and place.name in plant.rows)
        for each in (self.needed, self.standby):
            each.setEnabled(place is not None and plant.type_of(place.name) != "series")
        for each in (self.ungroup, self.switch_type, self.toggle):
            each.setEnabled(editor.block is not None)
        for each in (self.collapse_all, self.expand_all):
            each.setEnabled(bool(plant.blocks))
        self.move_into.setEnabled(place is not None and bool(plant.blocks))
        self.move_out.setEnabled(place is not None and place.holder != TOP)
        self.standby.setChecked(place is not None and plant.parts[place.name].standby == "cold")

    def _pop_up(self, position: QPoint) -> None:
        editor = self._editor
        if position.x() < 0:  # from the keyboard
            area = editor.area_of(place) if (place := editor.current) else None
            position = editor.mapFromScene(rect_of(area).center()) if area else editor.viewport().rect().center()
        elif (shape := editor.picture.shape_at(editor.mapToScene(position))) is None:
            editor.pick([])
        elif place_of(shape) not in editor.places:
            editor.pick([place_of(shape)])
        self.menu.popup(editor.viewport().mapToGlobal(position))

    def _choose(self, title: str, question: str, names: list[str], then: Callable[[str], None]) -> None:
        if not names:
            self._editor.document.said.emit("There is nothing else to choose from.", True)
            return
        name, chosen = QInputDialog.getItem(self._editor, title, question, names, editable=False)
        if chosen:
            then(name)

    def _use_again(self) -> None:
        editor, place = self._editor, self._editor.current
        if place is None:
            editor.document.said.emit("First select the train, or the part after which it is to serve.", True)
            return
        plant = editor.plant
        here = place.name if place.name in plant.blocks else place.holder
        unfit = {place.name, *plant.around(here), *(plant.members(here) if here != TOP else ())}
        names = [name for name in plant.under(plant.top) if name not in unfit]
        self._choose("Use again", "Equipment that also serves here:", names, editor.use_again)

    def _move_into(self) -> None:
        editor, plant = self._editor, self._editor.plant
        places = structure.outermost(plant, editor.places)
        unfit = {*plant.under(place.name for place in places), *(place.holder for place in places)}
        names = [name for name in plant.under(plant.top) if name in plant.blocks and name not in unfit]
        self._choose("Move", "Into the block:", names, editor.move_into)
