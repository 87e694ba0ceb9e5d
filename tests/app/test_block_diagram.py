"""The block diagram as an editor, with mouse and keyboard."""

import itertools
import math

import pytest
from PySide6.QtCore import QPoint, QPointF, QSizeF, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox

from sojourn import Project
from sojourn.model.equipment import Block, Subsystem
from sojourn_app.canvas.symbols import rect_of
from sojourn_app.canvas.tiling import tiles
from sojourn_app.document import essence
from sojourn_app.editing.grids import Lookup
from sojourn_app.kinds.equipment.arrangement import Place
from sojourn_app.kinds.equipment.diagram.scene import on_paper
from sojourn_app.workbench import pictures
from tests.app.large_plant import large_plant
from tests.app.test_plant_structure import plant, trains, written
from tests.app.user import LEFT, NONE
from tests.builders import close

CTRL, SHIFT = Qt.KeyboardModifier.ControlModifier, Qt.KeyboardModifier.ShiftModifier
SIDES = {"": (0, 0), "left": (-0.4, 0), "right": (0.4, 0), "top": (0, -0.35), "bottom": (0, 0.35)}


class Diagram:
    """Finds parts on the screen by name, as a user's eye does."""

    def __init__(self, user, project=None):
        if project is not None:
            user.open(project if isinstance(project, Project) else project.finish())
        self.user, self.pane = user, user.window.editors.current
        self.view, self.panel = self.pane.blocks, self.pane.diagram

    @property
    def text(self):
        return written(self.user.model)

    @property
    def chosen(self):
        return [place.name for place in self.view.places]

    def shapes(self, name, *kinds):
        return [each for each in self.view.picture.drawing.shapes if each.name == name and each.kind in kinds]

    def at(self, name, side="", kinds=("area", "title"), nth=0):
        shape, (across, down) = self.shapes(name, *kinds)[nth], SIDES[side]
        return self.view.mapFromScene(QPointF(shape.x + across * shape.width, shape.y + down * shape.height))

    def click(self, name, modifier=NONE, **where):
        self.user.click(self.view.viewport(), self.at(name, **where), modifier)

    def tool(self, text):
        bar, found = next(
            (bar, each)
            for bar in (self.panel.tools, self.panel.view_tools)
            for each in bar.actions()
            if each.iconText() == text
        )
        self.user.click(bar.widgetForAction(found))

    def drag(self, start, end, modifier=NONE, release=True):
        viewport = self.view.viewport()
        QTest.mousePress(viewport, LEFT, modifier, start)
        for point in ((start + end) / 2, end):
            QTest.mouseMove(viewport, point)
        if release:
            QTest.mouseRelease(viewport, LEFT, modifier, end)

    def menu(self, name, *texts):
        QTest.mouseClick(self.view.viewport(), Qt.MouseButton.RightButton, NONE, self.at(name))
        menu = QApplication.activePopupWidget()
        for text in texts:
            entry = next(each for each in menu.actions() if each.text().startswith(text))
            self.user.click(menu, menu.actionGeometry(entry).center())
            menu = entry.menu()
        self.user.activate()


def choosing(name):
    def choose(dialog):
        dialog.findChild(QComboBox).setCurrentText(name)
        dialog.accept()

    return choose


def test_two_60_percent_trains_take_three_clicks_and_a_number(user):
    names = ["boiler", "booster", "pump", "heater"]
    diagram = Diagram(user, plant(names, stops_when_failed=False))
    before = user.project
    diagram.click("booster")
    diagram.click("heater", SHIFT)
    diagram.tool("Duplicate in parallel")
    assert "60%" in QApplication.focusWidget().placeholderText()
    user.type("60")
    assert diagram.text == "boiler - [(booster A - pump A - heater A) | (booster B - pump B - heater B)]"
    assert [diagram.shapes(name, "capacity")[0].text for name in ("train A", "train B")] == ["60%", "60%"]
    user.solved()
    unit = 0.1 / 0.11
    output = unit * (unit**6 + 0.6 * 2 * unit**3 * (1 - unit**3))
    assert next(each.value for each in user.window.live.analysis.headline if each.measure == "output") == close(output)
    user.press("Ctrl+Z")
    assert user.project == before


