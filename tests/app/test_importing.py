import csv
import dataclasses
import io

import pytest
from msgspec.structs import replace

import sojourn
from sojourn.files.tables.reading import read_table
from sojourn.importing.plan import guess_plan
from sojourn.importing.running import import_table
from sojourn_app.cli.main import main
from sojourn_app.editing.columns import grids_by_table
from sojourn_app.editing.grids import Lookup
from sojourn_app.editing.models import new_project
from sojourn_app.presentation import records
from sojourn_app.presentation.sheets import csv_bytes
from sojourn_app.reports.workbook import workbook_bytes
from sojourn_resources import SEASONS_SAMPLE, WHOLE_PLANTS, examples
from tests.app.test_cells import enter
from tests.app.user import at
from tests.builders import CASES, close, equipment, unit, value

ORDER = (
    "parameters",
    "states",
    "timers",
    "transitions",
    "subsystems",
    "cash_flows",
    "events",
    "gates",
    "common_causes",
)
WRITERS = {
    "csv": csv_bytes,
    "semicolons": lambda table: csv_bytes(table, ";", ","),
    "xlsx": lambda table: workbook_bytes([(table.title, table)]),
}


def imported(folder, data, project=None):
    (folder / "sheet").write_bytes(data.encode() if isinstance(data, str) else data)
    project, raw = project or new_project(), read_table(folder / "sheet")
    done = import_table(project, 0, raw, guess_plan(raw, project.time_unit))
    return done.project, done


@pytest.mark.parametrize("form", WRITERS)
@pytest.mark.parametrize("name", [name for name in examples() if name not in WHOLE_PLANTS])  # see test_plant_sheets.py
def test_every_table_survives_the_round_trip(tmp_path, name, form):
    original = sojourn.load(examples()[name])
    for index, model in enumerate(original.models):
        project = replace(new_project(), time_unit=original.time_unit, currency=original.currency)
        lookup = Lookup(original, index)
        tables = [table for table in ORDER if lookup.rows(table)]
        for table in tables:
            project, done = imported(tmp_path, WRITERS[form](grids_by_table()[table].sheet(lookup)), project)
            assert (done.bad, done.added) == ({}, len(lookup.rows(table))) or table == "gates", table
        for table in tables:
            assert grids_by_table()[table].sheet(Lookup(project, 0)) == grids_by_table()[table].sheet(lookup), table
        assert getattr(project.models[0], "top", None) == getattr(model, "top", None)


def test_a_list_of_rates_alone_makes_a_model(tmp_path):
    project, _ = imported(tmp_path, "SOURCE;Target;Rate (1/yr)\nRunning;Failed;8,76\nfailed;running;876\n")
    assert value(project, "availability") == close(100 / 101) and value(project, "mttf") == close(1000)


def test_units_ranges_and_bad_rows_of_a_rate_sheet(tmp_path):
    lines = ["Parameter,Value,Unit,Min,Max", "Pump failure,2,per day,1,4", "mend,30,min,,", "x,unknown,,,", "mend,3,,,"]
    project, done = imported(tmp_path, "\n".join(lines))
    failure, mend = project.parameters
    assert (failure.name, failure.points, mend.value) == ("Pump_failure", close((1 / 24, 2 / 24, 4 / 24)), 0.5)
    assert "unknown" in done.bad[4] and "already in row 3" in done.bad[5]


@pytest.mark.parametrize(
    ("heading", "cell"), [("Qty req'd", "2"), ("No. needed", "2"), ("Redundancy", "2+1"), ("Voting", "2oo3")]
)
def test_a_colleagues_headings(tmp_path, heading, cell):
    headings = f"Tag No.,Equipment description,Qty installed,{heading},Failures / yr,MTTR (hrs)"
    project, done = imported(tmp_path, f"{headings}\nP-101,CW pump,3,{cell},4.38,24\n")
    (pump,) = project.models[0].subsystems
    assert (pump.name, pump.label, pump.units, pump.needed, done.doubts) == ("P-101", "CW pump", 3, 2, [])
    assert (pump.failure_rate, pump.repair_rate) == close((1 / 2000, 1 / 24))


