"""What to fix first: the advice by equipment, and behind it the sensitivities to each parameter."""

import math
from collections.abc import Iterator
from dataclasses import replace

from sojourn import Project, Ranking, SojournError, Study
from sojourn.model.measures import STEADY
from sojourn.model.project import Model
from sojourn.solvers.compiler import compile_model
from sojourn.solvers.options import Options
from sojourn.solving import checked_model
from sojourn.studies import yardsticks
from sojourn.studies.candidates import with_candidates
from sojourn_app.presentation.numbers import percent, rounded, span
from sojourn_app.presentation.sheets import Bar, Chart, Sheet, Table
from sojourn_app.presentation.studies import actions
from sojourn_app.presentation.studies.gains import with_error
from sojourn_app.presentation.studies.kind import MOST_BARS, Kind
from sojourn_app.presentation.studies.wording import Names, Results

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
    "error": "± simulated derivative",
}


def ranking_table(found: Ranking) -> Table:
    rows = [[getattr(row, field) for field in _COLUMNS] for row in found.influences]
    for row in rows:
        row[-1] = row[-1] or None
    return Table("table", f"Influence on {found.measure} = {rounded(found.value, 7)}", list(_COLUMNS), rows)


def _names(project: Project, study: Study) -> Names:
    return Names(with_candidates(project, study.cases[0].model, only_actionable=True)[0], study)


def _sensitivities(project: Project, study: Study, found: Ranking) -> Iterator[Sheet]:
    names, results = _names(project, study), Results(project, found.measure, study.time, found.value)
    rows = [replace(row, parameter=names.of(row.parameter)) for row in found.influences]

    bars = []
    for row in [row for row in rows if not math.isnan(row.elasticity)][:MOST_BARS]:
        size, error = row.elasticity, abs(row.error * row.value / found.value)
        text = "+" * (size > 0) + with_error(size, error)
        bars.append(Bar(row.parameter, size, range=(size - error, size + error), colour=int(size < 0), text=text))
    axis = f"% change in {results.title} for 1% more"
    yield Chart("elasticity", "Sensitivity to each number (elasticity)", axis, "", bars=bars)

    swings = sorted((r for r in rows if not math.isnan(r.at_high - r.at_low)), key=lambda r: -abs(r.at_high - r.at_low))
    bars = [
        Bar(r.parameter, r.at_high, found.value, colour=1, text=span(r.low, r.high, digits=3), other=r.at_low)
        for r in swings[:MOST_BARS]
    ]
    key, title = ("at its low end", "at its high end"), "Tornado over each number’s range"
    yield Chart("tornado", title, results.heading, "", bars=bars, key=key, x_factor=results.unit.factor)

    fuzzy = sorted((row for row in rows if row.narrowing >= 0), key=lambda row: -row.narrowing)
    if fuzzy and found.width > 0:
        shares = [(row.parameter, row.narrowing / found.width) for row in fuzzy[:MOST_BARS]]
        bars = [Bar(name, 100 * share, colour=2, text=percent(share, 3)) for name, share in shares]
        narrower = "How much narrower the result gets if this is known exactly [%]"
        yield Chart("uncertainty", "Where better data would pay", narrower, "", bars=bars)

    table = ranking_table(replace(found, influences=tuple(rows)))
    hidden = {} if any(row.error for row in rows) else {_COLUMNS["error"]: ""}
    yield replace(table, title="Table of sensitivities", headers=list(_COLUMNS.values()), headings=hidden, digits=5)


def _sheets(project: Project, study: Study, found: Ranking) -> Iterator[Sheet]:
    if found.advice is not None:
        yield from actions.sheets(project, found.advice)
    if found.influences:
        yield from _sensitivities(project, study, found)


def _verdict(project: Project, study: Study, found: Ranking) -> str:
    text = "The model has no failure or repair to act on. The charts show what the result is most sensitive to."
    if found.advice is not None:
        text = actions.finding(project, found.advice)
    narrowing = sorted((row for row in found.influences if row.narrowing > 0), key=lambda row: -row.narrowing)
    names = _names(project, study) if narrowing else None
    if names and (widest := next((row for row in narrowing if names.is_lever(row.parameter)), None)):
        among = "Better" if widest is narrowing[0] else "Among the equipment’s figures, better"
        text += f" {among} data would pay most for {names.the(widest.parameter)}."
    return text


def _first_measure(project: Project, model: Model) -> tuple[str, float | None]:
    """Output where the plant can run at part load. It only compiles the model, so the window does not wait."""
    try:
        evaluator = compile_model(project, checked_model(project, model.name)[0], Options())
    except SojournError:
        return "availability", None
    query = yardsticks.fitting_query(project, model, evaluator)
    name = str(query.measure)
    if yardsticks.is_repaired(evaluator):
        name = name.replace("unavailability", "availability")
    return name, None if query.time == STEADY else query.time


KIND = Kind("What to fix first", _sheets, _verdict, first_measure=_first_measure)
