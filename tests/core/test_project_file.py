import json
import os

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sojourn
from sojourn import InputError
from sojourn.files.project_file import dumps, loads
from tests.builders import CASES, case, unit

TEXT = (CASES / "single-unit.json").read_text()


@pytest.mark.parametrize("path", sorted(CASES.glob("*.json")), ids=lambda path: path.stem)
def test_every_case_survives_saving(path, tmp_path):
    sojourn.save(sojourn.load(path), tmp_path / "copy.json")
    assert sojourn.load(tmp_path / "copy.json") == sojourn.load(path)


def test_one_row_to_a_line():
    assert '    {"from": "good", "to": "worn", "rate": "wear"},' in dumps(case("single-unit")).splitlines()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_files_open_as_windows_saves_them(encoding, tmp_path):
    (tmp_path / "p.json").write_bytes(TEXT.replace("wear", "λ").replace("\n", "\r\n").encode(encoding))
    assert sojourn.load(tmp_path / "p.json").parameters[0].name == "λ"


def test_a_code_page_other_than_the_western_is_not_guessed(tmp_path):
    (tmp_path / "p.json").write_bytes('{\n\n\n"name": "Насосная"}'.encode("cp1251"))
    with pytest.raises(InputError, match=r"p\.json: Line 4 is not UTF-8"):
        sojourn.load(tmp_path / "p.json")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            '"rate": "wear"',
            '"rte": "wear"',
            r'transition 1 \("good" → "worn"\): Unknown key "rte". Did you mean "rate"',
        ),
        ('"time_unit"', '"timeunit"', 'Top level: Unknown key "timeunit". Did you mean "time_unit"'),
        ('"reduced"', '"tired"', 'Model "diagram", state "worn": "status" must be one of .*reduced.*not "tired"'),
        ('"kind": "states"', '"kind": "petri"', '"kind" must be one of states, equipment, fault_tree'),
        ('"kind": "states",', "", 'The key "kind" is missing'),
        ('"rate": "mu"', '"rate": true', '"rate" must be a number or text, not true'),
        ("0.0023,", '"0.0023",', 'Parameter "wear": "points" must be a number'),
        ("0.0023,", "NaN,", '"points" is not a finite number in "wear"'),
        ('"rate": "mu"', '"rate": "mu", "rate": 1', '"rate" appears twice in "broken"'),
        ('"version": 1', '"version": 3', "newer"),
        ("sojourn-project", "other", "not a Sojourn project"),
        ('"name": "worn"', '"name": "good"', 'Two states are called "good"'),
        ('"to": "worn"', '"to": "wron"', 'no state "wron". Did you mean "worn"'),
        ('"hour",', '"hour"', "line 6, column 2"),
        ('"hour"', "[" * 100_000, "nests"),
        ("Single", "\\ud800", "half of a character"),
    ],
    ids=lambda item: item[:20],
)
def test_faults_name_their_place(old, new, message):
    with pytest.raises(InputError, match=message):
        loads(TEXT.replace(old, new, 1))


def places(data):
    for key, item in data.items() if isinstance(data, dict) else enumerate(data):
        yield data, key
        if isinstance(item, dict | list):
            yield from places(item)


junk = st.sampled_from([None, True, -1, 0, 2.5, 1e300, 10**400, "", "x", "1/0", "good", [], [1], ["a"], {}, {"a": 1}])


@settings(max_examples=400)
@given(st.integers(0, 10**6), junk)
def test_a_damaged_project_gives_a_result_or_a_clear_error(choice, replacement):
    data = json.loads(TEXT)
    spots = list(places(data))
    owner, key = spots[choice % len(spots)]
    owner[key] = replacement
    try:
        assert 0 <= sojourn.solve(loads(json.dumps(data)), "availability").estimates[0].value <= 1
    except InputError as error:
        assert str(error).endswith((".", "?")) and "`" not in str(error)


def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    path = tmp_path / "p.json"
    path.write_text(TEXT)

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        sojourn.save(unit(), path)
    assert path.read_text() == TEXT
    assert list(tmp_path.iterdir()) == [path]
