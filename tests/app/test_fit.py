"""Logs and life tables at the command line and in the window."""

import csv
import io
from pathlib import Path

import pytest
from PySide6.QtCore import Qt

from sojourn_app.cli.main import main
from tests.app.test_importing import in_dialog, settled
from tests.builders import close, unit

LOGS = Path(__file__).parents[1] / "inputs" / "logs"
Y24, Y25 = "--from 2024-01-01 --to 2025-01-01", "--from 2025-01-01 --to 2026-01-01"
ANSWERS = {
    f"filter-after-merge.csv {Y25} --where Type=Fault": {"failures": [3], "mean_repair_time": [4]},
    f"two-causes-at-once.csv {Y25} --group-by Part": {"failures": [2, 2]},
    "status-1.0.csv": {"failures": [3], "up_time": [3020.5]},
    "status-exact-right.csv --together": {"failures": [3], "up_time": [3020]},
    "status-1-2.csv --failed 2": {"failures": [3]},
    "interval.csv --together": {"failures": [12]},
    "late-entry.csv": {"failures": [3], "up_time": [175200]},
    "totals-calendar-days.csv --together": {"failures": [25], "up_time": [72000]},
    "installed-removed.csv --together --to 2025-06-01": {"failures": [3]},
    "index-column.csv --time-unit hour": {"failures": [3]},
    f"dates-without-times.csv {Y25}": {"failures": [4], "mean_repair_time": [0.5]},
    f"same-name-two-lines.csv {Y25} --within Line": {"failures": [2, 2]},
    f"sap-dates-then-times.csv {Y25}": {"failures": [2, 2], "mean_repair_time": [5, 15]},
    f"sap-unit-column.csv {Y25}": {"failures": [2, 2], "mean_repair_time": [5, 15]},
    f"sap-basic-dates.csv {Y25}": {"failures": [2, 2], "mean_repair_time": [5, 15]},
    f"log-german.csv {Y25}": {"failures": [2, 2], "mean_repair_time": [5, 15]},
    f"log-french.csv {Y25}": {"failures": [2, 2], "mean_repair_time": [5, 15]},
    f"duration-dd-hh-mm.csv {Y25}": {"failures": [3], "mean_repair_time": [20]},
    f"duration-forms.csv {Y25}": {"failures": [11], "mean_repair_time": [13.113636]},
    f"merged-tags.xlsx {Y25}": {"failures": [1, 2, 2]},
    f"mmss.xlsx {Y24}": {"failures": [5], "mean_repair_time": [0.5]},
    f"duration-hmm.xlsx {Y24}": {"failures": [6], "mean_repair_time": [16.333333]},
    f"hidden-sheet.xlsx {Y24}": {"failures": [8]},
}


def printed(capsys, line):
    name, *flags = line.split()
    assert main(["fit", str(LOGS / name), *flags, "--format", "csv"]) == 0
    return list(csv.DictReader(io.StringIO(capsys.readouterr().out)))


@pytest.mark.parametrize("line", ANSWERS)
def test_each_sample_gives_its_answer(capsys, line):
    rows = printed(capsys, line)
    for column, wanted in ANSWERS[line].items():
        assert sorted(float(row[column]) for row in rows) == close(wanted, 1e-6)


@pytest.mark.parametrize(
    ("name", "flag"),
    [
        ("status-1-2.csv", "--failed 2|1"),
        ("same-name-two-lines.csv", '--within Line|""'),
        ("installed-removed.csv", "--to DATE"),
        ("index-column.csv", "--time-unit second|"),
    ],
)
def test_a_doubt_exits_with_2_and_names_its_flag(capsys, name, flag):
    assert main(["fit", str(LOGS / name)]) == 2
    out, error = capsys.readouterr()
    assert f"Settle it with {flag}" in error and not out


def test_the_preview_and_the_power_law_are_printed(capsys):
    first, *_ = printed(capsys, "log-german.csv --preview")
    assert list(first.values()) == ["2", "Pumpe 1", "2025-01-13 22:00", "2025-01-14 04:00", "6", "failure"]
    rows = printed(capsys, f"log-german.csv {Y25} --together --distributions")
    assert [row["field"] for row in rows if row["distribution"] == "power-law"] == ["shape", "scale"]


def orders(user, *types):
    rows = (f"P,{each},2025-03-{13 + at} 08:00,{90 * (at + 1)}" for at, each in enumerate(types))
    (path := user.folder / "orders.csv").write_text("\n".join(["Asset,Order type,Start,Duration", *rows]))
    return path


def test_the_window_asks_beside_the_rows_and_remembers_the_answers(user):
    user.open(unit())

    def answer(dialog):
        assert "PM01" in str(settled(user, dialog).question) and not dialog.use.isEnabled()
        assert dialog.preview.sheet.rows[1] == [3, "P", "PM02", "2025-03-14 08:00", "180"]
        dialog.picker.values.item(1).setCheckState(Qt.CheckState.Unchecked)
        user.click(dialog.picker.confirm)
        user.click(next(each for each in settled(user, dialog).answers if each.text() == "Minutes"))
        assert settled(user, dialog).found.together.down_time == 1.5 + 4.5
        assert [row[-2:] for row in dialog.preview.sheet.rows[:2]] == [[1.5, "failure"], [3, "a stop, but no failure"]]

    def is_not_asked(dialog):
        assert settled(user, dialog).found.together.down_time == 3 and "PM01" in dialog.form.said.text()

    def is_asked_of_the_new_type(dialog):
        assert "PM03" in settled(user, dialog).question.choices and dialog.form.unit.currentData() == "minute"
        user.click(dialog.form.forget)
        assert settled(user, dialog).form.unit.currentData() is None

    in_dialog(user, "Ctrl+R", orders(user, "PM01", "PM02", "PM01"), answer)
    in_dialog(user, "Ctrl+R", orders(user, "PM02", "PM01"), is_not_asked)
    in_dialog(user, "Ctrl+R", orders(user, "PM01", "PM03"), is_asked_of_the_new_type)


def test_a_column_that_is_chosen_in_the_form_settles_its_question(user):
    (path := user.folder / "log.csv").write_text("Asset,Start,End,Downtime (h)\nP,2025-03-13 08:00,2025-03-13 18:00,4")
    user.open(unit())

    def steps(dialog):
        assert settled(user, dialog).question.setting == "duration"
        user.choose(dialog.form.roles["end"], "(none)")
        assert settled(user, dialog).found.together.down_time == 4

    in_dialog(user, "Ctrl+R", path, steps)
