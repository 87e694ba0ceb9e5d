import sys

import pytest
from msgspec.structs import replace
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QApplication

import sojourn
from sojourn_app import theme
from sojourn_app.presentation.sheets import Chart, Line
from sojourn_app.reports.images import chart_image
from sojourn_app.results import live
from sojourn_app.results.chart import tick_texts
from sojourn_app.window.files import recent_files
from sojourn_app.window.launch import CrashGuard
from tests.builders import case, close, project, unit


def edit(user):
    user.cell(user.table("Parameters"), 0, 1)
    user.type("0.02")


@pytest.mark.parametrize(
    ("answer", "stays", "saved"), [("Cancel", True, 0.01), ("Don’t save", False, 0.01), ("Save", False, 0.02)]
)
def test_unsaved_work_is_asked_about(user, answer, stays, saved):
    user.open(unit())
    edit(user)
    with user.answering(answer):
        user.press("Ctrl+N")
    assert bool(user.project.parameters) == stays
    assert sojourn.load(user.folder / "given.json").parameters[0].value == saved


def test_saving_includes_what_is_still_being_typed(user):
    user.open(unit())
    user.cell(user.table("Parameters"), 1, 1)
    user.type("0.7", then=None)
    user.press("Ctrl+S")
    assert sojourn.load(user.folder / "given.json").parameters[1].value == 0.7


def test_a_bad_file_leaves_the_open_project_alone(user):
    user.open(unit())
    edit(user)
    before = user.project
    (user.folder / "cut.json").write_text('{"format": "sojourn-project", ')
    sojourn.save(unit("a", 1, {"a": {"formula": "a"}}), user.folder / "loop.json")
    for name, answer, cause in (("cut.json", "OK", "broken at line 1"), ("loop.json", "Cancel", "circular")):
        with user.answering(user.folder / name, answer):
            user.press("Ctrl+O")
        assert cause in user.messages[-1] and user.project is before


def test_recent_files_reopen_from_the_welcome_page(user):
    user.open(unit())
    user.press("Ctrl+N")
    assert recent_files() == [user.folder / "given.json"]
    user.window.menus.welcome_wanted.emit()
    user.click(user.window.welcome.recent[0])
    assert len(user.model.states) == 2


def test_a_half_built_model_lists_its_problem_and_a_click_selects_the_culprit(user):
    user.open(unit())
    user.solved()
    user.cell(user.table("Transitions"), 1, 2)
    user.press("Del")
    assert user.window.results.looks_stale and not user.window.results.export.isEnabled()
    user.press("Ctrl+S")
    user.table("States")
    problems = user.window.sidebar.problems
    assert "no rate yet" in problems.item(0).text()
    user.click(problems.viewport(), problems.visualItemRect(problems.item(0)).center())
    assert user.window.editors.current.view.block()[0] == [1]
    assert sojourn.load(user.folder / "given.json").models[0].transitions[1].rate is None


def test_long_work_waits_to_be_asked_and_can_be_cancelled(user, qtbot):
    plant = case("butter-oil")
    model = replace(plant.models[0], view=replace(plant.models[0].view, bounds="pso", runs=1000))
    user.open(replace(plant, models=(model,)))
    results = user.window.results
    assert user.cards()["Long-run availability"] == ("95.73%", "")
    assert results.button.text() == "Find ranges"
    user.click(results.button)
    qtbot.waitUntil(lambda: results.button.text() == "Cancel" and results.progress.isVisible())
    user.click(results.button)
    assert results.status.text() == "Cancelled"
    user.pick(results.controls.bounds, "Tight")
    assert user.cards()["Long-run availability"] == ("95.7%", "94.3 to 96.8%")


def test_measure_and_time_are_chosen_and_exported(user):
    user.open(unit())
    controls = user.window.results.controls
    user.pick(controls.measure, "Reliability")
    user.fill(controls.time, "2 d")
    table = user.result("Uncertainty", "α-cuts").sheet
    assert table.title == "Reliability at 48 h [%]"
    assert table.rows[0][1:3] == close([2.718281828459045 ** (-48 * rate) for rate in (0.012, 0.008)])
    assert user.result("Uncertainty", "Values behind them").sheet.rows[0] == [0, "lam", close(0.012), close(0.008)]
    assert "dP1/dt = mu·P2 − lam·P1" in user.result("Method").prose.toPlainText()
    user.result("Uncertainty", "Membership")
    menu = user.window.results.export.menu()
    menu.aboutToShow.emit()
    with user.answering(None, user.folder / "plot"):
        menu.actions()[0].trigger()
    with user.answering(None, user.folder / "numbers"):
        menu.actions()[1].trigger()
    assert round(QImage(str(user.folder / "plot.png")).dotsPerMeterX() * 0.0254) == 200
    assert (user.folder / "numbers.csv").read_text(encoding="utf-8-sig").startswith("α,Lower,Upper")


def test_names_are_never_read_as_html(user):
    user.open(project({"A<B pump": "up", "<b>x</b>": "failed"}, [("A<B pump", "<b>x</b>", 1)]))
    assert "P2: <b>x</b> (failed)" in user.result("Method").prose.toPlainText()
    assert "A&lt;B pump" in user.canvas.picture.states[0].toolTip()


def test_a_fault_in_a_solver_is_reported_and_the_window_goes_on(user, monkeypatch):
    with monkeypatch.context() as patch, user.qtbot.capture_exceptions() as caught:
        patch.setattr(live, "analyse", lambda *_, **__: 1 / 0)
        user.open(unit())
        user.solved()
    assert "ZeroDivisionError" in user.window.results.notice.text
    edit(user)
    assert user.cards()["Mean time to first failure (MTTF)"][0] == "50 h"
    assert caught[-1][0] is ZeroDivisionError  # which the crash guard shows and logs


def test_an_unexpected_error_shows_a_dialog(user, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", CrashGuard(user.window))
    user.window.welcome.new["state diagram"].clicked.connect(lambda: 1 / 0)
    with user.answering("OK"):
        user.click(user.window.welcome.new["state diagram"])
    assert "still open" in user.messages[0] and user.window.isVisible()


def test_the_dark_theme_reaches_the_canvas(user):
    user.open(unit())
    theme.apply("dark")
    QApplication.processEvents()
    assert user.canvas.picture.theme is theme.DARK


def test_an_exported_curve_is_drawn_across_its_axes(qapp):
    image = chart_image(Chart("c", "title", "x", "y", [Line([0, 1], [0, 1])]), 192)
    blue = QColor(theme.LIGHT.series[0]).rgb()
    inked = [QPointF(x, y) for x in range(0, 1440, 8) for y in range(840) if image.pixel(x, y) == blue]
    assert inked[0].x() < 200 and inked[0].y() > 640 and inked[-1].x() > 1350 and inked[-1].y() < 140


def test_ticks_near_one_and_near_zero_stay_distinct():
    assert tick_texts([0.9999998, 1.0], 1, 2e-7) == ["0.9999998", "1.0000000"]
    assert tick_texts([0, 5e-36, 1e-35], 1, 5e-36) == ["0", "5.0e-36", "1.0e-35"]
