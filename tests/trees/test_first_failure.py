"""Reliability and MTTF of repaired trees, against the full chain and closed forms."""

import itertools
import math

import mpmath
import numpy as np
import pytest
from scipy.linalg import expm

import sojourn
from sojourn.solvers.fault_tree.first_failure import solver
from tests.builders import close, cut, tree, value
from tests.trees.building import with_causes

FLAPPING = ({"top": ("and", "ups", "dip")}, {"ups": (1e-5, 168), "dip": (0.01, 0.05)})
RULES = {
    "or": any,
    "and": all,
    "not": lambda inputs: not inputs[0],
    "xor": lambda inputs: sum(inputs) % 2 == 1,
    "nand": lambda inputs: not all(inputs),
    "nor": lambda inputs: not any(inputs),
    "imply": lambda inputs: inputs[1] or not inputs[0],
    "iff": lambda inputs: inputs[0] == inputs[1],
}


class RandomTree:
    """Any gates over five events, three of them with a common cause, and the chain of all its states."""

    def __init__(self, seed, kinds):
        random = np.random.default_rng(seed)
        events = {name: (random.uniform(0.02, 0.3), random.uniform(0.5, 3)) for name in "ade"}
        events |= {"b": events["a"], "c": events["a"]}
        self.gates, self.switch, names = {}, bool(random.integers(2)), [*events, "switch"]
        for name in ("g1", "g2", "g3", "g4"):
            kind = str(random.choice(kinds))
            count = {"not": 1, "imply": 2, "iff": 2, "atleast": 3}.get(kind, random.integers(2, 4))
            self.gates[name] = (2 if kind == "atleast" else kind, *random.choice(names, count, replace=False).tolist())
            names.append(name)
        self.gates["top"] = (str(random.choice(["or", "and"])), "g3", "g4")
        x, y = random.uniform(0.1, 0.4, 2).tolist()
        cause, (one, two, three) = [
            ({"beta": x}, (1 - x, 0, x)),
            ({"scheme": "MGL", "factors": {2: x, 3: y}}, (1 - x, x * (1 - y) / 2, x * y)),
            ({"scheme": "alpha", "factors": {1: 1 - x, 2: x}}, ((1 - x) / (1 + x), x / (1 + x), 0)),
            ({"scheme": "phi", "factors": {1: 1 - x - y, 2: x, 3: y}}, (1 - x - y, x, y)),
        ][seed % 4]
        self.project = with_causes(
            tree(self.gates, events | {"switch": {"house": self.switch}}), cause | {"members": "abc"}
        )
        shares = dict.fromkeys("abc", one) | dict.fromkeys(["ab", "ac", "bc"], two) | {"abc": three, "d": 1, "e": 1}
        units = {
            struck: (share * events[struck[0]][0], 1 / events[struck[0]][1])
            for struck, share in shares.items()
            if share
        }
        states = list(itertools.product([False, True], repeat=len(units)))
        self.failed = np.array([self._occurs("".join(itertools.compress(units, state))) for state in states])
        self.generator, self.steady = np.zeros((1, 1)), np.ones(1)
        for lam, mu in units.values():
            self.generator = np.kron(self.generator, np.eye(2)) + np.kron(
                np.eye(len(self.steady)), [[-lam, lam], [mu, -mu]]
            )
            self.steady = np.kron(self.steady, np.array([mu, lam]) / (lam + mu))

    def _occurs(self, struck):
        known = {name: name in struck for name in "abcde"} | {"switch": self.switch}
        for name, (kind, *inputs) in self.gates.items():
            states = [known[each] for each in inputs]
            known[name] = RULES[kind](states) if kind in RULES else sum(states) >= kind
        return known["top"]

    def first_failure(self, time):
        """The MTTF, and the reliability at that time."""
        if self.failed[0] or not self.failed.any():
            return (0.0, 0.0) if self.failed[0] else (math.inf, 1.0)
        alive = self.generator[np.ix_(~self.failed, ~self.failed)]
        return np.linalg.solve(-alive, np.ones(len(alive)))[0], expm(alive * time)[0].sum()


def random_tree(seed):
    return RandomTree(seed, [*RULES, "atleast", "and", "or"] if seed % 3 else ["or", "and", "and", "atleast"])


@pytest.mark.parametrize("seed", range(60))
def test_random_trees_agree_with_enumeration_and_the_full_chain(seed):
    case = random_tree(seed)
    found = [value(case.project, name, time, method="exact") for name, time in (("mttf", "steady"), ("reliability", 4))]
    assert found == close(list(case.first_failure(4)))
    assert value(case.project, "unavailability", method="exact") == close(case.steady[case.failed].sum())


@pytest.fixture
def no_chain(monkeypatch):
    monkeypatch.setattr(solver, "FULL", solver.Limits(0, 0, 300_000))


def is_near(estimate, truth):
    """Within twice its 95% interval, which chance leaves once in 10,000 runs."""
    return estimate.value == pytest.approx(truth, abs=2 * estimate.error + 1e-9)


@pytest.mark.parametrize("seed", range(24))
def test_the_simulation_agrees_with_the_full_chain(seed, no_chain):
    case = random_tree(seed)
    found = sojourn.solve(case.project, ["mttf", "reliability"], times=4, method="exact")
    assert [is_near(each, truth) for each, truth in zip(found, case.first_failure(4), strict=True)] == [True, True]


