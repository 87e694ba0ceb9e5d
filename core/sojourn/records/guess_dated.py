"""Guesses the columns of a log whose times are dates."""

import re
from collections.abc import Sequence

import numpy as np

from sojourn.errors import InputError, quoted
from sojourn.files.tables.table import RawTable
from sojourn.records.clock import Clock, sampled
from sojourn.records.columns import Column
from sojourn.records.equipment import guess_equipment
from sojourn.records.guess_events import ask_if_lives, find_status_by_cells, take_status
from sojourn.records.guess_lengths import agrees, durations, take_count, take_duration
from sojourn.records.guesswork import Guess
from sojourn.records.layout import Layout
from sojourn.records.vocabulary import has, is_known, plain

_NEARLY_ALL = 0.9  # of the rows; the rest may have slips


def guess_dated(guess: Guess, dates: Sequence[Column]) -> None:
    _refuse_register(guess, dates)
    dates = [each for each in dates if not is_installation(guess, each, dates)] or dates
    ask_if_lives(guess, len(dates))
    _take_start(guess, dates)
    may_have_ends = guess.given.kind != "events"
    if may_have_ends and not guess.given.duration:
        _take_end(guess, dates)
    _take_clocks(guess)
    if may_have_ends and not guess.given.end:
        take_duration(guess)
        _check_pair(guess, dates)
    has_ends = bool(guess.layout.end or guess.layout.duration)
    if has_ends or guess.given.kind == "outages":
        guess.put(kind=guess.given.kind or "outages")
    else:
        take_status(guess)
    guess_equipment(guess, is_log=True)
    if not has_ends:
        find_status_by_cells(guess)
    take_count(guess)


def _refuse_register(guess: Guess, dates: Sequence[Column]) -> None:
    """A list of equipment has dates too, and is often the sheet before the log."""
    if guess.given.start or durations(guess):
        return
    if all(each.has("installed") and not each.has("removed", "outage") for each in dates):
        others = ", ".join(quoted(name) for name in guess.table.sheets if name != guess.table.dialect.sheet)
        advice = f"Choose the sheet with the failures: {others}." if others else "If it does, name it as the start."
        raise InputError(f"{dates[0].shown()} seems to say when units were new, not when they failed. {advice}")


def is_installation(guess: Guess, column: Column, dates: Sequence[Column]) -> bool:
    """A unit is "in service" both when it is new and after an outage, so the order of the dates decides."""
    if not column.has("installed") or column.has("removed"):
        return False
    others = [each for each in dates if each is not column and each.sample]
    return not (column.has("end") and any(_in_order(guess, column, each)[:1] == [each] for each in others))


def _is_end(column: Column) -> bool:
    """A restart and a start-up are ends of an outage, though they have a start in them."""
    return column.has("end") and (not column.has("start") or bool(re.search("restart|start ?up", plain(column.header))))


def _rank(column: Column) -> int:
    """The lower, the nearer its dates are to when the equipment really stopped or ran again."""
    if column.has("planned") and not column.has("actual"):
        return 5
    if column.has("clerical"):
        return 4
    if column.has("outage"):
        return 0
    if column.has("actual"):
        return 1
    return 2 if column.has("start", "end", "stop") else 3


def _best(columns: Sequence[Column]) -> list[Column]:
    """An empty column loses to any other."""
    ranks = [(not each.sample, _rank(each)) for each in columns]
    return [each for each, rank in zip(columns, ranks, strict=True) if rank == min(ranks)]


def _take_start(guess: Guess, dates: Sequence[Column]) -> None:
    free = [each for each in dates if each in guess.free]
    starts = _best([each for each in free if not _is_end(each)] or free)
    if len(starts) == 2 and (ordered := _in_order(guess, *starts)):
        are_unnamed = not any(is_known(each.header) for each in starts)
        if are_unnamed or [each.has("stop") for each in starts].count(True) == 1:  # stop and start, in either sense
            guess.take("start", ordered[:1])
            guess.take("end", ordered[1:] if not guess.given.duration else ())
    if len(starts) > 1 and any(each.has("start") for each in starts):
        starts = [each for each in starts if each.has("start")]
    start = guess.take("start", starts, "the time when the equipment failed")
    if start and guess.given.start is None and start.has("planned") and not start.has("actual"):
        guess.notes.append(f"{quoted(start.header)} holds planned dates, but the log has no others.")


def _in_order(guess: Guess, first: Column, second: Column) -> list[Column]:
    """The earlier and the later, if nearly all rows agree on that."""
    clock = Clock(sampled(guess.table), first.header, guess.layout.time_unit)
    try:
        gaps = clock.moments(second.header, np.nan) - clock.moments(first.header, np.nan)
    except InputError:  # the reading will ask
        return [first, second]
    later, earlier = int(np.sum(gaps > 0)), int(np.sum(gaps < 0))
    if max(later, earlier) < _NEARLY_ALL * (later + earlier):
        return []
    return [first, second] if later >= earlier else [second, first]


