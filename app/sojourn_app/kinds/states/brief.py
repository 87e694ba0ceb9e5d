"""What page 1 of a report says of a state diagram."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from sojourn.model.measures import STEADY
from sojourn.model.states import WORKING, State, StateModel
from sojourn_app.analysis import Analysis
from sojourn_app.editing.grids import Lookup
from sojourn_app.kinds.states.analysis import diagram_of, state_results
from sojourn_app.presentation.accounts import Part, listed, parts_chart, parts_table
from sojourn_app.presentation.brief import HOURS, Brief, KeyFigure, usual_answer, usual_figures
from sojourn_app.presentation.numbers import counted
from sojourn_app.presentation.readings import PERCENT
from sojourn_app.presentation.results import when
from sojourn_app.presentation.units import Unit

_COLOURS = {"reduced": 1, "down": 0, "failed": 4}
_KEY = ("down, but not failed", "at reduced output", "", "", "failed")  # by colour
_NEVER_STARTS = "never starts"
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
    lost, is_steady = [*_lost(analysis, shares), *never], analysis.moment == STEADY
    is_derated = any(part.colour == _COLOURS["reduced"] and part.value > 0 for part in lost)
    unit = HOURS if is_steady else PERCENT
    lost_unit = Unit(HOURS.factor, "full-load h") if is_steady and is_derated else unit
    what = "Lost output" if is_derated else "Downtime"
    axis = f"{what} [{lost_unit.name} a year]" if is_steady else f"{what}{when(analysis)} [%]"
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
    return Brief(
        answer=usual_answer(analysis, figures),
        figures=figures,
        model=(
            f"The model is a diagram of {counted(len(model.states), 'state')} and "
            f"{counted(len(model.transitions), 'transition')}."
        ),
        loss_title="Where output is lost" if is_derated else "Where the downtime comes from",
        loss_chart=chart,
        losses=_downtime(figures[1], shares, sum(part.value for part in never), is_derated) if is_steady else "",
        accounts=[account] if account else [],
        rules=list(_rules(model)),
    )


def _lost(analysis: Analysis, shares: list[tuple[State, float]]) -> Iterator[Part]:
    """As a share of full output, which is what the plant makes on average while it is up."""
    nominal, labels = Lookup(analysis.project, 0).nominal, _labels(diagram_of(analysis))
    up = [(nominal(state.output) or 0.0, share) for state, share in shares if state.status == "up"]
    made = sum(output * share for output, share in up)
    full = made / sum(share for _, share in up) if made else max((output for output, _ in up), default=0.0) or 1.0
    for state, share in shares:
        if state.status != "up":
            yield Part(
                labels[state.name], share * (1 - (nominal(state.output) or 0.0) / full), None, _COLOURS[state.status]
            )


def _downtime(downtime: KeyFigure, shares: list[tuple[State, float]], never: float, is_derated: bool) -> str:
    failed, down = (sum(share for state, share in shares if state.status == status) for status in ("failed", "down"))
    causes = {
        "after failures": failed,
        "in stops that the model does not count as failures (its “down” states)": down,
        "because the plant may never start": never,
    }
    causes = dict(sorted(((cause, share) for cause, share in causes.items() if share > 0), key=lambda pair: -pair[1]))
    if not causes:
        return ""
    if len(causes) == 1:
        text = f"The plant is down {downtime.text()} a year, all of it {next(iter(causes))}."
    else:
        whole, hours = downtime.split(list(causes.values()))
        told = listed([f"{each} h {cause}" for each, cause in zip(hours, causes, strict=False)])
        text = f"In a year the plant is down {whole}: {told}."
    if is_derated:
        text += (
            " Running at reduced output is no downtime, but the chart counts what it loses. A full-load hour is an "
            "hour of what the plant makes, on average, while it is fully up."
        )
    return text


def _rules(model: StateModel) -> Iterator[str]:
    statuses = {state.status for state in model.states}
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
