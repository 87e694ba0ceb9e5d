"""What to buy, in sentences: the finding, and exactly what was done to reach it."""

import math
from collections.abc import Iterator

from sojourn import Basket, BestBuys, Project, Study
from sojourn.model.measures import Measure
from sojourn.model.units import YEAR, convert_time
from sojourn.studies.buying.outcome import RangeCheck
from sojourn_app.presentation import units
from sojourn_app.presentation.labels import Labels
from sojourn_app.presentation.numbers import counted, in_words, rounded, unit_of
from sojourn_app.presentation.studies.kind import measure_title
from sojourn_app.presentation.units import Unit

_MOST_NAMED = 4  # options in a sentence
_MOST_PARAMETERS = 8
_DIGITS = 3


def _short(value: float, digits: int = _DIGITS) -> str:
    """`rounded` keeps every digit before the point."""
    return rounded(float(f"{value:.{digits}g}"), _DIGITS)


def _years(years: float) -> str:
    return "1 year" if math.isclose(years, 1) else f"{years:.4g} years"


def _listed(parts: list[str]) -> str:
    return parts[0] if len(parts) == 1 else f"{', '.join(parts[:-1])} and {parts[-1]}"


class Words:
    def __init__(self, project: Project, study: Study, found: BestBuys) -> None:
        self._project, self._study, self._found = project, study, found
        self.is_money, self.years = found.unit == "money", _years(found.years)
        largest = max((abs(each.gain) for each in (*found.front, *found.alone) if each), default=0.0)
        self.gain_title, self.gain = self._gain_unit(largest)
        yearly = Unit(self.gain.factor, f"{self.gain.name or ('failures' if found.unit == 'failures' else '')}/yr")
        self.gain_heading = (self.gain if found.unit == "own" else yearly).header("Gain")  # in a narrow table
        has_yearly = any(each.yearly_cost for each in found.options)
        self.cost_title = f"Cost over {self.years}" if has_yearly else "Cost"
        titles = {"net value": "Pays best", "gain": "Best within the budget", "gain for cost": "Most for the money"}
        self.choice_title = titles[found.rule]

    def _gain_unit(self, largest: float) -> tuple[str, Unit]:
        project = self._project
        match self._found.unit:
            case "output":
                whole = units.yearly_output(project, largest / YEAR)
                return "Output gained a year", Unit(whole.factor / YEAR, whole.name)
            case "hours":
                return "Downtime saved a year", Unit(1.0, "h")
            case "money":
                return "Gain a year", self.money_for(largest)
            case "failures":
                return "Failures avoided a year", Unit(1.0, "")
        measure = Measure.parse(self._study.measures[0])
        name = in_words(unit_of(measure, project.time_unit, project.currency))
        return f"{'Rise' if measure.more_is_better else 'Fall'} in {measure_title(self._study)}", Unit(1.0, name)

    def money_for(self, largest: float) -> Unit:
        return units.money(self._project, largest)

    def _money(self, value: float) -> str:
        unit = self.money_for(10 * value if abs(value) >= 1e6 else 0.0)  # 250 000 and 1.25 million
        return unit.after(_short(value * unit.factor))

    def _names(self, options: tuple[int, ...]) -> str:
        if len(options) > _MOST_NAMED:
            return "options " + _listed([str(index + 1) for index in options])
        return _listed([f"“{name}”" for name in self._found.names_of(options)]) if options else "nothing"

    def _instead(self, options: tuple[int, ...]) -> str:
        """Another set, by how it differs from the choice."""
        chosen = self._found.choice.options if self._found.choice else ()
        added, dropped = (tuple(sorted(set(a) - set(b))) for a, b in ((options, chosen), (chosen, options)))
        if not set(options) & set(chosen):
            return f"buying {self._names(options)}"
        if added and dropped:
            return f"taking {self._names(added)} in place of {self._names(dropped)}"
        return f"adding {self._names(added)}" if added else f"leaving out {self._names(dropped)}"

    def _figure(self, basket: Basket, unit: Unit) -> str:
        interval = f" ± {_short(basket.error * unit.factor, 2)}" if basket.is_simulated else ""
        return f"{_short(basket.gain * unit.factor)}{interval}"

    def _gains(self, basket: Basket) -> str:
        """As in "saves 12 h of downtime a year"."""
        unit = self.money_for(10 * basket.gain if abs(basket.gain) >= 1e6 else 0.0) if self.is_money else self.gain
        amount = unit.after(self._figure(basket, unit))
        return {
            "hours": f"saves {amount} of downtime a year",
            "failures": f"avoids {amount} failures a year",
            "own": f"improves the {measure_title(self._study)} by {amount}",
        }.get(self._found.unit, f"gains {amount} a year")

    def _payback(self, years: float) -> str:
        if years == 0:
            return "pays from the start"
        if years < 1 / 6:
            return f"pays back in {counted(math.ceil(365 * years), 'day')}"
        return f"pays back in {f'{12 * years:.0f} months' if years < 2 else f'{_short(years, 2)} years'}"

    def beside_a_bar(self, basket: Basket) -> str:
        figure = _short(basket.gain * self.gain.factor)
        if basket.cost is None and basket.worth is not None and basket.gain > basket.error and basket.worth > 0:
            return f"{figure}, worth {self._money(basket.worth)}"
        return figure

    def finding(self) -> str:
        found = self._found
        if not any(found.alone):
            return "List what you could buy, or press Suggest." if not found.options else "No option can be solved yet."
        if found.choice is None:
            return self._without_costs()
        tie = ""
        if found.runner_up is not None:
            tie = f" The simulation cannot tell this from {self._instead(found.runner_up.options)}."
        lacking = sum(each is not None and each.cost is None for each in found.alone)
        left = f" {counted(lacking, 'option')} with no cost yet {'is' if lacking == 1 else 'are'} not counted."
        return f"{self._choice(found.choice)}{tie}{self._across_ranges()}{left if lacking else ''}"

    def decision(self) -> str:
        """The choice and how firm it is, without the details. Empty if there is none."""
        found = self._found
        if found.choice is None or not any(found.alone):
            return ""
        is_close = found.runner_up is not None or (found.check is not None and found.check.upset is not None)
        return self._choice(found.choice) + " Another choice could be as good or better: see the study." * is_close

    def _without_costs(self) -> str:
        best = max(filter(None, self._found.alone), key=lambda each: each.gain)
        if best.gain <= best.error:
            return "No option alone gains anything that can be told from none."
        worth = ""
        if best.worth is not None and best.worth > 0:
            worth = f", and is worth paying up to {self._money(best.worth)} over {self.years}"
        return (
            f"{self._names(best.options)} does most: it {self._gains(best)}{worth}. Type costs to find the best sets."
        )

    def _choice(self, choice: Basket) -> str:
        found = self._found
        within = "" if found.budget is None else f" within the budget of {self._money(found.budget)}"
        if not choice.options:
            reason = f"pays for itself in {self.years}" if found.rule == "net value" else "gains anything"
            which = "no set" if found.found_by == "enumeration" else "no set that was tried"
            return f"Buy nothing: {which}{within} {reason}."
        costs = [self._money(choice.once or 0.0)] if choice.once or not choice.yearly else []
        if choice.yearly:
            costs.append(f"{self._money(choice.yearly)} a year")
        facts = [f"costs {' plus '.join(costs)}", self._gains(choice)]
        if choice.payback is not None and choice.payback < math.inf:
            facts.append(self._payback(choice.payback))
        names, subject = self._names(choice.options), "that" if len(choice.options) > 1 else "it"
        if found.rule == "gain for cost":
            return f"Buying {names} gives most for the money: {subject} {_listed(facts)}."
        return f"Buy {names}{within}: {subject} {_listed(facts)}."

    def _across_ranges(self) -> str:
        if (check := self._found.check) is None:
            return ""
        corners = f"{check.corners} corners of the ranges" + ("" if check.has_every_corner else " that were tried")
        if check.upset is not None:
            better = self._instead(check.upset.options)
            return f" At {check.lost} of the {corners} another choice is better, such as {better}."
        every = "both ends of the range" if check.parameters == 1 else f"all {corners}"
        return f" The choice holds at {every}{', as far as the simulation can tell' if check.unsure else ''}."

    def method(self) -> Iterator[tuple[str, str]]:
        """Sections and their lines."""
        found = self._found
        yield from (("Options", f"{index + 1}. {name}") for index, name in enumerate(found.names))
        yield from (("Sets", line) for line in self._sets())
        yield from (("Gains and money", line) for line in self._terms())
        if found.choice is not None:
            yield from (("Across the ranges", line) for line in self._check(found.check))

    def _sets(self) -> Iterator[str]:
        found = self._found
        yield "Each option is solved alone, against the plant as it is."
        if found.choice is not None:
            sets = f"{found.sets:,} sets"
            yield {
                "enumeration": f"All {sets} of the options that have a cost were solved, each as a whole.",
                "search": f"There are too many sets to solve them all. A search solved {sets}, each as a whole, and "
                "ended when no change of one option promised a better front. That is not a proof.",
                "search cut short": f"There are too many sets to solve them all. A search solved the {sets} that "
                "promised most, each as a whole, and ended at its limit. Better sets may lie between those shown.",
            }[found.found_by]
            yield "Options that change the same number are alternatives, and no set has two of them."
        if found.histories is not None:
            yield (
                f"A simulated set is followed through {found.histories:,} histories, on the same random numbers as the "
                "plant as it is. ± is half the 95% interval of the difference. Two sets cannot be told apart if the "
                "interval of their own difference holds 0; more histories narrow it."
            )

    def _terms(self) -> Iterator[str]:
        found, time = self._found, self._study.time
        if found.unit != "own":
            years = None if time is None else _years(convert_time(time, self._project.time_unit, "year"))
            yield f"Gains are those of an average year {f'of the first {years}' if years else 'in the long run'}."
        discount = f"discounted at {100 * found.discount_rate:.4g}% a year" if found.discount_rate else "undiscounted"
        yield f"Yearly sums count for {self.years}, {discount}."
        if found.rule != "net value":
            yield "The gain has no price, so there is no payback."
            return
        price = self._study.buying.price if self._study.buying and found.unit not in ("money", "own") else None
        if price is None:
            yield "A gain is worth the change in the model's cash flows. The options' own costs come on top."
        else:
            what = {"output": "An hour of full output", "hours": "An hour down"}.get(found.unit, "A failure")
            yield f"{what} is worth {self._money(price)}. No cash flow of the model is counted."
        yield "The choice is the set on the front whose worth exceeds its cost by most. Payback is not discounted."

    def _check(self, check: RangeCheck | None) -> Iterator[str]:
        if check is None:
            yield "The choice has not been checked across the parameters' ranges."
            return
        parameters = f"{counted(check.parameters, 'parameter')} with a range (α = 0)"
        if check.parameters == 1:
            where = "at both ends of the one parameter with a range (α = 0)"
        elif check.has_every_corner:
            where = f"at all {check.corners} corners of the {parameters}"
        else:
            aimed = f"{check.aimed} picked by their slopes to upset it, and any others " if check.aimed else ""
            where = f"at {check.corners} corners of the {parameters}: {aimed}drawn at random"
        yield (
            f"The choice and {counted(check.rivals, 'rival')} (those nearest to overtaking it, and buying nothing) "
            f"were solved {where}. Other sets and other points were not, and the costs are taken as exact."
        )
        low, high = (_short(each * self.gain.factor) for each in check.gains)
        net = "" if check.net_values is None else " to ".join(map(self._money, check.net_values))
        yield f"Its gain there runs from {low} to {self.gain.after(high)}{net and f', and its net value from {net}'}."
        if check.unsure:
            yield f"At {check.unsure} of the corners, the simulation cannot tell it from a rival."
        if (upset := check.upset) is None:
            yield f"No rival is {'surely ' if check.unsure else ''}better at any of them."
            return
        labels = Labels(self._project)
        values = [f"{labels.of(name)} = {rounded(value)}{labels.unit(name)}" for name, value in upset.at.items()]
        at = f", at {_listed(values)}" if len(values) <= _MOST_PARAMETERS else ""
        by = {
            "net value": f" by {self._money(upset.by)} over {self.years}",
            "gain": f" by {self.gain.text(upset.by)}",
        }.get(self._found.rule, "")
        yield f"A rival is better at {check.lost} of them. At worst, {self._instead(upset.options)} leads{by}{at}."