def _take_end(guess: Guess, dates: Sequence[Column]) -> None:
    start = guess.role("start")
    if start is None or not guess.is_open("end"):
        return
    empty = [each for each in guess.free if not each.sample and _is_end(each) and not each.has("duration")]
    free = [each for each in guess.free if each in dates or each in empty]
    actual = [each for each in free if not each.has("planned") or start.has("planned") or each.has("actual")]
    ends = [each for each in actual if _is_end(each) or (each.has("stop") and not start.has("stop"))]
    if guess.take("end", _best(ends), "the time when it ran again"):
        return
    if guess.is_open("duration") and durations(guess):
        return
    unsure = [each for each in actual if not each.has("clerical")]
    if earlier := [
        each for each in unsure if _in_order(guess, start, each)[:1] == [each] and not each.has("last seen")
    ]:
        guess.ask_which("start", [start, *earlier], "Which column holds the time when the equipment failed")
    if later := [each for each in unsure if each not in earlier]:
        guess.ask_which("end", later, "Is this when the equipment ran again", "No: the log has no ends")


def _take_clocks(guess: Guess) -> None:
    """Pairs bare dates with their times of day: by their headings, or else by their order."""
    start, end = guess.role("start"), guess.role("end")
    days = [each for each in guess.columns if each.is_day]
    clocks = [each for each in guess.free if each.is_clock]
    if (
        start
        and start.is_day
        and not end
        and [each.has("stop") for each in clocks] == [True, False]
        and clocks[1].has("start")
    ):
        guess.take("start_clock", clocks[:1])  # it is the machine that stops and then starts
        guess.take("end", clocks[1:])
    for role, day in (("start_clock", start), ("end_clock", end)):
        if day and day.is_day:
            free, what = [each for each in clocks if each in guess.free], f"the time of day for {quoted(day.header)}"
            guess.take(role, _clocks_for(day, role == "end_clock", free, days, clocks), what)
            unpaired = [each for each in free if not _is_end(each) and not each.has("planned", "clerical")]
            if guess.is_open(role) and unpaired:
                guess.ask_which(role, unpaired, f"Is this {what}", "No")
    if guess.given.kind != "events" and not guess.given.duration and start and not end:
        later = [each for each in guess.free if each.is_clock and each.has("end", "stop") and not each.has("planned")]
        guess.take("end", _best(later), "the time when it ran again")


def clock_beside(table: RawTable, header: str) -> str | None:
    """The column with the times of day for one of bare dates."""
    guess = Guess(table, Layout(kind="events", start=header))
    _take_clocks(guess)
    return guess.layout.start_clock


def _clocks_for(
    day: Column, is_end: bool, free: Sequence[Column], days: Sequence[Column], clocks: Sequence[Column]
) -> list[Column]:
    def stem(column: Column) -> set[str]:
        return {word for word in plain(column.header).split() if not has(word, "filler") and not word.isdigit()}

    if alike := [each for each in free if stem(each) == stem(day) and stem(day)]:
        return alike
    sided = [each for each in free if (_is_end(each) if is_end else each.has("start") and not _is_end(each))]
    sided = [each for each in sided if each.has("planned") == day.has("planned")]
    if sided:
        return [each for each in sided if _rank(each) == _rank(day)] or _best(sided)
    neutral = [each for each in free if is_end or not _is_end(each)]
    neutral = [
        each
        for each in neutral
        if not stem(each) or each.has("outage", "stop", "clerical") or not is_known(each.header)
    ]
    if len(days) == len(clocks) and clocks[days.index(day)] in neutral:
        return [clocks[days.index(day)]]
    return [each for each in neutral if each.position == day.position + 1]


def _check_pair(guess: Guess, dates: Sequence[Column]) -> None:
    """Where start + duration is not the end, another column may be the start that the duration belongs to.

    With no end, what was taken for the start may be the end.
    """
    duration, start = guess.role("duration"), guess.role("start")
    if not (duration and start) or guess.given.start or guess.layout.start_clock:
        return
    others = [each for each in dates if each in guess.free and not _is_end(each) and not each.has("planned")]
    if not others or start.is_day or (guess.layout.end and agrees(guess, duration)):
        return
    end = guess.layout.end
    for other in others:
        guess.put(start=other.header, end=end or start.header)
        if not other.is_day and agrees(guess, duration):
            return
    guess.put(start=start.header, end=end)
