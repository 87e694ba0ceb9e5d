"""From a table of lives, of installations and removals, or of totals to its findings."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.errors import InputError, quoted
from sojourn.files.tables.dates import date_text
from sojourn.files.tables.table import MAX_ROWS
from sojourn.records.clock import Clock
from sojourn.records.equipment import unit_names
from sojourn.records.findings import ALL, FIRST_ROWS, Findings, Scope, Understood
from sojourn.records.guesswork import Guess
from sojourn.records.history import Evidence
from sojourn.records.lifetimes import fit_exponential
from sojourn.records.questions import Question
from sojourn.records.samples import Sample
from sojourn.records.screening import matching_rows
from sojourn.records.statuses import status_meanings


def from_lives(guess: Guess, clock: Clock, scope: Scope) -> Findings:
    layout, notes = guess.layout, list[str]()
    said = _statuses(guess, notes)
    if layout.kind == "service":
        lives, period = _in_service(guess, clock, scope, said)
    else:
        lives, period = _listed(guess, clock, said), ""
    if scope.units or (layout.kind == "times" and (scope.since or scope.until)):
        notes.append("A list of times has no period or number of units. List survivors as censored rows.")
    counts, survivors = _counts(guess, clock)
    survived = lives.times
    if layout.kind == "times" and layout.end:  # two lists side by side, so a row may hold a failure and a survivor
        survived = clock.lengths(layout.end, math.nan, like=layout.start or "")
        clock.refuse(survived < 0, "The time is negative.")
        survivors = np.where(lives.ended & np.isfinite(survived), counts, 0)
    if layout.quantity:  # those that an inspection found failed did so at some time before it
        lives = replace(lives, after=np.zeros(len(counts)))
    repairs = clock.lengths(layout.duration, math.nan) if layout.duration else np.full(len(counts), math.nan)
    clock.refuse(repairs < 0, "The repair time is negative.")
    is_wanted, is_ours = _selection(guess, clock, scope, notes)
    if (counts + survivors)[is_wanted].sum() > MAX_ROWS:
        raise InputError(f"The counts add up to more than the limit of {MAX_ROWS:,}.")

    def gathered(name: str, rows: Ints, counted: Flags) -> Evidence:
        first, others = (np.repeat(rows, each[rows].astype(int)) for each in (counts, survivors))
        sample = lives.part(np.concatenate([first, others]))
        is_survivor = np.arange(len(sample.times)) >= len(first)
        ended = sample.ended & counted[np.concatenate([first, others])] & ~is_survivor
        times = np.where(ended, sample.times, sample.lowers)  # a life that another cause ended tells no more
        times[is_survivor] = survived[others]
        sample = Sample(times, ended, np.where(ended, sample.lowers, times), sample.entered)
        mended = repairs[first][ended[: len(first)] & np.isfinite(repairs[first])]
        failures, up_time = int(ended.sum()), sample.time_seen_running
        if sample.in_interval.any() and (mean := fit_exponential(sample).fields.get("mean")):
            up_time = failures * mean.value
        repaired = Sample(mended, np.ones(len(mended), dtype=bool))
        return Evidence(name, len(times), failures, up_time, sample, len(mended), float(mended.sum()), repaired)

    rows, members = np.flatnonzero(is_wanted), _members(guess, scope, is_wanted)
    if scope.group_by and _is_cause(guess, scope.group_by, scope, notes):
        causes = {name: np.isin(np.arange(len(counts)), each) & is_ours for name, each in members.items()}
        groups = [gathered(name, rows, counted) for name, counted in causes.items() if (counted & lives.ended).any()]
    elif scope.group_by is None and len(members) == len(rows):  # serial numbers make no groups
        groups = []
    else:
        groups = [gathered(name, each, is_ours) for name, each in members.items()]
    together = gathered(ALL, rows, is_ours)
    if vague := int(together.lives.in_interval.sum()):
        notes.append(
            f"Failures known only within an interval: {vague:,}. The up time is that expected at a constant rate."
        )
    if late := int(np.sum(together.lives.entries > 0)):
        notes.append(f"Units that came under observation late: {late:,}. Their time before that is not counted.")
    meanings = [
        _life_meaning(lives, row, counts[row], survivors[row], bool(is_ours[row]))
        for row in range(min(len(counts), FIRST_ROWS))
    ]
    first_rows = _first_rows(guess, clock, lives.entries, lives.times, meanings, is_wanted)
    return Findings(
        guess.table.name, layout, period, scope.chosen, together, groups, 0, 0, clock.bad, notes, first_rows
    )


def _statuses(guess: Guess, notes: list[str]) -> np.ndarray:
    """Each row's meaning, or "" where there is no status."""
    status = guess.role("status")
    if status is None:
        return np.full(len(guess.table.numbers), "")
    meant = status_meanings(status.header, status.values, guess.layout, is_dated=False)
    failures = [value for value, meaning in meant.items() if meaning.startswith("failed")]
    notes.append(
        f"In {quoted(status.header)}, failures are {', '.join(map(quoted, failures)) or 'none of the values'}."
    )
    return np.array([meant.get(text, "survived") for text in status.texts], dtype=str)