@pytest.mark.parametrize(
    "heading", ["Spares required", "Years installed", "Qty failed", "MTBF std dev", "Service hours"]
)
def test_a_heading_that_only_resembles_one_is_left_out(tmp_path, heading):
    project, _ = imported(tmp_path, f"Machine,{heading},Notes,Observed MTBF,MTTR\npump,7,old,1000,4\n")
    (pump,) = project.models[0].subsystems
    assert (pump.name, pump.units, pump.needed, pump.failure_rate) == ("pump", 1, 1, 0.001)


def test_a_vote_that_contradicts_the_quantity_is_a_bad_row(tmp_path):
    _, done = imported(tmp_path, "Tag,Qty,Voting,MTBF,MTTR\na,4,1oo2,900,4\nb,2,1oo2,900,4\n")
    assert list(done.bad) == [2]


def test_spares_that_no_column_settles_are_pointed_out(tmp_path):
    _, done = imported(
        tmp_path, "Description,Units,Musts,MTBF,MTTR\npump,3,2,2000,24\nvalve,1,1,9000,4\nfan,1oo2,,900,4\n"
    )
    assert done.doubts == ['No column says how many units are needed, so one counts as enough for "pump".']


def test_every_pair_of_lettered_tags_is_pointed_out(tmp_path):
    rows = [f"{tag},900,4" for tag in ("M-1A", "P-2A", "M-1B", "P-2B", "K-3A")]
    _, done = imported(tmp_path, "\n".join(["Tag,MTBF (h),MTTR (h)", *rows]))
    assert any(each.startswith('"M-1A", "M-1B", "P-2A", "P-2B" stand in series') for each in done.doubts)


def test_names_stay_text(tmp_path):
    project, _ = imported(tmp_path, "from,to,rate\n=1+1,A<B pump,1\nA<B pump,=1+1,2\n")
    for write in WRITERS.values():
        again, _ = imported(tmp_path, write(grids_by_table()["transitions"].sheet(Lookup(project, 0))))
        assert [state.name for state in again.models[0].states] == ["=1+1", "A<B pump"]


def test_fit_prints_the_contracted_columns_and_names_the_flag_that_settles_a_date(tmp_path, capsys):
    log = str(CASES / "outage-log.csv")
    assert main(["fit", log, "--from", "2025-01-01 00:00", "--to", "2026-01-01", "--format", "csv"]) == 0
    header, first, *_ = csv.reader(io.StringIO(capsys.readouterr().out))
    assert ",".join(header[:5]) == "equipment,failures,up_time,failure_rate,mean_repair_time"
    assert first[:5] == ["Feed pump A", "3", "8712", repr(3 / 8712), "16"]
    (tmp_path / "log.csv").write_text("Unit,Failed,Restored\na,03/04/2025,05/04/2025\n")
    assert main(["fit", str(tmp_path / "log.csv")]) == 2
    assert "--date-order dmy|mdy" in capsys.readouterr().err


def settled(user, dialog):
    user.qtbot.waitUntil(lambda: not dialog.worker.is_busy, timeout=30_000)
    return dialog


def in_dialog(user, start, first_answer, steps):
    def use(dialog):
        try:
            steps(dialog)
        finally:
            dialog.reject()

    with user.answering(first_answer, use):
        start() if callable(start) else user.press(start)


def test_an_import_asks_is_corrected_and_is_one_undo_step(user):
    (user.folder / "plant.csv").write_text("Tag;Qty;MTBF;MTTR\npump;2;1,500;8\n;2;900;4\nfilter;1;700;2\n")
    user.open(unit())
    before = user.project

    def steps(dialog):
        assert "1.500 or 1500" in settled(user, dialog).notice.text and not dialog.confirm.isEnabled()
        user.click(dialog.answers[0])
        settled(user, dialog)
        user.choose(dialog.units[2], "day")
        for answer in ("Hours", "Keep only the first", "One is enough"):
            user.click(settled(user, dialog).question.buttons[answer])
        assert "Row 3" in settled(user, dialog).notes.toPlainText() and "leave out 1" in dialog.confirm.text()
        assert "MTBF [h]" in dialog.preview.sheet.headers
        assert not {"Failure rate [per h]", "Worn capacity"} & set(dialog.preview.sheet.headers)
        user.click(dialog.confirm)

    in_dialog(user, "Ctrl+I", user.folder / "plant.csv", steps)
    assert [(s.name, s.units, 1 / s.failure_rate) for s in user.model.subsystems] == [
        ("pump", 2, close(36_000)),
        ("filter", 1, close(16_800)),
    ]
    user.press("Ctrl+Z")
    assert user.project == before


