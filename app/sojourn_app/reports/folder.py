"""Writes a report as a folder of files, and any one sheet or picture as a file."""

from collections.abc import Iterator
from pathlib import Path

from sojourn import InputError
from sojourn.files.text import write_atomically
from sojourn.model.report_settings import ReportSettings
from sojourn_app.canvas.view import Picture
from sojourn_app.editing.grids import Lookup
from sojourn_app.editing.kind import laid_out
from sojourn_app.presentation.sheets import Sheet, Table, csv_bytes
from sojourn_app.reports import images
from sojourn_app.reports.blocks import Report
from sojourn_app.reports.composing import compose
from sojourn_app.reports.contents import Contents, Style
from sojourn_app.reports.logo import read_logo
from sojourn_app.reports.parts import about, parts_of
from sojourn_app.reports.pdf import pdf_bytes
from sojourn_app.reports.plates import diagrams_of
from sojourn_app.reports.workbook import workbook_bytes


def formats_of(item: Sheet | Picture) -> tuple[str, str]:
    return ("csv", "xlsx") if isinstance(item, Table) else ("png", "svg")


def file_bytes(item: Sheet | Picture, form: str, style: Style) -> bytes:
    if isinstance(item, Table):
        return (
            csv_bytes(item, style.separator, style.decimal) if form == "csv" else workbook_bytes([(item.title, item)])
        )
    if form == "svg":
        return images.svg_bytes(item)
    return images.png_bytes(images.image_of(item, style.dpi))


def write_report(contents: Contents, folder: Path, style: Style) -> Iterator[Path]:
    """Yields each file as it is written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: The folder cannot be made: {error.strerror or error}.") from None
    for name, data in _files(contents, style):
        write_atomically(folder / name, data)
        yield folder / name


def _files(contents: Contents, style: Style) -> Iterator[tuple[str, bytes]]:
    if style.has_document:
        report = report_of(contents, style)
        if "pdf" in style.formats:
            yield "report.pdf", pdf_bytes(report)
        if "docx" in style.formats:
            from sojourn_app.reports.word import word_bytes  # python-docx would slow the start

            yield "report.docx", word_bytes(report)
    if set(style.formats) - {"pdf", "docx"}:
        yield from _tables_and_pictures(contents, style)


def report_of(contents: Contents, style: Style) -> Report:
    chosen, project, diagrams = contents.project.report or ReportSettings(), laid_out(contents.project), {}
    for analysis in contents.analyses if "diagram" in chosen.sections else ():
        lookup = Lookup(project, contents.project.models.index(analysis.model))
        diagrams[analysis.model.name] = diagrams_of(lookup, analysis)
    return compose(contents, diagrams, read_logo(chosen.logo, style.project_folder), appendix=style.appendix)


def _tables_and_pictures(contents: Contents, style: Style) -> Iterator[tuple[str, bytes]]:
    parts, tables = parts_of(contents), [("About", about(contents))]
    items: dict[str, Sheet | Picture] = {"about": tables[0][1]}
    for part in parts:
        tables += [(f"{part.name}: {s.title}".lstrip(": "), s) for s in part.sheets if isinstance(s, Table)]
        named = [*((sheet.name, sheet) for sheet in part.sheets), *part.pictures.items()]
        items |= {f"{part.stem}-{name}.{formats_of(item)[0]}".lstrip("-"): item for name, item in named}
    if "xlsx" in style.formats:
        yield "report.xlsx", workbook_bytes(tables)
    for name, item in items.items():
        for form in formats_of(item):
            if form in style.formats and form != "xlsx":
                yield f"{name.partition('.')[0]}.{form}", file_bytes(item, form, style)
