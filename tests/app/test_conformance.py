"""What every registered kind of model must be able to do.

Each kind has a sample in samples/<kind>.json that fills all its tables and describes the same plant: one pump that
fails at the rate lam = 0.01 per hour ± 20%, and whose mean repair time of 2 hours is a plain number.
"""

import csv
import math
import subprocess
import sys
from pathlib import Path

import pytest
from msgspec.structs import replace

import sojourn
from sojourn.files.tables.reading import read_table
from sojourn.importing.plan import guess_plan
from sojourn.importing.running import import_table
from sojourn.model.base import Model
from sojourn.model.checks import problems
from sojourn.model.fields import part_fields, quantity_fields
from sojourn.model.kinds import MODEL_KINDS
from sojourn.model.rescaling import in_unit
from sojourn_app import registry
from sojourn_app.analysis import KindAnalysis, analysis_of
from sojourn_app.cli.main import main
from sojourn_app.editing import models
from sojourn_app.editing.columns import PARAMETERS, grids_of
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Lookup
from sojourn_app.editing.kind import editing_of, editing_of_kind
from sojourn_app.presentation.kind import presentation_of, tabs_of
from sojourn_app.presentation.sheets import csv_bytes
from sojourn_resources import examples
from tests.builders import close, value

SAMPLES = Path(__file__).parent / "samples"
EDITABLE_VERSION = 2  # of the file format: the window has a table or column for all that it brought
# Tasks and stores are never solved exactly, so the pump's sample has none. A second one fills every table.
FILLED = {
    "equipment": Path(__file__).parents[1] / "cases" / "plants" / "coal-unit.json",
    "fault_tree": examples()["trip-system"],
}


def editable(fields):
    return [field for field in fields if field.meaning.since <= EDITABLE_VERSION]


def availability(failure_rate=0.01, repair_time=2):
    return 1 / (1 + failure_rate * repair_time)


@pytest.fixture(params=MODEL_KINDS)
def kind(request):
    return request.param


@pytest.fixture
def sample(kind):
    return sojourn.load(SAMPLES / f"{kind}.json")


@pytest.fixture
def filled(kind, sample):
    return sojourn.load(FILLED[kind]) if kind in FILLED else sample


def test_the_engine_and_the_front_end_list_the_same_kinds():
    assert sorted(registry.KINDS) == sorted(MODEL_KINDS)


def test_a_kind_that_is_not_registered_is_refused():
    class Stranger(Model, frozen=True, tag="stranger"):
        pass

    for ask in (editing_of, analysis_of, presentation_of):
        with pytest.raises(LookupError, match="'stranger' is not listed"):
            ask(Stranger("m"))


def test_a_kind_that_lacks_a_declaration_is_refused(monkeypatch):
    registry.load("states", "analysis", KindAnalysis)
    monkeypatch.delattr("sojourn_app.kinds.states.analysis.KIND")
    with pytest.raises(TypeError, match="must define KIND, a KindAnalysis"):
        registry.load("states", "analysis", KindAnalysis)


