import dataclasses
import math
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import mpmath as mp
import numpy as np
import pytest
from msgspec.structs import replace
from scipy.integrate import quad
from scipy.optimize import brentq

import sojourn
from sojourn import Case, Change, InputError, Limit, Vary
from sojourn.studies import execution
from tests.builders import case, close, equipment, project, timed, timer, tree, unit


def axis(name, low, high, count=21):
    return Vary((name,), low, high, count)


def test_butter_oil_ranks_the_separator_first_and_the_pasteuriser_last():
    found = sojourn.rank(case("butter-oil"), ranges=True)
    names = [row.parameter for row in found.influences]
    assert set(names[:2]) == {"lam_separator", "mu_separator"} and all("pasteuriser" in name for name in names[-3:])
    assert "separator" in max(found.influences, key=lambda row: row.narrowing).parameter


def test_tornado_and_narrowing_of_one_unit():
    found = sojourn.rank(
        unit(parameters={"lam": {"value": 0.1, "spread": 0.5}, "mu": {"value": 1, "spread": 0.2}}), ranges=True
    )
    row = next(row for row in found.influences if row.parameter == "lam")
    assert (row.at_low, row.at_high) == close((1 / 1.05, 1 / 1.15))
    assert row.narrowing == close((1.2 / 1.25 - 0.8 / 0.95) - (1.2 / 1.3 - 0.8 / 0.9))


def standby_with_gamma_repair(a, b, c):
    second = 1 - (1 + a * b / c) ** -c
    return (b - second / a) / (b + (1 - second) / a)


KINDS = {
    "states": (
        lambda values: project(
            {"x": "up", "y": "up", "z": "failed"}, [("x", "y", "a"), ("y", "z", "b*a"), ("z", "x", "c")], values
        ),
        lambda a, b, c: (1 / c) / (1 / a + 1 / (a * b) + 1 / c),
    ),
    "timers": (
        lambda values: project(
            {"0": "up", "1": "up", "2": "failed"},
            [("0", "1", "a"), ("1", "2", "a"), ("1", "0", timed()), ("2", "1", timed())],
            values,
            timers=[timer("gamma", shape="c", mean="b")],
        ),
        standby_with_gamma_repair,
    ),
    "equipment": (
        lambda values: equipment(
            {
                "p": {"units": 2, "failure_rate": "a", "repair_rate": "b"},
                "q": {"failure_rate": "a", "repair_rate": "c"},
            },
            values,
            stops_when_failed=False,
        ),
        lambda a, b, c: 1 - (1 - (a / (a + b)) ** 2) * c / (a + c),
    ),
    "tree": (
        lambda values: tree({"top": ("and", "p", "q")}, {"p": ("a", "b"), "q": ("a", "c")}, values),
        lambda a, b, c: a * a * b * c / (1 + a * a * b * c),
    ),
}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", KINDS)
def test_derivatives_agree_with_high_precision_differences(kind, seed):
    build, unavailability = KINDS[kind]
    values = dict(
        zip("abc", (10 ** np.random.default_rng(seed).uniform([-5, -1, -0.3], [0, 1, 0.7])).tolist(), strict=True)
    )
    values["c"] = values["c"] if seed else 1.0  # a shape of exactly 1 must not hide its own effect
    with mp.workdps(60):
        for row in sojourn.rank(build(values), "availability").influences:
            exact = {name: mp.mpf(value) for name, value in values.items()}
            slope = mp.diff(
                lambda x, row=row, exact=exact: -unavailability(**exact | {row.parameter: x}), exact[row.parameter]
            )
            assert row.derivative == pytest.approx(
                float(slope), rel=1e-6, abs=1e-10 * float(unavailability(**exact)) / row.value
            )


def test_a_parameter_at_its_limit_is_differentiated_from_one_side():
    plant = unit({"rate": 0.1, "probability": "p"}, 1, {"p": 1})
    assert sojourn.rank(plant, "mttf").influences[0].derivative == close(-10, rel=1e-7)


def test_published_sweeps_of_the_separator():
    single = sojourn.sweep(case("butter-oil"), [axis("lam_separator", 0.005, 0.015)], "availability")
    assert single.values[[0, -1], 0] == pytest.approx([0.9640235, 0.9418774], abs=4e-7)
    pair = sojourn.sweep(case("butter-oil"), [*single.vary, axis("mu_separator", 0.3, 0.5)], "availability")
    assert (pair.values.min(), pair.values.max()) == pytest.approx((0.9301253, 0.9660679), abs=4e-7)


def test_a_factor_moves_parameters_together_and_keeps_their_ranges():
    found = sojourn.sweep(unit(), [Vary(("lam", "mu"), 1, 4, 2, factor=True)], ["availability", "mttf"], alphas=[0])
    assert found.values.ravel() == close([0.5 / 0.51, 100, 0.5 / 0.51, 25])
    assert found.bounds[1, 1, 0] == close([25 / 1.2, 25 / 0.8])