def test_a_flapping_input_does_not_shorten_the_mttf():
    found = sojourn.solve(tree(*FLAPPING), ["mttf", "reliability"], times=87600, method="exact")
    assert [each.value for each in found] == close([159576.29, 0.577656], 1e-6)


def test_the_error_of_lambda_tau_is_its_distance_from_the_exact_result():
    found = sojourn.solve(tree(*FLAPPING), ["mttf", "reliability"], times=87600)
    assert [each.method for each in found] == ["lambda-tau"] * 2
    assert [each.value + each.error for each in found] == close([159576.29, 0.577656], 1e-6)
    assert [warning.code for warning in found.warnings] == ["lambda-tau-is-off"]
    assert "(MTTF) is 5.951e+04, and the exact one is 1.596e+05" in found.warnings[0]


def voting_mttf(count, k, lam, mu):
    """Of a birth-and-death chain, by the time of each step up."""
    step = total = 0.0
    for down in range(k):
        step = (1 + down * mu * step) / ((count - down) * lam)
        total += step
    return total


def test_a_top_event_that_is_too_rare_to_wait_for_is_still_simulated():
    names = [f"e{n}" for n in range(40)]
    found = sojourn.solve(tree({"top": (6, *names)}, dict.fromkeys(names, (1e-4, 10))), "mttf", method="exact")
    estimate = found.get("mttf")
    assert estimate.method == "simulation" and "simulated" in [warning.code for warning in found.warnings]
    assert is_near(estimate, voting_mttf(40, 6, 1e-4, 0.1)) and estimate.error < 0.011 * estimate.value


def test_branches_in_series_multiply_their_reliabilities():
    def pair(t):
        fast, slow = ((-0.53 + sign * mpmath.sqrt(0.53**2 - 8e-4)) / 2 for sign in (-1, 1))
        return (slow * mpmath.exp(fast * t) - fast * mpmath.exp(slow * t)) / (slow - fast)

    def alive(t):
        return 0.9 * pair(t) ** 30 * mpmath.exp(-((t / 200) ** 2) - 1e-3 * t)

    gates = {f"g{n}": ("and", f"a{n}", f"b{n}") for n in range(30)}
    events = {name: (0.01, 2) for _, *inputs in gates.values() for name in inputs}
    lone = {
        "worn": {"life": {"distribution": "weibull", "shape": 2, "scale": 200}},
        "tested": {"failure_rate": 1e-3, "test_interval": 7, "detected": 0.5},
        "absent": {"probability": 0.1},
    }
    project = tree({"top": ("or", *gates, *lone), **gates}, events | lone)
    assert value(project, "reliability", 50) == close(float(alive(50)))
    assert value(project, "mttf") == close(float(mpmath.quad(alive, [0, 10, 100, 2000])))


def test_proof_tested_channels_are_simulated(no_chain):
    def through(t):
        return 1 - math.expm1(-0.002 * t) ** 2

    project = tree({"top": ("and", "a", "b")}, {name: {"failure_rate": 0.002, "test_interval": 100} for name in "ab"})
    life, alive = sojourn.solve(project, ["mttf", "reliability"], times=1050)
    assert is_near(life, float(mpmath.quad(through, [0, 100])) / (1 - through(100)))
    assert is_near(alive, through(100) ** 10 * through(50))
    assert "mttf" not in [each.measure for each in sojourn.solve(project)]


def test_the_range_of_an_exact_and_of_a_simulated_mttf(monkeypatch):
    project = tree({"top": (2, *"abc")}, dict.fromkeys("abc", ("lam", 5)), {"lam": {"value": 0.01, "spread": 0.2}})
    ends = [voting_mttf(3, 2, lam, 0.2) for lam in (0.012, 0.008)]
    found = cut(project, "mttf", method="exact")
    assert [found.lower, found.upper] == close(ends)
    monkeypatch.setattr(solver, "FULL", solver.Limits(0, 0, 1_000_000))
    found = cut(project, "mttf", method="exact")
    assert [found.lower, found.upper] == close(ends, 0.05)


@pytest.mark.parametrize("function", [sojourn.cut_sets, sojourn.importance])
def test_causes_that_are_never_repaired_need_a_mission_time(function):
    project = tree({"top": ("and", "a", "b")}, {"a": {"failure_rate": 1e-3}, "b": (1e-3, 5)})
    with pytest.raises(sojourn.InputError, match=r'Event "a".*never repaired.*mission time'):
        function(project)


def test_only_the_branches_that_have_no_chain_are_simulated():
    def alive(t):
        return math.exp(-0.003 * t) * (1 - math.expm1(-0.002 * t) ** 2)

    events = {name: {"failure_rate": 0.002, "test_interval": 100} for name in "ab"} | {"c": (0.003, 1)}
    life, early = sojourn.solve(
        tree({"top": ("or", "g", "c"), "g": ("and", "a", "b")}, events), ["mttf", "reliability"], times=60
    )
    assert is_near(life, float(mpmath.quad(alive, [0, 100])) / (1 - alive(100))) and life.error < 0.01 * life.value
    assert is_near(early, alive(60))
