"""New, open, save, and the list of recent files."""

from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QWidget

import sojourn
from sojourn import InputError, Project
from sojourn.files.opening import load_any
from sojourn.model.checks import problems
from sojourn_app.document import Document
from sojourn_app.editing import models
from sojourn_app.reports.folder import file_stem
from sojourn_app.widgets import commit_typing
from sojourn_app.window import dialogs

SUFFIX = ".sojourn.json"
_RECENT = 8


def recent_files() -> list[Path]:
    names = QSettings().value("recent", [], list)
    return [Path(name) for name in names] if isinstance(names, list) else []


class Files(QObject):
    opened = Signal()
    recent_changed = Signal()

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document

    def new(self, kind: str = "state diagram") -> None:
        self._replace(models.new_project(kind), None)

    def choose_and_open(self) -> None:
        if path := dialogs.choose_open(self._window, "Open a project", "Projects and Open-PSA trees (*.json *.xml)"):
            self.open(path)

    def open(self, path: Path, *, as_copy: bool = False) -> None:
        """The open project stays as it is unless the file can be read. An example opens `as_copy`."""
        try:
            project, is_imported = load_any(path)
        except InputError as error:
            if not path.exists():
                self._remember(path, keep=False)
            dialogs.ask(self._window, f"The project cannot be opened.\n\n{error}")
            return
        if errors := [str(problem) for problem in problems(project) if problem.severity == "error"]:
            text = f"{path.name} has errors.\n\n" + "\n".join(errors[:5]) + "\n…" * (len(errors) > 5)
            if dialogs.ask(self._window, text, ("Open and fix", "Cancel")) == "Cancel":
                return
        was_saved = self._document.path == path and self._document.is_modified
        if self._replace(project, None if as_copy or is_imported else path) and not as_copy:
            self._remember(path)
            if is_imported:
                self._document.said.emit(f"Imported {path.name}. {project.note[-300:]}", False)
            if was_saved:  # the prompt may just have written this very file
                self._document.open(sojourn.load(path), path)

    def save(self) -> bool:
        commit_typing()
        return self._write(self._document.path) if self._document.path else self.save_as()

    def save_as(self) -> bool:
        commit_typing()
        document = self._document
        name = str(document.path or file_stem(document.project.name) + SUFFIX)
        path = dialogs.choose_save(self._window, "Save the project", name, "Sojourn project", SUFFIX)
        return path is not None and self._write(path)

    def may_discard(self) -> bool:
        """Offers to save unsaved work. False means that the user wants to stay."""
        commit_typing()
        if not self._document.is_modified:
            return True
        name = self._document.project.name or "this project"
        answer = dialogs.ask(self._window, f"Save the changes to “{name}”?", ("Save", "Don’t save", "Cancel"))
        return self.save() if answer == "Save" else answer != "Cancel"

    def _replace(self, project: Project, path: Path | None) -> bool:
        if not self.may_discard():
            return False
        self._document.open(project, path)
        self.opened.emit()
        return True

    def _write(self, path: Path) -> bool:
        try:
            sojourn.save(self._document.project, path)
        except InputError as error:
            answer = dialogs.ask(self._window, f"The project was not saved.\n\n{error}", ("Save as…", "Cancel"))
            return answer != "Cancel" and self.save_as()
        self._document.mark_saved(path)
        self._remember(path)
        return True

    def _remember(self, path: Path, *, keep: bool = True) -> None:
        path = path.absolute()
        paths = [path] * keep + [other for other in recent_files() if other != path]
        QSettings().setValue("recent", [str(each) for each in paths[:_RECENT]])
        self.recent_changed.emit()
