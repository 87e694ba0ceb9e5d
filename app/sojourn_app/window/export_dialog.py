"""Asks how to export, and remembers the answers."""

from collections.abc import Sequence

from PySide6.QtCore import QLocale, QSettings, QSizeF
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from sojourn_app import theme
from sojourn_app.marked import Check, Radio
from sojourn_app.presentation.sheets import CSV_STYLES
from sojourn_app.reports.contents import DEFAULT_DPI, FORMATS, Style
from sojourn_app.reports.images import CHART_SIZE, scale_for
from sojourn_app.widgets import Choice, ok_and_cancel

CLIPBOARD = "clipboard"
_EVERY = {"csv": "Every table as CSV", "png": "Every picture as PNG", "svg": "Every picture as SVG"}
_RESOLUTIONS = {96: "screen", 200: "slides and documents", 300: "print", 600: "fine print"}


class ExportDialog(QDialog):
    """One of `formats`, or with `several`, any of them."""

    def __init__(
        self, parent: QWidget, formats: Sequence[str], size: QSizeF = CHART_SIZE, several: bool = False
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export report" if several else "Export")
        form, settings = QFormLayout(self), QSettings()
        self._key = "export/" + "-".join(formats)
        remembered = str(settings.value(self._key, "pdf xlsx" if several else formats[0])).split()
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
            button.toggled.connect(lambda: self._ok.setEnabled(bool(self._chosen())))
        self.appendix = Check("Add every result and equation to the PDF")
        self.appendix.setChecked(bool(settings.value("appendix", False, bool)))
        for name, choice in (("png", self.dpi), ("csv", self.csv)):
            if name in formats:
                form.addRow(theme.label(choice.accessibleName()), choice)
        if "pdf" in formats:
            form.addRow(self.appendix)
        for name, setting in (("png", self.dpi), ("csv", self.csv), ("pdf", self.appendix)):
            if name in formats:
                setting.setEnabled(name in remembered)
                self.formats[name].toggled.connect(setting.setEnabled)
        form.addRow(buttons)

    def _chosen(self) -> tuple[str, ...]:
        return tuple(name for name, button in self.formats.items() if button.isChecked())

    def ask(self) -> Style | None:
        is_accepted = self.exec()
        self.deleteLater()
        if not is_accepted:
            return None
        answers = {self._key: " ".join(self._chosen()), "dpi": self.dpi.currentData(), "csv": self.csv.currentText()}
        for key, value in (answers | {"appendix": self.appendix.isChecked()}).items():
            QSettings().setValue(key, value)
        return Style(
            self._chosen(), self.dpi.currentData(), *CSV_STYLES[self.csv.currentText()], self.appendix.isChecked()
        )
