"""How a result was reached: solver, error, warnings and the generated equations."""

import math
from collections import defaultdict

from sojourn.model.fault_tree import FaultTreeModel
from sojourn.model.formula import Sum, parse
from sojourn.model.measures import Measure
from sojourn.model.record import Quantity
from sojourn.model.states import WORKING, StateModel, Transition
from sojourn.model.timing import Timing
from sojourn_app.analysis import Analysis
from sojourn_app.presentation.numbers import counted, exact, rounded
from sojourn_app.presentation.sheets import Table

MAX_EQUATIONS = 200

BOUNDS = {
    "tight": "The least and greatest result over all parameter values in each α-cut. Slopes point to a corner; "
    "where a slope changes sign, a search starts from many points. It is a search, not a proof.",
    "pso": "Particle swarm over each α-cut: 25 particles per parameter, at most 100 iterations.",
    "interval": "Interval arithmetic gate by gate, as published for lambda-tau. Its ranges are too wide.",
    "endpoints": "One solve with every parameter at its lower end, and one with every parameter at its upper end.",
}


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


def method(analysis: Analysis) -> Table:
    """A line of text to a row, under the section that it belongs to."""
    rows = [("Warnings", warning) for warning in analysis.warnings]
    model = analysis.model
    if isinstance(model, StateModel):
        size = f"{counted(len(model.states), 'state')} and {counted(len(model.transitions), 'transition')}"
        rows.append(("Solver", f"{size.capitalize()}. Rates are per {analysis.project.time_unit}."))
    rows.append(("Solver", analysis.why))
    for each in analysis.headline:
        if not math.isnan(each.value):
            title = Measure.parse(each.measure).title
            rows.append(("Solver", f"{title}: {each.method}; estimated error {each.error:.0e}."))
    if analysis.curve:
        worst = max(analysis.curve, key=lambda each: each.error)
        text = f"{analysis.measure.title} over time: {worst.method}; estimated error {worst.error:.0e}."
        rows.append(("Solver", text))
    if not analysis.is_fuzzy:
        rows.append(("Ranges", "Every parameter is exact, so the results have no range."))
    else:
        rows.append(("Ranges", BOUNDS[model.view.bounds]))
        if (focus := analysis.focus) and focus.cuts:
            centroid = rounded(focus.centroid or 0.0, 7)
            rows.append(("Ranges", f"{analysis.measure.title}: {focus.found_by}; centroid {centroid}."))
    if isinstance(model, StateModel):
        rows += _regeneration(model) if Timing(model).running else _equations(model)
    if isinstance(model, FaultTreeModel):
        rows += [
            ("Equations", line) for line in (_LAMBDA_TAU if analysis.headline[0].method == "lambda-tau" else _EXACT)
        ]
    return Table("method", "Method", ["Section", "Text"], rows, is_prose=True)


def _factor(quantity: Quantity) -> str:
    if not isinstance(quantity, str):
        return exact(quantity)
    return f"({quantity})" if isinstance(parse(quantity).tree, Sum) else quantity


def _rate(transition: Transition) -> str:
    rate = _factor(transition.rate or 0.0) if transition.timer is None else f"h[{transition.timer}]"
    return rate if transition.probability == 1 else f"{_factor(transition.probability)}·{rate}"


def _regeneration(model: StateModel) -> list[tuple[str, str]]:
    timing = Timing(model)
    lines = [
        f"{name}: non-regenerative, as it can be entered with {', '.join(sorted(timers))} already running."
        for name, timers in list(timing.entered_running().items())[:MAX_EQUATIONS]
    ]
    if timing.obstacle():
        return [("Timers", line) for line in lines]
    equations = [
        "While a timer with distribution G runs, the other events form a chain with sub-generator S.",
        "Where it ends: ∫exp(St) dG(t). Time spent in each state: ∫exp(St) (1 − G(t)) dt.",
        "These give the probabilities p(i, j) and mean sojourn times m(i) that are listed under Kernel.",
        "Long run: v = v·p, and each regeneration point's share of time is v(i)·m(i) / Σ v·m.",
        "Over time: P(i, t) = L(i, t) + Σ ∫dK(i, j, u)·P(j, t − u), the Markov renewal equations.",
    ]
    return [("Timers", line) for line in lines] + [("Equations (regenerative points)", line) for line in equations]


def _equations(model: StateModel) -> list[tuple[str, str]]:
    shown = model.states[:MAX_EQUATIONS]
    symbol = {state.name: f"P{row}" for row, state in enumerate(model.states, 1)}
    into, out = defaultdict(list), defaultdict(list)
    for transition in model.transitions:
        if transition.source != transition.target:
            into[transition.target].append(transition)
            out[transition.source].append(transition)
    lines = []
    for state in shown:
        gain = " + ".join(f"{_rate(t)}·{symbol[t.source]}" for t in into[state.name][:MAX_EQUATIONS])
        gain += " + …" * (len(into[state.name]) > MAX_EQUATIONS)
        loss = " + ".join(map(_rate, out[state.name]))
        loss = f"({loss})" if len(out[state.name]) > 1 else loss
        right = (gain + (f" − {loss}·{symbol[state.name]}" if loss else "")).strip() or "0"
        lines.append(f"d{symbol[state.name]}/dt = {right}")
    if len(model.states) > len(shown):
        lines.append(f"… and {len(model.states) - len(shown):,} more equations of the same form.")
    else:
        starts = [f"{symbol[s.name]}(0) = {_factor(s.initial)}" for s in shown if s.initial != 0]
        lines.append(", ".join([*starts, "all others start at 0"]))
        working = " + ".join(symbol[state.name] for state in shown if state.status in WORKING)
        lines.append(f"Availability = {working or 0}")
    if any(transition.timer for transition in model.transitions):
        meaning = "hazard at t" if model.timer_reading == "calendar" else "rate: one over its mean"
        lines.append(f"h[timer] is that timer's {meaning}.")
    key = [("States", f"{symbol[s.name]}: {s.name} ({s.status})") for s in shown]
    return [("Equations (Kolmogorov)", line) for line in lines] + key