def test_a_point_that_fails_does_not_sink_the_sweep():
    found = sojourn.sweep(unit(), [axis("mu", -1, 1, 3)], "availability")
    assert math.isnan(found.values[0, 0]) and found.values[1:, 0] == close([0, 1 / 1.01])
    assert "negative" in found.failures[0] and "1 of 3 points" in found.warnings[-1]


def test_a_count_can_be_swept_and_optimised():
    flows = [{"name": "sales", "amount": 100, "while": ["up"]}, {"name": "pumps", "amount": "-n"}]
    plant = equipment({"p": {"units": "n", "failure_rate": 1, "repair_rate": 3}}, {"n": 1}, cash_flows=flows)
    assert sojourn.sweep(plant, [axis("n", 1, 3, 3)], "unavailability").values[:, 0] == close([1 / 4, 1 / 16, 1 / 64])
    assert sojourn.optimise(plant, [axis("n", 1, 6)], "profit").values == {"n": 4}
    assert "whole number" in sojourn.rank(plant).influences[0].note


def test_a_difference_treats_shared_parameters_as_shared():
    found = sojourn.compare(unit(), [Case(), Case(changes=(Change("lam", "lam/1.1"),))], "mttf")
    assert found.estimates[1][0].cuts[0].lower < found.estimates[0][0].cuts[0].upper  # the two ranges overlap
    gain = found.differences[0][0]
    assert (gain.cuts[0].lower, gain.value, gain.cuts[0].upper) == close((10 / 1.2, 10, 10 / 0.8))


def test_the_two_repairers_break_even():
    cases = [Case("no inspection"), Case("inspection")]
    found = sojourn.break_even(case("two-repairmen"), cases, "profit", [axis("revenue_full", 1000, 20000)])
    (crossing,) = found.balances[0].crossings
    assert crossing.value == pytest.approx(5094.3067, abs=1e-4) and crossing.better_above == "inspection"
    none = sojourn.break_even(case("two-repairmen"), cases, "profit", [axis("revenue_full", 6000, 9000)]).balances[0]
    assert (none.crossings, none.always_better) == ((), "inspection")


def outputs(formula, parameters):
    models = [
        replace(project({"s": {"status": "up", "capacity": c}}, []).models[0], name=n)
        for n, c in (("a", 5), ("b", formula))
    ]
    return replace(unit(parameters=parameters), models=tuple(models))


def test_every_crossing_is_found_even_two_between_grid_points():
    found = sojourn.break_even(
        outputs("5 + (x - 0.503)*(x - 0.507)", {"x": 0}), [Case("a"), Case("b")], "output", [axis("x", 0, 1)]
    )
    assert [(c.value, c.better_above) for c in found.balances[0].crossings] == [
        (close(0.503), "a"),
        (close(0.507), "b"),
    ]


def test_fuzzy_inputs_give_the_range_in_which_the_answer_is_uncertain():
    plant = outputs("x*k + y", {"x": 1, "y": 0, "k": {"value": 1, "spread": 0.25}})
    found = sojourn.break_even(
        plant, [Case("a"), Case("b")], "output", [axis("x", 0, 10), axis("y", 0, 2, 2)], ranges=True
    )
    assert [each.crossings[0].value for each in found.balances] == close([5, 3])
    assert found.balances[0].uncertain == (close((4, 5 / 0.75), rel=1e-5),)


def test_the_best_overhaul_interval():
    found = sojourn.optimise(case("overhaul-age"), [axis("interval", 500, 8000)], "availability")
    assert found.values["interval"] == pytest.approx(2080.75, abs=0.01)
    assert found.value == pytest.approx(0.99134723, abs=1e-8)


def spending(lam):
    """The repair rate is bought: profit is 100 A - mu - (x - 3)²."""
    flows = [{"name": "sales", "amount": 100, "while": ["up"]}, {"name": "crew", "amount": "-mu - (x - 3)^2"}]
    return unit(parameters={"lam": lam, "mu": 1, "x": 0}, cash_flows=flows)


def test_optimum_with_a_limit_and_in_the_worst_case():
    vary = [axis("mu", 0.1, 50), axis("x", 0, 5)]
    assert sojourn.optimise(spending(1), vary, "profit").values == close({"mu": 9, "x": 3}, rel=1e-6)
    limited = sojourn.optimise(spending(1), vary, "profit", limit=Limit("availability", 0.95))
    assert limited.values == close({"mu": 19, "x": 3}, rel=1e-6) and limited.limited >= 0.95
    worst = sojourn.optimise(spending({"points": [0.5, 1, 4]}), vary, "profit", worst_case=True)
    assert (worst.values["mu"], worst.value) == close((16, 64), rel=1e-4)
    assert sojourn.optimise(spending(1), vary, "profit", limit=Limit("availability", 0.999)).values == {}


def expected_on(executor):
    found = sojourn.sweep(unit(), [axis("mu", 1, 2, 6)], "availability", alphas=[0], executor=executor)
    assert found.bounds[:, 0, 0, 0] == close([mu / (mu + 0.012) for mu in np.linspace(1, 2, 6)])


