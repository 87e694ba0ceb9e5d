"""Figures keep the unit that they were typed in, and a bare number that looks wrong is queried."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

import sojourn
from sojourn import Project, Vary
from sojourn.files.project_file import dumps, loads
from sojourn.files.tables.reading import read_table
from sojourn.importing.plan import guess_plan
from sojourn.importing.running import import_table
from sojourn.model.equipment import EquipmentModel, Store, Subsystem, Task
from sojourn.model.fault_tree import Event, FaultTreeModel, Gate
from sojourn.model.naming import with_names
from sojourn.model.states import State, StateModel, Timer, Transition
from sojourn.records.rates import rate
from sojourn_app.document import Document
from sojourn_app.editing import estimates, models, scenarios, studies
from sojourn_app.editing.columns import forget_units
from sojourn_app.editing.entering import enter
from sojourn_app.kinds.fault_tree.drawings import figures_of
from sojourn_app.kinds.states import edits
from sojourn_app.kinds.states.canvas.scene import diagram_scene
from sojourn_app.reports.contents import input_tables
from tests.builders import close

PLANT = EquipmentModel(
    "plant",
    subsystems=(Subsystem("pump", 1e-3, 0.1), Subsystem("fan", 1e-3, 0.1)),
    tasks=(Task("overhaul", every=5000, duration=100),),
    stores=(Store("seal", 1, 100),),
)
LIST = EquipmentModel("list", subsystems=PLANT.subsystems)
TREE = FaultTreeModel("tree", top="top", gates=(Gate("top", "or", inputs=("a",)),), events=(Event("a", 1e-3, 10),))
DIAGRAM = StateModel(
    "diagram",
    states=(State("running", "up", initial=1), State("broken", "failed")),
    transitions=(Transition("running", "broken", 1e-3), Transition("broken", "running", timer="repair")),
    timers=(Timer("repair", "fixed", value=10),),
)


class Sheet:
    """A document's cells, without a window."""

    def __init__(self, model):
        self.document, self.questions, self.offers = Document(), [], []
        self.document.open(model if isinstance(model, Project) else Project(models=(model,)), None)
        self.document.asked.connect(self.questions.append)
        self.document.offered.connect(self.offers.append)

    def column(self, table, title):
        return next(column for column in self.document.grids[table].columns if column.title == title)

    def text(self, table, title, row=0, short=True):
        lookup = self.document.lookup
        return self.column(table, title).text(lookup, lookup.rows(table)[row], short=short)

    def type(self, table, title, text, row=0):
        column, old = self.column(table, title), self.text(table, title, row, short=False)
        self.do(lambda draft: enter(draft, column, table, row, text, old))

    def do(self, change):
        self.questions.clear()
        self.offers.clear()
        assert self.document.edit("Change", change) is None

    def answer(self, label):
        self.do(next(offer.change for offer in self.offers if offer.label == label))


CELLS = [
    (DIAGRAM, "transitions", "Rate", "4 per year", "4 per year"),
    (DIAGRAM, "transitions", "Rate", "about 3 months", "3 months"),
    (DIAGRAM, "transitions", "Rate", "twice a year ± 20%", "2 per year ± 20%"),
    (DIAGRAM, "transitions", "Value", "2 to 5 d", "2 to 5 d"),
    (DIAGRAM, "timers", "Length", "2 years", "2 yr"),
    (LIST, "subsystems", "MTBF", "4 per year", "4 per year"),
    (LIST, "subsystems", "MTBF", "3 yr ± 10%", "3 yr ± 10%"),
    (LIST, "subsystems", "MTBF", "weibull beta 2.5 eta 10 months", "weibull beta 2.5 eta 10 months"),
    (LIST, "subsystems", "Repair time", "lognormal 2 d ± 10% sd 90 min", "lognormal 2 d ± 10% sd 90 min"),
    (LIST, "subsystems", "Failure rate", "12 per million hours", "12 per million hours"),
    (LIST, "subsystems", "Failure rate", "lam = 250 FIT", "lam = 250 FIT"),
    (LIST, "subsystems", "Wear rate", "1 month", "1 month"),
    (PLANT, "subsystems", "Buffer time", "90 min", "90 min"),
    (PLANT, "tasks", "Duration", "48 h", "48 h"),
    (PLANT, "tasks", "Every", "730 d", "730 d"),
    (PLANT, "stores", "Lead time", "12 wk", "12 wk"),
    (TREE, "events", "MTBF", "50 yr", "50 yr"),
    (TREE, "events", "Failure rate λ", "0.2 EF 3 per year", "0.2 per year EF 3"),
    (TREE, "events", "MTBF", "30 EF 3 per million hours", "30 per million hours EF 3"),
    (TREE, "events", "Failure rate λ", "(1, 2, 4) per year", "(1, 2, 4) per year"),
    (TREE, "events", "Test interval", "6 months", "6 months"),
    (TREE, "events", "Life", "weibull beta 3 eta 12 yr", "weibull beta 3 eta 12 yr"),
]


