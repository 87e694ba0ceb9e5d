"""The actions that gain most, in words, charts and tables."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from sojourn import Action, Advice, Project
from sojourn.model.measures import Measure
from sojourn.studies.actions import CHANGES, DOUBLE_LIFE, NEVER_FAILS
from sojourn_app.presentation.readings import Figure
from sojourn_app.presentation.sheets import Bar, Cell, Chart, Sheet, Table
from sojourn_app.presentation.studies.gains import Yardstick, basis, money_yardstick, yardstick_of
from sojourn_app.presentation.studies.kind import MOST_BARS

_TIED = 1e-6  # relative: halving a lone unit's failures or its repair time gains the same but for rounding
_REPORTED = 10  # pieces of equipment that a report shows beside the chart
_FOLLOWING = 2  # actions that the finding names after the best
_HEADERS = ("Name", "Halve failures", "Halve repair time", "Never fails", "Other action", "Its gain")
_TIPS = ("", "For equipment that ages: double its life.", "", "The most that better reliability could gain.", "", "")
_PLACES = {CHANGES["failures"][0]: 1, DOUBLE_LIFE: 1, CHANGES["repair"][0]: 2, NEVER_FAILS: 3}
_TIP = (
    "Each action is tried alone, so the gains do not add up. Equipment with a spare can gain more than its share of "
    "the downtime, as it takes two faults to stop it."
)
_SIMULATED = " The whiskers are the simulation’s 95% intervals."


class Wording:
    """The units in which one piece of advice is told."""

    def __init__(self, project: Project, advice: Advice) -> None:
        known = [action for action in advice.actions if math.isfinite(action.gain)]
        largest = max((abs(action.gain) for action in known), default=0.0)
        self.gain = yardstick_of(project, advice.measure, advice.value, largest, is_repaired=advice.is_repaired)
        amounts = [abs(action.money) for action in known if action.money is not None]
        self.money: Yardstick | None = money_yardstick(project, max(amounts)) if amounts else None
        self.title = _lower(Measure.parse(advice.measure).title)
        self.basis = basis(project, advice.measure, advice.time)

    def effect(self, action: Action) -> str:
        """To follow "It", as in "gains 12.4 ± 0.3 GWh of output a year, worth 620 ± 15 thousand EUR a year"."""
        if abs(action.gain) <= action.error:
            return f"makes no clear difference ({self.gain.short(action.gain, action.error)})"
        effect = self.gain.effect(action.gain, action.error)
        if self.money and action.money is not None:
            size = self.money.short(abs(action.money), action.money_error)
            effect += f", {'worth' if action.money >= 0 else 'at a loss of'} {size}"
        return effect


def worthwhile(advice: Advice) -> list[Action]:
    """The actions that surely gain something, the best first."""
    return [action for action in advice.actions if action.gain > action.error]


def finding(project: Project, advice: Advice) -> str:
    """The best action with its gain, and the next two."""
    wording, best = Wording(project, advice), worthwhile(advice)
    if not best:
        clear = " by more than the simulation’s error" * advice.is_sampled
        return f"Fewer failures or quicker repairs would not improve the {wording.title}{clear}."
    first = best[0]
    tied = [each for each in best[1:] if math.isclose(each.gain, first.gain, rel_tol=_TIED)]
    text = first.sentence
    if len(tied) == 1:
        text += f", or {_lower(tied[0].sentence)}"
    text += f". {'Either' if len(tied) == 1 else 'That'} {wording.effect(first)}"
    text += f", {wording.basis}." if wording.basis and advice.time != "steady" else "."
    if len(tied) > 1:
        text += f" So would each of {len(tied)} other actions."
    if following := best[1 + len(tied) :][:_FOLLOWING]:
        nexts = (f"{_lower(each.sentence)} ({wording.gain.short(each.gain, each.error)})" for each in following)
        text += f" Next best: {'; '.join(nexts)}."
    return text


def _lower(sentence: str) -> str:
    return sentence[0].lower() + sentence[1:]


def _bars(actions: Sequence[Action], label: Callable[[Action], str], yardstick: Yardstick) -> list[Bar]:
    bars = []
    for action in [each for each in actions if not math.isnan(each.gain)][:MOST_BARS]:
        gain, error = action.gain * yardstick.factor, action.error * yardstick.factor
        text, colour = yardstick.number(action.gain, action.error), 2 if gain >= 0 else 4
        bars.append(Bar(label(action), gain, range=(gain - error, gain + error), colour=colour, text=text))
    return bars


def _short_label(action: Action) -> str:
    """The equipment comes first, as a long label is cut."""
    return f"{action.equipment}: {action.change}"


def _cell(yardstick: Yardstick, gain: float, error: float) -> Cell:
    return None if math.isnan(gain) else Figure.of(gain * yardstick.factor, yardstick.number(gain, error))


def actions_table(project: Project, advice: Advice) -> Table:
    """Every action, and then what each piece of equipment would gain if it never failed."""
    wording, rows = Wording(project, advice), list[list[Cell]]()
    gain, money = wording.gain, wording.money
    for action in (*advice.actions, *advice.ceilings):
        rows.append([action.sentence, _cell(gain, action.gain, action.error)])
        if money:
            rows[-1].append(_cell(money, action.money or 0.0, action.money_error))
        rows[-1] += [action.equipment, action.change, action.error * gain.factor]
        rows[-1] += [action.money_error * money.factor] if money else []
    # The shown figures carry their ± already. An export has it in columns of its own.
    hidden = ["Equipment", "Change", "± simulated", *["± simulated profit"] * bool(money)]
    headers = ["Action", gain.heading, *([money.heading] if money else []), *hidden]
    title = f"What each action gains {wording.basis}".strip()
    return Table("actions", title, headers, rows, headings=dict.fromkeys(hidden, ""))


def _equipment_table(wording: Wording, advice: Advice) -> Table:
    """A row for each piece of equipment, with the best of its less usual actions at the end."""
    rows: dict[str, list[Cell]] = {}
    for action in (*advice.actions, *advice.ceilings):
        row = rows.setdefault(action.equipment, [action.equipment, *[None] * (len(_HEADERS) - 1)])
        cell = _cell(wording.gain, action.gain, action.error)
        if action.change in _PLACES:
            row[_PLACES[action.change]] = cell
        elif row[-2] is None:
            row[-2:] = action.change, cell
    width = len(_HEADERS) if any(row[-2] for row in rows.values()) else len(_HEADERS) - 2
    title = f"By equipment: {_lower(wording.gain.heading)}"
    cells = [row[:width] for row in rows.values()]
    return Table("equipment", title, _HEADERS[:width], cells, tips=_TIPS[:width], overview_rows=_REPORTED)


def sheets(project: Project, advice: Advice) -> Iterator[Sheet]:
    wording = Wording(project, advice)
    gain, basis, tip = wording.gain, wording.basis, _TIP + _SIMULATED * advice.is_sampled
    bars = _bars(advice.actions, _short_label, gain)
    yield Chart("gain", f"The actions that gain most {basis}".strip(), gain.heading, "", bars=bars, tip=tip)
    yield _equipment_table(wording, advice)
    if money := wording.money:
        worth = [replace(each, gain=each.money or 0.0, error=each.money_error) for each in advice.actions]
        bars = _bars(sorted(worth, key=lambda each: -np.nan_to_num(each.gain)), _short_label, money)
        yield Chart("money", f"The actions that earn most {basis}".strip(), money.heading, "", bars=bars, tip=tip)
    if bars := _bars(advice.ceilings, lambda action: action.equipment, gain):
        yield Chart("ceilings", "What each would gain if it never failed", gain.heading, "", bars=bars, tip=tip)
    yield actions_table(project, advice)
