"""Timers that never end, readings that are impossible, and times that only simulation can reach."""

import math

import pytest

import sojourn
from sojourn import AccuracyError, InputError, Vary
from sojourn.model.checks import problems
from sojourn.model.measures import Measure, Query
from sojourn.model.restarts import restarted_timers
from sojourn.model.scope import Scope
from sojourn.solvers.compiler import compile_model
from sojourn.solvers.markov.radau import Integration
from sojourn.solvers.options import Options
from sojourn.solvers.regenerative import renewal
from sojourn.solving import estimate
from sojourn.watch import Watch
from sojourn_resources import examples
from tests.builders import CASES, close, project, timed, timer, value

STATES = {"running": "up", "overhaul": "down", "tripped": "failed"}
TWO_YEARS = timer("fixed", "due", value=17_520)


def overhauled(trip, *timers, due=TWO_YEARS, more=(), **settings):
    arrows = [("running", "tripped", trip), ("tripped", "running", 0.05), ("running", "overhaul", timed("due"))]
    return project(STATES, [*arrows, ("overhaul", "running", 1 / 300), *more], timers=[due, *timers], **settings)


def codes(plant):
    return [problem.code for problem in problems(plant)]


def test_a_timer_that_each_stoppage_restarts_is_warned_of_with_its_chance():
    plant = overhauled(2 / 8760)
    (found,) = restarted_timers(plant.model(), Scope(()))
    assert (found.timer, found.chance, found.stopped) == ("due", close(math.exp(-4), rel=1e-4), ["tripped"])
    (warning,) = sojourn.solve(plant, "availability").warnings
    assert warning.code == "timer-never-ends" and 'about 2% of its starts. It does not run in "tripped"' in warning


@pytest.mark.parametrize(
    "plant",
    [
        pytest.param(overhauled(4 / 8760, due=timer("weibull", "due", shape=3, scale=40_000)), id="a life"),
        pytest.param(overhauled(timed("stop"), timer("fixed", "stop", value=8000)), id="a sooner planned stop"),
        pytest.param(overhauled(timed("life"), timer("weibull", "life", shape=2, scale=2000)), id="far beyond a life"),
    ],
)
def test_other_timers_that_never_end(plant):
    assert codes(plant) == ["timer-never-ends"]


def racing(*timers):
    arrows = [("running", "tripped", timed("life")), ("running", "overhaul", timed("due"))]
    return project(STATES, [*arrows, ("tripped", "running", 1), ("overhaul", "running", 1)], timers=timers)


@pytest.mark.parametrize(
    "plant",
    [
        pytest.param(overhauled(1 / 8760), id="it often ends"),
        pytest.param(overhauled({"rate": 0.01, "restart": True}), id="the restart is meant"),
        pytest.param(overhauled(0.01, more=[("tripped", "overhaul", timed("due"))]), id="it runs on"),
        pytest.param(overhauled(0.01, timer_reading="mean"), id="it is a rate"),
        pytest.param(
            racing(timer("weibull", "life", shape=3, scale=1e6), TWO_YEARS), id="replaced long before it wears"
        ),
        pytest.param(
            racing(timer("weibull", "life", shape=3, scale=12_000), TWO_YEARS), id="replaced late in its life"
        ),
        pytest.param(
            project(
                {"both": "up", "on tank": "reduced", "dry": "failed"},
                [("both", "on tank", 0.01), ("on tank", "both", 1), ("on tank", "dry", timed()), ("dry", "both", 1)],
                timers=[timer("fixed", value=12)],
            ),
            id="a repair overtakes it",
        ),
    ],
)
def test_a_timer_that_is_meant_to_be_cut_short_is_left_alone(plant):
    assert codes(plant) == []


def test_no_example_or_case_has_such_a_timer():
    for path in [*examples().values(), *CASES.glob("*.json")]:
        if '"timers"' in path.read_text(encoding="utf-8"):
            assert "timer-never-ends" not in codes(sojourn.load(path)), path


