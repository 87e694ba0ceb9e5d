"""What page 1 of a report says of a state diagram."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from sojourn.model.measures import STEADY
from sojourn.model.state_levers import causes_of_states
from sojourn.model.states import WORKING, State, StateModel
from sojourn_app.analysis import Analysis
from sojourn_app.editing.grids import Lookup
from sojourn_app.kinds.states.analysis import diagram_of, state_results
from sojourn_app.presentation.accounts import Part, listed, parts_chart, parts_table
from sojourn_app.presentation.brief import (
    FULL_LOAD_HOUR,
    HOURS,
    Brief,
    KeyFigure,
    headline_of,
    time_figure,
    usual_answer,
    usual_figures,
)
from sojourn_app.presentation.numbers import counted, rounded
from sojourn_app.presentation.readings import PERCENT
from sojourn_app.presentation.results import when
from sojourn_app.presentation.units import FULL_LOAD_HOURS, Unit

_COLOURS = {"reduced": 1, "down": 0, "failed": 4}
_KEY = ("down, but not failed", "at reduced output", "", "", "failed")  # by colour
_NEVER_STARTS = "never starts"
_GROUPED = "A bar takes in all the states that follow from the same failure."
_REDUCED = "Running at reduced output is no downtime, but the chart counts what it loses."
_NEGLIGIBLE = 1e-12  # a smaller chance of never starting is only rounding


def _labels(model: StateModel) -> dict[str, str]:
    """By name. A state goes by its description, if no other has the same."""
    counts = Counter(state.label for state in model.states)
    return {
        state.name: state.label if state.label and counts[state.label] == 1 else state.name for state in model.states
    }


def brief(analysis: Analysis) -> Brief:
    model, figures = diagram_of(analysis), list(usual_figures(analysis))
    shares = list(zip(model.states, state_results(analysis).probabilities, strict=False))
    never = [
        Part(_NEVER_STARTS, each, colour=_COLOURS["failed"]) for each in state_results(analysis).probabilities[-1:]
    ]
    never = [part for part in never if part.value > _NEGLIGIBLE]
    labels = _labels(model)
    stopped = [
        Part(labels[state.name] + " (down, not failed)" * (state.status == "down"), share)
        for state, share in shares
        if state.status not in WORKING
    ]
    full, is_steady = _full_output(analysis, shares), analysis.moment == STEADY
    by_state = _lost(analysis, shares, full)
    is_derated = any(part.colour == _COLOURS["reduced"] for part in by_state.values())
    by_cause, is_mixed = _by_cause(model, by_state)
    lost = [part._replace(colour=0) if is_mixed else part for part in (*by_cause, *never)]
    unit = HOURS if is_steady else PERCENT
    lost_unit = FULL_LOAD_HOURS if is_steady and is_derated else unit
    what = "Lost output" if is_derated else "Downtime"
    axis = f"{what} [{lost_unit.name} a year]" if is_steady else f"{what}{when(analysis)} [%]"
    if is_steady and is_derated and full > 1:  # in the unit of the capacities, as the gains of the actions are
        lost_unit = Unit(full, analysis.project.output_unit)
        axis = lost_unit.header("Average lost output")
    # The sentence below has the hours. Rounded apart from it, those of the bars might seem to disagree.
    chart = parts_chart(axis, lost, lost_unit, with_amounts=lost_unit != HOURS)
    if chart and len({bar.colour for bar in chart.bars} & set(_COLOURS.values())) > 1:
        chart = replace(
            chart,
            key=[
                _KEY[colour] if any(bar.colour == colour for bar in chart.bars) else "" for colour in range(len(_KEY))
            ],
        )
    column = {"A year" if is_steady else "Chance": unit}
    account = parts_table(f"Downtime by state{when(analysis)}", "State", [*stopped, *never], column)
    sentences = [_GROUPED] if len(by_cause) < len(by_state) else []
    if is_steady:
        never_starts = sum(part.value for part in never)
        sentences += [_downtime(figures[1], shares, never_starts), _never_starting(analysis, shares, never_starts)]
        sentences += [_REDUCED * is_derated, FULL_LOAD_HOUR * (lost_unit == FULL_LOAD_HOURS)]
    return Brief(
        answer=usual_answer(analysis, figures),
        figures=figures,
        loss_title="Where output is lost" if is_derated else "Where the downtime comes from",
        loss_chart=chart,
        losses=" ".join(filter(None, sentences)),
        accounts=[account] if account else [],
        rules=list(_rules(model)),
    )


def _full_output(analysis: Analysis, shares: list[tuple[State, float]]) -> float:
    """What the plant makes on average while it is up."""
    nominal = Lookup(analysis.project, 0).nominal
    up = [(nominal(state.output) or 0.0, share) for state, share in shares if state.status == "up"]
    made = sum(output * share for output, share in up)
    return made / sum(share for _, share in up) if made else max((output for output, _ in up), default=0.0) or 1.0


def _lost(analysis: Analysis, shares: list[tuple[State, float]], full: float) -> dict[str, Part]:
    """By the name of each state that loses anything, as a share of full output."""
    nominal, labels = Lookup(analysis.project, 0).nominal, _labels(diagram_of(analysis))
    return {
        state.name: Part(labels[state.name], lost, _COLOURS[state.status])
        for state, share in shares
        if state.status != "up" and (lost := share * (1 - (nominal(state.output) or 0.0) / full)) > 0
    }


def _by_cause(model: StateModel, by_state: dict[str, Part]) -> tuple[list[Part], bool]:
    """Under the names that the actions use. Also whether a part mixes statuses, so that no colour would be true."""
    causes, groups = causes_of_states(model), defaultdict(list)
    for name, part in by_state.items():
        groups[causes.get(name, part.label)].append(part)
    parts = [Part(label, sum(each.value for each in own), own[0].colour) for label, own in groups.items()]
    return parts, any(each.colour != own[0].colour for own in groups.values() for each in own)


def _share_of(status: str, shares: list[tuple[State, float]]) -> float:
    return sum(share for state, share in shares if state.status == status)


def _downtime(downtime: KeyFigure, shares: list[tuple[State, float]], never: float) -> str:
    failed, down = _share_of("failed", shares), _share_of("down", shares)
    causes = {
        "after failures": failed,
        "in stops that do not count as failures": down,
        "because the plant may never start": never,
    }
    causes = dict(sorted(((cause, share) for cause, share in causes.items() if share > 0), key=lambda pair: -pair[1]))
    if not causes:
        return ""
    if len(causes) == 1:
        text = f"The plant is down {downtime.text()} a year, all of it {next(iter(causes))}."
    else:
        parts = downtime.split(list(causes.values()))
        told = listed([f"{each} {cause}" for each, cause in zip(parts, causes, strict=True)])
        text = f"In a year the plant is down {downtime.text()}: {told}."
    if down:
        text += " A stop does not count if the model marks it “down” and not “failed”, even if it is for a repair."
    return text


def _never_starting(analysis: Analysis, shares: list[tuple[State, float]], never: float) -> str:
    """Without it, the failures times the mean time to repair would seem to contradict the downtime after failures."""
    if not never:
        return ""
    text = f"The model gives the plant a chance of {100 * never:.2g}% of never starting, and counts that as downtime"
    if (mttr := headline_of(analysis).get("mttr")) and (failed := _share_of("failed", shares)):
        real = replace(mttr, value=mttr.value * failed / (failed + never))
        unit = time_figure("", real, analysis.project.time_unit).unit
        without = unit.after(rounded(float(f"{real.value * unit.factor:.2g}")))
        text += f" and in the mean time to repair, which would otherwise be {without}"
    return f"{text}."


def _rules(model: StateModel) -> Iterator[str]:
    statuses = {state.status for state in model.states}
    yield f"The diagram has {counted(len(model.states), 'state')} and {counted(len(model.transitions), 'transition')}."
    yield "The plant is in one state at a time. It is available in the states that are up or reduced."
    if "down" in statuses:
        yield "A state that is down counts as downtime, but entering it is no failure. Only failed states are failures."
    if any(state.status == "reduced" and state.capacity is None for state in model.states):
        yield "A reduced state with no capacity of its own is taken to give full output."
    if any(transition.timer is None for transition in model.transitions):
        yield "A transition with a rate does not depend on how long the plant has been in its state."
    if model.timers:
        yield {
            "mean": "Each timer is read by its mean alone, as a constant rate.",
            "calendar": "Each timer’s hazard is read at the time since the plant started.",
        }.get(model.timer_reading, "A timer runs on through the states that use it, and starts afresh after any other.")
