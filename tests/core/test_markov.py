"""The Markov solvers against closed forms and 120-digit arithmetic."""

import math

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

import sojourn
from sojourn.solvers.markov import transient
from sojourn.solvers.markov.elimination import eliminate_sparse
from sojourn.solvers.markov.gauss_seidel import gauss_seidel
from sojourn.solvers.markov.uniformisation import by_uniformisation
from sojourn.watch import Watch
from tests.builders import close, independent_units, project, unit, value


@st.composite
def chains(draw):
    """Any shape, reducible too, with rates twelve orders apart."""
    size = draw(st.integers(2, 6))
    statuses = draw(st.lists(st.sampled_from(["up", "reduced", "down", "failed"]), min_size=size, max_size=size))
    state = st.integers(0, size - 1)
    rate = st.floats(-10, 2).map(lambda power: 10.0**power)
    arrows = draw(st.lists(st.tuples(state, state, rate), min_size=size, max_size=3 * size))
    return statuses, arrows, draw(st.sampled_from([{0: 1.0}, {0: 0.25, 1: 0.75}]))


def build(statuses, arrows, initial):
    arrows = [(str(a), str(b), rate) for a, b, rate in arrows]
    return project({str(i): s for i, s in enumerate(statuses)}, arrows, initial={str(i): p for i, p in initial.items()})


def exact(statuses, arrows, initial, absorbing=()):
    size = len(statuses)
    generator = mp.zeros(size)
    for a, b, rate in arrows:
        if a != b and statuses[a] not in absorbing:
            generator[a, b] += rate
            generator[a, a] -= rate
    return generator, mp.matrix([[initial.get(i, 0) for i in range(size)]])


def weights(statuses, *wanted):
    return mp.matrix([int(status in wanted) for status in statuses])


def failing(statuses, arrows):
    flows = mp.zeros(len(statuses), 1)
    for a, b, rate in arrows:
        flows[a] += rate * (statuses[a] != "failed" and statuses[b] == "failed")
    return flows


def agrees(estimate, expected):
    expected = 0.0 if abs(expected) < 1e-95 else float(expected)
    assert estimate.value == pytest.approx(expected, rel=1e-9, abs=1e-95)
    assert abs(estimate.value - expected) <= estimate.error + 1e-95, "the stated error must hold"


@given(chains(), st.sampled_from([0.0, 1e-3, 1.0, 700.0, 1e7]))
def test_transient_measures_match_high_precision(chain, time):
    statuses, arrows, _ = chain
    size = len(statuses)
    names = ["availability", "unavailability", "failure_frequency", "failures", "mean_availability", "reliability"]
    result = sojourn.solve(build(*chain), names, times=time)
    with mp.workdps(120):
        generator, start = exact(*chain)
        block = mp.zeros(2 * size)
        block[:size, :size], block[:size, size:] = generator, mp.eye(size)
        whole = mp.expm(block * time)
        now, integral = start * whole[:size, :size], start * whole[:size, size:]
        up = weights(statuses, "up", "reduced")
        agrees(result.get("availability"), (now * up)[0])
        agrees(result.get("unavailability"), (now * weights(statuses, "down", "failed"))[0])
        agrees(result.get("failure_frequency"), (now * failing(statuses, arrows))[0])
        agrees(result.get("failures"), (integral * failing(statuses, arrows))[0])
        agrees(result.get("mean_availability"), (integral * up)[0] / time if time else (start * up)[0])
        survivors = start * mp.expm(exact(*chain, absorbing=["failed"])[0] * time)
        agrees(result.get("reliability"), (survivors * weights(statuses, "up", "reduced", "down"))[0])


