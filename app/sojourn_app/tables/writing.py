"""Types text into the cells of a table, one or a pasted block of them, as one edit."""

from collections.abc import Sequence
from typing import NamedTuple

from sojourn import InputError
from sojourn.errors import quoted
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.entering import enter
from sojourn_app.editing.grids import Column, Grid, Line


class Entry(NamedTuple):
    position: int  # of its line on screen
    column: Column | None  # None where a branch of an outline has no such field
    title: str  # of the column on screen
    text: str
    old: str  # what the cell holds

    @property
    def is_new(self) -> bool:
        return self.text != self.old


def write_entries(draft: Draft, grid: Grid, shown: Sequence[Line], entries: Sequence[Entry]) -> None:
    """Lines past the end of those `shown` are added."""
    lines, is_block = list(shown), len(entries) > 1
    if grid.outline:  # a write may move its records, so they are followed by name
        lines = [line._replace(name=draft.rows(line.table)[line.row].name) for line in lines]
    named = {entry.position for entry in entries if entry.title == grid.columns[0].title and entry.text.strip()}
    for position, column, title, text, old in _telling(entries):
        try:
            if position >= len(lines) and is_block and (position not in named or position > len(lines)):
                raise InputError(f"The block runs past the last row, and a new row needs its {grid.columns[0].title}.")
            if position >= len(lines) and grid.add:
                row = grid.add(draft)
                lines.append(Line(grid.table, row, draft.rows(grid.table)[row].name if grid.outline else ""))
            line = lines[position]
            if column is None:
                raise InputError(f"{quoted(line.name)} holds other rows, and has no {title} of its own.")
            row = draft.names(line.table).get(line.name, -1) if line.name else line.row
            if column.write and row >= 0:
                enter(draft, column, line.table, row, text, old)
                if line.name and column.is_name:
                    name = draft.rows(line.table)[row].name
                    lines = [each._replace(name=name) if each.name == line.name else each for each in lines]
        except InputError as error:
            place = f"Row {position + 1}, column {quoted(title)}: " if is_block else ""
            raise InputError(f"{place}{error}") from None
    if not grid.outline:
        draft.selection = None


def _telling(entries: Sequence[Entry]) -> list[Entry]:
    """Those that change something. Of a rate and its mean time the rate prevails, unless it is empty."""
    filled = [entry for entry in entries if entry.column and entry.text.strip()]
    given = {(entry.position, entry.title) for entry in filled}
    followed = {(entry.position, entry.column.follows) for entry in filled if entry.column}

    def is_telling(entry: Entry) -> bool:
        if entry.column is None:
            return entry.is_new
        gives_way = (entry.position, entry.column.follows) in given
        gives_way |= not entry.text.strip() and (entry.position, entry.title) in followed
        return entry.is_new and entry.column.write is not None and not gives_way

    return list(filter(is_telling, entries))