@pytest.mark.parametrize("due", [TWO_YEARS, timer("uniform", "due", low=17_000, high=18_000)], ids=["fixed", "uniform"])
@pytest.mark.parametrize(("measure", "time"), [("mttf", "steady"), ("availability", 87_600)])
def test_a_bounded_timer_by_the_calendar_is_refused_before_any_step(monkeypatch, due, measure, time):
    monkeypatch.delattr(Integration, "advance")
    plant = overhauled(4 / 8760, due=due, timer_reading="calendar")
    with pytest.raises(InputError, match="is sure to have ended") as refusal:
        value(plant, measure, time)
    assert [refusal.value.code] == codes(plant) == ["calendar-reading"]


def test_the_calendar_still_reads_a_fixed_timer_that_lies_beyond_all_lives():
    assert value(overhauled(0.1, timer_reading="calendar"), "mttf") == close(10, rel=1e-7)


def test_a_life_that_a_sharp_timer_by_the_calendar_makes_endless_is_refused():
    plant = overhauled(4 / 8760, due=timer("weibull", "due", shape=50, scale=17_520), timer_reading="calendar")
    with pytest.raises(AccuracyError, match="Read it by its age"):
        value(plant, "mttf")


def proof_tested(interval=168, parameters=None):
    arrows = [("ok", "hidden", 1 / 14_800), ("ok", "ok", timed("test")), ("hidden", "repair", timed("test"))]
    timers = [timer("fixed", "test", value=interval), timer("fixed", "repair", value=55.4)]
    states = {"ok": "up", "hidden": "failed", "repair": "failed"}
    return project(states, [*arrows, ("repair", "ok", timed("repair"))], parameters, timers=timers)


def long_run(interval):
    """A cycle runs from one repair's end to the next, and is up for the mean life."""
    return 1 - 14_800 / (interval / -math.expm1(-interval / 14_800) + 55.4)


def test_weekly_tests_over_ten_years_are_simulated_and_the_rest_stays_exact():
    result = sojourn.solve(proof_tested(), ["mean_unavailability", "mttf"], times=[100, 87_600])
    early, late, life = result.estimates
    assert (late.method, late.value) == ("simulation", close(0.00933, rel=0.03))
    assert early.value == close(1 + math.expm1(-100 / 14_800) * 148, rel=1e-4) and not early.is_sampled
    assert life.value == close(14_800) and [warning.code for warning in result.warnings] == ["simulated"]
    assert value(proof_tested(), "unavailability") == close(long_run(168), rel=1e-7)


@pytest.fixture
def few_jumps(monkeypatch):
    """The exact solver then gives up early, which keeps these tests short."""
    monkeypatch.setattr(renewal, "_MAX_JUMPS", 60)


def test_the_exact_method_still_refuses(few_jumps):
    with pytest.raises(AccuracyError):
        value(proof_tested(), "mean_unavailability", 8760, method="exact")


def test_a_range_that_the_exact_solver_cannot_follow_to_its_end_is_simulated(few_jumps):
    plant, options = proof_tested("every", {"every": {"points": [500, 5000, 6000]}}), Options(events=300_000)
    evaluator = compile_model(plant, plant.model(), options)
    queries = [Query(Measure.parse("mean_unavailability"), 15_000.0)]
    (exact,) = estimate(evaluator, queries, [], options, Watch(None))
    (found,) = estimate(evaluator, queries, [0.0], options, Watch(None), with_centroids=False)
    assert found.is_sampled and not exact.is_sampled and found.value == close(exact.value, rel=0.03)
    assert found.cuts[0].lower == close(long_run(500), rel=0.15)


def test_a_sweep_simulates_only_the_points_that_need_it(few_jumps):
    plant = proof_tested("every", {"every": 168})
    found = sojourn.sweep(plant, [Vary(("every",), 1000, 15_000, 2)], "mean_unavailability", times=15_000)
    assert found.values[:, 0] == close([long_run(1000), 1 + math.expm1(-15 / 14.8) * 14.8 / 15], rel=0.03)
    assert found.errors[1, 0] < 1e-5 < found.errors[0, 0] and "simulated" in [each.code for each in found.warnings]