@given(chains())
def test_long_run_matches_the_limit_of_the_resolvent(chain):
    statuses, arrows, _ = chain
    result = sojourn.solve(build(*chain), ["availability", "unavailability", "failure_frequency", "mttf"])
    with mp.workdps(500):
        tiny = mp.mpf(10) ** -200
        generator, start = exact(*chain)
        steady = start * tiny * (tiny * mp.eye(len(statuses)) - generator) ** -1
        agrees(result.get("availability"), (steady * weights(statuses, "up", "reduced"))[0])
        agrees(result.get("unavailability"), (steady * weights(statuses, "down", "failed"))[0])
        agrees(result.get("failure_frequency"), (steady * failing(statuses, arrows))[0])
        stays = start * (tiny * mp.eye(len(statuses)) - exact(*chain, absorbing=["failed"])[0]) ** -1
        life = (stays * weights(statuses, "up", "reduced", "down"))[0]
    assert result.get("mttf").value == (math.inf if life > 1e100 else close(float(life)))


@given(chains(), st.sampled_from([1e-3, 3.0, 200.0]))
def test_sparse_uniformisation_matches_high_precision(chain, time):
    with mp.workdps(150):
        generator, start = exact(*chain)
        expected = [float(p) for p in start * mp.expm(generator * time)]
    rates = np.array(generator.tolist(), dtype=float)
    np.fill_diagonal(rates, 0)
    seen = []
    initial = np.array(start.tolist()[0], dtype=float)
    by_uniformisation(csr_array(rates), initial, np.array([time]), False, lambda _, p, __: seen.append(p), 1e6, Watch())
    assert seen[0][0] == pytest.approx(expected, rel=1e-9, abs=1e-120)


def test_a_grid_of_times_equals_the_closed_form():
    times = [*np.linspace(0, 30, 101), 0.7, 1e4]
    for each in sojourn.solve(unit(), "unavailability", times=times):
        assert each.value == close(0.01 / 0.51 * -math.expm1(-0.51 * each.time))


@pytest.mark.parametrize("count", [9, 11])
def test_large_chains_keep_the_digits_of_tiny_probabilities(count):
    failures, repairs = [1e-4 * (1 + i) for i in range(count)], [0.1 * (1 + i % 3) for i in range(count)]
    for each in sojourn.solve(
        independent_units(failures, repairs), "unavailability", times=["steady", 0.01, 0.5, 7, 24, 1e6]
    ):
        time = math.inf if each.time == "steady" else each.time
        down = [f / (f + r) * -math.expm1(-(f + r) * time) for f, r in zip(failures, repairs, strict=True)]
        assert each.value == close(math.prod(down))


def birth_death(size, up, down):
    states = {str(i): "failed" if i == size - 1 else "up" for i in range(size)}
    pairs = [(str(i), str(i + 1)) for i in range(size - 1)]
    return project(states, [(a, b, up) for a, b in pairs] + [(b, a, down) for a, b in pairs])


def test_a_long_chain_has_its_closed_form_mttf_and_steady_state():
    size, ratio = 3000, 1 / 1.05
    plant = birth_death(size, 1.0, 1.05)
    assert value(plant, "unavailability") == close(ratio ** (size - 1) * (1 - ratio) / (1 - ratio**size))
    assert value(plant, "mttf") == close(sum((1.05 ** (k + 1) - 1) / 0.05 for k in range(size - 1)))


def test_probabilities_that_span_more_than_the_floats_do_not_overflow():
    assert value(birth_death(200, 1e3, 1.0), "availability") == close(1e-3)


def test_a_settled_chain_jumps_ahead_to_a_far_time(monkeypatch):
    monkeypatch.setattr(transient, "DENSE_LIMIT", 0)
    lam, mu, time = 1e-3, 10.0, 4e5
    plant = project({"2": "up", "1": "up", "0": "failed"}, [("2", "1", 2 * lam), ("1", "2", mu), ("1", "0", lam)])
    result = sojourn.solve(plant, ["reliability", "unavailability", "mean_availability"], times=time)
    with mp.workdps(60):
        total, product = 3 * mp.mpf(lam) + mu, 2 * mp.mpf(lam) ** 2
        slow, fast = ((total + sign * mp.sqrt(total**2 - 4 * product)) / 2 for sign in (-1, 1))
        alive = (fast * mp.exp(-slow * time) - slow * mp.exp(-fast * time)) / (fast - slow)
        mean = (fast / slow * -mp.expm1(-slow * time) - slow / fast) / (fast - slow) / time
        for name, expected in (("reliability", alive), ("unavailability", 1 - alive), ("mean_availability", mean)):
            assert result.get(name).method == "sparse uniformisation"
            agrees(result.get(name), expected)


