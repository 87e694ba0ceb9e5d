"""The Method sheet of a state diagram, with its generated equations."""

from collections import defaultdict

from sojourn.model.formula import Sum, parse
from sojourn.model.record import Quantity
from sojourn.model.states import WORKING, StateModel, Transition
from sojourn.model.timing import Timing
from sojourn_app.analysis import Analysis
from sojourn_app.kinds.states.analysis import diagram_of
from sojourn_app.presentation.method import method
from sojourn_app.presentation.numbers import counted, exact
from sojourn_app.presentation.sheets import Table

MAX_EQUATIONS = 200


def method_sheet(analysis: Analysis) -> Table:
    model = diagram_of(analysis)
    size = f"{counted(len(model.states), 'state')} and {counted(len(model.transitions), 'transition')}"
    equations = _regeneration(model) if Timing(model).running else _equations(model)
    return method(analysis, f"{size.capitalize()}. Rates are per {analysis.project.time_unit}.", equations)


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
        if len(into[state.name]) > MAX_EQUATIONS:
            gain += " + …"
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
