"""Files that format version 1 saved must open, whole, in every release."""

import json
from pathlib import Path
from typing import get_args

import jsonschema
import pytest

import sojourn
from sojourn.files.project_file import dumps
from sojourn.model.study import StudyKind
from tests import schema
from tests.builders import CASES

FROZEN = sorted((Path(__file__).parents[1] / "fixtures" / "v1").glob("*.json"))


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize("path", FROZEN, ids=lambda path: path.stem)
def test_a_frozen_file_opens_with_nothing_lost(path):
    assert json.loads(dumps(sojourn.load(path))) == read(path)


def test_the_frozen_files_hold_every_kind_of_model_and_study():
    every = (*FROZEN, *FROZEN[0].parents[1].glob("v2/*.json"))
    kinds = {part["kind"] for path in every for key in ("models", "studies") for part in read(path).get(key, ())}
    assert kinds == {"states", "equipment", "fault_tree", *get_args(StudyKind)}


def test_the_published_schema_is_current_and_tells_good_files_from_bad():
    assert read(schema.FILE) == schema.schema()
    validator = jsonschema.Draft202012Validator(read(schema.FILE))
    for path in (*FROZEN, *CASES.glob("*.json")):
        validator.validate(read(path))
    assert not validator.is_valid(read(FROZEN[0]) | {"time_unit": "fortnight"})