def _listed(guess: Guess, clock: Clock, said: np.ndarray) -> Sample:
    """A survivor's time may end in +, or stand in a column of its own. An interval may be open at either end."""
    layout, table, header = guess.layout, guess.table, guess.layout.start or ""
    cells = table.column(header)
    is_marked = np.array([isinstance(c, str) and (c.endswith("+") or c.startswith(">")) for c in cells], dtype=bool)
    is_before = np.array([isinstance(c, str) and c.startswith("<") for c in cells], dtype=bool) | (
        said == "failed before"
    )
    cells = [cell.rstrip("+ ").lstrip("<>= ") if isinstance(cell, str) else cell for cell in cells]
    has_other = bool(layout.end or layout.upper)
    times = clock.lengths(header, math.nan if has_other else None, cells)
    ended = (said != "survived") & ~is_marked
    if layout.end:
        ended &= ~np.isnan(times)
        times = np.where(np.isnan(times), clock.lengths(layout.end, math.nan, like=header), times)
    after = times
    if layout.upper:
        uppers = clock.lengths(layout.upper, math.inf, like=header)
        ended &= np.isfinite(uppers)
        is_before |= np.isnan(times) & ended
        clock.refuse(ended & (uppers < times), "The interval ends before it starts.")
        times = np.where(ended | (np.isnan(times) & np.isfinite(uppers)), uppers, times)
    elif np.any(said == "failed between"):
        offered = {each.header: each.header for each in guess.free if each.is_span}
        raise Question("Some failures lie in intervals. Which column holds their other ends?", "upper", offered)
    clock.refuse(np.isnan(times), "It has no time.")
    clock.refuse((times < 0) | (after < 0), "The time is negative.")
    entries = clock.lengths(layout.entry, 0.0, like=header) if layout.entry else np.zeros(len(times))
    clock.refuse((entries > times) | (entries < 0), "Its age at entry is not within its life.")
    return Sample(times, ended, np.where(ended, np.where(is_before, 0, after), times), entries)


def _in_service(guess: Guess, clock: Clock, scope: Scope, said: np.ndarray) -> tuple[Sample, str]:
    """A unit that is not removed runs until the period ends. One installed before the period enters it late."""
    layout = guess.layout
    installed = clock.moments(layout.start or "")
    removed, seen = (
        clock.moments(header, math.inf) if header else np.full(len(said), math.inf)
        for header in (layout.end, layout.last_seen)
    )
    is_failure = (said != "survived") & np.isfinite(removed)
    clock.refuse(np.isin(said, ["failed"]) & np.isinf(removed), "It failed, but has no date of removal.")
    ends = np.where(np.isfinite(removed), removed, seen)
    clock.refuse(ends < installed, "It is removed before it is installed.")
    rows = clock.sound()
    since = clock.bound(scope.since.strip(), "start") if scope.since.strip() else -math.inf
    until = clock.bound(scope.until.strip(), "end") if scope.until.strip() else math.inf
    if since >= until:
        raise InputError("The observation period must end after it starts.")

    def shown(hours: float) -> str:
        return date_text(hours) if clock.is_dated else f"{hours:g} h"

    if math.isinf(until) and (running := int(np.isinf(ends[rows]).sum())):
        known = np.concatenate([installed[rows], ends[rows]])
        latest = shown(float(known[np.isfinite(known)].max()))
        text = f"Units that were not removed: {running:,}. Until when were they observed?"
        raise Question(text, "until", {latest: f"{latest}, the latest in the file"})
    times = np.maximum(np.minimum(ends, until) - installed, 0)
    entries = np.clip(since - installed, 0, times)
    ended = is_failure & (removed <= until) & (removed >= since)
    period = " ".join(f"{word} {shown(at)}" for word, at in (("from", since), ("to", until)) if math.isfinite(at))
    return Sample(times, ended, np.where(ended & (said == "failed before"), 0, times), entries), period


def _counts(guess: Guess, clock: Clock) -> tuple[Floats, Floats]:
    """How many units each row describes, and how many more were still running at its time."""
    layout = guess.layout
    counts = clock.counts(layout.count, 0.0 if layout.survivors else None)
    survivors = clock.counts(layout.survivors, 0.0) if layout.survivors else np.zeros(len(counts))
    if layout.quantity:
        survivors = clock.counts(layout.quantity) - counts
        clock.refuse(survivors < 0, "More units failed than were inspected.")
    return counts, survivors


