"""Likely ranges and targets, against closed forms and plain sampling."""

import csv
import dataclasses
import io
import json
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace
from scipy import stats

import sojourn
from sojourn import InputError, Target
from sojourn.files.project_file import dumps
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.model.rescaling import in_unit
from sojourn.quantities.targets import read_target
from sojourn.sampling.likely import Effort, Sampling
from sojourn.sampling.solves import SimulatedSolves
from sojourn.solvers.compiler import compile_model
from sojourn.solvers.options import Options
from sojourn.solving import estimate
from sojourn.watch import Watch
from sojourn_app.cli.main import main
from sojourn_app.presentation.uncertainty import chance_text, target_sentence
from tests.builders import close, equipment, tree, unit

Z = stats.norm.ppf(0.95)
SHARES = np.array([0.05, 0.5, 0.95])
TRIANGLE, LOGNORMAL = {"points": [1e-4, 2e-4, 6e-4]}, {"distribution": "lognormal", "median": 2e-4, "error_factor": 3}
FORTY = Path(__file__).parents[1] / "inputs" / "ranges" / "likely-40-rows.json"


def pump(rate, **model):
    return equipment({"pump": {"failure_rate": "lam", "repair_rate": 0.02}}, {"lam": rate}, **model)


def likely(plant, measure, **options):
    return sojourn.solve(plant, measure, likely=0.9, **options).get(measure).likely


def ends(found):
    return np.array([found.lower, found.median, found.upper])


def quickly(plant, measure, options, time=STEADY):
    """As the window samples: to 3%."""
    model, query = plant.model(), Query(Measure(measure), time)
    evaluator = compile_model(plant, model, options)
    known = {query: estimate(evaluator, [query], (), options, Watch())[0]}
    found = Sampling(plant, model, evaluator, options, Effort(0.03, samples=64)).run(known, 0.9, (), Watch())
    return found.estimates[query].likely


@pytest.mark.parametrize(
    ("rate", "expected"),
    [(TRIANGLE, [0.0074441687, 0.013990111, 0.024390244]), (LOGNORMAL, [0.0033222591, 0.0099009901, 0.029126214])],
)
def test_one_uncertain_rate(rate, expected):
    found = likely(pump(rate), "unavailability")
    assert ends(found) == close(expected, 1e-3) and found.error < 0.01 * (found.upper - found.lower)


def test_the_errors_of_forty_rows_partly_cancel():
    assert ends(likely(sojourn.load(FORTY), "unavailability", samples=256)) == close(
        [0.040834272, 0.043526597, 0.04620762], 2e-3
    )


def product(count):
    """A tree whose top is the product of lognormals, and the distribution of that."""
    parameters = {f"p{i}": {"distribution": "lognormal", "median": 0.3, "error_factor": 1.1} for i in range(count)}
    made = tree(
        {"top": ("and", *(f"e{i}" for i in range(count)))},
        {f"e{i}": {"probability": f"p{i}"} for i in range(count)},
        parameters,
    )
    return made, stats.lognorm(np.log(1.1) / Z * count**0.5, scale=0.3**count)


def test_more_parameters_than_samples():
    made, expected = product(300)
    found = likely(made, "unavailability", samples=256)
    assert found.samples == 256 and "response" not in found.found_by
    assert np.log(ends(found)) == pytest.approx(np.log(expected.ppf(SHARES)), abs=0.35)  # 2.6 standard errors


def test_the_stated_error_covers_the_truth():
    """The larger of two rates has a kink that no response fits, and its distribution is the square of theirs."""
    plant = unit("max(a, b)", 1, {"a": {"points": [1, 2]}, "b": {"points": [1, 2]}})
    truth = 1 / (1 + np.sqrt(1 - SHARES))
    found = [quickly(plant, "mttf", Options(seed=seed)) for seed in range(20)]
    misses = np.array([np.abs(ends(each) - truth).max() / each.error for each in found])
    assert (misses < 1).sum() >= 18 and np.median(misses) > 0.1


def test_the_same_seed_gives_the_same_range_and_work_can_be_cancelled():
    plant = pump(TRIANGLE)
    assert likely(plant, "mttf", seed=1) == likely(plant, "mttf", seed=1) != likely(plant, "mttf", seed=2)

    def cancel(fraction):
        if fraction > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        likely(plant, "mttf", progress=cancel)


def test_exact_inputs_have_no_spread():
    found = likely(pump(2e-4), "mttf")
    assert ends(found) == close([5000] * 3) and found.error == 0


