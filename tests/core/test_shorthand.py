"""The trade's shorthand means what the trade means."""

import pytest

import sojourn
from sojourn import InputError, Project
from sojourn.model.rescaling import in_unit
from sojourn.quantities.arrangements import NEEDS_N, read_arrangement
from sojourn.quantities.distributions import read_distribution, write_distribution
from sojourn.quantities.output import read_rated_output
from tests.builders import close, equipment, value


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("2x60%", {"units": 2, "needed": 1, "share": 0.6}),
        ("3 × 50 %", {"units": 3, "needed": 1, "full": 2}),
        ("4x33%", {"units": 4, "needed": 1, "full": 3}),
        ("3x33,3%", {"units": 3, "needed": 1, "full": 3}),
        ("2x49%", {"units": 2, "needed": 1, "share": 0.49}),
        ("1x50%", {"units": 1, "needed": 1, "share": 0.5}),
        ("2x100%", {"units": 2, "needed": 1}),
        ("2x110%", {"units": 2, "needed": 1, "share": 1.1}),
        ("3x50% cold", {"units": 3, "needed": 1, "full": 2, "standby": "cold"}),
        ("Duty/Standby", {"units": 2, "needed": 1, "standby": "cold"}),
        ("duty/duty/standby", {"units": 3, "needed": 2, "standby": "cold"}),
        ("duty/assist/standby", {"units": 3, "needed": 1, "full": 2, "standby": "cold"}),
        ("2 duty + 1 standby", {"units": 3, "needed": 2, "standby": "cold"}),
        ("2+1", {"units": 3, "needed": 2}),
        ("2oo3 (hot standby)", {"units": 3, "needed": 2, "standby": "active"}),
        ("2 of 3", {"units": 3, "needed": 2}),
    ],
)
def test_an_arrangement_fills_in_a_row(text, fields):
    assert read_arrangement(text).fields() == {"full": None, "share": None} | fields


@pytest.mark.parametrize("text", ["", "3", "n", "duty", "2*n", "60%", "cold"])
def test_other_text_is_no_arrangement(text):
    assert read_arrangement(text) is None


def test_n_plus_one_asks_for_n():
    with pytest.raises(InputError, match=r"What is N.*2\+1") as raised:
        read_arrangement("N+1")
    assert raised.value.code == NEEDS_N


def test_three_halves_derate_before_they_stop():
    row = {"failure_rate": 1, "repair_rate": 9} | read_arrangement("3x50%").fields()
    project = equipment({"pumps": row}, stops_when_failed=False)
    assert value(project, "output") == close(1 - 0.1**3 - 0.5 * 3 * 0.9 * 0.1**2)


@pytest.mark.parametrize(
    ("text", "given"),
    [
        ("weibull beta 2.5 eta 7000", {"shape": "2.5", "scale": "7000"}),
        ("weibull beta (2, 2.5, 3) eta 1 yr ± 20%", {"shape": "(2, 2.5, 3)", "scale": "1 yr ± 20%"}),
        ("weibull beta 2 to 3 mean 7 000 h", {"shape": "2 to 3", "mean": "7 000 h"}),
        ("weibull shape k scale eta", {"shape": "k", "scale": "eta"}),
        ("lognormal 90 sd 60", {"mean": "90", "sd": "60"}),
        ("lognormal mean tau sd 2 d", {"mean": "tau", "sd": "2 d"}),
        ("uniform low 2 high 6", {"low": "2", "high": "6"}),
    ],
)
def test_a_distribution_is_read_and_written_back(text, given):
    assert read_distribution(text) == (text.split()[0], given)
    assert write_distribution(text.split()[0], dict(reversed(given.items()))) == text


def test_a_distribution_may_have_capitals():
    assert read_distribution("Lognormal Mean=90, SD=60") == ("lognormal", {"mean": "90", "sd": "60"})


def test_a_rated_output_has_any_unit():
    texts = ("600 MW", "40t/h", "12 000 m³/d", "5")
    assert list(map(read_rated_output, texts)) == [(600, "MW"), (40, "t/h"), (12000, "m³/d"), (5, "")]
    for text in ("MW", "0 MW", "-5 MW", "500 to 600 MW", "600 MW ± 5%", "1e99 MW"):
        with pytest.raises(InputError, match="600 MW or 40 t/h"):
            read_rated_output(text)


def test_the_study_period_follows_the_time_unit_and_the_rated_output_does_not(tmp_path):
    project = Project(rated_output=40, output_unit="t/h", currency="EUR", study_period=87600)
    daily = in_unit(project, "day")
    assert (daily.study_period, daily.rated_output, daily.output_unit) == (3650, 40, "t/h")
    sojourn.save(daily, tmp_path / "saved.json")
    assert sojourn.load(tmp_path / "saved.json") == daily
    assert '"version": 2' in (tmp_path / "saved.json").read_text()
