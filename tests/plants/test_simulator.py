"""The plant simulator against closed forms, and how it behaves: seeds, cores, limits, cancelling and studies."""

import csv
import itertools
import math
import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

import sojourn
from sojourn import AccuracyError, Case, Change, InputError, Vary
from sojourn.solvers.plant.plant import Plant
from sojourn.solvers.plant.simulation import runner
from sojourn.solvers.plant.simulation.timeline import Step, Stretch, sample_history
from sojourn.watch import Watch
from sojourn_app.cli.main import main
from tests.builders import CASES, case, close, read
from tests.plants.builders import RATES, fixed, parallel, plant

EXPECTED = list(csv.DictReader((CASES / "plants" / "simulated.csv").read_text(encoding="utf-8").splitlines()))
YEAR = 8760


def simulated(data, measure, time="steady", **options):
    return sojourn.solve(read(data), measure, times=time, method="simulation", **options).estimates[0]


def covers(estimate, truth):
    """Two half-widths are four standard errors, so a sound simulator passes with any seed."""
    return abs(estimate.value - truth) <= 2 * estimate.error


def weibull(shape, scale):
    return {"distribution": "weibull", "shape": shape, "scale": scale}


@pytest.mark.parametrize("file", dict.fromkeys(row["file"] for row in EXPECTED))
def test_reference_case(file):
    project = sojourn.load(CASES / "plants" / file)
    for time, rows in itertools.groupby((row for row in EXPECTED if row["file"] == file), lambda row: row["time"]):
        rows = list(rows)
        moment = time if time == "steady" else float(time)
        result = sojourn.solve(project, [row["measure"] for row in rows], times=moment, method="simulation")
        for row in rows:
            wanted = pytest.approx(float(row["expected"]), abs=float(row["abs_tol"]), rel=float(row["rel_tol"]))
            assert result.get(row["measure"]).value == wanted


@pytest.mark.parametrize(
    ("life", "law"),
    [
        (weibull(0.7, 50), stats.weibull_min(0.7, scale=50)),
        ({"distribution": "gamma", "shape": 0.4, "scale": 90}, stats.gamma(0.4, scale=90)),
        ({"distribution": "gamma", "shape": 12, "mean": 60}, stats.gamma(12, scale=5)),
        ({"distribution": "lognormal", "mean": 50, "sd": 50}, stats.lognorm(math.log(2) ** 0.5, scale=50 / 2**0.5)),
        ({"distribution": "uniform", "low": 20, "high": 90}, stats.uniform(20, 70)),
        ({"distribution": "rayleigh", "scale": 60}, stats.weibull_min(2, scale=60)),
    ],
    ids=lambda each: each["distribution"] if isinstance(each, dict) else "",
)
@pytest.mark.parametrize("age", [0, 40])
def test_a_life_follows_its_distribution_from_any_age(life, law, age):
    data = plant({"a": {"life": life, "repair_rate": 1, "age": age}})
    for time in (12, 30):
        assert covers(simulated(data, "reliability", time, histories=100_000), law.sf(age + time) / law.sf(age))
    assert covers(simulated(data, "mttf", histories=100_000), law.expect(lambda t: t - age, lb=age, conditional=True))


def test_the_result_depends_on_the_seed_and_not_on_the_cores(monkeypatch):
    def run(cores, seed):
        monkeypatch.setattr(runner, "cores", lambda: cores)
        return sojourn.solve(case("plants/coal-unit"), ["mtbf", "percentile(10)"], times=YEAR, seed=seed)

    assert run(1, 0) == run(3, 0) != run(3, 1)


def test_a_life_far_longer_than_the_other_events_needs_no_long_warm_up():
    slow = {"life": weibull(3, 1e7), "repair": fixed(1e5)}
    data = plant({"pump": {"failure_rate": 0.01, "repair_rate": 100}, "shell": slow}, stops_when_failed=False)
    life = 1e7 * math.gamma(4 / 3)
    assert covers(simulated(data, "F(shell)", histories=200), 1 / (life + 1e5))


def test_a_strictly_periodic_plant_has_its_average_as_its_long_run():
    found = simulated(plant({"a": {"life": fixed(100), "repair": fixed(7)}}), "unavailability")
    assert found.value == close(7 / 107, rel=1e-3)


