"""Exports a table, a plot, the diagram, or the whole report."""

from collections.abc import Callable, Iterator
from pathlib import Path

from PySide6.QtCore import QObject, Qt, QTimer, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QApplication, QProgressDialog, QWidget

from sojourn import InputError, SojournError
from sojourn.files.text import write_atomically
from sojourn_app.canvas.view import CanvasView, Picture
from sojourn_app.document import Document
from sojourn_app.editing.kind import FileExport
from sojourn_app.presentation.numbers import counted
from sojourn_app.presentation.sheets import Chart, Sheet, Table, delimited
from sojourn_app.reports import images
from sojourn_app.reports.contents import FORMATS, Contents, Style, file_stem, gather, with_settings
from sojourn_app.reports.folder import file_bytes, formats_of, write_report
from sojourn_app.widgets import commit_typing
from sojourn_app.window import dialogs
from sojourn_app.window.export_dialog import CLIPBOARD, ExportDialog
from sojourn_app.window.report_form import ReportForm
from sojourn_app.worker import Worker


class Exports(QObject):
    def __init__(self, window: QWidget, document: Document) -> None:
        super().__init__(window)
        self._window, self._document = window, document
        self.worker = Worker(self)
        self.worker.produced.connect(self._write_report)
        self.worker.ended.connect(self._end_report)
        self.worker.progressed.connect(self._show_progress)
        self._progress: QProgressDialog | None = None
        self._target = (Path(), Style())

    def sheet(self, sheet: Sheet) -> None:
        self._export(sheet, sheet.name)

    def diagram(self, editor: CanvasView) -> None:
        if (scene := editor.for_export()).is_empty:
            self._document.said.emit("There is no diagram to export.", True)
        else:
            self._export(scene, "diagram")

    def _export(self, item: Sheet | Picture, name: str) -> None:
        parent = QApplication.activeModalWidget() or self._window
        size = images.CHART_SIZE if isinstance(item, Table | Chart) else item.extent().size()
        if not (style := ExportDialog(parent, (*formats_of(item), CLIPBOARD), size).ask()):
            return
        form, stem = style.formats[0], file_stem(self._document.project.name)
        if form == CLIPBOARD:
            if isinstance(item, Table):
                QApplication.clipboard().setText(delimited([item.headers, *item.rows], "\t", style.decimal))
            else:
                QApplication.clipboard().setImage(images.image_of(item, style.dpi))
            self._document.said.emit("Copied. Paste it into a document or a spreadsheet.", False)
        elif path := dialogs.choose_save(parent, "Export", f"{stem}-{name}.{form}", FORMATS[form], "." + form):
            self._write(path, lambda: file_bytes(item, form, style))

    def model_file(self, export: FileExport) -> None:
        document = self._document
        try:
            data, note = export.write(document.project, document.model.name)
        except InputError as error:
            document.said.emit(str(error), True)
            return
        name = file_stem(document.model.name) + export.suffix
        if path := dialogs.choose_save(self._window, export.dialog_title, name, export.format_name, export.suffix):
            self._write(path, lambda: data, note)

    def report(self) -> None:
        """Solves every model afresh, so that a report never holds stale or half-finished results."""
        commit_typing()
        document = self._document
        form = ReportForm(document.project, document.path.parent if document.path else None)
        if not (style := ExportDialog(self._window, list(FORMATS), report=form).ask()):
            return
        project = with_settings(document.project, form.settings()) if style.has_document else document.project
        if project != document.project:
            document.edit("Report settings", lambda draft: draft.put("project", 0, report=project.report))
        if not (parent := dialogs.choose_folder(self._window, "Choose where to put the report’s folder")):
            return
        stem = file_stem((project.report and project.report.title) or project.name)
        folder = parent / f"{stem}-report"
        number = 1
        while folder.exists():  # an earlier report is neither overwritten nor mixed with this one
            number += 1
            folder = parent / f"{stem}-report-{number}"
        self._target = (folder, style)
        self._progress = QProgressDialog("Solving for the report…", "Cancel", 0, 101, self._window)
        self._progress.setWindowTitle("Export report")
        self._progress.setWindowModality(Qt.WindowModality.WindowModal)
        self._progress.canceled.connect(self._cancel)
        self._progress.show()
        self.worker.start(lambda watch: [gather(project, watch, with_actions=style.has_document)])

    def _show_progress(self, fraction: float) -> None:
        if self._progress is not None:
            self._progress.setValue(round(100 * fraction))

    def _cancel(self) -> None:
        self.worker.cancel()
        self._close_progress()

    def _close_progress(self) -> None:
        progress, self._progress = self._progress, None
        if progress is not None:
            progress.reset()  # or its timer would show it again
            progress.hide()
            progress.deleteLater()

    def _write_report(self, contents: Contents) -> None:
        if self._progress is not None:
            self._progress.setLabelText("Writing the report…")
            self._write_next(self._progress, write_report(contents, *self._target), 0, len(contents.warnings))

    def _write_next(self, progress: QProgressDialog, files: Iterator[Path], count: int, warnings: int) -> None:
        """Drawing needs the window's thread, so it goes a file at a time."""
        if progress is not self._progress:
            self._document.said.emit(f"The report was cancelled. {self._target[0]} is incomplete.", False)
            return
        try:
            written = next(files, None)
        except Exception as error:
            self._end_report(error)
            return
        if written:
            QTimer.singleShot(0, self, lambda: self._write_next(progress, files, count + 1, warnings))
        else:
            self._close_progress()
            noted = f" It lists {counted(warnings, 'warning')}." if warnings else ""
            self._offer_to_open(f"The report is written: {counted(count, 'file')} in {self._target[0]}.{noted}")

    def _offer_to_open(self, text: str) -> None:
        folder, style = self._target
        documents = {"pdf": "Open the PDF", "docx": "Open the Word file"}
        places = {text: folder / f"report.{form}" for form, text in documents.items() if form in style.formats}
        places["Open the folder"] = folder
        if place := places.get(dialogs.ask(self._window, text, (*places, "Close"), icon=None)):
            QDesktopServices.openUrl(QUrl.fromLocalFile(place))

    def _end_report(self, error: BaseException | None) -> None:
        if error is None:
            return
        self._close_progress()
        if not isinstance(error, SojournError):
            raise error
        dialogs.ask(self._window, f"The report was not written.\n\n{error}")

    def _write(self, path: Path, data: Callable[[], bytes], note: str = "") -> None:
        try:
            write_atomically(path, data())
        except InputError as error:
            dialogs.ask(self._window, str(error))
        else:
            self._document.said.emit(f"Wrote {path}. {note}".strip(), False)
