"""The part of the export dialog that sets a report's title, author, revision, logo and sections."""

from pathlib import Path

from PySide6.QtWidgets import QFormLayout, QLineEdit, QPushButton, QWidget

from sojourn import InputError, Project
from sojourn.model.fields import meaning_of
from sojourn.model.report_settings import ReportSettings
from sojourn_app import theme
from sojourn_app.marked import Check
from sojourn_app.notice import Notice
from sojourn_app.reports import logo
from sojourn_app.reports.composing import SECTIONS
from sojourn_app.widgets import column, row
from sojourn_app.window import dialogs

_FIELD_WIDTH = 280


class ReportForm(QWidget):
    def __init__(self, project: Project, project_folder: Path | None) -> None:
        super().__init__()
        self.project_folder, chosen = project_folder, project.report or ReportSettings()
        form = QFormLayout(self)
        form.setContentsMargins(0, 0, 0, 0)
        self.fields = {name: QLineEdit(getattr(chosen, name)) for name in ("title", "author", "revision", "logo")}
        self.fields["title"].setPlaceholderText(project.name)
        self.fields["logo"].setPlaceholderText("none")
        self.browse = QPushButton("Choose…", autoDefault=False)
        self.browse.setAccessibleName("Choose a logo")
        self.browse.clicked.connect(self._choose_logo)
        for name, field in self.fields.items():
            meaning = meaning_of(ReportSettings, name)
            field.setAccessibleName(meaning.title)
            field.setToolTip(theme.tip(meaning.tip))
            field.setMinimumWidth(_FIELD_WIDTH)
            form.addRow(theme.label(meaning.title), row(field, self.browse) if name == "logo" else row(field))
        self.sections = {name: Check(title) for name, title in SECTIONS.items()}
        for name, box in self.sections.items():
            box.setChecked(name in chosen.sections)
        form.addRow(theme.label("Sections"), column(*self.sections.values(), gap=4))
        self.notice = Notice()
        form.addRow(self.notice)

    def _choose_logo(self) -> None:
        if path := dialogs.choose_open(self, "Choose a logo", logo.KINDS):
            self.fields["logo"].setText(str(path))
            self.is_sound()

    def settings(self) -> ReportSettings:
        title, author, revision, path = (field.text().strip() for field in self.fields.values())
        sections = tuple(name for name, box in self.sections.items() if box.isChecked())
        return ReportSettings(title, author, revision, path.strip('"'), sections)  # Windows copies a path in quotes

    def is_sound(self) -> bool:
        """If not, it says why."""
        chosen, reason = self.settings(), ""
        try:
            logo.read_logo(chosen.logo, self.project_folder)
        except InputError as error:
            reason = str(error)
            self.fields["logo"].setFocus()
        if not chosen.sections:
            reason = "Tick at least one section."
        self.notice.say(reason, "error")
        return not reason
