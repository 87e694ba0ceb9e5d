"""The actions that gain most, in words."""

import math
from dataclasses import dataclass

from sojourn import Action, Advice, Case, InputError, Project, advise
from sojourn.model.project import Model
from sojourn.model.units import convert_time
from sojourn.watch import Watch
from sojourn_app.presentation.numbers import rounded
from sojourn_app.presentation.studies.gains import Yardstick, basis, money_yardstick, yardstick_of

_MILLION = 1e6


@dataclass(frozen=True)
class BestAction:
    sentence: str  # "Halve the failures of “boiler”"
    gain: str  # "12.4 ± 0.3 GWh a year"; the ± is a simulation's 95% interval
    money: str  # "620 ± 15 thousand EUR a year", or empty if the model has no cash flows
    effect: str  # to follow "It": "gains 12.4 ± 0.3 GWh of output a year, worth 620 ± 15 thousand EUR a year"
    heading: str  # for a column of `gain`: "Output gained", "Downtime saved"
    basis: str  # "in the long run", "over 20 years"
    action: Action  # with the plain numbers
    roughly: str = ""  # `effect` for a manager: "gains about 12 GWh of output a year, worth 1.2 million EUR a year"


class Wording:
    """The units in which one piece of advice is told."""

    def __init__(self, project: Project, advice: Advice) -> None:
        known = [action for action in advice.actions if math.isfinite(action.gain)]
        largest = max((abs(action.gain) for action in known), default=0.0)
        self.gain = yardstick_of(
            project, advice.measure, advice.time, advice.value, largest, is_repaired=advice.is_repaired
        )
        amounts = [abs(action.money) for action in known if action.money is not None]
        self.money: Yardstick | None = money_yardstick(project, max(amounts)) if amounts else None
        self._project, self._value = project, abs(advice.value)
        self.basis = basis(project, advice.measure, advice.time)

    def told(self, action: Action) -> BestAction:
        effect, money = self.gain.effect(action.gain, action.error), ""
        if self.money and action.money is not None:
            money = self.money.short(action.money, action.money_error)
            size = self.money.short(abs(action.money), action.money_error)
            effect += f", {'worth' if action.money >= 0 else 'at a loss of'} {size}"
        if abs(action.gain) <= action.error:
            effect = f"makes no clear difference ({self.gain.short(action.gain, action.error)})"
        heading = self.gain.heading.partition(" [")[0]
        gain = self.gain.short(action.gain, action.error)
        return BestAction(action.sentence, gain, money, effect, heading, self.basis, action, self._roughly(action))

    def _roughly(self, action: Action) -> str:
        """With two digits. A gain that has no unit, such as that of a PFD, is told as a share."""
        stick = self.gain
        if not (stick.unit or stick.is_yearly) and self._value:
            text = f"improves the {stick.what} by about {_two_digits(100 * action.gain / self._value):g}%"
        else:
            text = f"{stick.verbs[0]} about {stick.amount(_two_digits(action.gain * stick.factor) / stick.factor)}"
        if action.money is not None and abs(action.money) > action.money_error:
            yearly = _two_digits(abs(action.money) * convert_time(1, "year", self._project.time_unit))
            amount = f"{yearly / _MILLION:g} million" if yearly >= _MILLION else rounded(yearly)
            text += (
                f", {'worth' if action.money > 0 else 'but costs'} {amount} {self._project.currency}".rstrip()
                + " a year"
            )
        return text


def _two_digits(value: float) -> float:
    return float(f"{value:.2g}")


def worthwhile(advice: Advice) -> list[Action]:
    """The actions that surely gain something, the best first."""
    return [action for action in advice.actions if action.gain > action.error]


def best_actions(project: Project, model: Model, watch: Watch, count: int = 3) -> list[BestAction]:
    """Fewer, or none, if fewer gain anything. Raises a SojournError if the model cannot be solved."""
    try:
        advice = advise(project, case=Case(model.name, method=model.view.method), progress=watch)
    except InputError as error:
        if error.code == "nothing-to-advise":
            return []
        raise
    wording = Wording(project, advice)
    return [wording.told(action) for action in worthwhile(advice)[:count]]
