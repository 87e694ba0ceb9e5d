"""Rates that depend on t, and the calendar and mean readings of timers."""

import math

import pytest
from scipy import integrate, stats

import sojourn
from sojourn import InputError
from sojourn.solvers.markov import radau
from tests.builders import case, close, cut, project, timed, timer, unit, value


def ageing(life, reading):
    arrows = [("run", "out", timed()), ("out", "run", 2)]
    return project({"run": "up", "out": "failed"}, arrows, timers=[life], timer_reading=reading)


@pytest.mark.parametrize(
    ("life", "law"),
    [
        (timer("weibull", shape=0.2, scale=50), stats.weibull_min(0.2, scale=50)),
        (timer("weibull", shape=3, scale=20), stats.weibull_min(3, scale=20)),
        (timer("gamma", shape=2.5, scale=8), stats.gamma(2.5, scale=8)),
        (timer("lognormal", mean=30, sd=30), stats.lognorm(math.log(2) ** 0.5, scale=30 / 2**0.5)),
    ],
)
def test_the_first_failure_by_the_calendar_has_the_timers_own_distribution(life, law):
    plant = ageing(life, "calendar")
    assert value(plant, "reliability", 25) == close(law.sf(25), rel=1e-8)
    assert value(plant, "mttf") == close(law.mean(), rel=1e-7)
    assert value(ageing(life, "mean"), "reliability", 25) == close(math.exp(-25 / law.mean()))


@pytest.mark.parametrize("dense", [100, 0])
@pytest.mark.parametrize("mu", [0.5, 1e5])
def test_a_rising_rate_against_its_integrating_factor(mu, dense, monkeypatch):
    monkeypatch.setattr(radau, "_DENSE", dense)

    def failed(time):
        def source(age):
            return 0.01 * (time - age) * math.exp(-mu * age - 0.005 * age * (2 * time - age))

        return integrate.quad(source, 0, min(time, 50 / mu), epsabs=0, epsrel=1e-12)[0]

    result = sojourn.solve(unit("0.01*t", mu, {}), ["unavailability", "failures", "failure_frequency"], times=[0, 12])
    assert result.get("unavailability", 12).value == close(failed(12), rel=1e-7)
    assert result.get("failure_frequency", 12).value == close(0.12 * (1 - failed(12)), rel=1e-8)
    assert result.get("failures", 12).value == close(
        integrate.quad(lambda t: 0.01 * t * (1 - failed(t)), 0, 12)[0], rel=1e-7
    )
    assert [each.value for each in result if each.time == 0] == [0, 0, 0]


def test_bounds_of_a_seasonal_rate():
    found = cut(unit("lam*(1 + sin(t))", 1), "reliability", 20)
    assert (found.lower, found.upper) == close(
        [math.exp(-lam * (21 - math.cos(20))) for lam in (0.012, 0.008)], rel=1e-8
    )


@pytest.mark.parametrize("measure", [None, "availability", "mtbf"])
def test_a_steady_value_is_refused_with_the_reason(measure):
    with pytest.raises(InputError, match=r'"running" → "broken" has a rate that depends on t.*no steady state'):
        sojourn.solve(case("seasonal-rate"), measure)


def test_faults_that_only_time_reveals_are_named():
    with pytest.raises(InputError, match=r"negative .* at t = "):
        value(unit("1 - t/10", 1, {}), "availability", 20)
    with pytest.raises(InputError, match="no hazard"):
        value(ageing(timer("fixed", value=5), "calendar"), "availability", 6)
    with pytest.raises(sojourn.AccuracyError, match="too steeply"):
        value(unit("1/t", 1, {}), "availability", 1)


def test_a_peak_of_one_week_a_year_is_not_stepped_over():
    plant = project({"run": "up", "out": "failed"}, [("run", "out", "0.1*max(0, sin(2*pi*t/8760) - 0.998)")])
    half = math.acos(0.998)
    hazard = 10 * 0.1 * 8760 / math.pi * (math.sin(half) - 0.998 * half)
    assert value(plant, "reliability", 87600) == close(math.exp(-hazard), 1e-7)
