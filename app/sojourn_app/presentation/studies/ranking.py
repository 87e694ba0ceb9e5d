"""What to fix first."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sojourn import Project, Ranking, Study
from sojourn_app.presentation.numbers import percent, rounded, span
from sojourn_app.presentation.sheets import Bar, Chart, Sheet, Table
from sojourn_app.presentation.studies.kind import Kind, axis_of, measure_title

_MOST_BARS = 20


def ranking_table(found: Ranking) -> Table:
    fields = ("parameter", "derivative", "elasticity", "value", "low", "high", "at_low", "at_high", "narrowing", "note")
    rows = [[getattr(row, field) for field in fields] for row in found.influences]
    return Table("table", f"Influence on {found.measure} = {rounded(found.value, 7)}", fields, rows)


def _sheets(project: Project, study: Study, found: Ranking) -> Iterator[Sheet]:
    axis = axis_of(project, study.measures[0], study.time)
    known = [row for row in found.influences if not math.isnan(row.elasticity)][:_MOST_BARS]
    bars = [Bar(r.parameter, r.elasticity, colour=int(r.elasticity < 0), text=f"{r.elasticity:+.3g}") for r in known]
    yield Chart("elasticity", "Elasticity", f"% change in {axis.partition(' [')[0]} for 1% more", "", bars=bars)
    swings = sorted(
        (r for r in found.influences if not math.isnan(r.at_high - r.at_low)), key=lambda r: -abs(r.at_high - r.at_low)
    )
    bars = [
        Bar(r.parameter, r.at_high, found.value, colour=1, text=span(r.low, r.high, digits=3), other=r.at_low)
        for r in swings[:_MOST_BARS]
    ]
    yield Chart(
        "tornado", "Tornado over each parameter’s range", axis, "", bars=bars, key=("at its low end", "at its high end")
    )
    fuzzy = sorted((row for row in found.influences if row.narrowing >= 0), key=lambda row: -row.narrowing)
    if fuzzy and found.width > 0:
        bars = [
            Bar(r.parameter, 100 * r.narrowing / found.width, colour=2, text=percent(r.narrowing / found.width, 3))
            for r in fuzzy[:_MOST_BARS]
        ]
        yield Chart(
            "uncertainty",
            "Where better data would pay",
            "How much narrower the result gets if this is known exactly [%]",
            "",
            bars=bars,
        )
    table = ranking_table(found)
    headers = (
        "Parameter",
        "Derivative",
        "Elasticity",
        "Value",
        "Low",
        "High",
        "Result at low",
        "Result at high",
        "Narrowing",
        "Note",
    )
    yield replace(table, title="Table", headers=headers)


def _verdict(project: Project, study: Study, found: Ranking) -> str:
    first, widest = found.influences[0], max(found.influences, key=lambda row: np.nan_to_num(row.narrowing))
    data = f" Better data would pay most for {widest.parameter}." * (widest.narrowing > 0)
    effect = f"1% more of it changes {measure_title(study)} by {first.elasticity:+.3g}%"
    return f"{first.parameter} matters most: {effect}.{data}"


KIND = Kind("What to fix first", _sheets, _verdict)
