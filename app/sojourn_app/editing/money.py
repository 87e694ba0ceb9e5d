"""Edits to cash flows, and the columns of their table."""

from collections.abc import Callable, Sequence
from functools import partial

from sojourn import InputError
from sojourn.errors import quoted
from sojourn.model.formula import unused
from sojourn.model.money import CashFlow
from sojourn_app.editing import references, typed
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.field_columns import FieldColumns, name_column
from sojourn_app.editing.grids import Column, Grid, Lookup

Names = Callable[[Lookup], Sequence[str]]
Basis = Callable[[Lookup, CashFlow], str | None]  # when a flow is paid, in words; None for the usual ones

_FLOW = FieldColumns("cash_flows", CashFlow)
_STATUS_SETS = ("", "up; reduced", "up", "reduced", "down", "failed")


def add(draft: Draft) -> int:
    return draft.append("cash_flows", CashFlow(unused("cash flow", {flow.name for flow in draft.rows("cash_flows")})))


def rename(draft: Draft, row: int, text: str) -> None:
    """Cash flows may share a name, and are then added up under it."""
    flows, new = draft.rows("cash_flows"), " ".join(text.split())
    if not new:
        raise InputError("A name cannot be empty.")
    old = flows[row].name
    if new != old and any(flow.name == new for flow in flows):
        draft.notes.append(f"The cash flows called {quoted(new)} are added up in the results.")
    draft.put("cash_flows", row, name=new)
    if all(flow.name != old for flow in flows):
        references.rename_measure(draft, f"cash({old})", f"cash({new})")


def _set_while(draft: Draft, row: int, text: str) -> None:
    names = typed.read_names(text)
    draft.put("cash_flows", row, during=names or None, **({"each": None} if names else {}))


def _set_each(draft: Draft, row: int, text: str) -> None:
    emptied = {"during": None, "per_output": False} if text.strip() else {}
    draft.put("cash_flows", row, each=text.strip() or None, **emptied)


def _meaning(own_basis: Basis, lookup: Lookup, flow: CashFlow) -> str:
    amount = lookup.nominal(flow.amount)
    if amount is None:
        return ""
    when = "always" if flow.during is None else "while in these states" if flow.during else "never"
    basis = "each time" if flow.each is not None else f"per {lookup.project.time_unit}, {when}"
    currency = f" in {lookup.project.currency}" if lookup.project.currency else ""
    return f"{'cost' if amount < 0 else 'revenue'}{currency} {own_basis(lookup, flow) or basis}"


def money_grid(
    sets: Names = lambda _: (),
    occasions: Names = lambda _: (),
    each_tip: str = "",
    more: Sequence[Column] = (),
    basis: Basis = lambda _lookup, _flow: None,
) -> Grid:
    """The table of cash flows.

    A kind offers its `sets` of states for While, `occasions` for Each, `more` columns, and words for a flow's `basis`.
    """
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
                tip=each_tip or _FLOW.plain("each").tip,
            ),
            *more,
            Column("Meaning", "How the amount is read.", partial(_meaning, basis), width=30),
        ],
        add,
        lambda draft, rows: draft.remove("cash_flows", rows),
        heading="Money",
    )
