"""Every number has one name, by which it is ranked, set and varied, in every kind of model."""

import csv
import io
import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sojourn
from sojourn import Case, Change, InputError, Study, Vary
from sojourn.model.kinds import MODEL_KINDS
from sojourn.model.naming import plain_numbers
from sojourn.model.record import slots, with_changes
from sojourn.model.rescaling import in_unit
from sojourn_app.cli.main import main
from tests.builders import close, equipment, project, read, timed, timer, tree, unit, value, wrap

SUM = "1/30000+1/12000"


def written(low, high):
    """A number as it is, or as a formula that comes to it."""
    return st.floats(low, high).flatmap(lambda x: st.sampled_from([x, f"{x / 4!r} + 3*{x / 4!r}"]))


RATES, TIMES, SHARES = written(0.01, 0.5), written(2, 9), written(0.2, 0.7)
MONEY = st.lists(st.fixed_dictionaries({"name": st.just("sales"), "amount": written(1, 9)}), min_size=1, max_size=1)


@st.composite
def diagrams(draw):
    states = {"run": "up", "slow": {"status": "reduced", "capacity": draw(SHARES)}, "out": "failed"}
    arrows = [("run", "slow", draw(RATES)), ("run", "slow", draw(RATES)), ("slow", "out", draw(RATES))]
    repair = timer("gamma", shape=draw(written(1.5, 3)), mean=draw(TIMES))
    return project(states, [*arrows, ("out", "run", timed())], timers=[repair], cash_flows=draw(MONEY))


@st.composite
def lists(draw):
    worn = {"rate": draw(RATES), "repair_rate": draw(RATES), "capacity": draw(SHARES)}
    rows = {
        "mill": {"failure_rate": draw(RATES), "repair_rate": draw(RATES), "degraded": worn},
        "fans": {"failure_rate": draw(RATES), "repair_rate": draw(RATES), "units": 2, "beta": draw(SHARES)},
    }
    return equipment(rows, crews=draw(st.integers(1, 2)), cash_flows=draw(MONEY))


@st.composite
def plants(draw):
    """Its rows are independent, so that its long run is exact whatever the distributions."""
    life = {"distribution": "weibull", "shape": draw(written(1.5, 3)), "scale": draw(written(20, 90))}
    repair = {"distribution": "lognormal", "mean": draw(TIMES), "sd": draw(TIMES)}
    rows = {
        "mill": {"life": life, "repair": repair, "capacity": draw(SHARES)},
        "fans": {"failure_rate": draw(RATES), "repair_rate": draw(RATES), "units": 2, "share": draw(SHARES)},
        "heater": {"failure_rate": draw(RATES), "repair_rate": draw(RATES), "bypass": draw(SHARES)},
    }
    block = {"name": "both", "type": "parallel", "members": ["mill", "fans"], "capacity": draw(written(1.1, 1.5))}
    money = [flow | {"per_output": True} for flow in draw(MONEY)]
    return equipment(rows, blocks=[block], stops_when_failed=False, cash_flows=money)


@st.composite
def trees(draw):
    events = {
        "a": (draw(RATES), draw(TIMES)),
        "b": {"failure_rate": draw(RATES), "test_interval": draw(TIMES)},
        "c": {"probability": draw(SHARES)},
    }
    return tree({"top": (draw(st.sampled_from(["or", "and", 2])), "a", "b", "c")}, events)


RANDOM = {"states": diagrams(), "equipment": lists(), "plant": plants(), "fault_tree": trees()}


def with_cell(plant, slot, quantity):
    """Straight into the table, which is the second method here."""
    return with_changes(plant, {("models", 0, *slot.path): quantity})


@pytest.mark.parametrize("kind", [*MODEL_KINDS, "plant"])
@settings(max_examples=3, deadline=None, derandomize=True)
@given(data=st.data())
def test_every_number_can_be_ranked_set_and_varied(kind, data):
    plant, measure = data.draw(RANDOM[kind]), "output" if kind == "plant" else "unavailability"
    numbers = {name: each for name, each in plain_numbers(plant, plant.model()).items() if not each.is_inverse}
    assert [each.slot.path for each in numbers.values()] == [slot.path for slot in slots(plant.model())]
    ranked = {row.parameter: row for row in sojourn.rank(plant, measure, numbers=True).influences}
    for name, number in numbers.items():
        slot, own = number.slot, number.value
        if slot.dimension == "count" or slot.role == "start" or slot.quantity == slot.field.default:
            assert name not in ranked
            assert value(plant.with_values({name: own}), measure) == value(plant, measure)
            continue
        below, above = (value(with_cell(plant, slot, own * factor), measure) for factor in (0.999, 1.001))
        assert ranked[name].derivative == pytest.approx((above - below) / (0.002 * own), rel=1e-4, abs=1e-7)
        assert value(plant.with_values({name: own * 1.001}), measure) == close(above)
        swept = sojourn.sweep(plant, [Vary((name,), own * 0.999, own * 1.001, 2)], measure)
        assert swept.values[:, 0].tolist() == close([below, above], rel=1e-7)


