"""How the window shares its space."""

import pytest
from msgspec.structs import replace
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QToolButton

import sojourn
from sojourn.model.states import Transition
from sojourn_app.window.main_window import MainWindow
from sojourn_resources import examples
from tests.app import tour
from tests.app.large_plant import large_plant

PANES = ("sidebar", "editors", "inspector", "results")


def unit():
    return sojourn.load(examples()["single-unit"])


def shown(window):
    return [name for name in PANES if getattr(window, name).isVisible()]


def button_of(parent, action):
    return next(each for each in parent.findChildren(QToolButton) if each.defaultAction() is action)


def open_unsolved(user, project):
    user.window.resize(tour.ROOM)
    user.open(project)
    user.window.live.cancel()
    QApplication.processEvents()


def test_panes_collapse_and_maximise_by_key_and_button_and_come_back_as_they_were(user):
    window = user.window
    open_unsolved(user, large_plant(1))
    sizes = [getattr(window, name).size() for name in PANES]
    user.press("Ctrl+1")
    assert shown(window) == ["editors", "inspector", "results"]
    user.click(button_of(window.results, window.panes.maximise["results"]))
    assert shown(window) == ["results"] and window.results.size() == window.workspace.size()
    user.press("F7")
    assert shown(window) == ["editors"] and window.editors.size() == window.workspace.size()
    user.press("F7")
    assert shown(window) == ["editors", "inspector", "results"]
    user.click(button_of(window.menuBar(), window.panes.show["sidebar"]))
    assert [getattr(window, name).size() for name in PANES] == sizes


def test_the_next_window_has_the_same_panes_and_a_new_model_is_never_out_of_sight(user):
    window = user.window
    user.open(unit())
    handle = window.results.parent().handle(1)
    before, middle = window.results.height(), handle.rect().center()
    QTest.mousePress(handle, Qt.MouseButton.LeftButton, pos=middle)
    QTest.mouseMove(handle, middle - QPoint(0, 80))
    QTest.mouseRelease(handle, Qt.MouseButton.LeftButton, pos=middle)
    dragged = window.results.height()
    assert dragged == before + 80
    user.press("Ctrl+3", "F8")

    later = MainWindow()
    later.show()
    later.files.open(user.folder / "given.json")
    assert shown(later) == ["results"]
    later.files.new("state diagram")
    QApplication.processEvents()
    assert shown(later) == ["sidebar", "editors", "results"] and abs(later.results.height() - dragged) <= 2
    later.close()
    later.deleteLater()


def test_empty_lists_take_no_room_and_a_problem_is_shown_whole(user):
    sidebar = user.window.sidebar
    open_unsolved(user, large_plant(1))
    assert not sidebar.problems.isVisible() and not sidebar.studies.isVisible()
    assert sidebar.models.height() < 2 * sidebar.models.sizeHintForRow(0)

    model, long_name = unit().model(), "Speisewasserpumpenantriebsturbine"
    states = (*model.states, replace(model.states[-1], name=long_name, x=400))
    transitions = (*model.transitions, Transition(model.states[0].name, long_name))
    user.open(replace(unit(), models=(replace(model, states=states, transitions=transitions),)))
    (item,), metrics = sidebar.problems.findItems("no rate", Qt.MatchFlag.MatchContains), sidebar.problems.fontMetrics()
    area = sidebar.problems.visualItemRect(item)
    needed = metrics.boundingRect(QRect(0, 0, area.width(), 0), Qt.TextFlag.TextWrapAnywhere, item.text())
    assert long_name in item.text() and area.width() <= sidebar.problems.viewport().width()
    assert area.height() >= needed.height() + metrics.height()


def test_on_a_laptop_a_plant_has_seven_lines_all_its_tabs_and_more_lines_without_its_diagram(user):
    open_unsolved(user, replace(large_plant(1), rated_output=600, output_unit="MW"))
    table, bar = user.window.editors.current.view, user.window.results.tabs.tabBar()

    def lines():
        return table.viewport().height() // table.rowHeight(0)

    assert lines() >= 7 and bar.tabRect(bar.count() - 1).right() < bar.width()
    user.press("Shift+F11")
    assert lines() >= 12 and not user.window.editors.canvas.isVisible()
    user.press("F11")
    assert not table.isVisible() and user.window.editors.canvas.isVisible()


def test_the_diagrams_scroll_bar_outlives_its_scene(user):
    open_unsolved(user, large_plant(1))
    canvas = user.window.editors.canvas
    before = canvas.page_bar.maximum()
    canvas.setScene(None)  # as when the window closes
    canvas.page_bar.follow()
    assert canvas.page_bar.maximum() == before
    canvas.setScene(canvas.picture)


def test_a_project_saved_on_a_tab_that_has_since_moved_opens_at_the_same_view(user):
    model, results = unit().model(), user.window.results
    for title, name in (("α-cuts", "alpha-cuts"), ("Membership", "membership")):
        user.open(replace(unit(), models=(replace(model, view=replace(model.view, tab=title)),)))
        user.solved()
        assert results.tabs.tabText(results.tabs.currentIndex()) == "Uncertainty"
        assert results.tabs.currentWidget().sheet.name == name
    assert results.controls.measure.isVisible() and not results.controls.bounds.isVisible()
    user.result("Method")
    assert results.controls.solver.isVisible() and results.controls.bounds.isVisible()


@pytest.fixture
def wide_font(qapp):
    usual, wide = qapp.font(), qapp.font()
    wide.setPixelSize(15)
    qapp.setFont(wide)
    yield
    qapp.setFont(usual)


def test_the_window_fits_a_laptop_with_a_wide_font(wide_font, user):
    assert user.window.minimumSizeHint().width() <= tour.ROOM.width()
