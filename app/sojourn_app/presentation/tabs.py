"""The result tabs. The window shows those that suit the model, and the report writes all their sheets."""

from collections.abc import Callable
from dataclasses import dataclass

from sojourn.model.project import Model
from sojourn.model.states import StateModel
from sojourn_app.analysis import Analysis
from sojourn_app.presentation import results, shares
from sojourn_app.presentation.method import method
from sojourn_app.presentation.sheets import Sheet

Make = Callable[[Analysis], Sheet | None]


@dataclass(frozen=True)
class Tab:
    title: str
    views: dict[str, Make]  # the user switches between these
    suits: Callable[[Model], bool] = lambda _: True


def _has_groups(model: Model) -> bool:
    return isinstance(model, StateModel) and bool(model.state_groups() or model.transition_groups())


TABS = (
    Tab("Over time", {"Plot": results.over_time, "Table": results.over_time_table}),
    Tab("Membership", {"Plot": results.membership}),
    Tab("α-cuts", {"Bounds": results.alpha_cuts, "Values behind them": results.behind_bounds}),
    Tab("States", {"Table": results.state_probabilities}, lambda model: isinstance(model, StateModel)),
    Tab("Groups", {"Plot": shares.group_chart, "Table": shares.groups}, _has_groups),
    Tab("Money", {"Plot": shares.money_chart, "Table": shares.money}, lambda m: bool(getattr(m, "cash_flows", ()))),
    Tab("Summary", {"Figures": results.summary, "Check by simulation": shares.cross_check}),
    Tab("Method", {"Solver and equations": method, "Kernel": shares.kernel}),
)