def test_a_tail_above_one_is_held_at_one_and_that_is_said():
    law = {"distribution": "lognormal", "median": 0.26, "error_factor": 3}  # 2.2% of it lies above 1
    made = tree({"top": ("or", "valve")}, {"valve": {"probability": "p"}}, {"p": law})
    result = sojourn.solve(made, "unavailability", likely=0.99, samples=1024)
    assert result.get("unavailability").likely.upper == close(1, 1e-5)
    (warning,) = result.warnings
    assert warning.code == "tail-held" and 'probability of "valve"' in warning and "In 2." in warning


def test_a_tail_that_only_the_solver_refuses_is_held_and_that_is_said():
    law = {"distribution": "normal", "mean": 0.1, "sd": 0.05}
    made = tree({"top": ("or", "valve")}, {"valve": {"probability": "p*t"}}, {"p": law})
    result = sojourn.solve(made, "unavailability", times=1, likely=0.5, samples=64)
    assert [warning.code for warning in result.warnings] == ["tail-refused"]
    found = result.get("unavailability").likely
    assert abs(found.median - 0.1) < found.error < 0.01


def test_a_simulation_s_noise_does_not_widen_the_range():
    """The parameter moves the result by less than a short run's noise."""
    plant = pump({"points": [1.9e-3, 2.1e-3]})
    rates = 1.9e-3 + 2e-4 * SHARES
    truth = rates / (rates + 0.02) * (1 - 1 / ((rates + 0.02) * 20_000))
    found = quickly(plant, "mean_unavailability", Options(method="simulation", events=300_000), 20_000)
    assert "simulation" in found.found_by and (np.abs(ends(found) - truth) < found.error).all()
    assert found.upper - found.lower == close(truth[2] - truth[0], 0.15)


def test_a_spread_that_is_all_noise_gives_no_range_rather_than_one_of_no_width(monkeypatch):
    cloud = SimulatedSolves.cloud

    def noisier(solves, column):
        own = cloud(solves, column)
        return dataclasses.replace(own, noise=np.full_like(own.noise, 1.05 * own.solved.std()))

    monkeypatch.setattr(SimulatedSolves, "cloud", noisier)
    plant = pump({"points": [1.9e-3, 2.1e-3]})
    assert quickly(plant, "mean_unavailability", Options(method="simulation", events=30_000), 20_000) is None


def test_targets_get_their_chances_and_verdicts():
    wanted = [Target("availability", 0.98), Target("mttf", 1000), Target("reliability", 0.95, "at least", 1000)]
    possible, certain, impossible = sojourn.solve(pump(TRIANGLE), "mttf", targets=wanted).targets
    assert possible.chance == pytest.approx(stats.triang(0.2, 1e-4, 5e-4).cdf(0.02 / 0.98 - 0.02), abs=1e-3)
    assert (possible.verdict, possible.in_one_year) == ("possible", None) and 0 < possible.error < 0.01
    assert (certain.verdict, certain.chance, certain.error) == ("certain", 1, 0)
    assert (impossible.verdict, impossible.chance, impossible.error) == ("impossible", 0, 0)
    assert target_sentence(possible, "hour") == (
        "Target: Availability in the long run at least 98%. The chance of meeting it is 82% ± 1. "
        "It is possible, but not certain: with every input at its worst it is missed."
    )


def test_a_tail_can_miss_a_target_that_is_certain_within_the_range():
    rate = 2e-4 * 3 ** (stats.norm.ppf(0.98) / Z)
    (found,) = sojourn.solve(pump(LOGNORMAL), "mttf", targets=[Target("mttf", 1 / rate)]).targets
    assert found.verdict == "certain" and found.chance == pytest.approx(0.98, abs=2e-3)


