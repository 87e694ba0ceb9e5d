"""Results are shown with a unit, and with the digits that their doubt supports."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PySide6.QtGui import QAction

from sojourn import Cut, Estimate
from sojourn_app.presentation.readings import PERCENT, PLAIN, Unit, cells, reading
from sojourn_app.presentation.sheets import Table, csv_bytes
from tests.builders import equipment

HOURS = Unit(1, "h")


@pytest.mark.parametrize(
    ("value", "ends", "error", "unit", "text"),
    [
        (40676, (29014, 61846), 0, HOURS, "41 000 h (29 000 to 62 000)"),
        (0.9247, (0.9006, 0.9379), 0.0002, PERCENT, "92.5% (90.1 to 93.8%)"),
        (0.8799, (0.8447, 0.8979), 0.0034, PERCENT, "88.0% ± 0.3 (84.5 to 89.8%)"),
        (0.9247, None, 0.0014, PERCENT, "92.47% ± 0.14"),
        (0.9247, None, 0.03, PERCENT, "92% ± 3"),
        (0.9247, None, 1e-9, PERCENT, "92.47% ± 0.01"),
        (0.9247, None, 0, PERCENT, "92.47%"),
        (0.9997, (0.95, 0.99999), 0, PERCENT, "99.97% (95.0 to 99.999%)"),
        (0.99, (0.9, 1.0), 0, PERCENT, "99% (90 to 100%)"),
        (44.72, (44.68, 44.76), 0, HOURS, "44.72 h (44.68 to 44.76)"),
        (9.1e-4, (3.51e-5, 1.82e-3), 0, PLAIN, "0.00091 (3.5e-5 to 0.0018)"),
        (3.2, (-512, 488), 0, Unit(1, "EUR"), "0 EUR (-500 to 500)"),
        (50, (20, math.inf), 0, HOURS, "50.0 h (20.0 to ∞)"),
        (math.inf, None, 0, HOURS, "∞"),
        (0, (0, 0), 0, HOURS, "0 h"),
        (0, None, 0.004, HOURS, "0 h ± 0.004"),
        (math.nan, (1, 2), 0, HOURS, "undefined"),
    ],
)
def test_digits_follow_the_doubt(value, ends, error, unit, text):
    assert reading(value, ends, error, unit).text.replace("\u202f", " ") == text


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.floats(-12, 12), st.floats(-8, 1), st.floats(0, 1))
def test_rounding_moves_no_number_by_much_of_the_range_and_keeps_its_ends_apart(power, width, within):
    low = 10**power
    high = low * (1 + 10**width)
    value = low + within * (high - low)
    shown = reading(value, (low, high))
    read_back = [float(text.replace("\u202f", "")) for text in (shown.low, shown.number, shown.high)]
    assert read_back == pytest.approx([low, value, high], abs=0.51 * (high - low), rel=0)
    assert read_back[0] < read_back[2]


def test_a_table_shows_rounded_figures_and_plain_headings_but_exports_everything():
    estimate = Estimate("availability", "steady", 0.957312, 0.0, "", (Cut(0, 0.943021, 0.968149, {}, {}),))
    row = [*cells(estimate, PERCENT, scaled=False), "LU"]
    table = Table("t", "T", ["Nominal", "Lower", "Upper", "Method"], [row], headings={"Nominal": "Value", "Method": ""})
    printed = table.for_reading()
    assert printed.headers == ["Value", "Lower", "Upper"]
    assert [printed.shown(at, cell, 7) for at, cell in enumerate(printed.rows[0])] == ["95.7%", "94.3%", "96.8%"]
    assert csv_bytes(table).decode("utf-8-sig").split() == [
        "Nominal,Lower,Upper,Method",
        "0.957312,0.943021,0.968149,LU",
    ]


def test_a_card_says_whether_its_range_is_proven_and_a_diagram_shows_where_it_stands_still(user):
    pump = {"failure_rate": "lam", "repair_rate": 0.09}
    user.open(equipment({"pump": pump}, {"lam": {"value": 0.01, "spread": 0.2}}))
    assert user.cards()["Long-run availability"] == ("90.0%", "88.2 to 91.8%")
    card = user.window.results.cards.views[0]
    assert card.basis.text() == "proven" and "one way" in card.basis.toolTip()
    user.result("Method")
    user.pick(user.window.results.controls.bounds, "Endpoints only")
    user.solved()
    assert not card.basis.isVisible()

    (convert,) = (
        each for each in user.window.menus.findChildren(QAction) if "to state diagram" in each.text().replace("&", "")
    )
    convert.trigger()
    (bar,) = user.result("States").sheet.bars
    assert bar.end == pytest.approx(876) and bar.text == "876 h a year failed, 100% of all"
