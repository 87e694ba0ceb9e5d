import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from tests.app.user import at
from tests.builders import case, close, unit

SHIFT = Qt.KeyboardModifier.ShiftModifier


def shown(view, column):
    return [view.model().index(row, column).data() for row in range(view.model().rowCount() - 1)]


def test_a_row_is_typed_in_with_the_keyboard(user):
    user.open(unit())
    view = user.table("Parameters")
    user.cell(view, 2, 0)
    user.type("λ2", then="Tab")
    user.type("2 /yr", then="Tab")
    user.type("15%")
    added = user.project.parameters[2]
    assert (added.name, added.value, added.spread) == ("λ2", close(2 / 8760), 0.15)
    assert (view.currentIndex().row(), shown(view, 3)[2]) == (3, "per year")
    user.type("λ3", then="Tab")  # Enter has led back to the names
    user.type("1")
    assert (user.project.parameters[3].name, user.project.parameters[3].value) == ("λ3", 1)
    user.cell(view, 2, 1)
    user.type("3")
    assert (view.currentIndex().row(), view.currentIndex().column()) == (3, 1)


def test_renaming_a_parameter_updates_every_model_in_one_step(user):
    user.open(case("butter-oil"))
    before = user.project
    user.cell(user.table("Parameters"), 0, 0)
    user.type("λs")
    assert [t.rate for t in user.model.transitions].count("λs") == 2
    assert user.project.models[1].subsystems[0].failure_rate == "λs"
    user.press("Ctrl+Z")
    assert user.project is before


@pytest.mark.parametrize(
    ("text", "cause"),
    [("1,234", "could mean"), ("0.01 ± 150%", "negative"), ("2*lam", "circular"), ("2*mue", 'mean "mu"')],
)
def test_bad_text_is_refused_and_kept_for_correction(user, text, cause):
    user.open(unit())
    before = user.project
    user.cell(user.table("Parameters"), 0, 1)
    user.type(text)
    assert cause in user.notice and user.project is before
    user.press("Up", "Return")
    assert QApplication.focusWidget().text() == text
    user.press("Esc")
    assert user.project is before and "⚠" not in shown(user.table("Parameters"), 1)[0]


def test_a_refused_entry_does_not_swallow_the_next_value(user):
    user.open(unit())
    view, first = user.table("Parameters"), user.project.parameters[0]
    user.cell(view, 0, 1)
    user.type("1,234")
    user.type("0.25")
    assert user.project.parameters[0] == first and user.project.parameters[1].value == 0.25
    assert shown(view, 1)[:2] == ["⚠ 1,234", "0.25"] and '"1,234" in row 1, Value, was refused' in user.notice
    user.cell(view, 0, 1)
    user.type("0.002")
    assert shown(view, 1)[:2] == ["0.002", "0.25"] and not user.notice


def test_a_mean_time_typed_as_a_rate_keeps_its_exact_range(user):
    user.open(unit(0.01, 1, {}))
    view = user.table("Transitions")
    user.cell(view, 1, 2)
    user.type("0,5 d ± 25%")
    assert shown(view, 3)[1] == "0.5 d ± 25%"
    assert user.cards()["Mean time to repair (MTTR)"] == ("12.0 h", "9.0 to 15.0")


def test_a_pasted_block_adds_rows_and_is_all_or_nothing(user):
    user.open(unit())
    before = user.project
    user.cell(user.table("Parameters"), 2, 0)
    QApplication.clipboard().setText("a\t0,5\r\nb\t1,234\r\n")
    user.press("Ctrl+V")
    assert 'Row 4, column "Value"' in user.notice and user.project is before
    QApplication.clipboard().setText("Name\tValue\r\na\t0,5\r\nb\t2*a\r\n\r\n")
    user.press("Ctrl+V")
    assert [(p.name, p.value, p.formula) for p in user.project.parameters[2:]] == [("a", 0.5, None), ("b", None, "2*a")]
    user.press("Ctrl+Z")
    assert user.project is before


def test_whole_rows_copy_and_paste_back(user):
    user.open(unit("2*lam"))
    view = user.table("Transitions")
    user.cell(view, 0, 0)
    user.press("Ctrl+A", "Ctrl+C")
    user.cell(view, 2, 0)
    user.press("Ctrl+V")
    assert user.model.transitions[2:] == user.model.transitions[:2]


def test_sort_filter_and_fill_act_on_the_rows_shown(user):
    user.open(case("butter-oil"))
    view = user.table("Parameters")
    header = view.horizontalHeader()
    user.click(header.viewport(), at(header.sectionViewportPosition(1) + 20, 8))
    assert shown(view, 1)[:2] == ["0.0009", "0.0027"]
    user.fill(user.window.editors.current.filter, "pasteur")
    assert shown(view, 0) == ["lam_pasteuriser", "wear_pasteuriser", "mu_pasteuriser"]
    user.cell(view, 0, 2)
    user.cell(view, 1, 2, SHIFT)
    QApplication.clipboard().setText("40%")
    user.press("Ctrl+V")
    assert {p.name for p in user.project.parameters if p.spread == 0.4} == {"lam_pasteuriser", "wear_pasteuriser"}


def test_a_parameter_in_use_is_not_deleted(user):
    user.open(unit())
    view = user.table("Parameters")
    user.click(view.verticalHeader().viewport(), at(5, 5))
    user.press("Del")
    assert '"lam" cannot be deleted' in user.notice and len(user.project.parameters) == 2


def test_diagram_tables_and_inspector_share_one_selection(user):
    user.open(unit())
    user.click(user.canvas.viewport(), user.state("out"))
    assert user.table("States").block()[0] == [1]
    user.fill(user.window.inspector.forms["states"].fields["Capacity"], "40%")
    assert user.model.states[1].capacity == 0.4


def test_a_gap_in_a_pasted_column_stays_a_gap(user):
    user.open(case("two-endings"))
    user.cell(user.table("States"), 0, 3)
    QApplication.clipboard().setText("0.9\n\n0.1\n")
    user.press("Ctrl+V")
    assert [state.capacity for state in user.model.states] == [0.9, None, 0.1, None]
    user.cell(user.table("States"), 3, 3)
    user.press("Ctrl+V")
    assert "past the last row" in user.notice and len(user.model.states) == 4


def test_a_pasted_rate_wins_over_the_value_beside_it(user):
    user.open(unit())
    parameters = user.project.parameters
    user.cell(user.table("Transitions"), 2, 0)
    QApplication.clipboard().setText("run\tout\t0.9\t0.5\nrun\tout\tmu\t0.001 ± 20%\n")
    user.press("Ctrl+V")
    assert [t.rate for t in user.model.transitions[2:]] == [0.9, "mu"] and user.project.parameters == parameters


def test_one_enter_commits_a_status(user):
    user.open(unit())
    user.cell(user.table("States"), 0, 1)
    user.type("red", then=None)
    QTest.keyClick(QApplication.activePopupWidget(), Qt.Key.Key_Return)
    assert user.model.states[0].status == "reduced"


def test_retyping_a_mean_time_reuses_its_parameter(user):
    user.open(unit(0.01, 1, {}))
    for hours in (12, 8):
        user.cell(user.table("Transitions"), 1, 2)
        user.type(f"{hours} h ± 25%")
    assert [p.value for p in user.project.parameters] == [8]
