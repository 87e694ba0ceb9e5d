"""Rows that are state diagrams."""

import math

import pytest

import sojourn
from sojourn import InputError
from tests.builders import close, cut, document, read, timed, timer, value
from tests.plants.builders import RATES, parallel, plant

STATES = {"good": "up", "half": {"status": "reduced", "capacity": 0.5}, "out": "failed"}
PAIR = [("good", "half", "2*lam"), ("half", "out", "lam"), ("half", "good", 0.1), ("out", "half", 0.2)]
PARAMETERS = {"lam": {"value": 0.01, "spread": 0.5}}


def with_diagram(rows, arrows=PAIR, diagram=None, **model):
    data = plant(rows, PARAMETERS, **{"stops_when_failed": False} | model)
    data["models"].append(document(STATES, arrows, **diagram or {})["models"][0] | {"name": "pair"})
    return read(data)


@pytest.mark.parametrize("blocks", [[], [parallel("p", "a", "b")]], ids=["series", "parallel"])
def test_a_diagram_of_two_units_gives_the_results_of_their_row(blocks):
    other = {"failure_rate": "lam/2", "repair_rate": 0.3}
    drawn = with_diagram({"a": {"model": "pair", "capacity": 1.2}, "b": other}, blocks=blocks, crews=1)
    pair = {"units": 2, "full": 2, "failure_rate": "lam", "repair_rate": 0.1, "capacity": 1.2}
    listed = read(plant({"a": pair, "b": other}, PARAMETERS, blocks=blocks, stops_when_failed=False))
    names = ["unavailability", "output", "mtbf", "loss(a)", "downtime(b)", "mean_output", "cause(failure)", "P(up)"]
    names += [] if blocks else ["mttf", "reliability", "level(0.6)"]
    ours, theirs = ([each.value for each in sojourn.solve(p, names, times=[30, "steady"])] for p in (drawn, listed))
    assert ours == close(theirs)
    ours, theirs = (cut(each, "output") for each in (drawn, listed))
    assert (ours.lower, ours.upper) == close((theirs.lower, theirs.upper))
    assert ("mttf" in {each.measure for each in sojourn.solve(drawn)}) == (not blocks)


def test_a_diagram_with_a_timer_has_its_long_run():
    arrows = [("good", "out", "lam"), ("out", "half", timed()), ("half", "good", 0.1)]
    project = with_diagram({"a": {"model": "pair"}, "b": RATES}, arrows, {"timers": [timer("fixed", value=15)]})
    assert value(project, "output") == close(105 / 125 * 0.1 / 0.101, 1e-7)
    assert value(project, "F(a)") == close(1 / 125, 1e-7)
    with pytest.raises(InputError, match="has timers"):
        value(project, "output", 10)


def test_a_small_chance_of_a_long_life_counts_in_the_mean():
    arrows = [("good", "out", 1), ("good", "half", 1e-4), ("half", "out", 1e-4)]
    project = with_diagram({"a": {"model": "pair"}}, arrows)
    assert value(project, "mttf") == close(2 / 1.0001)
    assert value(project, "reliability", 1e4) == close(1e-4 * math.exp(-1))


@pytest.mark.parametrize(
    ("rows", "model", "cause"),
    [
        ({"a": {"model": "pear"}}, {}, r'no state diagram "pear".*pair'),
        ({"a": {"model": "m"}}, {}, 'no state diagram "m"'),
        ({"a": {"model": "pair", "units": 2}}, {}, "takes no units"),
        ({"a": {"model": "pair"}}, {"stops_when_failed": True}, "stops when failed"),
        ({"a": {"model": "pair"}, "b": RATES, "c": RATES}, {"crews": 1}, "wait for the same crews"),
    ],
)
def test_what_cannot_be_solved_is_refused_with_the_reason(rows, model, cause):
    with pytest.raises(InputError, match=cause):
        sojourn.solve(with_diagram(rows, **model))
