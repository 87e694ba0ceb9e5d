"""The result tabs. The window shows those that suit the model, and the report writes all their sheets."""

from collections.abc import Callable
from dataclasses import dataclass

from sojourn.model.equipment import EquipmentModel
from sojourn.model.fault_tree import FaultTreeModel
from sojourn.model.measures import KINDS
from sojourn.model.project import Model
from sojourn.model.states import StateModel
from sojourn_app.analysis import Analysis
from sojourn_app.presentation import causes, results, shares
from sojourn_app.presentation.method import method
from sojourn_app.presentation.sheets import Sheet

Make = Callable[[Analysis], Sheet | None]


@dataclass(frozen=True, eq=False)
class Tab:
    title: str
    views: dict[str, Make]  # the user switches between these
    suits: Callable[[Model], bool] = lambda _: True


def _has_groups(model: Model) -> bool:
    return isinstance(model, StateModel) and bool(model.state_groups() or model.transition_groups())


def _is_tree(model: Model) -> bool:
    return isinstance(model, FaultTreeModel)


def _has_states(model: Model) -> bool:
    return not _is_tree(model)


_INDICATORS: dict[str, Make] = {KINDS[name].title: causes.indicator(name) for name in causes.INDICATORS}
_WORTHS: dict[str, Make] = {
    title: causes.importance_chart(title) for title in ("Criticality", *list(causes.WORTHS)[1:])
}

TABS = (
    Tab("Over time", {"Plot": results.over_time, "Table": results.over_time_table}),
    Tab("Membership", {"Plot": results.membership}, _has_states),
    Tab("Indicators", _INDICATORS | {"Table": causes.defuzzified}, _is_tree),
    Tab("α-cuts", {"Bounds": results.alpha_cuts, "Values behind them": results.behind_bounds}, _has_states),
    Tab(
        "α-cuts",
        {
            "Left ends": causes.left_and_right("lower"),
            "Right ends": causes.left_and_right("upper"),
            "Chosen measure": results.alpha_cuts,
            "Values behind it": results.behind_bounds,
        },
        _is_tree,
    ),
    Tab("States", {"Table": results.state_probabilities}, lambda model: isinstance(model, StateModel)),
    Tab(
        "Subsystems",
        {"Downtime": shares.blame_chart("downtime"), "Lost output": shares.blame_chart("loss"), "Table": shares.blame},
        lambda model: isinstance(model, EquipmentModel),
    ),
    Tab("Output", {"Plot": shares.level_chart, "Table": shares.levels}, lambda m: isinstance(m, EquipmentModel)),
    Tab("Groups", {"Plot": shares.group_chart, "Table": shares.groups}, _has_groups),
    Tab("Money", {"Plot": shares.money_chart, "Table": shares.money}, lambda m: bool(getattr(m, "cash_flows", ()))),
    Tab("Cut sets", {"Table": causes.cut_sets}, _is_tree),
    Tab("Importance", _WORTHS | {"Table": causes.importance}, _is_tree),
    Tab("Summary", {"Figures": results.summary, "Check by simulation": shares.cross_check}, _has_states),
    Tab("Summary", {"Beside exact": causes.beside_exact, "Figures": results.summary}, _is_tree),
    Tab("Method", {"Solver and equations": method, "Kernel": shares.kernel}),
)
