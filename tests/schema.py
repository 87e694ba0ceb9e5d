"""Writes the JSON Schema of the project file from the records."""

import json
from pathlib import Path

import msgspec

from sojourn import Project
from sojourn.files.project_file import FORMAT, VERSION

FILE = Path(__file__).parents[1] / "docs" / f"sojourn-project-{VERSION}.schema.json"


def schema():
    made = msgspec.json.schema(Project)
    project = made["$defs"]["Project"]
    project["properties"] |= {"format": {"const": FORMAT}, "version": {"const": VERSION}}
    project["required"] = ["format", "version", *project["required"]]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **json.loads(msgspec.json.encode(made))}


if __name__ == "__main__":
    FILE.write_text(json.dumps(schema(), indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
