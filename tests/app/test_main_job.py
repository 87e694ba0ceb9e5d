"""From an empty window to a report, with mouse and keyboard alone."""

import csv

import pytest
from PySide6.QtGui import QImage

from tests.app.user import at
from tests.builders import close


def availability(wear, fail, repair):
    """A cycle of three states: each has a share in proportion to its mean stay."""
    return (1 / wear + 1 / fail) / (1 / wear + 1 / fail + 1 / repair)


def test_draw_check_undo_save_reopen_and_export(user):
    window = user.window
    user.click(window.welcome.new["state diagram"])
    for name, place, key in (("good", at(150, 200), "1"), ("worn", at(450, 80), "2"), ("broken", at(700, 250), "4")):
        user.double_click(place)
        user.type(name)
        user.press(key)
    rates = (("good", "worn", "0,01"), ("worn", "broken", "lam = 0.04 ± 25%"), ("broken", "good", "10 h"))
    for source, target, rate in rates:
        user.drag(user.state(source), user.state(target))
        user.type(rate)

    low, middle, high = (100 * availability(0.01, fail, 0.1) for fail in (0.05, 0.04, 0.03))
    drawn = user.cards()
    assert drawn["Long-run availability"] == (f"{middle:.2f}%", f"{low:.2f} to {high:.2f}%")
    assert drawn["Mean time to first failure (MTTF)"] == ("125 h", "120 to 133")

    user.double_click(user.label(1))
    user.type("0.02")
    assert user.cards()["Long-run availability"][0] == f"{100 * availability(0.01, 0.02, 0.1):.1f}%"
    user.press("Ctrl+Z")
    assert user.cards() == drawn

    with user.answering(user.folder / "pump"):
        user.press("Ctrl+S")
    saved = user.project
    assert not window.isWindowModified()
    user.press("Ctrl+N")
    assert user.cards() == {}
    with user.answering(user.folder / "pump.sojourn.json"):
        user.press("Ctrl+O")
    assert user.project == saved
    assert user.cards() == drawn

    def with_every_file(dialog):
        for name in ("csv", "png"):
            dialog.formats[name].click()
        dialog.accept()

    with user.answering(with_every_file, user.folder, "Close"):
        user.press("Ctrl+E")
    report = user.folder / "pump-report"
    assert str(report) in user.messages[-1] and (report / "report.pdf").exists()
    row = next(csv.DictReader((report / "diagram-alpha-cuts.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [float(row[name]) for name in ("Lower", "Nominal", "Upper")] == close([low / 100, middle / 100, high / 100])
    assert QImage(str(report / "diagram-over-time.png")).width() == 1500


def test_changing_a_rate_of_the_butter_oil_plant_moves_the_band(user):
    user.click(user.window.welcome.examples["butter-oil"])
    band = user.result("Over time").sheet.bands[0]
    assert (band.lower[-1], band.upper[-1]) == pytest.approx((0.9431705, 0.9681699), abs=1e-7)
    user.cell(user.table("Parameters"), 0, 1)
    user.type("0.015")
    assert user.cards()["Long-run availability"][0] == "94.2%"  # published: 0.9418774
    chart = user.result("Over time").sheet
    assert chart.bands[0].upper[-1] < band.upper[-1] - 0.01
    assert chart.lines[1].label == "before the change"
    assert user.window.document.path is None  # saving must not overwrite the example