def test_a_report_is_gathered_without_qt():
    script = f"""
import pathlib, sys, sojourn
from sojourn.watch import Watch
from sojourn_app.editing.grids import Lookup
from sojourn_app.reports import contents
for path in pathlib.Path({str(SAMPLES)!r}).iterdir():
    project = sojourn.load(path)
    assert contents.result_sheets(contents.gather(project, Watch()).analyses[0])
    assert contents.input_tables(Lookup(project, 0))
assert not [name for name in sys.modules if name.startswith("PySide6")]
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_every_table_and_number_has_its_place_in_the_window(kind, filled):
    record, editing = MODEL_KINDS[kind].record, editing_of_kind(kind)
    rows = {field.name: field.holds[0] for field in editable(part_fields(record)) if field.default == ()}
    assert {grid.table for grid in editing.tables} == rows.keys()
    assert all(getattr(filled.model(), table) for table in rows)
    for grid, row in [(editing.settings, record), *((grid, rows[grid.table]) for grid in editing.tables)]:
        titles = {field.meaning.title for field in editable(quantity_fields(row))}
        assert titles <= {column.title for column in grid.columns}
        assert all(column.tip for column in grid.columns)


def test_a_blank_model_is_unfinished_but_not_wrong(kind):
    found = problems(models.new_project(editing_of_kind(kind).title))
    assert {problem.severity for problem in found} == {"unfinished"}


def test_it_is_saved_whole(sample, tmp_path):
    sojourn.save(sample, tmp_path / "saved.json")
    assert sojourn.load(tmp_path / "saved.json") == sample


def test_another_time_unit_describes_the_same_plant(sample):
    after_three_hours = 50 / 51 + math.exp(-0.51 * 3) / 51
    daily = in_unit(sample, "day")
    assert daily.parameters[0].value == close(0.24)
    assert sojourn.solve(daily, "availability", times=3 / 24).get("availability").value == close(after_three_hours)


def test_everything_with_a_name_can_be_renamed(sample):
    draft, expected = Draft(sample, 0), []
    for table, grid in grids_of(sample.model()).items():
        for column in (column for column in grid.columns if column.is_name):
            for row, record in enumerate(Lookup(sample, 0).rows(table)):
                expected.append((table, row, name := f"new_{record.name.replace(' ', '_')}"))
                column.write(draft, row, name)
    renamed = Lookup(draft.finish(), 0)
    assert len(expected) >= 3 and all(renamed.rows(table)[row].name == name for table, row, name in expected)
    assert not problems(renamed.project)
    assert value(renamed.project, "availability") == close(availability())


def test_its_parameter_and_its_plain_number_are_ranked_and_set(sample):
    influences = sojourn.rank(sample, numbers="actionable").influences
    assert [abs(each.elasticity) for each in influences] == close([1 / 51, 1 / 51], rel=1e-6)
    for each in influences:
        twice_as_bad = each.value * (2 if each.elasticity < 0 else 0.5)
        assert value(sample.with_values({each.parameter: twice_as_bad}), "availability") == close(availability(0.02))


def test_its_exported_tables_import_into_an_empty_project(sample, tmp_path):
    grids = {grid.table: grid for grid in (PARAMETERS, *editing_of(sample.model()).tables)}
    project = replace(sample, parameters=(), models=(editing_of(sample.model()).blank,))
    for table in ["parameters", *(field.name for field in part_fields(type(sample.model())) if field.name in grids)]:
        if not Lookup(sample, 0).rows(table):
            continue
        (tmp_path / "sheet.csv").write_bytes(csv_bytes(grids[table].sheet(Lookup(sample, 0))))
        sheet = read_table(tmp_path / "sheet.csv")
        imported = import_table(project, 0, sheet, guess_plan(sheet, project.time_unit, table=table))
        assert not imported.bad
        project = imported.project
    for grid in grids.values():
        assert grid.sheet(Lookup(project, 0)) == grid.sheet(Lookup(sample, 0))
    assert value(project, "availability") == close(availability())


def test_it_is_reported(kind, sample, tmp_path, qapp):
    formats = ["--format", "csv", "--format", "pdf", "--short"]
    assert main(["report", str(SAMPLES / f"{kind}.json"), "--out", str(tmp_path), *formats]) == 0
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")
    for grid in editing_of(sample.model()).tables:
        has_rows = bool(getattr(sample.model(), grid.table))
        assert (tmp_path / f"sample-{grid.table.replace('_', '-')}.csv").exists() == has_rows
    *_, last = csv.reader((tmp_path / "sample-over-time.csv").read_text("utf-8-sig").splitlines())
    nominal, lowest, highest = map(float, last[1:4])
    assert [nominal, lowest, highest] == close([availability(rate) for rate in (0.01, 0.012, 0.008)], rel=1e-3)


def test_it_opens_in_the_window_with_its_own_tabs(kind, sample, filled, user):
    other = next(each for each in MODEL_KINDS if each != kind)
    first = replace(sojourn.load(SAMPLES / f"{other}.json").model(), name="first")
    user.open(replace(sample, models=(first, *sample.models)))
    user.result("Method")
    user.window.document.edit("Delete model", models.remove)  # the sample takes the place of a solved model
    assert user.cards()["Long-run availability"] == ("98.04%", "97.66 to 98.43%")

    editors, results = user.window.editors, user.window.results
    assert editors.tables.keys() == {"parameters", *(grid.table for grid in editing_of(sample.model()).tables)}
    assert not editors.canvas.for_export().is_empty
    titles = [tab.title for tab in tabs_of(sample, sample.model())]
    assert [results.tabs.tabText(index) for index in range(results.tabs.count())] == titles
    for title in titles:
        assert user.result(title).sheet is not None, title

    user.press("Ctrl+S")
    user.open(replace(filled, parameters=filled.parameters or sample.parameters))  # so that no table is empty
    for table, pane in editors.tables.items():
        view = user.table(pane.title)
        user.cell(view, [line.table for line in view.cells.lines].index(table), 0)
        assert user.window.inspector.forms[table].isVisible()
