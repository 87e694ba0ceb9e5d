"""Subsystems solved apart: the values, and the errors stated with them, against closed forms in 30 digits."""

import mpmath as mp
import numpy as np
import pytest

import sojourn
from sojourn.solvers.equipment.panels import integrate
from sojourn.solvers.reward_evaluator import Solved
from tests.builders import equipment


@pytest.fixture(autouse=True)
def thirty_digits():
    with mp.workdps(30):
        yield


def holds(found, exact):
    """The stated error covers the true one, and is small enough to be of use."""
    assert found.method == "subsystems solved apart"
    assert abs(found.value - exact) <= found.error <= 1e-9 * exact


def alike(count, stops=False, **fields):
    return equipment({f"s{i}": fields for i in range(count)}, stops_when_failed=stops)


def down(lam, mu, time):
    """The unavailability of one unit."""
    total = mp.mpf(lam) + mu
    return lam / total * -mp.expm1(-total * time)


def test_the_errors_hold_for_rates_many_orders_apart():
    pairs = [(10.0 ** (-2 - i), 10.0 ** (i % 5 - 2)) for i in range(9)]
    rows = {f"s{i}": {"failure_rate": lam, "repair_rate": mu} for i, (lam, mu) in enumerate(pairs)}
    names = ["unavailability", "mean_unavailability", "failures", "reliability", "mttf"]
    result = sojourn.solve(equipment(rows, stops_when_failed=False), names, times=["steady", 0.001, 300])
    failing = mp.fsum(lam for lam, _ in pairs)

    def available(time):
        return mp.fprod(1 - down(lam, mu, time) for lam, mu in pairs)

    holds(result.get("unavailability", "steady"), 1 - available(mp.inf))
    holds(result.get("mttf"), 1 / failing)
    for time in (0.001, 300):
        uptime = mp.quad(available, [0, *(time / mp.mpf(10) ** k for k in range(4, -1, -1))], method="gauss-legendre")
        holds(result.get("unavailability", time), 1 - available(time))
        holds(result.get("mean_unavailability", time), 1 - uptime / time)
        holds(result.get("failures", time), failing * uptime)
        holds(result.get("reliability", time), mp.exp(-failing * time))


def test_the_error_holds_for_a_plant_that_stops_and_for_the_life_of_pairs():
    count, lam, mu = 8, mp.mpf(1e-3), mp.mpf(0.25)
    plant = alike(count, stops=True, units=2, failure_rate=1e-3, repair_rate=0.25)
    result = sojourn.solve(plant, ["unavailability", "mttf"])
    odds = count * (lam / mu) ** 2 / (1 + 2 * lam / mu)
    holds(result.get("unavailability"), odds / (1 + odds))
    # A pair survives with the chance (fast·exp(-slow·t) − slow·exp(-fast·t)) / (fast − slow).
    slow, fast = ((3 * lam + mu + sign * mp.sqrt((3 * lam + mu) ** 2 - 8 * lam**2)) / 2 for sign in (-1, 1))
    terms = (
        mp.binomial(count, k) * fast ** (count - k) * (-slow) ** k / ((count - k) * slow + k * fast)
        for k in range(count + 1)
    )
    holds(result.get("mttf"), mp.fsum(terms) / (fast - slow) ** count)


def test_the_error_grows_with_the_number_of_subsystems():
    few, many = (
        sojourn.solve(alike(count, failure_rate=1e-5, repair_rate=0.1), "availability").get("availability")
        for count in (10, 100)
    )
    assert many.error / many.value > 5 * few.error / few.value


@pytest.mark.parametrize("count", [10, 70, 400, 1000])
def test_the_output_of_many_single_units_is_their_availability(count):
    """All of them tie as the bottleneck, which is the hardest case for the rule that splits ties."""
    result = sojourn.solve(alike(count, failure_rate=1e-5, repair_rate=0.1), ["output", "level(1)", "downtime(s3)"])
    available = (1 - down(1e-5, 0.1, mp.inf)) ** count
    holds(result.get("output"), available)
    holds(result.get("level(1)"), available)
    holds(result.get("downtime(s3)"), (1 - available) / count)


@pytest.mark.parametrize("units", [4, 12, 30])
def test_the_error_holds_for_an_average_that_starts_as_a_high_power_of_time(units):
    found = sojourn.solve(alike(4, units=units, failure_rate=0.01, repair_rate=0.1), "mean_unavailability", times=0.1)
    scale = down(0.01, 0.1, 0.1) ** units  # mpmath's tolerance is absolute

    def scaled(time):
        return -mp.expm1(4 * mp.log1p(-(down(0.01, 0.1, time) ** units))) / scale

    holds(found.get("mean_unavailability"), mp.quad(scaled, [0, 0.1]) * scale / 0.1)


@pytest.mark.parametrize("rate", [1, 30, 100, 1000])
def test_the_error_of_an_integral_holds_even_if_its_panels_are_too_wide(rate):
    def decay(times):
        values = np.exp(-rate * times)[None, :, None]
        return Solved(values, 1e-15 * values, "")

    found = integrate(decay, 1.0, np.array([1.0]))
    assert abs(found.values.item() + mp.expm1(-rate) / rate) <= found.errors.item()
