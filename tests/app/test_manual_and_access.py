import re

import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QCheckBox,
    QComboBox,
    QGraphicsView,
    QLineEdit,
    QMenuBar,
    QPlainTextEdit,
    QPushButton,
    QRadioButton,
    QTabBar,
    QTextEdit,
    QWidget,
)

from sojourn_app.window.manual import Manual
from sojourn_resources import MANUAL, examples
from tests.app import tour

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
    assert manual.text.textCursor().selectedText() == "Garwood" and not manual.outcome.isVisible()

    manual.search.setText("flux capacitor")
    manual.search.returnPressed.emit()
    assert manual.outcome.isVisible() and 'No page of the manual has "flux capacitor"' in manual.outcome.text()
    assert manual.text.textCursor().selectedText() == "Garwood"  # the reader's place is kept


def test_a_link_brings_its_section_to_the_top_on_another_page_or_the_same(user):
    user.press("F1")
    manual = user.window.findChild(Manual)
    for link, heading in (("plants.md#planned-work", "Planned work"), ("#repairs", "Repairs")):
        manual.text.anchorClicked.emit(QUrl(link))
        line = manual.text.cursorRect()
        assert (manual.topics.currentItem().text(), manual.text.textCursor().block().text()) == ("Plants", heading)
        assert 0 <= line.top() < line.height()


@pytest.mark.parametrize("page", sorted(path.name for path in MANUAL.glob("*.md")))
def test_links_and_pictures_exist(page):
    for file, part in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", (MANUAL / page).read_text(encoding="utf-8")):
        data = (MANUAL / (file or page)).read_bytes()
        headings = re.findall(r"^#+ (.*)", data.decode(errors="replace"), re.MULTILINE)
        assert not part or part in [re.sub(r"[^\w-]", "", each.lower().replace(" ", "-")) for each in headings]


def controls(root):
    """Without the parts that Qt builds into a control, or into a bar of tabs or menus."""
    found = (each for each in root.findChildren(QWidget) if isinstance(each, CONTROLS) and each.isVisible())
    return [each for each in found if not isinstance(each.parent(), (*CONTROLS, QTabBar, QMenuBar))]


def is_named(control):
    return bool(control.accessibleName() or (isinstance(control, QAbstractButton) and control.text()))


def is_reached_by_tab(control):
    """Arrow keys move within a group of radio buttons."""
    return bool(control.focusPolicy() & Qt.FocusPolicy.TabFocus) or isinstance(control, QRadioButton)


@pytest.mark.parametrize("leg", tour.LEGS)
def test_every_view_fits_a_laptop_and_its_controls_have_names_and_keys(user, leg):
    user.window.resize(tour.ROOM)
    for name, shown in tour.views(leg, user.window, user.folder):
        found = controls(shown)
        assert found and shown.size().boundedTo(tour.ROOM) == shown.size(), name
        assert [(each, each.parent()) for each in found if not is_named(each)] == [], name
        assert [(each, each.parent()) for each in found if not is_reached_by_tab(each)] == [], name
        buttons = (each for each in found if isinstance(each, QPushButton | QCheckBox))
        assert [each.text() for each in buttons if each.width() < each.minimumSizeHint().width()] == [], name


def test_f6_leads_out_of_a_table_and_through_every_part(user):
    window = user.window
    window.files.open(examples()["single-unit"], as_copy=True)
    user.cell(user.table("States"), 0, 0)
    for part in (window.inspector, window.results, window.sidebar, window.editors):
        user.press("F6")
        assert part.isAncestorOf(QApplication.focusWidget())
