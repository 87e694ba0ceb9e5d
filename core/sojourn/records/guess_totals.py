"""Guesses the columns of tables that sum up each unit's service: its totals, or when it was installed and removed."""

from collections.abc import Sequence

from sojourn.errors import InputError
from sojourn.records.columns import Column, is_blank
from sojourn.records.equipment import guess_equipment
from sojourn.records.guess_dated import is_installation
from sojourn.records.guess_undated import figure_columns, is_repair_time, take_life_status
from sojourn.records.guesswork import Guess
from sojourn.records.statuses import check_status, may_be_status
from sojourn.records.vocabulary import named_unit


def take_totals(guess: Guess) -> bool:
    """Rows that each sum up a running time and its failures."""
    if guess.given.kind not in (None, "totals", "times") or guess.given.status:
        return False
    wholes = [each for each in guess.free if each.is_whole and not each.is_index]
    wholes = [each for each in wholes if not named_unit(each.header) or each.has("tally", "count")]
    tallies = [each for each in wholes if each.has("tally") and not each.has("life", "time", "other figure")]
    tallies = [each for each in tallies if not _is_time_of_failures(each)]
    tallies = tallies or [each for each in wholes if _counts_failures(each)]
    count = guess.role("count") or next(iter(tallies), None)
    figures = [each for each in figure_columns(guess) if each not in tallies]
    has_exposure = any(each.has("exposure") and not each.has("outage") for each in figures)
    downs = [each for each in figures if is_repair_time(each) or (has_exposure and _is_time_lost(each))]
    timed = [
        each for each in figures if each not in downs and (named_unit(each.header) or each.has("exposure", "time"))
    ]
    timed = [each for each in timed if not each.has("life", "mean")]
    exposures = [each for each in timed if each.has("exposure")]
    start = guess.role("start") or next(iter(exposures or timed), None)
    if guess.given.kind != "totals":
        if not (count and start and (count in tallies or count.has("tally"))) or start.is_date:
            return False
        if any(each.has("censored", "inspected") for each in guess.free) or any(each.has("lower") for each in figures):
            return False
        if not start.has("exposure"):
            if guess.given.kind or any(each.is_date for each in guess.columns):
                return False
            if not any(not each.is_span and not each.repeats for each in guess.free):  # no names
                text = f"Is {start.shown()} a total running time, or the age at which {count.shown()} failed?"
                guess.ask_kind(text, {"totals": "A total, with the failures in it", "times": "The age at failure"})
    guess.take("count", tallies, "the number of failures")
    guess.take(
        "start", [each for each in exposures if not each.has("calendar")] or exposures or timed, "the running time"
    )
    down = guess.take("duration", [each for each in downs if not each.has("mean")], "the down time")
    if down and down.has("planned"):
        guess.ask_which("duration", [down], "Is this the down time of the failures", "No")
    fleets = [
        each for each in wholes if each in guess.free and each.has("population", "count") and set(each.numbers) != {1}
    ]
    if fleets:
        guess.ask_which(
            "quantity", fleets, "Did each of so many units run the row’s time", "No: the time is already their total"
        )
    guess.put(kind="totals")
    if not guess.layout.count:
        raise InputError("No column with the number of failures was found. Name it as the count.")
    guess_equipment(guess, is_log=False)
    return True


def _is_time_lost(column: Column) -> bool:
    """Such as "Breakdown minutes", beside a running time."""
    return column.has("outage") and bool(named_unit(column.header)) and not column.has("life", "other figure", "count")


def _is_time_of_failures(column: Column) -> bool:
    """Such as "Failures (h)"."""
    return bool(named_unit(column.header)) and not column.has("count") and column.header.rstrip().endswith((")", "]"))


def _counts_failures(column: Column) -> bool:
    """Such as "Number failed". A column "Failed" of ones and zeros is a status."""
    is_other = column.is_binary or column.has("life", "time", "status", "duration", "cause")
    return column.has("event") and (column.has("count") or not is_other)


def take_service(guess: Guess, dates: Sequence[Column]) -> bool:
    """Rows that each hold when a unit was installed and when it was removed: dates, or readings of a meter."""
    if guess.given.kind not in (None, "service"):
        return False
    times = [each for each in dates or figure_columns(guess) if each in guess.free]
    installs = [each for each in times if is_installation(guess, each, dates)]
    others = [each for each in times if each not in installs and not each.has("planned", "clerical")]
    if guess.given.kind is None:
        has_outages = any(each.has("start") for each in others) and any(each.has("end") for each in others)
        has_lengths = any(each.is_span and is_repair_time(each) for each in guess.free)
        if not installs or not others or has_outages or has_lengths or guess.given.start:
            return False
        if not dates and not any(each.has("removed", "outage") for each in others):
            return False
        if _is_logged_again(guess, installs[0]):
            return False
    if dates and (hours := [each for each in figure_columns(guess) if named_unit(each.header)]):
        text = f"Is a unit’s life the time between its dates, or {hours[0].shown()}?"
        guess.ask_kind(text, {"service": "The time between its dates", "times": hours[0].header})
    guess.take("start", installs or times[:1], "when each unit was installed")
    others = [each for each in others if each in guess.free]
    failures = [each for each in others if each.has("outage")]
    ends = failures or [each for each in others if not each.has("last seen")] or others
    guess.take("end", ends, "when each unit was removed")
    guess.take(
        "last_seen",
        [each for each in others if each in guess.free and each.has("last seen", "removed", "censored", "end")],
        "when a survivor was last seen",
    )
    take_life_status(guess)
    guess.take(
        "count", [each for each in guess.free if each.is_whole and each.has("count")], "how many units a row stands for"
    )
    guess.put(kind="service")
    guess_equipment(guess, is_log=False)
    end = guess.role("end")
    if status := guess.role("status"):
        removed = zip(status.texts, end.cells, strict=True) if end else ()
        check_status(guess, status, is_dated=False, may_be_empty=all(text or is_blank(cell) for text, cell in removed))
    elif end and not end.has("outage"):
        reasons = [each for each in guess.free if may_be_status(each)]
        choices = {each.header: f"{each.header} tells" for each in reasons} | {"": "Yes, every one"}
        guess.ask(f"Is every date in {end.shown()} a failure, or does a column tell which are?", "status", choices)
    return True


def _is_logged_again(guess: Guess, installed: Column) -> bool:
    """In a log of repairs, a unit's date of installation stands again beside each of its failures."""
    names = [each for each in guess.free if each.has("equipment") and not each.has("property")]
    serials = [each for each in guess.free if each.has("unit") and not each.repeats]
    return (
        bool(names)
        and not serials
        and len(set(zip(names[0].texts, installed.texts, strict=True))) < len(installed.texts)
    )
