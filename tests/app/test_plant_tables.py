"""A whole plant, typed into its tables."""

import random
import sys
from pathlib import Path

import pytest
from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import sojourn
from sojourn import Study
from sojourn.files.project_file import dumps, loads
from sojourn.files.tables.reading import read_table
from sojourn.importing.plan import guess_plan
from sojourn.importing.running import import_table
from sojourn.model.durations import Duration
from sojourn.model.equipment import Block, Buffer, EquipmentModel, Store, Subsystem, Task, Team
from sojourn.model.fields import fields_of
from sojourn_app.document import Document
from sojourn_app.editing import models
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Lookup
from sojourn_app.editing.kind import editing_of
from sojourn_app.kinds.equipment import maintenance, resources
from sojourn_app.kinds.equipment.columns import BLOCK_GRID, SUBSYSTEMS
from sojourn_app.presentation.sheets import csv_bytes
from sojourn_app.tables.delegate import mark_area
from sojourn_app.tables.pane import GridPane
from sojourn_app.tables.view import GridView
from tests.app import tour
from tests.builders import close, equipment, unit, value

PLANTS = Path(__file__).parents[1] / "cases" / "plants"
COAL = sojourn.load(PLANTS / "coal-unit.json")
PUMP = {"failure_rate": 0.001, "repair_rate": 0.1}


def table(user):
    return user.window.editors.current.view


def headings(user):
    return [table(user).grid.columns[column].title for column in table(user).shown_columns()]


def cell(user, name, title):
    """In the line that shows this name, or else in the empty last one."""
    model = table(user).model()
    names = [model.index(row, 0).data() for row in range(model.rowCount() - 1)]
    column = [each.title for each in table(user).grid.columns].index(title)
    assert title in headings(user)
    return model.index(names.index(name) if name in names else len(names), column)


def go(user, name, title):
    index = cell(user, name, title)
    user.cell(table(user), index.row(), index.column())


def enter(user, name, title, text):
    go(user, name, title)
    user.type(text)
    user.activate()


def outline(user):
    return ["  " * line.depth + line.name for line in table(user).cells.lines]


def paste(user, *lines):
    QApplication.clipboard().setText("\n".join("\t".join(line) for line in lines))
    user.press("Ctrl+V")


def from_menu(user, menu, text):
    menu.popup(user.window.geometry().center())
    entry = next(each for each in menu.actions() if each.text() == text)
    user.click(menu, menu.actionGeometry(entry).center())
    user.activate()


def add_table(user, title):
    assert title in user.window.editors.more.text()
    from_menu(user, user.window.editors.more.defaultAction().menu(), title)


def tabs(user):
    bar = user.window.editors.tabs
    return [bar.tabText(index) for index in range(bar.count()) if bar.isTabVisible(index)]


@pytest.fixture
def pumps(user):
    user.open(equipment({"pumps": PUMP, "fan": PUMP}))
    return user


def test_the_trains_are_built_by_mouse_and_keyboard_and_their_output_is_on_screen(user):
    user.click(user.window.welcome.new["equipment list"])
    from_menu(user, table(user).chooser.menu, "Failure rate and Repair rate")
    go(user, "", "Name")
    for row in (
        ("booster", "", "", "3.333e-5", "0.02778", "train"),
        ("feed pump", "", "", "8.333e-5", "0.01389", "train"),
        ("heater", "", "", "2.5e-5", "0.008333", "train"),
        ("deaerator", "", "", "1.25e-5", "0.02083", ""),
        ("preheater", "", "", "5e-5", "0.005", ""),
        ("condensate pumps", "3x50%", "", "1.111e-4", "0.025"),
    ):
        for text in row:
            user.type(text, then="Tab")
            user.activate()
    enter(user, "train", "Units", "2x60%")
    enter(user, "group 1", "Name", "feed")
    go(user, "preheater", "Name")
    form = user.window.inspector.forms["subsystems"]
    user.click(form.headings["Capacity, bypass and tank"])
    user.fill(form.fields["Bypass"], "90%")
    user.pick(user.window.inspector.forms["model"].fields["Stops when failed"], "no")

    given = sojourn.load(PLANTS / "trains.json").model()
    assert set(user.model.subsystems) == set(given.subsystems) and set(user.model.blocks) == set(given.blocks)
    figures = {figure for figure, _ in user.cards().values()}
    assert figures & {"0.99029", "99.03%", "99.029%"}  # 0.99028673134, from a chain that was built apart


