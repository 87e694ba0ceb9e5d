"""What a result tab is, and the tabs that several kinds of model list."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from sojourn import Project
from sojourn_app.analysis import Analysis
from sojourn_app.presentation import results, shares, spread
from sojourn_app.presentation.sheets import Sheet

Make = Callable[[Analysis], Sheet | None]
Control = Literal["measure", "time", "horizon", "compare", "period", "method", "target"]


def why_empty(analysis: Analysis, once_solved: str = "") -> str:
    """What a tab says in place of a sheet."""
    if not analysis.complete:
        return "Not solved yet."
    return once_solved or "This model has nothing to show here. If you expected something, Method lists any warnings."


def why_no_range(analysis: Analysis) -> str:
    reason = ""
    if not analysis.is_fuzzy:
        reason = "Every number in this model is exact, so there is no range. Give a rate one: 0.008 ± 15%."
    elif analysis.waiting:
        reason = "Press “Find ranges” to fill this in."
    elif analysis.focus and analysis.focus.cuts:
        reason = "The range is infinite, so it cannot be drawn, or no single set of values attains it."
    return why_empty(analysis, reason)


def why_no_curve(analysis: Analysis) -> str:
    if analysis.measure.kind.timing == "none":
        return f"{analysis.measure.title} does not change with time. The Uncertainty tab shows its range."
    return why_empty(analysis)


@dataclass(frozen=True, eq=False)
class Tab:
    title: str
    views: dict[str, Make]  # the user switches between these
    suits: Callable[[Any], bool] = lambda _model: True  # whether this model, of a kind that lists the tab, has it
    why_empty: Callable[[Analysis], str] = why_empty
    check_view: str = ""  # the view that "Check by a second method" turns to
    suits_project: Callable[[Project], bool] = lambda _project: True
    controls: Sequence[Control] = ("time",)  # those that stand above it, as they change what it shows
    # Closer looks at the same results, such as inside one train. Only the window offers them.
    closer_views: Callable[[Analysis], dict[str, Make]] = lambda _analysis: {}
    # Projects save the title of the tab to open. For each title that this tab has taken over, the view that it means.
    former_titles: Mapping[str, str] = field(default_factory=dict)
    caption: Callable[[Analysis], str] = lambda _analysis: ""  # stands under its sheets in the window


OVER_TIME = Tab(
    "Over time",
    {"Plot": results.over_time, "Table": results.over_time_table},
    why_empty=why_no_curve,
    controls=("measure", "time", "horizon", "compare"),
)
LIKELY_VIEWS: dict[str, Make] = {"Spread": spread.spread, "Targets": spread.targets}
UNCERTAINTY = Tab(
    "Uncertainty",
    LIKELY_VIEWS
    | {"Membership": results.membership, "α-cuts": results.alpha_cuts, "Values behind them": results.behind_bounds},
    why_empty=why_no_range,
    controls=("measure", "time", "target", "compare"),
    caption=spread.caption,
    former_titles={"Membership": "Membership", "α-cuts": "α-cuts"},
)
MONEY = Tab("Money", {"Plot": shares.money_chart, "Table": shares.money}, lambda model: bool(model.cash_flows))
SUMMARY = Tab("Summary", {"Figures": results.summary}, caption=spread.key_to_ranges)
BY_SIMULATION = {"Check by simulation": shares.cross_check}


def method_tab(views: Mapping[str, Make], check: Mapping[str, Make]) -> Tab:
    """The last tab: how the results were found, the choice of methods, and one view that is their `check`."""
    return Tab("Method", {**views, **check}, check_view=next(iter(check)), controls=("method",))
