"""Brings a table into the form that the readers of logs expect: one date to a cell, and no rows of totals."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta

from sojourn.errors import InputError
from sojourn.files.tables.dates import is_date
from sojourn.files.tables.table import Raw, RawTable, text_of
from sojourn.model.formula import unused
from sojourn.quantities.vocabulary import ALL_UNIT_WORDS
from sojourn.records.added_lengths import with_lengths_added
from sojourn.records.columns import Column, is_blank, is_clock
from sojourn.records.vocabulary import plain, says_only

_LONGEST_PERIOD = 100
_ZONE = re.compile(r" ?\(?\b(?:UTC|GMT|[CEW]ES?T)(?:/[A-Z]+)?\)?$")
_BETWEEN = re.compile(r" (?:-|to|bis|au|à|a|al|até|hasta|->) | ?[–—→] ?|(?<=:\d\d)[-/](?=\d\d?:\d\d$|\d{4}-)|(?<=Z)/")
_UNIX = re.compile(r"1\d{9}(?:\d{3})?")  # 2001 to 2033, in seconds or milliseconds
_GADS = re.compile(r"(0?[1-9]|1[0-2])([0-3]\d)([0-2]\d)([0-5]\d)")


def prepared(table: RawTable) -> RawTable:
    return with_lengths_added(_without_totals(_with_plain_dates(_with_periods_split(table))))


def _with_plain_dates(table: RawTable) -> RawTable:
    """Dates in columns of year, month and day, in GADS's MMDDhhmm beside a year, or in seconds since 1970."""
    columns = [Column(table, header) for header in table.headers]
    parts = {
        ALL_UNIT_WORDS.get(plain(each.header)): each for each in columns if each.has("calendar part") and each.is_whole
    }
    year, cells = parts.get("year"), list(table.columns)
    for each in columns:
        if not each.has("start", "end", "date") or each.has("life", "duration", "order") or not each.is_whole:
            continue
        if each.mostly(lambda cell: _UNIX.fullmatch(text_of(cell)) is not None):
            cells[each.position] = [_from_unix(text) for text in each.texts]
        elif year and each.has("start", "end") and each.mostly(lambda cell: _GADS.fullmatch(text_of(cell)) is not None):
            found = zip(year.texts, map(_GADS.fullmatch, each.texts), each.texts, strict=True)
            cells[each.position] = [
                at.expand(rf"{when}-\1-\2 \3:\4") if at and when.isdigit() else text for when, at, text in found
            ]
    if year and {"month", "day"} <= parts.keys() and not any(each.is_date for each in columns):
        days = zip(year.texts, parts["month"].texts, parts["day"].texts, strict=True)
        joined = {year.position, parts["month"].position, parts["day"].position}
        kept = [at for at in range(len(cells)) if at not in joined]
        headers = [unused("Date", table.headers), *(table.headers[at] for at in kept)]
        return replace(table, headers=headers, columns=[["-".join(day) for day in days], *(cells[at] for at in kept)])
    return replace(table, columns=cells)


def _from_unix(text: str) -> Raw:
    return datetime(1970, 1, 1) + timedelta(seconds=int(text[:10])) if _UNIX.fullmatch(text) else text


def _with_periods_split(table: RawTable) -> RawTable:
    headers: list[str] = []
    columns: list[Sequence[Raw]] = []
    for header, cells in zip(table.headers, table.columns, strict=True):
        if Column(table, header).mostly(lambda cell: _period(cell) is not None):
            halves = [_period(cell) or (cell, "") for cell in cells]
            headers += [unused(f"{side} of the period", table.headers) for side in ("Start", "End")]
            columns += [[half[0] for half in halves], [half[1] for half in halves]]
        else:
            headers.append(header)
            columns.append(cells)
    if len(headers) > len(table.headers) and len(set(headers)) == len(headers):
        table = replace(table, headers=headers, columns=columns)
    elif len(headers) > len(table.headers):
        raise InputError("Several columns hold periods. Keep only the one with the outages.")
    return table


def _period(cell: Raw) -> tuple[Raw, Raw] | None:
    if not isinstance(cell, str) or len(cell) > _LONGEST_PERIOD:
        return None
    halves = [_ZONE.sub("", half.strip()) for half in _BETWEEN.split(cell + " " if cell.endswith("-") else cell)]
    if len(halves) != 2 or not (is_date(halves[0]) or is_clock(halves[0])):
        return None
    return (halves[0], halves[1]) if is_date(halves[1]) or is_clock(halves[1]) or is_blank(halves[1]) else None


def _without_totals(table: RawTable) -> RawTable:
    """A row of totals says so in its first filled cell, and has no date. Counted, it would double the rest."""
    rows = set()
    for place, cells in enumerate(table.columns[:2]):
        names = {cell for cell in cells if isinstance(cell, str) and cell[:1].isalpha()}
        labels = {cell for cell in names if says_only(cell, "total")}
        marked = (row for row, cell in enumerate(cells) if cell in labels) if labels else ()
        rows |= {row for row in marked if place == 0 or table.columns[0][row] == ""}
    rows = {row for row in rows if not any(is_date(cells[row]) for cells in table.columns)}
    if not rows:
        return table
    kept = [row for row in range(len(table.numbers)) if row not in rows]
    return replace(
        table,
        columns=[[cells[row] for row in kept] for cells in table.columns],
        numbers=[table.numbers[row] for row in kept],
        notes=[*table.notes, f"Rows of totals left out: {len(rows):,}."],
    )
