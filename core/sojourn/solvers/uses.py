"""Where a model uses each of its parameters. Proofs of bounds, and quick changes of one parameter, rest on that."""

from collections.abc import Callable, Iterable

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.formula import TIME
from sojourn.model.limits import LARGEST
from sojourn.model.record import Record, Slot, slots
from sojourn.model.space import ParameterSpace
from sojourn.model.trends import MAY_TURN, Trend, together, trend_of

Parts = frozenset[int] | None  # the rows, events or arrows that a parameter changes. None: it changes more than those

_LONGER = {"rate": -1.0, "mean": 1.0, "scale": 1.0, "low": 1.0, "high": 1.0, "value": 1.0}


def lengthening(slot: Slot) -> float:
    """Which way a number of a distribution moves every one of its quantiles."""
    is_reshaped = getattr(slot.record, "sd", None) is not None  # a new mean with the same deviation
    return MAY_TURN if is_reshaped else _LONGER.get(slot.field.name, MAY_TURN)


class Uses:
    """The formulas in some records. Those `elsewhere`, as in an inner model, may do anything."""

    def __init__(self, records: Iterable[Record], elsewhere: Iterable[str] = ()) -> None:
        self._slots = [(record, slot) for record in records for slot in slots(record, formulas_only=True)]
        self._elsewhere = list(elsewhere)
        self._known: tuple[ParameterSpace, dict[str, Trend]] | None = None

    def _trends(self, space: ParameterSpace) -> dict[str, Trend]:
        """By formula. A study may move the box, so they belong to a space."""
        if self._known is None or self._known[0] is not space:
            ranges = {TIME: (np.float64(0), np.float64(LARGEST))} | space.ranges(*space.cut(0.0))
            named: dict[str, Trend] = {name: {name: 1.0} for name in space.names}
            for name, text in space.derived:
                named[name] = trend_of(text, ranges, named)
            texts = {*(str(slot.quantity) for _, slot in self._slots), *self._elsewhere}
            self._known = space, {text: trend_of(text, ranges, named) for text in texts}
        return self._known[1]

    def directions(self, space: ParameterSpace, effect: Callable[[Record, Slot], float]) -> Floats:
        """[parameter], from the direction in which each number of a record moves a result."""
        trends, found = self._trends(space), dict.fromkeys(space.names, 0.0)
        for record, slot in self._slots:
            if own := effect(record, slot):
                for name, direction in trends[str(slot.quantity)].items():
                    found[name] = together(found[name], own * direction)
        found |= {name: MAY_TURN for text in self._elsewhere for name in trends[text]}
        return np.array(list(found.values()), dtype=float)

    def parts(self, space: ParameterSpace, parts_of: Callable[[Record, Slot], Iterable[int] | None]) -> list[Parts]:
        """By parameter, from the parts that each number of a record belongs to."""
        trends, found = self._trends(space), {name: set[int]() for name in space.names}
        wider = {name for text in self._elsewhere for name in trends[text]}
        for record, slot in self._slots:
            names, own = trends[str(slot.quantity)], parts_of(record, slot)
            if own is None:
                wider.update(names)
                continue
            for name in names:
                found[name].update(own)
        return [None if name in wider else frozenset(own) for name, own in found.items()]
