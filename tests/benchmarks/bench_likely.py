"""Likely ranges at a real plant's size, in CPU time."""

import time

import scipy.stats.qmc  # noqa: F401  (its import is paid once, and is not part of any one figure)
from msgspec.structs import replace

import sojourn
from sojourn.model.parameters import Parameter
from sojourn_resources import examples
from tests.benchmarks.measuring import report
from tests.builders import equipment
from tests.trees.building import plant_like


def _with_error_factors(project):
    model = project.model()
    rates = [
        Parameter(f"lam_{each.name}", distribution="lognormal", mean=each.failure_rate, error_factor=3)
        for each in model.events
    ]
    events = tuple(replace(each, failure_rate=f"lam_{each.name}") for each in model.events)
    return replace(project, parameters=tuple(rates), models=(replace(model, events=events),))


def _independent_rows(count):
    rows = {f"row {i}": {"failure_rate": f"lam{i}", "repair_rate": f"mu{i}"} for i in range(count)}
    rates = {f"lam{i}": {"value": 1e-6 * (1 + i % 9), "spread": 0.2} for i in range(count)}
    repairs = {f"mu{i}": {"value": 0.02 * (1 + i % 4), "spread": 0.2} for i in range(count)}
    return equipment(rows, rates | repairs, stops_when_failed=False)


def _measure(what, project, measure, at_most, **options):
    start = time.process_time()
    found = sojourn.solve(project, measure, likely=0.9, **options).estimates[0].likely
    report(what, time.process_time() - start, "s", at_most=at_most)
    report(f"  its error over its width, from {found.samples:,} solves", found.error / (found.upper - found.lower))


def run():
    known = {name: sojourn.load(path) for name, path in examples().items()}
    _measure("gas turbine, 21 parameters", known["gas-turbine"], "availability", 1)
    _measure("500 independent rows, 1,000 parameters", _independent_rows(500), "availability", 15)
    tree = _with_error_factors(plant_like(2000, 0))
    _measure("tree of 2,000 events with error factors", tree, "unavailability", 30, method="exact")
    _measure("large plant with crews, 48 parameters", known["large-plant"], "availability", 15)
    _measure("simulated pump station", known["pump-station"], "output", 15)