def test_an_estimate_becomes_a_parameter_or_a_timer_with_its_source(user):
    user.open(unit())

    def steps(dialog):
        settled(user, dialog)
        for field, text in ((dialog.form.since, "2025-01-01"), (dialog.form.until, "2026-01-01")):
            field.setText(text)
            field.editingFinished.emit()
        user.cell(settled(user, dialog).rates.table, 1, 0)
        user.choose(dialog.into, "lam")
        user.click(dialog.use)
        user.tab(dialog.times, "Repair times")
        user.qtbot.waitUntil(dialog.timer.isEnabled, timeout=30_000)
        user.click(dialog.timer)

    in_dialog(user, "Ctrl+R", CASES / "outage-log.csv", steps)
    lam, _, mean, *_ = user.project.parameters
    assert lam.value == close(3 / 8712, 1e-4) and len(lam.points) == 4 and "Feed pump A: 3 failures" in lam.note
    assert user.model.timers[0].name == "Feed pump A repair" and "outage-log.csv" in mean.note


def test_the_synthetic_seasons_fill_the_example(user):
    user.window.files.open(examples()["combined-cycle"], as_copy=True)
    names = [parameter.name for parameter in user.project.parameters]
    in_dialog(
        user, user.window.imports.seasons, "Try a synthetic sample", lambda d: user.click(settled(user, d).confirm)
    )
    assert [parameter.name for parameter in user.project.parameters] == names
    sourced = [parameter.name for parameter in user.project.parameters if "synthetic" in parameter.note]
    assert {"to_summer", "lam_gas_winter", "output_full_summer"} <= set(sourced)
    assert SEASONS_SAMPLE.read_text(encoding="utf-8").startswith("SYNTHETIC")


def test_a_low_mean_and_high_column_make_one_range(tmp_path):
    heads = ";".join(f"Failures per 10^6 h ({end})" for end in ("low", "mean", "high"))
    rows = ["fan;80;166,5;300;1,5;2x100%", "valve;2;8;20;1;single", "pump;1;2;3;2;duty/duty/standby", "m;1;2;3;2;3+1"]
    project, done = imported(tmp_path, "\n".join([f"Asset;{heads};MTTR days;Config", *rows]))
    assert (done.bad, done.gaps, done.doubts) == ({}, [], [])
    assert project.parameters[0].points == close((80e-6, 166.5e-6, 300e-6))
    assert [(s.units, s.needed) for s in project.models[0].subsystems] == [(2, 1), (1, 1), (3, 2), (4, 3)]


@pytest.mark.parametrize(
    ("headers", "fields"),
    [
        ("Min MTBF,MTBF,Max MTBF", ["Lowest", "MTBF", "Highest"]),
        ("Failure rate,MTBF low,MTBF high", ["Failure rate", "", ""]),
        ("MTTR (min),MTTR (mean),MTTR (max)", ["", "Repair time", ""]),
        ("MTTR (min),MTBF,Max MTBF", ["Repair time", "MTBF", ""]),
        ("MTTR (min),MTBF,Max flow", ["Repair time", "MTBF", ""]),
        ("MTTR min,MTTR,MTTR maximum", ["", "Repair time", ""]),
        ("MTTR (min),MTTR max (min),MTBF", ["Repair time", "", "MTBF"]),
        ("Failure rate low,Failure rate mean,Failure rate high", ["Lowest", "Failure rate", "Highest"]),
        ("MTBF,Mean downtime per failure (h),Qty", ["MTBF", "Repair time", "Units"]),
        ("MTBF,Average downtime (hours a year),Qty", ["MTBF", "", "Units"]),
        ("MTBF,Average downtime (%),Qty", ["MTBF", "", "Units"]),
        ("MTTR (min),MTBF,Min required", ["Repair time", "MTBF", "Needed"]),
        ("MTBF,Avg downtime (hrs),Qty", ["MTBF", "Repair time", "Units"]),
        ("MTBF,Avg downtime (h/yr),Qty", ["MTBF", "", "Units"]),
    ],
)
def test_the_end_of_a_range_is_never_taken_for_the_figure(tmp_path, headers, fields):
    (tmp_path / "sheet").write_text(f"Tag,{headers}\npump,1,2,3\nfan,1,2,3\n")
    assert guess_plan(read_table(tmp_path / "sheet"), "hour", table="subsystems").titles == ["Name", *fields]