@pytest.mark.parametrize(("model", "table", "title", "text", "shown"), CELLS, ids=[cell[3] for cell in CELLS])
def test_a_figure_keeps_its_unit_whatever_happens_to_the_project(qapp, model, table, title, text, shown):
    sheet = Sheet(model)
    sheet.type(table, title, text)
    project = sheet.document.project
    assert sheet.text(table, title) == shown and not sheet.questions
    sheet.type(table, title, sheet.text(table, title, short=False))
    assert sheet.document.project == project

    sheet = Sheet(loads(dumps(project)))
    sheet.do(models.duplicate)
    sheet.type("model", "Name", "renamed")
    sheet.type("project", "Time unit", "week")
    assert sheet.text(table, title) == shown
    printed = [cell for each in input_tables(sheet.document.lookup, as_shown=True) for row in each.rows for cell in row]
    assert any(shown.rpartition("= ")[2] in cell for cell in printed)


def test_the_file_holds_the_number_and_a_script_that_changes_it_changes_what_is_shown(qapp):
    sheet = Sheet(DIAGRAM)
    sheet.type("transitions", "Rate", "4 per year")
    data = json.loads(dumps(sheet.document.project))
    arrow = data["models"][0]["transitions"][0]
    assert (arrow["rate"], arrow["shown_in"]) == (close(4 / 8760), "rate: per year")
    for change, shown in [
        ({"rate": 0.001}, "8.76 per year"),
        ({"rate": 0, "shown_in": "rate: month"}, "0 per month"),
        ({"rate": 0.5, "shown_in": "rate: furlongs; :; rate per 0 h"}, "0.5"),
        ({"rate": "1/8", "shown_in": "rate: day; probability: year"}, "1/8"),
    ]:
        arrow |= change
        assert Sheet(loads(json.dumps(data))).text("transitions", "Rate") == shown


def test_only_another_unit_than_the_projects_needs_version_2_and_no_solver_minds(qapp):
    def version(sheet):
        return json.loads(dumps(sheet.document.project))["version"]

    sheet = Sheet(TREE)
    sheet.type("events", "MTBF", "2190 h")
    plain = sheet.document.project
    assert version(sheet) == 1
    sheet.type("events", "MTBF", "3 months")
    assert version(sheet) == 2 and figures_of(sheet.document.lookup, sheet.document.model.events[0]).startswith(
        "MTBF 3 m"
    )
    assert sojourn.solve(sheet.document.project) == sojourn.solve(plain)
    sheet.do(forget_units)
    assert sheet.document.project == plain


def test_a_new_time_unit_keeps_bare_numbers_readable_or_converts_them_on_request(qapp):
    sheet = Sheet(LIST)
    sheet.type("subsystems", "MTBF", "3000")
    sheet.type("project", "Time unit", "day")
    assert sheet.text("subsystems", "MTBF") == "3000 h"
    assert sheet.document.model.subsystems[0].failure_rate == close(1 / 125)
    sheet.answer("Show all in days")
    assert sheet.text("subsystems", "MTBF") == "125"


def test_a_parameter_has_its_unit_beside_it_and_bare_numbers_are_in_that(qapp):
    sheet = Sheet(DIAGRAM)
    sheet.type("transitions", "Rate", "lam = 4 per year ± 25%")
    assert [sheet.text("parameters", each) for each in ("Value", "Unit", "Range")] == ["4", "per year", "3 to 5"]
    sheet.type("parameters", "Value", "6")
    assert sheet.document.project.parameters[0].value == close(6 / 8760) and not sheet.questions
    sheet.type("parameters", "Unit", "per month")
    assert sheet.document.project.parameters[0].value == close(6 / 730)
    sheet.type("transitions", "Rate", "lam = 3 months ± 20%")
    assert sheet.text("transitions", "Value") == "3 months ± 20%"
    sheet.type("parameters", "Name", "trips")
    assert sheet.text("transitions", "Value") == "3 months ± 20%"