def test_a_third_train_resizes_all_three(user):
    diagram = Diagram(user, trains())
    diagram.click("two")
    user.press("D")
    user.type("lots")
    assert "lots" in user.notice and diagram.view.inline.isVisible()
    user.type("50%")
    assert [block.capacity for block in user.model.blocks if block.type == "series"] == [0.5] * 3


def test_a_plant_is_built_from_nothing_by_keyboard(user):
    user.click(user.window.welcome.new["equipment list"])
    diagram = Diagram(user)
    diagram.tool("Add in series")
    user.type("boiler")
    for key, name in (("S", "pump"), ("P", "spare pump"), ("S", "filter")):
        user.press(key)
        user.type(name)
    assert diagram.text == "boiler - [pump | (spare pump - filter)]"
    user.press("Alt+Left")
    assert diagram.text == "boiler - [pump | (filter - spare pump)]"
    user.press("Up")
    assert diagram.chosen == ["pump"]
    user.press("Esc", "F2")
    user.type("feed")
    user.press("Left", "Shift+Right", "T")
    user.type("unit 1")
    assert diagram.text == "(boiler - [pump | (filter - spare pump)])"
    assert {block.name for block in user.model.blocks} == {"feed", "train A", "unit 1"}
    user.press("U", "Esc", "Right", "Right", "Delete")
    assert (diagram.text, user.model.blocks) == ("boiler", ())


@pytest.mark.parametrize(
    ("carried", "target", "side", "words", "expected"),
    [
        ("out", "a", "right", 'In series, after "a"', "in - [(a - out - b) | (c - d)]"),
        ("d", "in", "left", 'In series, before "in"', "d - in - [(a - b) | (c)] - out"),
        ("out", "in", "bottom", 'In parallel with "in"', "[in | out] - [(a - b) | (c - d)]"),
        ("in", "two", "", 'Into "two"', "[(a - b) | (c - d - in)] - out"),
        ("two", "out", "top", 'In parallel with "out"', "in - [(a - b)] - [(c - d) | out]"),
    ],
)
def test_a_drag_says_where_it_will_drop_and_drops_there(user, carried, target, side, words, expected):
    diagram = Diagram(user, trains())
    end = diagram.at(target, side)
    diagram.drag(diagram.at(carried), end, release=False)
    assert diagram.view._gesture.words == words
    diagram.view.grab()
    QTest.mouseRelease(diagram.view.viewport(), LEFT, NONE, end)
    assert (diagram.text, diagram.chosen) == (expected, [carried])


def test_a_drag_that_is_cancelled_or_ends_on_itself_or_nowhere_changes_nothing(user):
    diagram = Diagram(user, trains())
    diagram.drag(diagram.at("both"), diagram.at("c"))
    diagram.drag(diagram.at("out"), QPoint(2, 2))
    diagram.drag(diagram.at("in"), diagram.at("c"), release=False)
    user.press("Esc")
    QTest.mouseRelease(diagram.view.viewport(), LEFT, NONE, diagram.at("c"))
    assert user.window.document.undo_label == ""


def test_equipment_that_is_used_again_shows_as_one_thing_and_is_edited_by_place(user):
    diagram = Diagram(user, trains())
    diagram.drag(diagram.at("a"), diagram.at("d", "right"), CTRL)
    assert diagram.text == "in - [(a - b) | (c - d - a)] - out"
    assert len(diagram.shapes("a", "shared")) == 2 and diagram.view.places == [Place("a", "two")]
    QTest.mouseMove(diagram.view.viewport(), diagram.at("a"))
    assert "One and the same in one, two" in diagram.view.toolTip()
    diagram.click("a", nth=0)
    user.press("Delete")
    assert diagram.text == "in - [(b) | (c - d - a)] - out" and not diagram.shapes("a", "shared")
    diagram.click("one")
    with user.answering(choosing("c")):
        diagram.tool("Use again")
    assert diagram.text == "in - [(b - c) | (c - d - a)] - out"