@pytest.mark.parametrize(
    ("headers", "doubt"),
    [
        ("MTBF (design),MTBF (site),MTTR", "“MTBF (site)” looks like the MTBF too"),
        ("MTBF low (d),MTBF (h),MTBF high (d)", "“MTBF low (d)” is read as the MTBF, in its unit: hour"),
    ],
)
def test_a_choice_that_a_heading_speaks_against_is_doubted(tmp_path, headers, doubt):
    _, done = imported(tmp_path, f"Equipment,Qty,{headers}\npump,1,1,2,3\nfan,1,1,2,3\n")
    assert done.doubts[0].startswith(doubt)


@pytest.mark.parametrize(
    ("sheet", "title", "text"),
    [
        ("Tag,Qty,MTBF,MTTR,Beta\na,1,9,1,n/a\nb,1,9,n/a,-", "Repair time", "1"),
        ("Tag,Qty,MTBF,MTTR\na,1,9,1\nb,1,ask vendor,1", "MTBF", "9"),
        ("Tag,Qty,MTBF,MTTR\na,1,9,1\nb,a few,9,1", "Units", "1"),
        ("Tag,Qty,Needed,MTBF,MTTR\na,1,1,9,1\nb,1,?,9,1", "Needed", "1"),
        ("Tag,Qty,MTBF,MTTR,Beta\na,1,9,1,-\nb,1,9,1,tbd", "Common cause β", "0"),
    ],
)
def test_an_unreadable_cell_keeps_its_row_and_holds_the_results_back(user, tmp_path, sheet, title, text):
    project, done = imported(tmp_path, sheet)
    assert not done.bad and len(done.gaps) == 1 and done.gaps[0].startswith(f'Row 3, "b": {title} is left to fill in')
    user.open(project)
    assert user.window.live.phase == "blocked"
    enter(user, title, text, row=1)
    assert value(user.project, "availability") == close(9 / 11) and user.project.parameters == ()


def test_an_event_with_an_unknown_repair_time_is_not_taken_as_never_repaired(tmp_path):
    sheet = "Event,Failure rate λ,Mean repair time τ,Probability\na,0.1,tbd,-\nb,n/a,n/a,0.1\nc,0.1,2,n/a"
    project, done = imported(tmp_path, sheet, new_project("fault tree"))
    assert [gap[:10] for gap in done.gaps] == ['Row 2, "a"'] and project.parameters[0].is_blank


def test_a_second_sheet_can_go_into_a_model_of_its_own(user):
    (user.folder / "plant.csv").write_text("Tag,MTBF (h),MTTR (h)\npump,9,1\n")
    user.open(equipment({"fan": {"failure_rate": 1, "repair_rate": 1}}))

    def steps(dialog):
        assert settled(user, dialog).as_new.isChecked()
        user.click(dialog.as_new, at(8, 10))
        assert 'the open model, "m"' in settled(user, dialog).notes.toPlainText()
        user.click(dialog.as_new, at(8, 10))
        user.click(settled(user, dialog).confirm)

    in_dialog(user, "Ctrl+I", user.folder / "plant.csv", steps)
    assert [[each.name for each in model.subsystems] for model in user.project.models] == [["fan"], ["pump"]]


def test_marks_beside_a_range_or_a_second_column_lose_no_figure(tmp_path):
    _, done = imported(tmp_path, "Tag,MTBF,MTTR,Failure rate,Standby\na,tbd,8,0.1,n/a\nb,2,8,#DIV/0!,-")
    assert (done.bad, done.gaps) == ({}, [])
    project, done = imported(tmp_path, "Tag,MTBF (yr),MTBF low,MTBF high,MTTR\na,tbd,1,4,8\nb,2,n/a,-,8")
    assert (project.parameters[0].points, project.parameters[0].dimension) == ((8760, 35040), "time")
    assert project.models[0].subsystems[1].failure_rate == close(1 / 17520)


