"""After an import: says what was left out, and asks which of the file's models to show."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QListWidget, QVBoxLayout, QWidget

from sojourn.files.opening import Opened
from sojourn_app import theme


class ModelChooser(QDialog):
    def __init__(self, parent: QWidget, file: str, opened: Opened) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choose a top gate")
        models = opened.project.models
        question = f"{file} has {len(models):,} top gates. Which should be shown? The others stay under Models."
        self.filter = QLineEdit(placeholderText="Find by name", clearButtonEnabled=True)
        self.filter.setAccessibleName("Find by name")
        self.list = QListWidget()
        self.list.setAccessibleName("Top gates")
        self.list.addItems([f"{model.name}  —  {model.note}" if model.note else model.name for model in models])
        self.list.setCurrentRow(0)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Open | QDialogButtonBox.StandardButton.Cancel)
        self.open_button = buttons.button(QDialogButtonBox.StandardButton.Open)
        layout = QVBoxLayout(self)
        layout.addWidget(theme.label(question, wrap=True))
        layout.addWidget(self.filter)
        layout.addWidget(self.list, 1)
        if opened.warnings:
            layout.addWidget(theme.label("\n".join(opened.warnings), wrap=True))
        layout.addWidget(buttons)
        self.filter.textChanged.connect(self._narrow)
        self.list.itemDoubleClicked.connect(self.accept)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.resize(560, 520)

    def _narrow(self, text: str) -> None:
        items = [self.list.item(row) for row in range(self.list.count())]
        for item in items:
            item.setHidden(text.strip().casefold() not in item.text().casefold())
        shown = [item for item in items if not item.isHidden()]
        self.open_button.setEnabled(bool(shown))  # or it would open a gate that is out of sight
        if shown and self.list.currentItem().isHidden():
            self.list.setCurrentItem(shown[0])


def choose_model(parent: QWidget, file: str, opened: Opened) -> int | None:
    """The index of the chosen model, or None if the user cancels."""
    dialog = ModelChooser(parent, file, opened)
    chosen = dialog.list.currentRow() if dialog.exec() else None
    dialog.deleteLater()
    return chosen
