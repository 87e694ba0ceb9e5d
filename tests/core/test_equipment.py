"""Equipment lists against a plain unit-by-unit model, closed forms, and their converted forms."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace
from scipy.linalg import expm

import sojourn
from sojourn import InputError
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.solvers.equipment import chain, truncation
from sojourn.solvers.equipment.conversion import to_states
from sojourn.solvers.equipment.layout import layout_of
from sojourn.solvers.equipment.tree_conversion import to_tree
from sojourn.solvers.plant import exact
from sojourn.solvers.plant.plant import Plant
from sojourn.watch import Watch
from tests.builders import case, close, cut, equipment, value

rates = st.floats(0.02, 2)


@st.composite
def subsystems(draw):
    units = draw(st.integers(1, 3))
    needed = draw(st.integers(1, units))
    row = {"units": units, "needed": needed, "full": draw(st.integers(needed, units))}
    row |= {"failure_rate": draw(rates), "repair_rate": draw(rates), "beta": draw(st.sampled_from([0, 0, 0.2]))}
    worn = {
        "rate": draw(rates),
        "repair_rate": draw(st.sampled_from([0, 0.7])),
        "capacity": draw(st.sampled_from([0, 0.6, 1])),
    }
    return row | draw(st.sampled_from([{}, {"standby": "cold"}, {"degraded": worn}]))


plants = st.tuples(st.lists(subsystems(), min_size=1, max_size=3), st.sampled_from([1, 2, None]), st.booleans())


def built(rows, crews, stops):
    flows = [{"name": "sales", "amount": 9, "while": ["up"]}, {"name": "rent", "amount": -2}]
    return equipment(
        {f"s{i}": row for i, row in enumerate(rows)}, crews=crews, stops_when_failed=stops, cash_flows=flows
    )


def reference(rows, crews, stops):
    """The rules of the format, one state at a time: the generator, and each state's subsystem outputs."""

    def moves(state):
        down = [row["units"] - failed < row["needed"] for row, (_, failed) in zip(rows, state, strict=True)]
        free = crews or 99
        for i, (row, (worn, failed)) in enumerate(zip(rows, state, strict=True)):
            if stops and any(down) and not down[i]:
                continue
            good, wear, lam = row["units"] - worn - failed, row.get("degraded"), row["failure_rate"]
            busy = min(failed, free)
            free -= busy
            options = [(busy * row["repair_rate"], (worn, failed - 1))]
            if not (stops and down[i]):
                exposed = worn if wear else good
                running = min(exposed, row["full"]) if "standby" in row else exposed
                options.append((running * lam * (1 - row["beta"]), (worn - bool(wear), failed + 1)))
                options.append((bool(exposed) * lam * row["beta"], (0, failed + exposed)))
                if wear:
                    options += [
                        (good * wear["rate"], (worn + 1, failed)),
                        (worn * wear["repair_rate"], (worn - 1, failed)),
                    ]
            yield from ((rate, (*state[:i], local, *state[i + 1 :])) for rate, local in options if rate)

    states = [((0, 0),) * len(rows)]
    for state in states:
        states += [target for target in dict.fromkeys(t for _, t in moves(state)) if target not in states]
    generator = np.zeros((len(states),) * 2)
    for index, state in enumerate(states):
        for rate, target in moves(state):
            generator[index, states.index(target)] += rate
            generator[index, index] -= rate

    def output(row, worn, failed):
        running = (row["units"] - failed - worn * (1 - row.get("degraded", {}).get("capacity", 1))) / row["full"]
        return -1 if row["units"] - failed < row["needed"] else min(1, round(running, 12))

    outputs = np.array([[output(row, *local) for row, local in zip(rows, state, strict=True)] for state in states])
    return generator, outputs, np.array([any(worn for worn, _ in state) for state in states])


