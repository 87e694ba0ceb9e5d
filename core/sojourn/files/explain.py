"""Turns msgspec's validation errors into messages that name the element and the fix."""

import json
import re
from typing import Any

from msgspec import inspect

from sojourn.errors import quoted, suggestion

_TYPES = {
    "float": "a number",
    "int": "a whole number",
    "str": "text",
    "bool": "true or false",
    "array": "a list in [ ]",
    "object": "an entry in { }",
}


def explain(message: str, data: Any, root: type) -> str:
    cause, path = message, ""
    if located := re.fullmatch(r"(.*) - at `\$([\w.\[\]]*)`", message, re.DOTALL):
        cause, path = located.groups()
    places: list[str] = []
    key = ""
    options = _options(inspect.type_info(root))
    for name, index in re.findall(r"\.(\w+)|\[(\d+)\]", path):
        if name:
            if key:
                places.append(key)
            key = name
            options = _field_options(options, data, name)
            data = data[name]
        else:
            data = data[int(index)]
            lists = [option for option in options if isinstance(option, inspect.VarTupleType)]
            options = _options(lists[0].item_type)
            if isinstance(options[0], inspect.StructType):
                places.append(_row(key, int(index), data))
                key = ""
    if unknown := re.fullmatch(r"Object contains unknown field `(.*)`", cause, re.DOTALL):
        known = [field.encode_name for field in _structs(options, data)[0].fields]
        text = f"Unknown key {quoted(unknown[1])}.{suggestion(unknown[1], known, cutoff=0)}"
        places.append(key)
    elif missing := re.fullmatch(r"Object missing required field `(.*)`", cause):
        text = f"The key {quoted(missing[1])} is missing."
        places.append(key)
    else:
        shown = quoted(data) if isinstance(data, str) else quoted(json.dumps(data))[1:-1]
        text = f"{quoted(key) if key else 'It'} must be {_wanted(cause, options, data)}, not {shown}."
    where = ", ".join(filter(None, places)) or "top level"
    return f"{where[0].upper()}{where[1:]}: {text}"


def _wanted(cause: str, options: list[inspect.Type], data: Any) -> str:
    if choices := [str(v) for o in options if isinstance(o, inspect.LiteralType) for v in o.values]:
        return "one of " + ", ".join(choices)
    if expected := re.match(r"Expected `([^`]*)`( [<>]=? \S+)?", cause):
        kinds = [_TYPES[kind] for kind in expected[1].split(" | ") if kind in _TYPES]
        return " or ".join(kinds) + (expected[2] or "")
    return "a smaller number" if isinstance(data, int) else "something else"


def _options(kind: inspect.Type) -> list[inspect.Type]:
    return list(kind.types) if isinstance(kind, inspect.UnionType) else [kind]


def _structs(options: list[inspect.Type], data: Any) -> list[inspect.StructType]:
    """The records that this entry can be: the one of its kind, or all of them."""
    structs = [option for option in options if isinstance(option, inspect.StructType)]
    return [s for s in structs if s.tag_field and s.tag == data.get(s.tag_field)] or structs


def _field_options(options: list[inspect.Type], data: Any, name: str) -> list[inspect.Type]:
    structs = _structs(options, data)
    if name == structs[0].tag_field:
        return [inspect.LiteralType(tuple(str(struct.tag) for struct in structs))]
    return next(_options(field.type) for field in structs[0].fields if field.encode_name == name)


def _row(table: str, index: int, row: Any) -> str:
    noun = ("study" if table == "studies" else table.removesuffix("s")).replace("_", " ")
    if isinstance(row, dict) and isinstance(row.get("name"), str):
        return f"{noun} {quoted(row['name'])}"
    if isinstance(row, dict) and "from" in row and "to" in row:
        return f"{noun} {index + 1} ({quoted(row['from'])} → {quoted(row['to'])})"
    return f"{noun} {index + 1}"
