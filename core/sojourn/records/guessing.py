"""Works out what a log's columns hold, from their headings and their cells."""

import re

from sojourn.errors import InputError
from sojourn.files.tables.table import RawTable, text_of
from sojourn.records.guess_dated import guess_dated
from sojourn.records.guess_totals import take_service, take_totals
from sojourn.records.guess_undated import guess_undated
from sojourn.records.guesswork import Guess
from sojourn.records.layout import ALL_ROLES, ROLES, Layout

EXCEL_SERIAL = re.compile(r"[2-7]\d{4}([.,]\d+)?")  # 1954 to 2119


def guess_layout(table: RawTable, given: Layout | None = None) -> Guess:
    """Fills in what `given` leaves open. Until its questions are answered, the layout is only the likeliest one."""
    guess = Guess(table, given or Layout())
    start = guess.role("start")
    dates = [each for each in guess.columns if each.is_date and (each in guess.free or each is start)]
    if not table.numbers:  # a log of units that never failed
        dates = [each for each in guess.free if each.has("start", "end", "date")]
    elif guess.given.time_unit == "excel":
        serials = [each for each in guess.free if each.mostly(lambda cell: bool(EXCEL_SERIAL.fullmatch(text_of(cell))))]
        dates += [each for each in serials if each.has("start", "end", "stop", "date", "installed", "removed")]
        dates += [start] if start and start not in dates else []
    if (start and start not in dates) or guess.given.kind == "times":
        dates = []
    if not take_totals(guess) and not take_service(guess, dates):
        if dates:
            guess_dated(guess, dates)
        else:
            guess_undated(guess)
    if not guess.layout.start:
        raise InputError("No column of dates or times was found. Name the one that holds the failures' times.")
    used = ROLES[guess.layout.kind or "outages"]
    guess.put(**{role: (getattr(guess.layout, role) or "") if role in used else "" for role in ALL_ROLES})
    return guess
