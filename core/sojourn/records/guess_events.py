"""Guesses whether the dated rows of a log are events or lives, rather than outages."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from sojourn.errors import InputError
from sojourn.records.clock import Clock
from sojourn.records.columns import Column
from sojourn.records.equipment import unit_names
from sojourn.records.guesswork import Guess
from sojourn.records.layout import Kind
from sojourn.records.statuses import check_status, may_be_status
from sojourn.records.vocabulary import is_code, meanings, named_unit, plain, says, says_only

_FEWEST_TURNS = 3  # changes of value that show a column to alternate
_NEARLY_ALWAYS = 0.9
_MOST_PHASES = 3  # such as failed, in repair and running


def take_status(guess: Guess) -> None:
    """Beside dates a status makes a log of events only if it marks when units ran again, or when records end."""
    candidates = [each for each in guess.free if may_be_status(each) and _marks_ends(each)]
    status = guess.take("status", candidates, "the status")
    guess.put(kind=guess.given.kind or ("events" if status else "outages"))
    if status is None:
        return
    if any(says(value, "opened") for value in status.values) and guess.given.status is None:
        _ask_if_events(guess, status)
    check_status(guess, status, is_dated=True)


def _marks_ends(column: Column) -> bool:
    if column.is_flag:
        is_signal = column.has("status", "running", "event") and not column.has("cause", "remark")
        is_mark = "" in column.values or "breakdown" in plain(column.header)
        return len(column.values) > 1 and is_signal and not is_mark
    if column.is_number:
        return column.has("status") and len(column.values) > 1
    meant = set(meanings(column.header, column.values, is_dated=True).values())
    has_closings = "survived" in meant and any(says(value, "finish", "survived") for value in column.values)
    is_headed = column.has("status", "type") or not column.has("cause", "remark", "equipment", "unit", "person")
    return is_headed and "failed" in meant and ("restored" in meant or has_closings)


def _ask_if_events(guess: Guess, status: Column) -> None:
    text = f"Does {status.shown()} mark the starts and ends of outages, or is each row a failure?"
    guess.ask_kind(text, {"events": "", "outages": "Each row is a failure"})


def find_status_by_cells(guess: Guess) -> None:
    """Whatever their words, values that take turns within each unit are likely starts and ends."""
    if not guess.is_open("status") or guess.given.kind == "outages":
        return
    few = [each for each in guess.free if may_be_status(each) and not each.has("person", "place", "calendar part")]
    for column in few:
        if _may_be_phases(column) and (_has_as_many_ends(column) or _alternates(guess, column)):
            _ask_if_events(guess, column)
            if guess.given.kind == "events":
                guess.put(status=column.header)
                check_status(guess, column, is_dated=True, unknown_too=list(column.values))
            return


def _may_be_phases(column: Column) -> bool:
    """Two causes, or faults and planned work, may take turns by chance."""
    if not 1 < len(column.values) <= _MOST_PHASES or (column.has("work type", "breakdown flag") and column.is_flag):
        return False
    if any(says(value, "planned", "warning") or is_code(value) for value in column.values):
        return False
    has_state_words = any(says_only(value, "well", "stopped", "closed", "restored") for value in column.values)
    return has_state_words or column.has("status") or not column.has("cause", "remark", "work type")


def _has_as_many_ends(column: Column) -> bool:
    ends = sum(count for value, count in column.values.items() if says(value, "closed", "restored", "finish"))
    return _NEARLY_ALWAYS * len(column.cells) <= 2 * ends <= len(column.cells) and len(column.cells) > _FEWEST_TURNS


def _alternates(guess: Guess, column: Column) -> bool:
    layout = guess.layout
    try:
        times = Clock(guess.table, layout.start or "", layout.time_unit).moments(
            layout.start or "", beside=layout.start_clock
        )
    except InputError:  # the reading will ask
        return False
    names, turns = unit_names(guess.table, layout), defaultdict(list)
    for row in np.argsort(times, kind="stable").tolist():
        turns[names[row]].append(column.texts[row])
    changes = [before != after for values in turns.values() for before, after in pairwise(values)]
    return len(changes) >= _FEWEST_TURNS and sum(changes) >= _NEARLY_ALWAYS * len(changes)


def ask_if_lives(guess: Guess, dates: int) -> None:
    """A table with survivors in it, or with lives and no repairs, may have its dates only by the way."""
    spans = [each for each in guess.free if each.is_span and named_unit(each.header) and not each.has("duration")]
    statuses = [each for each in guess.free if may_be_status(each) and _tells_survivors(guess, each)]
    has_repairs = dates > 1 or any(each.is_span and each.has("duration") for each in guess.free)
    lives = spans if statuses else [each for each in spans if each.has("life") and not has_repairs]
    labels: dict[Kind, str] = {"times": f"Each is a life of {lives[0].header}"} if lives else {}
    if statuses and dates > 1:
        labels["service"] = "Each is a life from its first date to its last"
    if labels:
        dated: Kind = "events" if statuses and dates == 1 else "outages"
        text = (
            f"With {(lives or statuses)[0].shown()}, is each row the life of a unit, or do the dates tell its outages?"
        )
        guess.ask_kind(text, labels | {dated: "The dates tell its outages"})


def _tells_survivors(guess: Guess, column: Column) -> bool:
    if column.is_flag:
        are_one_each = not any(each.has("equipment", "unit") and each.repeats for each in guess.columns)
        is_failed_flag = column.has("event") and "breakdown" not in plain(column.header) and "" not in column.values
        return len(column.values) > 1 and (
            column.has("censored") or (is_failed_flag and are_one_each and len(column.cells) > 2)
        )
    has_survivors = any(
        says(value, "survived") and len(value) > 1 and "active" not in plain(value) and "service" not in plain(value)
        for value in column.values
    )
    is_lettered = {plain(value) for value in column.values} == {"f", "s"}
    return is_lettered or (
        has_survivors and column.has("status", "type") and any(says(value, "failure") for value in column.values)
    )
