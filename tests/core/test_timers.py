"""The regenerative-point solver against closed forms, phase-type chains and numerical integration."""

import math

import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, stats

import sojourn
from sojourn import InputError
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.solvers.regenerative.evaluator import RegenerativeEvaluator
from sojourn.solvers.states.diagram import DiagramChain
from sojourn.watch import Watch
from tests.builders import case, close, cut, project, random_diagram, timed, timer, value

LAWS = {
    "weibull 0.3": (timer("weibull", shape=0.3, scale=4), stats.weibull_min(0.3, scale=4)),
    "weibull 40": (timer("weibull", shape=40, scale=9), stats.weibull_min(40, scale=9)),
    "rayleigh": (timer("rayleigh", mean=10), stats.rayleigh(scale=10 / math.sqrt(math.pi / 2))),
    "gamma 0.1": (timer("gamma", shape=0.1, mean=10), stats.gamma(0.1, scale=100)),
    "gamma 900": (timer("gamma", shape=900, scale=0.01), stats.gamma(900, scale=0.01)),
    "lognormal": (timer("lognormal", mean=10, sd=300), stats.lognorm(math.log(901) ** 0.5, scale=10 / 901**0.5)),
    "uniform": (timer("uniform", low=3, high=11), stats.uniform(3, 8)),
}


def repairable(repair, lam=0.05, **more):
    return project(
        {"run": "up", "out": "failed"}, [("run", "out", lam), ("out", "run", timed())], timers=[repair], **more
    )


def standby(repair, lam, parameters=None):
    """A cold pair with one repairer, whose repair goes on through the second failure."""
    arrows = [("0", "1", lam), ("1", "2", lam), ("1", "0", timed()), ("2", "1", timed())]
    return project({"0": "up", "1": "up", "2": "failed"}, arrows, parameters, timers=[repair])


@pytest.mark.parametrize("lam", [1e-9, 0.02, 30.0])
@pytest.mark.parametrize("name", LAWS)
def test_a_standby_pair_has_its_closed_form(name, lam):
    repair, law = LAWS[name]

    def expected(function):
        """Over the quantiles, on a log scale in both tails."""
        halves = (lambda x, side=side: float(function(side(math.exp(x)))) * math.exp(x) for side in (law.ppf, law.isf))
        return sum(integrate.quad(half, -90, math.log(0.5), epsabs=0, epsrel=1e-10, limit=400)[0] for half in halves)

    with mp.workdps(50):
        second = expected(lambda t: -mp.expm1(-lam * t))
        waiting = expected(lambda t: t + mp.expm1(-mp.mpf(lam) * t) / lam)
    cycle = law.mean() + (1 - second) / lam
    result = sojourn.solve(standby(repair, lam))
    assert result.get("unavailability").value == close(waiting / cycle, rel=1e-7)
    assert result.get("failure_frequency").value == close(second / cycle, rel=1e-7)
    assert result.get("mttf").value == close((1 + 1 / second) / lam, rel=1e-7)


def fixed_repair(time, lam, length):
    """Running at t after n repairs: a Poisson term in the time that the repairs leave."""
    return sum(
        stats.poisson.pmf(n, lam * (time - n * length))
        for n in range(int(time / length + 1e-9) + 1)
        if time >= n * length
    )


@pytest.mark.parametrize(("lam", "length"), [(0.05, 8), (1.0, 2.5), (1e-4, 24), (20.0, 1)])
def test_availability_with_a_fixed_repair_on_and_near_its_kinks(lam, length):
    times = [length * k for k in (0, 0.01, 0.5, 0.999, 1, 1.0001, 1.01, 2, 2.3, 3, 10, 77.7, 1000)]
    for each in sojourn.solve(repairable(timer("fixed", value=length), lam), "availability", times=times):
        assert abs(each.value - fixed_repair(each.time, lam, length)) <= min(1e-6, 3 * each.error + 1e-12), each.time


def test_jumps_of_a_strict_rota_are_exact():
    timers = [timer("fixed", "work", value=10), timer("fixed", "rest", value=2.5)]
    arrows = [("on", "off", timed("work")), ("off", "on", timed("rest"))]
    plant = project({"on": "up", "off": "failed"}, arrows, timers=timers)
    times = [0, 9.9999, 10, 12.4999, 12.5, 35, 1261.0]
    result = sojourn.solve(plant, ["availability", "failures", "mean_availability"], times=times)
    assert [result.get("availability", t).value for t in times] == pytest.approx([1, 1, 0, 0, 1, 0, 0], abs=1e-6)
    assert [result.get("failures", t).value for t in times] == pytest.approx([0, 0, 1, 1, 1, 3, 101], abs=1e-6)
    assert result.get("mean_availability", 1261.0).value == pytest.approx(1010 / 1261, abs=1e-6)
    assert value(plant, "availability") == close(0.8)


