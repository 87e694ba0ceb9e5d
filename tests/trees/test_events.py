"""Each kind of event and common cause, against closed forms, IEC 61508-6 and SCRAM."""

import math

import pytest
from scipy.integrate import quad

import sojourn
from sojourn import InputError
from sojourn.trees import has_cut_sets
from tests.builders import close, cut, tree, value
from tests.trees.building import alone, with_causes

SCRAM_DIGITS = 5e-6  # it prints six


def voted(needed, channels, rate, detected, interval, beta):
    names = [f"channel {n}" for n in range(channels)]
    event = {"failure_rate": rate, "test_interval": interval, "repair_time": 8, "detected": detected}
    project = tree({"top": (channels - needed + 1, *names)}, dict.fromkeys(names, event))
    return with_causes(project, {"members": names, "beta": beta, "beta_detected": beta / 2}) if beta else project


@pytest.mark.parametrize(
    ("group", "standard"),
    [
        ((1, 1, 5e-07, 0.9, 8760, 0), 0.000223),
        ((1, 2, 5e-07, 0.9, 8760, 0.02), 4.4894e-06),
        ((2, 3, 5e-07, 0.9, 8760, 0.02), 4.6203e-06),
        ((1, 2, 5e-06, 0.6, 8760, 0.02), 0.00027637),
        ((1, 2, 5e-06, 0, 8760, 0.02), 0.0010558),
        ((1, 1, 2.5e-05, 0.99, 87600, 0), 0.01115),
    ],
)
def test_voted_groups_lie_just_below_the_formulas_of_iec_61508(group, standard):
    assert 0.965 * standard < value(voted(*group), "unavailability") < 1.001 * standard


def test_a_repair_after_the_test_and_diagnostics_add_their_downtime():
    plain = 1 + math.expm1(-0.1) / 0.1
    assert value(alone(failure_rate=1e-3, test_interval=100, repair_time=0), "unavailability") == close(plain)
    assert value(alone(failure_rate=2e-3, test_interval=100, detected=0.5), "unavailability") == close(plain)
    found = alone(failure_rate=1e-3, test_interval=100, repair_time=5, detected=1)
    assert value(found, "unavailability") == close(0.005 / 1.005)
    assert value(found, "failure_frequency") == close(1e-3 / 1.005)


def test_the_long_run_is_the_average_over_a_late_cycle():
    project = alone(failure_rate=1e-3, test_interval=100, repair_time=300, test={"duration": 4, "finds": 0.7})
    early, late = (time * value(project, "mean_unavailability", time) for time in (20_000, 20_100))
    assert value(project, "unavailability") == close((late - early) / 100, 1e-8)


def test_what_a_proof_test_misses_waits_for_the_overhaul():
    def down(t):
        return -math.expm1(-9e-5 * (t % 100) - 1e-5 * t)

    event = {"failure_rate": 1e-4, "test_interval": 100, "test_coverage": 0.9}
    mean = quad(down, 0, 500, points=[100, 200, 300, 400])[0] / 500
    assert value(alone(**event, overhaul_interval=500), "unavailability") == close(mean)
    assert value(alone(**event), "unavailability", 730) == close(down(730))
    assert "never-repaired" in [warning.code for warning in sojourn.solve(alone(**event)).warnings]


@pytest.mark.parametrize(
    ("is_available", "time", "scram"),
    [
        (None, 130, 0.079669),
        (None, 8760, 0.220252),
        (True, 100, 0.0951626),
        (True, 103, 0.132777),
        (True, 400, 0.297303),
        (True, 8760, 0.277877),
        (False, 405, 0.999966),
        (False, 1234, 0.260012),
    ],
)
def test_the_longer_periodic_tests_agree_with_scram(is_available, time, scram):
    test = {
        "duration": 10,
        "is_available": is_available,
        "failure_rate": 4e-3,
        "breaks": 0.03,
        "finds": 0.8,
        "bad_restart": 0.05,
    }
    project = alone(
        failure_rate=1e-3,
        repair_time=50,
        test_interval=300,
        first_test=100,
        test=None if is_available is None else test,
    )
    assert value(project, "unavailability", time) == close(scram, SCRAM_DIGITS)


@pytest.mark.parametrize(
    ("scheme", "factors", "scram"),
    [
        ("MGL", {2: 0.2, 3: 0.3}, 0.0143209),
        ("MGL", {2: 0.2, 3: 0.3, 4: 0.5}, 0.0133332),
        ("alpha", {1: 0.7, 2: 0.2, 3: 0.06, 4: 0.04}, 0.0340093),
        ("phi", {1: 0.7, 2: 0.2, 3: 0.1}, 0.0600501),
    ],
)
def test_the_schemes_agree_with_scram(scheme, factors, scram):
    project = tree({"top": (3, *"abcd")}, {name: {"probability": 0.1} for name in "abcd"})
    project = with_causes(project, {"members": "abcd", "scheme": scheme, "factors": factors})
    assert value(project, "unavailability") == close(scram, SCRAM_DIGITS)


def test_a_common_cause_shares_out_the_rate_or_the_probability():
    def either(own, common):
        return common + (1 - common) * own**2

    pair = tree({"top": ("and", "a", "b")}, {name: {"failure_rate": 1e-3} for name in "ab"})
    by_rate, by_chance = (
        with_causes(pair, {"members": "ab", "beta": 0.1, "shares_out": s}) for s in ("rate", "probability")
    )
    assert value(by_rate, "unavailability", 1000) == close(either(-math.expm1(-0.9), -math.expm1(-0.1)))
    assert value(by_chance, "unavailability", 1000) == close(either(-0.9 * math.expm1(-1), -0.1 * math.expm1(-1)))
    assert [each.events for each in sojourn.cut_sets(by_rate, time=10).listed] == [("cause 0",), ("a", "b")]