def test_the_context_menu_and_the_clipboard(user):
    diagram = Diagram(user, trains())
    diagram.menu("both", "Capacity", "Cold standby")
    assert "cold standby" in diagram.shapes("both", "note")[0].text
    diagram.menu("b", "Move out of its block")
    assert diagram.text == "in - [(a) | b | (c - d)] - out"
    diagram.click("b")
    with user.answering(choosing("two")):
        user.press("M")
    assert diagram.text == "in - [(a) | (c - d - b)] - out"
    for keys, source, target in (("Ctrl+X", "b", "in"), ("Ctrl+C", "out", "a")):
        diagram.click(source)
        user.press(keys)
        diagram.click(target)
        user.press("Ctrl+V")
    assert diagram.text == "in - b - [(a - out B) | (c - d)] - out"


def test_units_tanks_and_bypasses_are_typed_on_the_diagram_and_show_there(user):
    diagram = Diagram(user, trains())
    for name, key, text in (("out", "X", "3x50%"), ("out", "K", "2 h"), ("in", "B", "90%"), ("both", "N", "2")):
        diagram.click(name)
        user.press(key)
        user.type(text)
    assert [shape.text for shape in diagram.shapes("out", "box", "note", "tank")] == ["3 × 50%", *["50%"] * 3, "2 h"]
    assert diagram.shapes("in", "bypass")[0].text == "bypass 90%"
    assert diagram.shapes("both", "note")[0].text == "2 × 60%, 2 needed"
    QTest.mouseDClick(diagram.view.viewport(), LEFT, NONE, diagram.at("out", kinds=["tank"]))
    user.press("Backspace", "Return")
    assert user.model.subsystems[-1].buffer is None


def test_a_file_with_a_cycle_and_an_unknown_member_is_drawn_and_can_be_mended(user):
    blocks = Block("x", "series", ("a", "y", "ghost")), Block("y", "parallel", ("x", "b")), Block("z", "series", ("x",))
    user.window.document.open(plant("a b c", *blocks).finish(), None)
    user.window.files.opened.emit()
    QApplication.processEvents()
    diagram = Diagram(user)
    diagram.click("x", kinds=["closed"])
    user.press("Delete")
    assert diagram.text == "((a - [b])) - c"


def test_a_band_selects_and_a_refusal_says_why(user):
    diagram = Diagram(user, trains())
    diagram.drag(diagram.at("a", "left"), diagram.at("d", "right") + QPoint(0, 5), SHIFT)
    diagram.click("b", CTRL)
    diagram.click("in", CTRL)
    assert {"in", "c", "d"} <= set(diagram.chosen)
    diagram.tool("Make train")
    assert "same block" in user.notice and user.window.document.undo_label == ""


def test_names_are_changed_in_place_and_stay_text(user):
    diagram = Diagram(user, trains())
    QTest.mouseDClick(diagram.view.viewport(), LEFT, NONE, diagram.at("one"))
    user.type("two")
    assert "already used" in user.notice
    user.type("<b>A & B")
    assert user.model.blocks[2].members == ("<b>A & B", "two")
    QTest.mouseMove(diagram.view.viewport(), diagram.at("<b>A & B") + QPoint(1, 0))
    assert "&lt;b&gt;A &amp; B" in diagram.view.toolTip()
    QTest.mouseDClick(diagram.view.viewport(), LEFT, NONE, diagram.at("two", kinds=["capacity"]))
    user.type("0.75")
    assert user.model.blocks[1].capacity == 0.75


def test_collapsing_hides_the_members_and_keeps_the_results(user):
    diagram = Diagram(user, trains())
    before = essence(user.project, user.model)
    diagram.click("both", kinds=["close"])
    assert diagram.shapes("both", "closed") and not diagram.shapes("a", "box")
    assert essence(user.project, user.model) == before
    diagram.click("both", kinds=["open"])
    assert diagram.shapes("a", "box")


def test_the_table_and_the_diagram_share_the_selection_and_the_history(user):
    diagram = Diagram(user, plant())
    user.cell(diagram.pane.view, 1, 0)
    user.cell(diagram.pane.view, 2, 0, SHIFT)
    assert diagram.view.picture.chosen == {"b", "c"}
    diagram.tool("Make train")
    user.press("Return")
    assert diagram.text == "a - (b - c) - d"
    diagram.click("d")
    assert diagram.pane.view.currentIndex().siblingAtColumn(0).data() == "d"
    user.cell(diagram.pane.view, 0, 0)
    user.press("Ctrl+Z")
    assert user.model.is_plain_list and not diagram.shapes("train A", "frame")


