"""Fault trees, by trying every combination of events, and by the lambda-tau formulas."""

import itertools
import math

from tests.recompute.parameters import value_of


def _both(pairs):
    """λ and τ of an AND gate."""
    rates, times = zip(*pairs, strict=True)
    others = sum(math.prod(times[:index] + times[index + 1 :]) for index in range(len(times)))
    return math.prod(rates) * others, math.prod(times) / others


def _either(pairs):
    """λ and τ of an OR gate."""
    total = sum(rate for rate, _ in pairs)
    return total, sum(rate * time for rate, time in pairs) / total


class Tree:
    def __init__(self, model):
        self.events = {event["name"]: event for event in model["events"]}
        self.gates = {gate["name"]: gate for gate in model["gates"]}
        sizes = range(len(self.events) + 1)
        every = (set(chosen) for size in sizes for chosen in itertools.combinations(self.events, size))
        self.failing = [chosen for chosen in every if self._occurs(model["top"], chosen)]
        self.cut_sets = [chosen for chosen in self.failing if not any(other < chosen for other in self.failing)]

    def _occurs(self, name, chosen):
        if name in self.events:
            return name in chosen
        gate = self.gates[name]
        needed = {"or": 1, "and": len(gate["inputs"]), "atleast": gate.get("k")}[gate["type"]]
        return sum(self._occurs(each, chosen) for each in gate["inputs"]) >= needed

    def _pair(self, name, values):
        return tuple(value_of(self.events[name][field], values) for field in ("failure_rate", "repair_time"))

    def lambda_tau(self, values):
        """The top event's λ and τ. The values may be intervals."""
        pairs = [[self._pair(name, values) for name in cut_set] for cut_set in self.cut_sets]
        return _either([_both(each) for each in pairs])

    def measure(self, name, time, values):
        rate, repair_time = self.lambda_tau(values)
        down = _unavailability(rate, repair_time, time)
        if name == "failures":
            decay = rate + 1 / repair_time
            return rate * time / (repair_time * decay) + rate * down / decay
        return {"failure_rate": rate, "mttr": repair_time, "availability": 1 - down, "unavailability": down}[name]

    def exact_unavailability(self, time, values):
        down = {name: _unavailability(*self._pair(name, values), time) for name in self.events}
        return sum(math.prod(p if name in chosen else 1 - p for name, p in down.items()) for chosen in self.failing)


def _unavailability(rate, repair_time, time):
    decay = rate + 1 / repair_time
    return rate / decay * (1 if time is None else -math.expm1(-decay * time))
