"""The one way in which a measure is stated to a solver: as a reward, which is a sum of terms.

A term is an amount times a basic measure, which the plant earns in its states or by its moves. For example,
profit is 40 × the time share in which it sells − 900 × the frequency of repairs. Totals and averages are
integrals of the same reward. What a basic measure is worth in each state is for the kind of model to say:
see states/rewards.py and equipment/rewards.py.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import InputError, quoted, suggestion
from sojourn.model.measures import Measure
from sojourn.model.money import CashFlow

FAILED = Measure("failed")  # the probability of any failed state
FREQUENCY = Measure("failure_frequency")
ONE = np.ones(1)
_HEADLINE = ("availability", "unavailability", "reliability", "failure_frequency", "mttf", "mtbf", "mttr")


class Term(NamedTuple):
    amount: Floats  # [batch or 1]
    measure: Measure


def terms_of(measure: Measure, flows: Sequence[CashFlow], amounts: Floats) -> list[Term]:
    """The reward that a measure reads or adds up, given the cash flows' amounts [batch, flow].

    The measure `exposure(row)` is the time share or the frequency that one cash flow is paid on.
    """
    if not measure.is_money:
        return [Term(ONE, measure.base)]
    return [Term(amounts[:, row], Measure("exposure", str(row))) for row in cash_flow_rows(flows, measure)]


def cash_flow_rows(flows: Sequence[CashFlow], measure: Measure) -> list[int]:
    """The cash flows that a measure of money adds up."""
    names = [flow.name for flow in flows]
    rows = [row for row, name in enumerate(names) if measure.subject in (None, name)]
    if not rows and measure.subject is None:
        raise InputError(f"{measure} needs cash flows, and the model has none.")
    if not rows:
        raise InputError(f"There is no cash flow {quoted(measure.subject)}.{suggestion(str(measure.subject), names)}")
    return rows


def headline_measures(has_partial_output: bool, flows: Sequence[CashFlow]) -> list[Measure]:
    names = list(_HEADLINE)
    if has_partial_output:
        names.append("output")
    if flows:
        names.append("profit")
    return [Measure(name) for name in names]


def money_breakdown(flows: Sequence[CashFlow]) -> list[Measure]:
    return [Measure("profit"), *dict.fromkeys(Measure("cash", flow.name) for flow in flows)] if flows else []


def priced_terms(flows: Sequence[CashFlow], measure: Measure) -> list[tuple[float | str, Measure]]:
    """A sum of money as amounts, each with the measure that it multiplies. Nothing for other measures."""
    if not measure.is_money:
        return []
    name = "total_exposure" if measure.kind.total_of else "mean_exposure" if measure.kind.mean_of else "exposure"
    return [(flows[row].amount or 0.0, Measure(name, str(row))) for row in cash_flow_rows(flows, measure)]
