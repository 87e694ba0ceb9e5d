"""What to do first, on page 1: a few actions that differ from one another and are worth a manager's time."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

from sojourn import Action, Advice, Case, InputError, Project, advise
from sojourn.model.measures import Measure
from sojourn.model.project import Model
from sojourn.model.units import convert_time
from sojourn.studies.actions import DOUBLE_LIFE, Means, means_of
from sojourn.watch import Watch
from sojourn_app.editing.grids import Lookup
from sojourn_app.presentation.accounts import listed
from sojourn_app.presentation.numbers import rounded
from sojourn_app.presentation.studies.actions import Wording, worthwhile

MOST_STEPS = 3
_TRIVIAL = 0.03  # of the best action's gain
_TWINS, _TIED = 0.1, 0.01  # relative: how far the gains of like equipment may differ, and those of two ways to one end
_NOTABLE_SAVING = 0.1  # of an action's worth
_WELL_OVER_HALF = 0.55
_MOST_NAMED = 3
_MILLION = 1e6
_LONGEST_IN_HOURS, _LONGEST_IN_DAYS = 100, 100  # a longer time is given in the next unit


@dataclass(frozen=True)
class Step:
    instruction: str  # "Halve the duration of “overhaul”, from 21 to 10.5 days"
    outcome: str  # "It gains about 69 GWh of output a year, worth 1 million EUR a year."
    is_by_money: bool = False  # whether the steps are in the order of their worth


class _Option(NamedTuple):
    action: Action
    means: Means

    @property
    def numbers(self) -> list[tuple[str, str]]:
        """What it changes, as typed. Twins have the same."""
        return [(slot.noun, str(slot.quantity)) for slot, _ in self.means.handle.lever.cells.values()]

    def is_twin_of(self, other: "_Option") -> bool:
        is_own = self.means.handle.lever.relation == other.means.handle.lever.relation == "own"
        is_alike = (self.action.change, self.numbers) == (other.action.change, other.numbers)
        return is_own and is_alike and _are_close(self.action, other.action, _TWINS)

    def is_part_of(self, other: "_Option") -> bool:
        """As one valve's failures are of those of both."""
        own, whole = self.means.handle, other.means.handle
        return own.inside == whole.inside and own.lever.cells.keys() <= whole.lever.cells.keys()


def _are_close(one: Action, other: Action, share: float) -> bool:
    return math.isclose(one.gain, other.gain, rel_tol=share, abs_tol=one.error + other.error)


def _is_tied(one: Action, other: Action) -> bool:
    pairs = ((one.gain, other.gain), (one.money or 0.0, other.money or 0.0))
    return one.equipment == other.equipment and all(math.isclose(*pair, rel_tol=_TIED) for pair in pairs)


def best_actions(project: Project, model: Model, watch: Watch) -> list[Step]:
    """None, if none gains anything. Raises a SojournError if the model cannot be solved."""
    try:
        advice = advise(project, case=Case(model.name, method=model.view.method), progress=watch)
    except InputError as error:
        if error.code == "nothing-to-advise":
            return []
        raise
    return first_steps(project, model, advice)


def first_steps(project: Project, model: Model, advice: Advice) -> list[Step]:
    """The best first: by money if any action earns some, and else by its gain."""
    useful = worthwhile(advice)
    earning = [each for each in useful if each.money is not None and each.money > each.money_error]
    worth = {each: (each.money or 0.0) if earning else each.gain for each in earning or useful}
    ranked = sorted(worth, key=lambda each: -float(f"{worth[each]:.9g}"))  # ties keep the order of the table
    means, teller = means_of(project, model), _Teller(project, model, advice)
    left = [_Option(each, means[each.equipment, each.change]) for each in ranked]
    steps: list[Step] = []
    while left and len(steps) < MOST_STEPS and worth[left[0].action] >= _TRIVIAL * worth[ranked[0]]:
        best, *rest = left
        twins = [best, *(each for each in rest if each.is_twin_of(best))]
        other_ways = _other_ways(twins, rest)
        other_way, told = next(iter(other_ways), None), [*twins, *other_ways]
        steps.append(Step(teller.instruction(twins, other_way), teller.outcome(twins, other_way), bool(earning)))
        left = [each for each in rest if not any(each.is_part_of(done) for done in told)]
    return steps


def _other_ways(twins: Sequence[_Option], rest: Sequence[_Option]) -> list[_Option]:
    """For each of them, another action that gains the same. Nothing, unless it is the same action for all."""
    found = [way for each in twins for way in rest if way is not each and _is_tied(way.action, each.action)]
    found = found[:1] + [each for each in found[1:] if each.is_twin_of(found[0])]
    return found if len(found) == len(twins) else []


def _two_digits(value: float) -> float:
    return float(f"{value:.2g}")


