"""Guesses the columns of a log whose times are dates."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from sojourn.errors import InputError, quoted
from sojourn.files.tables.table import RawTable
from sojourn.quantities.vocabulary import UNIT_WORDS
from sojourn.records.clock import Clock, sampled
from sojourn.records.columns import Column
from sojourn.records.equipment import guess_equipment
from sojourn.records.guesswork import Guess
from sojourn.records.layout import Layout
from sojourn.records.spans import fitting_lengths, stated_ends
from sojourn.records.statuses import check_status, may_be_status
from sojourn.records.vocabulary import is_known, meanings, named_unit, plain, says

_LONGEST_USUAL_REPAIR = 500  # bare "Hours" that are mostly larger may be readings of a meter


def guess_dated(guess: Guess, dates: Sequence[Column]) -> None:
    dates = [each for each in dates if not each.has("installed")] or dates
    _take_start(guess, dates)
    if guess.given.kind != "events":
        if not guess.given.duration:
            _take_end(guess, dates)
        _take_clocks(guess)
        if not guess.given.end:
            take_duration(guess)
        _check_pair(guess, dates)
    else:
        _take_clocks(guess)
    if guess.layout.end or guess.layout.duration or guess.given.kind == "outages":
        guess.put(kind=guess.given.kind or "outages")
    else:
        _take_status(guess)
    guess_equipment(guess, is_log=True)
    take_count(guess)


def _is_end(column: Column) -> bool:
    """ "Back up" is an end, but "Start-up failure" is not."""
    return column.has("end") and (not column.has("start") or "restart" in plain(column.header))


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
    if 9 * min(later, earlier) > max(later, earlier):
        return []
    return [first, second] if later >= earlier else [second, first]


def _take_end(guess: Guess, dates: Sequence[Column]) -> None:
    start = guess.role("start")
    if start is None or not guess.is_open("end"):
        return
    free = [
        each for each in guess.free if each in dates or (not each.sample and _is_end(each) and not each.has("duration"))
    ]
    actual = [each for each in free if not each.has("planned") or start.has("planned") or each.has("actual")]
    ends = [each for each in actual if _is_end(each) or (each.has("stop") and not start.has("stop"))]
    if guess.take(
        "end", _best([each for each in ends if each.sample or not each.is_clock]), "the time when it ran again"
    ):
        return
    unsure = [each for each in actual if not each.has("clerical") and _in_order(guess, start, each)[:1] == [start]]
    if unsure and not _durations(guess):
        guess.ask_which("end", unsure, "Is this when the equipment ran again", "No: the log has no ends")


def _take_clocks(guess: Guess) -> None:
    """Pairs bare dates with their times of day: by their headings, or else by their order."""
    start, end = guess.role("start"), guess.role("end")
    days = [each for each in guess.columns if each.is_day]
    clocks = [each for each in guess.free if each.is_clock]
    for role, day in (("start_clock", start), ("end_clock", end)):
        if day and day.is_day:
            free = [each for each in clocks if each in guess.free]
            guess.take(
                role,
                _clocks_for(day, role == "end_clock", free, days, clocks),
                f"the time of day for {quoted(day.header)}",
            )
            if guess.is_open(role) and (
                unpaired := [each for each in free if not _is_end(each) and not each.has("planned", "clerical")]
            ):
                guess.ask_which(role, unpaired, f"Is this the time of day for {quoted(day.header)}", "No")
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
        return {word for word in plain(column.header).split() if not _is_date_word(word)}

    if alike := [each for each in free if stem(each) == stem(day) and stem(day)]:
        return alike
    sided = [each for each in free if (_is_end(each) if is_end else each.has("start") and not _is_end(each))]
    sided = [each for each in sided if each.has("planned") == day.has("planned")]
    if sided:
        return [each for each in sided if _rank(each) == _rank(day)] or _best(sided)
    neutral = [each for each in free if is_end or not _is_end(each)]
    if len(days) == len(clocks) and clocks[days.index(day)] in neutral:
        return [clocks[days.index(day)]]
    return [each for each in neutral if each.position == day.position + 1]


def _is_date_word(word: str) -> bool:
    return word in ("date", "day", "time", "datum", "zeit", "uhrzeit", "heure", "fecha", "data", "hora", "de", "of")


def _durations(guess: Guess) -> list[Column]:
    """Columns that say they hold a length of outage, or are headed by nothing but a unit of time."""
    spans = [each for each in _spans(guess) if not each.has("life", "count", "tally", "planned") or _is_repair(each)]
    named = [each for each in spans if each.has("duration") and not (each.is_flag and not each.is_number)]
    return named or [each for each in spans if _is_bare_unit(each)][:1]


def _is_bare_unit(column: Column) -> bool:
    """Such as "Hours" or "min". "Year" and "Week" number the calendar."""
    word = plain(column.header)
    unit = UNIT_WORDS.get(word) if named_unit(column.header) else None
    return unit in ("minute", "hour", "day") and word not in (
        "minute",
        "hour",
        "day",
        "heure",
        "hora",
        "jour",
        "stunde",
    )


def _is_repair(column: Column) -> bool:
    return column.has("duration") and not column.has("life", "count", "tally", "planned")


def _spans(guess: Guess) -> list[Column]:
    spans = [each for each in guess.free if each.is_span or not each.cells]
    spans = [
        each for each in spans if not each.has("other figure", "order", "capacity", "type", "cause") or _is_timed(each)
    ]
    return [each for each in spans if not each.has("exposure") or each.has("duration")]


def _is_timed(column: Column) -> bool:
    """Such as "Fault duration", but not "Work duration", which may be that of a crew."""
    return (
        column.has("duration")
        and column.has("cause")
        and bool(named_unit(column.header) or not column.is_whole or "dur" in plain(column.header))
    )


def take_duration(guess: Guess) -> None:
    """With an end, a duration only checks it, and the one that agrees is taken."""
    if not guess.is_open("duration"):
        return
    candidates = _durations(guess)
    end = guess.role("end")
    if end and not end.sample and candidates:
        guess.put(end="", end_clock="")
    elif end and not (end.is_day and not guess.layout.end_clock):
        named = [each for each in candidates if each.has("duration")]
        guess.take("duration", [each for each in named if _agrees(guess, each)] or named)
        return
    taken = guess.take("duration", candidates, "the length of each outage")
    if taken and not taken.has("duration") and taken.numbers and median(taken.numbers) > _LONGEST_USUAL_REPAIR:
        guess.ask_which("duration", [taken], "Is this the length of each outage", "No")
    if taken or end:
        return
    start = guess.role("start")
    is_foreign = start is not None and not is_known(start.header)
    unsure = [each for each in guess.free if each.is_span and _may_be_length(each, is_foreign)]
    if unsure:
        guess.ask_which("duration", unsure, "Is this the length of each outage", "No: the log has no lengths")
    elif lives := [each for each in guess.free if each.is_span and each.has("life") and named_unit(each.header)]:
        text = f"Do the dates tell when units failed, or is each row a life of {lives[0].shown()}?"
        guess.ask_kind(text, {"outages": "Go by the dates", "times": "Each row is a life"})


def _may_be_length(column: Column, is_foreign: bool) -> bool:
    """Where the start's heading is in a language that is not known, any figure may be."""
    if column.has("duration"):
        return not column.is_flag and (
            bool(named_unit(column.header)) or not column.has("other figure") or "dur" in plain(column.header)
        )
    if column.has("life", "exposure", "other figure") or plain(column.header) in (
        "year",
        "month",
        "week",
        "day",
        "hour",
    ):
        return False
    if named_unit(column.header) or column.has("time") or not column.is_number:
        return True
    return is_foreign and not column.is_index


