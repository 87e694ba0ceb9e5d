"""Models whose rates are all rough: large ones for benchmarks, and small random ones of every kind."""

import itertools
import math
import random

from msgspec.structs import replace

from sojourn.model.arithmetic import evaluate
from sojourn.model.parameters import Parameter
from sojourn.model.record import formulas, slots, with_changes
from sojourn.model.space import ParameterSpace
from tests import builders
from tests.plants import random_plants, test_exact_random_plants
from tests.trees.building import plant_like

PACES = ("failure", "repair", "pace")


def roughened(project, ends=lambda value: (0.8 * value, 1.2 * value), chosen=None):
    """Each plain rate and time of failure or repair becomes a parameter of its own, with these ends."""
    model, parameters, changes = project.models[0], list(project.parameters), {}
    for slot in slots(model):
        is_pace = slot.role in PACES and slot.dimension in ("rate", "time")
        if not isinstance(slot.quantity, str) and slot.quantity and (chosen(slot) if chosen else is_pace):
            low, high = sorted(ends(slot.quantity))
            high = min(high, slot.field.meaning.allowed.high)
            changes[slot.path] = name = f"p{len(parameters)}"
            parameters.append(Parameter(name, points=(low, slot.quantity, high)))
    return replace(project, parameters=tuple(parameters), models=(with_changes(model, changes), *project.models[1:]))


def with_plain_numbers(project):
    """Every formula gives way to its nominal value."""
    space = ParameterSpace({each.name: each for each in project.parameters}, formulas(model := project.models[0]))
    values = space.values(space.nominal[None, :])
    changes = {slot.path: evaluate(slot.quantity, values).item() for slot in slots(model, formulas_only=True)}
    return replace(project, parameters=(), studies=(), models=(with_changes(model, changes),))


def listed(count, seed=0, **model):
    """Single units, pairs and 2 of 3, as in an equipment list."""
    dice, rows = random.Random(seed), {}
    for index in range(count):
        units, needed = dice.choice([(1, 1), (1, 1), (2, 1), (3, 2)])
        rates = {"failure_rate": 10 ** dice.uniform(-5.5, -4), "repair_rate": 10 ** dice.uniform(-2.3, -0.7)}
        rows[f"r{index}"] = {"units": units, "needed": needed} | rates
    return builders.equipment(rows, **model)


def lattice(side, dimensions=3, seed=0):
    """A state for each count of failed units in a few groups. The plant fails when their sum is high."""
    dice, arrows = random.Random(seed), []
    cells = list(itertools.product(range(side), repeat=dimensions))
    states = {str(cell): "failed" if sum(cell) >= side else "up" for cell in cells}
    for cell, axis in itertools.product(cells, range(dimensions)):
        if cell[axis] + 1 < side:
            worse = tuple(count + (place == axis) for place, count in enumerate(cell))
            arrows.append((str(cell), str(worse), 0.01 * dice.uniform(0.5, 2)))
            arrows.append((str(worse), str(cell), 0.05 * dice.uniform(0.5, 2)))
    return builders.project(states, arrows)


def _tree(dice):
    """A small plant-like tree, whose events are of every sort."""
    project = plant_like(dice.choice([3, 5, 8, 16]), dice.randrange(10**6), reach=3, repeats=0.2)
    model, sorts = project.models[0], dice.choice([[0], [0], [0, 1, 2], [0, 3], [3, 4]])

    def event(old):
        rate = 10 ** dice.uniform(-3.5, -1.5)
        interval = dice.choice([40.0, 80.0])
        fields = [
            {},
            {"repair_time": None},
            {"failure_rate": None, "repair_time": None, "probability": dice.uniform(0.01, 0.3)},
            {"repair_time": None, "test_interval": interval},
            {"test_interval": interval},
        ]
        return replace(replace(old, failure_rate=rate), **fields[dice.choice(sorts)])

    return replace(project, models=(replace(model, events=tuple(map(event, model.events))),))


def _chain(dice):
    names = [str(each) for each in range(dice.randint(3, 9))]
    statuses = ["up", *dice.choices(["up", "reduced", "down", "failed"], k=len(names) - 2), "failed"]
    pairs = [
        *zip(names, names[1:] + names[:1], strict=True),
        *(dice.sample(names, 2) for _ in range(dice.randint(0, 20))),
    ]
    arrows = [(source, target, 10 ** dice.uniform(-3, -1)) for source, target in pairs]
    return builders.project(dict(zip(names, statuses, strict=True)), arrows)


def _timers(dice):
    def law(_, mean):
        return {"distribution": "weibull", "shape": dice.uniform(0.8, 3), "mean": mean}

    return builders.random_diagram(dice.randrange(10**6), law)


def _blocks(kind):
    def make(dice):
        return test_exact_random_plants.project_of(test_exact_random_plants.random_plant(dice.randrange(10**6), kind))

    return make


def _list(dice):
    model = {"crews": dice.choice([None, 1, 2]), "stops_when_failed": dice.random() < 0.5}
    return listed(dice.randint(2, 6) if model["crews"] else dice.choice([3, 6, 15, 30]), dice.randrange(10**6), **model)


# Each with a time at which it has not yet settled.
KINDS = {
    "chain": (_chain, 30.0),
    "timers": (_timers, None),
    "list": (_list, 50.0),
    "independent plant": (_blocks("independent"), 1.7),
    "stopping plant": (_blocks("stopping"), 1.7),
    "coupled plant": (_blocks("coupled"), 1.7),
    "tree": (_tree, 130.0),
    "simulated plant": (lambda dice: builders.read(random_plants.random_plant(dice.randrange(10**6), "any")), None),
}


def random_model(kind, seed):
    """A project and the time to ask about. Its ranges run from a few percent to a factor of four each way."""
    dice, (make, time) = random.Random(f"{kind} {seed}"), KINDS[kind]
    widest = 1.25 if kind == "simulated plant" else dice.choice([1.25, 1.5, 4.0])

    is_first = iter([dice.random() < 0.5])

    def ends(value):
        factor = math.exp(dice.uniform(0.2, 1) * math.log(widest))
        return value / factor, value * factor

    def chosen(slot):
        is_pace = slot.role in PACES and slot.field.name not in ("low", "high")
        if slot.field.name == "test_interval":  # one at most, as each that drifts multiplies the work
            return next(is_first, False)
        return is_pace or (slot.role in ("money", "output") and widest < 2 and dice.random() < 0.2)

    return roughened(make(dice), ends, chosen), time if time and dice.random() < 0.4 else "steady"
