"""A fault tree's own results: indicators by spread, lambda-tau beside exact, cut sets and importance."""

import math
from collections.abc import Callable
from dataclasses import replace

from sojourn import CutSets, Estimate, Importance
from sojourn.model.fault_tree import FaultTreeModel
from sojourn.model.measures import Measure
from sojourn.solvers.fault_tree.basics import basics_of
from sojourn_app.analysis import Analysis, Variant
from sojourn_app.kinds.fault_tree.analysis import findings_of
from sojourn_app.presentation import results
from sojourn_app.presentation.measures import ends, title_of
from sojourn_app.presentation.numbers import counted, percent
from sojourn_app.presentation.readings import PERCENT, Unit
from sojourn_app.presentation.sheets import Bar, Cell, Chart, Table

INDICATORS = ("failure_rate", "mttr", "mttf", "mtbf", "failures", "reliability", "availability", "unavailability")

# Each column of the importance table: its field, and its formula in words.
WORTHS = {
    "Probability": ("probability", "q: the probability that the event is present."),
    "Birnbaum": ("birnbaum", "Q1 − Q0: the top's probability with the event certain, less that with it impossible."),
    "Criticality": (
        "criticality",
        "(Q1 − Q0) · q / Q: the share of the top's probability that goes if the event does.",
    ),
    "Fussell-Vesely": ("fussell_vesely", "Σ P(cut sets with the event) / Σ P(all minimal cut sets)."),
    "Achievement worth": (
        "achievement_worth",
        "Q1 / Q: how many times likelier the top is with the event certain (RAW).",
    ),
    "Reduction worth": ("reduction_worth", "Q / Q0: how many times less likely it is with the event impossible (RRW)."),
}
_MOST_EVENTS = 12  # bars in a chart of importance
_NOTABLE_GAP = 0.01  # between lambda-tau and the exact result, as a share of the exact one
# For each charted measure of importance: the question that it answers, its axis, and the unit of its figures.
_QUESTIONS = {
    "Criticality": ("What to fix first", "Share of the unavailability that goes if the event never occurs", PERCENT),
    "Birnbaum": (
        "What the top depends on",
        "How much the top’s probability rises from the event absent to present",
        PERCENT,
    ),
    "Fussell-Vesely": (
        "What takes part in failures",
        "Share of the cut sets’ probability that involves the event",
        PERCENT,
    ),
    "Achievement worth": (
        "What must not be out",
        "How many times likelier the top is while the event lasts",
        Unit(1, "×"),
    ),
    "Reduction worth": (
        "What is worth removing",
        "How many times less likely the top is without the event",
        Unit(1, "×"),
    ),
}


def _when(analysis: Analysis) -> str:
    """Of the cut sets and the importance, to follow a title."""
    return results.when(replace(analysis, moment=findings_of(analysis).moment))


def _picking_members(analysis: Analysis, table: Table) -> Table:
    """A common cause lights up the events that it strikes."""
    model = analysis.model
    assert isinstance(model, FaultTreeModel)
    struck = {basic.name: basic.strikes for basic in basics_of(model, list(model.events))}
    return replace(table, picks=[[each for name in row for each in struck.get(name, [name])] for row in table.picks])


def _cases(analysis: Analysis) -> list[Variant]:
    """The model as entered comes last, unless one of the others is the same."""
    others, own = list(analysis.variants or analysis.customary), [each.cuts for each in analysis.headline]
    is_shown = any([each.cuts for each in case.headline] == own for case in others)
    return others if is_shown else [*others, Variant("as entered", None, (), analysis.headline)]


def _title(analysis: Analysis, estimate: Estimate) -> str:
    return title_of(estimate.measure, estimate.time, analysis.project.time_unit)


def indicator(name: str) -> Callable[[Analysis], Chart | None]:
    def chart(analysis: Analysis) -> Chart | None:
        found = [
            Variant(case.label, each, ()) for case in _cases(analysis) for each in case.headline if each.measure == name
        ]
        drawn = results.membership(replace(analysis, measure=Measure(name), variants=found)) if found else None
        return drawn and replace(drawn, name=f"membership-{name.replace('_', '-')}")

    return chart


def defuzzified(analysis: Analysis) -> Table | None:
    cases = [case for case in _cases(analysis) if case.headline and case.headline[0].cuts]
    if not cases:
        return None
    rows: list[list[Cell]] = [
        [_title(analysis, each), each.value, *(case.headline[row].centroid for case in cases)]
        for row, each in enumerate(analysis.headline)
    ]
    headers = ["Indicator", "Crisp", *(f"Centroid, {case.label}" for case in cases)]
    return Table(
        "defuzzified",
        "Centroids, the defuzzified values",
        headers,
        rows,
        digits=6,
        headings={"Crisp": "At the likeliest inputs"},
    )


