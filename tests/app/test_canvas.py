import itertools

import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import sojourn
from sojourn_app.editing.grids import Lookup
from sojourn_app.editing.kind import laid_out
from sojourn_app.kinds.states.canvas.scene import diagram_scene
from sojourn_resources import examples
from tests.app.user import LEFT, NONE, at
from tests.builders import case, independent_units, unit


def places(user):
    return [(state.x, state.y) for state in user.model.states]


def test_moving_snaps_is_one_step_and_does_not_solve_again(user):
    user.open(unit())
    user.solved()
    before, analysis = places(user), user.window.live.analysis
    user.drag(user.state("run"), user.state("run") + at(-33, 68))
    assert places(user) == [(before[0][0] - 30, before[0][1] + 70), before[1]]
    assert user.window.live.phase == "done" and user.window.live.analysis is analysis
    user.press("Ctrl+Z")
    assert places(user) == before and not user.window.isWindowModified()


def test_escape_cancels_a_drag(user):
    user.open(unit())
    home = user.state("run")
    user.drag(home, home + at(0, 90), release=False)
    assert user.state("run") != home
    user.press("Esc")
    QTest.mouseRelease(user.canvas.viewport(), LEFT, NONE, home + at(0, 90))
    assert user.state("run") == home and not user.window.isWindowModified()


def test_rubber_band_copy_paste_and_delete(user):
    user.open(unit())
    user.drag(at(5, 5), user.canvas.viewport().rect().bottomRight() - at(5, 5))
    user.press("Ctrl+C", "Ctrl+V")
    assert [(s.name, s.initial) for s in user.model.states] == [("run", 1), ("out", 0), ("run 2", 0), ("out 2", 0)]
    assert [(t.source, t.rate) for t in user.model.transitions[2:]] == [("run 2", "lam"), ("out 2", "mu")]
    user.press("Del")
    assert (len(user.model.states), len(user.model.transitions)) == (2, 2)
    user.press("Ctrl+N", "Ctrl+V")
    assert [p.name for p in user.project.parameters] == ["lam", "mu"]
    assert user.cards()["Long-run availability"][0] == "98.04%"


def test_a_drag_from_the_rim_connects_and_undoes_with_its_rate(user):
    user.open(unit())
    rim = user.state("run") + at(0, round(user.canvas.picture.states[0].rect.bottom()))
    user.drag(rim, user.state("out"))
    user.type("2*lam")
    assert user.model.transitions[2].rate == "2*lam"
    user.press("Ctrl+Z")
    assert len(user.model.transitions) == 2


def test_refused_text_stays_in_the_field(user):
    user.open(unit())
    before = user.project
    user.double_click(user.state("out"))
    user.type("run")
    assert "already used" in user.notice and user.project is before
    assert user.canvas.inline.isVisible() and user.canvas.inline.text() == "run"
    assert user.canvas.inline.selectedText() == "run"
    user.press("End")
    user.type(" down")
    assert [(t.source, t.target) for t in user.model.transitions] == [("run", "run down"), ("run down", "run")]


def test_zoom_holds_the_point_under_the_wheel_and_fit_returns(user):
    user.open(case("butter-oil"))
    user.press("Ctrl+0")
    spot = user.state("worn")
    wheel = QWheelEvent(
        QPointF(spot),
        QPointF(),
        QPoint(),
        at(0, 360),
        Qt.MouseButton.NoButton,
        NONE,
        Qt.ScrollPhase.NoScrollPhase,
        False,
    )
    zoom = user.canvas.zoom
    QApplication.sendEvent(user.canvas.viewport(), wheel)
    assert user.canvas.zoom == pytest.approx(zoom * 1.2**3)
    assert (user.state("worn") - spot).manhattanLength() <= 3
    user.drag(spot, spot + at(60, 20), Qt.MouseButton.MiddleButton)
    assert (user.state("worn") - spot - at(60, 20)).manhattanLength() <= 4
    user.press("Ctrl+0")
    assert user.state("worn") == spot


def test_a_large_model_opens_in_the_tables(user):
    user.open(independent_units([0.1] * 8, [1.0] * 8))
    assert user.window.editors.current is user.window.editors.tables["states"]
    assert user.cards()["Downtime"][0] == f"{8760 / 11**8:.2e} h/yr".replace("e-0", "e-")


def test_probabilities_colour_the_diagram(user):
    user.open(unit())
    user.solved()
    user.window.editors.panes["diagram"].shade.trigger()
    assert [item.look.probability for item in user.canvas.picture.states] == pytest.approx([50 / 51, 1 / 51])


def overlaps(project, model=0):
    scene = diagram_scene(Lookup(laid_out(project), model))
    boxes = [item.rect.translated(item.pos()) for item in (*scene.states, *scene.labels)]
    return sum(a.intersects(b) for a, b in itertools.combinations(boxes, 2))


@pytest.mark.parametrize("name", examples())
def test_no_states_or_labels_overlap_in_the_examples(name, qapp):
    plant = sojourn.load(examples()[name])
    assert [overlaps(plant, model) for model in range(len(plant.models))] == [0] * len(plant.models)


@pytest.mark.parametrize("name", ["butter-oil", "rates-far-apart", "two-endings", "two-repairmen", "gas-turbine"])
def test_no_states_or_labels_overlap_after_automatic_layout(name, qapp):
    assert overlaps(case(name)) == 0


def test_opposite_arrows_curve_apart(qapp):
    scene = diagram_scene(Lookup(laid_out(unit()), 0))
    assert scene.arrows[0].curve.first.imag < -10 < 10 < scene.arrows[1].curve.first.imag