def test_planned_work_is_averaged_over_whole_cycles_of_all_tasks():
    tasks = [
        {"name": "wash", "on": ["a"], "every": 300, "first": 10, "duration": 10},
        {"name": "overhaul", "every": 700, "first": 5000, "duration": 40},
    ]
    # In 2,100 h there are 7 washes and 3 overhauls, and one wash falls into an overhaul.
    found = simulated(plant({"a": RATES}, tasks=tasks), "P(down)")
    assert (found.value, found.error) == (close((6 * 10 + 3 * 40) / 2100), 0)


def test_a_plant_that_only_grows_older_has_no_long_run():
    with pytest.raises(InputError, match=r'"gearbox": Nothing ever makes it younger'):
        sojourn.solve(case("plants/bad-as-old"), "availability")


def test_failures_too_rare_to_see_get_a_limit_and_a_warning():
    data = plant({"a": {"life": weibull(2, 1e4), "repair": fixed(1), "units": 4}}, crews=1)
    result = sojourn.solve(read(data), ["failures", "reliability", "mean_availability"], times=YEAR, histories=1000)
    assert [each.value for each in result] == close([3 / 1000, 1 - 3 / 1000, 1 - 3 / 1000 / YEAR])
    assert all(each.may_be_a_limit for each in result)
    assert [warning.code for warning in result.warnings] == ["too-rare"]


def test_a_plant_that_cannot_fail_is_not_taken_for_one_that_seldom_does():
    result = sojourn.solve(read(plant({"a": RATES | {"bypass": 0.5}})), ["unavailability", "mttf"], method="simulation")
    assert ([each.value for each in result], result.warnings) == ([0, math.inf], ())


def test_a_unit_that_fails_ever_faster_is_named_and_not_waited_for(monkeypatch):
    monkeypatch.setattr("sojourn.solvers.plant.simulation.evaluator._LEAST_CEILING", 10**6)
    monkeypatch.setattr("sojourn.solving.Options", lambda *given, **_: sojourn.solvers.options.Options(*given, 10**4))
    data = plant({"a": {"life": weibull(9, 10), "repair": fixed(0), "restoration": 0}})
    with pytest.raises(AccuracyError, match="fails again almost as soon as it is repaired"):
        simulated(data, "failures", 1000)


def test_a_rough_figure_comes_first_and_sharpens():
    rough = []
    final = sojourn.solve(case("plants/spares-2"), "unavailability", preview=rough.append).estimates[0]
    errors = [each.estimates[0].error for each in rough]
    assert errors[0] > 3 * final.error
    assert final.error <= 0.01 * final.value < errors[-1]


def test_a_run_can_be_cancelled_in_the_middle_of_a_history():
    class CancelledError(Exception):
        pass

    def cancel(_, calls=itertools.count()):  # noqa: B008 (it counts across calls)
        if next(calls) > 3:
            raise CancelledError

    data = plant({"a": {"life": weibull(2, 1), "repair": fixed(1)}})
    simulated(data, "availability", 1, histories=1)  # so that it is not the compiler that is cancelled
    with pytest.raises(CancelledError):
        simulated(data, "availability", 1e8, histories=1000, progress=cancel)


def test_years_add_up_to_the_whole_and_show_the_overhaul():
    years = [YEAR * each for each in range(1, 5)]
    result = sojourn.solve(case("plants/coal-unit"), ["year_output", "mean_output"], times=years, histories=500)
    by_year = [result.get("year_output", time).value for time in years]
    assert np.mean(by_year) == close(result.get("mean_output", years[-1]).value)
    assert by_year[1] < by_year[2] - 0.02


def test_percentiles_of_histories_and_of_years():
    """Failures are a Poisson stream of 3 a year, and each costs an hour."""
    data = plant({"a": {"failure_rate": 3 / YEAR, "repair": fixed(1)}})
    for measure, years, mean in (("percentile(10)", 2, 6), ("year_percentile(10)", 4, 3)):
        lost = (1 - simulated(data, measure, years * YEAR, histories=20_000).value) * YEAR * mean / 3
        assert lost == close(stats.poisson(mean).isf(0.1), rel=1e-3)


def test_each_unit_keeps_its_random_numbers_when_the_rest_of_the_plant_changes():
    mill = {"life": weibull(2, 500), "repair": {"distribution": "lognormal", "mean": 20, "sd": 10}}
    alone = plant({"mill": mill}, stops_when_failed=False)
    beside = plant({"fan": RATES | {"units": 3}, "mill": mill}, stops_when_failed=False)
    first, second = (simulated(data, "F(mill)", 5000, histories=50).value for data in (alone, beside))
    assert first == second > 0


