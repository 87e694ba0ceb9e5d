"""Season changes, failure rates and output from a dated series of temperature and output."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from sojourn.arrays import Floats
from sojourn.errors import InputError, quoted
from sojourn.files.tables.dates import date_text, is_date
from sojourn.files.tables.table import RawTable, list_bad, mostly, words
from sojourn.model.formula import name_from
from sojourn.records.clock import Clock
from sojourn.records.guess_dated import clock_beside
from sojourn.records.rates import Estimated, rate

THRESHOLD = 28.0
MAX_KINDS = 20  # of levels, and of failures

_WORDS = {
    "temperature": {"temperature", "temp", "ambient", "at"},
    "output": {"output", "power", "mw", "kw", "load", "generation", "production", "pe"},
    "level": {"level", "mode", "configuration"},
    "failure": {"failure", "failed", "trip", "fault"},
}


@dataclass(frozen=True)
class Series:
    """Columns by their headings. None is still to be guessed, and "" is no column."""

    date: str | None = None
    temperature: str | None = None
    output: str | None = None
    level: str | None = None
    failure: str | None = None  # names what failed during the row


@dataclass(frozen=True)
class Figure:
    name: str  # for its parameter
    meaning: str
    estimate: Estimated
    basis: str


@dataclass(frozen=True)
class Seasons:
    source: str
    series: Series
    figures: Sequence[Figure]
    warnings: Sequence[str]


def guess_series(table: RawTable, given: Series | None = None) -> Series:
    given = given or Series()
    found = {role: next((h for h in table.headers if known & set(words(h))), "") for role, known in _WORDS.items()}
    found["date"] = next((header for header in table.headers if mostly(table.column(header), is_date)), "")
    return replace(given, **{role: header for role, header in found.items() if getattr(given, role) is None})


def fit_seasons(table: RawTable, series: Series | None = None, threshold: float = THRESHOLD) -> Seasons:
    """Summer is above the threshold, in °C. A row holds until the next, except across a gap. Rates are per hour."""
    series = guess_series(table, series)
    if not (series.date and series.temperature and series.output):
        missing = next(role for role in ("date", "temperature", "output") if not getattr(series, role))
        raise InputError(f"No column for the {missing} was found. Name it.")
    clock = Clock(table, series.date, "excel")
    times, heat = (
        clock.moments(series.date, beside=clock_beside(table, series.date)),
        clock.each(series.temperature, clock.numbers.read),
    )
    output = clock.each(series.output, clock.numbers.read)
    kinds = _kinds(table, series.failure)
    running = {
        kind: clock.each(header, clock.numbers.read)
        for kind in kinds
        for header in table.headers
        if {*words(kind), "running"} <= set(words(header))
    }
    rows = np.array(sorted(clock.sound(), key=lambda row: times[row]), dtype=int)
    clock.refuse(rows[1:][np.diff(times[rows]) == 0].tolist(), "It repeats the time of another row.")
    rows = rows[np.isin(rows, clock.sound())]
    if len(rows) < 3:
        raise InputError("A series needs at least three rows.")
    notes = list(table.notes)
    if {"f", "fahrenheit"} & set(words(series.temperature)):
        heat = (heat - 32) / 1.8
        notes.append("The temperatures are converted from °F.")
    times, heat, output = times[rows], heat[rows], output[rows]
    steps = np.diff(times)
    joined = np.append(steps <= 3 * np.median(steps), False)  # to the next row
    hours = np.where(joined, np.append(steps, 0.0), np.median(steps))
    notes += [f"Gaps in the series, which count as no time: {gaps:,}."] if (gaps := int(np.sum(~joined)) - 1) else []
    events = {kind: marks[rows] for kind, marks in kinds.items()}
    if not series.failure:
        events = {"": joined & (output > 0) & (np.append(output[1:], 1.0) <= 0)}
        notes.append("With no failure column, every fall of the output to 0 counts as a failure.")
    levels = {name: marks[rows] for name, marks in _kinds(table, series.level).items()} or {"": output > 0}
    figures = []
    for season, other, inside in (("winter", "summer", heat <= threshold), ("summer", "winter", heat > threshold)):
        if not inside.any():
            notes.append(f"No row is in {season} at a threshold of {threshold:g} °C.")
            continue
        changes = int(np.sum(inside & joined & ~np.append(inside[1:], True)))
        figures += _rate(f"to_{other}", f"Rate at which {season} ends", changes, float(hours[inside & joined].sum()))
        for kind, marks in events.items():
            exposure = hours * (running[kind][rows] if kind in running else output > 0)
            meaning = f"Failure rate{f' of {kind}' * bool(kind)} in {season}"
            figures += _rate(f"lam {kind} {season}", meaning, int(marks[inside].sum()), float(exposure[inside].sum()))
        typical = float(np.average(heat[inside], weights=hours[inside]))
        for level, marks in levels.items():
            chosen, what = inside & marks & (output > 0), f"Output{f' at level {level}' * bool(level)} in {season}"
            if chosen.sum() >= 3 and np.ptp(heat[chosen]) > 0:
                figures.append(
                    Figure(name_from(f"output {level} {season}"), what, *_line(heat[chosen], output[chosen], typical))
                )
            elif np.any(marks & (output > 0)):
                notes.append(f"{what} has too few rows for a line.")
    source = f"{table.name}, {date_text(times[0])} to {date_text(times[-1])}, split at {threshold:g} °C"
    return Seasons(source, series, figures, [*list_bad(clock.bad), *notes])


def _kinds(table: RawTable, header: str | None) -> dict[str, np.ndarray]:
    """The rows of each value of a column. A plain yes has no name."""
    texts = np.array(table.texts(header) if header else [], dtype=object)
    names = sorted(name for name in set(texts) if name.casefold() not in ("", "0", "no", "false", "-", "none"))
    if len(names) > MAX_KINDS:
        raise InputError(f"{quoted(header)} has {len(names):,} different values; the limit is {MAX_KINDS}.")
    return {
        "" if len(names) == 1 and name.casefold() in ("1", "yes", "true") else name: texts == name for name in names
    }


def _rate(name: str, meaning: str, events: int, hours: float) -> list[Figure]:
    found = rate(events, hours)
    return [Figure(name_from(name), meaning, found, f"{events:,} in {hours:,.0f} h")] if found else []


def _line(heat: Floats, output: Floats, at: float) -> tuple[Estimated, str]:
    """The least-squares line's value at the season's mean temperature."""
    offsets, count = heat - heat.mean(), len(heat)
    slope = float(offsets @ output / (offsets @ offsets))
    value = float(output.mean() + slope * (at - heat.mean()))
    scatter = float(np.sum((output - output.mean() - slope * offsets) ** 2)) / (count - 2)
    error = math.sqrt(scatter * (1 / count + (at - heat.mean()) ** 2 / (offsets @ offsets)))

    def interval(level: float) -> tuple[float, float]:
        reach = float(stdtrit(count - 2, (1 + level) / 2)) * error
        return value - reach, value + reach

    line = f"{value - slope * at:.5g} {'−' if slope < 0 else '+'} {abs(slope):.4g} T"
    return Estimated.of(value, interval, None), f"{line} at {at:.1f} °C, from {count:,} rows"
