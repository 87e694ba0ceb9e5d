"""Checks parameters, and the quantities that use them."""

import graphlib
import math
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache

from sojourn.errors import InputError, quoted, suggestion
from sojourn.model.arithmetic import Interval, enclose
from sojourn.model.formula import PI, TIME, is_name, names_in, parse
from sojourn.model.limits import ANY, Allowed, find_breach
from sojourn.model.parameters import FuzzyNumber, Parameter
from sojourn.model.problems import Problem
from sojourn.model.record import Quantity, Record, Slot, slots
from sojourn.model.space import ParameterSpace


@lru_cache(maxsize=8192)
def _limited_slots(record: Record) -> tuple[Slot, ...]:
    """Remembered, as every edit checks all the rows again and changes few of them."""
    return tuple(slot for slot in slots(record) if slot.dimension != "count")


class Scope:
    """A project's parameters. A quantity that uses a faulty one is not blamed for it again."""

    def __init__(self, parameters: Sequence[Parameter]) -> None:
        self.parameters = {parameter.name: parameter for parameter in parameters}
        self._rows = {parameter.name: row for row, parameter in enumerate(parameters)}
        self._plain: dict[str, FuzzyNumber] = {}  # the sound parameters that have no formula
        self._faulty: set[str] = set()
        self._verdicts: dict[tuple[str, Allowed, bool], str | None] = {}

    def problems(self) -> Iterator[Problem]:
        """The parameters' own problems. Run it to its end before asking for objections."""
        for name, parameter in self.parameters.items():
            try:
                if not is_name(name):
                    raise InputError("A name starts with a letter and holds only letters, digits and _.")
                parameter.check()
                if parameter.formula is not None:
                    self._check_names(parameter.formula, with_time=False)
                else:
                    self._plain[name] = parameter.fuzzy()
            except InputError as error:
                yield self._blame(name, str(error))
        uses = {name: [n for n in names_in(p.formula) if n in self.parameters] for name, p in self.parameters.items()}
        try:
            order = list(graphlib.TopologicalSorter(uses).static_order())
        except graphlib.CycleError as error:
            cycle = error.args[1][::-1]
            shown = cycle if len(cycle) < 12 else [*cycle[:10], "…", cycle[-1]]
            self._faulty.update(name for name in uses if uses[name])
            yield self._blame(cycle[0], f"Its formula is circular: {' → '.join(shown)}.")
            return
        for name in order:
            if self._faulty.intersection(uses[name]):
                self._faulty.add(name)
        for name in order:
            if self._faulty.intersection((name, *uses[name])):
                self._faulty.add(name)
            elif objection := self.objection(name, ANY):
                yield self._blame(name, f"It {objection}")

    def sound(self) -> set[str]:
        """The parameters that have a value."""
        list(self.problems())
        return self.parameters.keys() - self._faulty

    def objection(self, quantity: Quantity, allowed: Allowed, *, with_time: bool = False) -> str | None:
        """What is wrong with a quantity, as the rest of a sentence that begins with its name."""
        if not isinstance(quantity, str):
            return None if allowed.low <= quantity <= allowed.high else f"is {allowed.objection(quantity)}."
        key = (quantity, allowed, with_time)
        if key not in self._verdicts:
            self._verdicts[key] = self._judge(*key)
        return self._verdicts[key]

    def fault_in(self, record: Record) -> str | None:
        """A sentence on the first quantity of a record that leaves its declared limits. Counts are left to `count`."""
        for slot in _limited_slots(record):
            if objection := self.objection(slot.quantity, slot.field.meaning.allowed):
                return f"Its {slot.noun} {objection}"
        return None

    def breach(self, terms: list[Quantity], allowed: Allowed) -> str | None:
        """How a sum of well-formed quantities leaves its range somewhere in the parameters' cuts."""
        texts = [term for term in terms if isinstance(term, str)]
        if any(self._faulty.intersection(names_in(text)) for text in texts):
            return None
        return find_breach(ParameterSpace(self.parameters, texts), terms, allowed)

    def count(self, quantity: Quantity, noun: str, most: int, *, least: int = 1) -> int:
        """A quantity that must be an exact whole number. `noun` begins the error's sentence."""
        if isinstance(quantity, str):
            if objection := self.objection(quantity, ANY):
                raise InputError(f"{noun} {objection}")
            if self._faulty.intersection(names_in(quantity)):
                return 1
        low, high = self.ends(quantity)
        if low != high or not float(low).is_integer() or not least <= float(low) <= most:
            raise InputError(f"{noun} must be an exact whole number from {least} to {most:,}.")
        return int(low)

    def ends(self, quantity: Quantity) -> tuple[float, float]:
        """Bounds on a well-formed quantity, or NaN if a parameter of it is faulty."""
        if not isinstance(quantity, str):
            return quantity, quantity
        if self._faulty.intersection(names_in(quantity)):
            return math.nan, math.nan
        least, most = enclose(quantity, self._ranges)
        return least.item(), most.item()

    def is_plain(self, name: str) -> bool:
        """Whether it is a sound parameter with no formula."""
        return name in self._plain

    def uses_time(self, quantity: Quantity | None) -> bool:
        return TIME in names_in(quantity) and TIME not in self.parameters

    def _judge(self, text: str, allowed: Allowed, with_time: bool) -> str | None:
        if text in self._plain and allowed.low <= self._plain[text].a and self._plain[text].d <= allowed.high:
            return None
        try:
            self._check_names(text, with_time)
        except InputError as error:
            return f"cannot be read. {error}"
        if self.uses_time(text) or self._faulty.intersection(names_in(text)):
            return None
        least, most = self.ends(text)
        if allowed.low <= least and most <= allowed.high:
            return None
        breach = self.breach([text], allowed)
        return breach and f"is {breach}."

    @cached_property
    def _ranges(self) -> dict[str, Interval]:
        space = ParameterSpace(self.parameters, self.parameters.keys() - self._faulty)
        return space.ranges(*space.cut(0.0))

    def _check_names(self, text: str, with_time: bool) -> None:
        for name in parse(text).names:
            if name in self.parameters or name == PI or (name == TIME and with_time):
                continue
            if name == TIME:
                raise InputError("Only a rate can use t, the time since the start, or in a tree a probability.")
            raise InputError(
                f"There is no parameter {quoted(name)}.{suggestion(name, self.parameters)}", code="unknown-parameter"
            )

    def _blame(self, name: str, message: str) -> Problem:
        self._faulty.add(name)
        return Problem(
            "unfinished" if self.parameters[name].is_blank and is_name(name) else "error",
            "bad-parameter",
            f"Parameter {quoted(name)}: {message}",
            table="parameters",
            row=self._rows[name],
        )
