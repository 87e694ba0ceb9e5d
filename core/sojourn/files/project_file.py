"""The project file: JSON with one table row to a line."""

import json
import math
import os
import re
from pathlib import Path
from typing import Any

import msgspec

from sojourn.errors import InputError, quoted
from sojourn.files.explain import explain
from sojourn.files.text import write_atomically
from sojourn.model.checks import check_structure
from sojourn.model.fields import version_needed
from sojourn.model.project import Project

FORMAT = "sojourn-project"
VERSION = 2


def save(project: Project, path: str | os.PathLike[str]) -> None:
    """Writes a project file. If that fails, an existing file stays as it was."""
    text = dumps(project)
    loads(text)  # never replace a good file with one that will not open
    write_atomically(Path(path), text.encode())


def loads(text: str) -> Project:
    data = _parse(text)
    if not isinstance(data, dict) or data.pop("format", None) != FORMAT:
        raise InputError(f'This is not a Sojourn project: it lacks "format": "{FORMAT}".')
    version = data.pop("version", None)
    if isinstance(version, bool) or not isinstance(version, int | float) or version < 1:
        raise InputError(f'The key "version" must be a number from 1 to {VERSION}.')
    if version > VERSION:
        raise InputError(
            f"The file has format version {version}, which is newer than this Sojourn reads "
            f"(version {VERSION}). Open it with a newer Sojourn.",
            code="newer-version",
        )
    try:
        project = msgspec.convert(data, Project)
    except msgspec.ValidationError as error:
        raise InputError(explain(str(error), data, Project)) from None
    check_structure(project)
    return project


def dumps(project: Project) -> str:
    """In the first version that can hold the project, so that a colleague's earlier Sojourn opens what it can."""
    version = max([version_needed(project, with_cosmetic=True), *(model.format_version() for model in project.models)])
    head = {"format": FORMAT, "version": version, "name": project.name, "time_unit": project.time_unit}
    data = msgspec.to_builtins(project)
    data["models"] = [{"name": model["name"]} | model for model in data.get("models", ())]
    return _block(head | data, "") + "\n"


def _block(table: dict[str, Any], indent: str) -> str:
    lines = []
    for key, value in table.items():
        if value and isinstance(value, list | tuple):
            inner = indent + "  "
            rows = (inner + (_block(row, inner) if key == "models" else _line(row)) for row in value)
            text = "[\n" + ",\n".join(rows) + f"\n{indent} ]"
        else:
            text = _line(value)
        lines.append(f'{indent} "{key}": {text}')
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"


def _line(value: Any) -> str:
    if isinstance(value, dict):
        value = {
            key: int(item) if isinstance(item, float) and item.is_integer() and abs(item) < 1e15 else item
            for key, item in value.items()
        }
    return json.dumps(value, ensure_ascii=False)


def _parse(text: str) -> Any:
    if not text.strip():
        raise InputError("The file is empty.")
    try:
        data = json.loads(text, object_pairs_hook=_object)
        if re.search(r"\\u[dD][89a-fA-F]", text):
            json.dumps(data, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        near = text[error.pos : error.pos + 30].partition("\n")[0].strip()
        where = f"near {quoted(near)}" if near else "where the line or the file ends"
        raise InputError(
            f"The JSON is broken at line {error.lineno}, column {error.colno}, {where}: {error.msg}."
        ) from None
    except RecursionError:
        raise InputError("The JSON nests far deeper than a project does.") from None
    except UnicodeEncodeError:
        raise InputError("A \\u escape in the file is half of a character.") from None
    except ValueError:
        raise InputError("A number in the file has too many digits.") from None
    return data


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Plain JSON readers let a repeated key win silently, and accept NaN."""
    table: dict[str, Any] = {}
    for key, value in pairs:
        numbers = value if type(value) is list else (value,)
        if key in table or any(type(n) is float and not math.isfinite(n) for n in numbers):
            entry = dict(pairs)
            owner = entry.get("name", entry.get("from"))
            fault = "appears twice" if key in table else "is not a finite number"
            raise InputError(f"The key {quoted(key)} {fault}{f' in {quoted(owner)}' if owner else ''}.")
        table[key] = value
    return table
