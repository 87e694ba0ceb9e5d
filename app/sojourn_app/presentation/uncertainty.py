"""The possible range, the likely range, luck and targets, in the words that the window and the reports share."""

import math
import re

from sojourn import Estimate, TargetOutcome
from sojourn.model.measures import Measure
from sojourn.model.targets import Target
from sojourn.model.units import YEAR, TimeUnit, convert_time
from sojourn.sampling.likely import USUAL_PROBABILITY
from sojourn_app.presentation.numbers import exact, unit_of

POSSIBLE = "The possible range holds every result that the inputs’ ranges allow, even all at their worst together."
BASES = {  # the word beside a possible range, and what it means
    "proven": "Proven: each input can only move this result one way, so no values within their ranges lead outside it.",
    "searched": "Searched: these are the best and worst results that a search found, and it could miss a narrow peak.",
    "simulated": "Simulated: the inputs’ worst and best combinations were simulated, so the ends are approximate.",
}
LIKELY = "The likely range holds the result 9 times in 10, if the inputs’ errors are independent and so partly cancel."
LUCK = "Luck is apart from both ranges: even with exact inputs, some years are better than others."

_VERDICTS = {
    "certain": "Within the possible range it is certain.",
    "possible": "It is possible, but not certain: with every input at its worst it is missed.",
    "impossible": "Within the possible range it is impossible.",
}
_SETTLED = {
    "certain": "It is certain: it is met even with every input at its worst.",
    "impossible": "It is impossible: it is missed even with every input at its best.",
}
_WITH_EXACT_INPUTS = {
    "certain": "It is met.",
    "possible": "It is too close to call: the target lies within the simulation’s interval.",
    "impossible": "It is missed.",
}
_PERCENT_FROM = 0.01  # a smaller probability, such as a PFD, reads better as a number


def amount(measure: Measure, value: float, time_unit: TimeUnit) -> str:
    """A target's value as it was most likely typed: in the unit that makes it shortest, as in "97%" or "200 h/yr"."""
    year, own = convert_time(1, "year", time_unit), f" {unit_of(measure, time_unit)}".rstrip()
    units = [(1.0, own)]
    match measure.kind.unit:
        case "probability" | "output" if value <= 1:
            units.insert(0 if value >= _PERCENT_FROM else 1, (100, "%"))
            if measure.kind.unit == "probability" and not measure.more_is_better:
                units.append((YEAR, " h/yr"))
        case "rate" | "money rate":
            units.append((year, " /yr"))
        case "time":
            units.append((1 / year, " yr"))
    factor, name = min(units, key=lambda unit: len(f"{value * unit[0]:.11e}".partition("e")[0].rstrip("0")))
    return exact(float(f"{value * factor:.12g}")) + name


def _name(measure: Measure, *, is_share: bool) -> str:
    """An output that is a share of full output goes by the name that plants know it by."""
    is_production = is_share and measure.name in ("output", "mean_output")
    return "Production availability" if is_production else measure.title


def figure_title(measure: Measure, time: float | str | None, time_unit: TimeUnit, *, is_share: bool) -> str:
    """As in "Availability in the long run" or "Average availability over 20 yr"."""
    name = _name(measure, is_share=is_share)
    if measure.kind.timing == "none":
        return name
    if time is None or isinstance(time, str):
        return f"{name} in the long run"
    when = amount(Measure("mttf"), time, time_unit)  # as any time is written
    return f"{name} {'over' if measure.accumulates and not measure.kind.is_yearly else 'at'} {when}"


def target_title(target: Target | TargetOutcome, time_unit: TimeUnit) -> str:
    """As in "Availability in the long run at least 97%"."""
    measure = Measure.parse(target.measure)
    title = figure_title(measure, target.time, time_unit, is_share=target.value <= 1)
    return f"{title} {target.side} {amount(measure, target.value, time_unit)}"


def short_title(target: TargetOutcome, time_unit: TimeUnit) -> str:
    """As in "Availability ≥ 97%", for a card."""
    measure = Measure.parse(target.measure)
    name = re.sub(r"^[^“]*\((\w+)\)$", r"\1", _name(measure, is_share=target.value <= 1))  # MTTF for its long name
    if isinstance(target.time, float) and not (measure.kind.mean_of and not measure.kind.is_yearly):
        name += f" at {amount(Measure('mttf'), target.time, time_unit)}"
    return f"{name} {'≥' if target.side == 'at least' else '≤'} {amount(measure, target.value, time_unit)}"


def likely_sentence(probability: float) -> str:
    return (
        LIKELY
        if probability == USUAL_PROBABILITY
        else LIKELY.replace("9 times in 10", f"{100 * probability:g}% of the time")
    )


def chance_text(chance: float, error: float) -> str:
    """As in "83% ± 1". A sampled chance is never called 0 or 100%."""
    if not error:
        return f"{100 * chance:.3g}%"
    if chance > 0.99:
        return f"over {min(math.floor(100 * (chance - error)), 99)}%" if chance > error else "unknown"
    if chance < 0.01:
        return f"under {math.ceil(100 * (chance + error))}%" if chance + error < 1 else "unknown"
    return f"{100 * chance:.0f}% ± {max(100 * error, 1):.0f}"


def answer(outcome: TargetOutcome) -> str:
    """Whether a target will be met, leaving luck aside. Empty until something is known."""
    if outcome.verdict and not _is_spread(outcome.estimate):
        return _WITH_EXACT_INPUTS[outcome.verdict]
    if outcome.is_settled:
        return _SETTLED["certain" if outcome.chance else "impossible"]
    chance = outcome.chance
    sentences = [] if chance is None else [f"The chance of meeting it is {chance_text(chance, outcome.error)}."]
    return " ".join([*sentences, _VERDICTS[outcome.verdict]] if outcome.verdict else sentences)


def _is_spread(estimate: Estimate) -> bool:
    is_likely_spread = estimate.likely is not None and estimate.likely.lower < estimate.likely.upper
    return is_likely_spread or any(cut.lower < cut.upper for cut in estimate.cuts)


def short_answer(outcome: TargetOutcome) -> tuple[str, str, str]:
    """For a card: its figure, the word that follows it, and the lines beside it."""
    share, verdict = outcome.in_one_year, outcome.verdict
    luck = "" if share is None else f"one year: {chance_text(share, outcome.in_one_year_error)}"
    if verdict and not _is_spread(outcome.estimate):
        return {"certain": "Met", "possible": "Too close", "impossible": "Missed"}[verdict], "", luck
    if outcome.chance is None or outcome.is_settled:
        return (verdict or "not known yet").capitalize(), "", luck
    return chance_text(outcome.chance, outcome.error), "chance", "\n".join(filter(None, (verdict, luck)))


def luck_sentence(outcome: TargetOutcome) -> str:
    """Empty for a model that is not followed year by year."""
    if outcome.in_one_year is None:
        return ""
    which = "the first year" if outcome.years == 1 else f"a given year among the first {outcome.years}"
    share = chance_text(outcome.in_one_year, outcome.in_one_year_error)
    return f"Luck is another matter: at the likeliest inputs, the chance that {which} meets it is {share}."


def target_sentence(outcome: TargetOutcome, time_unit: TimeUnit) -> str:
    """The answer to "will we meet it?"."""
    sentences = (f"Target: {target_title(outcome, time_unit)}.", answer(outcome), luck_sentence(outcome))
    return " ".join(filter(None, sentences))
