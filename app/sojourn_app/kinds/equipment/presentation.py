"""How the results of an equipment list, and of a whole plant, are shown."""

from sojourn.model.equipment import EquipmentModel
from sojourn_app.analysis import Analysis
from sojourn_app.kinds.equipment import brief, rules, sheets
from sojourn_app.kinds.equipment.results import headline, ieee762, losses, money, usage, words, years
from sojourn_app.kinds.equipment.results.figures import figures_of
from sojourn_app.kinds.equipment.results.tabs import TABS
from sojourn_app.presentation import results, shares, tabs
from sojourn_app.presentation.cards import cards
from sojourn_app.presentation.kind import KindPresentation
from sojourn_app.presentation.sheets import Table
from sojourn_app.presentation.tabs import Make, Tab


def _subjects(model: EquipmentModel) -> dict[str, list[str]]:
    names = [subsystem.name for subsystem in model.subsystems]
    return {"cash": [flow.name for flow in model.cash_flows], "P": ["up", "reduced"], "downtime": names, "loss": names}


def _plant_subjects(model: EquipmentModel) -> dict[str, list[str]]:
    found = _subjects(model)
    names = [*found["loss"], *(block.name for block in model.blocks), *(task.name for task in model.tasks)]
    return found | {"downtime": names, "loss": names, "waiting": [store.name for store in model.stores]}


def _ieee_762(analysis: Analysis) -> Table | None:
    return ieee762.factors(analysis) if words.is_power_plant(analysis.project) else None


_PLANT = KindPresentation(
    tabs=TABS,
    cards=headline.cards,
    bounds=("tight", "pso", "endpoints"),
    brief=brief.plant_brief,
    overview=(
        years.production,
        years.loss_by_cause,
        years.spread,
        usage.level_chart,
        usage.stock_out_table,
        usage.crew_table,
        money.cash_flow,
        _ieee_762,
    ),
    subjects=_plant_subjects,
    verdict=lambda analysis: losses.worst_actor(figures_of(analysis)),
    has_study_period=True,
    leading_measure=("output", "Production availability"),
)

_BLAME: dict[str, Make] = {
    "Downtime": sheets.blame_chart("downtime"),
    "Lost output": sheets.blame_chart("loss"),
    "Table": sheets.blame,
}

KIND = KindPresentation(
    tabs=(
        Tab("Losses", _BLAME, former_titles={"Subsystems": "Downtime"}),
        Tab("Output", {"Plot": sheets.level_chart, "Table": sheets.levels}),
        tabs.MONEY,
        tabs.OVER_TIME,
        tabs.SUMMARY,
        tabs.UNCERTAINTY,
        tabs.method_tab({"Solver and equations": rules.method_sheet}, tabs.BY_SIMULATION),
    ),
    cards=cards,
    bounds=("tight", "pso", "endpoints"),
    brief=brief.list_brief,
    overview=(results.over_time, shares.money),
    subjects=_subjects,
    verdict=sheets.worst_actor,
    instead=lambda model: None if model.is_plain_list else _PLANT,
)
