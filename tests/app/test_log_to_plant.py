"""One step takes a whole log into the plant."""

import math
from types import SimpleNamespace

import pytest
from msgspec.structs import replace
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from scipy import stats

import sojourn
from sojourn.model.parameters import Parameter
from sojourn.model.rescaling import in_unit
from sojourn_app.editing import priors
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Lookup
from sojourn_app.editing.log_to_plant import Options, apply_updates, plan_updates
from sojourn_app.editing.models import new_project
from sojourn_app.editing.tag_matching import match_tags
from tests.app.test_importing import in_dialog, settled
from tests.builders import close, equipment, unit

YEAR = 8760
LOG = """Equipment,Start,Duration (h)
P-101A,2025-02-01 08:00,10
P-101B,2025-04-01 08:00,20
P-101A,2025-09-01 08:00,30
K 201,2025-06-01 08:00,40
Fan,2025-07-01 08:00,5
"""
RATES = {"failure_rate": 1e-4, "repair_rate": 0.1}


@pytest.fixture
def applied(tmp_path):
    def applied(project, log=LOG, **options):
        (tmp_path / "log.csv").write_text(log)
        found = sojourn.fit(tmp_path / "log.csv", since="2025-01-01", until="2026-01-01")
        draft = Draft(project, 0)
        apply_updates(draft, found, plan_updates(Lookup(project, 0), found, Options(**options)))
        return draft.finish()

    return applied


def figures(project, model=0):
    """Each row's failure rate and repair time."""
    nominal = Lookup(project, model).nominal
    return {r.name: (nominal(r.failure_rate), 1 / nominal(r.repair_rate)) for r in project.models[model].subsystems}


@pytest.mark.parametrize(
    ("tag", "row"),
    [
        ("p 101", "P-101"),
        ("P-101B", "P-101"),
        ("P-102A", "P-102A/B"),
        ("Fan #2", "Fans"),
        ("Boiler", "B-1"),
        ("P-1", None),
    ],
)
def test_a_tag_finds_its_row(tag, row):
    rows = [
        SimpleNamespace(name=name, label="boiler" if name == "B-1" else "")
        for name in ("P-101", "P-102A/B", "Fans", "B-1")
    ]
    assert match_tags([tag], rows, pools=True, adds=False).get(tag) == row


def test_like_units_are_pooled_and_a_tag_with_no_row_is_listed(applied):
    project = applied(equipment({"P-101": {**RATES, "units": 2}, "K-201": RATES, "other": RATES}))
    assert figures(project) == {
        "P-101": close((3 / (2 * YEAR - 60), 20), 1e-4),
        "K-201": close((1 / (YEAR - 40), 40), 1e-4),
        "other": (1e-4, 10),
    }
    assert "P-101A, P-101B: 3 failures" in project.parameters[0].note and "left out: Fan" in project.note
    assert project.parameters[0].points[-1] == close(stats.chi2.ppf(0.975, 8) / 2 / (2 * YEAR - 60), 1e-4)


def test_a_rate_is_that_of_a_running_unit(applied):
    rows = {"P-101": {**RATES, "units": 2, "standby": "cold"}, "K-201": {**RATES, "units": 3}}
    found = figures(applied(equipment(rows)))
    assert (found["P-101"][0], found["K-201"][0]) == close((3 / YEAR, 1 / (3 * YEAR - 40)), 1e-4)


def test_a_log_alone_makes_a_plant_in_the_projects_unit(applied):
    project = applied(replace(new_project("state diagram"), time_unit="day"), adds_rows=True)
    assert [(row.name, row.units, row.needed) for row in project.models[1].subsystems] == [
        ("P-101", 2, 2),
        ("K 201", 1, 1),
        ("Fan", 1, 1),
    ]
    assert figures(project, 1)["Fan"] == close((24 / (YEAR - 5), 5 / 24), 1e-4)


def test_bayes_rule_agrees_with_the_gamma_distribution():
    prior, posterior = stats.gamma(4, scale=1 / 40_000), stats.gamma(6, scale=1 / 41_000)
    found = priors.combined(*prior.interval(0.95), 2, 1000)
    assert (found.value, *found.outer) == close((posterior.mean(), *posterior.interval(0.95)), 1e-8)


@pytest.mark.parametrize("unit", ["hour", "year"])
def test_a_handbook_is_not_overruled_nor_a_log_counted_twice(applied, unit):
    low, high = stats.gamma(4, scale=1 / 400_000).interval(0.95)
    handbook = Parameter("mtbf", points=(1 / high, 1 / low), dimension="time")
    project = in_unit(replace(equipment({"Fan": {**RATES, "failure_rate": "1/mtbf"}}), parameters=(handbook,)), unit)
    once = applied(project)
    assert figures(in_unit(once, "hour"))["Fan"][0] == close(5 / (400_000 + YEAR - 5), 1e-4)
    assert once.parameters[0].name == "mtbf" and "Bayes" in once.parameters[0].note
    assert figures(applied(once))["Fan"] == close(figures(once)["Fan"], 1e-4)
    assert figures(in_unit(applied(project, combines=False), "hour"))["Fan"][0] == close(1 / (YEAR - 5), 1e-4)


