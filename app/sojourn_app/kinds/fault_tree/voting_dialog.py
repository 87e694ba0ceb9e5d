"""The dialog that adds a voted group."""

from PySide6.QtWidgets import QComboBox, QDialog, QFormLayout, QLineEdit, QWidget

from sojourn import InputError
from sojourn_app import theme
from sojourn_app.document import Document
from sojourn_app.kinds.fault_tree import voting
from sojourn_app.kinds.fault_tree.safety import PARTS
from sojourn_app.widgets import Choice, column, ok_and_cancel

_VOTES = ("1oo1", "1oo2", "2oo2", "1oo3", "2oo3", "2oo4")


class VotedGroupDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document, under: str | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Add a voted group")
        self._document, self._under = document, under
        self.name = QLineEdit(placeholderText="such as transmitters")
        self.name.setAccessibleName("Name")
        self.vote = QComboBox(editable=True)
        self.vote.setAccessibleName("Vote")
        self.vote.addItems(_VOTES)
        self.vote.setCurrentText("1oo2")
        self.part = Choice("Part")
        self.part.offer({**PARTS, None: "None of these"}, "sensor")
        self.meaning = theme.label(faint=True, wrap=True)
        self.refusal = theme.label(wrap=True)
        self.refusal.setStyleSheet(f"color: {theme.current().error}")

        self._form = form = QFormLayout()
        form.setVerticalSpacing(5)
        form.addRow("Name", self.name)
        form.addRow("Part", self.part)
        form.addRow("Vote", self.vote)
        form.addRow(self.meaning)
        self.fields: dict[str, QLineEdit] = {}
        symbol = document.lookup.symbol
        for field, figure in voting.FIGURES.items():
            self.fields[field] = edit = QLineEdit(placeholderText=figure.example)
            edit.setAccessibleName(figure.title)
            edit.setToolTip(theme.tip(f"{figure.tip} The name of a parameter shares it with other groups."))
            unit = {"rate": f" [/{symbol}]", "time": f" [{symbol}]", None: ""}[figure.dimension]
            form.addRow(figure.title + unit, edit)
        self.setLayout(column(form, self.refusal, None, ok_and_cancel(self), margin=12, gap=8))
        self.setMinimumWidth(480)
        self.vote.currentTextChanged.connect(self._explain)
        self._explain()

    def _explain(self) -> None:
        try:
            needed, count = voting.read_vote(self.vote.currentText())
        except InputError as error:
            self.meaning.setText(str(error))
            return
        words = f"{needed} of {count} channels must work, so it fails when {count - needed + 1} of them fail."
        self.meaning.setText(words if count > 1 else "One channel, which must work.")
        for field in voting.OF_GROUP:
            self.fields[field].setEnabled(count > 1)

    def accept(self) -> None:
        """It stays open, with all that was typed, until the group can be added."""
        texts = {field: edit.text() for field, edit in self.fields.items()}
        name, vote, part = self.name.text(), self.vote.currentText(), self.part.currentData()
        refusal = self._document.edit(
            "Add voted group", lambda draft: voting.add_voted_group(draft, self._under, name, vote, part, texts)
        )
        if refusal is None:
            super().accept()
        else:
            self.refusal.setText(refusal)
