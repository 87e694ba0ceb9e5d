import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sojourn import InputError
from sojourn.files.tables.table import as_text, from_text
from sojourn.model.parameters import Parameter
from sojourn_app.editing import typed
from sojourn_app.presentation.numbers import percent, rounded, span
from tests.builders import close


@pytest.mark.parametrize(
    ("text", "value", "dimension"),
    [
        ("1e-4", 1e-4, None),
        ("0,0001", 1e-4, None),
        ("0,125", 0.125, None),
        ("1,5E-03", 1.5e-3, None),
        ("1,234.5", 1234.5, None),
        ("1.234,5", 1234.5, None),
        ("1\u202f234", 1234, None),
        ("15%", 0.15, None),
        ("2 /yr", 2 / 8760, "rate"),
        ("2 failures per year", 2 / 8760, "rate"),
        ("5 per million hours", 5e-6, "rate"),
        ("3 / 10^6 h", 3e-6, "rate"),
        ("1 in 10 years", 1 / 87600, "rate"),
        ("250 FIT", 2.5e-7, "rate"),
        ("2 d^-1", 1 / 12, "rate"),
        ("12 h", 12, "time"),
        ("90min", 1.5, "time"),
        ("about 1 day", 24, "time"),
        ("~ an hour", 1, "time"),
        ("half a day", 12, "time"),
        ("MTBF 2000 h", 2000, "time"),
        ("MTTR: 2 d", 48, "time"),
        ("about once every 3 years", 26280, "time"),
        ("once in a year", 8760, "time"),
        ("Every Week", 168, "time"),
        ("twice a year", 2 / 8760, "rate"),
        ("Once a month", 1 / 730, "rate"),
        ("3 times a year", 3 / 8760, "rate"),
        ("1 Month", 730, "time"),
    ],
)
def test_numbers_and_units(text, value, dimension):
    found = typed.read(text, "hour")
    assert (found.parameter.value, found.dimension, found.is_plain) == (close(value, rel=1e-14), dimension, True)


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("0.008 ± 15%", {"value": 0.008, "spread": 0.15}),
        ("0,008+/-7,5 %", {"value": 0.008, "spread": 0.075}),
        ("8 ± 2", {"value": 8, "spread": 0.25}),
        ("2 d ± 10%", {"value": 48, "spread": 0.1}),
        ("2 ± 1 d", {"value": 48, "spread": 0.5}),
        ("8 ± 15% core 10%", {"value": 8, "spread": 0.15, "core": 0.1}),
        ("(1, 2, 3, 4)", {"points": (1, 2, 3, 4)}),
        ("(1,2,3) d", {"points": (24, 48, 72)}),
        ("(0,1; 0,2; 0,4)", {"points": (0.1, 0.2, 0.4)}),
        ("8 to 16 h", {"points": (8, 16)}),
        ("2-6 h", {"points": (2, 6)}),
        ("2 (1 to 4) d", {"value": 48, "points": (24, 48, 96)}),
        ("1-0.9", {"formula": "1-0.9"}),
        ("2-6*lam", {"formula": "2-6*lam"}),
        ("a - b", {"formula": "a - b"}),
        ("2*lam + 1", {"formula": "2*lam + 1"}),
        ("1/8760", {"formula": "1/8760"}),
        ("(1 + 2)", {"formula": "(1 + 2)"}),
    ],
)
def test_fuzzy_numbers_and_formulas(text, fields):
    assert typed.read(text, "hour").parameter == Parameter("", **fields)


@pytest.mark.parametrize(
    "text",
    [
        "1,234",
        "5 m",
        "2/m",
        "2/d",
        "1/12 h",
        "(1,5)",
        "(1,2, 3)",
        "1+-0.1",
        "90% ± 5%",
        "2 d ± 3 h",
        "min(0,5,x)",
        "1.2.3",
    ],
)
def test_ambiguous_text_is_refused(text):
    with pytest.raises(InputError):
        typed.read(text, "hour", names={"d", "x"})


numbers = st.floats(1e-12, 1e12)
parameters = st.one_of(
    st.builds(Parameter, st.just(""), numbers, st.none() | st.integers(0, 999).map(lambda n: n / 1000)),
    st.lists(numbers, min_size=2, max_size=4).map(lambda points: Parameter("", points=tuple(sorted(points)))),
    st.just(Parameter("", 2.5, points=(1.0, 2.0, 3.0, 4.0), heights=(0.5, 0.8))),
    st.just(Parameter("", 2.5, points=(1.0, 2.0, 3.0, 4.0), confidence=True)),
)


@given(parameters)
def test_what_is_shown_for_editing_reads_back(parameter):
    assert typed.read(typed.write(parameter), "day").parameter == parameter


@settings(max_examples=500)
@given(st.lists(st.sampled_from([*"0159,.;()±%/ e-", " h", " per ", " to ", "10^"]), max_size=9).map("".join))
def test_any_text_is_read_or_refused(text):
    with contextlib.suppress(InputError):
        assert not typed.read(text, "hour").parameter.is_blank


@given(st.floats(0.9, 1, exclude_max=True))
def test_a_value_below_one_is_never_shown_as_one(value):
    assert float(rounded(value)) < 1 and float(percent(value)[:-1]) < 100


def test_the_ends_of_a_range_are_told_apart():
    assert span(0.9573611, 0.9574162) == "0.95736 to 0.95742"


@given(st.text("=+-@' a1\t", max_size=4))
def test_guarded_text_comes_back(text):
    assert from_text(as_text(text)) == text and not as_text(text).startswith(("=", "@", "+"))


@pytest.mark.parametrize(
    ("text", "both"),
    [
        ("2oo3", (3, 2)),
        ("3 of 4", (4, 3)),
        ("2 x 100%", (2, 1)),
        ("4×33%", (4, 1)),
        ("3x60%", (3, 1)),
        ("50x2%", (50, 1)),
        ("3", None),
    ],
)
def test_redundancy(text, both):
    found = typed.read_arrangement(text)
    assert (found and (found.units, found.needed)) == both


@pytest.mark.parametrize(("text", "points"), [("2-6", (2, 6)), ("0-5", (0, 5)), ("1e-4 – 3e-4", (1e-4, 3e-4))])
def test_a_dash_makes_a_range_only_where_a_subtraction_would_be_negative(text, points):
    assert typed.read(text, "hour", positive=True).parameter.points == points
    with pytest.raises(InputError, match="range or a subtraction"):
        typed.read(text, "hour")


@pytest.mark.parametrize("text", ["2-6e-3", "-500-300"])
def test_a_dash_with_two_readings_is_refused(text):
    with pytest.raises(InputError, match="range or a subtraction"):
        typed.read(text, "hour", positive=True)


@pytest.mark.parametrize(
    ("text", "hint"), [("now and then", "as in 2000 h"), ("MTBF 2 /yr", "unit of time"), ("every 2", "unit of time")]
)
def test_wording_that_cannot_be_read_gets_an_example(text, hint):
    with pytest.raises(InputError, match=hint):
        typed.read(text, "hour")
