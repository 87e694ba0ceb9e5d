"""Rewrites a tree with only what Open-PSA has, and the same probability at every time.

The format has one law for each event, and its common-cause groups share out a probability among like members. SCRAM
also lacks imply and iff, and its xor takes two inputs.
"""

import itertools
import math
from collections.abc import Callable

from msgspec.structs import replace

from sojourn.errors import InputError
from sojourn.model.durations import Duration
from sojourn.model.fault_tree import CommonCause, Event, FaultTreeModel, Gate
from sojourn.model.formula import unused
from sojourn.model.record import Quantity

Nominal = Callable[[Quantity | None], float]

_AVERAGED = ("failure_rate", "probability", "initial_probability")  # over unlike members, as the solver does


def flattened(model: FaultTreeModel, nominal: Nominal) -> FaultTreeModel:
    """`nominal` gives the value of a figure, and 0 for an empty one."""
    flat, events = _Flat(model, nominal), {event.name: event for event in model.events}
    for gate in model.gates:
        flat.add_gate(gate)
    kept = tuple(cause for cause in model.common_causes if _fits(cause, [events[name] for name in cause.members]))
    for cause in model.common_causes:
        if cause not in kept:
            flat.add_members(cause, [events.pop(name) for name in cause.members])
    for event in events.values():
        flat.add_event(event)
    return replace(model, gates=tuple(flat.gates), events=tuple(flat.events), common_causes=kept)


def _fits(cause: CommonCause, members: list[Event]) -> bool:
    """Whether the format's own group means the same."""
    first = members[0]
    are_alike = all(replace(each, name=first.name, label=first.label, part=first.part) == first for each in members)
    has_one_law = first.detected is None and first.test_coverage is None
    return are_alike and has_one_law and (cause.shares_out == "probability" or first.probability is not None)


def _product(*factors: Quantity | None) -> Quantity | None:
    """None if any factor is."""
    if None in factors:
        return None
    kept = [each for each in factors if each != 1]
    if not any(isinstance(each, str) for each in kept):
        return math.prod(float(each or 0) for each in kept)
    return "*".join(f"({each})" for each in kept)


def _rest(share: Quantity | None) -> Quantity:
    return f"1 - ({share})" if isinstance(share, str) else 1 - (share or 0.0)


def _share(cause: CommonCause, size: int, *, detected: bool = False) -> Quantity:
    """The share of a member's failures that one set of so many members has."""
    if cause.scheme == "beta":
        beta = cause.beta_detected if detected and cause.beta_detected is not None else cause.beta
        return _rest(beta) if size == 1 else beta or 0.0
    factors, sets = {each.level: each.value for each in cause.factors}, math.comb(len(cause.members) - 1, size - 1)
    if cause.scheme == "phi":
        return factors[size]
    if cause.scheme == "alpha":
        total = " + ".join(f"{level}*({value})" for level, value in factors.items())
        return f"{size}*({factors[size]})/({total})/{sets}"
    spreading = (factors[level] for level in range(2, size + 1))
    return _product(*spreading, _rest(factors.get(size + 1)), 1 / sets) or 0.0


def as_weibull(event: Event) -> tuple[Quantity, Quantity]:
    """The shape and scale of its life."""
    life = event.life
    assert life is not None
    if life.distribution == "exponential":
        return 1.0, life.mean if life.mean is not None else f"1/({life.rate})"
    if life.distribution == "weibull" and life.shape is not None:
        return life.shape, life.scale if life.scale is not None else f"({life.mean})/gamma(1 + 1/({life.shape}))"
    if life.distribution == "rayleigh":
        return 2.0, life.scale if life.scale is not None else f"({life.mean})/gamma(1.5)"
    raise InputError(f"{event.title}: Open-PSA has no {life.distribution} life. It has the Weibull one.")


