"""Files that format version 2 saved must open, whole, in every release."""

import json
from pathlib import Path

import jsonschema
import pytest

import sojourn
from sojourn.files.project_file import dumps
from sojourn.model.checks import problems
from sojourn.model.equipment import EquipmentModel
from sojourn.model.fields import fields_of, part_fields
from tests import schema
from tests.builders import CASES, read
from tests.plants.builders import RATES, plant

ROOT = Path(__file__).parents[2]
FROZEN = {version: sorted((ROOT / "tests" / "fixtures" / f"v{version}").glob("*.json")) for version in (1, 2)}


def parsed(path):
    return json.loads(path.read_text(encoding="utf-8"))


def validator(version):
    return jsonschema.Draft202012Validator(parsed(ROOT / "docs" / f"sojourn-project-{version}.schema.json"))


@pytest.mark.parametrize("path", FROZEN[2], ids=lambda path: path.stem)
def test_a_frozen_file_opens_with_nothing_lost_and_no_problem(path):
    project = sojourn.load(path)
    assert json.loads(dumps(project)) == parsed(path)
    assert problems(project) == []


def keys_used(record):
    for field in fields_of(type(record)).values():
        if getattr(record, field.name) != field.default:
            yield type(record).__name__, field.key
    for field in part_fields(type(record)):
        held = getattr(record, field.name)
        for part in held if isinstance(held, tuple) else filter(None, [held]):
            yield from keys_used(part)


def test_the_frozen_files_use_every_key_of_a_plant():
    """A new key needs a new file here. The old ones are never edited."""
    used = {key for path in FROZEN[2] for model in sojourn.load(path).models for key in keys_used(model)}
    records = [
        record for record in schema.records(EquipmentModel) if record.__name__ not in ("View", "SideBySide", "Target")
    ]
    assert {(record.__name__, field.key) for record in records for field in fields_of(record).values()} - used == set()


def test_the_schema_of_version_2_tells_good_plants_from_bad():
    check = validator(2)
    for path in FROZEN[2]:
        check.validate(parsed(path))
    assert check.is_valid(plant({"pump": RATES}, repair_order="first-come"))
    assert not check.is_valid(plant({"pump": RATES}, repair_order="at random"))
    assert not check.is_valid(plant({"pump": RATES}, blocks=[{"name": "train", "members": ["pump"]}]))
    assert not check.is_valid(plant({"pump": RATES | {"buffer": {"hours": 8}}}))


def test_a_project_of_version_1_still_passes_that_schema_once_it_is_saved_again():
    check = validator(1)
    for path in (*FROZEN[1], *CASES.glob("*.json")):
        check.validate(parsed(path))
        check.validate(json.loads(dumps(sojourn.load(path))))
    assert not any(check.is_valid(parsed(path)) for path in FROZEN[2])


@pytest.mark.parametrize(
    ("row", "model", "version"),
    [
        ({}, {}, 1),
        ({"capacity": 1, "delay": 0}, {"repair_order": "priority", "tasks": []}, 1),
        ({"share": 0.6}, {}, 2),
        ({}, {"stops_when_failed": "ageing"}, 2),
        ({}, {"cash_flows": [{"name": "bill", "amount": -1, "each": "pump"}]}, 2),
        ({}, {"cash_flows": [{"name": "sales", "amount": 1, "per_output": True}]}, 2),
    ],
)
def test_a_project_is_saved_in_the_first_version_that_holds_it(row, model, version):
    assert json.loads(dumps(read(plant({"pump": RATES | row}, **model))))["version"] == version
