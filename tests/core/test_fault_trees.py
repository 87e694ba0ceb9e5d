"""Fault trees against truth tables, closed forms and the equivalent Markov chain."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

import sojourn
from sojourn import InputError
from sojourn.solvers.fault_tree import building
from tests.builders import case, close, cut, independent_units, random_trees, tree, value


def occurs(model, present):
    known = {event.name: event.name in present if event.house is None else event.house for event in model.events}
    for gate in model.below_top()[0]:
        count, size = sum(known[name] for name in gate.inputs), len(gate.inputs)
        known[gate.name] = {"or": count > 0, "and": count == size, "not": count == 0, "xor": count % 2 == 1}.get(
            gate.type, count >= gate.votes
        )
    return known[model.top]


def truth_table(model):
    events = [event for event in model.below_top()[1] if event.house is None]
    subsets = (
        frozenset(c) for n in range(len(events) + 1) for c in itertools.combinations([e.name for e in events], n)
    )
    down = {e.name: e.failure_rate * e.repair_time / (1 + e.failure_rate * e.repair_time) for e in events}
    return events, down, [subset for subset in subsets if occurs(model, subset)]


def chance(failing, down):
    return math.fsum(math.prod(q if name in subset else 1 - q for name, q in down.items()) for subset in failing)


@settings(max_examples=250)
@given(random_trees(negation=True))
def test_probability_and_importance_match_the_truth_table(plant):
    _, down, failing = truth_table(plant.models[0])
    top = chance(failing, down)
    assert value(plant, "unavailability", method="exact") == close(top)
    for row in sojourn.importance(plant) if top else ():
        certain, impossible = (chance(failing, down | {row.event: q}) for q in (1.0, 0.0))
        assert row.birnbaum == pytest.approx(certain - impossible, rel=1e-9, abs=1e-14)
        assert row.achievement_worth == close(certain / top)
        assert row.reduction_worth == (close(top / impossible) if impossible else math.inf)


@settings(max_examples=250)
@given(random_trees(negation=False), st.integers(1, 4))
def test_cut_sets_lambda_tau_and_frequency_match_the_truth_table(plant, order):
    events, down, failing = truth_table(plant.models[0])
    minimal = [subset for subset in failing if not any(other < subset for other in failing)]
    weight = {subset: math.prod(down[name] for name in subset) for subset in minimal}
    found = sojourn.cut_sets(plant, count=1000)
    assert found.total == len(minimal) and {frozenset(each.events) for each in found.listed} == set(minimal)
    short = sorted((weight[subset] for subset in minimal if len(subset) <= order), reverse=True)[:3]
    limited = sojourn.cut_sets(plant, count=3, order=order)
    assert [each.probability for each in limited.listed] == close(short)
    if not minimal or frozenset() in minimal:
        return
    assert limited.share_left_out == pytest.approx(1 - sum(short) / sum(weight.values()), abs=1e-12)
    for row in sojourn.importance(plant):
        assert row.fussell_vesely == close(
            sum(w for subset, w in weight.items() if row.event in subset) / sum(weight.values())
        )

    lam, tau = ({e.name: getattr(e, field) for e in events} for field in ("failure_rate", "repair_time"))
    rates = [math.prod(lam[i] for i in c) * sum(math.prod(tau[i] for i in c if i != j) for j in c) for c in minimal]
    times = [1 / sum(1 / tau[i] for i in c) for c in minimal]
    assert value(plant, "failure_rate") == close(sum(rates))
    assert value(plant, "mttr") == close(np.dot(rates, times) / sum(rates))
    repairs = sum(
        chance([subset], down) / tau[name] for subset in failing for name in subset if subset - {name} not in failing
    )
    assert value(plant, "failure_frequency", method="exact") == close(repairs)


def test_exact_results_over_time_equal_the_markov_chain():
    plant = tree({"top": ("and", "a", "b")}, {"a": (0.02, 5), "b": (1e-7, 0.01)})
    names, times = (
        ["unavailability", "mean_unavailability", "mean_availability", "failure_frequency", "failures"],
        [0, 0.003, 7, 900],
    )
    chain = sojourn.solve(independent_units([0.02, 1e-7], [0.2, 100]), names, times=times)
    assert [e.value for e in sojourn.solve(plant, names, times=times, method="exact")] == close(
        [e.value for e in chain]
    )


def test_lambda_tau_of_one_event_is_the_repairable_unit():
    names = [
        "unavailability",
        "mean_unavailability",
        "availability",
        "failure_frequency",
        "failures",
        "reliability",
        "mtbf",
    ]
    ours, chain = (
        sojourn.solve(p, names, times=[0, 1e-4, 3, 900])
        for p in (tree({"top": ("or", "a")}, {"a": (0.02, 5)}), independent_units([0.02], [0.2]))
    )
    assert [each.value for each in ours] == close([each.value for each in chain])


def proof_tested(first, second):
    return tree(
        {"top": ("and", "a", "b")},
        {"a": {"failure_rate": 1e-4, "test_interval": first}, "b": {"failure_rate": 3e-4, "test_interval": second}},
    )


def test_pfd_average_follows_every_proof_test():
    def both(t):
        return math.expm1(-1e-4 * (t % 400)) * math.expm1(-3e-4 * (t % 600))

    plant, tests = proof_tested(400, 600), [400, 600, 800]
    assert value(plant, "unavailability", 700) == close(both(700))
    assert value(plant, "unavailability", 400) == close(both(400 - 1e-9))
    assert value(plant, "mean_unavailability", 1000) == close(quad(both, 0, 1000, points=tests)[0] / 1000)
    assert value(plant, "unavailability") == close(quad(both, 0, 1200, points=tests)[0] / 1200)
    apart = [1 + math.expm1(-x) / x for x in (0.04, 3e-4 * 100 * math.pi)]
    assert value(proof_tested(400, 100 * math.pi), "unavailability") == close(math.prod(apart))


def test_without_repairs_reliability_and_mttf_are_exact():
    plant = tree({"top": (2, "a", "b", "c")}, {name: {"failure_rate": 1e-3} for name in "abc"})
    assert value(plant, "reliability", 500) == close(3 * math.exp(-1) - 2 * math.exp(-1.5))
    assert value(plant, "mttf") == close(5 / 6e-3)


def test_a_tiny_complement_keeps_its_digits():
    plant = tree({"top": ("or", *"abcd")}, {name: {"failure_rate": 1} for name in "abcd"})
    assert value(plant, "availability", 20) == close(math.exp(-80))


def test_exact_bounds_with_negation():
    plant = tree(
        {"top": ("and", "a", "no b"), "no b": ("not", "b")},
        {name: {"probability": "p"} for name in "ab"},
        {"p": {"points": [0.1, 0.8]}},
    )
    found = cut(plant, "unavailability")
    assert (found.lower, found.upper) == close((0.09, 0.25))


def test_interval_bounds_with_repeated_events_hold_the_tight_ones():
    wide, true = (cut(case("shared-events"), "mttr", bounds=bounds) for bounds in ("interval", "tight"))
    assert wide.lower < true.lower < true.upper < wide.upper
    assert cut(case("shared-events"), "mttr", alpha=0.999999, bounds="interval").lower == close(8.20912124583, rel=1e-5)


def test_a_gap_of_over_one_percent_draws_a_warning():
    assert "differs from the exact result by" in sojourn.solve(case("shared-events")).warnings[0]
    assert sojourn.solve(case("water-circulation")).warnings == ()


def test_a_very_deep_tree_solves():
    gates = {"top" if i == 0 else f"g{i}": ("or", f"e{i}", f"g{i + 1}" if i < 2999 else "e0") for i in range(3000)}
    plant = tree(gates, {f"e{i}": {"probability": 1e-4} for i in range(3000)})
    assert value(plant, "unavailability") == close(1 - (1 - 1e-4) ** 3000)
    assert sojourn.cut_sets(plant).total == 3000


def test_a_tree_past_the_memory_limit_is_refused(monkeypatch):
    monkeypatch.setattr(building, "MAX_NODES", 3000)
    random = np.random.default_rng(0)
    gates = {f"g{i}": ("and", *(f"e{j}" for j in random.choice(60, 3, replace=False))) for i in range(150)}
    with pytest.raises(sojourn.AccuracyError, match="limit of 3,000 nodes"):
        value(
            tree({"top": ("or", *gates), **gates}, {f"e{j}": {"probability": 0.1} for j in range(60)}), "unavailability"
        )


@pytest.mark.parametrize(
    ("gates", "events", "options", "cause"),
    [
        ({"top": ("or", "g"), "g": ("and", "h", "a"), "h": ("or", "g")}, {}, {}, 'cycle: "g" → "h" → "g"'),
        ({"top": ("or", "aa")}, {}, {}, 'Gate "top": Its input "aa" is no gate or event. Did you mean "a"'),
        ({"top": ("or", "a", "g"), "g": ("and",)}, {}, {}, 'Gate "g": It is empty'),
        ({"top": (3, "a", "b")}, {"b": (1, 1)}, {}, "k of 3 is above its 2 inputs"),
        (
            {"top": ("or", "a")},
            {"a": {"failure_rate": 1, "probability": 0.1}},
            {},
            'Event "a": It cannot have probability',
        ),
        ({"top": ("or", "a")}, {"a": {"probability": 1.5}}, {}, "probability is above 1"),
        ({"top": ("not", "a")}, {}, {"method": "lambda-tau"}, "not or xor"),
        ({"top": ("not", "a")}, {}, {"measures": "failure_frequency"}, "a repair can cause"),
        ({"top": ("or", "a")}, {}, {"method": "exact", "measures": "failure_rate"}, "is a lambda-tau figure"),
        ({"top": ("or", "a")}, {}, {"measures": "profit"}, "profit belongs to .*, not to fault trees"),
        ({"top": ("or", "a")}, {}, {"bounds": "endpoints"}, "state models only"),
    ],
)
def test_faults_and_refusals_are_named(gates, events, options, cause):
    with pytest.raises(InputError, match=cause):
        sojourn.solve(tree(gates, {"a": (1e-3, 5)} | events), **options)