class _Flat:
    def __init__(self, model: FaultTreeModel, nominal: Nominal) -> None:
        self.gates: list[Gate] = []
        self.events: list[Event] = []
        self._nominal = nominal
        self._taken = {gate.name for gate in model.gates} | {event.name for event in model.events}

    def _new(self, stem: str) -> str:
        name = unused(stem, self._taken)
        self._taken.add(name)
        return name

    def add_gate(self, gate: Gate) -> None:
        if gate.type in ("imply", "iff"):
            negated = self._new(f"not {gate.inputs[0]}")
            self.gates.append(
                replace(gate, type="or" if gate.type == "imply" else "xor", inputs=(negated, gate.inputs[1]))
            )
            self.gates.append(Gate(negated, "not", None, gate.inputs[:1]))
        elif gate.type == "xor" and len(gate.inputs) > 2:
            middle = len(gate.inputs) // 2
            halves = {self._new(f"{gate.name} half"): part for part in (gate.inputs[:middle], gate.inputs[middle:])}
            self.gates.append(replace(gate, inputs=tuple(halves)))
            for name, inputs in halves.items():
                self.add_gate(Gate(name, "xor", None, inputs))
        elif gate.type in ("nand", "nor") and len(set(gate.inputs)) == 1:
            self.gates.append(replace(gate, type="not"))
        else:
            self.gates.append(gate)

    def add_members(self, cause: CommonCause, members: list[Event]) -> None:
        """Each member becomes the OR of the failures that strike it."""
        striking: dict[str, list[str]] = {member.name: [] for member in members}
        for size in cause.sizes:
            for struck in itertools.combinations(members, size):
                names = " ".join(member.name for member in struck)
                whole = f"{cause.name} common cause" if size == len(members) else f"{cause.name} {names}"
                event = replace(self._together(struck), name=self._new(f"{names} alone" if size == 1 else whole))
                for member in struck:
                    striking[member.name].append(event.name)
                if cause.shares_out == "rate" or event.probability is not None:
                    self.add_event(event, _share(cause, size), _share(cause, size, detected=True))
                    continue
                share, law = self._new(f"{event.name} share"), self._new(f"{event.name} law")
                self.gates.append(Gate(event.name, "and", None, (share, law)))
                self.events.append(Event(share, probability=_share(cause, size)))
                self.add_event(replace(event, name=law))
        self.gates += (Gate(each.name, "or", None, tuple(striking[each.name]), each.label) for each in members)

    def _together(self, struck: tuple[Event, ...]) -> Event:
        event = max(struck, key=lambda each: (self._nominal(each.test_interval), self._nominal(each.repair_time)))
        for field in _AVERAGED:
            figures = [getattr(each, field) or 0.0 for each in struck]
            if len(set(figures)) > 1:
                event = replace(event, **{field: f"({_product(*figures)})^(1/{len(figures)})"})
        return replace(event, label="")

    def add_event(self, event: Event, share: Quantity = 1.0, detected_share: Quantity = 1.0) -> None:
        """With this share of its failures."""
        modes = self._modes(event, share, detected_share)
        if len(modes) == 1:
            self.events += modes.values()
            return
        named = [replace(mode, name=self._new(f"{event.name} {word}"), label="") for word, mode in modes.items()]
        self.gates.append(Gate(event.name, "or", None, tuple(mode.name for mode in named), event.label))
        self.events += named

    def _modes(self, event: Event, share: Quantity, detected_share: Quantity) -> dict[str, Event]:
        """Its independent ways to fail, each with one law."""
        if event.life is not None:
            shape, scale = as_weibull(event)
            if self._nominal(share) == 0:
                return {"": Event(event.name, probability=0.0)}
            scale = scale if share == 1 else f"({scale})/({share})^(1/({shape}))"
            return {"": replace(event, life=Duration("weibull", shape=shape, scale=scale))}
        rate, coverage = event.failure_rate, 1.0 if event.test_coverage is None else event.test_coverage
        hidden, test = _product(rate, _rest(event.detected), share), event.test
        if test is not None:
            in_test = hidden if test.failure_rate is None else _product(test.failure_rate, share)
            breaks, bad_restart = _product(test.breaks, share) or 0.0, _product(test.bad_restart, share) or 0.0
            test = replace(test, failure_rate=in_test, breaks=breaks, bad_restart=bad_restart)
        modes = {
            "hidden": replace(
                event,
                failure_rate=_product(hidden, coverage),
                probability=_product(event.probability, share),
                initial_probability=_product(event.initial_probability, share),
                test=test,
            )
        }
        if event.detected and self._nominal(event.repair_time):  # what is mended at once is never present
            modes["detected"] = Event("", _product(rate, event.detected, detected_share), event.repair_time)
        if coverage != 1:
            repair = event.repair_time if event.overhaul_interval else None
            modes["missed by tests"] = Event("", _product(hidden, _rest(coverage)), repair, event.overhaul_interval)
        return modes