def test_shading_by_loss_has_a_key_and_is_exported_as_shown(user):
    rows = [Subsystem("a", 0.01, 1), Subsystem("b", 0.03, 1), Subsystem("c", 0.0002, 1)]
    diagram = Diagram(user, plant(rows, Block("train", "series", ("a", "c"))))
    user.solved()

    def reported():
        return pictures(user.window.document.lookup, user.window.live.analysis)["plant"]

    assert reported().shading is None and not diagram.panel.key.isVisible()
    diagram.tool("Loss")
    # A series that stops when failed loses in proportion to each failure rate times its repair time.
    expected = {"a": 0.01, "b": 0.03, "c": 0.0002, "train": 0.0102}
    for picture in (diagram.view.picture, diagram.view.for_export(), reported()):
        assert picture.shading.shares == {name: close(rate / 0.0402) for name, rate in expected.items()}
    assert diagram.panel.key.isVisible() and reported().drawing.shapes[-1].kind == "key"
    image = diagram.view.viewport().grab().toImage()
    lightness = [image.pixelColor(diagram.at(name, "left", ["box"])).lightness() for name in "bac"]
    assert lightness[0] < lightness[1] < lightness[2]
    with user.answering(None, user.folder / "plant.png"):
        diagram.tool("Export diagram")
    assert (user.folder / "plant.png").stat().st_size > 1000


def test_a_large_plant_opens_whole_with_its_areas_named_and_follows_the_selection(user):
    diagram = Diagram(user, large_plant(8))
    view, room = diagram.view, diagram.view.viewport().rect()
    assert all(room.contains(diagram.at(name)) for name in ("inlet valve 1", "fans 8"))
    signs = view.signs()
    assert {sign.text for sign in signs} >= {f"area {number}" for number in range(1, 9)}
    assert not any(a.area.intersects(b.area) for a, b in itertools.combinations(signs, 2))
    QTest.mouseDClick(view.viewport(), LEFT, NONE, diagram.at("inlet valve 1"))
    assert view.zoom > 0.7 and not view.signs() and view.page_bar.isVisible()
    assert room.contains(diagram.at("inlet valve 1"))
    user.window.document.select({"subsystems": frozenset([140])})
    assert room.contains(diagram.at("inlet valve 8"))
    view.setFocus()
    user.press("S")
    user.type("strainer")
    assert room.contains(diagram.at("strainer"))
    low = diagram.at("strainer").y()
    diagram.drag(diagram.at("strainer"), QPoint(room.center().x(), 2), release=False)
    user.qtbot.waitUntil(lambda: diagram.at("strainer").y() > low + 30)
    user.press("Esc")
    QTest.mouseRelease(view.viewport(), LEFT, NONE, room.center())
    view.page_bar.setValue(view.page_bar.minimum())
    assert diagram.at("inlet valve 1").y() > 0
    user.press("Shift+C")
    assert all(view.viewport().rect().contains(diagram.at(f"area {number}")) for number in range(1, 9))


def test_a_tall_plant_is_printed_over_several_pages_with_no_part_cut_through(qapp):
    scene = on_paper(Lookup(large_plant(10), 0), None)
    pages = tiles(scene.extent(), scene.uncut(), QSizeF(2000, 1300))
    assert len(pages) > 2 and all(page.height() <= 1300 for page in pages)
    assert all(any(page.contains(rect_of(area)) for page in pages) for area in scene.targets.areas.values())


def test_the_diagram_can_take_the_whole_pane(user):
    diagram = Diagram(user, trains())
    shared = diagram.view.height()
    user.press("F11")
    assert not diagram.pane.view.isVisible() and diagram.view.height() > shared + 80
    user.press("F11")
    assert diagram.pane.view.isVisible() and math.isclose(diagram.view.height(), shared, abs_tol=2)
