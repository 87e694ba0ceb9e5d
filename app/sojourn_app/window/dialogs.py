"""Questions and messages. Their text is never read as HTML."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSettings, Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget


def ask(
    parent: QWidget | None,
    text: str,
    answers: Sequence[str] = ("OK",),
    details: str = "",
    icon: QMessageBox.Icon | None = QMessageBox.Icon.Warning,
) -> str:
    """The answer that was pressed. The first is the default, and Escape gives the last."""
    box = QMessageBox(icon or QMessageBox.Icon.NoIcon, "Sojourn", "", parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    box.setText(text)
    box.setDetailedText(details)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.ActionRole) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    pressed = next((a for a, b in zip(answers, buttons, strict=True) if b is box.clickedButton()), answers[-1])
    box.deleteLater()
    return pressed


def last_folder() -> Path:
    return Path(str(QSettings().value("folder", str(Path.home()))))


def _chosen(name: str, *, is_folder: bool = False) -> Path | None:
    if not name:
        return None
    QSettings().setValue("folder", name if is_folder else str(Path(name).parent))
    return Path(name)


def choose_open(parent: QWidget, title: str, kinds: str) -> Path | None:
    return _chosen(QFileDialog.getOpenFileName(parent, title, str(last_folder()), f"{kinds};;All files (*)")[0])


def choose_folder(parent: QWidget, title: str) -> Path | None:
    return _chosen(QFileDialog.getExistingDirectory(parent, title, str(last_folder())), is_folder=True)


def choose_save(parent: QWidget, title: str, name: str, kind: str, suffix: str) -> Path | None:
    """A name typed without its ending gets one."""
    path = _chosen(QFileDialog.getSaveFileName(parent, title, str(last_folder() / name), f"{kind} (*{suffix})")[0])
    if path is None or path.suffix.lower() == Path("a" + suffix).suffix:
        return path
    path = path.with_name(path.name.removesuffix(".sojourn") + suffix)
    if path.exists() and ask(parent, f"{path.name} exists. Replace it?", ("Replace", "Cancel")) != "Replace":
        return None
    return path


def tell(parent: QWidget, text: str) -> None:
    ask(parent, text, icon=None)
