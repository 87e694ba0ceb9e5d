"""The menu bar."""

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtCore import QObject, QSettings, Signal
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu

from sojourn.model.project import kind_of
from sojourn.model.study import StudyKind
from sojourn_app import __version__, registry, theme
from sojourn_app.document import Document
from sojourn_app.editing import models, studies
from sojourn_app.editing.columns import forget_units
from sojourn_app.editing.kind import Conversion, editing_of_kind, every_kind
from sojourn_app.presentation.studies import KINDS
from sojourn_app.widgets import action
from sojourn_app.window import dialogs
from sojourn_app.window.editors import Editors
from sojourn_app.window.exports import Exports
from sojourn_app.window.files import Files, recent_files
from sojourn_app.window.imports import Imports
from sojourn_app.window.manual import Manual

Key = QKeySequence.StandardKey


class Menus(QObject):
    welcome_wanted = Signal()
    workspace_wanted = Signal()
    check_wanted = Signal()
    target_wanted = Signal()
    study_added = Signal()
    help_wanted = Signal()

    def __init__(
        self,
        window: QMainWindow,
        document: Document,
        files: Files,
        imports: Imports,
        exports: Exports,
        editors: Editors,
    ) -> None:
        super().__init__(window)
        self._window, self._document, self._files = window, document, files
        self._editing: list[QAction] = []  # what needs an open project
        self._kind_of_action: dict[QAction, str] = {}  # what needs a model of one kind
        self._was_editing = False
        self._manual: Manual | None = None
        self._file_menu(files, imports, exports, editors)
        self._edit_menu()
        self._view_menu(editors)
        self.model_actions = [
            *(action(self, f"New &{title}", partial(self._add_model, title)) for title in models.blanks()),
            action(self, "&Duplicate model", lambda: document.edit("Duplicate model", models.duplicate)),
            action(self, "De&lete model", lambda: document.edit("Delete model", models.remove)),
        ]
        self._add(
            window.menuBar().addMenu("&Model"),
            *self.model_actions,
            None,
            *self._of_each_kind(self._conversions),
            None,
            *self._of_each_kind(lambda kind: editors.workbenches[kind].model_actions),
            action(self, "Set a tar&get", self.target_wanted.emit),
            action(self, "&Check by a second method", self.check_wanted.emit, "Ctrl+K"),
        )
        self.study_actions = [action(self, kind.title, partial(self._add_study, name)) for name, kind in KINDS.items()]
        self.delete_study = QAction("&Delete this study", self)
        self._add(window.menuBar().addMenu("&Study"), *self.study_actions, None, self.delete_study)
        about = f"Sojourn {__version__}\nPlant availability from rates that are known only roughly."
        window.menuBar().addMenu("&Help").addActions(
            [
                action(self, "&Manual", self.help_wanted.emit, "F1"),
                action(self, "&Tutorial", lambda: self.show_manual("tutorial.md")),
                action(self, "&About", lambda: dialogs.tell(window, about)),
            ]
        )
        document.changed.connect(self._refresh)

    def show_manual(self, page: str = "README.md") -> None:
        self._manual = self._manual or Manual(self._window)
        self._manual.open_page(page)

    def add_to_view(self, actions: Iterable[QAction]) -> None:
        self._add(self._view, None, *actions)

    def set_editing(self, editing: bool) -> None:
        self._was_editing |= editing
        for each in self._editing:
            each.setEnabled(editing)
        self._back.setVisible(self._was_editing and not editing)
        if editing:
            self._refresh()

    def _add(self, menu: QMenu, *actions: QAction | None) -> None:
        for each in actions:
            if each is None:
                menu.addSeparator()
            else:
                menu.addAction(each)
                self._editing.append(each)

    def _of_each_kind(self, actions_of: Callable[[str], Iterable[QAction]]) -> list[QAction]:
        """Every kind's actions for one place in a menu. Each is enabled only while a model of its kind is shown."""
        found = {each: kind for kind in registry.KINDS for each in actions_of(kind)}
        self._kind_of_action |= found
        return list(found)

    def _conversions(self, kind: str) -> list[QAction]:
        return [
            action(self, each.menu_text, partial(self._convert, each)) for each in editing_of_kind(kind).conversions
        ]

    def _convert(self, conversion: Conversion) -> None:
        self._document.edit("Convert", lambda draft: models.convert(draft, conversion))

    def _file_exports(self, exports: Exports, kind: str) -> list[QAction]:
        return [
            action(self, each.menu_text, partial(exports.model_file, each)) for each in editing_of_kind(kind).exports
        ]

    def _file_menu(self, files: Files, imports: Imports, exports: Exports, editors: Editors) -> None:
        menu = self._window.menuBar().addMenu("&File")
        new = menu.addMenu("&New project with")
        for kind, editing in every_kind().items():
            keys = Key.New if kind == registry.DEFAULT_KIND else ""
            new.addAction(action(self, f"&{editing.title.capitalize()}", partial(files.new, editing.title), keys))
        menu.addAction(action(self, "&Open…", files.choose_and_open, Key.Open, "folder-open-outline"))
        self._recent = menu.addMenu("Open &recent")
        self._recent.aboutToShow.connect(self._list_recent)
        self._back = action(self, "&Back to the project", self.workspace_wanted.emit, "Esc")
        menu.addAction(self._back)
        self._add(
            menu,
            action(self, "&Welcome page and examples", self.welcome_wanted.emit),
            None,
            action(self, "&Save", files.save, Key.Save, "content-save-outline"),
            action(self, "Save &as…", files.save_as, "Ctrl+Shift+S"),
            None,
        )
        menu.addAction(action(self, "&Import a table…", imports.table, "Ctrl+I", "import"))
        menu.addAction(action(self, "Rates from re&cords…", imports.records, "Ctrl+R", "clipboard-text-clock-outline"))
        self._add(
            menu,
            action(self, "Seasons &from a series…", imports.seasons),
            None,
            action(self, "Export &diagram…", lambda: exports.diagram(editors.canvas)),
            *self._of_each_kind(partial(self._file_exports, exports)),
            action(self, "&Export report…", exports.report, "Ctrl+E", "export"),
            None,
        )
        menu.addAction(action(self, "&Quit", self._window.close, "Ctrl+Q"))

    def _edit_menu(self) -> None:
        self.undo = action(self, "&Undo", self._document.undo, Key.Undo, "undo")
        self.redo = action(self, "&Redo", self._document.redo, "Ctrl+Y Ctrl+Shift+Z", "redo")
        commands = (
            ("Cu&t", "cut", Key.Cut),
            ("&Copy", "copy", Key.Copy),
            ("&Paste", "paste", Key.Paste),
            ("&Delete", "delete", Key.Delete),
            ("Select &all", "select_all", Key.SelectAll),
        )
        shared = (action(self, text, partial(_to_focused, command), keys) for text, command, keys in commands)
        forget = action(
            self, "Show all in the project’s &time unit", lambda: self._document.edit("Change of units", forget_units)
        )
        self._add(self._window.menuBar().addMenu("&Edit"), self.undo, self.redo, None, *shared, None, forget)

    def _view_menu(self, editors: Editors) -> None:
        menu = self._view = self._window.menuBar().addMenu("&View")
        self._add(
            menu,
            action(self, "Zoom &in", lambda: editors.canvas.zoom_by(1.25), "Ctrl++ Ctrl+="),
            action(self, "Zoom &out", lambda: editors.canvas.zoom_by(0.8), "Ctrl+-"),
            action(self, "&Fit", lambda: editors.canvas.fit(), "Ctrl+0"),
            None,
            *self._of_each_kind(lambda kind: editors.workbenches[kind].view_actions),
        )
        menu.addSeparator()
        themes, group = menu.addMenu("&Theme"), QActionGroup(self)
        for name in ("system", "light", "dark"):
            choice = group.addAction(action(self, f"&{name.capitalize()}", partial(_set_theme, name)))
            choice.setCheckable(True)
            choice.setChecked(QSettings().value("theme", "system") == name)
            themes.addAction(choice)

    def _add_study(self, kind: StudyKind) -> None:
        if self._document.edit("Add study", lambda draft: studies.add(draft, kind)) is None:
            self.study_added.emit()

    def _add_model(self, title: str) -> None:
        self._document.edit("Add model", lambda draft: models.add(draft, models.blanks()[title]))

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in recent_files():
            self._recent.addAction(action(self._recent, theme.caption(str(path)), partial(self._files.open, path)))
        if self._recent.isEmpty():
            self._recent.addAction("No recent files").setEnabled(False)

    def _refresh(self) -> None:
        document = self._document
        for each, kind in self._kind_of_action.items():
            each.setEnabled(kind == kind_of(document.model))
        for each, verb, label in (
            (self.undo, "&Undo", document.undo_label),
            (self.redo, "&Redo", document.redo_label),
        ):
            each.setText(f"{verb} {label.lower()}".strip())
            each.setEnabled(bool(label))


def _to_focused(command: str) -> None:
    """The diagram, the tables and the text fields each cut, copy and paste in their own way."""
    if callable(run := getattr(QApplication.focusWidget(), command, None)):
        run()


def _set_theme(name: str) -> None:
    QSettings().setValue("theme", name)
    theme.apply(name)
