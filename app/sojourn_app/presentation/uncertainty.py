"""The possible range, the likely range, luck and targets, in the words that the window and the reports share."""

from sojourn import TargetOutcome
from sojourn.model.measures import Measure
from sojourn.model.targets import Target
from sojourn.model.units import TimeUnit
from sojourn_app.presentation.measures import at
from sojourn_app.presentation.numbers import rounded, unit_of

POSSIBLE = "The possible range holds every result that the inputs’ ranges allow, even all at their worst together."
LIKELY = "The likely range holds the result 9 times in 10, if the inputs’ errors are independent and so partly cancel."
LUCK = "Luck is apart from both ranges: even with exact inputs, some years are better than others."

_VERDICTS = {
    "certain": "It is met everywhere within the possible range.",
    "possible": "Within the possible range it can be met or missed.",
    "impossible": "It is missed everywhere within the possible range.",
}
_PERCENT_FROM = 0.01  # a smaller probability, such as a PFD, reads better as a number


def is_percentage(measure: Measure, value: float) -> bool:
    """Whether a target of this size is written in per cent."""
    return measure.kind.unit in ("probability", "output") and value >= _PERCENT_FROM


def amount(measure: Measure, value: float, time_unit: TimeUnit, digits: int = 12) -> str:
    """A value of a measure with its unit, as in "97%" or "4000 h"."""
    if is_percentage(measure, value):
        return f"{100 * value:.{digits}g}%"
    return f"{rounded(value, digits)} {unit_of(measure, time_unit)}".strip()


def target_title(target: Target | TargetOutcome, time_unit: TimeUnit) -> str:
    """As in "Availability in the long run at least 97%"."""
    measure = Measure.parse(target.measure)
    when = "" if measure.kind.timing == "none" else at(target.time or "steady", time_unit)
    return f"{measure.title}{when} {target.side} {amount(measure, target.value, time_unit)}"


def chance_text(chance: float, error: float) -> str:
    """As in "83% ± 1". A sampled chance is never called 0 or 100%."""
    if not error:
        return f"{100 * chance:.3g}%"
    if chance > 0.99:
        return "over 99%" if chance - error >= 0.99 else f"over {int(100 * (chance - error))}%"
    if chance < 0.01:
        return "under 1%" if chance + error <= 0.01 else f"under {int(100 * (chance + error)) + 1}%"
    return f"{100 * chance:.0f}% ± {max(100 * error, 1):.0f}"


def target_sentence(outcome: TargetOutcome, time_unit: TimeUnit) -> str:
    """The answer to "will we meet it?"."""
    sentences = [f"Target: {target_title(outcome, time_unit)}."]
    if outcome.is_settled:
        sentences.append("It is met." if outcome.chance else "It is missed.")
    elif outcome.chance is not None:
        sentences.append(f"The chance of meeting it is {chance_text(outcome.chance, outcome.error)}.")
    if outcome.verdict and not outcome.is_settled:
        sentences.append(_VERDICTS[outcome.verdict])
    if outcome.in_one_year is not None:
        share = chance_text(outcome.in_one_year, outcome.in_one_year_error)
        sentences.append(f"By luck alone, at the nominal inputs, the chance that a single year meets it is {share}.")
    return " ".join(sentences)