def test_columns_appear_when_they_are_used_or_asked_for(pumps):
    first = ["Name", "Units", "Needed", "MTBF", "Repair time", "Part of"]
    assert headings(pumps) == first
    enter(pumps, "pumps", "Units", "2x60%")
    assert headings(pumps) == [*first, "Share"] and cell(pumps, "pumps", "Share").data() == "60%"
    enter(pumps, "fan", "Units", "duty/standby")
    assert cell(pumps, "fan", "Standby").data() == "cold"
    from_menu(pumps, table(pumps).chooser.menu, "Buffer (tank)")
    enter(pumps, "fan", "Buffer time", "90 min")
    assert pumps.model.subsystems == (
        Subsystem("pumps", **PUMP, units=2, share=0.6),
        Subsystem("fan", **PUMP, units=2, standby="cold", buffer=Buffer(1.5, shown_in="time: minute")),
    )
    pumps.press("Ctrl+S")
    pumps.open(equipment({"pumps": PUMP}))
    assert headings(pumps) == first


def test_new_shorthand_replaces_the_old_and_n_plus_one_asks(pumps):
    enter(pumps, "pumps", "Units", "3x50%")
    assert cell(pumps, "pumps", "Share").data() == "50%"
    enter(pumps, "pumps", "Units", "N+1")
    assert "What is N" in pumps.notice
    enter(pumps, "pumps", "Units", "2+1")
    assert pumps.model.subsystems[0] == Subsystem("pumps", **PUMP, units=3, needed=2)


def test_a_distribution_is_typed_shown_back_and_replaced_by_a_number(pumps):
    enter(pumps, "pumps", "MTBF", "weibull beta 2.5 eta 1 yr ± 20%")
    enter(pumps, "pumps", "Repair time", "lognormal 2 d sd 12")
    row = pumps.model.subsystems[0]
    assert (row.failure_rate, row.repair_rate, row.repair) == (
        None,
        None,
        Duration("lognormal", mean=48, sd=12, shown_in="mean: day"),
    )
    assert cell(pumps, "pumps", "MTBF").data() == "weibull beta 2.5 eta 1 yr ± 20%"
    assert cell(pumps, "pumps", "Repair time").data() == "lognormal 2 d sd 12"
    enter(pumps, "pumps", "MTBF", "weibull 7000")
    assert "also needs its shape" in pumps.notice
    enter(pumps, "pumps", "MTBF", "500")
    assert pumps.model.subsystems[0].life is None and pumps.model.subsystems[0].failure_rate == close(0.002)
    assert pumps.project.parameters == ()


def test_typing_any_cell_back_changes_nothing():
    lookup = Lookup(COAL, 0)
    for grid in (SUBSYSTEMS, BLOCK_GRID, maintenance.MAINTENANCE, resources.SPARES, resources.CREWS):
        for column in (each for each in grid.columns if each.write):
            for row, record in enumerate(lookup.rows(grid.table)):
                if column.applies is None or column.applies(record):
                    column.write(draft := Draft(COAL, 0), row, text := column.text(lookup, record))
                    after = Lookup(draft.finish(), 0)
                    assert column.text(after, after.rows(grid.table)[row]) == text, column.title


@pytest.mark.parametrize(("grid", "record"), [(SUBSYSTEMS, Subsystem), (BLOCK_GRID, Block)])
def test_every_field_has_a_column(grid, record):
    elsewhere = {"Degraded": "Wear rate", "Buffer": "Buffer time", "Life": "MTBF", "Repair": "Repair time"}
    elsewhere |= {"Label": "Description", "Collapsed": "Name", "Shown in": "MTBF"}
    titles = {elsewhere.get(field.meaning.title, field.meaning.title) for field in fields_of(record).values()}
    assert titles <= {column.title for column in grid.columns}


