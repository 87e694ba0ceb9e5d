"""Exports a table, a plot, the diagram, or the whole report."""

from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QProgressDialog, QWidget

from sojourn import InputError, SojournError
from sojourn.files.text import write_atomically
from sojourn_app.canvas.view import CanvasView
from sojourn_app.document import Document
from sojourn_app.presentation.numbers import counted
from sojourn_app.presentation.sheets import Chart, Sheet
from sojourn_app.reports import images
from sojourn_app.reports.contents import Contents, gather, open_psa
from sojourn_app.reports.folder import file_stem, sheet_file, write_report
from sojourn_app.widgets import commit_typing
from sojourn_app.window import dialogs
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
        self._target = (Path(), 0)

    def sheet(self, sheet: Sheet) -> None:
        is_chart = isinstance(sheet, Chart)
        dpi = dialogs.choose_resolution(self._window, images.CHART_SIZE) if is_chart else 1
        if dpi and (path := self._choose(sheet.name, is_picture=is_chart)):
            self._write(path, sheet_file(sheet, dpi)[1])

    def diagram(self, editor: CanvasView) -> None:
        scene = editor.for_export()
        if scene.is_empty:
            self._document.said.emit("There is no diagram to export.", True)
            return
        dpi = dialogs.choose_resolution(self._window, scene.extent().size())
        if dpi and (path := self._choose("diagram", is_picture=True)):
            self._write(path, images.png_bytes(images.diagram_image(scene, dpi)))

    def open_psa(self) -> None:
        document = self._document
        try:
            data, note = open_psa(document.project, document.model.name)
        except InputError as error:
            document.said.emit(str(error), True)
            return
        name = file_stem(document.model.name) + ".xml"
        if path := dialogs.choose_save(self._window, "Export the fault tree", name, "Open-PSA", ".xml"):
            self._write(path, data, note)

    def report(self) -> None:
        """Solves every model afresh, so that a report never holds stale or half-finished results."""
        commit_typing()
        project = self._document.project
        dpi = dialogs.choose_resolution(self._window, images.CHART_SIZE)
        parent = dpi and dialogs.choose_folder(self._window, "Choose where to put the report’s folder")
        if not dpi or not parent:
            return
        folder = parent / f"{file_stem(project.name)}-report"
        number = 1
        while folder.exists():  # an earlier report is neither overwritten nor mixed with this one
            number += 1
            folder = parent / f"{file_stem(project.name)}-report-{number}"
        self._target = (folder, dpi)
        self._progress = QProgressDialog("Solving for the report…", "Cancel", 0, 101, self._window)
        self._progress.setWindowTitle("Export report")
        self._progress.setWindowModality(Qt.WindowModality.WindowModal)
        self._progress.canceled.connect(self._cancel)
        self._progress.show()
        self.worker.start(lambda watch: [gather(project, watch)])

    def _show_progress(self, fraction: float) -> None:
        if self._progress is not None:
            self._progress.setValue(round(100 * fraction))

    def _cancel(self) -> None:
        self.worker.cancel()
        self._close_progress()

    def _close_progress(self) -> None:
        progress, self._progress = self._progress, None
        if progress is not None:
            progress.hide()
            progress.deleteLater()

    def _write_report(self, contents: Contents) -> None:
        try:
            paths = write_report(contents, *self._target)
        except InputError as error:
            self._end_report(error)
            return
        left_out = f" See about.csv for {counted(len(contents.warnings), 'warning')}." * bool(contents.warnings)
        self._document.said.emit(f"Wrote {len(paths)} files to {self._target[0]}.{left_out}", False)

    def _end_report(self, error: BaseException | None) -> None:
        self._close_progress()
        if isinstance(error, SojournError):
            dialogs.ask(self._window, f"The report was not written.\n\n{error}")
        elif error is not None:
            raise error

    def _choose(self, name: str, *, is_picture: bool) -> Path | None:
        kind, suffix = ("PNG picture", ".png") if is_picture else ("CSV table", ".csv")
        stem = file_stem(self._document.project.name)
        return dialogs.choose_save(self._window, "Export", f"{stem}-{name}{suffix}", kind, suffix)

    def _write(self, path: Path, data: bytes, note: str = "") -> None:
        try:
            write_atomically(path, data)
        except InputError as error:
            dialogs.ask(self._window, str(error))
        else:
            self._document.said.emit(f"Wrote {path}. {note}".strip(), False)
