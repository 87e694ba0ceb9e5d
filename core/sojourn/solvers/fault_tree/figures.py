"""Works out the numbers of a tree's basic events from its tables, for a batch of parameter sets."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from sojourn.arrays import Floats, Ints
from sojourn.errors import AccuracyError, InputError
from sojourn.model import distributions
from sojourn.model.arithmetic import Number, evaluate
from sojourn.model.durations import Duration
from sojourn.model.fault_tree import CommonCause, Event, TestDetails
from sojourn.model.fields import meaning_of, quantity_fields
from sojourn.model.formula import TIME, names_in
from sojourn.model.limits import FRACTION, POSITIVE, Allowed
from sojourn.model.record import Quantity
from sojourn.model.space import ParameterSpace
from sojourn.solvers.column import Column
from sojourn.solvers.fault_tree.basics import Basic, shares_of
from sojourn.solvers.fault_tree.events import Curve, Events, Formula, Life
from sojourn.solvers.fault_tree.modes import INSTANT, Modes, SlowTests

_AVERAGED = ("failure_rate", "probability", "initial_probability")  # over a common cause's members
_NEARLY_FRACTION = Allowed(-1e-12, 1 + 1e-12)  # a formula in t may miss its limits by rounding
_PLAIN_TEST = TestDetails()


def _rows(flags: Sequence[object]) -> Ints:
    return np.flatnonzero(list(map(bool, flags)))


def _stay(event: Event) -> tuple[Quantity, Quantity]:
    """What decides how long it stays down, the weightier first."""
    return event.test_interval or 0.0, event.repair_time or 0.0


def _form(event: Event) -> list[object]:
    """All that the way of working out its chances depends on."""
    given = [getattr(event, field.name) is None for field in quantity_fields(Event) if field.name not in _AVERAGED]
    return [*given, bool(event.detected), bool(event.repair_time), event.test_coverage == 1, event.test, event.life]


class Figures:
    """A failure of several members has the geometric mean of their rates, and the other figures of their lead."""

    def __init__(
        self, events: Mapping[str, Event], basics: Sequence[Basic], space: ParameterSpace, *, has_time: bool
    ) -> None:
        """Unless it `has_time`, t is a parameter's name."""
        self._space, self._basics, self._by_name = space, basics, events
        self._nominal = space.values(space.nominal[None, :])
        self.events = [self._lead(basic) for basic in basics]  # whose figures each basic event has
        self.timed = _rows([has_time and TIME in names_in(event.probability) for event in self.events])
        self._has_time = has_time
        self._columns: dict[str, tuple[Ints, Column]] = {}
        for field in quantity_fields(Event):
            rows = np.flatnonzero([self._given(event, field.name) is not None for event in self.events])
            self._columns[field.name] = rows, self._column([self.events[row] for row in rows], field.name)
        self._sets: dict[tuple[str, int], list[int]] = {}  # the basic events of each cause and size
        self._causes: dict[str, CommonCause] = {}
        for row, basic in enumerate(basics):
            if basic.cause is not None:
                self._causes[basic.cause.name] = basic.cause
                self._sets.setdefault((basic.cause.name, len(basic.strikes)), []).append(row)
        self._unlike = [
            (row, field, self._column(members, field))
            for row, basic in enumerate(basics)
            if len(members := [events[name] for name in basic.strikes]) > 1
            for field in _AVERAGED
            if len({self._given(member, field) for member in members}) > 1
        ]
        groups = ((row, [events[name] for name in basic.strikes]) for row, basic in enumerate(basics) if basic.cause)
        self._contested = [  # the common failures whose lead may change with the parameters
            (row, members)
            for row, members in groups
            if len(stays := set(map(_stay, members))) > 1 and any(isinstance(t, str) for stay in stays for t in stay)
        ]
        self._detected = _rows([event.detected for event in self.events])
        self._untested = _rows([event.test_coverage not in (None, 1) for event in self.events])
        self._scaled = _rows([self._shares_probability(row) for row in range(len(basics))])

    def _given(self, event: Event, field: str) -> Quantity | None:
        """Its figure, unless that is a formula in the time."""
        quantity: Quantity | None = getattr(event, field)
        return None if field == "probability" and self._has_time and TIME in names_in(quantity) else quantity

    def _lead(self, basic: Basic) -> Event:
        """The member that stays down longest."""

        def stay(event: Event) -> list[float]:
            return [evaluate(each, self._nominal).item() for each in _stay(event)]

        members = [self._by_name[name] for name in basic.strikes]
        return members[0] if len(members) == 1 else max(members, key=stay)

    def _shares_probability(self, row: int) -> bool:
        cause = self._basics[row].cause
        return cause is not None and (cause.shares_out == "probability" or self.events[row].probability is not None)

    def _column(self, events: Sequence[Event], field: str) -> Column:
        meaning = meaning_of(Event, field)
        quantities = [self._given(event, field) or 0.0 for event in events]
        return Column(quantities, lambda row: f"{events[row].title}: Its {meaning.noun}", meaning.allowed)

    def at(self, points: Floats, inner: Mapping[int, Curve]) -> Events:
        """`inner` has the curves of the events that are other models."""
        values, count = self._space.values(points), len(self._basics)
        given = self._tables(points, values)
        shares = np.ones((2, count, len(points)))  # of the hidden and of the detected failures
        by_cause = {name: shares_of(cause, values, len(points)) for name, cause in self._causes.items()}
        for (name, size), rows in self._sets.items():
            shares[:, rows] = by_cause[name][size][:, None]
        of_probability = shares[0, self._scaled]
        shares[:, self._scaled] = 1.0
        curves: dict[int, Curve] = dict(inner)
        for row in self.timed.tolist():
            curves[row] = Formula(partial(_probability, self.events[row], values, len(points)))
        for row, event in enumerate(self.events):
            if event.life is not None:
                figures = self._part(event, event.life, Duration, points, values)
                law = distributions.build(event.life.distribution, {k: v[:, None] for k, v in figures.items()})
                curves[row] = Life(law, given["life_starts"][row, :, None], shares[0, row, :, None])
        middle = count + len(self._detected)
        further = [(slice(count, middle), self._detected), (slice(middle, None), self._untested)]
        return Events(self._modes(given, shares, points, values), count, further, curves, self._scaled, of_probability)

    def _tables(self, points: Floats, values: Mapping[str, Number]) -> dict[str, Floats]:
        """Each field of the events as [event, batch], with 0 where it is empty."""
        given = {}
        for field, (rows, column) in self._columns.items():
            given[field] = np.zeros((len(self._basics), len(points)))
            given[field][rows] = column.at(self._space, points, values).T
        for row, field, column in self._unlike:
            members = column.at(self._space, points, values)
            given[field][row] = (members ** (1 / members.shape[1])).prod(axis=1)
        for row, rivals in self._contested:
            self._follow_lead(given, row, rivals, values)
        return given

    def _follow_lead(
        self, given: dict[str, Floats], row: int, members: list[Event], values: Mapping[str, Number]
    ) -> None:
        """Away from the nominal values, another member may be the one that stays down longest."""
        for member in members:
            interval, repair = (evaluate(time, values) for time in _stay(member))
            longest = given["test_interval"][row], given["repair_time"][row]
            if not (leads := (interval > longest[0]) | ((interval == longest[0]) & (repair > longest[1]))).any():
                continue
            if _form(member) != _form(self.events[row]):
                raise AccuracyError(
                    f"{member.title} stays down longest of its common cause's members at some parameter values only, "
                    "and is described in another way than they are. Give the members the same figures."
                )
            for field in given.keys() - set(_AVERAGED):
                given[field][row] = np.where(
                    leads, evaluate(self._given(member, field) or 0.0, values), given[field][row]
                )

    def _part(
        self, event: Event, part: Any, record: type, points: Floats, values: Mapping[str, Number]
    ) -> dict[str, Floats]:
        """The figures [batch] of an event's life or test."""
        found = {}
        for field in quantity_fields(record):
            if (quantity := getattr(part, field.name)) is not None:
                blame = f"{event.title}: Its {field.meaning.noun}"
                column = Column([quantity], partial(str.format, "{}", blame), field.meaning.allowed)
                found[field.name] = column.at(self._space, points, values)[:, 0]
        return found

    def _modes(
        self, given: Mapping[str, Floats], shares: Floats, points: Floats, values: Mapping[str, Number]
    ) -> Modes:
        """Each event's own mode, then the failures that diagnostics find, then those that no proof test finds."""
        rate, time, interval = given["failure_rate"], given["repair_time"], given["test_interval"]
        repair = np.divide(1, time, out=np.where(interval > 0, INSTANT, 0.0), where=time >= POSITIVE.low)
        timed, first = self._columns["first_test"][0], interval.copy()
        first[timed] = given["first_test"][timed]
        initial = (given["probability"] + given["initial_probability"]) * shares[0]
        detected, untested = self._detected, self._untested
        hidden = rate * (1 - given["detected"]) * shares[0]
        missed, coverage = hidden[untested], given["test_coverage"][untested]
        hidden[untested] *= coverage
        overhaul, none = given["overhaul_interval"][untested], np.zeros_like(rate[detected])
        runs = [
            (hidden, repair, interval, first, initial),
            (rate[detected] * given["detected"][detected] * shares[1, detected], repair[detected], none, none, none),
            (missed * (1 - coverage), np.where(overhaul > 0, repair[untested], 0.0), overhaul, overhaul, 0 * missed),
        ]
        rate, repair, interval, first, initial = (np.concatenate(each) for each in zip(*runs, strict=True))
        return Modes(rate, repair, interval, first, initial, self._slow_tests(given, shares[0], points, values))

    def _slow_tests(
        self, given: Mapping[str, Floats], shares: Floats, points: Floats, values: Mapping[str, Number]
    ) -> SlowTests:
        events, start = self.events, len(self.events) + len(self._detected)
        tested = _rows([event.test_interval is not None and (event.repair_time or event.test) for event in events])
        overhauled = _rows([events[row].overhaul_interval and events[row].repair_time for row in self._untested])
        rows = np.concatenate([tested, start + overhauled])
        has_details, is_available = np.zeros(len(rows), dtype=bool), np.ones(len(rows), dtype=bool)
        figures = {field.name: np.zeros((len(rows), len(points))) for field in quantity_fields(TestDetails)}
        figures["finds"][:] = _PLAIN_TEST.finds
        for index, row in enumerate(tested.tolist()):
            if (test := events[row].test) is not None:
                has_details[index], is_available[index] = True, test.is_available
                usual = given["failure_rate"][row] * (1 - given["detected"][row])
                own = {"failure_rate": usual} | self._part(events[row], test, TestDetails, points, values)
                for field, value in own.items():
                    figures[field][index] = value if field in ("duration", "finds") else value * shares[row]
        return SlowTests(rows, has_details, is_available, **figures)


def _probability(event: Event, values: Mapping[str, Number], batch: int, times: Floats) -> Floats:
    """[batch, time]."""
    used = {name: np.reshape(values[name], (-1, 1)) for name in names_in(event.probability) if name != TIME}
    found = np.broadcast_to(evaluate(event.probability or 0.0, used | {TIME: times}), (batch, len(times)))
    if len(wrong := np.argwhere(_NEARLY_FRACTION.excludes(found))):
        row, column = wrong[0]
        raise InputError(
            f"{event.title}: Its probability is {FRACTION.objection(found[row, column])} at t = {times[column]:g}."
        )
    return np.clip(found, 0.0, 1.0)