def test_blocks_collapse_and_share_one_selection_and_history(user):
    user.open(COAL)
    assert outline(user)[:5] == ["boiler", "feed", "  train A", "    booster A", "    feed pump A"]
    index, whole = cell(user, "train A", "Name"), outline(user)
    user.click(table(user).viewport(), mark_area(table(user).visualRect(index), table(user).cells.lines[2]).center())
    assert outline(user)[2:4] == ["  train A", "  train B"] and user.window.document.selection == {"blocks": {0}}
    user.press("Space")
    assert outline(user) == whole
    user.press("Ctrl+Z")
    assert user.model.blocks[0].collapsed
    user.window.document.select({"subsystems": frozenset([5]), "blocks": frozenset([2])})
    assert [outline(user)[row].strip() for row in table(user).block()[0]] == ["feed", "feed pump B"]


def test_shared_equipment_is_marked_and_deleted_one_use_at_a_time(user):
    user.open(COAL)
    enter(user, "deaerator", "Part of", "Train A; train B")
    lines = [(at, line) for at, line in enumerate(table(user).cells.lines) if line.name == "deaerator"]
    assert [(line.holder, '"train B"' in line.repeats) for _, line in lines] == [("train A", True), ("train B", False)]
    header = table(user).verticalHeader()
    user.cell(table(user), lines[0][0], 0)
    point = header.rect().center()
    point.setY(header.sectionViewportPosition(lines[0][0]) + 5)
    QTest.mouseClick(header.viewport(), Qt.MouseButton.LeftButton, pos=point)
    user.press("Del")
    assert ["deaerator" in block.members for block in user.model.blocks] == [False, True, False]


def test_a_block_cannot_be_put_inside_itself(user):
    user.open(COAL)
    enter(user, "feed", "Part of", "train A")
    assert "inside itself" in user.notice and user.project == COAL


def test_a_spreadsheet_is_pasted_into_the_columns_on_show_or_by_its_headings(pumps):
    go(pumps, "", "Name")
    paste(pumps, ("mill", "3x50%", "", "4000", "8", "fuel"), ("belt", "1", "1", "weibull beta 2 eta 900", "4", "fuel"))
    assert outline(pumps) == ["pumps", "fan", "fuel", "  mill", "  belt"]
    go(pumps, "", "Name")
    paste(pumps, ("Name", "Spare", "Failure rate [/h]", "MTBF [h]"), ("valve", "seat", "", "weibull beta 3 eta 50"))
    assert pumps.model.subsystems[-1] == Subsystem("valve", life=Duration("weibull", shape=3, scale=50), spare="seat")
    pumps.press("Ctrl+Z", "Ctrl+Z")
    assert outline(pumps) == ["pumps", "fan"]


def test_a_filter_finds_the_rows_of_a_train(user):
    user.open(COAL)
    user.click(user.window.editors.current.filter)
    user.type("feed pump train B", then=None)
    assert table(user).model().index(table(user).model().rowCount() - 2, 0).data() == "feed pump B"
    assert all("pump" in user.model.subsystems[row].name for row in table(user).cells.order)


def test_a_new_spare_or_team_is_made_from_a_row_and_its_renaming_follows(pumps):
    assert tabs(pumps) == ["Equipment", "Money", "Parameters"]
    go(pumps, "pumps", "Name")
    form = pumps.window.inspector.forms["subsystems"]
    pumps.click(form.headings["Spare part, crew and delay"])
    pumps.fill(form.fields["Spare"], "rotor")
    pumps.fill(form.fields["Team"], "fitters")
    assert tabs(pumps) == ["Equipment", "Spares", "Crews", "Money", "Parameters"]
    pumps.table("Spares")
    enter(pumps, "rotor", "Lead time", "12 weeks")
    enter(pumps, "rotor", "Used by", "pumps; Fan")
    enter(pumps, "rotor", "Name", "impeller")
    assert cell(pumps, "impeller", "Lead time").data() == "12 wk"
    assert (pumps.model.stores, pumps.model.teams) == ((Store("impeller", 1, 2016),), (Team("fitters"),))
    assert [(row.spare, row.team) for row in pumps.model.subsystems] == [("impeller", "fitters"), ("impeller", None)]