def test_unlike_members_share_the_geometric_mean_and_say_so():
    pair = tree({"top": ("and", "a", "b")}, {"a": {"failure_rate": 1e-3}, "b": {"failure_rate": 4e-3}})
    found = sojourn.solve(with_causes(pair, {"members": "ab", "beta": 0.5}), "availability", times=100)
    assert found.get("availability").value == close(math.exp(-0.1) * (1 - math.expm1(-0.05) * math.expm1(-0.2)))
    assert [warning.code for warning in found.warnings] == ["unlike-members"]


def test_a_rough_beta_has_a_range():
    pair = tree({"top": ("and", "a", "b")}, {n: {"probability": 0.01} for n in "ab"}, {"beta": {"points": [0.02, 0.1]}})
    found = cut(with_causes(pair, {"members": "ab", "beta": "beta"}), "unavailability")
    assert [found.lower, found.upper] == close([b / 100 + (1 - b / 100) * (0.01 - b / 100) ** 2 for b in (0.02, 0.1)])


@pytest.mark.parametrize(("shape", "start"), [(0.5, 0), (2.5, 40), (60, 40)])
def test_a_weibull_life(shape, start):
    project = alone(life={"distribution": "weibull", "shape": shape, "scale": 1000}, life_starts=start)
    for time in (41, 1030):
        failed = -math.expm1(-(((time - start) / 1000) ** shape))
        assert value(project, "unavailability", time) == close(failed)
    assert value(project, "failures", 1030) == close(failed)
    assert value(project, "mttf") == close(start + 1000 * math.gamma(1 + 1 / shape))


@pytest.mark.parametrize(
    "life",
    [
        {"distribution": "gamma", "shape": 3, "mean": 50},
        {"distribution": "lognormal", "mean": 50, "sd": 90},
        {"distribution": "uniform", "low": 20, "high": 80},
        {"distribution": "fixed", "value": 50},
        {"distribution": "exponential", "rate": 0.02},
    ],
)
def test_the_mttf_of_any_life_is_its_mean(life):
    assert value(alone(life=life), "mttf") == close(50)


def test_a_probability_that_is_a_formula_in_time():
    project = alone({"lam": {"value": 1e-3, "spread": 0.5}}, probability="0.5*(1 - exp(-lam*t))")
    assert value(project, "mean_unavailability", 1000) == close(0.5 * math.exp(-1))
    assert cut(project, "unavailability", 1000).upper == close(-0.5 * math.expm1(-1.5))
    with pytest.raises(InputError, match="no long run"):
        value(project, "unavailability")
    with pytest.raises(InputError, match=r'Event "a": Its probability is above 1 .* at t = 30'):
        value(alone(probability="t/10"), "unavailability", 30)


def test_a_not_on_a_house_event_disables_nothing():
    gates = {"top": ("or", "g1", "g2"), "g1": ("and", "a", "m"), "g2": ("and", "b", "n"), "n": ("not", "m")}
    project = tree(gates, {"a": (1e-3, 10), "b": (1e-4, 10), "m": {"house": False}})
    assert value(project, "failure_frequency", method="exact") == close(1e-4 / 1.001)
    assert value(project, "failure_rate", method="lambda-tau") == close(1e-4)
    assert [each.events for each in sojourn.cut_sets(project).listed] == [("b",)]
    assert has_cut_sets(project) and not has_cut_sets(tree({"top": ("not", "a")}, {"a": (1, 1)}))


@pytest.mark.parametrize(
    ("event", "cause"),
    [
        ({"failure_rate": 1, "repair_time": 0}, "repair time is zero"),
        ({"failure_rate": 1, "detected": 0.5}, "detected share without a test interval"),
        ({"failure_rate": 1, "life": {"distribution": "fixed", "value": 1}}, "cannot have life with a failure rate"),
        ({"life": {"distribution": "weibull", "scale": 1}}, "needs its shape"),
        ({"failure_rate": 1, "test_interval": 5, "test": {"duration": 6}}, "lasts longer than its test interval"),
    ],
)
def test_a_faulty_event_is_named(event, cause):
    with pytest.raises(InputError, match=f'Event "a": .*{cause}'):
        sojourn.solve(alone(**event))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"members": ["a", "bb"], "beta": 0.1}, 'member "bb" is no event. Did you mean "b"'),
        ({"members": "aa", "beta": 0.1}, "already in"),
        ({"members": "a", "beta": 0.1}, "at least two members"),
        ({"members": "ac", "beta": 0.1}, "of one kind"),
        ({"members": "ab"}, "no β yet"),
        ({"members": "ab", "beta": 2}, "above 1"),
        ({"members": "ab", "scheme": "MGL", "factors": {3: 0.1}}, "each level from 2 up"),
        ({"members": "ab", "scheme": "phi", "factors": {1: 0.5, 2: 0.1}}, "add up to 1"),
    ],
)
def test_a_faulty_common_cause_is_named(fields, cause):
    project = tree({"top": ("and", *"abc")}, {"a": (1, 1), "b": (1, 1), "c": {"probability": 0.1}})
    with pytest.raises(InputError, match=f'Common cause "cause 0": .*{cause}'):
        sojourn.solve(with_causes(project, fields))
