"""The combined-cycle station, the gas turbine and the simulator."""

import numpy as np
from msgspec.structs import replace

import sojourn
from sojourn.solvers.simulation.histories import Histories
from sojourn.solvers.simulation.plant import prepare
from sojourn.solvers.states.diagram import DiagramChain
from sojourn.watch import Watch
from tests.benchmarks.measuring import report, seconds
from tests.builders import case

RATES = ("lam_winter", "lam_summer", "alpha_winter", "alpha_summer", "mu_gas", "mu_steam")
STEADY = ["availability", "unavailability", "failure_frequency", "mttf", "mtbf", "mttr", "output"]


def run():
    station = case("combined-cycle").with_values({"repair_shape": 2.5})
    fuzzy = replace(
        station, parameters=tuple(replace(p, spread=0.15) if p.name in RATES else p for p in station.parameters)
    )
    every = STEADY + [f"P({group})" for group in station.models[0].state_groups()]
    report(
        "station, Weibull repairs: all 17 steady measures",
        1000 * seconds(lambda: sojourn.solve(station, every)),
        "ms",
        at_most=20,
    )
    report(
        "station: 11 α-cuts of 7 headline measures, six rates ±15%",
        seconds(lambda: sojourn.solve(fuzzy, STEADY, alphas="all"), 3),
        "s",
        at_most=2,
    )
    report(
        "station: 11 α-cuts of all 17", seconds(lambda: sojourn.solve(fuzzy, every, alphas="all"), 3), "s", at_most=2
    )
    times = np.linspace(0, 1000, 101)
    report(
        "station: availability at 101 times",
        seconds(lambda: sojourn.solve(station, "availability", times=times), 3),
        "s",
        at_most=1,
    )
    turbine, times = case("gas-turbine"), np.linspace(0, 120, 101)
    took = seconds(lambda: sojourn.solve(turbine, "availability", times=times, alphas="all"), 3)
    report("gas turbine: tight availability, 9 levels, 101 times", took, "s", at_most=1)
    for name, plant, until in (("station", station, 2e4), ("two ageing units", case("two-clocks"), 1e4)):
        report(f"simulator on the {name}, million events a second", _events_per_second(plant, until) / 1e6, at_least=2)


def _events_per_second(plant, until):
    """Counts real events, as a reward of 1 on every arrow."""
    chain = DiagramChain(plant, plant.models[0])
    ready = prepare(chain, chain.space.nominal, False, 0.0)
    rewards = np.zeros((chain.graph.size, 1)), np.ones((len(chain.graph.source), 1))
    events = []

    def simulate():
        histories = Histories(ready.dynamics, 4096, [0], *rewards)
        histories.advance(until, np.inf, Watch())
        events.append(histories.totals.sum())

    took = seconds(simulate, 3)
    return events[0] / took