def left_and_right(side: str) -> Callable[[Analysis], Table | None]:
    def table(analysis: Analysis) -> Table | None:
        rows: list[list[Cell]] = [
            [case.label, cut.alpha, *(getattr(each.cuts[level], side) for each in case.headline)]
            for case in _cases(analysis)
            for level, cut in enumerate(case.headline[0].cuts if case.headline else ())
        ]
        hand, headers = "Left" if side == "lower" else "Right", [_title(analysis, each) for each in analysis.headline]
        return (
            Table(f"{hand.lower()}-cuts", f"{hand} ends of the α-cuts", ["Case", "α", *headers], rows, digits=6)
            if rows
            else None
        )

    return table


def beside_exact(analysis: Analysis) -> Table | None:
    rows: list[list[Cell]] = []
    for ours, exact in analysis.checked:
        gap = ours.value / exact.value - 1 if exact.value else 0.0
        span = ends(exact) or (None, None)
        mark = " (!)" if abs(gap) > _NOTABLE_GAP else ""
        rows.append([_title(analysis, ours), ours.value, exact.value, f"{gap:+.3%}{mark}", *span])
    headers = ["Measure", "Lambda-tau", "Exact", "Difference", "Exact, lowest", "Exact, highest"]
    return (
        Table("lambda-tau-and-exact", "Lambda-tau beside the exact result", headers, rows, digits=5) if rows else None
    )


def left_out(found: CutSets) -> str:
    if len(found.listed) == found.total:
        return f"All {counted(found.total, 'minimal cut set')}"
    share = percent(found.share_left_out, 3)
    return f"{len(found.listed):,} of {found.total:,} minimal cut sets; those left out add up to {share} of the total"


def cut_set_table(found: CutSets, when: str = "") -> Table:
    rows: list[list[Cell]] = [
        [rank, len(each.events), each.probability, each.share, "; ".join(each.events)]
        for rank, each in enumerate(found.listed, 1)
    ]
    picks = [each.events for each in found.listed]
    return Table(
        "cut-sets",
        left_out(found) + when,
        ["Rank", "Order", "Probability", "Share", "Events"],
        rows,
        picks=picks,
        overview_rows=10,
        percentages=["Share"],
        digits=3,
        headings={"Order": "Events in it", "Share": "Share of the total", "Events": "These fail together"},
        picks_in="events",
    )


def cut_sets(analysis: Analysis) -> Table | None:
    found = findings_of(analysis).cut_sets
    return _picking_members(analysis, cut_set_table(found, "," + _when(analysis))) if found else None


def worst_actor(analysis: Analysis) -> str:
    """A sentence on the largest cut set."""
    found = findings_of(analysis).cut_sets
    if not found or not found.listed:
        return ""
    first = found.listed[0]
    events = " with ".join(f"“{name}”" for name in first.events)
    return f"The largest share of the unavailability comes from {events}: about {percent(first.share, 3)}."


def importance_table(found: list[Importance], when: str = "") -> Table:
    rows: list[list[Cell]] = [[each.event, *(getattr(each, field) for field, _ in WORTHS.values())] for each in found]
    tips = ["", *(tip for _, tip in WORTHS.values())]
    return Table(
        "importance",
        f"Importance{when}",
        ["Event", *WORTHS],
        rows,
        picks=[[each.event] for each in found],
        picks_in="events",
        tips=tips,
        digits=3,
    )


def importance(analysis: Analysis) -> Table | None:
    found = findings_of(analysis).importance
    return _picking_members(analysis, importance_table(list(found), _when(analysis))) if found else None


def importance_chart(title: str) -> Callable[[Analysis], Chart | None]:
    (field, formula), (question, axis, unit) = WORTHS[title], _QUESTIONS[title]

    def chart(analysis: Analysis) -> Chart | None:
        worths = ((getattr(each, field), each.event) for each in findings_of(analysis).importance)
        known = sorted((pair for pair in worths if not math.isnan(pair[0])), key=lambda pair: -pair[0])
        if not known:
            return None
        bars = [Bar(name, value, text=unit.text(value)) for value, name in known[:_MOST_EVENTS]]
        rest = f", first {_MOST_EVENTS} of {len(known)}" if len(known) > _MOST_EVENTS else ""
        name, heading = "importance-" + field.replace("_", "-"), f"{question}: {title}{_when(analysis)}{rest}"
        return Chart(name, heading, unit.header(axis), "", bars=bars, tip=formula, x_factor=unit.factor)

    return chart