def test_an_update_clears_what_is_struck_out_and_refuses_what_is_unknown(tmp_path):
    head = "Tag,Qty,Needed,MTBF,MTTR,Beta\n"
    first, _ = imported(tmp_path, head + "a,3,2,1000,8,5%\nb,3,2,1000,8,5%")
    project, done = imported(tmp_path, head + "a,3,2,1000,8,none\nb,3,2,tbd,9,none\nc,2,none,1000,8,-", first)
    assert [each.beta for each in project.models[0].subsystems] == [0, 0.05, 0] and "tbd" in done.bad[3]
    assert done.gaps[0].startswith('Row 4, "c": Needed is left to fill in')


TOTALS = (
    "Asset;Breakdowns 2021-2023;Total downtime (h);Run hours\nbelt;12;54,6;1000 d\nfeeder;0;0;24000\nTotal;12;54,6;"
)


def test_counts_and_totals_give_mean_times(tmp_path):
    project, done = imported(tmp_path, TOTALS)
    belt, feeder = project.models[0].subsystems
    assert (1 / belt.failure_rate, 1 / belt.repair_rate) == close((2000, 4.55))
    assert feeder.failure_rate is None and len(done.gaps) == 2 and list(done.bad) == [4]


def test_a_repair_far_longer_than_the_life_is_queried(tmp_path):
    _, done = imported(tmp_path, "Asset,Failures/yr,Avg repair (yr)\ncrusher,2,35\nbelt,2,0.001")
    assert done.doubts == ['Subsystem "crusher": Its repair takes over ten times as long as it runs. Check the units.']


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("Failure rate (per 1000 h)", 0.05), ("MTBF (1000 h)", 20), ("λ (10^-6/h)", 50), ("Failure rate (%/yr)", 43.8)],
)
def test_a_multiplier_in_a_heading_counts(tmp_path, heading, cell):
    project, _ = imported(tmp_path, f"Tag,{heading},MTTR\npump,{cell},2d 4h\n")
    assert (value(project, "mttf"), value(project, "mttr")) == close((20_000, 52))


def test_a_list_of_mean_times_makes_a_model(tmp_path):
    project, _ = imported(tmp_path, "From,To,Mean time (d)\nrunning,failed,99\nfailed,running,1\n")
    assert value(project, "availability") == close(0.99)


def test_an_unfinished_import_holds_back_no_other_model(user, tmp_path):
    (tmp_path / "new.csv").write_text("Tag,MTBF (h),MTTR (h),Beta\nb,9,1,tbd\n")
    project = sojourn.import_sheet(
        tmp_path / "new.csv", equipment({"a": {"failure_rate": 1, "repair_rate": 9}})
    ).project
    assert project.parameters[0].is_blank and value(project, "availability") == close(0.9)
    with pytest.raises(sojourn.InputError, match="It has no value"):
        sojourn.solve(project, model=project.models[1].name)
    user.open(project)
    user.solved()
    assert user.window.live.phase != "blocked"


@pytest.mark.parametrize(("answer", "models"), [("A new project", 1), ("The open project", 2)])
def test_an_import_from_the_welcome_page_asks_before_it_lands_in_the_open_project(user, answer, models):
    (user.folder / "plant.csv").write_text("Tag,MTBF (h),MTTR (h)\npump,9,1\n")
    user.open(unit())
    user.window.menus.welcome_wanted.emit()
    with user.answering(user.folder / "plant.csv", answer, lambda dialog: user.click(settled(user, dialog).confirm)):
        user.click(user.window.welcome.import_table)
    assert len(user.project.models) == models and user.model.subsystems[0].name == "pump"


def test_answers_are_remembered_for_the_next_file_with_the_same_headings(user):
    (user.folder / "plant.csv").write_text("Tag,MTBF (cycles),MTTR (h)\npump,900,1\n")
    user.open(new_project())

    def first(dialog):
        assert "900" in settled(user, dialog).question.samples.text() and not dialog.confirm.isEnabled()
        user.fill(dialog.question.typed, "a while")
        assert "is not a unit" in settled(user, dialog).notice.text
        user.fill(dialog.question.typed, "30 min")
        user.click(settled(user, dialog).confirm)

    def second(dialog):
        assert "used again" in settled(user, dialog).notice.text and dialog.confirm.isEnabled()
        user.click(dialog.forget)
        assert settled(user, dialog).question.isVisible()

    in_dialog(user, "Ctrl+I", user.folder / "plant.csv", first)
    assert value(user.project, "mttf") == close(450)
    in_dialog(user, "Ctrl+I", user.folder / "plant.csv", second)


