"""A plant's own settings, and its table of money."""

from sojourn.model.equipment import EquipmentModel
from sojourn.model.money import CashFlow
from sojourn_app.editing import parameters, typed
from sojourn_app.editing.columns import method_column, settings_grid
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.field_columns import FieldColumns
from sojourn_app.editing.grids import Lookup
from sojourn_app.editing.money import money_grid
from sojourn_app.kinds.equipment.parts import ROWS, TASKS

_MODEL = FieldColumns("model", EquipmentModel)
_FLOW = FieldColumns("cash_flows", CashFlow)


def _set_crews(draft: Draft, _row: int, text: str) -> None:
    assert isinstance(draft.model, EquipmentModel)
    old = draft.model.crews
    unlimited = text.strip().lower() in ("", "unlimited")
    draft.put("model", 0, crews=None if unlimited else parameters.quantity(draft, text, "crews", None, old))


def _set_stops(draft: Draft, _row: int, text: str) -> None:
    is_ageing = text.strip().lower() in ("ageing", "aging")
    draft.put("model", 0, stops_when_failed="ageing" if is_ageing else typed.read_yes(text))


SETTINGS = settings_grid(
    _MODEL.quantity("crews", "Rows with a team of their own do not use these.", write=_set_crews, if_empty="unlimited"),
    _MODEL.yes_or_no(
        "stops_when_failed",
        "ageing: nothing else can fail meanwhile, but all repairs go on, as in most plants. no: everything goes on.",
        write=_set_stops,
        choices=lambda _: ["yes", "ageing", "no"],
    ),
    _MODEL.choice(
        "repair_order",
        "Who gets a crew when all are busy. priority: higher rows, even from a repair under way. first-come: whoever "
        "has waited longest.",
        usual="priority",
    ),
    _MODEL.percentage(
        "discount_rate", "For the present value of the money: 8% makes next year’s count 1/1.08.", usual="0"
    ),
    method_column(["auto", "exact", "simulation"]),
)


def _occasions(lookup: Lookup) -> list[str]:
    return [each.name for table in (TASKS, ROWS) for each in lookup.rows(table)]


def _set_per_output(draft: Draft, row: int, text: str) -> None:
    is_per_output = typed.read_yes(text)
    draft.put("cash_flows", row, per_output=is_per_output, **({"each": None} if is_per_output else {}))


def _basis(lookup: Lookup, flow: CashFlow) -> str | None:
    if flow.each is not None:
        is_task = any(task.name == flow.each for task in lookup.rows(TASKS))
        return f"for each {flow.each}" if is_task else f"for each failure of {flow.each}"
    if flow.per_output:
        return f"per {lookup.project.time_unit} at full output, and less in proportion"
    return None


MONEY = money_grid(
    occasions=_occasions,
    each_tip="Paid for every failure of a unit of this row, or every time that this task starts.",
    more=[
        _FLOW.yes_or_no(
            "per_output",
            "yes: it rises and falls with the output, like sales or fuel. The amount is that at full output: for 600 "
            "MW sold at 15 a MWh, type 15*600 an hour.",
            write=_set_per_output,
            width=9,
        )
    ],
    basis=_basis,
)