def _is_cause(guess: Guess, header: str, scope: Scope, notes: list[str]) -> bool:
    """A life that another cause ended is censored for this one, and must not be dropped."""
    is_cause = guess.column(header).has("failure mode") if scope.groups_are is None else scope.groups_are == "causes"
    if is_cause and guess.layout.kind != "totals":
        notes.append(f"{quoted(header)} is taken as a cause, so the lives that other causes ended count as censored.")
        return True
    return False


def _selection(guess: Guess, clock: Clock, scope: Scope, notes: list[str]) -> tuple[Flags, Flags]:
    """The rows that count at all, and those whose failures count."""
    is_wanted, is_ours = np.zeros(len(guess.table.numbers), dtype=bool), np.ones(len(guess.table.numbers), dtype=bool)
    is_wanted[clock.sound()] = True
    for header, values in scope.where.items():
        narrowed = is_ours if _is_cause(guess, header, scope, notes) else is_wanted
        narrowed &= matching_rows(guess.table, header, values)
    return is_wanted, is_ours


def _members(guess: Guess, scope: Scope, is_wanted: Flags) -> dict[str, Ints]:
    by = guess.layout.equipment if scope.group_by is None else scope.group_by
    if not by:
        return {}
    labels = unit_names(guess.table, guess.layout) if by == guess.layout.equipment else guess.table.texts(by)
    members = defaultdict(list)
    for row in np.flatnonzero(is_wanted).tolist():
        members[labels[row] or "(empty)"].append(row)
    return {name: np.array(rows) for name, rows in members.items()}


def _life_meaning(lives: Sample, row: int, count: float, survivors: float, is_ours: bool) -> str:
    life = lives.part(np.array([row]))
    if not life.ended[0] or not is_ours:
        meaning = "survived"
    else:
        meaning = f"failed at some time after {life.lowers[0]:g} h" if life.in_interval[0] else "failed"
    meaning = meaning if count == 1 and not survivors else f"{count:g} {meaning}"
    return f"{meaning}, {survivors:g} survived" if survivors else meaning


def _first_rows(
    guess: Guess, clock: Clock, starts: Floats, ends: Floats, meanings: Sequence[str], is_wanted: Flags
) -> list[Understood]:
    names, found = unit_names(guess.table, guess.layout), []
    for row, (number, meaning) in enumerate(zip(guess.table.numbers, meanings, strict=False)):
        if number in clock.bad:
            found.append(Understood(number, names[row], "", "", None, f"left out: {clock.bad[number]}"))
        else:
            ages, hours = (f"{starts[row]:g} h", f"{ends[row]:g} h"), float(ends[row] - starts[row])
            found.append(Understood(number, names[row], *ages, hours, meaning if is_wanted[row] else "filtered out"))
    return found


def from_totals(guess: Guess, clock: Clock, scope: Scope) -> Findings:
    layout, notes = guess.layout, ["Each row is a total running time with its number of failures."]
    if scope.since or scope.until or scope.units:
        notes.append("Totals have no period or number of units. List units that never failed as rows with 0 failures.")
    units, failures = clock.counts(layout.quantity), clock.counts(layout.count)
    hours = clock.lengths(layout.start or "") * units
    down = clock.lengths(layout.duration, math.nan) if layout.duration else np.full(len(units), math.nan)
    is_timed, down = np.isfinite(down), np.nan_to_num(down)
    if layout.duration and guess.column(layout.start or "").has("calendar"):
        hours = hours - down
        notes.append("The down time is taken off the calendar time.")
    clock.refuse((hours < 0) | (down < 0), "The time is negative.")
    is_wanted, _ = _selection(guess, clock, scope, notes)
    names = np.array(unit_names(guess.table, layout), dtype=object)

    def gathered(name: str, rows: Ints) -> Evidence:
        count = len(set(names[rows])) if layout.equipment and not layout.quantity else int(units[rows].sum())
        repairs, down_time = int(failures[rows][is_timed[rows]].sum()), float(down[rows].sum())
        return Evidence(
            name, count, int(failures[rows].sum()), float(hours[rows].sum()), Sample.joined([], []), repairs, down_time
        )

    groups = [gathered(name, rows) for name, rows in _members(guess, scope, is_wanted).items()]
    meanings = [f"{count:g} {'failure' if count == 1 else 'failures'}" for count in failures[:FIRST_ROWS]]
    first_rows = _first_rows(guess, clock, np.zeros(len(hours)), hours, meanings, is_wanted)
    together = gathered(ALL, np.flatnonzero(is_wanted))
    return Findings(guess.table.name, layout, "", scope.chosen, together, groups, 0, 0, clock.bad, notes, first_rows)
