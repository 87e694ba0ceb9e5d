"""Chooses a spreadsheet or a log, and opens the dialog that takes it in."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QDialog, QWidget

from sojourn.files.tables.table import Dialect
from sojourn_app.document import Document
from sojourn_app.editing.models import new_project
from sojourn_app.widgets import commit_typing
from sojourn_app.window import dialogs
from sojourn_app.window.files import Files
from sojourn_resources import SEASONS_SAMPLE

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")


class Imports(QObject):
    """The dialogs are imported when wanted, because scipy would slow the start."""

    imported = Signal(str)  # into this table
    export_wanted = Signal(object)

    def __init__(self, window: QWidget, document: Document, files: Files, is_in_sight: Callable[[], bool]) -> None:
        """`is_in_sight` tells whether the open project is on show, and not behind the welcome page."""
        super().__init__(window)
        self._window, self._document, self._files, self._is_in_sight = window, document, files, is_in_sight

    def table(self, likely: str = "", path: Path | None = None) -> None:
        from sojourn_app.intake.importer import ImportDialog

        if (path := path or self._choose("Import a table")) and self._settle_project():
            dialog = ImportDialog(self._window, self._document, path, likely)
            if self._run(dialog):
                self.imported.emit(dialog.plan.table)
            elif dialog.is_log:
                self._read_log(path, dialog.dialect())

    def records(self) -> None:
        if (path := self._choose("Choose an outage log or a list of times")) and self._settle_project():
            self._read_log(path, Dialect())

    def _read_log(self, path: Path, dialect: Dialect) -> None:
        from sojourn_app.intake.records import RecordsDialog

        dialog = RecordsDialog(self._window, self._document, path, dialect)
        dialog.export_wanted.connect(self.export_wanted)
        if self._run(dialog):
            self.imported.emit(dialog.changed_table)

    def seasons(self) -> None:
        from sojourn_app.intake.seasons import SeasonsDialog

        text = "Seasons are estimated from a dated series of temperature and output."
        answer = dialogs.ask(self._window, text, ("Choose a file…", "Try a synthetic sample", "Cancel"), icon=None)
        if answer == "Cancel":
            return
        path = self._choose("Choose a series") if answer.startswith("Choose") else SEASONS_SAMPLE
        if path and self._run(SeasonsDialog(self._window, self._document, path)):
            self.imported.emit("parameters")

    def _settle_project(self) -> bool:
        """Asks before anything goes into a project that is out of sight. False means that the user cancelled."""
        project = self._document.project
        if self._is_in_sight() or (self._document.path is None and project == new_project()):
            return True
        text = f"“{project.name}” is still open. Where should this go?"
        answer = dialogs.ask(self._window, text, ("A new project", "The open project", "Cancel"), icon=None)
        if answer != "A new project":
            return answer != "Cancel"
        if not self._files.may_discard():
            return False
        self._document.open(new_project(), None)
        return True

    def _choose(self, title: str) -> Path | None:
        commit_typing()
        return dialogs.choose_open(self._window, title, f"Tables ({' '.join('*' + each for each in SUFFIXES)})")

    def _run(self, dialog: QDialog) -> bool:
        """Whether it changed the project."""
        before = self._document.project
        dialog.exec()
        dialog.deleteLater()
        return self._document.project is not before