def test_a_time_out_of_reach_is_refused(monkeypatch):
    monkeypatch.setattr(transient, "DENSE_LIMIT", 0)
    monkeypatch.setattr(transient, "MAX_PRODUCTS", 2000)
    with pytest.raises(sojourn.AccuracyError, match="too far"):
        value(independent_units([1e-7, 10.0], [1e-6, 10.0]), "availability", 1e6)


def test_sweeps_do_not_mistake_nearly_separate_parts_for_convergence():
    rates = np.zeros((6, 6))
    rates[:3, :3] = rates[3:, 3:] = 1 - np.eye(3)
    rates[2, 3], rates[3, 2] = 1e-15, 3e-15
    assert gauss_seidel(csr_array(rates), 300, Watch()) is None
    assert eliminate_sparse(csr_array(rates), Watch()) == close([1 / 4] * 3 + [1 / 12] * 3)


def test_sweeps_solve_a_queue_that_is_deeper_than_their_layers_in_any_order_of_states():
    size, ratio = 80, 0.2
    rates = ratio * np.eye(size, k=1) + np.eye(size, k=-1)
    expected = ratio ** np.arange(size) * (1 - ratio) / (1 - ratio**size)
    for order in (np.arange(size), np.random.default_rng(0).permutation(size)):
        assert gauss_seidel(csr_array(rates[np.ix_(order, order)]), 1000, Watch()) == close(expected[order], rel=1e-11)


def test_the_rest_of_the_initial_probability_is_failed_from_the_start():
    result = sojourn.solve(unit(initial={"run": 0.9}), ["unavailability", "P(failed)", "mttf"])
    assert result.get("unavailability").value == result.get("P(failed)").value == close(0.1 + 0.9 / 51)
    assert result.get("mttf").value == close(90)
    assert "never starts" in result.warnings[0]


def test_initial_probabilities_that_round_leave_no_rest():
    states = {"a": "up", "b": "up", "c": "up", "d": "failed"}
    plant = project(states, [("a", "d", 1e-30), ("d", "a", 1)], initial={"a": 0.7, "b": 0.2, "c": 0.1})
    assert value(plant, "unavailability") == close(0.7e-30)


def test_groups_capacities_branches_and_loops():
    states = {"a": {"status": "up", "capacity": 80, "groups": ["hot"]}, "b": {"status": "reduced", "groups": ["hot"]}}
    arrows = [
        ("a", "b", {"rate": 4, "probability": 0.25, "groups": ["visit"]}),
        ("a", "a", {"rate": 2, "groups": ["visit"]}),
        ("b", "a", 1),
        ("b", "a", 2),
    ]
    plant = project(states, arrows)
    assert value(plant, "P(hot)") == close(1)
    assert value(plant, "P(reduced)") == close(1 / 4)
    assert value(plant, "F(visit)") == close(3 / 4 * 3)
    assert value(plant, "output") == close(60 + 1 / 4)


def test_down_lowers_availability_but_not_reliability():
    plant = project({"on": "up", "off": "down"}, [("on", "off", 1), ("off", "on", 3)])
    assert value(plant, "availability") == close(0.75)
    assert value(plant, "reliability", 50) == close(1)
    assert value(plant, "mttf") == value(plant, "mtbf") == math.inf
    with pytest.raises(sojourn.InputError, match="mttr does not exist"):
        value(plant, "mttr")
    assert "mttr" not in [each.measure for each in sojourn.solve(plant)]