def spared(lead_time):
    """With no stock the unavailability is x / (1 + x), where x = λ × (lead time + repair time)."""
    pump = {"failure_rate": "lam", "repair": fixed(50), "spare": "rotor"}
    stores = [{"name": "rotor", "stock": 0, "lead_time": lead_time}]
    parameters = {"lam": {"value": 1e-3, "spread": 0.2}, "lead": {"points": [100, 150, 250]}}
    return read(plant({"pump": pump}, parameters, stores=stores))


def test_ranges_reach_through_any_field():
    cut = sojourn.solve(spared("lead"), "unavailability", alphas=0).estimates[0].cut(0)
    assert (cut.lower, cut.upper) == close((0.12 / 1.12, 0.36 / 1.36), rel=0.02)
    assert cut.upper_at == close({"lam": 1.2e-3, "lead": 250})


def test_exact_and_simulated_ranges_come_side_by_side():
    data = plant({"kiln": {"life": weibull(2, "eta"), "repair": fixed(100)}}, {"eta": {"value": 1000, "spread": 0.1}})
    result = sojourn.solve(read(data), ["mtbf", "reliability"], times=800, alphas=0)
    steady, timed = result.get("mtbf"), result.get("reliability")
    life = 900 * math.gamma(1.5)
    assert (steady.is_sampled, steady.cut(0).lower) == (False, close(life + 100))
    assert (timed.is_sampled, timed.cut(0).lower) == (True, close(math.exp(-((800 / 900) ** 2)), rel=0.02))


def test_studies_work_on_a_simulated_plant():
    project = spared(150)
    ranked = {row.parameter: row.elasticity for row in sojourn.rank(project, "unavailability", numbers=True).influences}
    assert ranked == close({"lam": 1 / 1.2, "lead_time_rotor": 0.75 / 1.2, "repair_value_pump": 0.25 / 1.2}, rel=0.03)
    swept = sojourn.sweep(project, [Vary(("lead_time_rotor",), 50, 350, 2)], "unavailability")
    assert swept.values[:, 0].tolist() == close([0.1 / 1.1, 0.4 / 1.4], rel=0.02)
    stocked = Case(changes=(Change("stock_rotor", 20),))
    (saved,) = sojourn.compare(project, [Case(), stocked], "unavailability", alphas=()).differences[0]
    assert covers(saved, 0.05 / 1.05 - 0.2 / 1.2)


def test_the_command_line_simulates_exactly_the_histories_asked_for(capsys):
    file = str(CASES / "plants" / "overhaul-by-calendar.json")
    assert (
        main(["solve", file, "--measure", "availability", "--time", "9000", "--histories", "997", "--format", "csv"])
        == 0
    )
    (row,) = csv.DictReader(capsys.readouterr().out.splitlines())
    assert 997 * float(row["value"]) == pytest.approx(round(997 * float(row["value"])), abs=1e-9)
    assert 0.9 < float(row["value"]) < 1
    assert main(["solve", file, "--method", "exact"]) == 2
    assert "planned work" in capsys.readouterr().err


def test_a_model_that_needs_no_simulation_does_not_load_the_compiler():
    script = "import sys, sojourn; sojourn.solve(sojourn.load(sys.argv[1])); sys.exit('numba' in sys.modules)"
    assert subprocess.call([sys.executable, "-c", script, CASES / "plants" / "bridge.json"]) == 0


def test_a_timeline_tells_one_history():
    rows = {
        "duty": {"life": fixed(100), "repair": fixed(30), "delay": 5},
        "standby": {"life": fixed(20), "repair": fixed(40)},
    }
    blocks = [parallel("pumps", "duty", "standby", standby="cold", buffer={"time": 10, "refill": 50})]
    project = read(plant(rows, blocks=blocks, crews=1, stops_when_failed="ageing"))
    told = sample_history(Plant(project, project.model()), 200, 0, Watch())
    assert told.steps == [Step(0, 1, "up"), Step(130, 0, "failed"), Step(135, 1, "up")]
    assert set(told.stretches) == {
        Stretch("standby", None, "idle", 0, 100),
        Stretch("duty", 1, "delay", 100, 105),
        Stretch("duty", 1, "repair", 105, 135),
        Stretch("standby", 1, "no crew", 120, 135),
        Stretch("standby", 1, "repair", 135, 175),
        Stretch("standby", None, "idle", 135, 200),
    }
    times, stocks = zip(*told.stocks["pumps"], strict=True)
    assert np.interp([120, 125, 132, 160, 190], times, stocks).tolist() == pytest.approx([1, 0.5, 0, 0.5, 1])