def test_the_luck_of_one_year_is_apart_from_the_chance_in_the_long_run():
    """Repairs take next to no time, so a year's failures are Poisson."""
    row = {"failure_rate": 2 / 8760, "repair": {"distribution": "fixed", "value": 0.01}}
    target = Target("failure_frequency", 3.5 / 8760, "at most")
    (found,) = sojourn.solve(equipment({"pump": row}), "availability", method="simulation", targets=[target]).targets
    assert (found.verdict, found.chance, found.years) == ("certain", 1, 10)
    assert found.in_one_year == pytest.approx(stats.poisson(2).cdf(3), abs=1.5 * found.in_one_year_error)
    assert "It is met. Luck is another matter" in target_sentence(found, "hour")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("availability at least 97%", Target("availability", 0.97)),
        ("MTTF>=2 yr", Target("mttf", 17520)),
        ("unavailability ≤ 87.6 h/yr", Target("unavailability", 0.01, "at most")),
        ("failure_frequency at most 8.76 per year", Target("failure_frequency", 1e-3, "at most")),
        ("reliability at 1 yr at least 0.9", Target("reliability", 0.9, "at least", 8760)),
        ("loss(pump at 2) < 1% at 100", Target("loss(pump at 2)", 0.01, "at most", 100)),
    ],
)
def test_a_target_is_typed_in_words(text, expected):
    assert read_target(text, "hour") == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("availability 97%", "is no target"),
        ("availability at least 97", "Type it as 97%"),
        ("mttf at least 2 /yr", "does not suit"),
        ("availability at least 0.9 ± 1%", "one number"),
        ("reliability at least 0.9", "needs a time"),
        ("loss(fan) at most 1%", "fan"),
    ],
)
def test_a_faulty_target_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        sojourn.solve(pump(TRIANGLE), targets=[read_target(text, "hour")])


def test_a_sampled_chance_is_never_called_certain():
    assert [chance_text(*each) for each in ((1, 0.047), (0.9999, 1e-5), (0, 0.006))] == [
        "over 95%",
        "over 99%",
        "under 1%",
    ]


def test_targets_follow_a_change_of_unit():
    plant = pump(
        TRIANGLE, view={"targets": [{"measure": "mttf", "value": 48}, {"measure": "failures", "value": 2, "time": 240}]}
    )
    assert in_unit(plant, "day").model().view.targets == (Target("mttf", 2), Target("failures", 2, time=10))


def test_a_saved_target_changes_no_method():
    repaired = tree({"top": ("and", "a", "b")}, {"a": (1e-3, 10), "b": (1e-3, 10)})
    model = repaired.model()
    aimed = replace(repaired, models=(replace(model, view=replace(model.view, targets=(Target("mttf", 1),))),))
    assert sojourn.solve(aimed) == sojourn.solve(repaired) and json.loads(dumps(aimed))["version"] == 2


def test_the_commands(tmp_path, capsys):
    given, saved = str(tmp_path / "given.json"), str(tmp_path / "saved.json")
    sojourn.save(pump(LOGNORMAL), given)
    assert main(["solve", given, "--measure", "mttf", "--likely", "0.9", "--format", "csv"]) == 0
    (row,) = csv.DictReader(io.StringIO(capsys.readouterr().out))
    assert [float(row[f"likely_{end}"]) for end in ("lower", "median", "upper")] == close([5000 / 3, 5000, 15000], 1e-3)
    assert main(["solve", given, "--measure", "mttf", "--target", "mttf > 5000", "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["targets"][0]["chance"] == pytest.approx(0.5, abs=1e-3)
    assert main(["targets", given, "--target", "mttf at least 15000 h", "--out", saved]) == 0
    assert main(["targets", saved]) == 0
    assert capsys.readouterr().out.count("The chance of meeting it is 5% ± 1") == 2
    changed = ["--set", "lam=median 8.76 /yr EF=2", "--measure", "mttf", "--likely", "0.9", "--format", "json"]
    assert main(["solve", given, *changed]) == 0
    assert json.loads(capsys.readouterr().out)["estimates"][0]["likely"]["upper"] == close(2000, 1e-3)
    assert main(["solve", given, "--set", "lamb=1e-3 EF 2"]) == 2 and "lam" in capsys.readouterr().err
    assert main(["solve", given, "--likely", "90"]) == 2 and "such as 0.9" in capsys.readouterr().err


@pytest.mark.parametrize("seed", range(4))
def test_without_tails_the_likely_range_lies_within_the_possible_one(seed):
    random = np.random.default_rng(seed)
    points = np.sort(10 ** random.uniform(-3, -1, (4, 3)), axis=1)
    parameters = {name: {"points": each.tolist()} for name, each in zip("abcd", points, strict=True)}
    rows = {
        "pumps": {"units": 2, "failure_rate": "a", "repair_rate": "b"},
        "fan": {"failure_rate": "c", "repair_rate": "d"},
    }
    plant = equipment(rows, parameters, crews=1)
    for each in sojourn.solve(plant, ["availability", "mttr"], alphas=0, likely=0.9, samples=64, seed=seed):
        assert each.cut(0).lower < each.likely.lower < each.likely.median < each.likely.upper < each.cut(0).upper
