"""A whole plant's results, against closed forms and the worked timeline of docs/plants.md."""

import json
import math
import threading
from functools import cache, partial

import pytest
from PySide6.QtCore import QPointF

import sojourn
from sojourn.solvers.plant.simulation import loading
from sojourn.watch import Watch
from sojourn_app import analysis as analysing
from sojourn_app.analysis import analyse
from sojourn_app.kinds.equipment.results import stages, words
from sojourn_app.presentation.kind import presentation_of, tabs_of
from sojourn_app.presentation.sheets import Chart
from sojourn_app.reports.contents import result_sheets
from sojourn_app.results.chart import ChartView
from sojourn_resources import WHOLE_PLANTS, examples

YEAR = 8760
UP = 0.9  # each pump's availability


@pytest.fixture(autouse=True)
def short_simulations(monkeypatch):
    monkeypatch.setattr(analysing, "LIVE_EVENTS", 60_000)
    monkeypatch.setattr(analysing, "Options", partial(analysing.Options, events=60_000))


def fixed(time):
    return {"distribution": "fixed", "value": time}


def trains(rate=0.001):
    """Two independent 60% trains, so the output is 1 with both and 0.6 with one."""
    rows = [{"name": f"pump {side}", "failure_rate": rate, "repair_rate": 0.009} for side in "AB"]
    blocks = [
        {"name": f"train {side}", "type": "series", "members": [f"pump {side}"], "capacity": 0.6} for side in "AB"
    ]
    feed = {"name": "feed", "type": "parallel", "members": ["train A", "train B"]}
    return {"subsystems": rows, "blocks": [*blocks, feed], "stops_when_failed": False}


# Nothing ever fails, and 438 h is 5% of a year. The first overhaul starts just as year 1 ends.
OVERHAULED = {
    "subsystems": [{"name": "boiler", "failure_rate": 0, "repair_rate": 1}],
    "tasks": [{"name": "overhaul", "first": YEAR, "every": 2 * YEAR, "duration": 438}],
    "cash_flows": [
        {"name": "sales", "amount": 1, "per_output": True},
        {"name": "work", "amount": -500, "each": "overhaul"},
    ],
    "discount_rate": 0.1,
}
# It runs for 76 h, waits 4 h for its part, and is repaired in 20 h.
CLOCKWORK = {
    "subsystems": [{"name": "mill", "life": fixed(76), "repair": fixed(20), "spare": "liner"}],
    "stores": [{"name": "liner", "stock": 0, "lead_time": 4}],
    "crews": 2,
}


@pytest.fixture
def plant(tmp_path):
    def build(model, **fields):
        data = {"format": "sojourn-project", "version": 2, "models": [{"name": "p", "kind": "equipment", **model}]}
        (tmp_path / "plant.json").write_text(json.dumps(data | fields))
        return sojourn.load(tmp_path / "plant.json")

    return build


def test_solve_and_the_window_both_leave_out_a_task_that_starts_as_the_period_ends(plant):
    project = plant(OVERHAULED, study_period=3 * YEAR)  # the second overhaul starts just then
    profit = 3 * YEAR - 438 - 500
    result = sojourn.solve(project, ["total_profit", "year_cash(work)"], times=[YEAR, 2 * YEAR, 3 * YEAR])
    assert result.get("total_profit", 3 * YEAR).value == pytest.approx(profit)
    assert [result.get("year_cash(work)", year * YEAR).value for year in (1, 2, 3)] == [0, -500, 0]
    (shown,) = (each for each in solved(project).headline if each.measure == "total_profit")
    assert (shown.time, shown.value) == (3 * YEAR, pytest.approx(profit))


def test_a_long_tail_of_losses_is_told_in_the_title_and_does_not_dwarf_the_ranking(plant):
    rows = [{"name": f"valve {i}", "failure_rate": 1e-5, "repair_rate": 0.1, "bypass": 0.5} for i in range(4)]
    few, many = (
        solved(
            plant(
                {
                    "subsystems": [row | {"name": f"{row['name']}.{k}"} for row in rows for k in range(copies)],
                    "stops_when_failed": False,
                },
                study_period=YEAR,
            )
        )
        for copies in (3, 25)
    )
    assert sheet(few, "loss-by-equipment", is_chart=True).bars[-1].label == "2 others"
    chart = sheet(many, "loss-by-equipment", is_chart=True)
    assert len(chart.bars) == 10 and chart.title.endswith("90 others lose 90%")


def solved(project, **options):
    *_, last = analyse(project, project.model(), Watch(), patient=False, **options)
    return last


def cards(analysis):
    return {card.title: card for card in presentation_of(analysis.model).cards(analysis)}


def sheet(analysis, name, *, is_chart=False):
    return next(each for each in result_sheets(analysis) if each.name == name and isinstance(each, Chart) == is_chart)


def column(analysis, name, header):
    table = sheet(analysis, name)
    return {row[0]: row[list(table.headers).index(header)] for row in table.rows}


