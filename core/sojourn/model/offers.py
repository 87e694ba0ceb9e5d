"""What can be bought for a model, and how each purchase changes it.

Every kind offers its levers, such as a better MTBF, and the other numbers that a plant can act on. A kind declares
what else it has, such as another unit, in `kinds.py`.
"""

import math
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np

from sojourn.errors import InputError
from sojourn.model.base import Model
from sojourn.model.distributions import build
from sojourn.model.durations import RandomTime
from sojourn.model.fields import FieldDimension, LeverKind
from sojourn.model.levers import Lever, Scaling
from sojourn.model.purchases import Purchase
from sojourn.model.record import Path, Quantity, Slot, slots, with_changes

Nominal = Callable[[Quantity], float | None]  # a quantity's value at the nominal parameters, if it has one
Way = Literal["more", "times", "to"]
WAYS: tuple[Way, ...] = ("more", "times", "to")
ONE_MORE: tuple[Way, float] = ("more", 1.0)
DOUBLE: tuple[Way, float] = ("times", 2.0)
HALF: tuple[Way, float] = ("times", 0.5)


@dataclass(frozen=True)
class Offer:
    """One thing that can be bought for one item. By default it changes the number in each of its slots."""

    ADDS_ROWS: ClassVar[bool] = (
        False  # such an offer is applied after the others, so that its copies have their changes
    )

    item: str
    buy: str  # as the project file calls it
    title: str  # in a list of what to buy
    noun: str  # of the number that it changes or, for a count, of one of the things that it adds
    dimension: FieldDimension | None
    slots: tuple[Slot, ...] = ()
    usual: tuple[Way, float] | None = None
    serves: tuple[str, ...] = ()  # the equipment that a store, a team or a task is for

    @property
    def paths(self) -> frozenset[Path]:
        """What it changes. Two options that change the same thing are alternatives."""
        return frozenset(slot.path for slot in self.slots)

    @property
    def ways(self) -> tuple[Way, ...]:
        return ("more", "to") if self.dimension == "count" else ("times", "to")

    def amount(self, purchase: Purchase) -> tuple[Way, float]:
        """How much a purchase buys. Raises an InputError if that is not said, or makes no sense here."""
        given = [(way, float(value)) for way in WAYS if (value := getattr(purchase, way)) is not None]
        if len(given) > 1:
            raise InputError(f'It has both "{given[0][0]}" and "{given[1][0]}". Keep one.')
        if not given:
            if self.usual is None:
                raise InputError(f"Say how much: its new {self.noun}.")
            return self.usual
        way, value = given[0]
        if way not in self.ways:
            words = {"more": "so many more", "times": "a factor", "to": "a new figure"}
            raise InputError(f"It takes {' or '.join(words[each] for each in self.ways)}, not {words[way]}.")
        if not math.isfinite(value) or (way != "to" and value <= 0):
            raise InputError("How much is bought must be a number above 0.")
        if self.dimension == "count" and not value.is_integer():
            raise InputError(f"{self.noun.capitalize()}s come in whole numbers.")
        return way, value

    def now(self, nominal: Nominal) -> float | None:
        """Today's figure, if it has just one."""
        return _the_one([nominal(slot.quantity) for slot in self.slots])

    def applied(self, model: Model, way: Way, value: float, nominal: Nominal) -> Model:
        return with_changes(model, {slot.path: changed(slot.quantity, way, value) for slot in self.slots})


def changed(quantity: Quantity, way: Way, value: float) -> Quantity:
    """A formula stays one, so that it keeps its parameters' ranges."""
    if way == "to":
        return value
    if isinstance(quantity, str):
        return f"({quantity}) + {value!r}" if way == "more" else f"{value!r}*({quantity})"
    return quantity + value if way == "more" else quantity * value


