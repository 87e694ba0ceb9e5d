"""The main window: lays out the parts and joins them."""

from pathlib import Path

from PySide6.QtCore import QEvent, QSettings, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QWidget

from sojourn_app.document import Document
from sojourn_app.editing.kind import editing_of
from sojourn_app.results.live import LiveResults
from sojourn_app.results.panel import ResultsPanel
from sojourn_app.studies.page import StudyPage
from sojourn_app.tables.pane import GridPane
from sojourn_app.widgets import action, holder, icon_button, recolour_icons, row
from sojourn_app.window.editors import Editors
from sojourn_app.window.exports import Exports
from sojourn_app.window.files import Files
from sojourn_app.window.imports import SUFFIXES, Imports
from sojourn_app.window.inspector import Inspector
from sojourn_app.window.menus import Menus
from sojourn_app.window.panes import Panes, split
from sojourn_app.window.sidebar import Sidebar
from sojourn_app.window.welcome import Welcome
from sojourn_resources import ICON


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = document = Document(self)
        self.live = LiveResults(document, self)
        self.files = Files(self, document)
        self.exports = Exports(self, document)
        self.imports = Imports(self, document, self.files, lambda: self._pages.currentWidget() is self.workspace)
        self.welcome = Welcome(self.files)
        self.sidebar = Sidebar(document)
        self.editors = Editors(document)
        self.inspector = Inspector(document)
        self.results = ResultsPanel(document, self.live)

        across, down = Qt.Orientation.Horizontal, Qt.Orientation.Vertical
        upper = split("upper", across, {self.editors: 900, self.inspector: 280}, [1, 0])
        right = split("right", down, {upper: 420, self.results: 320}, [1, 1])
        self.study_page = StudyPage(document)
        self._right = QStackedWidget()
        self._right.addWidget(right)
        self._right.addWidget(self.study_page)
        self.workspace = split("whole", across, {self.sidebar: 170, self._right: 1190}, [0, 1])
        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.workspace)
        self.setCentralWidget(self._pages)
        self.panes = panes = Panes(
            self,
            {"sidebar": self.sidebar, "editors": self.editors, "inspector": self.inspector, "results": self.results},
            upper,
        )
        self.menus = Menus(self, document, self.files, self.imports, self.exports, self.editors)
        self.menus.add_to_view([*panes.actions, panes.show_all])
        self._pane_buttons = holder(row(*map(icon_button, panes.actions), QWidget(), gap=0))
        self.menuBar().setCornerWidget(self._pane_buttons)
        self.results.tabs.setCornerWidget(icon_button(panes.maximise["results"]))
        self.results.tabs.tabBarDoubleClicked.connect(lambda: panes.maximise["results"].trigger())
        self.editors.tabs.tabBarDoubleClicked.connect(lambda: panes.maximise["editors"].trigger())
        self.menus.study_added.connect(lambda: panes.reveal("sidebar"))
        self.menus.check_wanted.connect(lambda: panes.reveal("results"))
        self.menus.target_wanted.connect(lambda: panes.reveal("results"))
        self.sidebar.culprit_chosen.connect(lambda: panes.reveal("editors"))
        document.replaced.connect(self._reveal_unfinished)
        self.sidebar.models.addActions(self.menus.model_actions)
        self.sidebar.add_model.menu().addActions(self.menus.model_actions)
        self.sidebar.add_study.menu().addActions(self.menus.study_actions)
        self.sidebar.studies.addActions([*self.menus.study_actions, self.menus.delete_study])
        self.sidebar.study_chosen.connect(self._show_study)
        self.menus.study_added.connect(lambda: self.sidebar.studies.setCurrentRow(len(document.project.studies) - 1))
        self.menus.delete_study.triggered.connect(self._delete_study)
        self.study_page.export_wanted.connect(self.exports.sheet)

        self.menus.welcome_wanted.connect(lambda: self._show_page(self.welcome))
        self.menus.workspace_wanted.connect(lambda: self._show_page(self.workspace))
        self.menus.help_wanted.connect(self._show_help)
        self.menus.check_wanted.connect(self.results.show_check)
        self.menus.target_wanted.connect(self.results.ask_for_target)
        self.files.opened.connect(lambda: self._show_page(self.workspace))
        self.sidebar.culprit_chosen.connect(self.editors.reveal)
        self.results.picked.connect(lambda: self.editors.canvas.reveal_selection())
        self.results.export_wanted.connect(self.exports.sheet)
        self.results.report_wanted.connect(self.exports.report)
        for pane in self.editors.all_panes:
            pane.export_wanted.connect(self._export_editor)
            if isinstance(pane, GridPane):
                pane.import_wanted.connect(self.imports.table)
        for workbench in self.editors.workbenches.values():
            workbench.canvas.export_wanted.connect(lambda: self.exports.diagram(self.editors.canvas))
        self.imports.imported.connect(self._show_imported)
        self.imports.export_wanted.connect(self.exports.sheet)
        self.welcome.import_table.clicked.connect(lambda: self.imports.table())
        self.welcome.import_log.clicked.connect(lambda: self.imports.records())
        self.welcome.tutorial.clicked.connect(lambda: self.menus.show_manual("tutorial.md"))
        self.live.changed.connect(self._show_results_in_editors)
        document.changed.connect(self._show_title)
        document.saved.connect(self._show_title)
        self.setWindowIcon(QIcon(str(ICON)))
        self.addAction(action(self, "Next part", self._focus_next_part, "F6"))
        self.setAcceptDrops(True)
        self.resize(1366, 768)
        self._show_page(self.welcome)

    def _show_page(self, page: QWidget) -> None:
        self._pages.setCurrentWidget(page)
        self.menus.set_editing(page is self.workspace)
        self._pane_buttons.setVisible(page is self.workspace)
        self._show_title()
        if page is self.workspace:
            self.editors.focus_editor()

    def _reveal_unfinished(self) -> None:
        """A new model has no results to fill the window with."""
        if any(problem.blocks for problem in self.document.problems):
            self.panes.reveal("editors")

    def _show_help(self) -> None:
        """On the page for what is on show."""
        page = "studies.md" if self.study_page.isVisible() else editing_of(self.document.model).manual_page
        if self.study_page.buying.isVisible():
            page = "buying.md"
        self.menus.show_manual(page if self.workspace.isVisible() else "README.md")

    def _focus_next_part(self) -> None:
        """Tab stays within a table, so this is the way out of one."""
        parts = [
            p for p in (self.sidebar, self.editors, self.inspector, self.results, self.study_page) if p.isVisible()
        ]
        focused = self.focusWidget()
        at = next((index for index, part in enumerate(parts) if focused and part.isAncestorOf(focused)), -1)
        for part in parts[at + 1 :] + parts[: at + 1]:
            for widget in [self.editors.tabs] if part is self.editors else part.findChildren(QWidget):
                if widget.isVisible() and widget.isEnabled() and widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
                    widget.setFocus(Qt.FocusReason.TabFocusReason)
                    return

    def _show_imported(self, table: str) -> None:
        self._show_page(self.workspace)
        self.sidebar.studies.setCurrentRow(-1)
        self.panes.reveal("editors")
        self.editors.show_imported(table)

    def _show_study(self, index: int) -> None:
        if index >= 0:
            self.study_page.form.index = index
        self._right.setCurrentIndex(int(index >= 0))
        if index >= 0:
            self.study_page.open_study(index)

    def _delete_study(self) -> None:
        if (index := self.sidebar.studies.currentRow()) >= 0:
            self.document.edit("Delete study", lambda draft: draft.remove("studies", [index]))

    def _show_title(self) -> None:
        document = self.document
        name = document.path.name if document.path else document.project.name
        is_open = self._pages.currentWidget() is self.workspace
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] – Sojourn" if is_open else "Sojourn[*]")
        self.setWindowModified(document.is_modified)

    def _show_results_in_editors(self) -> None:
        self.editors.workbench.show_results(self.live.analysis if self.live.is_current else None)

    def _export_editor(self) -> None:
        pane = self.editors.current
        if isinstance(pane, GridPane):
            self.exports.sheet(pane.sheet())
        else:
            self.exports.diagram(pane.editor)

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange:
            recolour_icons(self)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()[:1]):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path = Path(event.mimeData().urls()[0].toLocalFile())
        if path.suffix.lower() in SUFFIXES:
            self.imports.table(path=path)
        else:
            self.files.open(path)

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.files.may_discard():
            event.ignore()
            return
        QSettings().setValue("panes/window", self.saveGeometry())
        self.files.recovery.close()
        self.live.worker.close()
        self.exports.worker.close()
        self.study_page.worker.close()
        self.study_page.buying.worker.close()
