"""Guesses which column of a log holds the outages' lengths, and whether one holds their number."""

from dataclasses import replace
from statistics import median

from sojourn.errors import InputError
from sojourn.quantities.vocabulary import UNIT_WORDS
from sojourn.records.clock import Clock, sampled
from sojourn.records.columns import Column
from sojourn.records.guesswork import Guess
from sojourn.records.spans import fitting_lengths, stated_ends
from sojourn.records.vocabulary import is_known, named_unit, plain

_LONGEST_USUAL_REPAIR = 500  # bare "Hours" that are mostly larger may be readings of a meter


def take_duration(guess: Guess) -> None:
    """With an end, a duration only checks it, and the one that agrees is taken."""
    if not guess.is_open("duration"):
        return
    candidates, end = durations(guess), guess.role("end")
    if end and not end.sample and candidates:
        guess.put(end="", end_clock="")
    elif end and not (end.is_day and not guess.layout.end_clock):
        named = [each for each in candidates if each.has("duration")]
        guess.take("duration", [each for each in named if agrees(guess, each)] or named)
        return
    taken = guess.take("duration", candidates, "the length of each outage")
    if taken and not taken.has("duration") and taken.numbers and median(taken.numbers) > _LONGEST_USUAL_REPAIR:
        guess.ask_which("duration", [taken], "Is this the length of each outage", "No")
    if taken or end:
        return
    is_foreign = not is_known(guess.layout.start or "")
    if unsure := [each for each in guess.free if each.is_span and _may_be_length(each, is_foreign)]:
        guess.ask_which("duration", unsure, "Is this the length of each outage", "No: the log has no lengths")


def durations(guess: Guess) -> list[Column]:
    """Columns that say they hold a length of outage, or else are headed by nothing but a unit of time."""
    spans = [each for each in guess.free if each.is_span or not each.cells]
    return [each for each in spans if _says_duration(each)] or [each for each in spans if _is_bare_unit(each)][:1]


def _says_duration(column: Column) -> bool:
    if not column.has("duration") or column.has("life", "planned", "other figure", "capacity"):
        return False
    # "Repair code" and "Outage count" are no lengths, but "Fault duration (h)" is one.
    is_other = column.has("count", "tally", "order", "type", "cause", "numbering")
    return not is_other or bool(named_unit(column.header)) or "dur" in plain(column.header)


def _is_bare_unit(column: Column) -> bool:
    """Such as "Hours" or "min". "Hour" and "Week" number the calendar."""
    is_short_unit = UNIT_WORDS.get(plain(column.header)) in ("minute", "hour", "day")
    return is_short_unit and bool(named_unit(column.header)) and not column.has("calendar part")


def _may_be_length(column: Column, is_foreign: bool) -> bool:
    """Where the start's heading is in a language that is not known, any figure may be."""
    if column.has("duration"):
        is_timed = named_unit(column.header) or "dur" in plain(column.header)
        return not column.is_flag and bool(is_timed or not column.has("other figure", "numbering", "order"))
    is_calendar_part = column.has("calendar part") and " " not in plain(column.header)
    if column.has("life", "exposure", "other figure") or is_calendar_part:
        return False
    if named_unit(column.header) or column.has("time") or not column.is_number:
        return True
    return is_foreign and not column.is_index


def agrees(guess: Guess, duration: Column) -> bool:
    """Whether start + duration is the end in most rows."""
    layout = guess.layout
    clock = Clock(sampled(guess.table), layout.start or "", layout.time_unit)
    try:
        starts = clock.moments(layout.start or "", beside=layout.start_clock)
        spans = stated_ends(clock, layout, starts) - starts
        _, differs = fitting_lengths(clock, replace(layout, duration=duration.header), spans)
    except InputError:  # the reading will ask
        return False
    return 2 * int(differs.sum()) < len(differs)


def take_count(guess: Guess) -> None:
    """A row may stand for several failures, but a quantity may as well be one of spare parts."""
    counts = [
        each
        for each in guess.free
        if each.has("count", "tally") and each.is_whole and not each.is_index and set(each.numbers) != {1}
    ]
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
