"""Sheets carry a whole plant, in and out."""

from pathlib import Path

import pytest
from msgspec.structs import replace

import sojourn
from sojourn.importing.scripting import UnclearError
from sojourn.model.record import slots, with_changes
from sojourn_app.cli.main import main
from sojourn_app.editing.columns import PARAMETERS
from sojourn_app.editing.grids import Lookup
from sojourn_app.reports.contents import input_tables, settings
from sojourn_app.reports.workbook import workbook_bytes
from sojourn_resources import WHOLE_PLANTS, examples
from tests.app.test_importing import in_dialog, settled
from tests.builders import close, value

PLANTS = Path(__file__).parents[1] / "cases/plants"


def rounded(model):
    """To twelve digits, with no name, notes, view or collapsed block."""
    numbers = {slot.path: float(f"{slot.quantity:.12g}") for slot in slots(model) if not isinstance(slot.quantity, str)}
    model = with_changes(model, numbers)
    blocks = tuple(replace(block, collapsed=False) for block in model.blocks)
    return replace(model, blocks=blocks, name="", note="", view=model.blank().view)


@pytest.mark.parametrize(
    "path", [*sorted(PLANTS.glob("*.json")), *map(examples().get, WHOLE_PLANTS)], ids=lambda path: path.stem
)
def test_an_exported_plant_comes_back_the_same(tmp_path, path):
    original = sojourn.load(path)
    labelled = tuple(replace(block, label="east side") for block in original.models[0].blocks)
    original = replace(original, models=(replace(original.models[0], blocks=labelled),))
    lookup = Lookup(original, 0)
    tables = [settings(lookup), *input_tables(lookup), *([PARAMETERS.sheet(lookup)] if original.parameters else [])]
    (tmp_path / "plant.xlsx").write_bytes(workbook_bytes([(table.title, table) for table in tables]))
    again = sojourn.import_sheet(tmp_path / "plant.xlsx", sojourn.Project(time_unit=original.time_unit)).project
    assert [rounded(model) for model in again.models] == [rounded(original.models[0])]
    for new, old in zip(again.parameters, original.parameters, strict=True):
        assert (new.name, new.fuzzy().cut(0)) == (old.name, close(old.fuzzy().cut(0), 1e-12))


def test_a_reports_workbook_gives_the_plant_back(tmp_path, qapp):
    assert main(["report", str(PLANTS / "trains.json"), "--out", str(tmp_path), "--format", "xlsx"]) == 0
    again = sojourn.import_sheet(tmp_path / "report.xlsx").project
    assert [rounded(model) for model in again.models] == [rounded(sojourn.load(PLANTS / "trains.json").models[0])]


def test_the_window_takes_a_workbooks_tables_in_one_go(user):
    original = sojourn.load(PLANTS / "coal-unit.json")
    tables = [settings(Lookup(original, 0)), *input_tables(Lookup(original, 0))]
    (user.folder / "plant.xlsx").write_bytes(workbook_bytes([(table.title, table) for table in tables]))

    def steps(dialog):
        assert settled(user, dialog).plan.table == "subsystems" and dialog.all_sheets.isChecked()
        user.click(dialog.confirm)

    user.open(sojourn.load(PLANTS / "tank.json"))
    in_dialog(user, "Ctrl+I", user.folder / "plant.xlsx", steps)
    assert len(user.project.models) == 2 and rounded(user.model) == rounded(original.models[0])


@pytest.fixture
def read(tmp_path):
    def read(text, into=None, **answers):
        (tmp_path / "sheet.csv").write_text(text, encoding="utf-8")
        return sojourn.import_sheet(tmp_path / "sheet.csv", into, **answers).project

    return read


def output(project):
    """With rows that fail and are repaired independently."""
    return value(replace(project, models=(replace(project.models[0], stops_when_failed=False),)), "output")


def two_by_sixty(up):
    return up**2 + 2 * up * (1 - up) * 0.6


@pytest.mark.parametrize("trains", ["A,A,B,B", "A,,B,"])
def test_a_train_column_asks_what_each_train_carries(read, trains):
    rows = (f"{train},{tag},9,1" for train, tag in zip(trains.split(","), ["pump", "heater"] * 2, strict=True))
    text = "\n".join(["Train,Tag,MTBF (h),MTTR (h)", *rows])
    with pytest.raises(UnclearError, match='"Train A" and "Train B" stand side by side'):
        read(text)
    assert output(read(text, trains="60%")) == close(two_by_sixty(0.81))
    assert output(read(text, trains="series")) == close(0.81**2)


OUTLINE = """Name,Part of,Units,MTBF (h),MTTR (h),Bypass (%)
feed,,2x60%,,,
left,feed,,,,
pump 1,left,,9,1,
right,feed,,,,
pump 2,right,,9,1,
heaters,,,,,50
heater,heaters,,4,1,
"""


def test_rows_may_be_blocks_with_shorthand_and_figures_of_their_own(read):
    project = read(OUTLINE, column={"Bypass (%)": "Bypass"})
    assert output(project) == close(0.8 * two_by_sixty(0.9) + 0.2 * 0.5 * 0.99)
    moved = read("Name,Part of\npump 2,left\nheater,right", project).models[0]
    members = {block.name: block.members for block in moved.blocks}
    assert (members["left"], members["right"], members["heaters"]) == (("pump 1", "pump 2"), ("heater",), ())


@pytest.mark.parametrize(
    ("cells", "meant"),
    [
        ("2x60%,", (2, 1, None, 0.6, "active")),
        (",3x50%", (3, 1, 2, None, "active")),
        (",duty/standby", (2, 1, None, None, "cold")),
        ("4,N+1", (4, 3, None, None, "active")),
    ],
)
def test_the_trades_shorthand(read, cells, meant):
    (row,) = read(f"Tag,Qty,Config,MTBF (h),MTTR (h)\npumps,{cells},900,1").models[0].subsystems
    assert (row.units, row.needed, row.full, row.share, row.standby) == meant


@pytest.mark.parametrize(
    "text",
    [
        "Tag,MTBF (d),MTTR (h)\nboiler,weibull beta 2.5 eta 100,lognormal 90 sd 60",
        "Tag,Beta,Eta (d),Repair distribution,MTTR (h),Repair deviation (h)\nboiler,2.5,100,lognormal,90,60",
    ],
)
def test_lives_and_repairs_as_distributions_replace_the_rates(read, text):
    project = read(text, read("Tag,MTBF (h),MTTR (h)\nboiler,900,1"))
    (row,) = project.models[0].subsystems
    assert (row.failure_rate, row.repair_rate, row.beta) == (None, None, 0)
    assert (row.life.given, row.repair.given) == ({"shape": 2.5, "scale": 2400}, {"mean": 90, "sd": 60})
    (row,) = read("Tag,MTBF (h)\nboiler,500", project).models[0].subsystems
    assert (row.failure_rate, row.life) == (1 / 500, None)


def test_a_team_or_a_store_that_a_row_names_comes_in_unfinished(read):
    project = read("Tag,MTBF (h),MTTR (h),Team,Spare\na,9,1,fitters,seal", column={"Team": "Team", "Spare": "Spare"})
    with pytest.raises(sojourn.InputError, match=r"(?s)size_fitters.*no lead time"):
        sojourn.solve(project)
