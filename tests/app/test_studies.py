import csv
import io

import pytest
from distributed import LocalCluster

import sojourn
from sojourn_app.cli.main import main
from sojourn_app.presentation import studies
from sojourn_resources import examples
from tests.builders import CASES, case, close, unit


def printed(capsys, *arguments):
    assert main([str(CASES / a) if a.endswith(".json") else a for a in (*arguments, "--format", "csv")]) == 0
    return list(csv.DictReader(io.StringIO(capsys.readouterr().out)))


def test_the_commands_print_the_contracted_columns(capsys):
    assert list(printed(capsys, "rank", "butter-oil.json")[0])[:3] == ["parameter", "derivative", "elasticity"]
    rows = printed(
        capsys,
        "sweep",
        "butter-oil.json",
        "--vary",
        "lam_separator=0.005:0.015:3",
        "--measure",
        "availability",
        "--alpha",
        "0",
    )
    assert list(rows[0])[:3] == ["lam_separator", "model", "measure"] and float(rows[2]["value"]) == pytest.approx(
        0.9418774, abs=4e-7
    )
    assert float(rows[2]["lower"]) < float(rows[2]["centroid"]) < float(rows[2]["upper"])
    models = ["--model", "no inspection", "--model", "inspection", "--measure", "profit"]
    (row,) = printed(capsys, "break-even", "two-repairmen.json", *models, "--vary", "revenue_full=1000:9000")
    assert list(row.values())[0:4:2] == ["revenue_full", "no inspection"] and float(row["value"]) == close(
        5094.3067, rel=1e-7
    )
    assert float(printed(capsys, "compare", "two-repairmen.json", *models)[1]["difference"]) == close(
        8302.73374535 - 8225.79144533, rel=1e-7
    )
    (row,) = printed(
        capsys, "optimise", "overhaul-age.json", "--minimise", "unavailability", "--vary", "interval=100:10000"
    )
    assert (row["parameter"], round(float(row["value"]), 2)) == ("interval", 2080.75)


def test_a_study_runs_on_a_dask_cluster(capsys):
    with LocalCluster(n_workers=1, threads_per_worker=2, host="127.0.0.1", dashboard_address="127.0.0.1:0") as cluster:
        vary = ["--vary", "lam_*=x1:2:3", "--measure", "mttf", "--alpha", "0"]
        rows = printed(capsys, "sweep", "water-circulation.json", *vary, "--scheduler", cluster.scheduler_address)
    assert float(rows[0]["value"]) == close(1 / 0.0001728332, rel=1e-6) and len(rows) == 3


@pytest.mark.parametrize("name", ["butter-oil", "gas-turbine", "combined-cycle", "two-repairers", "overhaul"])
def test_the_examples_studies_run(name):
    plant = sojourn.load(examples()[name])
    assert plant.studies
    for study in plant.studies:
        outcome = sojourn.run_study(plant, study)
        assert studies.verdict(plant, study, outcome) and studies.sheets(plant, study, outcome)
        assert not any("not be solved" in warning for warning in outcome.warnings)


def new_study(user, title):
    next(each for each in user.window.menus.study_actions if title in each.text()).trigger()
    return user.window.study_page


def finished(user):
    page = user.window.study_page
    user.qtbot.waitUntil(lambda: not page.worker.is_busy, timeout=60_000)
    return page.verdict.text()


def test_a_sweep_is_set_up_by_point_and_click_saved_and_exported(user):
    user.open(case("butter-oil"))
    form = new_study(user, "Vary").form
    user.fill(form.ends[0][0], "0.005")
    user.fill(form.ends[0][1], "0.015")
    assert "from 96.40% to 94.19%" in finished(user)
    user.pick(form.varied[1], "mu_separator")
    for field, text in zip(form.ends[1], ("0.3", "0.5", "11"), strict=True):
        user.fill(field, text)
    assert "worst, 93.01%" in finished(user) and user.window.study_page.view.sheet.heat is not None
    with user.answering(None, user.folder / "map"):
        user.click(user.window.study_page.export)
    user.press("Ctrl+S")
    assert (user.folder / "map.png").exists() and sojourn.load(
        user.folder / "given.json"
    ).studies == user.project.studies


def test_a_scenario_is_compared_and_follows_a_rename(user):
    user.open(unit())
    form = new_study(user, "Compare").form
    user.pick(form.measures[0], "Mean time to first failure (MTTF)")
    user.fill(form.changes[1], "lam = lam/2")
    assert "gains 100 h in mean time" in finished(user) and f"({100 / 1.2:.3g} to 125 h within" in finished(user)
    user.click(
        user.window.sidebar.models.viewport(),
        user.window.sidebar.models.visualItemRect(user.window.sidebar.models.item(0)).center(),
    )
    user.cell(user.table("Parameters"), 0, 0)
    user.type("rate")
    assert user.project.studies[0].cases[1].changes == (sojourn.Change("rate", "rate/2"),)


def test_a_study_can_be_cancelled_and_undone(user):
    user.open(case("two-clocks"))
    page = new_study(user, "fix first")
    user.click(page.button)
    assert page.button.text() == "Run" and not page.is_current
    user.press("Ctrl+Z")
    assert user.project.studies == () and not page.isVisible()
