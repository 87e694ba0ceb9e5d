"""How the results of a fault tree are shown."""

from sojourn.model.measures import KINDS
from sojourn_app.analysis import Analysis
from sojourn_app.kinds.fault_tree import sheets
from sojourn_app.kinds.fault_tree.equations import method_sheet
from sojourn_app.presentation import results, tabs
from sojourn_app.presentation.cards import Card, chosen_cards
from sojourn_app.presentation.kind import KindPresentation
from sojourn_app.presentation.tabs import Make, Tab


def _cards(analysis: Analysis) -> list[Card]:
    """A tree always shows its unavailability. Hours a year mean something only if it is repaired."""
    times = {each.measure: each.time for each in analysis.headline}
    has_downtime = times["availability"] == "steady" and "mttr" in times
    return chosen_cards(analysis, with_downtime=has_downtime, with_unavailability=True)


def _why_no_cut_sets(analysis: Analysis) -> str:
    return tabs.why_empty(analysis, "A tree with NOT or XOR gates has no minimal cut sets.")


_INDICATORS: dict[str, Make] = {KINDS[name].title: sheets.indicator(name) for name in sheets.INDICATORS}
_ALPHA_CUTS: dict[str, Make] = {
    "Left ends": sheets.left_and_right("lower"),
    "Right ends": sheets.left_and_right("upper"),
    "Chosen measure": results.alpha_cuts,
    "Values behind it": results.behind_bounds,
}
_CHARTED = ("Criticality", "Birnbaum", "Fussell-Vesely", "Achievement worth", "Reduction worth")
_IMPORTANCE: dict[str, Make] = {title: sheets.importance_chart(title) for title in _CHARTED}

KIND = KindPresentation(
    tabs=(
        tabs.OVER_TIME,
        Tab("Indicators", _INDICATORS | {"Table": sheets.defuzzified}, why_empty=tabs.why_no_range),
        Tab("α-cuts", _ALPHA_CUTS, why_empty=tabs.why_no_range),
        Tab("Cut sets", {"Table": sheets.cut_sets}, why_empty=_why_no_cut_sets),
        Tab("Importance", _IMPORTANCE | {"Table": sheets.importance}),
        Tab("Summary", {"Beside exact": sheets.beside_exact, "Figures": results.summary}, check_view="Beside exact"),
        Tab("Method", {"Solver and equations": method_sheet}),
    ),
    cards=_cards,
    bounds=("tight", "pso", "interval"),
    leading_charts=("importance-criticality", "over-time"),
    verdict=sheets.worst_actor,
)