def test_copied_states_and_a_rate_that_becomes_a_timer_keep_their_units(qapp):
    sheet = Sheet(DIAGRAM)
    sheet.type("transitions", "Rate", "3 months")
    copied = edits.copy(sheet.document.draft(), [0, 1])
    sheet.do(lambda draft: edits.paste(draft, copied, (0, 500)))
    assert sheet.text("transitions", "Rate", row=2) == "3 months"
    sheet.type("transitions", "Timer", "new weibull")
    sheet.type("timers", "Distribution", "lognormal", row=1)
    assert sheet.text("timers", "Result", row=1) == "mean 3 months, sd 1.5 months"
    sheet.type("transitions", "Timer", "")
    assert sheet.text("transitions", "Rate") == "3 months"


def test_a_diagram_is_labelled_as_it_was_typed(qapp):
    sheet = Sheet(DIAGRAM)
    sheet.type("transitions", "Rate", "4 per year ± 10%")
    sheet.type("transitions", "Timer", "weibull beta 2.5 eta 10 months", row=1)
    scene = diagram_scene(sheet.document.lookup)
    assert [scene.arrows[row].look.text for row in (0, 1)] == ["4 per year ± 10%", "◷ weibull beta 2.5 eta 10 months"]


def test_a_sheet_gives_its_headings_units_a_log_keeps_them_and_an_export_is_in_the_projects(qapp, tmp_path):
    (tmp_path / "list.csv").write_text("Name,MTBF (years),MTTR (days)\npump,2.5,3\nfan,18 months,1 to 2\n")
    table = read_table(tmp_path / "list.csv")
    done = import_table(Project(models=(EquipmentModel.blank(),)), 0, table, guess_plan(table, "hour"))
    sheet = Sheet(done.project)
    shown = [sheet.text("subsystems", title, row) for row in (0, 1) for title in ("MTBF", "Repair time")]
    assert shown == ["2.5 yr", "3 d", "18 months", "1 to 2 d"]
    exported = sheet.document.grids["subsystems"].sheet(sheet.document.lookup)
    assert exported.rows[0][exported.headers.index("MTBF [h]")] == "21900"
    sheet.do(lambda draft: estimates.use(draft, "subsystems/0", "lam", rate(5, 87_600), "A log."))
    assert sheet.text("subsystems", "MTBF").startswith("2 (") and sheet.text("subsystems", "MTBF").endswith(") yr")


def test_a_study_speaks_in_the_unit_of_what_it_varies(qapp):
    sheet = Sheet(LIST)
    sheet.type("subsystems", "MTBF", "2 yr")
    draft = sheet.document.draft()
    axis = studies.range_of(draft, "list", "mtbf_pump")
    sheet.document.open(draft.finish(), None)
    lookup = sheet.document.lookup
    assert [scenarios.write_value(lookup, axis, end, "mtbf_pump") for end in ("low", "high")] == ["1 yr", "3 yr"]
    axis = scenarios.with_typed_unit(draft, Vary(("mtbf_pump",), 1000.0, 2e4), "low", "mtbf_pump", "1000")
    assert scenarios.write_value(lookup, axis, "low", "mtbf_pump") == "" and "For 1000 yr, type that" in draft.notes[0]
    changes = scenarios.read_changes(draft, "list", "repair time of fan = 2 d")
    assert scenarios.write_changes(draft.finish(), "list", changes) == "repair time of fan = 2 d"
    assert with_names(sheet.document.project, ["mtbf_pump"], ["list"]).parameters[0].value == close(17_520)


@settings(max_examples=40, deadline=None)
@given(
    st.integers(1, 99_999).map(lambda n: f"{n / 100:g}"),
    st.sampled_from(["min", "d", "wk", "yr", "per year", "per day", "per million hours", "per 1000 hours"]),
    st.sampled_from(["", " ± 15%"]),
    st.sampled_from(["second", "month"]),
)
def test_any_figure_reads_back_as_typed(qapp, number, unit, spread, time_unit):
    sheet = Sheet(Project(time_unit=time_unit, models=(LIST,)))
    sheet.type("subsystems", "MTBF", text := f"{number} {unit}{spread}")
    assert sheet.text("subsystems", "MTBF", short=False) == text


