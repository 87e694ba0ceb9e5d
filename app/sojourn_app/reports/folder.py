"""Writes a report as a folder of CSV and PNG files."""

import re
from collections.abc import Iterator
from pathlib import Path

from sojourn import InputError
from sojourn.files.text import write_atomically
from sojourn.model.formula import unused
from sojourn_app.canvas.drawings import pictures
from sojourn_app.editing.columns import PARAMETERS
from sojourn_app.editing.grids import Lookup
from sojourn_app.editing.layout import place_missing
from sojourn_app.presentation import studies
from sojourn_app.presentation.sheets import Chart, Sheet, Table, csv_bytes
from sojourn_app.reports import images
from sojourn_app.reports.contents import Contents, sheets


def file_stem(text: str) -> str:
    """A name that is safe in any folder on any system."""
    return re.sub(r"\W+", "-", text.lower())[:50].strip("-") or "model"


def sheet_file(sheet: Sheet, dpi: float) -> tuple[str, bytes]:
    if isinstance(sheet, Chart):
        return f"{sheet.name}.png", images.png_bytes(images.chart_image(sheet, dpi))
    return f"{sheet.name}.csv", csv_bytes(sheet)


def write_report(contents: Contents, folder: Path, dpi: float) -> list[Path]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: The folder cannot be made: {error.strerror or error}.") from None
    paths = []
    for name, data in _files(contents, dpi):
        paths.append(folder / name)
        write_atomically(paths[-1], data)
    return paths


def _files(contents: Contents, dpi: float) -> Iterator[tuple[str, bytes]]:
    placed = place_missing(contents.project)
    yield sheet_file(PARAMETERS.sheet(Lookup(placed, 0)), dpi)
    notes = [["Project", placed.name], ["Time unit", placed.time_unit], ["Notes", placed.note]]
    notes += [["Warning", warning] for warning in contents.warnings]
    yield sheet_file(Table("about", "About", ["Item", "Text"], notes), dpi)
    stems: set[str] = set()
    for analysis in contents.analyses:
        stems.add(stem := unused(file_stem(analysis.model.name), stems, "-"))
        for sheet in sheets(analysis):
            name, data = sheet_file(sheet, dpi)
            yield f"{stem}-{name}", data
        lookup = Lookup(placed, contents.project.models.index(analysis.model))
        for name, scene in pictures(lookup, analysis.probabilities).items():
            yield f"{stem}-{name}.png", images.png_bytes(images.diagram_image(scene, dpi))
    for study, outcome in contents.studies:
        stems.add(stem := unused(f"study-{file_stem(study.name)}", stems, "-"))
        for sheet in studies.sheets(contents.project, study, outcome):
            name, data = sheet_file(sheet, dpi)
            yield f"{stem}-{name}", data