def test_a_beat_that_outlasts_many_cycles_is_not_averaged_away():
    timers = [timer("gamma", "work", shape=9000, scale=1e-3), timer("gamma", "rest", shape=1000, scale=1e-3)]
    plant = project(
        {"on": "up", "off": "failed"}, [("on", "off", timed("work")), ("off", "on", timed("rest"))], timers=timers
    )
    cycles, time = np.arange(400), 2009.3
    down = (
        stats.gamma.cdf(time, 9000 + 10_000 * cycles, scale=1e-3)
        - stats.gamma.cdf(time, 10_000 * (cycles + 1), scale=1e-3)
    ).sum()
    assert abs(down - 0.1) > 0.05
    assert value(plant, "unavailability", time) == pytest.approx(down, abs=1e-6)


def test_an_overhaul_is_a_jump_between_smooth_stretches():
    plant, survives = case("overhaul-age"), math.exp(-(0.6**3))
    shares = [value(plant, "P(overhaul)", time) for time in (2999.5, 3000, 3008, 3010, 3016)]
    assert shares == pytest.approx([0, survives, survives, 0.75 * survives, 0], abs=1e-6)


def test_an_erlang_repair_equals_its_chain_of_phases():
    lam, rate, times = 0.03, 0.2, [0, 0.2, 7, 60, 900, 1e6]
    states = {"0": "up", "1a": "up", "1b": "up", "2a": "failed", "2b": "failed"}
    phases = [("1a", "1b", rate), ("2a", "2b", rate), ("1b", "0", rate), ("2b", "1a", rate)]
    chain = project(states, [("0", "1a", lam), ("1a", "2a", lam), ("1b", "2b", lam), *phases])
    names = ["unavailability", "reliability", "failure_frequency", "failures", "mean_availability"]
    ours = sojourn.solve(standby(timer("gamma", shape=2, mean=10), lam), names, times=times)
    for mine, theirs in zip(ours, sojourn.solve(chain, names, times=times), strict=True):
        assert abs(mine.value - theirs.value) <= min(1e-6 * max(1, theirs.value), mine.error + 1e-12), mine