def _agrees(guess: Guess, duration: Column) -> bool:
    layout = guess.layout
    clock = Clock(sampled(guess.table), layout.start or "", layout.time_unit)
    try:
        starts = clock.moments(layout.start or "", beside=layout.start_clock)
        spans = stated_ends(clock, layout, starts) - starts
        _, differs = fitting_lengths(clock, replace(layout, duration=duration.header), spans)
    except InputError:  # the reading will ask
        return False
    return 2 * int(differs.sum()) < len(differs)


def _check_pair(guess: Guess, dates: Sequence[Column]) -> None:
    """Where start + duration is not the end, another column may be the start that the duration belongs to."""
    duration, start = guess.role("duration"), guess.role("start")
    if not (duration and start and guess.layout.end) or guess.given.start or guess.layout.start_clock:
        return
    others = [each for each in dates if each in guess.free and not _is_end(each) and not each.has("planned")]
    if not others or start.is_day or _agrees(guess, duration):
        return
    for other in others:
        guess.put(start=other.header)
        if not other.is_day and _agrees(guess, duration):
            return
    guess.put(start=start.header)


def _take_status(guess: Guess) -> None:
    """Beside dates a status makes a log of events only if it marks when units ran again, or when records end."""

    def marks_ends(column: Column) -> bool:
        meant = set(meanings(column.header, column.values, is_dated=True).values())
        if column.is_flag:
            is_signal = column.has("status", "running", "event") and not column.has("cause", "remark")
            return (
                len(column.values) > 1
                and "" not in column.values
                and is_signal
                and "breakdown" not in plain(column.header)
            )
        if column.is_number:
            return column.has("status") and len(column.values) > 1
        has_closings = any(says(value, "finish", "survived") for value in column.values) and "survived" in meant
        is_headed = column.has("status", "type") or not column.has("cause", "remark", "equipment", "unit", "person")
        return is_headed and "failed" in meant and ("restored" in meant or has_closings)

    status = guess.take(
        "status", [each for each in guess.free if may_be_status(each) and marks_ends(each)], "the status"
    )
    guess.put(kind=guess.given.kind or ("events" if status else "outages"))
    if status is None:
        return
    if any(says(value, "opened") for value in status.values) and guess.given.status is None:
        text = f"Does {status.shown()} mark the starts and ends of outages, or is it the state of each work order?"
        guess.ask_kind(text, {"events": "", "outages": "Each row is a failure"})
    check_status(guess, status, is_dated=True)


def take_count(guess: Guess) -> None:
    """A row may stand for several failures, but a quantity may as well be one of spare parts."""
    counts = [each for each in guess.free if each.has("count", "tally") and each.is_whole and set(each.numbers) != {1}]
    counts = [
        each
        for each in counts
        if not each.has("order", "equipment", "unit", "available", "unavailable", "other figure", "installed capacity")
    ]
    if not counts or not guess.is_open("count"):
        return
    is_plain = len(counts) == 1 and (counts[0].has("tally") or plain(counts[0].header) == "count")
    if is_plain and not (guess.layout.end or guess.layout.duration):
        guess.take("count", counts)
    else:
        text = "Does a row stand for so many failures, which share its down time"
        guess.ask_which("count", counts, text, "No: each row is one failure")