def test_studies_follow_a_renamed_store_and_rows_do_without_a_deleted_one():
    draft = Draft(COAL, 0)
    draft.append("studies", Study("s", "comparison", measures=("mean_waiting(rotor)",)))
    resources.SPARES.columns[0].write(draft, 0, "shaft")
    assert draft.finish().studies[0].measures == ("mean_waiting(shaft)",)
    resources.SPARES.remove(draft, [0])
    assert not any(row.spare for row in draft.finish().model().subsystems)


def test_an_overhaul_is_planned_priced_and_shown_on_the_calendar(pumps):
    add_table(pumps, "Maintenance")
    pumps.type("outage", then="Tab")
    bar = pumps.window.editors.tabs
    assert bar.tabRect(bar.count() - 1).right() <= bar.width()
    enter(pumps, "outage", "Every", "2 yr")
    enter(pumps, "outage", "Duration", "3 weeks")
    pumps.click(pumps.window.editors.notice.button)
    assert (pumps.model.stops_when_failed, pumps.model.repair_order) == ("ageing", "first-come")
    assert pumps.model.tasks == (Task("outage", every=17520, duration=504),)
    assert [cell(pumps, "outage", title).data() for title in ("Every", "Duration", "On")] == [
        "2 yr",
        "3 wk",
        "whole plant",
    ]
    strip = pumps.window.editors.current.strip
    go(pumps, "", "Name")
    for title, text in {"Study period": "11 yr", "Currency": "EUR", "Rated output": "40 t/h"}.items():
        pumps.fill(pumps.window.inspector.forms["project"].fields[title], text)
    assert (pumps.project.study_period, pumps.project.rated_output, pumps.project.output_unit) == (96360, 40, "t/h")
    assert (strip.years, strip.lanes[0].count(strip.years)) == (11, 5)

    pumps.table("Money")
    for title, text in {"Name": "contractor", "Amount": "-4e6", "Each": "outage"}.items():
        enter(pumps, "contractor", title, text)
    pumps.table("Maintenance")
    enter(pumps, "outage", "Name", "overhaul")
    pumps.table("Money")
    assert cell(pumps, "contractor", "Meaning").data() == "cost in EUR for each overhaul"


def test_a_row_becomes_a_state_diagram_and_follows_its_renaming():
    plant = equipment({"pumps": PUMP}, stops_when_failed=False)
    diagram = replace(unit(0.25, 1, {}).model(), name="compressor")
    draft = Draft(replace(plant, models=(*plant.models, diagram)), 0)
    next(column for column in SUBSYSTEMS.columns if column.title == "Diagram").write(draft, 0, "compressor")
    models.rename(later := Draft(draft.finish(), 1), 0, "K-101")
    assert later.finish().model().subsystems == (Subsystem("pumps", model="K-101"),)
    assert value(later.finish(), "availability") == close(0.8)


def test_a_whole_plant_is_exported_and_imported_again(tmp_path):
    project, tables = replace(COAL, models=(EquipmentModel.blank(),)), editing_of(COAL.model()).tables
    for grid in (*tables[1:], tables[0]):  # the money refers to rows and tasks
        (tmp_path / "sheet.csv").write_bytes(csv_bytes(grid.sheet(Lookup(COAL, 0))))
        sheet = read_table(tmp_path / "sheet.csv")
        imported = import_table(project, 0, sheet, guess_plan(sheet, project.time_unit, table=grid.table))
        assert not imported.bad
        project = imported.project
    for grid in tables:
        assert getattr(project.model(), grid.table) == getattr(COAL.model(), grid.table)


def test_the_outline_is_exported_as_one_sheet_that_gives_the_same_plant(qtbot, tmp_path):
    document = Document()
    document.open(COAL, None)
    document.edit("Collapse", lambda draft: draft.put("blocks", 2, collapsed=True))
    qtbot.addWidget(pane := GridPane(document, SUBSYSTEMS))
    (tmp_path / "sheet.csv").write_bytes(csv_bytes(pane.sheet()))
    model = sojourn.import_sheet(tmp_path / "sheet.csv").project.model()
    assert (model.subsystems, set(model.blocks)) == (COAL.model().subsystems, set(COAL.model().blocks))


