"""The tutorial's plant, built step by step as docs/tutorial.md says."""

import pytest

from sojourn_app import analysis
from tests.app.test_plant_tables import add_table, enter, go, outline


def build_the_plant(user):
    """Yields after the equipment is entered, and again when the plant is whole."""
    user.click(user.window.welcome.new["equipment list"])
    go(user, "", "Name")
    for row in (
        ("pump", "", "", "weibull beta 2 eta 9000 ± 20%", "48", "train"),
        ("motor", "", "", "5 yr", "96", "train"),
        ("filter", "", "", "1 yr ± 30%", "8"),
    ):
        for text in row:
            user.type(text, then="Tab")
            user.activate()
    enter(user, "train", "Units", "2x60%")
    yield
    add_table(user, "Maintenance")
    enter(user, "", "Name", "overhaul")
    enter(user, "overhaul", "Every", "2 yr")
    enter(user, "overhaul", "Duration", "2 weeks")
    user.fill(user.window.inspector.forms["project"].fields["Rated output"], "40 t/h")
    user.fill(user.window.results.controls.period, "10 yr")
    yield


def test_the_tutorials_plant_loses_what_its_overhauls_take(user, monkeypatch):
    monkeypatch.setattr(analysis, "LIVE_EVENTS", 30_000)
    steps = build_the_plant(user)
    next(steps)
    assert [line.strip() for line in outline(user)][1:4] == ["train A", "pump A", "motor A"]
    next(steps)
    worst = user.result("Losses").sheet.bars[0]
    # Four overhauls of two weeks fall within the ten years: the fifth starts as they end.
    assert (worst.label, worst.end) == ("overhaul (planned)", pytest.approx(100 * 4 * 336 / 87_600))
    assert "Output a year, 10 years" in user.cards()
