import contextlib
import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from sojourn import InputError
from sojourn.model.arithmetic import enclose, evaluate
from sojourn.model.formula import parse
from sojourn.model.parameters import Parameter
from tests.builders import close, unit, value


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 + 2*3 - 4/8", 6.5),
        ("-2^2", -4),
        ("2**3^2", 512),
        ("2^-1", 0.5),
        ("8/4/2", 1),
        ("1.5E-3 + .5", 0.5015),
        ("gamma(5) + max(1, 2, 3) − min(4, 5)", 23),
        ("exp(log(3)) × sqrt(4) + sin(0) + cos(0)", 7),
        ("1 - 0.9999 - 0.0001", 0),
        ("+".join(["1"] * 4000), 4000),
    ],
    ids=lambda item: str(item)[:30],
)
def test_arithmetic(text, expected):
    assert evaluate(text, {}) == close(expected, rel=1e-14)


@pytest.mark.parametrize("name", ["λ1", "lambda", "gamma", "t", "pi", "e", "λ₁", "故障率", "__import__"])
def test_any_identifier_names_a_parameter(name):
    assert value(unit(f"gamma(2)*{name}", 1, {name: 0.25}), "mttf") == close(4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "a number or a name"),
        ("2 x", "an operator"),
        ("(1", "closing bracket"),
        ("0,5*x", "decimal point"),
        ("x.real", "cannot contain"),
        ("open(1)", 'no function "open"'),
        ("exp(1, 2)", "one value"),
        ("1e999", "too large"),
        ("(" * 500 + "1" + ")" * 500, "nests deeper"),
        ("-" * 500 + "1", "nests deeper"),
        ("1+" * 6000 + "1", "limit is 10,000"),
    ],
    ids=lambda item: item[:20],
)
def test_faults_are_named(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


def test_renaming_touches_only_that_name():
    assert parse("gamma*gamma(gamma2) + 1e3*gamma").renamed("gamma", "e3") == "e3*gamma(gamma2) + 1e3*e3"


@settings(max_examples=300)
@given(st.text("xe01.+-*/^(), λmin", max_size=12))
def test_any_text_parses_or_is_refused(text):
    with contextlib.suppress(InputError):
        assert np.shape(evaluate(text, dict.fromkeys(parse(text).names, np.float64(2)))) == ()


formulas = st.recursive(
    st.sampled_from(["x", "y", "2", "0.5", "3"]),
    lambda inner: (
        st.tuples(inner, st.sampled_from("+-*/^"), inner).map(lambda parts: f"({' '.join(parts)})")
        | st.tuples(st.sampled_from(["exp", "log", "sqrt", "gamma", "sin", "cos", "-"]), inner).map(
            lambda parts: "{}({})".format(*parts)
        )
    ),
    max_leaves=6,
)


@settings(max_examples=300)
@given(formulas, st.floats(-4, 4), st.floats(0, 5))
@example("sin((y / x))", 1.175494351e-38, 0.0)
def test_intervals_hold_every_value(text, low, width):
    least, most = enclose(text, {"x": (np.float64(low), np.float64(low + width)), "y": (np.float64(1), np.float64(2))})
    values = evaluate(text, {"x": np.linspace(low, low + width, 41)[:, None], "y": np.linspace(1, 2, 5)})
    if np.isfinite([least, most]).all():
        slack = 1e-9 * max(abs(least), abs(most), 1)
        assert np.all((values >= least - slack) & (values <= most + slack))


@pytest.mark.parametrize(
    ("fields", "alpha", "ends", "nominal"),
    [
        ({"value": 10}, 0, (10, 10), 10),
        ({"value": 10, "spread": 0.2}, 0.5, (9, 11), 10),
        ({"value": -10, "spread": 0.2}, 0, (-12, -8), -10),
        ({"value": 10, "spread": 0.2, "core": 0.1}, 1, (9, 11), 10),
        ({"points": (1, 3)}, 1, (1, 3), 2),
        ({"points": (1, 2, 6)}, 0.5, (1.5, 4), 2),
        ({"points": (1, 2, 4, 8), "value": 2.5}, 0.5, (1.5, 6), 2.5),
        ({"points": (1, 2, 5, 9), "heights": (0.5, 0.8)}, 0.6, (3, 6), 5),
        ({"points": (1, 4, 9, 10), "heights": (0.9, 0.4)}, 0.6, (3, 7), 4),
    ],
)
def test_every_form_of_parameter(fields, alpha, ends, nominal):
    parameter = Parameter("p", **fields)
    parameter.check()
    assert parameter.fuzzy().cut(alpha) == close(ends, rel=1e-14)
    assert math.isclose(parameter.nominal(), nominal)
