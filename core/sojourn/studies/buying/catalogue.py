"""What can be bought for a model, and the project that results from buying it."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from msgspec.structs import replace

from sojourn.errors import InputError, quoted, suggestion
from sojourn.model.arithmetic import evaluate
from sojourn.model.dimensions import dimensions
from sojourn.model.formula import PI, names_in
from sojourn.model.kinds import offers_of
from sojourn.model.nesting import formulas_within
from sojourn.model.offers import Offer, Way, changed
from sojourn.model.project import Model, Project
from sojourn.model.purchases import PARAMETER, Purchase
from sojourn.model.record import Quantity
from sojourn.model.scope import Scope
from sojourn.model.space import ParameterSpace, reach
from sojourn.model.units import SYMBOLS, convert_time
from sojourn.quantities.shown import calendar_unit
from sojourn.studies.cases import redirected


@dataclass(frozen=True)
class _ParameterOffer(Offer):
    """Another value of a parameter, wherever it is used."""

    @property
    def ways(self) -> tuple[Way, ...]:
        return ("more", "times", "to")


@dataclass(frozen=True)
class Order:
    """An offer that is taken up."""

    offer: Offer
    way: Way
    value: float

    @property
    def key(self) -> tuple[str, str, Way, float]:
        return self.offer.item, self.offer.buy, self.way, self.value


class Catalogue:
    """It also serves a model that is only half built."""

    def __init__(self, project: Project, model: str | None) -> None:
        self.project, self.model = project, project.model(model)
        self._parameters = {parameter.name: parameter for parameter in project.parameters}

    @cached_property
    def offers(self) -> dict[str, dict[str, Offer]]:
        """By item, and then by what is bought."""
        found: dict[str, dict[str, Offer]] = {}
        for offer in (*offers_of(self.model), *self._parameter_offers()):
            found.setdefault(offer.item, {}).setdefault(offer.buy, offer)
        return found

    def _parameter_offers(self) -> Iterator[Offer]:
        used, known = reach(self._parameters, formulas_within(self.project, self.model)), dimensions(self.project)
        for name, parameter in self._parameters.items():
            if name in used and not parameter.automatic:
                yield _ParameterOffer(name, PARAMETER, "Another value", "value", known.get(name))

    def offers_for(self, item: str) -> dict[str, Offer]:
        if item not in self.offers:
            hint = suggestion(item, self.offers)
            raise InputError(f"Model {quoted(self.model.name)} has nothing called {quoted(item)} to buy for.{hint}")
        return self.offers[item]

    def offer(self, item: str, buy: str) -> Offer:
        if buy not in (own := self.offers_for(item)):
            raise InputError(f"{quoted(buy)} cannot be bought for {quoted(item)}. It has {', '.join(own)}.")
        return own[buy]

    def order(self, purchase: Purchase) -> Order:
        offer = self.offer(purchase.item, purchase.buy)
        return Order(offer, *offer.amount(purchase))

    def name(self, purchase: Purchase) -> str:
        """The user's own, or one such as "boiler: MTBF × 2"."""
        if purchase.name:
            return purchase.name
        try:
            order = self.order(purchase)
        except InputError:
            return f"{purchase.item}: {purchase.buy}"
        offer, value = order.offer, order.value
        if offer.dimension == "count":
            more = "more " if order.way == "more" else ""
            return f"{offer.item}: {value:g} {more}{offer.noun}{'' if value == 1 else 's'}"
        what = offer.item if offer.buy == PARAMETER else f"{offer.item}: {offer.noun}"
        if order.way == "to":
            return f"{what} {'= ' if offer.buy == PARAMETER else ''}{self.figure(offer, value)}"
        return f"{what} {'×' if order.way == 'times' else '+'} {value:g}"

    def figure(self, offer: Offer, value: float, digits: int = 6) -> str:
        """With its unit."""
        if offer.dimension == "share":
            return f"{100 * value:.{digits}g}%"
        symbol = SYMBOLS[own := self.project.time_unit]
        # Planners speak of long intervals in weeks or years, but of a repair in hours.
        if offer.dimension == "time" and (larger := calendar_unit(value, own).time or own) != "day":
            symbol, value = SYMBOLS[larger], convert_time(value, own, larger)
        unit = {"time": f" {symbol}", "rate": f" /{symbol}"}.get(offer.dimension or "", "")
        return f"{float(f'{value:.{digits}g}'):.15g}{unit}"

    def now(self, offer: Offer) -> float | None:
        return self.nominal(offer.item) if offer.buy == PARAMETER else offer.now(self.nominal)

    def nominal(self, quantity: Quantity) -> float | None:
        if not isinstance(quantity, str):
            return float(quantity)
        try:
            if not all(name in self._sound or name == PI for name in names_in(quantity)):
                return None
            space = ParameterSpace(self._parameters, [quantity])
            return float(np.ravel(evaluate(quantity, space.values(space.nominal[None, :])))[0])
        except InputError:
            return None

    @cached_property
    def _sound(self) -> set[str]:
        return Scope(self.project.parameters).sound()

    def clashes(self, orders: Mapping[int, Order], count: int) -> list[int]:
        """For each of so many options, a bit for each other that changes the same number, and so is its alternative."""
        paths = {index: order.offer.paths for index, order in orders.items()}
        used = {index: reach(self._parameters, self._formulas(order.offer)) for index, order in orders.items()}
        found = [0] * count
        for first, second in itertools.permutations(orders, 2):
            offer = orders[first].offer
            if (offer.buy == PARAMETER and offer.item in used[second]) or paths[first] & paths[second]:
                found[first] |= 1 << second
                found[second] |= 1 << first
        return found

    def _formulas(self, offer: Offer) -> list[str]:
        if offer.buy == PARAMETER:
            return [offer.item]
        return [slot.quantity for slot in offer.slots if isinstance(slot.quantity, str)]

    def bought(self, orders: Iterable[Order]) -> Project:
        """The project with all of these, which must not clash."""
        model: Model = self.model
        texts = {}
        for order in sorted(orders, key=lambda each: (each.offer.ADDS_ROWS, each.key)):
            if order.offer.buy == PARAMETER:
                texts[order.offer.item] = str(changed(order.offer.item, order.way, order.value))
            else:
                model = order.offer.applied(model, order.way, order.value, self.nominal)
        models = tuple(model if each is self.model else each for each in self.project.models)
        project = replace(self.project, models=models)
        return redirected(project, texts) if texts else project
