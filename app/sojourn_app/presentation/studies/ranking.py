"""What to fix first."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sojourn import Project, Ranking, Study
from sojourn.model.measures import Measure
from sojourn.model.units import YEAR
from sojourn.studies.candidates import with_candidates
from sojourn_app.presentation.labels import Labels
from sojourn_app.presentation.numbers import percent, rounded, span, unit_of
from sojourn_app.presentation.sheets import Bar, Chart, Sheet, Table
from sojourn_app.presentation.studies.kind import Kind, axis_of, is_downtime, measure_title

_MOST_BARS = 20
_SPARES = "Equipment with spares gains more than its share of the downtime, as it takes several faults to stop it."
_COLUMNS = {
    "parameter": "Parameter",
    "derivative": "Derivative",
    "elasticity": "Elasticity",
    "value": "Value",
    "low": "Low",
    "high": "High",
    "at_low": "Result at low",
    "at_high": "Result at high",
    "narrowing": "Narrowing",
    "note": "Note",
}


def ranking_table(found: Ranking) -> Table:
    rows = [[getattr(row, field) for field in _COLUMNS] for row in found.influences]
    return Table("table", f"Influence on {found.measure} = {rounded(found.value, 7)}", list(_COLUMNS), rows)


def _better(labels: Labels, parameter: str, is_more: bool, value: float) -> str:
    """To first order, 1% more of a rate is 1% less of its mean time, so every improvement reads as a fall."""
    label = labels.of(parameter)
    if value < 0:  # a cost
        return f"{'smaller' if is_more else 'larger'} {label}"
    if is_more and (opposite := labels.opposite(parameter)):
        return f"lower {opposite}"
    return f"{'higher' if is_more else 'lower'} {label}"


def _labels(project: Project, study: Study) -> Labels:
    return Labels(with_candidates(project, study.cases[0].model, only_actionable=True)[0])


def _gains(study: Study, found: Ranking, labels: Labels) -> list[tuple[str, float]]:
    """Each parameter's good direction, and what 1% that way gains: in hours a year if that suits the measure."""
    measure, factor = Measure.parse(found.measure), YEAR if is_downtime(found.measure, study.time) else 1
    gains = [
        (
            _better(labels, row.parameter, (row.derivative > 0) == measure.more_is_better, row.value),
            abs(row.derivative * row.value) / 100 * factor,
        )
        for row in found.influences
        if not math.isnan(row.derivative)
    ]
    return sorted(gains, key=lambda gain: -float(f"{gain[1]:.9g}"))


def _sheets(project: Project, study: Study, found: Ranking) -> Iterator[Sheet]:
    axis, labels = axis_of(project, study.measures[0], study.time), _labels(project, study)
    rows = [replace(row, parameter=labels.of(row.parameter)) for row in found.influences]

    bars = [
        Bar(what, gain, colour=2, text=rounded(gain, 3)) for what, gain in _gains(study, found, labels)[:_MOST_BARS]
    ]
    gained = "Downtime saved [h/yr]" if is_downtime(found.measure, study.time) else f"Gain in {axis}"
    yield Chart("gain", "What an improvement of 1% gains", gained, "", bars=bars, tip=_SPARES)

    known = [row for row in rows if not math.isnan(row.elasticity)][:_MOST_BARS]
    bars = [Bar(r.parameter, r.elasticity, colour=int(r.elasticity < 0), text=f"{r.elasticity:+.3g}") for r in known]
    yield Chart("elasticity", "Elasticity", f"% change in {axis.partition(' [')[0]} for 1% more", "", bars=bars)

    swings = sorted((r for r in rows if not math.isnan(r.at_high - r.at_low)), key=lambda r: -abs(r.at_high - r.at_low))
    bars = [
        Bar(r.parameter, r.at_high, found.value, colour=1, text=span(r.low, r.high, digits=3), other=r.at_low)
        for r in swings[:_MOST_BARS]
    ]
    key = ("at its low end", "at its high end")
    yield Chart("tornado", "Tornado over each parameter’s range", axis, "", bars=bars, key=key)

    fuzzy = sorted((row for row in rows if row.narrowing >= 0), key=lambda row: -row.narrowing)
    if fuzzy and found.width > 0:
        shares = [(row.parameter, row.narrowing / found.width) for row in fuzzy[:_MOST_BARS]]
        bars = [Bar(name, 100 * share, colour=2, text=percent(share, 3)) for name, share in shares]
        narrower = "How much narrower the result gets if this is known exactly [%]"
        yield Chart("uncertainty", "Where better data would pay", narrower, "", bars=bars)

    yield replace(ranking_table(replace(found, influences=tuple(rows))), title="Table", headers=list(_COLUMNS.values()))


def _verdict(project: Project, study: Study, found: Ranking) -> str:
    labels = _labels(project, study)
    gains = _gains(study, found, labels)
    what, gain = next(iter(gains), ("", 0.0))
    if not gain:
        return f"No small change improves the {measure_title(study)}."
    effect = f"saves {rounded(gain, 3)} h of downtime a year"
    if not is_downtime(found.measure, study.time):
        amount = f"{rounded(gain, 3)} {unit_of(Measure.parse(found.measure), project.time_unit)}".strip()
        effect = f"improves the {measure_title(study)} by {amount}"
    widest = max(found.influences, key=lambda row: np.nan_to_num(row.narrowing))
    data = f" Better data would pay most for {labels.of(widest.parameter)}." if widest.narrowing > 0 else ""
    tied = [other for other, each in gains[1:] if math.isclose(each, gain, rel_tol=1e-6)]
    if tied:
        what += f", or a {tied[0]}," if len(tied) == 1 else f", or any of {len(tied)} others,"
    return f"A {what} gains most: each 1% {effect}.{data}"


KIND = Kind("What to fix first", _sheets, _verdict)
