"""Writes the JSON Schema of the project file from the records."""

import json
from pathlib import Path

import msgspec

from sojourn import Project
from sojourn.files.project_file import FORMAT, VERSION
from sojourn.model.fields import fields_of, part_fields
from sojourn.model.limits import LARGEST, POSITIVE

FILE = Path(__file__).parents[1] / "docs" / f"sojourn-project-{VERSION}.schema.json"


def records(record):
    yield record
    for field in part_fields(record):
        for held in field.holds:
            yield from records(held)


def described(meaning):
    """Limits are described, not enforced: a half-built model is a valid file."""
    if meaning.dimension is None:
        return {"title": meaning.title}
    low, high = meaning.allowed.low, meaning.allowed.high
    limits = ["above 0" if low == POSITIVE.low else f"at least {low:g}"] if low > -LARGEST else []
    if high < LARGEST:
        limits.append(f"at most {high:g}")
    return {"title": meaning.title, "description": ", ".join([meaning.dimension, *limits])}


def schema():
    made = msgspec.json.schema(Project)
    for record in records(Project):
        for field in fields_of(record).values():
            made["$defs"][record.__name__]["properties"][field.key] |= described(field.meaning)
    project = made["$defs"]["Project"]
    project["properties"] |= {"format": {"const": FORMAT}, "version": {"enum": list(range(1, VERSION + 1))}}
    project["required"] = ["format", "version", *project["required"]]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **json.loads(msgspec.json.encode(made))}


if __name__ == "__main__":
    FILE.write_text(json.dumps(schema(), indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
