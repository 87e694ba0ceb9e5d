"""Guesses the columns of life data, and of logs whose times are plain numbers."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from sojourn.errors import InputError
from sojourn.records.clock import Clock, sampled
from sojourn.records.columns import Column, is_blank
from sojourn.records.equipment import guess_equipment, unit_names
from sojourn.records.guess_lengths import take_count, take_duration
from sojourn.records.guesswork import Guess
from sojourn.records.statuses import check_status, may_be_status, status_meanings
from sojourn.records.vocabulary import is_known, meanings, named_unit, plain, says

_NEARLY_ALL = 0.9  # of the units; the rest may have slips
_SMALL_COUNT = 5  # a column of counts has some row with no more
_SHORT_TABLE = 30  # rows. In a longer one with counts, many rows have a count of 1
_MOST_CODES = 3  # for failed, and for censored on either side
_SYMBOL = 2  # letters of a heading that says too little to go by, such as W


def guess_undated(guess: Guess) -> None:
    if guess.given.kind in (None, "outages") and _take_outages(guess):
        return
    take_life_status(guess)
    _take_counts(guess)
    _take_times(guess)
    guess_equipment(guess, is_log=False)
    kind = guess.given.kind or ("events" if _are_ages(guess) else "times")
    guess.put(kind=kind)
    if status := guess.role("status"):
        meant = meanings(status.header, status.values)
        misplaced = [
            value for value, meaning in meant.items() if kind == "times" and meaning in ("restored", "entered")
        ]
        check_status(guess, status, is_dated=False, unknown_too=misplaced)
    if kind == "times":
        _question_the_rest(guess)


def figure_columns(guess: Guess) -> list[Column]:
    """The free columns that could hold times."""
    spans = [each for each in guess.free if each.is_span and not each.is_index]
    return [each for each in spans if named_unit(each.header) or not each.has("order", "other figure")]


def _take_outages(guess: Guess) -> bool:
    """A start with an end or a duration. The same headings may hold the ages between which a unit was watched."""
    figures = [each for each in figure_columns(guess) if not each.has("life", "censored", "lower", "upper", "count")]
    is_wanted = guess.given.kind == "outages"
    starts = [each for each in figures if each.has("start") and not each.has("end") and not each.is_flag]
    starts = starts or [each for each in figures if each.has("outage") and not each.has("duration", "tally", "end")]
    ends = [each for each in figures if each.has("end", "stop") and each not in starts[:1]]
    is_named = guess.given.start and (guess.given.end or guess.given.duration) and not guess.given.status
    is_named = is_named and not (guess.given.end and guess.column(guess.given.end).has("censored"))
    lengths = [each for each in figures if each.has("duration") and any(start.has("start") for start in starts)]
    if not (is_wanted or is_named or ((starts or guess.given.start) and (ends or lengths))):
        return False
    signs = [each for each in guess.free if each.has("count") or (_is_life_status(each) and each.has("status"))]
    if signs and not is_named:
        text = f"Is each row an outage, or a life that {signs[0].shown()} describes?"
        guess.ask_kind(text, {"outages": "", "times": ""})
    guess.take("start", starts or figures, "the time when the equipment failed")
    guess.take(
        "end",
        [] if guess.given.duration else [each for each in ends if each in guess.free],
        "the time when it ran again",
    )
    if not guess.given.end:
        take_duration(guess)
    guess.put(kind="outages")
    guess_equipment(guess, is_log=True)
    take_count(guess)
    return True


def _is_life_status(column: Column) -> bool:
    if not may_be_status(column):
        return False
    if column.is_flag or column.is_number:
        return column.has("status", "censored", "running") or (column.has("event") and column.is_binary)
    meant = set(meanings(column.header, column.values).values())
    if column.has("remark", "equipment", "unit", "place") and not column.has("status"):
        return column.has("remark") and ("survived" in meant or any(says(value, "removed") for value in column.values))
    is_side = all(says(value, "failed before") or plain(value) == "right" for value in column.values)
    if is_side and not column.has("status", "type"):  # the left and the right wheel
        return False
    return bool(meant - {"failed"}) or column.has("status") or (meant == {"failed"} and "" in column.values)


def take_life_status(guess: Guess) -> None:
    """Of several columns, those whose values are all understood come first, if they agree."""
    has_tally = any(
        each.is_whole and each.has("tally", "event") and not each.is_binary
        for each in guess.free
        if not named_unit(each.header)
    )
    candidates = [each for each in guess.free if _is_life_status(each) and not each.has("truncation")]
    candidates = [each for each in candidates if not (has_tally and each.is_number and each.has("censored"))]
    readings = {each: meanings(each.header, each.values) for each in candidates}
    clear = [each for each in candidates if len(readings[each]) == len(each.values)]
    rows = {tuple(map(readings[each].get, each.texts)) for each in clear}
    unclear = [each for each in candidates if each not in clear and each.has("status")]
    is_settled = len(rows) == 1 and not unclear
    guess.take("status", clear[:1] if is_settled else candidates, "whether a unit failed")


def _take_counts(guess: Guess) -> None:
    wholes = [each for each in guess.free if each.is_whole and not each.is_index and not named_unit(each.header)]
    wholes = [each for each in wholes if not each.has("life", "time")]
    survivors = [each for each in wholes if each.has("censored")]
    tallies = [each for each in wholes if each.has("tally", "event") and each not in survivors]
    plain_counts = [
        each for each in wholes if each.has("count") and each not in survivors and not each.has("inspected")
    ]
    if guess.layout.status:
        guess.take(
            "count",
            plain_counts or [each for each in wholes if each.has("population")],
            "how many units a row stands for",
        )
    elif guess.take("count", tallies or plain_counts, "how many units failed"):
        guess.take("survivors", survivors, "how many units survived")
        guess.take("quantity", [each for each in wholes if each.has("inspected")])


def _take_times(guess: Guess) -> None:
    guess.take("entry", [each for each in figure_columns(guess) if each.has("entry")], "the age at entry")
    figures = [each for each in figure_columns(guess) if not each.has("truncation")]
    lowers, uppers = ([each for each in figures if each.has(side)] for side in ("lower", "upper"))
    starts = [each for each in figures if each.has("start") and not each.has("life", "end")]
    ends = [each for each in figures if each.has("end", "stop") and not each.has("gap") and each not in starts]
    if lowers and uppers and lowers != uppers:
        guess.take("start", lowers, "the start of each interval")
        guess.take("upper", [each for each in uppers if each in guess.free], "the end of each interval")
    elif starts and ends and guess.is_open("start"):
        is_watched = guess.layout.status and not guess.layout.count  # from an age, and to an age
        guess.take("entry" if is_watched else "start", starts, "the first age")
        guess.take("start" if is_watched else "upper", ends, "the last age")
    if guess.given.kind != "events":
        repairs = [each for each in figure_columns(guess) if is_repair_time(each)]
        if guess.layout.start or len(repairs) < len(figure_columns(guess)):
            guess.take("duration", repairs, "the repair time")
    figures = [each for each in figure_columns(guess) if not each.has("truncation")]
    survivors = [each for each in figures if each.has("censored") and not each.is_flag and len(figures) > 1]
    figures = [each for each in figures if each not in survivors]
    timed = [each for each in figures if named_unit(each.header) or each.has("life", "time") or not each.is_number]
    lives = [each for each in timed if each.has("gap") or (each.has("life") and each.has("event", "removed"))]
    unnamed = [each for each in figures if not each.has("equipment", "unit", "item") and not each.is_flag]
    start = guess.take("start", lives or timed or unnamed or figures, "the time to failure")
    guess.take("end", survivors if start else (), "the survivors’ times")
    if start and guess.given.start is None and is_repair_time(start):
        guess.ask_which("start", [start], "Only repair times were found. Are these times to failure")


def is_repair_time(column: Column) -> bool:
    """A bare "duration" is what survival analysis calls the life."""
    return (
        column.has("duration")
        and not column.has("life")
        and (column.has("outage") or "repa" in plain(column.header) or "ttr" in plain(column.header))
    )


def _are_ages(guess: Guess) -> bool:
    """Whether a unit's rows are its ages at repeated failures, rather than a life each."""
    layout, start, status = guess.layout, guess.role("start"), guess.role("status")
    if start is None or layout.upper or layout.entry or layout.end or layout.survivors:
        return False
    meant = status_meanings(status.header, status.values, layout, is_dated=False) if status else {}
    if {"restored", "entered"} & set(meant.values()) and any(
        says(value, "begin", "stopped", "failure") for value in meant
    ):
        return True
    if start.has("cumulative"):
        return True
    if start.has("gap") or {"failed before", "failed between"} & set(meant.values()):
        return False
    has_end_rows = any(says(value, "finish") for value in meant)
    if not layout.equipment:
        return has_end_rows and status is not None and sum(says(text, "finish") for text in status.texts) == 1
    ages: dict[str, list[float]] = defaultdict(list)
    closings: dict[str, list[float]] = defaultdict(list)
    times = _rough(guess, start, whole=True)
    for row, unit in enumerate(unit_names(guess.table, layout)):
        is_closing = status is not None and meant.get(status.texts[row]) == "survived"
        (closings if is_closing else ages)[unit].append(float(times[row]))
    units = ages.keys() | closings.keys()
    if len(units) == len(times):
        return False
    closed = [unit for unit, at in closings.items() if len(at) == 1 and at[0] >= max(ages[unit], default=0)]
    if len(closed) >= _NEARLY_ALL * len(units) and (len(units) > 1 or has_end_rows):
        return True
    rise = all(a <= b for each in ages.values() for a, b in pairwise(each))
    if has_end_rows or (rise and len(closed) == len(closings)):
        text = f"Within each unit the times in {start.shown()} rise. Are they its ages at repeated failures?"
        guess.ask_kind(text, {"events": "Ages of a unit that is repaired", "times": "Each is a life of its own"})
    return False


