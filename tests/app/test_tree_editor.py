import csv
import io
import itertools

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest

import sojourn
from sojourn_app.canvas.symbols import rect_of
from sojourn_app.cli.main import main
from sojourn_app.kinds.fault_tree import drawings
from tests.app.user import LEFT
from tests.builders import CASES, case, close, tree


def spot(user, name, kind="box"):
    shape = next(s for s in user.canvas.picture.drawing.shapes if s.name == name and s.kind == kind)
    return user.canvas.mapFromScene(QPointF(shape.x, shape.y))


def inputs(user):
    return {gate.name: gate.inputs for gate in user.model.gates}


def test_a_tree_is_built_with_mouse_and_keyboard(user):
    user.click(user.window.welcome.new["fault tree"])
    for key, name in (("E", "power"), ("G", "pumps")):
        user.press(key)
        user.type(name)
    user.press("2")
    for name in ("pump A", "pump B"):
        user.press("E")
        user.type(name)
    assert inputs(user) == {"plant fails": ("power", "pumps"), "pumps": ("pump A", "pump B")}
    fields = user.window.inspector.forms["events"].fields
    for name, rate in (("power", "1e-4"), ("pump A", "1e-3"), ("pump B", "500 h")):
        user.click(user.canvas.viewport(), spot(user, name))
        user.fill(fields["Failure rate λ"], rate)
        user.fill(fields["Mean repair time τ"], "10")
    assert "Failure rate" not in user.cards()  # a new tree leads with the exact result
    user.click(user.canvas.viewport(), QPoint(3, 3))
    user.result("Method")
    user.pick(user.window.results.controls.solver, "Lambda-tau")
    assert user.cards()["Failure rate"][0] == f"{(1e-4 + 1e-3 * 2e-3 * 20) * 8760:.2f} /yr"


def test_drag_moves_ctrl_drag_reuses_and_a_cycle_is_refused(user):
    user.open(
        tree({"top": ("or", "a", "g"), "g": ("and", "b", "h"), "h": ("or", "c")}, dict.fromkeys("abc", (1e-3, 5)))
    )
    before = user.project
    user.drag(spot(user, "a"), spot(user, "h"))
    assert inputs(user) == {"top": ("g",), "g": ("b", "h"), "h": ("c", "a")}
    user.press("Ctrl+Z")
    target = spot(user, "h")
    user.drag(spot(user, "a"), target, release=False)
    QTest.mouseRelease(user.canvas.viewport(), LEFT, Qt.KeyboardModifier.ControlModifier, target)
    assert inputs(user) == {"top": ("a", "g"), "g": ("b", "h"), "h": ("c", "a")}
    user.drag(spot(user, "g"), spot(user, "h"))
    assert "cycle" in user.notice
    user.press("Del")
    assert inputs(user) == {"top": ("a",)} and [event.name for event in user.model.events] == ["a"]
    user.press("Ctrl+Z", "Ctrl+Z")
    assert user.project is before


def test_collapsing_hides_a_branch_without_solving_again(user):
    user.open(case("water-circulation"))
    user.solved()
    user.double_click(spot(user, "all feed pumps", "and"))
    assert "feed pump 1" not in {shape.name for shape in user.canvas.picture.drawing.shapes}
    assert user.window.live.phase == "done"


def test_the_water_system_opens_on_its_indicators_and_cut_sets_light_up(user):
    user.click(user.window.welcome.examples["water-circulation"])
    assert user.cards()["Reliability"][0] == "97.14%"
    chart = user.window.results.tabs.currentWidget().sheet
    assert [line.label for line in chart.lines[:3]] == ["±15%", "±25%", "±40%"]
    assert (chart.lines[0].x[0], chart.lines[0].x[-1]) == close((0.0001469003, 0.0001987708), rel=1e-6)
    user.result("Method")
    user.pick(user.window.results.controls.bounds, "Interval arithmetic")
    user.result("Uncertainty")
    user.pick(user.window.results.switch, "Table of centroids")
    assert user.result("Uncertainty").sheet.rows[1][1::3] == close([9.668175, 13.483278], rel=2e-3)
    assert user.result("Method", "Lambda-tau beside exact").sheet.headers[1:3] == ["Lambda-tau", "Exact"]
    user.cell(user.result("Cut sets").table, 2, 0)
    assert user.canvas.picture.chosen == {"HP heater 1", "HP heater 2"}
    assert user.result("Importance").sheet.bars[0].label == "deaerator"


@pytest.mark.parametrize("name", ["water-circulation", "shared-events"])
def test_the_three_drawings_have_no_overlapping_boxes(name):
    model = case(name).models[0]
    for drawing in (
        drawings.fault_tree(model, str),
        drawings.petri_net(model),
        drawings.block_diagram(model),
    ):
        boxes = [rect_of(shape) for shape in drawing.shapes if shape.kind in ("box", "circle", "bar")]
        assert boxes and not any(a.intersects(b) for a, b in itertools.combinations(boxes, 2))


def test_the_petri_net_has_one_transition_for_an_and_and_one_per_input_for_an_or():
    shapes = drawings.petri_net(case("water-circulation").models[0]).shapes
    assert [sum(shape.kind == kind for shape in shapes) for kind in ("circle", "bar")] == [14, 5 + 3]


def test_commands_export_infinity_convert_and_report(tmp_path, capsys, qapp):
    sojourn.save(tree({"top": ("and", "a", "b")}, dict.fromkeys("ab", (1e-3, 5))), tmp_path / "t.json")
    assert main(["convert", str(tmp_path / "t.json"), "--out", str(tmp_path / "t.xml")]) == 0
    assert main(["importance", str(tmp_path / "t.xml"), "--format", "csv"]) == 0
    assert next(csv.DictReader(io.StringIO(capsys.readouterr().out)))["Reduction worth"] == "inf"
    assert main(["cut-sets", str(CASES / "water-circulation.json"), "--order", "1"]) == 0
    assert capsys.readouterr().out.startswith("2 of 5 minimal cut sets")
    assert main(["report", str(tmp_path / "t.xml"), "--out", str(tmp_path), "--dpi", "48"]) == 0
    assert all(
        not QImage(str(tmp_path / f"m-{name}.png")).isNull() for name in ("fault-tree", "petri-net", "block-diagram")
    )
