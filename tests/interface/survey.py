"""Describes the public interface (docs/scripting.md) of the Sojourn that Python imports, as plain data.

At a release, `python -m tests.interface.survey > tests/interface/released.json` freezes what the release adds.
"""

import argparse
import contextlib
import csv
import dataclasses
import inspect
import io
import json
import re
import shlex
import tempfile
import typing
from pathlib import Path

import msgspec

import sojourn
import sojourn_resources
from sojourn_app.cli import main as cli

CASES = Path(__file__).parents[1] / "cases"
SAMPLES = {file.name: file for file in (*CASES.iterdir(), sojourn_resources.SEASONS_SAMPLE)}

TWO_MODELS = "two-repairmen.json --model 'no inspection' --model inspection --measure profit"
PRINTING_CSV = (
    "solve single-unit.json",
    "rank single-unit.json",
    "rank single-unit.json --ranges",
    "sweep single-unit.json --vary lam=0.01:0.02:2 --vary mu=0.1:0.2:2",
    f"compare {TWO_MODELS} --spread 0",
    f"break-even {TWO_MODELS} --spread 0 --vary revenue_full=1000:9000",
    f"break-even {TWO_MODELS} --spread 0 --vary revenue_full=1000:9000 --vary inspected_share=0.4:0.6:2",
    "optimise single-unit.json --maximise availability --vary mu=0.1:0.2",
    "fit outage-log.csv",
    "fit outage-log.csv --distributions",
    "seasons seasons-synthetic.csv",
    "cut-sets shared-events.json",
    "importance shared-events.json",
)
PRINTING_JSON = (
    "solve single-unit.json --alpha 0",
    "sweep single-unit.json --vary lam=0.01:0.02:2",
)
WRITING_CSV = (  # one for each kind of model
    "report single-unit.json",
    "report one-crew.json",
    "report shared-events.json",
)


def python_names():
    exported = {f"sojourn.{name}": getattr(sojourn, name) for name in sojourn.__all__}
    exported["sojourn_resources.examples"] = sojourn_resources.examples
    return {
        name: describe_class(each) if inspect.isclass(each) else describe_call(each) for name, each in exported.items()
    }


def describe_call(function):
    arguments = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    arguments = [each for each in arguments if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    return {
        "by position": [each.name for each in arguments if each.kind != each.KEYWORD_ONLY],
        "by name": [each.name for each in arguments if each.kind != each.POSITIONAL_ONLY],
        "required": [each.name for each in arguments if each.default is each.empty],
        "defaults": {each.name: _spelt(each.default) for each in arguments if each.default is not each.empty},
    }


def _spelt(value):
    """Like `repr`, but without a record's default fields, so that a new field does not look like a new default."""
    if isinstance(value, msgspec.Struct):
        pairs = [(field, getattr(value, field.name)) for field in msgspec.structs.fields(value)]
        given = [f"{field.name}={_spelt(held)}" for field, held in pairs if held != field.default]
        return f"{type(value).__name__}({', '.join(given)})"
    if isinstance(value, tuple):
        return f"({', '.join(map(_spelt, value))})"
    return repr(value)


def describe_class(kind):
    if issubclass(kind, Exception):
        return {"caught as": [base.__name__ for base in kind.__mro__ if issubclass(base, Exception)]}
    members = {name: member for name, member in inspect.getmembers(kind) if name[0] != "_" or name == "__iter__"}
    return {
        **describe_call(kind),  # a record's fields are its constructor's arguments
        "methods": {name: describe_call(member) for name, member in members.items() if inspect.isfunction(member)},
        "properties": [name for name, member in members.items() if isinstance(member, property)],
        "holds": _held_records(kind),
    }


def _held_records(kind):
    """The records that are not exported, but that a script meets in a result, such as a ranking's influences."""
    if not dataclasses.is_dataclass(kind):
        return {}
    return {
        field: describe_class(held)
        for field, annotation in typing.get_type_hints(kind).items()
        for held in typing.get_args(annotation)
        if dataclasses.is_dataclass(held) and held.__name__ not in sojourn.__all__
    }


def commands():
    parser = cli._parser("")
    (subparsers,) = (action for action in parser._actions if isinstance(action, argparse._SubParsersAction))
    described = {f"sojourn {name}": describe_command(command) for name, command in subparsers.choices.items()}
    return {"sojourn": {"flags": describe_command(parser)["flags"]}, **described}


def describe_command(parser):
    """argparse has no public way to list a parser's arguments."""
    positional = [action for action in parser._actions if not action.option_strings]
    required = [action for action in parser._actions if action.required]
    groups = [group._group_actions for group in parser._mutually_exclusive_groups]
    return {
        "operands": {str(place): _describe_flag(action) for place, action in enumerate(positional, 1)},
        "required": [a.option_strings[0] if a.option_strings else str(positional.index(a) + 1) for a in required],
        "exclusive": [" ".join(action.option_strings[0] for action in group) for group in groups],
        "flags": {flag: _describe_flag(action) for action in parser._actions for flag in action.option_strings},
    }


def _describe_flag(action):
    described = {"takes": {None: "a value", 0: "nothing", "?": "a value or nothing"}.get(action.nargs, action.nargs)}
    if isinstance(action, argparse._AppendAction):
        described["repeats"] = True
    if action.default is not argparse.SUPPRESS:
        described["default"] = repr(action.default)
    if action.choices:
        described["choices"] = list(action.choices)
    return described


def _printed(command, *more):
    arguments = [str(SAMPLES.get(word, word)) for word in shlex.split(command)]
    with contextlib.redirect_stdout(io.StringIO()) as output:
        assert cli.main([*arguments, *more]) == 0, command
    return output.getvalue()


def _columns(text):
    return {"columns": next(csv.reader(io.StringIO(text)))}


def printed_csv():
    return {command: _columns(_printed(command, "--format", "csv")) for command in PRINTING_CSV}


def printed_json():
    return {command: _shape(json.loads(_printed(command, "--format", "json"))) for command in PRINTING_JSON}


def _shape(value):
    if isinstance(value, dict):
        return {key: _shape(item) for key, item in value.items()}
    if isinstance(value, list):
        return {"each": _shape(value[0])} if value else {}
    return "text" if isinstance(value, str) else "number or null"


def written_csv():
    reports = {}
    for command in WRITING_CSV:
        with tempfile.TemporaryDirectory() as folder:
            _printed(command, "--format", "csv", "--out", folder)
            files = sorted(Path(folder).glob("*.csv"))
            reports[command] = {file.name: _columns(file.read_text(encoding="utf-8-sig")) for file in files}
    return reports


PARTS = {
    "Python": python_names,
    "commands": commands,
    "printed CSV": printed_csv,
    "printed JSON": printed_json,
    "CSV in reports": written_csv,
}

if __name__ == "__main__":
    text = json.dumps({part: survey() for part, survey in PARTS.items()}, indent=1, ensure_ascii=False)
    # One line for each list, and for each flag, is easier to read.
    text = re.sub(r'\[\n[^{}]*?\n *\]|\{\n *"takes"[^{}]*\}', lambda match: re.sub(r"\n *", " ", match[0]), text)
    print(text)