def _rough(guess: Guess, column: Column, *, whole: bool = False) -> np.ndarray:
    """A column's numbers, whatever their unit. NaN where they cannot be read."""
    clock = Clock(guess.table if whole else sampled(guess.table), column.header, "hour")
    return clock.lengths(column.header, np.nan)


def _question_the_rest(guess: Guess) -> None:
    """A table of lives has few columns, and one that is not understood may change what its times mean."""
    layout, last = guess.layout, guess.role("upper") or guess.role("start")
    rest = [each for each in guess.free if each.sample and not each.is_index and not each.is_date]
    _refuse_what_cannot_be_fitted(rest)
    coded = [each for each in rest if may_be_status(each) and len(each.values) > 1 and _looks_coded(each)]
    coded += [each for each in rest if last and each not in coded and _marks_the_longest(guess, each, last)]
    if coded and not (layout.status or layout.upper or layout.survivors or layout.end):
        guess.ask_which("status", coded, "Does this tell failures from survivors", "No: every row is a failure")
    numeric = [each for each in rest if each.is_number and not each.is_flag]
    if not layout.count and (counts := [each for each in numeric if _looks_counted(each)]):
        guess.ask_which("count", counts, "Does a row stand for so many units", "No: each row is one unit")
    if last and not layout.upper and (uppers := [each for each in numeric if _looks_found(guess, each, last)]):
        guess.ask_which("upper", uppers, f"Did each unit fail between {last.shown()} and this", "No")
    if last and not layout.entry and (entries := [each for each in numeric if _looks_entered(guess, each, last)]):
        text = "Is this the age at which a unit came under observation"
        guess.ask_which("entry", entries, text, "No: all were watched from new")


