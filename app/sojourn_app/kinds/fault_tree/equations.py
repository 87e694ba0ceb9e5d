"""The Method sheet of a fault tree, with the equations of the method that solved it."""

from collections.abc import Iterator

from sojourn.model.fault_tree import FaultTreeModel
from sojourn_app.analysis import Analysis
from sojourn_app.kinds.fault_tree.analysis import is_lambda_tau
from sojourn_app.presentation.method import method
from sojourn_app.presentation.sheets import Table

_LAMBDA_TAU = (
    "Each minimal cut set is an AND: λ = Πλᵢτᵢ · Σ1/τᵢ and τ = 1 / Σ1/τᵢ.",
    "The top is their OR: λ = Σλᵢ and τ = Σλᵢτᵢ / Σλᵢ.",
    "With μ = 1/τ and s = λ + μ: MTTF = 1/λ, MTBF = 1/λ + τ, R = exp(−λt), A = μ/s + (λ/s)·exp(−st),",
    "ENOF = λμt/s + (λ/s)²·(1 − exp(−st)).",
)


_EXACT = (
    "Repairable event: q = λ/(λ + μ) · (1 − exp(−(λ + μ)t)). Never repaired: q = 1 − exp(−λt).",
    "Proof-tested event: q = 1 − exp(−λ · time since the last test).",
    "At each node of the decision diagram: Q = q·Q(event occurs) + (1 − q)·Q(it does not).",
    "Failure frequency: Σ λᵢ(1 − qᵢ) · ∂Q/∂qᵢ.",
)


def _further(model: FaultTreeModel) -> Iterator[str]:
    """The rules that only some trees need."""
    events = model.below_top()[1]
    if any(event.detected for event in events):
        yield "Diagnostics: the detected share of λ is a repairable event of its own, and the rest waits for the test."
    if any(event.test_interval and event.repair_time for event in events):
        yield "What a proof test finds is repaired at the rate μ = 1/τ, and stays failed until then."
    if any(event.test_coverage not in (None, 1) for event in events):
        yield "Incomplete test: the share of hidden faults that it cannot find waits for the overhaul, or for ever."
    if any(event.life for event in events):
        yield "Ageing event: q = 1 − the survival of its life. For a Weibull life, q = 1 − exp(−(t/η)^β)."
    if any(event.model for event in events):
        yield "Event that is another model: q is that model's unavailability, with the same parameter values."
    if model.common_causes:
        yield "Common cause: a member occurs by its own share of the failures, or by a share that strikes others too."


def method_sheet(analysis: Analysis) -> Table:
    assert isinstance(analysis.model, FaultTreeModel)
    lines = [*(_LAMBDA_TAU if is_lambda_tau(analysis) else _EXACT), *_further(analysis.model)]
    return method(analysis, equations=[("Equations", line) for line in lines])