@pytest.mark.parametrize("small", [10**6, 0], ids=["dense", "sweeps or apart"])
@settings(max_examples=40)
@given(plants)
def test_every_measure_matches_the_rules(small, plant):
    generator, outputs, worn = reference(*plant)
    least = outputs.min(axis=1)
    failed, blamed = least < 0, (outputs[:, 0] == least) / (outputs == least[:, None]).sum(axis=1)
    reduced = ~failed & ((least < 1) | worn)
    rewards = {
        "unavailability": failed,
        "P(reduced)": reduced,
        "output": least.clip(0),
        "failure_frequency": ~failed * generator[:, failed].sum(axis=1),
        "downtime(s0)": failed * blamed,
        "loss(s0)": (1 - least.clip(0)) * blamed,
        "level(0)": least <= 0,
        "profit": 9.0 * (~failed & ~reduced) - 2,
    }
    size = len(generator)
    whole = expm(np.block([[generator, np.eye(size)], [np.zeros((size, 2 * size))]]) * 1.7)[0]
    steady = np.linalg.lstsq(np.vstack([generator.T, np.ones(size)]), np.eye(size + 1)[-1], rcond=None)[0]
    alive = generator[np.ix_(~failed, ~failed)]
    expected = {(name, "steady"): steady @ reward for name, reward in rewards.items()}
    expected |= {(name, 1.7): whole[:size] @ reward for name, reward in rewards.items()}
    expected["failures", 1.7] = whole[size:] @ rewards["failure_frequency"]
    expected["mean_availability", 1.7] = whole[size:] @ ~failed / 1.7
    expected["reliability", 1.7] = expm(alive * 1.7)[0].sum()
    expected["mttf", None] = np.linalg.solve(-alive, np.ones(len(alive)))[0]
    with pytest.MonkeyPatch.context() as patch:
        for module in (chain, exact):
            patch.setattr(module, "SMALL", small)
        patch.setattr(chain, "DENSE_LIMIT", small)
        result = sojourn.solve(built(*plant), {name for name, _ in expected}, times=[1.7, "steady"])
    assert {key: result.get(*key).value for key in expected} == pytest.approx(expected, rel=1e-9, abs=1e-12)
    layout = layout_of(Plant(built(*plant), built(*plant).models[0]))
    assert sum(layout.sizes()) == layout.state_count() == size


@settings(max_examples=30)
@given(plants)
def test_a_converted_diagram_gives_the_same_results(plant):
    listed = built(*plant)
    drawn = replace(listed, models=(to_states(listed, listed.models[0]),))
    names = ["availability", "P(reduced)", "output", "mttf", "mtbf", "reliability", "total_profit"]
    ours, theirs = ([each.value for each in sojourn.solve(p, names, times=[3, "steady"])] for p in (listed, drawn))
    assert ours == pytest.approx(theirs, rel=1e-10, abs=1e-13)


def test_a_converted_diagram_keeps_the_parameters_and_reads_well():
    plant = case("butter-oil")
    drawn = replace(plant, models=(to_states(plant, plant.models[1]),))
    assert {"all good", "separator failed, pasteuriser worn"} <= {state.name for state in drawn.models[0].states}
    assert cut(drawn, "availability").lower == close(0.943048976513, rel=1e-8)


def test_a_converted_tree_is_exact_for_independent_units_and_says_what_it_leaves_out():
    rows = {
        "a": {"units": 3, "needed": 2, "failure_rate": 0.1, "repair_rate": "mu"},
        "b": {"failure_rate": 0.01, "repair_rate": 2},
    }
    listed = equipment(rows, {"mu": 0.5}, stops_when_failed=False)
    tree = to_tree(listed, listed.models[0])
    assert "equivalent" in tree.note
    assert value(replace(listed, models=(tree,)), "unavailability", 4, method="exact") == close(
        value(listed, "unavailability", 4)
    )
    note = to_tree(case("one-crew"), case("one-crew").models[0]).note
    assert all(word in note for word in ("crews", "cold standby", "wear", "reduced output"))


def identical_units(count, needed, crews, lam, mu):
    """The machine-repairman queue, by its birth-death formula."""
    weights = np.cumprod([1.0, *((count - k) * lam / (min(k + 1, crews) * mu) for k in range(count))])
    return weights[count - needed + 1 :].sum() / weights.sum()


def singles(count, lam, mu, **model):
    return equipment(
        {f"u{i}": {"failure_rate": lam, "repair_rate": mu} for i in range(count)},
        {"lam": {"value": 1e-3, "spread": 0.2}},
        **model,
    )


def test_thousands_of_states_with_two_crews_and_their_bounds():
    found = cut(singles(12, "lam", 0.1, crews=2, stops_when_failed=False), "unavailability")
    assert (found.lower, found.upper) == close([identical_units(12, 12, 2, lam, 0.1) for lam in (8e-4, 1.2e-3)])


def test_slow_wear_beside_fast_repairs_converges():
    rows = {f"u{i}": {"failure_rate": 0.3, "repair_rate": 2 + i} for i in range(6)}
    rows |= {f"w{i}": {"failure_rate": 2e-5, "repair_rate": 1, "degraded": {"rate": 1e-5 * (1 + i)}} for i in range(2)}
    plant = equipment(rows, crews=1, stops_when_failed=False)
    found = sojourn.solve(plant, "P(reduced)").get("P(reduced)")
    assert "Gauss-Seidel" in found.method
    assert found.value == close(value(replace(plant, models=(to_states(plant, plant.models[0]),)), "P(reduced)"))