@pytest.mark.parametrize("kind", [*MODEL_KINDS, "plant"])
@settings(max_examples=6, deadline=None, derandomize=True)
@given(data=st.data())
def test_a_change_of_time_unit_leaves_the_results_alone(kind, data):
    plant = data.draw(RANDOM[kind])
    new, hours = data.draw(st.sampled_from([("minute", 1 / 60), ("day", 24), ("year", 8760)]))
    changed = in_unit(plant, new)
    assert value(changed, "unavailability") == close(value(plant, "unavailability"), rel=1e-7)
    assert value(changed, "failure_frequency") == close(hours * value(plant, "failure_frequency"), rel=1e-7)
    if kind != "fault_tree":
        assert value(changed, "profit") == close(hours * value(plant, "profit"), rel=1e-7)


def test_the_command_line_takes_the_names_that_rank_prints(tmp_path, capsys):
    def run(*arguments):
        assert main([arguments[0], str(tmp_path / "p.json"), *arguments[1:], "--format", "csv"]) == 0
        return list(csv.DictReader(io.StringIO(capsys.readouterr().out)))

    rows = {"feed pump": {"failure_rate": SUM, "repair_rate": "mu", "degraded": {"rate": 0.002}}}
    sojourn.save(equipment(rows, {"mu": 0.1}), tmp_path / "p.json")
    names = {row["parameter"] for row in run("rank")}
    assert names == {"mu", "failure_rate_feed_pump", "degraded_rate_feed_pump"}
    (row,) = run("solve", "--measure", "mttf", "--set", "degraded_rate_feed_pump=0.01", "--set", "mtbf_feed_pump=50")
    assert float(row["value"]) == close(150)
    swept = run("sweep", "--measure", "mttf", "--vary", "failure_rate_*=x1:2:2")
    assert [float(row["value"]) for row in swept] == close([500 + 60000 / 7, 500 + 30000 / 7])


def test_a_formula_is_ranked_itself_only_for_a_term_or_a_season_of_its_own():
    arrows = [("run", "out", "lam + 0.01"), ("out", "run", "2*lam")]
    plant = project({"run": "up", "out": "failed"}, arrows, {"lam": 0.03})
    found = {row.parameter: row for row in sojourn.rank(plant, "mttf", numbers=True).influences}
    assert {name: row.elasticity for name, row in found.items()} == close({"rate_run_to_out": -1, "lam": -0.75}, 1e-7)
    assert value(plant.with_values({"rate_run_to_out": 0.5}), "mttf") == close(2)
    (row,) = sojourn.rank(unit("0.02*t", 0, {}), "reliability", time=10, numbers=True).influences
    assert (row.parameter, row.elasticity) == ("factor_rate_run_to_out", close(-1, rel=1e-5))


def test_a_scenario_and_a_saved_range_take_plain_numbers():
    plant = unit(0.01, 0.5, {})
    halved = Case(changes=(Change("rate_run_to_out", "0.5*rate_run_to_out"),))
    assert sojourn.compare(plant, [Case(), halved], "mttf").differences[0][0].value == close(100)
    study = Study("s", "sweep", measures=("mttf",), vary=(Vary(("mean_time_run_to_out",), 48, 96, 2),))
    in_days = in_unit(with_changes(plant, {("studies",): (study,)}), "day")
    assert sojourn.run_study(in_days, in_days.studies[0]).values[:, 0].tolist() == close([2, 4])


def test_a_name_with_two_meanings_is_refused():
    def listed(name, rate):
        return {
            "name": name,
            "kind": "equipment",
            "subsystems": [{"name": "p", "failure_rate": rate, "repair_rate": 1}],
        }

    plant = read(wrap(listed("a", 0.1)) | {"models": [listed("a", 0.1), listed("b", 0.2)]})
    with pytest.raises(InputError, match='different number in "a" and "b"'):
        sojourn.break_even(plant, [Case("a"), Case("b")], "availability", [Vary(("failure_rate_p",), 0.1, 1)])
    with pytest.raises(InputError, match="in other words"):
        plant.with_values({"failure_rate_p": 1, "mtbf_p": 2})


def test_errors_and_warnings_keep_their_codes_between_processes():
    with pytest.raises(InputError, match='Did you mean "rate_run_to_out"') as caught:
        unit(0.01, 0.5, {}).with_values({"rate_run_out": 1})
    assert pickle.loads(pickle.dumps(caught.value.at("file"))).code == "unknown-parameter"
    result = pickle.loads(pickle.dumps(sojourn.solve(unit(initial={"run": 0.5}), "availability")))
    assert [warning.code for warning in result.warnings] == ["never-starts"]
