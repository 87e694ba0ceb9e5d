import pytest

import sojourn
from sojourn import InputError
from sojourn.model.checks import problems
from tests.builders import close, project, unit, value

WIDE = {"points": [1, 2, 3]}


@pytest.mark.parametrize(
    ("rate", "parameters", "words"),
    [
        ("lamda", {"lambda": 1}, ['"run" → "out"', 'no parameter "lamda"', 'mean "lambda"']),
        (-1, {}, ["negative"]),
        ("x", {"x": {"value": 1, "spread": 1.2}}, ["negative (-0.2) when x = -0.2"]),
        ("x - y", {"x": WIDE, "y": {"points": [0, 0.5, 1.5]}}, ["negative"]),
        ("(x - 1.37)^2 - 1e-6", {"x": WIDE}, ["negative", "x = 1.3"]),
        ("1/(x - 1)", {"x": WIDE}, ["infinite"]),
        ("log(x - 5)", {"x": WIDE}, ["undefined"]),
        ("9^9^9", {}, ["infinite"]),
        ("a", {"a": {"formula": "2*b"}, "b": {"formula": "c"}, "c": {"formula": "a"}}, ["circular", "a → b"]),
        ("a", {"a": {"formula": "a"}}, ["a → a"]),
        ("a", {"a": {"formula": "t"}}, ["Only a rate can use t"]),
        ("a", {"a": {"points": [3, 2, 1]}}, ['Parameter "a"', "low to high"]),
        ("a", {"a": {"points": [1, 2], "spread": 0.1}}, ["not both"]),
        ("a", {"a": {"value": 1, "spread": 0.1, "core": 0.2}}, ["core"]),
        ("a", {"a": {"points": [1, 2, 3, 4], "heights": [0, 1]}}, ["heights"]),
        ("a", {"a": {}}, ["no value"]),
        (1, {"a b": 1}, ['"a b"', "letters"]),
        ({}, {}, ["no rate yet"]),
        ({"rate": 1, "probability": 1.5}, {}, ["probability is above 1"]),
    ],
)
def test_faults_name_the_element_and_the_cause(rate, parameters, words):
    with pytest.raises(InputError) as error:
        sojourn.solve(unit(rate, 1, parameters))
    assert [word for word in words if word not in str(error.value)] == []


@pytest.mark.parametrize("rate", ["x - x + 1", "(x - 2)^2", "x*x - 2*x + 1.5", "3 - x"])
def test_a_rate_that_only_looks_negative_is_accepted(rate):
    assert problems(unit(rate, 1, {"x": WIDE})) == []


def test_initial_probabilities_are_summed_over_their_cuts():
    share = {"p": {"points": [0.5, 0.6, 0.8]}}
    assert problems(unit(1, 1, share, initial={"run": "p", "out": "1 - p"})) == []
    with pytest.raises(InputError, match=r"initial probabilities is above 1 \(1.1\)"):
        sojourn.solve(unit(1, 1, share, initial={"run": "p", "out": 0.3}))


def test_a_long_chain_of_derived_parameters_solves():
    chain = {f"p{i}": {"formula": f"(p{i + 1} + p{i + 1})/2"} for i in range(3000)}
    assert value(unit("p0", 1, chain | {"p3000": 0.5}), "mttf") == close(2)


def test_a_name_that_means_two_sets_is_refused_where_it_is_used():
    plant = project({"up": "up", "spare": "up", "failed": "failed"}, [("up", "failed", 1), ("failed", "spare", 1)])
    assert value(plant, "P(failed)", 0) == 0
    with pytest.raises(InputError, match='"up" names a state and a status'):
        value(plant, "P(up)")


def test_a_time_used_as_a_rate_draws_a_warning():
    repair = {"mttr": {"value": 12, "dimension": "time"}}
    assert "comes out as a time" in problems(unit(1, "2*mttr", repair))[0].message
    assert problems(unit(1, "2/mttr", repair)) == []


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"measures": "availabilty"}, 'mean "availability"'),
        ({"measures": "reliability"}, "needs a time"),
        ({"measures": "P(rn)"}, 'mean "run"'),
        ({"measures": "F(x)"}, "no group"),
        ({"measures": "failure_rate"}, "fault trees"),
        ({"times": -1}, "A time is"),
        ({"times": float("nan")}, "A time is"),
        ({"alphas": 1.5}, "between 0 and 1"),
        ({"bounds": "interval", "alphas": 0}, "fault trees only"),
        ({"model": "other"}, 'no model "other"'),
    ],
)
def test_faulty_requests(options, cause):
    with pytest.raises(InputError, match=cause):
        sojourn.solve(unit(), **options)