def _the_one(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    if not known or len(known) < len(values) or not all(math.isclose(value, known[0]) for value in known):
        return None
    return known[0]


@dataclass(frozen=True)
class LeverOffer(Offer):
    """Stretches a mean time, such as an MTBF, or lowers a share. All the times of a distribution stretch together."""

    scalings: tuple[Scaling, ...] = ()  # by slot
    is_inverse: bool = False  # whether a higher figure is a lower factor on the lever, as for an MTBF
    is_estimate: bool = False  # whether a new figure is as uncertain as today's, and so keeps its range

    def now(self, nominal: Nominal) -> float | None:
        return _the_one([_figure(slot, nominal) for slot in self.slots])

    def applied(self, model: Model, way: Way, value: float, nominal: Nominal) -> Model:
        if way == "to":
            if not self.is_estimate and all(slot.dimension == "time" and not _is_random(slot) for slot in self.slots):
                return super().applied(model, way, value, nominal)
            if not (now := self.now(nominal)) or math.isinf(now):
                raise InputError(f"It has no single {self.noun} today, so give a factor, such as × 2.")
            if value <= 0:
                raise InputError(f"Its new {self.noun} must be above 0.")
            value /= now
        factor = 1 / value if self.is_inverse else value
        cells = zip(self.slots, self.scalings, strict=True)
        return with_changes(model, {slot.path: _scaled(slot.quantity, scaling, factor) for slot, scaling in cells})


def _scaled(quantity: Quantity, scaling: Scaling, factor: float) -> Quantity:
    if scaling == "rest times":
        return f"1 - {factor!r}*(1 - ({quantity}))"
    return changed(quantity, "times", factor if scaling == "times" else 1 / factor)


def _is_random(slot: Slot) -> bool:
    return isinstance(slot.record, RandomTime)


def _figure(slot: Slot, nominal: Nominal) -> float | None:
    """The mean time that a number stands for, or else the number itself."""
    if isinstance(slot.record, RandomTime):
        given = {name: nominal(quantity) for name, quantity in slot.record.given.items()}
        known = {name: np.float64(value) for name, value in given.items() if value is not None}
        try:
            return float(build(getattr(slot.record, "distribution", ""), known).mean)
        except KeyError:  # it is not filled in yet
            return None
    value = nominal(slot.quantity)
    return 1 / value if value and slot.dimension == "rate" else value


# For each kind of lever: what is bought, its title, and the figure that changes.
BOUGHT_FOR: dict[LeverKind, tuple[str, str, str]] = {
    "failures": ("mtbf", "Better MTBF", "MTBF"),
    "repair": ("repair", "Quicker repair", "repair time"),
    "wear": ("wear", "Slower wear", "time to wear"),
    "mending": ("mending", "Quicker mending", "time to mend wear"),
    "common cause": ("common cause", "Less common cause", "common-cause share"),
    "delay": ("delay", "Shorter delay", "delay"),
    "lead time": ("lead time", "Quicker delivery", "lead time"),
    "duration": ("duration", "Shorter stop", "duration"),
    "test interval": ("test interval", "Proof-test interval", "test interval"),
}
_ESTIMATES: tuple[LeverKind, ...] = ("failures", "repair", "wear", "mending")


def lever_offers(model: Model) -> Iterator[Offer]:
    levers = list(model.levers())
    wearing = {lever.subject for lever in levers if lever.kind == "wear"}
    for lever in levers:
        yield _lever_offer(lever, is_worn_first=lever.subject in wearing)


def _lever_offer(lever: Lever, *, is_worn_first: bool) -> Offer:
    buy, title, noun = BOUGHT_FOR[lever.kind]
    # A chance of failing to start, beside a failure rate, is no part of the MTBF.
    timed = [cell for cell in lever.cells.values() if cell[0].dimension in ("rate", "time")]
    cells = timed or list(lever.cells.values())
    if lever.kind == "failures" and not timed:
        buy, title, noun = "probability", "Lower probability", "probability"
    elif lever.kind == "failures" and is_worn_first:
        noun = "MTBF once worn"
    is_inverse = bool(timed) and lever.kind in ("failures", "wear")
    return LeverOffer(
        lever.subject,
        buy,
        title,
        noun,
        "time" if timed else "share",
        slots=tuple(slot for slot, _ in cells),
        usual=DOUBLE if is_inverse else HALF,
        scalings=tuple(scaling for _, scaling in cells),
        is_inverse=is_inverse,
        is_estimate=lever.kind in _ESTIMATES,
    )


def other_offers(model: Model, taken: Container[Path]) -> Iterator[Offer]:
    """For each further number of a row that is filled in and that a plant can act on, such as a test's coverage."""
    for slot in slots(model):
        is_of_a_row = slot.row is not None and not any(isinstance(step, int) for step in slot.place[2:])
        if not is_of_a_row or slot.path in taken or slot.quantity == slot.field.default or _is_random(slot):
            continue
        if slot.row is not None and slot.role in ("failure", "upkeep", "redundancy"):
            buy = " ".join(field.key for field in (*slot.within, slot.field)).replace("_", " ")
            usual = ONE_MORE if slot.dimension == "count" else None
            yield Offer(slot.row.called, buy, slot.noun.capitalize(), slot.noun, slot.dimension, (slot,), usual)
