"""Edits to cash flows, and the columns of their table."""

from collections.abc import Callable, Sequence

from sojourn.model.formula import unused
from sojourn.model.money import CashFlow
from sojourn_app.editing import references, typed
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.field_columns import FieldColumns, name_column
from sojourn_app.editing.grids import Column, Grid, Lookup

Names = Callable[[Lookup], Sequence[str]]

_FLOW = FieldColumns("cash_flows", CashFlow)
_STATUS_SETS = ("", "up; reduced", "up", "reduced", "down", "failed")


def add(draft: Draft) -> int:
    return draft.append("cash_flows", CashFlow(unused("cash flow", draft.names("cash_flows"))))


def rename(draft: Draft, row: int, text: str) -> None:
    old, new = draft.rows("cash_flows")[row].name, draft.new_name("cash_flows", row, text)
    draft.put("cash_flows", row, name=new)
    references.rename_measure(draft, f"cash({old})", f"cash({new})")


def _set_while(draft: Draft, row: int, text: str) -> None:
    names = typed.read_names(text)
    draft.put("cash_flows", row, during=names or None, **({"each": None} if names else {}))


def _set_each(draft: Draft, row: int, text: str) -> None:
    draft.put("cash_flows", row, each=text.strip() or None, **({"during": None} if text.strip() else {}))


def _meaning(lookup: Lookup, flow: CashFlow) -> str:
    amount = lookup.nominal(flow.amount)
    if amount is None:
        return ""
    when = "always" if flow.during is None else "while in these states" if flow.during else "never"
    basis = "each time" if flow.each is not None else f"per {lookup.project.time_unit}, {when}"
    return f"{'cost' if amount < 0 else 'revenue'} {basis}"


def money_grid(sets: Names = lambda _: (), occasions: Names = lambda _: ()) -> Grid:
    """The table of cash flows. A kind offers its own `sets` of states for While, and `occasions` for Each."""
    return Grid(
        "cash_flows",
        "cash flow",
        [
            name_column(rename, "As it appears in the breakdown of profit.", width=22),
            _FLOW.quantity("amount", stem=lambda flow: flow.name.lower(), width=16),
            _FLOW.names("during", write=_set_while, choices=lambda lookup: [*_STATUS_SETS, *sets(lookup)], width=18),
            _FLOW.text(
                "each",
                read=lambda _, flow: flow.each or "",
                write=_set_each,
                choices=lambda lookup: ["", *occasions(lookup)],
            ),
            Column("Meaning", "How the amount is read.", _meaning, width=30),
        ],
        add,
        lambda draft, rows: draft.remove("cash_flows", rows),
        heading="Money",
    )
