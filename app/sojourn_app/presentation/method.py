"""How a result was reached: its warnings, solver, error and ranges."""

import math
from collections.abc import Sequence

from sojourn.model.measures import Measure
from sojourn_app.analysis import Analysis
from sojourn_app.presentation.measures import title_of
from sojourn_app.presentation.numbers import rounded
from sojourn_app.presentation.sheets import Table
from sojourn_app.presentation.spread import how_likely_is_found
from sojourn_app.presentation.uncertainty import LIKELY

BOUNDS = {
    "tight": "The least and the greatest result that the inputs’ ranges allow. A range is proven where the model’s "
    "structure shows that each input can only move the result one way. Any other is searched for from many points, "
    "which could miss a narrow peak.",
    "pso": "Particle swarm over each α-cut: 25 particles per parameter, at most 100 iterations.",
    "interval": "Interval arithmetic gate by gate, as published for lambda-tau. Its ranges are too wide.",
    "endpoints": "One solve with every parameter at its lower end, and one with every parameter at its upper end.",
}
_SIMULATED_BOUNDS = (
    "Each parameter is moved across its range in short simulations on the same random numbers. The corners that the "
    "changes point to are then simulated. The ranges are approximate."
)


def how_ranges_are_found(analysis: Analysis) -> str:
    bounds = analysis.model.view.bounds
    is_sampled = any(each.is_sampled for each in analysis.headline)
    return _SIMULATED_BOUNDS if is_sampled and bounds == "tight" else BOUNDS[bounds]


def key_to_figures(analysis: Analysis) -> str:
    """What the ± and the ranges beside its figures mean."""
    sentences = []
    if any(each.is_sampled for each in analysis.headline):
        sentences.append("± is the simulation’s own error.")
    if analysis.is_fuzzy:
        sentences.append("Whiskers cover what rough inputs allow.")
    return " ".join(sentences)


def method(analysis: Analysis, size: str = "", equations: Sequence[tuple[str, str]] = ()) -> Table:
    """A line of text to a row, under the section that it belongs to.

    A kind of model may add a sentence on the model's `size`, and its `equations` with their sections.
    """
    rows: list[tuple[str, str]] = [("Warnings", warning) for warning in analysis.warnings]
    if size:
        rows.append(("Solver", size))
    rows.append(("Solver", analysis.why))
    rows += [("Solver", remark) for remark in analysis.remarks]
    for each in analysis.headline:
        if not math.isnan(each.value):
            title = Measure.parse(each.measure).title
            rows.append(("Solver", f"{title}: {each.method}; estimated error {each.error:.0e}."))
    if analysis.curve:
        worst = max(analysis.curve, key=lambda each: each.error)
        text = f"{analysis.measure.title} over time: {worst.method}; estimated error {worst.error:.0e}."
        rows.append(("Solver", text))
    if not analysis.is_fuzzy:
        rows.append(("Ranges", "Every parameter is exact, so the results have no range."))
    else:
        rows.append(("Ranges", how_ranges_are_found(analysis)))
        ranged = {
            (each.measure, each.time): each for each in (*analysis.headline, analysis.focus) if each and each.cuts
        }
        for each in ranged.values():
            centroid = "" if each.centroid is None else f"; centroid {rounded(each.centroid, 7)}"
            title = title_of(each.measure, each.time, analysis.project.time_unit)
            rows.append(("Ranges", f"{title}: {each.found_by}{centroid}."))
        if any(each.likely for each in analysis.headline):
            rows.append(("Likely ranges", LIKELY))
            rows += [("Likely ranges", how_likely_is_found(each)) for each in analysis.headline if each.likely]
    rows += equations
    return Table("method", "Method", ["Section", "Text"], rows, is_prose=True)
