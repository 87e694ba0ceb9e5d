"""Typing, sheets and logs read units and durations alike."""

import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sojourn import InputError
from sojourn.files.tables.numbers import Numbers
from sojourn.files.tables.table import RawTable
from sojourn.model.units import SECONDS
from sojourn.quantities.durations import read_duration
from sojourn.quantities.headings import unit_in
from sojourn.quantities.reading import read_quantity
from sojourn.quantities.units import Unit, read_unit
from tests.builders import close

CELLS = Numbers(RawTable("log", [], [], []))


@pytest.mark.parametrize(
    ("unit", "dimension", "in_hours"),
    [
        ("per 1000 h", "rate", 1e-3),
        ("per 1,000 hours", "rate", 1e-3),
        ("/1000h", "rate", 1e-3),
        ("per 100 000 h", "rate", 1e-5),
        ("per 10⁶ h", "rate", 1e-6),
        ("per 1E6 hrs", "rate", 1e-6),
        ("per million years", "rate", 1e-6 / 8760),
        ("per 10 million hours", "rate", 1e-7),
        ("per 5 years", "rate", 1 / 43_800),
        ("x 10^-6/h", "rate", 1e-6),
        ("×10⁻⁶ h⁻¹", "rate", 1e-6),
        ("%/yr", "rate", 0.01 / 8760),
        ("% per 1000 h", "rate", 1e-5),
        ("p.a.", "rate", 1 / 8760),
        ("1/d", "rate", 1 / 24),
        ("FIT", "rate", 1e-9),
        ("pro Jahr", "rate", 1 / 8760),
        ("pro Tag", "rate", 1 / 24),
        ("je Mio. Std.", "rate", 1e-6),
        ("%/a", "rate", 0.01 / 8760),
        ("pannes/an", "rate", 1 / 8760),
        ("par million d'heures", "rate", 1e-6),
        ("por millón de horas", "rate", 1e-6),
        ("falhas por mês", "rate", 1 / 730),
        ("per 1000 operating hours", "rate", 1e-3),
        ("Jahre", "time", 8760),
        ("semaines", "time", 168),
        ("días", "time", 24),
        ("anos", "time", 8760),
        ("days", "time", 24),
        ("x 1000 h", "time", 1000),
        ("thousand hours", "time", 1000),
    ],
)
def test_a_unit_means_the_same_after_a_number_and_in_a_heading(unit, dimension, in_hours):
    typed = read_quantity(f"3 {unit}", "hour")
    assert (typed.dimension, typed.parameter.value) == (dimension, close(3 * in_hours))
    for heading in (f"Figure ({unit})", f"Figure {unit}", f"Figure [{unit}] (low)"):
        assert (unit_in(heading).dimension, unit_in(heading).factor("hour")) == (dimension, close(in_hours)), heading


@pytest.mark.parametrize(
    ("heading", "dimension", "unit"),
    [
        ("MTBF (1000 h)", "time", "1000 hours"),
        ("MTBF (h) x 1000", "time", "1000 hours"),
        ("MTBF (h x 10^3)", "time", "1000 hours"),
        ("Hours ('000s)", "time", "1000 hours"),
        ("Life in thousands of hours", "time", "1000 hours"),
        ("MTTR [Std.]", "time", "hour"),
        ("MTBF [a]", "time", "year"),
        ("Dauer in Std", "time", "hour"),
        ("MTBF / h", "time", "hour"),
        ("P-1000 MTBF (d)", "time", "day"),
        ("MTBF at 1000 rpm (h)", "time", "hour"),
        ("Downtime in 24 h", "time", "hour"),
        ("Cooler E-3 MTBF (h)", "time", "hour"),
        ("DowntimeMinutes", "time", "minute"),
        ("Failure rate (10^6 h)", "rate", "per million hours"),
        ("Failure rate x 10^6 (per h)", "rate", "per million hours"),
        ("Failure rate (10-6/h)", "rate", "per million hours"),
        ("Failure rate (E-06/h)", "rate", "per million hours"),
        ("Failures per 106 hours", "rate", "per million hours"),
        ("Failures per million hours (1e-6)", "rate", "per million hours"),
        ("λ in FIT (10^-9)", "rate", "per billion hours"),
        ("Failures in 5 years", "rate", "per 5 years"),
    ],
)
def test_the_parts_of_a_unit_stand_anywhere_in_a_heading(heading, dimension, unit):
    assert str(unit_in(heading, dimension)) == unit


@pytest.mark.parametrize(
    "heading",
    [
        "Min",
        "Min required",
        "F or S",
        "H2S",
        "Breakdowns 2021-2023",
        "Tag E-101",
        "Equipment/Tag",
        "Pipe dia",
        "MTBF std",
        "Pump A",
        "N/A",
    ],
)
def test_a_heading_with_no_unit(heading):
    assert unit_in(heading) is None


@given(st.sampled_from(["rate", "time"]), st.sampled_from(list(SECONDS)), st.sampled_from([1, 5, 100, 1e3, 1e6, 1e9]))
def test_a_units_name_reads_back(dimension, time, count):
    assert read_unit(str(Unit(dimension, time, count))) == Unit(dimension, time, count)


@pytest.mark.parametrize(
    ("text", "hours"),
    [
        ("45 min", 0.75),
        ("1:30", 1.5),
        ("26:15:00", 26.25),
        ("2d 4h", 52),
        ("1h30", 1.5),
        ("1d 2h 30m", 26.5),
        ("2 hrs and 15 mins", 2.25),
        ("1 day, 2:00:00", 26),
        ("0 days 03:00:00", 3),
        ("PT26H30M00S", 26.5),
        ("1.02:30:00", 26.5),
        ("1:30 h", 1.5),
        ("1 Tag und 2 Std. 30 Min.", 26.5),
        ("1j 2h30", 26.5),
        ("1 día y 2 horas", 26),
        ("2 horas e 30 minutos", 2.5),
    ],
)
def test_a_duration_means_the_same_typed_and_in_a_log(text, hours):
    typed = read_quantity(f"{text} ± 10%", "day")
    assert (typed.dimension, typed.parameter.value, typed.parameter.spread) == ("time", close(hours / 24), 0.1)
    assert CELLS.hours(text, None, "Duration") == close(hours)


def test_a_heading_says_what_stands_before_the_colon():
    assert CELLS.hours("02:04:30", None, "Duration (dd:hh:mm)") == close(52.5)
    assert CELLS.hours("90:00", None, "Duration (mm:ss)") == close(1.5)


@pytest.mark.parametrize("text", ["30m", "2 h 3 d", "1 h 2 h", "1:75", "2 d 30", "P2D", "12", "h"])
def test_what_is_no_clear_duration(text):
    assert read_duration(text, "hour") is None


def test_digits_before_an_exponent_are_never_grouped():
    assert CELLS.read("1,234E-03") == read_quantity("1,234E-03", "hour").parameter.value == 0.001234


def test_a_columns_unit_applies_only_to_numbers_that_have_none():
    column = Unit("time", "hour", 1000)
    assert read_quantity("2 to 3", "hour", unit=column).parameter.points == (2000, 3000)
    assert read_quantity("2 d", "hour", unit=column).parameter.value == 48


@given(st.lists(st.sampled_from([*"019,.()%/ e-^x:", " h", " per ", "10^", "000", "⁻¹"]), max_size=9).map("".join))
def test_any_heading_gives_a_usable_unit_or_none(heading):
    with contextlib.suppress(InputError):
        assert (unit_in(heading) or Unit()).factor("hour") > 0
