"""How the results of a fault tree are shown."""

import math
from dataclasses import replace

from sojourn.model.fault_tree import FaultTreeModel
from sojourn.model.measures import KINDS
from sojourn_app.analysis import Analysis
from sojourn_app.kinds.fault_tree import safety_sheets, sheets
from sojourn_app.kinds.fault_tree.analysis import is_lambda_tau
from sojourn_app.kinds.fault_tree.brief import brief
from sojourn_app.kinds.fault_tree.equations import method_sheet
from sojourn_app.kinds.fault_tree.safety import has_parts, is_safety_function
from sojourn_app.presentation import results, tabs
from sojourn_app.presentation.cards import Card, chosen_cards
from sojourn_app.presentation.kind import KindPresentation
from sojourn_app.presentation.sheets import Chart
from sojourn_app.presentation.tabs import Make, Tab


def _cards(analysis: Analysis) -> list[Card]:
    """A tree always shows its unavailability. Hours a year mean something only if it is repaired."""
    times = {each.measure: each.time for each in analysis.headline}
    has_downtime = times["availability"] == "steady" and "mttr" in times
    cards = chosen_cards(analysis, with_downtime=has_downtime, with_unavailability=True)
    if _is_trip_system(analysis):
        return safety_sheets.cards(analysis) or cards
    return cards if is_lambda_tau(analysis) else [_with_lambda_tau(analysis, card) for card in cards]


def _is_trip_system(analysis: Analysis) -> bool:
    return isinstance(analysis.model, FaultTreeModel) and has_parts(analysis.model)


def _with_lambda_tau(analysis: Analysis, card: Card) -> Card:
    """Says in an exact figure's tooltip how far lambda-tau's is from it."""
    for rough, exact in analysis.checked:
        if exact.measure == card.measure and 0 < exact.value < math.inf:
            gap = f"{rough.value / exact.value - 1:+.1%}".replace("-", "−")
            return replace(card, tip=f"{card.tip} Lambda-tau differs by {gap}: see Method.")
    return card


def _course(analysis: Analysis) -> Chart | None:
    """Nothing for a tree that does not change with time."""
    changes = len({each.value for each in analysis.curve}) > 1
    return safety_sheets.sawtooth(analysis) or (results.over_time(analysis) if changes else None)


def _why_no_cut_sets(analysis: Analysis) -> str:
    return tabs.why_empty(analysis, "A tree with NOT, XOR or other negating gates has no minimal cut sets.")


_INDICATORS: dict[str, Make] = {KINDS[name].title: sheets.indicator(name) for name in sheets.INDICATORS}
_ALPHA_CUTS: dict[str, Make] = {
    "Table of centroids": sheets.defuzzified,
    "α-cuts, left ends": sheets.left_and_right("lower"),
    "α-cuts, right ends": sheets.left_and_right("upper"),
    "α-cuts": results.alpha_cuts,
    "Values behind them": results.behind_bounds,
}
_UNCERTAINTY = Tab(
    "Uncertainty",
    tabs.LIKELY_VIEWS | _INDICATORS | _ALPHA_CUTS,
    caption=tabs.UNCERTAINTY.caption,
    why_empty=tabs.why_no_range,
    controls=tabs.UNCERTAINTY.controls,
    former_titles={"Indicators": next(iter(_INDICATORS)), "α-cuts": "α-cuts, left ends"},
)
_SAFETY: dict[str, Make] = {
    "SIL band": safety_sheets.sil_band,
    "Sawtooth": safety_sheets.sawtooth,
    "Shares of the parts": safety_sheets.shares,
    "Table": safety_sheets.figures,
    "What is checked": safety_sheets.scope,
}
_CHARTED = ("Criticality", "Birnbaum", "Fussell-Vesely", "Achievement worth", "Reduction worth")
_IMPORTANCE: dict[str, Make] = {title: sheets.importance_chart(title) for title in _CHARTED}

KIND = KindPresentation(
    tabs=(
        Tab("Safety", _SAFETY, suits=is_safety_function),
        Tab("Cut sets", {"Table": sheets.cut_sets}, why_empty=_why_no_cut_sets),
        Tab("Importance", _IMPORTANCE | {"Table": sheets.importance}),
        tabs.OVER_TIME,
        tabs.SUMMARY,
        _UNCERTAINTY,
        tabs.method_tab({"Solver and equations": method_sheet}, {"Lambda-tau beside exact": sheets.beside_exact}),
    ),
    cards=_cards,
    bounds=("tight", "pso", "interval"),
    brief=brief,
    overview=(_course, sheets.cut_sets, sheets.importance_chart("Criticality")),
    verdict=sheets.worst_actor,
)