def test_an_exact_plant_gives_the_long_run_in_its_own_unit(plant):
    analysis = solved(plant(trains(), rated_output=40, output_unit="t/h"), check=True)
    output, shown = UP**2 + 2 * UP * (1 - UP) * 0.6, cards(analysis)
    assert list(shown)[:3] == [
        f"{title}, long run" for title in ("Production availability", "Availability", "Output a year")
    ]
    production, availability, made, *_ = shown.values()
    assert (production.figure, float(availability.value.rstrip("%")), made.figure) == ("91.80%", 99, "321.7 thousand t")
    lost = column(analysis, "loss-by-equipment", "A year [t]")
    assert lost == pytest.approx(dict.fromkeys(("pump A", "pump B"), (1 - output) / 2 * 40 * YEAR))
    levels = column(analysis, "output-levels", "Share of the time [%]")
    assert levels == pytest.approx({"100% (40 t/h)": 81, "60% (24 t/h)": 18, "0%": 1})
    assert {each.measure: each.value for each in analysis.shares}["loss(feed)"] == pytest.approx(1 - output)
    assert (
        set(column(analysis, "cross-check", "Verdict").values()) <= {"agrees", "close"} and len(analysis.checked) == 4
    )
    assert not analysis.warnings and "IEEE 762" not in [tab.title for tab in tabs_of(analysis.project, analysis.model)]


def test_an_overhaul_is_paid_in_the_year_of_its_outage(plant):
    analysis = solved(plant(OVERHAULED, study_period=3 * YEAR, rated_output=100, output_unit="MW"))
    assert column(analysis, "years", "Output [GWh]") == pytest.approx({"1": 876, "2": 0.95 * 876, "3": 876})
    assert column(analysis, "years", "Planned work [%]") == pytest.approx({"1": 0, "2": 5, "3": 0})
    assert column(analysis, "cash-flow", "work") == pytest.approx({"1": 0, "2": -500, "3": 0, "All": -500})
    force = math.log(1.1) / YEAR
    sales = (1 - 1.1**-3 - 1.1**-1 + 1.1**-1.05) / force
    assert column(analysis, "cash-flow", "Present value")["All"] == pytest.approx(sales - 500 / 1.1)
    spread = column(analysis, "year-spread", "Production [%]")
    assert (spread["9 years in 10 do better than"], spread["1 year in 2 does better than"]) == pytest.approx((95, 100))
    factors = list(column(analysis, "ieee-762", "Value [%]").values())
    assert factors == pytest.approx([100 - 5 / 3, 100 - 5 / 3, 5 / 3, 0])
    assert cards(analysis)["Production availability, 3 years"].value == "98.33%"


def test_waiting_and_work_of_a_plant_that_runs_like_clockwork(plant):
    analysis = solved(plant(CLOCKWORK, study_period=1000))
    assert column(analysis, "loss-by-cause", "Lost output [%]") == pytest.approx(
        {"Failure": 20, "Waiting for parts": 4}
    )
    assert column(analysis, "stock-outs", "Units wait [h/yr]") == pytest.approx({"liner": 0.04 * YEAR})
    assert column(analysis, "crew-load", "Busy [%]") == pytest.approx({"shared crews": 10})
    assert [row[:5] for row in sheet(analysis, "history").rows[:2]] == [
        [76, "mill", 1, "no part", 4],
        [80, "mill", 1, "repair", 20],
    ]
    repairs = next(each for each in sheet(analysis, "history", is_chart=True).boxes if each.label == "repair")
    assert repairs.extents[0][:2] == pytest.approx((80 / 24, 100 / 24)) and len(repairs.extents) == 10
    assert "Availability, 1000 h" in cards(analysis) and not any("9 in 10" in title for title in cards(analysis))


def test_a_plant_with_no_long_run_says_which_years_it_covers(plant):
    ageing = {
        "name": "kiln",
        "life": {"distribution": "weibull", "shape": 2, "scale": YEAR},
        "repair": fixed(1e-3),
        "restoration": 0,
    }
    analysis = solved(plant({"subsystems": [ageing]}))
    stops = column(analysis, "summary", "Value")["Forced stops a year"]
    assert stops == pytest.approx(10**2 / 10, rel=0.03) and "Forced stops a year, 10 years" in cards(analysis)


def test_ranges_are_those_of_the_ends_of_a_rough_rate(plant):
    analysis = solved(plant(trains("lam"), parameters=[{"name": "lam", "value": 0.001, "spread": 0.5}]))
    low, high = (100 * (up**2 + 1.2 * up * (1 - up)) for up in (9 / 10.5, 9 / 9.5))
    card = cards(analysis)["Production availability, long run"]
    assert (card.range, card.interval) == (f"{low:.1f} to {high:.1f}%", "")


@cache
def example(name):
    return solved(sojourn.load(examples()[name]))