TEXTS = {
    "Name": ["a", "b", "c", "d", "feed", "boiler"],
    "Units": ["2", "2x60%", "3x50%", "duty/standby", "series", "parallel", "N+1"],
    "Part of": ["", "feed", "train A", "a", "e", "train A; train B", "e; f"],
    "MTBF": ["", "900 ± 10%", "weibull beta 2 to 3 eta 800"],
    "Spare": ["", "rotor", "seal"],
    "On": ["", "feed", "boiler; train A", "a"],
    "Every": ["", "1 yr"],
    "Used by": ["", "feed"],
}


@pytest.mark.parametrize("seed", range(3))
def test_random_edits_of_rows_blocks_and_tasks_keep_the_plant_sound_and_can_be_undone(qtbot, seed):
    chance, document = random.Random(seed), Document()
    document.open(COAL, None)
    views = [GridView(document, grid) for grid in (SUBSYSTEMS, maintenance.MAINTENANCE, resources.SPARES)]
    for view in views:
        qtbot.addWidget(view)
    for _ in range(150):
        view = chance.choices(views, weights=(4, 1, 1))[0]
        column = chance.choice([at for at, each in enumerate(view.grid.columns) if each.title in TEXTS])
        index = view.cells.index(chance.randrange(view.cells.rowCount()), column)
        view.setCurrentIndex(index)
        step = chance.choices(("type", "delete", "collapse", "undo", "sort"), weights=(20, 2, 2, 3, 1))[0]
        if step == "type":
            view.cells.setData(index, chance.choice(TEXTS[view.grid.columns[column].title]))
        elif step == "delete":
            view.delete_rows()
        elif step == "collapse" and (line := view.cells.line(index.row())) and line.is_open is not None:
            QTest.keyClick(view, Qt.Key.Key_Space)
        elif step == "undo":
            document.undo()
        elif step == "sort":
            view.cells.sort(chance.choice((-1, -1, 0)))
        assert not [problem for problem in document.problems if problem.severity == "error"]
        assert loads(dumps(document.project)) == document.project
        assert all(max(rows) < len(document.lookup.rows(name)) for name, rows in document.selection.items() if rows)
        assert all(each.cells.rowCount() == len(each.cells.lines) + 1 for each in views)
    while document.undo_label:
        document.undo()
    assert document.project == COAL


@pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere Qt is left to pass the click on")
def test_a_click_beside_the_completions_is_not_lost(pumps):
    add_table(pumps, "Maintenance")
    pumps.type("outage", then="Tab")
    go(pumps, "outage", "On")
    pumps.type("fan", then=None)
    popup, bar = QApplication.activePopupWidget(), pumps.window.editors.tabs
    pumps.click(popup, popup.mapFromGlobal(bar.mapToGlobal(bar.tabRect(0).center())))
    pumps.activate()
    pumps.press("Escape")  # an entry that was still open would hold up the closing of the window
    assert bar.currentIndex() == 0 and pumps.model.tasks[0].on == ("fan",)


def test_the_section_on_ageing_opens_in_sight_and_says_where_a_weibull_life_goes(pumps):
    pumps.window.resize(tour.ROOM)
    go(pumps, "fan", "Name")
    form, section = pumps.window.inspector.forms["subsystems"], "Ageing and wear"
    assert not form.hints[section].isVisible()
    pumps.click(form.headings[section])
    pumps.qtbot.waitUntil(lambda: not form.fields["Wear rate"].visibleRegion().isEmpty())
    assert "MTBF" in form.hints[section].text() and not form.hints[section].visibleRegion().isEmpty()


@pytest.mark.parametrize(("text", "notes"), [("2 hours", []), ("2 days", ["2 days is 48 h."])])
def test_a_time_is_explained_only_if_its_unit_was_converted(text, notes):
    draft = Draft(equipment({"fan": PUMP}), 0)
    next(column for column in SUBSYSTEMS.columns if column.title == "Buffer time").write(draft, 0, text)
    assert draft.notes == notes
