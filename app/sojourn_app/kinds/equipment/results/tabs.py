"""The result tabs of a whole plant, in the order in which an engineer asks."""

from functools import partial

from sojourn_app.analysis import Analysis
from sojourn_app.kinds.equipment import rules
from sojourn_app.kinds.equipment.results import headline, history, ieee762, losses, money, usage, words, years
from sojourn_app.kinds.equipment.results.figures import figures_of
from sojourn_app.presentation.tabs import BY_SIMULATION, OVER_TIME, UNCERTAINTY, Tab, method_tab, why_empty


def _why_no_loss(analysis: Analysis) -> str:
    output = figures_of(analysis).average("output")
    return why_empty(analysis, "The plant loses no output." if output and output.value == 1 else "")


def _why_no_years(analysis: Analysis) -> str:
    return why_empty(analysis, "" if figures_of(analysis).year_ends else "The study period is shorter than a year.")


_Tab = partial(Tab, controls=("period",))

TABS = (
    _Tab(
        "Losses",
        {
            "By equipment": losses.by_equipment,
            losses.BY_TRAIN: losses.by_train,
            "By cause": losses.by_cause,
            "Table": losses.equipment_table,
            "Table of blocks": losses.train_table,
            "Table of causes": losses.cause_table,
        },
        why_empty=_why_no_loss,
        closer_views=losses.inside_blocks,
    ),
    _Tab(
        "Years",
        {
            "Production": years.production,
            "Loss by cause": years.loss_by_cause,
            "Good and bad years": years.spread,
            "Table": years.table,
            "Table of the spread": years.spread_table,
        },
        why_empty=_why_no_years,
    ),
    _Tab("History", {history.TIMELINE: history.timeline, "Table": history.events}, closer_views=history.single_years),
    _Tab("Output", {"Plot": usage.level_chart, "Table": usage.level_table}),
    _Tab(
        "Resources",
        {
            "Stock-outs": usage.stock_out_chart,
            "Crew load": usage.crew_chart,
            "Table of spares": usage.stock_out_table,
            "Table of crews": usage.crew_table,
        },
    ),
    _Tab(
        "Money",
        {"Cash flow": money.cash_flow, "Cost by year": money.costs, "Table": money.table},
        lambda model: bool(model.cash_flows),
        why_empty=_why_no_years,
    ),
    _Tab("IEEE 762", {"Factors": ieee762.factors}, suits_project=words.is_power_plant),
    OVER_TIME,
    UNCERTAINTY,
    method_tab({"Solver and rules": rules.method_sheet, "Summary": headline.summary}, BY_SIMULATION),
)