@pytest.mark.parametrize(
    ("model", "table", "title", "text", "said", "offered"),
    [
        (DIAGRAM, "transitions", "Rate", "48", "a failure every 75 seconds", ["48 h", "48 per year"]),
        (LIST, "subsystems", "Failure rate", "48 ± 10%", "a failure every 75 s", ["48 h ± 10%", "48 per year ± 10%"]),
        (LIST, "subsystems", "MTBF", "2", "a failure every 2 hours", ["2 yr", "2 months"]),
        (LIST, "subsystems", "MTBF", "1e-4", "a failure every 0.36 seconds", ["0.0001 per hour"]),
        (LIST, "subsystems", "MTBF", "weibull beta 2 eta 5", "a failure every 5 hours", ["5 yr", "5 months"]),
        (LIST, "subsystems", "Repair time", "6000", "longer than the time between failures", ["6000 min"]),
        (LIST, "subsystems", "Repair rate", "8", "a repair of 7.5 minutes", ["8 h"]),
        (replace(PLANT, tasks=(Task("overhaul"),)), "tasks", "Every", "2", "once every 2 hours", ["2 yr", "2 months"]),
        (TREE, "events", "Test interval", "12", "once every 12 hours", ["12 yr", "12 months"]),
    ],
)
def test_an_implausible_bare_number_is_taken_and_queried(qapp, model, table, title, text, said, offered):
    sheet = Sheet(model)
    before = sheet.document.project
    sheet.type(table, title, text)
    assert sheet.document.project != before and said in sheet.questions[0]
    assert [offer.label for offer in sheet.offers][: len(offered)] == offered
    sheet.answer(offered[-1])
    meant = Sheet(model)
    meant.type(table, title, text.removesuffix("5") + offered[-1] if "weibull" in text else offered[-1])
    assert sheet.text(table, title) == meant.text(table, title) and not sheet.questions


def test_a_bare_number_that_is_refused_has_its_likely_readings_offered(qapp):
    sheet = Sheet(PLANT)
    every = sheet.column("tasks", "Every")
    assert "never end" in sheet.document.edit("Change", lambda draft: enter(draft, every, "tasks", 0, "2", "5000"))
    sheet.answer("2 yr")
    assert sheet.document.model.tasks[0].every == 17_520


@pytest.mark.parametrize(("title", "text"), [("MTBF", "2000"), ("MTBF", "2 h"), ("Failure rate", "0"), ("Units", "2")])
def test_a_plausible_number_and_one_with_a_unit_are_not_queried(qapp, title, text):
    sheet = Sheet(LIST)
    sheet.type("subsystems", title, text)
    assert not sheet.questions


def test_an_events_repair_time_is_on_show_beside_its_mtbf(user):
    user.open(Project(models=(TREE,)))
    view = user.table("Events")
    assert [view.grid.columns[index].title for index in view.shown_columns()][1:3] == ["MTBF", "Mean repair time τ"]


def test_bare_numbers_pasted_over_years_are_queried_and_one_click_answers_for_all(user):
    user.open(Project(models=(LIST,)))
    view = user.table("Equipment")
    mtbf = [column.title for column in view.grid.columns].index("MTBF")
    user.cell(view, 0, mtbf)
    user.type("30 yr")
    user.type("4 per year")
    assert [view.model().index(row, mtbf).data() for row in (0, 1)] == ["30 yr", "4 per year (2190 h)"]
    before = user.project
    user.cell(view, 1, mtbf)
    user.press("Return", "Return")
    assert user.project is before

    view.cells.write("Paste", [(0, mtbf, "40"), (1, mtbf, "50")])
    assert "taken as 40 h. Before, it was in years." in user.notice and "1 more row" in user.notice
    user.click(user.window.editors.notice.button)
    assert [view.model().index(row, mtbf).data() for row in (0, 1)] == ["40 yr", "50 yr"]
    user.press("Ctrl+Z", "Ctrl+Z")
    assert user.project is before