def test_a_density_that_is_infinite_at_zero_over_time():
    """Against Talbot's inversion, which is sound where there are no fixed times."""
    times = [0.01, 3, 80]
    result = sojourn.solve(repairable(timer("gamma", shape=0.4, scale=25)), "availability", times=times)
    for each in result:
        expected = mp.invertlaplace(lambda s: 1 / (s + 0.05 - 0.05 * (1 + 25 * s) ** -0.4), each.time)
        assert each.value == pytest.approx(float(expected), abs=1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_weibull_timers_of_shape_one_give_the_plain_chain(seed):
    plant = random_diagram(seed, lambda random, mean: {"distribution": "weibull", "shape": 1, "mean": mean})
    solver = RegenerativeEvaluator(DiagramChain(plant, plant.models[0], simplify=False))
    asked = [
        ("unavailability", "steady"),
        ("F(counted)", "steady"),
        ("mttf", "steady"),
        ("availability", 4),
        ("reliability", 9),
    ]
    queries = [Query(Measure.parse(name), STEADY if time == "steady" else time) for name, time in asked]
    for (name, time), found in zip(asked, solver.evaluate(np.empty((1, 0)), queries, Watch()).values[0], strict=True):
        plain = sojourn.solve(plant, name, times=time, timers="mean").get(name)
        assert "renewal" not in plain.method and "regenerative" not in plain.method
        assert found == (close(plain.value, rel=1e-7) if time == "steady" else pytest.approx(plain.value, abs=1e-6))


def test_restart_discards_the_age():
    def plant(restart):
        arrows = [("run", "out", 1), ("out", "out", {"rate": 0.3, "restart": restart}), ("out", "run", timed())]
        return project({"run": "up", "out": "failed"}, arrows, timers=[timer("fixed", value=5)])

    assert value(plant(False), "mttr") == close(5)
    assert value(plant(True), "mttr") == close(math.expm1(1.5) / 0.3)


def test_a_timer_of_zero_length_is_an_instant_branch():
    states = {"run": "up", "switch": "down", "out": "failed"}
    arrows = [
        ("run", "switch", 0.1),
        ("switch", "run", timed(probability=0.9)),
        ("switch", "out", timed(probability=0.1)),
    ]
    plant = project(states, [*arrows, ("out", "run", 1)], initial={"switch": 1}, timers=[timer("fixed", value=0)])
    assert (value(plant, "unavailability"), value(plant, "mttf")) == close((0.01 / 1.01, 90))
    for time in (0, 2):
        expected = 0.01 / 1.01 + (0.1 - 0.01 / 1.01) * math.exp(-1.01 * time)
        assert value(plant, "unavailability", time) == pytest.approx(expected, abs=1e-6)


def test_bounds_reach_through_shapes_probabilities_and_prices():
    parameters = {"k": {"points": [1, 2, 4]}, "p": {"points": [0.2, 0.5]}, "cost": {"value": 100, "spread": 0.1}}
    arrows = [
        ("run", "out", 0.1),
        ("out", "run", timed(probability="1 - p")),
        ("out", "out", timed(probability="p", groups=["again"])),
    ]
    plant = project(
        {"run": "up", "out": "failed"},
        arrows,
        parameters,
        timers=[timer("weibull", shape="k", scale=2)],
        cash_flows=[{"name": "rework", "amount": "-cost", "each": "again"}],
    )
    shortest = 2 * 0.8856031944108887  # the least value of the gamma function lies inside the range of shapes
    found = cut(plant, "mttr")
    assert (found.lower, found.upper) == close((shortest / 0.8, 2 / 0.5), rel=1e-7)
    found = cut(plant, "profit")
    assert (found.lower, found.upper) == close((-110 / (10 + shortest / 0.5), -90 * 0.25 / (10 + 2 / 0.8)), rel=1e-7)


def test_profit_adds_up_its_flows_and_accumulates():
    flows = [
        {"name": "sales", "amount": 50, "while": ["up", "run"]},
        {"name": "rent", "amount": -3},
        {"name": "call", "amount": -200, "each": "visit"},
    ]
    arrows = [("run", "out", {"rate": 0.1, "groups": ["visit"]}), ("out", "run", 0.4)]
    plant = project({"run": "up", "out": "failed"}, arrows, cash_flows=flows)
    assert [value(plant, name) for name in ("cash(sales)", "cash(rent)", "cash(call)", "profit")] == close(
        [40, -3, -16, 21]
    )
    assert value(plant, "total_profit", 10) == close(30 * (8 + 0.4 * -math.expm1(-5)) - 30)


@pytest.mark.parametrize(
    ("plant", "cause"),
    [
        (lambda: repairable(timer("weibull", shape=0, mean=1)), 'Timer "t": Its shape is'),
        (lambda: repairable(timer("weibull", shape=2)), "needs its mean or its scale"),
        (lambda: repairable(timer("gamma", shape=2, mean=1, scale=1)), "not both"),
        (lambda: repairable(timer("lognormal", mean=1, sd=-1)), "sd is negative"),
        (lambda: repairable(timer("fixed", value=1, shape=2)), "no shape"),
        (lambda: repairable(timer("uniform", low=3, high=2)), "high end lies below"),
        (lambda: repairable(timer("fixed", "other", value=1)), 'no timer "t"'),
        (lambda: standby(timer("rayleigh", mean="m"), 1, {"m": {"value": 1, "spread": 1}}), "mean is zero when m = 0"),
        (
            lambda: project(
                {"a": "up", "b": "up"}, [("a", "b", timed(probability=0.7))], timers=[timer("fixed", value=1)]
            ),
            r'State "a".*timer "t" must add up to 1.*\(0.7\)',
        ),
        (
            lambda: project(
                {"a": "up", "b": "up"}, [("a", "b", timed()), ("b", "a", timed())], timers=[timer("fixed", value=0)]
            ),
            'zero length .*"t".* loop',
        ),
    ],
)
def test_faults_are_named(plant, cause):
    with pytest.raises(InputError, match=cause):
        sojourn.solve(plant())


def test_ten_years_of_a_monthly_service():
    timers = [timer("fixed", "due", value=720), timer("fixed", "service", value=8)]
    arrows = [("run", "serviced", timed("due")), ("serviced", "run", timed("service"))]
    plant = project({"run": "up", "serviced": "down"}, arrows, timers=timers)
    assert value(plant, "mean_availability", 87600) == close(1 - 120 * 8 / 87600, 1e-6)
