"""The Method sheet of a fault tree, with the equations of the method that solved it."""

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


def method_sheet(analysis: Analysis) -> Table:
    lines = _LAMBDA_TAU if is_lambda_tau(analysis) else _EXACT
    return method(analysis, equations=[("Equations", line) for line in lines])