@pytest.mark.parametrize("name", WHOLE_PLANTS)
def test_an_example_has_no_warning_and_its_figures_agree(name):
    analysis = example(name)
    assert not analysis.warnings and analysis.project.studies and "illustrative" in analysis.project.name
    summary = column(analysis, "summary", "Value")
    output = summary["Production availability"]
    for chart in ("loss-by-equipment", "loss-by-train", "loss-by-cause"):
        assert sum(bar.end for bar in sheet(analysis, chart, is_chart=True).bars) == pytest.approx(100 - output), chart
    years = column(analysis, "years", "Production [%]")
    assert sum(years.values()) / len(years) == pytest.approx(output)
    assert column(analysis, "output-levels", "Share of the time [%]")["0%"] == pytest.approx(
        100 - summary["Availability"]
    )
    blocks = {each.measure: 100 * each.value for each in analysis.shares}
    for title, make in tabs_of(analysis.project, analysis.model)[0].closer_views(analysis).items():
        whole = blocks[f"mean_loss({title.removeprefix('Inside ')})"]
        assert sum(bar.end for bar in make(analysis).bars) == pytest.approx(whole), title


def test_a_simulated_figure_has_its_interval_apart_from_its_range():
    card = cards(example("coal-unit"))["Production availability, 20 years"]
    low, high = map(float, card.range.rstrip("%").split(" to "))
    value, interval = float(card.value.rstrip("%")), float(card.interval.lstrip("± "))
    assert low < value - interval < value + interval < high
    assert sheet(example("coal-unit"), "membership", is_chart=True).title.startswith("Average availability")


def test_rough_figures_come_first_and_the_wait_for_the_compiler_is_explained(monkeypatch):
    for name in ("is_compiled", "is_loaded"):
        monkeypatch.setattr(loading, name, lambda: False)
    project, rough = sojourn.load(examples()["pump-station"]), []
    found = analyse(project, project.model(), Watch(), patient=False, preview=rough.append)
    waiting, sharp = next(found), next(found)
    assert waiting.delay == stages.COMPILING and not cards(waiting) and result_sheets(waiting)
    assert rough[0].is_rough and rough[0].headline[0].error > sharp.headline[0].error and not sharp.delay
    assert cards(rough[0]).keys() == cards(sharp).keys()


def test_the_window_takes_edits_while_the_simulator_is_set_up(user, plant, monkeypatch):
    is_ready, load = threading.Event(), loading.loaded_kernel

    def slow_load(watch):
        while not is_ready.wait(0.01):
            watch()
        return load(watch)

    monkeypatch.setattr(loading, "loaded_kernel", slow_load)
    for name in ("is_compiled", "is_loaded"):
        monkeypatch.setattr(loading, name, is_ready.is_set)
    user.open(plant(OVERHAULED))
    user.qtbot.waitUntil(lambda: user.window.results.notice.text == stages.COMPILING)
    user.fill(user.window.results.controls.period, "2 yr")
    is_ready.set()
    assert user.cards()["Availability, 2 years"][0] == "97.50%" and not user.window.results.notice.text


def test_a_plain_list_keeps_its_tabs_and_needs_no_simulator(plant, monkeypatch):
    monkeypatch.setattr(loading, "start_loading", lambda: pytest.fail("The simulator was loaded."))
    analysis = solved(plant({"subsystems": trains()["subsystems"]}, study_period=YEAR))
    assert "Long-run availability" in cards(analysis)
    titles = [tab.title for tab in tabs_of(analysis.project, analysis.model)]
    assert titles == ["Losses", "Output", "Over time", "Summary", "Uncertainty", "Method"]


@pytest.mark.parametrize(
    ("rated", "unit", "expected"),
    [
        (600, "MW", "5256 GWh"),
        (5, "kW", "43\u202f800 kWh"),
        (2, "t per day", "730 t"),
        (3, "MMscfd", "8760 full-load h"),
    ],
)
def test_a_year_at_the_rated_output(rated, unit, expected):
    assert words.yearly_output(sojourn.Project(rated_output=rated, output_unit=unit)).text(1.0, 4) == expected


def test_a_click_leads_down_a_train_and_the_period_is_typed_above_the_cards(user, plant):
    user.open(plant(trains()))
    results, view = user.window.results, user.result("Losses")
    user.pick(results.switch, "By train")
    chart = view.findChild(ChartView)

    def click_first_bar():
        point = chart.plot.getViewBox().mapViewToScene(QPointF(1, 0))
        user.click(chart.widget.viewport(), chart.widget.mapFromScene(point))
        return [bar.label for bar in view.sheet.bars]

    assert sorted(click_first_bar()) == ["train A ▸", "train B ▸"]
    assert click_first_bar() in (["pump A"], ["pump B"])
    user.click(chart.back)
    assert results.switch.currentText() == "Inside feed"

    user.fill(results.controls.period, "2 yr")
    assert user.project.study_period == 2 * YEAR and "Production availability, 2 years" in user.cards()
    user.press("Ctrl+S")
    user.open(plant({"subsystems": trains()["subsystems"]}))
    assert "Long-run availability" in user.cards() and results.controls.isVisible()