def _refuse_what_cannot_be_fitted(columns: Sequence[Column]) -> None:
    for each in columns:
        if each.has("truncation") and "right" in map(plain, [*plain(each.header).split(), *each.values]):
            raise InputError("The lives are truncated on the right, as longer ones are missing. That cannot be fitted.")
        if each.has("at risk"):
            raise InputError(f"{each.shown()} is not read. List the survivors as rows with a status and a count.")


def _looks_entered(guess: Guess, column: Column, last: Column) -> bool:
    """An age that is never past the end of the life."""
    is_age = len(plain(column.header)) <= _SYMBOL or named_unit(column.header) or column.has("life", "time", "start")
    return column.has("truncation") or bool(is_age and not np.any(_rough(guess, column) > _rough(guess, last)))


def _looks_found(guess: Guess, column: Column, last: Column) -> bool:
    """An age at which a failure was found, and which is never before the row's time."""
    is_age = named_unit(column.header) or column.has("life", "time")
    is_later = not np.any(_rough(guess, column) < _rough(guess, last))
    return bool(is_age and column.has("upper", "event", "end") and is_later)


def _marks_the_longest(guess: Guess, column: Column, last: Column) -> bool:
    """Whether one of its few words stands only beside the longest time, as for the survivors of a test."""
    if is_known(column.header) or column.is_span or not 1 < len(column.values) <= _MOST_CODES:
        return False
    times, texts = _rough(guess, last, whole=True), np.array(column.texts, dtype=object)
    is_longest = times == np.nan_to_num(times).max()
    return any(count > 1 and is_longest[texts == value].all() for value, count in column.values.items())


def _looks_coded(column: Column) -> bool:
    """Reasons for removal, flags, or small numbers and single letters under a heading that is not understood."""
    if column.has("removed") and not column.is_span:
        return True
    if column.has("failure mode") and any(is_blank(value) or says(value, "not") for value in column.values):
        return True  # a unit with no mode may not have failed
    if is_known(column.header) and not column.has("type"):
        return column.is_flag and not column.has("equipment", "unit", "item", "place", "property", "person")
    is_short = all(re.fullmatch(r"-?[0-3](\.0)?|[^\W\d]{0,2}", value) for value in column.values)
    return column.is_flag or (is_short and len(column.values) <= _MOST_CODES and column.repeats)


def _looks_counted(column: Column) -> bool:
    """Whole numbers that begin small, under a heading that is not understood or says just "Number"."""
    is_number = column.has("numbering") and " " not in plain(column.header) and column.repeats
    if (is_known(column.header) and not is_number) or not column.is_whole or len(column.values) == 1:
        return False
    if len(column.cells) <= _SHORT_TABLE:
        return 1 <= min(column.numbers, default=0) <= _SMALL_COUNT
    return (
        min(column.numbers, default=0) == 1
        and 3 * column.numbers.count(1) > len(column.numbers)
        and max(column.numbers) > 2
    )
