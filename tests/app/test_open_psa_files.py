"""Open-PSA files in the window and on the command line."""

import csv
import io

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

import sojourn
from sojourn_app.cli.main import main
from tests.app.test_safety_window import with_inner
from tests.builders import close, tree, value
from tests.core.test_open_psa_models import ABC, TREES, gate, model, xml


def library(folder):
    trees = [
        xml("define-fault-tree", gate("TOP", "or", "abc"[n % 3], role="private"), name=f"FT{n}") for n in range(40)
    ]
    (folder / "plant.xml").write_text(model(xml("define-event-tree", name="LOCA"), *trees, *ABC))
    return folder / "plant.xml"


def solved(capsys, *arguments):
    assert main(["solve", *map(str, arguments), "--measure", "unavailability", "--format", "csv"]) == 0
    out, err = capsys.readouterr()
    return float(next(csv.DictReader(io.StringIO(out)))["value"]), err


def test_the_command_names_the_top_gates_until_one_is_chosen(tmp_path, capsys):
    first, said = solved(capsys, library(tmp_path))
    assert first == close(0.1) and "1 event tree was left out" in said and "40 top gates" in said and '"FT39"' in said
    chosen, said = solved(capsys, library(tmp_path), "--model", "FT38")
    assert chosen == close(0.4) and "top gates" not in said


def test_convert_takes_several_files_as_one_model(tmp_path, capsys):
    assert main(["convert", str(TREES / "logic.xml"), str(TREES / "data.xml"), "--out", str(tmp_path / "p.json")]) == 0
    assert solved(capsys, tmp_path / "p.json")[0] == close(0.28)


def test_an_event_that_is_another_model_exports_as_its_tree_or_its_long_run(tmp_path, capsys):
    plant = with_inner(tree({"top": ("or", "a", "b")}, {"a": {"model": "station"}, "b": {"model": "inner"}}))
    inner = replace(tree({"top": ("or", "a")}, {"a": {"probability": 0.2}}).models[0], name="inner")
    sojourn.save(replace(plant, models=(*plant.models, inner)), tmp_path / "p.json")
    assert main(["convert", str(tmp_path / "p.json"), "--out", str(tmp_path / "p.xml")]) == 0
    assert 'long-run unavailability of "station"' in capsys.readouterr().err
    assert value(sojourn.load(tmp_path / "p.xml"), "unavailability") == close(0.28)


def test_the_window_asks_which_top_gate_to_show(user, tmp_path):
    def choose(dialog):
        QTest.keyClicks(dialog.filter, "t38x")
        assert not dialog.open_button.isEnabled()
        QTest.keyClick(dialog.filter, Qt.Key.Key_Backspace)
        QTest.keyClick(dialog.filter, Qt.Key.Key_Return)

    with user.answering(choose):
        user.window.files.open(library(tmp_path))
    assert (user.model.name, len(user.project.models)) == ("FT38", 40)
    assert float(user.cards()["Unavailability"][0]) == 0.4


def test_the_window_asks_for_the_rest_of_a_model_and_says_what_it_left_out(user):
    with user.answering("Add a file…", TREES / "data.xml"):
        user.window.files.open(TREES / "logic.xml")
    assert float(user.cards()["Unavailability"][0]) == 0.28
    with user.answering("OK"):
        user.window.files.open(TREES / "tree-beside-event-tree.xml")
    assert "1 event tree was left out" in user.messages[-1]