def test_a_study_runs_on_a_process_pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        expected_on(pool)


def test_a_slow_study_moves_to_a_pool_of_its_own_and_leaves_no_process(monkeypatch):
    monkeypatch.setattr(execution, "WORTH_A_POOL", 0.0)
    expected_on("auto")
    assert multiprocessing.active_children() == []


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        ([axis("lma", 0, 1)], 'mean "lam"'),
        ([axis("mu", 2, 1)], "low to high"),
        ([axis("mu", 1, 2)] * 2, "twice"),
        ([axis("mu", -2, -1)], "negative"),
    ],
)
def test_faulty_ranges_are_named(vary, cause):
    with pytest.raises(InputError, match=cause):
        sojourn.sweep(unit(), vary)


def test_a_saved_ranking_includes_plain_rates():
    plant = unit("lam", 0.5, {"lam": 0.01})
    found = {
        row.parameter: row.elasticity for row in sojourn.run_study(plant, sojourn.Study("s", "ranking")).influences
    }
    assert found == {"lam": close(-0.01 / 0.51, 1e-7), "rate_out_to_run": close(0.01 / 0.51, 1e-7)}


def age_replacement():
    """A failure costs 5 and a planned renewal at age T costs 1."""
    arrows = [("run", "run", timed(name, restart=True, groups=[name])) for name in ("life", "plan")]
    timers = [timer("weibull", "life", shape=2.5, scale=1000), timer("fixed", "plan", value="T")]
    costs = [{"name": "failures", "amount": -5, "each": "life"}, {"name": "renewals", "amount": -1, "each": "plan"}]
    return project({"run": "up"}, arrows, {"T": 500}, timers=timers, cash_flows=costs)


@pytest.mark.parametrize("high", [2000, 87_600, 1e7])
def test_an_optimum_far_down_a_range_from_zero_is_found(high):
    """At the best age, hazard × mean time run − chance of failing = planned cost / extra cost (Barlow and Proschan)."""

    def condition(age):
        run = quad(lambda t: math.exp(-((t / 1000) ** 2.5)), 0, age)[0]
        return 2.5e-3 * (age / 1000) ** 1.5 * run + math.expm1(-((age / 1000) ** 2.5)) - 1 / 4

    found = sojourn.optimise(age_replacement(), [Vary(("T",), 0, high)], "profit")
    assert found.values["T"] == close(brentq(condition, 100, 2000), rel=1e-4)


def test_two_crossings_far_down_a_range_from_zero_are_both_found():
    rate = "0.01*(1 + (x - 3)*(x - 20)/(100 + x^2))"
    plant = unit("lam", 0.5, {"lam": 0.01, "x": 1})
    cases = [Case(), Case(changes=(Change("lam", rate),))]
    (balance,) = sojourn.break_even(plant, cases, "availability", [Vary(("x",), 0, 1e6)]).balances
    assert [each.value for each in balance.crossings] == close([3, 20], rel=1e-7)


def best_output(formula, low, high):
    plant = project({"s": {"status": "up", "capacity": formula}}, [], {"x": 1})
    found = sojourn.optimise(plant, [axis("x", low, high)], "output")
    return dataclasses.replace(found, warnings=[each for each in found.warnings if each.code != "never-fails"])


@pytest.mark.parametrize(("first", "second", "best"), [(3, 2, 5), (2, 3, 40_000)])
def test_the_higher_of_two_peaks_far_apart_is_found(first, second, best):
    found = best_output(f"{first}*exp(-((x - 5)/2)^2) + {second}*exp(-((x - 40000)/3000)^2)", 0, 1e5)
    assert (found.values["x"], found.value) == close((best, 3), rel=1e-5) and not found.warnings


@pytest.mark.parametrize(
    ("formula", "code", "value"),
    [
        ("1/(1 + x)", "optimum-at-end", 1),
        ("x", "optimum-at-end", 1e4),
        ("2 - exp(-x)", "optimum-at-end", 2),  # which is level, to the last digit, from x = 40
        ("2 + 0*x", "flat", 2),
    ],
)
def test_an_optimum_at_an_end_or_on_the_level_is_named(formula, code, value):
    found = best_output(formula, 0, 1e4)
    assert found.value == close(value) and [warning.code for warning in found.warnings] == [code]


def test_an_optimum_has_its_curve_and_todays_value():
    found = best_output("x*exp(-x/70)", 2, 1e5)
    (curve,) = found.curves
    assert curve.values[curve.x < 1000] == close((curve.x * np.exp(-curve.x / 70))[curve.x < 1000])
    assert ((curve.x > 35) & (curve.x < 140)).sum() > 15
    assert (found.values["x"], *found.today, found.value_today) == close((70, 1, math.exp(-1 / 70)), rel=1e-5)


def test_an_endless_life_is_an_optimum_like_any_other():
    found = sojourn.optimise(unit(), [axis("lam", 0, 1)], "mttf")
    assert (found.values, found.value, found.warnings) == ({"lam": 0}, math.inf, ())
