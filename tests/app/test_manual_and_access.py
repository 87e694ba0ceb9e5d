import re

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QComboBox,
    QGraphicsView,
    QHeaderView,
    QLineEdit,
    QPlainTextEdit,
    QTextEdit,
    QWidget,
)

from sojourn_app.window.manual import Manual
from sojourn_resources import MANUAL, examples

CONTROLS = (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QComboBox,
    QGraphicsView,
    QLineEdit,
    QPlainTextEdit,
    QTextEdit,
)


def test_f1_opens_every_page_of_docs_and_finds_across_them(user):
    user.press("F1")
    manual = user.window.findChild(Manual)
    assert manual.isVisible() and set(manual.pages) == {path.name for path in MANUAL.glob("*.md")}
    manual.search.setText("Garwood")
    manual.search.returnPressed.emit()
    assert manual.topics.currentItem().text() == "Rates from records"
    assert manual.text.textCursor().selectedText() == "Garwood"


@pytest.mark.parametrize("page", sorted(path.name for path in MANUAL.glob("*.md")))
def test_links_and_pictures_exist(page):
    for file, part in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", (MANUAL / page).read_text(encoding="utf-8")):
        data = (MANUAL / (file or page)).read_bytes()
        headings = re.findall(r"^#+ (.*)", data.decode(errors="replace"), re.MULTILINE)
        assert not part or part in [re.sub(r"[^\w-]", "", each.lower().replace(" ", "-")) for each in headings]


def nameless(root):
    controls = (each for each in root.findChildren(QWidget) if isinstance(each, CONTROLS) and each.isVisible())
    own = (
        each for each in controls if each.focusPolicy() != Qt.FocusPolicy.NoFocus and not isinstance(each, QHeaderView)
    )
    return [
        f"{each} in {each.parent()}"
        for each in own
        if not (each.accessibleName() or isinstance(each.parent(), CONTROLS))
        and not (isinstance(each, QAbstractButton) and each.text())
    ]


@pytest.mark.parametrize("name", ["overhaul", "water-circulation", "butter-oil"])
def test_controls_have_accessible_names(user, name):
    window = user.window
    assert not nameless(window)
    window.files.open(examples()[name], as_copy=True)
    for model in range(len(user.project.models)):
        window.document.show_model(model)
        user.solved()
        for bar in (window.editors.tabs, window.results.tabs.tabBar()):
            for index in filter(bar.isTabVisible, range(bar.count())):
                bar.setCurrentIndex(index)
                assert not nameless(window)
    window.sidebar.studies.setCurrentRow(len(user.project.studies) - 1)
    assert not nameless(window)


def test_f6_leads_out_of_a_table_and_through_every_part(user):
    window = user.window
    window.files.open(examples()["single-unit"], as_copy=True)
    user.cell(user.table("States"), 0, 0)
    for part in (window.inspector, window.results, window.sidebar, window.editors):
        user.press("F6")
        assert part.isAncestorOf(QApplication.focusWidget())
