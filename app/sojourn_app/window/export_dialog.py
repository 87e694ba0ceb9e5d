"""Asks how to export, and remembers the answers."""

from collections.abc import Sequence

from PySide6.QtCore import QLocale, QSettings, QSizeF
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from sojourn_app import theme
from sojourn_app.marked import Check, Radio
from sojourn_app.presentation.sheets import CSV_STYLES
from sojourn_app.reports.contents import DEFAULT_DPI, FORMATS, Style
from sojourn_app.reports.images import CHART_SIZE, scale_for
from sojourn_app.widgets import Choice, column, ok_and_cancel, row
from sojourn_app.window.report_form import ReportForm

CLIPBOARD = "clipboard"
_EVERY = {"csv": "Every table as CSV", "png": "Every picture as PNG", "svg": "Every picture as SVG"}
_RESOLUTIONS = {96: "screen", 200: "slides and documents", 300: "print", 600: "fine print"}


class ExportDialog(QDialog):
    """One of `formats`, or for a `report`, any of them."""

    def __init__(
        self, parent: QWidget, formats: Sequence[str], size: QSizeF = CHART_SIZE, report: ReportForm | None = None
    ) -> None:
        super().__init__(parent)
        self.report, several = report, report is not None
        self.setWindowTitle("Export report" if several else "Export")
        form, settings = QFormLayout(), QSettings()
        self._key = "export/" + "-".join(formats)
        remembered = str(settings.value(self._key, "pdf docx xlsx" if several else formats[0])).split()
        titles = FORMATS | (_EVERY if several else {CLIPBOARD: "Copy to the clipboard"})
        self.formats = {each: (Check if several else Radio)(titles[each]) for each in formats}
        self.dpi, self.csv = Choice("Resolution"), Choice("CSV with")
        self.dpi.setMinimumContentsLength(40)
        for dpi, use in _RESOLUTIONS.items():
            pixels = (size * scale_for(size, dpi)).toSize()
            self.dpi.addItem(f"{dpi} dpi, for {use} ({pixels.width()} × {pixels.height()})", dpi)
        self.dpi.setCurrentIndex(max(0, self.dpi.findData(settings.value("dpi", DEFAULT_DPI, int))))
        self.csv.addItems(list(CSV_STYLES))
        self.csv.setMinimumContentsLength(26)
        self.csv.setCurrentText(str(settings.value("csv", list(CSV_STYLES)[QLocale.system().decimalPoint() == ","])))
        buttons = ok_and_cancel(self)
        self._ok = buttons.button(QDialogButtonBox.StandardButton.Ok)
        for name, button in self.formats.items():
            form.addRow(button)
            button.setChecked(name in remembered)
            button.toggled.connect(self._follow_formats)
        for name, choice in (("png", self.dpi), ("csv", self.csv)):
            if name in formats:
                form.addRow(theme.label(choice.accessibleName()), choice)
                choice.setEnabled(name in remembered)
                self.formats[name].toggled.connect(choice.setEnabled)
        self.setLayout(column(row(column(form, None), *filter(None, [report]), gap=24), buttons, margin=11, gap=11))
        self._follow_formats()

    def _follow_formats(self) -> None:
        self._ok.setEnabled(bool(self._chosen()))
        if self.report:
            self.report.setEnabled(Style(self._chosen()).has_document)

    def accept(self) -> None:
        if self.report is None or not self.report.isEnabled() or self.report.is_sound():
            super().accept()

    def _chosen(self) -> tuple[str, ...]:
        return tuple(name for name, button in self.formats.items() if button.isChecked())

    def ask(self) -> Style | None:
        is_accepted = self.exec()
        self.deleteLater()
        if not is_accepted:
            return None
        answers = {self._key: " ".join(self._chosen()), "dpi": self.dpi.currentData(), "csv": self.csv.currentText()}
        for key, value in answers.items():
            QSettings().setValue(key, value)
        separator, decimal = CSV_STYLES[self.csv.currentText()]
        folder = self.report.project_folder if self.report else None
        return Style(self._chosen(), self.dpi.currentData(), separator, decimal, project_folder=folder)