def test_the_command_names_the_flag_that_answers(tmp_path, capsys):
    sheet, out = tmp_path / "plant.csv", tmp_path / "plant.json"
    sheet.write_text("Tag,MTBF,MTTR (d)\npump,3,365\n")
    assert main(["import", str(sheet), "--out", str(out)]) == 2 and not out.exists()
    assert '--unit "MTBF=year"' in capsys.readouterr().err
    assert main(["import", str(sheet), "--out", str(out), "--unit", "MTBF=year"]) == 0
    assert value(sojourn.load(out), "availability") == close(0.75)
    sheet.write_text("Tag,MTTR (yr)\npump,3\n")
    assert main(["import", str(sheet), "--out", str(out), "--into", str(out)]) == 0
    assert value(sojourn.load(out), "availability") == close(0.5)
    assert main(["import", str(sheet), "--out", str(sheet)]) == 2


@pytest.mark.parametrize("titled", [True, False])
def test_sojourns_own_rates_import_as_they_mean(tmp_path, titled):
    (tmp_path / "log.csv").write_text("Equipment,Start,Duration (h)\na,2025-02-01 08:00,10\nb,2025-04-01 08:00,20\n")
    found = sojourn.fit(tmp_path / "log.csv", since="2025-01-01", until="2026-01-01")
    groups = [found.together, *(dataclasses.replace(group, units=4) for group in found.groups)]
    (tmp_path / "rates.csv").write_bytes(csv_bytes(records.rates(groups, titled=titled)))
    project = sojourn.import_sheet(tmp_path / "rates.csv", sojourn.Project(time_unit="day")).project
    assert [(row.name, row.units) for row in project.models[0].subsystems] == [("a", 1), ("b", 1)]
    assert value(project, "mttf") == close(1 / (24 / 8750 + 24 / 8740))
    low, high = found.groups[0].mean_repair_time.outer
    assert project.parameters[1].points == close((low / 24, 10 / 24, high / 24))


def test_rows_left_out_are_listed_in_the_report(tmp_path, qapp):
    (tmp_path / "plant.csv").write_text("Tag,MTBF (h),MTTR (h)\npump,9,1\nfan,1,2,3\n")
    assert main(["import", str(tmp_path / "plant.csv"), "--out", str(tmp_path / "p.json"), "--leave-out-bad-rows"]) == 0
    assert main(["report", str(tmp_path / "p.json"), "--out", str(tmp_path / "r"), "--format", "csv"]) == 0
    assert "Row 3 is left out" in (tmp_path / "r/about.csv").read_text("utf-8-sig")


WORK_ORDERS = """Work Order,Asset Tag,Actual Start,Actual Finish,Description
1,pump,16/01/2025 08:00,16/01/2025 12:00,Seal leak
2,fan,17/03/2025 08:00,17/03/2025 09:00,Tripped
3,pump,18/06/2025 08:00,18/06/2025 14:00,Bearing failure
"""


def test_a_log_that_is_brought_as_a_table_is_led_to_its_rates(user):
    (user.folder / "log.csv").write_text(WORK_ORDERS)
    user.open(unit())
    before, seen = user.project, []

    def say_yes(dialog):
        assert "looks like a log" in settled(user, dialog).notice.text and not dialog.confirm.isEnabled()
        user.click(dialog.answers[0])

    def read_rates(dialog):
        seen.extend((each.name, each.failures, each.down_time) for each in settled(user, dialog).found.groups)
        dialog.reject()

    with user.answering(user.folder / "log.csv", say_yes, read_rates):
        user.press("Ctrl+I")
    assert seen == [("pump", 2, close(10)), ("fan", 1, close(1))] and user.project == before


@pytest.mark.parametrize(
    "sheet",
    [
        "Tag,Reviewed,MTBF (h),Repair time (h)\npump,2025-01-16,900,4\npump,2025-02-16,700,2\n",
        "Tag,Start,Duration (h)\npump,2025-01-16,4\nfan,2025-02-16,2\n",
    ],
)
def test_a_sheet_with_dates_is_not_always_a_log(user, sheet):
    (user.folder / "sheet.csv").write_text(sheet)
    user.open(unit())

    def steps(dialog):
        assert not settled(user, dialog).answers and dialog.preview.sheet

    in_dialog(user, "Ctrl+I", user.folder / "sheet.csv", steps)
