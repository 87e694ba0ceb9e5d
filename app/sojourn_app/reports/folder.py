"""Writes a report as a folder of files, and any one sheet or picture as a file."""

from collections.abc import Iterator
from pathlib import Path

from sojourn import InputError
from sojourn.files.text import write_atomically
from sojourn_app.canvas.view import Picture
from sojourn_app.presentation.sheets import Sheet, Table, csv_bytes
from sojourn_app.reports import images
from sojourn_app.reports.contents import Contents, Style
from sojourn_app.reports.parts import about, parts_of
from sojourn_app.reports.pdf import pdf_bytes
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
    parts, tables = parts_of(contents), [("About", about(contents))]
    items: dict[str, Sheet | Picture] = {"about": tables[0][1]}
    for part in parts:
        sheets = [*part.inputs, *part.results]
        tables += [(f"{part.name}: {s.title}".lstrip(": "), s) for s in sheets if isinstance(s, Table)]
        named = [*((sheet.name, sheet) for sheet in sheets), *part.pictures.items()]
        items |= {f"{part.stem}-{name}.{formats_of(item)[0]}".lstrip("-"): item for name, item in named}
    if "pdf" in style.formats:
        yield "report.pdf", pdf_bytes(contents, parts, appendix=style.appendix)
    if "xlsx" in style.formats:
        yield "report.xlsx", workbook_bytes(tables)
    for name, item in items.items():
        for form in formats_of(item):
            if form in style.formats and form != "xlsx":
                yield f"{name.partition('.')[0]}.{form}", file_bytes(item, form, style)