class _Teller:
    def __init__(self, project: Project, model: Model, advice: Advice) -> None:
        self._project, self._model, self._advice = project, model, advice
        self._stick, self._nominal = Wording(project, advice).gain, Lookup(project, 0).nominal

    def instruction(self, twins: Sequence[_Option], other_way: _Option | None) -> str:
        text = twins[0].means.sentence.format(self._subject(twins)) + self._from_to(twins[0])
        if other_way:
            second = other_way.means.sentence.format(self._subject(twins)) + self._from_to(other_way)
            text += f", or {second[0].lower()}{second[1:]}"
        return text

    def _subject(self, twins: Sequence[_Option]) -> str:
        handle = twins[0].means.handle
        names = sorted(each.means.subject for each in twins)
        if handle.lever.relation == "members" and not handle.inside:
            members = sorted({f"“{slot.row.called}”" for slot, _ in handle.lever.cells.values() if slot.row})
            return listed(members) if len(members) <= _MOST_NAMED else names[0]
        if len(names) == 1:
            return names[0]
        return listed(names) if len(names) <= _MOST_NAMED else f"{names[0]} and {len(names) - 1} like it"

    def _from_to(self, option: _Option) -> str:
        """Where the action halves one time, or one mean time."""
        lever = option.means.handle.lever
        if lever.kind in ("failures", "wear", "common cause"):
            return ""
        cells = [slot for slot, _ in lever.cells.values() if slot.field.name != "sd"]
        values = {(slot.dimension, self._nominal(slot.quantity)) for slot in cells}
        if len(values) != 1 or any(slot.field.name in ("scale", "low", "high") for slot in cells):
            return ""
        dimension, value = values.pop()
        # A diagram's rate may be one of several ways out of a state, so its inverse is no time that anyone knows.
        if not value or dimension not in (("time", "rate") if lever.relation == "own" else ("time",)):
            return ""
        return f", from {self._halved(value if dimension == 'time' else 1 / value)}"

    def _halved(self, time: float) -> str:
        hours = convert_time(time, self._project.time_unit, "hour")
        days, months = convert_time(hours, "hour", "day"), 12 * convert_time(hours, "hour", "year")
        if hours < _LONGEST_IN_HOURS:
            return f"{rounded(hours, 3)} to {rounded(hours / 2, 3)} h"
        size, unit = (days, "days") if days < _LONGEST_IN_DAYS else (_two_digits(months), "months")
        return f"{rounded(size, 3)} to {rounded(size / 2, 3)} {unit}"

    def outcome(self, twins: Sequence[_Option], other_way: _Option | None) -> str:
        actions = [each.action for each in twins]
        gain = fmean(each.gain for each in actions)
        opening = "Either" if other_way else "That"
        if len(twins) > 1:
            opening = f"For each one, {opening.lower()}"
        return " ".join([f"{opening} {self._gain(gain)}{self._worth(actions, gain)}.", *self._reasons(twins)])

    def _gain(self, gain: float) -> str:
        """With two digits. A gain that has no unit, such as that of a PFD, is told as a share."""
        stick, today = self._stick, abs(self._advice.value)
        if not (stick.unit or stick.is_yearly) and today:
            verb = "cuts" if stick.verbs[0] == "saves" else "raises"
            return f"{verb} the {stick.what} by about {_two_digits(100 * gain / today):g}%"
        return f"{stick.verbs[0]} about {stick.amount(_two_digits(gain * stick.factor) / stick.factor)}"

    def _worth(self, actions: Sequence[Action], gain: float) -> str:
        money, error = fmean(each.money or 0.0 for each in actions), fmean(each.money_error for each in actions)
        if abs(money) <= error:
            return ""
        text = f", {'worth' if money > 0 else 'but costs'} {self._money(abs(money))} a year"
        price = self._price()
        if price is not None and (saved := money - price * gain) > max(_NOTABLE_SAVING * abs(money), error):
            text += f", of which {self._money(saved)} is saved costs"
        return text

    def _price(self) -> float | None:
        """What full output earns, if the gains are output and all the other cash flows are costs."""
        if Measure.parse(self._advice.measure).base.name != "output":
            return None
        flows = [(each, self._nominal(each.amount) or 0.0) for each in getattr(self._model, "cash_flows", ())]
        sales = [amount for each, amount in flows if each.per_output and not each.during]
        others = [amount for each, amount in flows if not each.per_output or each.during]
        return sum(sales) if sales and all(amount <= 0 for amount in others) else None

    def _money(self, rate: float) -> str:
        yearly = _two_digits(rate * convert_time(1, "year", self._project.time_unit))
        amount = f"{yearly / _MILLION:g} million" if yearly >= _MILLION else rounded(yearly)
        return f"{amount} {self._project.currency}".rstrip()

    def _reasons(self, twins: Sequence[_Option]) -> Iterator[str]:
        """Why it gains more than half of its bar in the chart."""
        action, lever = twins[0].action, twins[0].means.handle.lever
        most = next((each for each in self._advice.ceilings if each.equipment == action.equipment), None)
        if action.change == DOUBLE_LIFE and most and action.gain > _WELL_OVER_HALF * most.gain:
            yield "With wear-out, twice the life can avoid more than half the failures."
        if lever.also:
            yield f"The same repair also serves {listed([f'“{name}”' for name in lever.also[:_MOST_NAMED]])}."