@pytest.mark.parametrize("time", [STEADY, 9.0])
def test_adjoint_slopes_equal_differences(time):
    names = {f"{n}{i}": 0.05 * (1 + i) * (8 if n == "r" else 1) for i in range(6) for n in "fr"}
    rows = {f"u{i}": {"units": 2, "full": 2, "failure_rate": f"f{i}", "repair_rate": f"r{i}"} for i in range(6)}
    plant = equipment(rows, names, crews=2)
    solver = exact.ExactMethods(Plant(plant, plant.models[0])).solver(Query(Measure("output")))
    asked = [
        "unavailability",
        "output",
        "failure_frequency",
        *(["mttf", "mttr"] if time == STEADY else ["reliability"]),
    ]
    queries, point = [Query(Measure(name), time) for name in asked], solver.space.nominal[None, :]
    slopes = solver.slopes(point, queries, 1e-6 * point, Watch())[1][0]
    up, down = (solver.evaluate(point + sign * 1e-4 * np.diag(point[0]), queries, Watch()).values for sign in (1, -1))
    assert solver.has_adjoint and pytest.approx((up - down) / (2e-4 * point.T), rel=1e-4, abs=1e-7) == slopes.T


@pytest.mark.parametrize("stops", [True, False])
def test_the_error_bound_of_a_cut_chain_holds(stops, monkeypatch):
    rows = {f"u{i}": {"units": 2, "full": 2, "failure_rate": 2e-3 * (1 + i), "repair_rate": 0.9} for i in range(7)}
    plant, names = (
        equipment(rows, crews=2, stops_when_failed=stops),
        ["unavailability", "output", "mttf", "failures", "reliability"],
    )
    whole = sojourn.solve(plant, names, times=["steady", 20])
    monkeypatch.setattr(truncation, "MAX_STATES", 400 if stops else 500)
    result = sojourn.solve(plant, names, times=["steady", 20], method="exact")
    assert any("are left out" in warning for warning in result.warnings)
    for ours, true in zip(result, whole, strict=True):
        assert "faults" in ours.method or stops or ours.measure in ("mttf", "reliability")
        assert abs(ours.value - true.value) <= ours.error + true.error
    assert result.get("unavailability").value != whole.get("unavailability").value


def test_too_many_overlapping_faults_are_refused_with_the_count():
    with pytest.raises(sojourn.AccuracyError, match=r"1\.27e30 states.*unlimited crews"):
        value(singles(100, 0.5, 0.1, crews=1, stops_when_failed=False), "availability", method="exact")


def test_a_hundred_independent_subsystems_are_solved_apart():
    plant = singles(100, 1e-3, 0.1, stops_when_failed=False)
    assert value(plant, "availability", 5) == close((1 - (1 - math.exp(-0.505)) / 101) ** 100)
    assert value(plant, "mttf") == close(10)


@pytest.mark.parametrize(
    ("fields", "model", "cause"),
    [
        ({"units": 2, "needed": 3}, {}, 'Subsystem "a": It needs 3 units but has only 2'),
        ({"units": 2, "full": 3}, {}, "for full output"),
        ({"units": 1.5}, {}, "whole number"),
        ({"standby": "cold", "degraded": {"rate": 1}}, {}, "active standby"),
        ({"beta": 2}, {}, "beta factor is above 1"),
        ({}, {"crews": 0}, "crews"),
        ({}, {"cash_flows": [{"name": "x", "amount": 1, "while": ["a"]}]}, "sets up, reduced and failed"),
    ],
)
def test_faults_are_named(fields, model, cause):
    with pytest.raises(InputError, match=cause):
        sojourn.solve(equipment({"a": {"failure_rate": 1, "repair_rate": 1} | fields}, **model))


def test_average_output_agrees_with_its_closed_form():
    """Two independent halves, each available with probability a(t), give a(t) on average."""
    plant = equipment(
        {"pumps": {"units": 2, "full": 2, "failure_rate": 0.1, "repair_rate": 0.5}}, stops_when_failed=False
    )
    expected = 5 / 6 + (1 - math.exp(-0.6 * 3)) / (6 * 0.6 * 3)
    assert value(plant, "mean_output", 3) == close(expected)
    assert value(plant, "mean_output", 3, method="simulation") == close(expected, rel=0.01)