def test_a_parameter_that_other_rows_share_is_left_alone(applied):
    shared = {**RATES, "failure_rate": "lam"}
    project = applied(replace(equipment({"Fan": shared, "other": shared}), parameters=(Parameter("lam", 1e-3),)))
    assert (figures(project)["Fan"][0], figures(project)["other"][0]) == close((1 / (YEAR - 5), 1e-3), 1e-4)


def test_a_trend_gives_a_life_that_repairs_do_not_renew(applied):
    days = [(8, 1), (10, 1), (11, 1), (11, 20), (12, 5), (12, 15), (12, 25)]
    log = "Equipment,Start,Duration (h)\n" + "".join(f"Fan,2025-{m:02}-{d:02} 00:00,1\n" for m, d in days)
    ages = [24 * day - repairs for repairs, day in enumerate((212, 273, 304, 323, 338, 348, 358))]
    shape = 7 / sum(math.log((YEAR - 7) / age) for age in ages)  # Crow's estimate
    project = applied(equipment({"Fan": RATES}), log, power_law=True)
    (fan,), nominal = project.models[0].subsystems, Lookup(project, 0).nominal
    assert (fan.failure_rate, fan.restoration, fan.age) == (None, 0, close(YEAR - 7))
    assert (nominal(fan.life.shape), nominal(fan.life.scale)) == close((shape, (YEAR - 7) / 7 ** (1 / shape)), 1e-4)


def test_a_log_is_applied_in_the_window_as_one_undo_step(user):
    (user.folder / "log.csv").write_text(LOG)
    user.open(equipment({"P-101": {**RATES, "units": 2}, "blower": RATES}))
    before = user.project

    def apply(dialog):
        assert "No row is found for 2 tags" in dialog.notice.text
        user.cell(dialog.changes.table, 2, 0)
        user.choose(dialog.row, "blower")
        assert dialog.changes.sheet.rows[2][:4] == ["Fan", "blower", 1, "10\u202f000"]
        user.click(dialog.confirm)

    def apply_and_close(dialog):
        try:
            apply(dialog)
        finally:
            dialog.close()

    def steps(dialog):
        settled(user, dialog)
        QTimer.singleShot(0, lambda: apply_and_close(QApplication.activeModalWidget()))
        user.click(dialog.apply)

    in_dialog(user, "Ctrl+R", user.folder / "log.csv", steps)
    assert [repair for _, repair in figures(user.project).values()] == close([20, 5])
    user.press("Ctrl+Z")
    assert user.project == before


def test_a_status_is_chosen_as_found_failed(user):
    (user.folder / "lives.csv").write_text("Hours,Status\n100,2\n400,1\n700,1\n900,0\n")
    user.open(unit())

    def steps(dialog):
        settled(user, dialog).picker.offer({"1": "1"}, ["1"], may_be_empty=False)
        user.click(dialog.picker.confirm)
        assert settled(user, dialog).found.together.failures == 2
        user.choose(dialog.form.failed_before, "2")
        lives = settled(user, dialog).found.together.lives
        assert dialog.found.together.failures == 3 and lives.in_interval.sum() == 1

    in_dialog(user, "Ctrl+R", user.folder / "lives.csv", steps)


def test_the_window_asks_about_the_rows_of_one_order(user):
    rows = "W1,P,2025-03-13 08:00,2\nW1,P,2025-03-13 13:00,3\nW2,P,2025-05-20 08:00,10\n"
    (user.folder / "log.csv").write_text("Order,Equipment,Start,Duration (h)\n" + rows)
    user.open(unit())

    def steps(dialog):
        user.click(settled(user, dialog).answers[0])
        found = settled(user, dialog).found.together
        assert (found.failures, found.down_time) == (2, close(18))

    in_dialog(user, "Ctrl+R", user.folder / "log.csv", steps)


def test_planned_stops_that_the_rates_leave_out_are_noted(applied):
    log = """Equipment,Start,Duration (h),Work type
Mill,2024-02-01 08:00,36,PM
Mill,2025-02-01 08:00,36,PM
Mill,2025-04-01 08:00,20,Breakdown
Mill,2025-08-01 08:00,36,PM
Fan,2025-07-01 08:00,5,Breakdown
"""
    assert "leave out 2 stops of Mill for" in applied(new_project(), log, adds_rows=True).note
    assert "leave out" not in applied(new_project(), adds_rows=True).note
