"""New, open, save, and the list of recent files."""

import hashlib
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtWidgets import QWidget

import sojourn
from sojourn import InputError
from sojourn.files.opening import Opened, load_any
from sojourn.files.text import read_bytes
from sojourn.model.checks import problems
from sojourn_app.document import Document
from sojourn_app.editing import models
from sojourn_app.reports.contents import file_stem
from sojourn_app.widgets import commit_typing
from sojourn_app.window import dialogs
from sojourn_app.window.recovery import Recovery
from sojourn_app.window.top_gates import choose_model

SUFFIX = ".sojourn.json"
_RECENT = 8
_LACKING = ("undefined-name", "no-gate")  # the errors of an Open-PSA file that is only a part of its model


def recent_files() -> list[Path]:
    names = QSettings().value("recent", [], list)
    return [Path(name) for name in names if name and isinstance(name, str)] if isinstance(names, list) else []


def _fingerprint(path: Path) -> str:
    """Of the contents, since shared drives keep poor time. Empty if the file cannot be read."""
    try:
        return hashlib.sha256(read_bytes(path)).hexdigest()
    except InputError:
        return ""


class Files(QObject):
    opened = Signal()
    recent_changed = Signal()

    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self.recovery = Recovery(self, document)

    def new(self, title: str | None = None) -> None:
        """Starts a project with the kind of model that has this title."""
        if self.may_discard():
            self._document.open(models.new_project(title), None)
            self.opened.emit()

    def choose_and_open(self) -> None:
        if path := dialogs.choose_open(self._window, "Open a project", "Projects and Open-PSA trees (*.json *.xml)"):
            self.open(path)

    def open(self, path: Path, *, as_copy: bool = False) -> None:
        """The open project stays as it is unless the file can be read. An example opens `as_copy`."""
        fingerprint = _fingerprint(path)
        if (opened := self._read(path)) is None:
            return
        project, is_imported, warnings = opened
        has_choice = is_imported and len(project.models) > 1
        shown = choose_model(self._window, path.name, opened) if has_choice else 0
        if shown is None:
            return
        if errors := [str(problem) for problem in problems(project) if problem.severity == "error"]:
            text = f"{path.name} has errors.\n\n" + "\n".join(errors[:5]) + ("\n…" if len(errors) > 5 else "")
            if dialogs.ask(self._window, text, ("Open and fix", "Cancel")) == "Cancel":
                return
        if not self.may_discard():
            return
        if fingerprint != _fingerprint(path):  # the prompt may just have written this very file
            self._document.mark_saved(self._document.path or path, self._document.fingerprint)
            self.open(path, as_copy=as_copy)
            return
        self._document.open(project, None if as_copy or is_imported else path, fingerprint)
        self._document.show_model(shown)
        self.opened.emit()
        if not as_copy:
            self._remember(path)
        if is_imported:
            self._document.said.emit(f"Imported {path.name}. {project.note[-300:]}", False)
        if not has_choice and any(warning.code != "deviates" for warning in warnings):
            dialogs.tell(self._window, "\n\n".join([f"{path.name} is open.", *warnings]))

    def _read(self, path: Path) -> Opened | None:
        """An Open-PSA model may be spread over several files, which are asked for until it is whole."""
        others: list[Path] = []
        while True:
            try:
                return load_any(path, *others)
            except InputError as error:
                text, lacks_a_part = f"The project cannot be opened.\n\n{error}", error.code in _LACKING
            if not path.exists():
                self._remember(path, keep=False)
            if not lacks_a_part:
                dialogs.ask(self._window, text)
                return None
            if dialogs.ask(self._window, text, ("Add a file…", "Cancel")) == "Cancel":
                return None
            if not (other := dialogs.choose_open(self._window, "Add a file of the same model", "Open-PSA (*.xml)")):
                return None
            others.append(other)

    def offer_recovery(self) -> bool:
        """Whether work that a crash left unsaved is now open."""
        for copy in self.recovery.abandoned():
            try:
                project, (path, fingerprint) = sojourn.load(copy.file), copy.origin()
                when = datetime.fromtimestamp(copy.file.stat().st_mtime)
            except (InputError, OSError):
                continue  # a later release may have written it
            text = f"Sojourn did not close properly. It kept the unsaved work on “{project.name}”"
            text += f" from {when:%Y-%m-%d %H:%M}."
            answer = dialogs.ask(self._window, text, ("Recover", "Discard", "Decide later"))
            if answer == "Recover":
                self._document.open(project, path, fingerprint, is_saved=False)
                self.opened.emit()
                if self.recovery.keep():
                    copy.delete()
                return True
            if answer == "Discard":
                copy.delete()
        return False

    def save(self) -> bool:
        commit_typing()
        if (path := self._document.path) is None:
            return self.save_as()
        if _fingerprint(path) not in ("", self._document.fingerprint):
            text = f"{path.name} was changed by someone else after you opened it. Overwriting it loses their changes."
            answer = dialogs.ask(self._window, text, ("Save as…", "Overwrite", "Cancel"))
            if answer != "Overwrite":
                return answer != "Cancel" and self.save_as()
        return self._write(path)

    def save_as(self) -> bool:
        commit_typing()
        document = self._document
        name = str(document.path or file_stem(document.project.name) + SUFFIX)
        path = dialogs.choose_save(self._window, "Save the project", name, "Sojourn project", SUFFIX)
        if path and document.project.name == models.UNNAMED and path.name != name:  # it titles the report
            title = path.name.removesuffix(".json").removesuffix(".sojourn")
            document.edit("Change name", lambda draft: draft.put("project", 0, name=title))
        return path is not None and self._write(path)

    def may_discard(self) -> bool:
        """Offers to save unsaved work. False means that the user wants to stay."""
        commit_typing()
        if not self._document.is_modified:
            return True
        name = self._document.project.name or "this project"
        answer = dialogs.ask(self._window, f"Save the changes to “{name}”?", ("Save", "Don’t save", "Cancel"))
        return self.save() if answer == "Save" else answer != "Cancel"

    def _write(self, path: Path) -> bool:
        try:
            sojourn.save(self._document.project, path)
        except InputError as error:
            answer = dialogs.ask(self._window, f"The project was not saved.\n\n{error}", ("Save as…", "Cancel"))
            return answer != "Cancel" and self.save_as()
        self._document.mark_saved(path, _fingerprint(path))
        self._remember(path)
        return True

    def _remember(self, path: Path, *, keep: bool = True) -> None:
        path = path.absolute()
        paths = [path] * keep + [other for other in recent_files() if other != path]
        QSettings().setValue("recent", [str(each) for each in paths[:_RECENT]])
        self.recent_changed.emit()
