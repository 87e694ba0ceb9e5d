"""How the results of a state diagram are shown."""

from sojourn.model.states import STATUSES, StateModel
from sojourn_app.kinds.states import sheets
from sojourn_app.kinds.states.brief import brief
from sojourn_app.kinds.states.equations import method_sheet
from sojourn_app.presentation import results, shares, tabs
from sojourn_app.presentation.cards import cards
from sojourn_app.presentation.kind import KindPresentation
from sojourn_app.presentation.tabs import Tab

_MAX_LISTED = 300  # states, and groups of transitions, in the list of measures


def _has_groups(model: StateModel) -> bool:
    return bool(model.state_groups() or model.transition_groups())


def _subjects(model: StateModel) -> dict[str, list[str]]:
    statuses = [status for status in STATUSES if any(state.status == status for state in model.states)]
    sets = [*statuses, *model.state_groups(), *(state.name for state in model.states[:_MAX_LISTED])]
    return {
        "cash": [flow.name for flow in model.cash_flows],
        "P": list(dict.fromkeys(sets)),
        "F": model.transition_groups()[:_MAX_LISTED],
    }


KIND = KindPresentation(
    tabs=(
        tabs.OVER_TIME,
        Tab("States", {"Downtime": sheets.downtime_chart, "Table": sheets.state_probabilities}),
        Tab("Groups", {"Plot": sheets.group_chart, "Table": sheets.groups}, _has_groups),
        tabs.MONEY,
        tabs.SUMMARY,
        tabs.UNCERTAINTY,
        tabs.method_tab({"Solver and equations": method_sheet, "Kernel": sheets.kernel}, tabs.BY_SIMULATION),
    ),
    cards=cards,
    bounds=("tight", "pso", "endpoints"),
    brief=brief,
    overview=(results.over_time, sheets.group_chart, shares.money),
    subjects=_subjects,
)
