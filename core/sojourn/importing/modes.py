"""Joins the rows of an item's failure modes into one: the rates add up, and weigh the repair times."""

import math
from collections.abc import Sequence

from sojourn.errors import InputError, quoted
from sojourn.importing import vocabulary
from sojourn.importing.cells import Cell, read_number_or_formula
from sojourn.importing.rules import Row
from sojourn.importing.tables import Table
from sojourn.importing.targets import MODE
from sojourn.importing.workspace import Workspace
from sojourn.model.parameters import Dimension, Parameter
from sojourn.quantities.reading import reciprocal

NOTE = "The failure modes of an item are added up. Its repair time is their mean, weighted by their rates."
_OUTLINES = "Where failure modes with distributions are added up, their sum is a fuzzy range and no distribution."

Marks = dict[str, str]
_Corners = tuple[float, ...]  # the nominal value, and the four corners of the range


def joined(work: Workspace, table: Table, rows: Sequence[tuple[Row, Marks]]) -> tuple[Row, Marks]:
    """A row for all modes together prevails. Where one mode lacks a figure, the item lacks it too."""
    for row, marks in rows:
        if len(rows) == 1 or row.get(MODE.key, Cell()).text.casefold() in vocabulary.ALL_MODES:
            return row, marks
    work.notes.append(NOTE)
    figures = (*table.main, *table.repair)
    whole: Row = {}
    for row, _ in rows:
        for key, cell in row.items():
            if key in figures:
                continue
            if cell and whole.get(key) and cell.text != whole[key].text and table.targets[key].content != "text":
                raise InputError(f"The failure modes of one item differ in {quoted(table.targets[key].title)}.")
            whole[key] = whole.get(key) or cell
    if any(cell for row, _ in rows for key, cell in row.items() if key.startswith(("life.", "probability"))):
        raise InputError("Only failure modes with constant rates can be added up. Give each a name of its own.")
    marks = {key: text for _, each in rows for key, text in each.items() if key not in figures}
    rates = [_corners(work, table, row, table.main, "rate") for row, _ in rows]
    if not (known := [rate for rate in rates if rate]) or len(known) < len(rates):
        return whole, marks | {table.main[0]: "no data"}
    total = _weighted(known, [1.0] * len(known))
    whole[table.main[0]] = _cell(total, f"per {work.time_unit}")
    failing = [(row, rate[0]) for (row, _), rate in zip(rows, known, strict=True) if rate[0]]
    times = [_corners(work, table, row, table.repair, "time") for row, _ in failing]
    if (timed := [time for time in times if time]) and len(timed) == len(times):
        mean = _weighted(timed, [rate / total[0] for _, rate in failing])
        whole[table.repair[-1]] = _cell(mean, work.time_unit)
    elif timed:
        marks[table.repair[-1]] = "no data"
    return whole, marks


def _corners(work: Workspace, table: Table, row: Row, keys: Sequence[str], wanted: Dimension) -> _Corners | None:
    key = next((key for key in keys if row.get(key)), None)
    if key is None:
        return None
    found = read_number_or_formula(work, row[key], table.targets[key].dimension)
    if found.parameter.formula is not None:
        raise InputError(f"{quoted(row[key].text)} is no number, so this item's failure modes cannot be added up.")
    parameter: Parameter = found.parameter if found.dimension == wanted else reciprocal(found.parameter)
    number = parameter.fuzzy()
    if parameter.distribution is not None:
        work.notes.append(_OUTLINES)
    return parameter.nominal(), number.a, number.b, number.c, number.d


def _weighted(parts: Sequence[_Corners], weights: Sequence[float]) -> _Corners:
    corners = zip(*parts, strict=True)
    return tuple(math.fsum(each * weight for each, weight in zip(corner, weights, strict=True)) for corner in corners)


def _cell(corners: _Corners, unit: str) -> Cell:
    nominal, *points = (f"{each:.14e}" for each in corners)
    return Cell(f"{nominal} {unit}" if points[0] == points[-1] else f"({'; '.join(points)}) nominal {nominal} {unit}")
