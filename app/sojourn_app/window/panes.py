"""How the window's space is shared: which panes are collapsed or maximised, and their sizes. All is remembered."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Literal, NamedTuple

from PySide6.QtCore import QByteArray, QObject, QSettings, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QSplitter, QWidget

from sojourn_app.widgets import action

PaneName = Literal["sidebar", "editors", "inspector", "results"]


class _Command(NamedTuple):
    text: str
    keys: str
    icon: str
    tip: str


_SHOW: dict[PaneName, _Command] = {
    "sidebar": _Command("&Models, studies and problems", "Ctrl+1", "dock-left", "Show or hide the lists on the left"),
    "results": _Command("&Results", "Ctrl+2", "dock-bottom", "Show or hide the results"),
    "inspector": _Command("&Details of the selection", "Ctrl+3", "dock-right", "Show or hide the fields on the right"),
}
_MAXIMISE: dict[PaneName, _Command] = {
    "editors": _Command(
        "Maximise the edi&tor", "F7", "arrow-expand-down", "Give the model the whole window, or go back"
    ),
    "results": _Command(
        "Ma&ximise the results", "F8", "arrow-expand-up", "Give the results the whole window, or go back"
    ),
}


def split(name: str, orientation: Qt.Orientation, sizes: Mapping[QWidget, int], grows: list[int]) -> QSplitter:
    """With the sizes that the user last dragged it to, or else these."""
    splitter, key = QSplitter(orientation), f"panes/sizes-{name}"
    for index, widget in enumerate(sizes):
        splitter.addWidget(widget)
        splitter.setStretchFactor(index, grows[index])
    splitter.setSizes(list(sizes.values()))
    if isinstance(state := QSettings().value(key), QByteArray):
        splitter.restoreState(state)
    splitter.setChildrenCollapsible(False)  # a pane dragged to nothing could not be found again
    splitter.splitterMoved.connect(lambda: QSettings().setValue(key, splitter.saveState()))
    return splitter


class Panes(QObject):
    def __init__(self, parent: QObject, panes: Mapping[PaneName, QWidget], upper: QWidget) -> None:
        """`upper` holds the editors and the inspector."""
        super().__init__(parent)
        self._panes, self._upper = panes, upper
        settings = QSettings()
        self._collapsed = {name for name in _SHOW if name in str(settings.value("panes/collapsed", "")).split()}
        self._maximised = next((name for name in _MAXIMISE if name == settings.value("panes/maximised")), None)
        self.show = {name: self._switch(each, partial(self._toggle, name)) for name, each in _SHOW.items()}
        self.maximise = {name: self._switch(each, partial(self._maximise, name)) for name, each in _MAXIMISE.items()}
        self.show_all = action(self, "Show &all panes", self._show_all)
        self._apply()

    @property
    def actions(self) -> list[QAction]:
        return [*self.show.values(), *self.maximise.values()]

    def reveal(self, name: PaneName) -> None:
        """For a command whose effect would otherwise be out of sight."""
        if not self._is_shown(name):
            self._collapsed.discard(name)
            self._maximised = None
            self._apply()

    def _switch(self, command: _Command, run: Callable[[], None]) -> QAction:
        made = action(self, command.text, run, command.keys, command.icon, command.tip)
        made.setCheckable(True)
        made.setIconVisibleInMenu(False)  # so that its tick shows
        return made

    def _is_shown(self, name: PaneName) -> bool:
        return name == self._maximised if self._maximised else name not in self._collapsed

    def _toggle(self, name: PaneName) -> None:
        is_wanted = not self._is_shown(name)
        if self._maximised == "editors":  # what was out of sight stays so, but for the one that is asked for
            self._collapsed = set(_SHOW)
        self._maximised = None
        self._collapsed = self._collapsed - {name} if is_wanted else self._collapsed | {name}
        self._apply()

    def _maximise(self, name: PaneName) -> None:
        self._maximised = None if self._maximised == name else name
        self._apply()

    def _show_all(self) -> None:
        self._collapsed, self._maximised = set(), None
        self._apply()

    def _apply(self) -> None:
        if (focused := QApplication.focusWidget()) and any(
            pane.isAncestorOf(focused) and not self._is_shown(name) for name, pane in self._panes.items()
        ):
            focused.clearFocus()  # what is half typed is taken, before its field goes out of sight
        self._upper.setVisible(self._is_shown("editors"))
        for name, pane in self._panes.items():
            if name != "editors":  # hidden inside `upper` too, it would come back with no height
                pane.setVisible(self._is_shown(name))
        for name, each in self.show.items():
            each.setChecked(self._is_shown(name))
        for name, each in self.maximise.items():
            each.setChecked(name == self._maximised)
        settings = QSettings()
        settings.setValue("panes/collapsed", " ".join(sorted(self._collapsed)))
        settings.setValue("panes/maximised", self._maximised or "")
