"""A script written against the released interface keeps working: the interface may grow, and nothing else.

`released.json` is what `survey.py` found in the last release. Never edit it to make this test pass.
"""

import argparse
import dataclasses
import json
from pathlib import Path

import pytest

from tests.interface import survey

RELEASED = json.loads(Path(__file__).with_name("released.json").read_text(encoding="utf-8"))

ORDERED = ("by position", "columns")  # these lists may grow only at the end
DEMANDS = ("required", "exclusive")  # these may only shrink; any other list may gain entries anywhere


def breaks(released, today, path=()):
    """Yields a sentence for each way in which today's description breaks the released one's promise."""
    if isinstance(released, dict) and isinstance(today, dict):
        for name, promised in released.items():
            if name in today:
                yield from breaks(promised, today[name], (*path, name))
            else:
                yield f"{' > '.join((*path, name))} is gone"
    elif not is_kept(released, today, path[-1]):
        yield f"{' > '.join(path)} was {released}, and is {today}"


def is_kept(released, today, name):
    if not isinstance(released, list):
        return today == released
    if name in ORDERED:
        return today[: len(released)] == released
    if name in DEMANDS:
        return set(today) <= set(released)
    return set(released) <= set(today)


@pytest.mark.parametrize("part", RELEASED)
def test_the_released_interface_is_kept(part, qapp):
    found = list(breaks(RELEASED[part], survey.PARTS[part](), (part,)))
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("today", "is_break"),
    [
        pytest.param(lambda a, b=1, new=0, *, c=2: 0, False, id="a last positional argument is added"),
        pytest.param(lambda a, b=1, *, new=0, c=2: 0, False, id="a named argument is added"),
        pytest.param(lambda a=0, b=1, c=2: 0, False, id="more ways to call"),
        pytest.param(lambda a, b=1: 0, True, id="removed"),
        pytest.param(lambda x, b=1, *, c=2: 0, True, id="renamed"),
        pytest.param(lambda a, new=0, b=1, *, c=2: 0, True, id="moved"),
        pytest.param(lambda a, b=3, *, c=2: 0, True, id="another default"),
        pytest.param(lambda a, *, b=1, c=2: 0, True, id="only by name"),
        pytest.param(lambda a, /, b=1, *, c=2: 0, True, id="only by position"),
        pytest.param(lambda a, b=1, *, c=2, new: 0, True, id="a required argument is added"),
    ],
)
def test_a_change_to_a_function_is_judged(today, is_break):
    released = survey.describe_call(lambda a, b=1, *, c=2: 0)
    assert any(breaks(released, survey.describe_call(today))) == is_break


@pytest.mark.parametrize(("fields", "is_break"), [("a b new", False), ("a new b", True), ("b a", True), ("a", True)])
def test_a_change_to_a_record_is_judged(fields, is_break):
    def described(fields):
        return survey.describe_class(dataclasses.make_dataclass("A", [(name, int, 0) for name in fields.split()]))

    assert any(breaks(described("a b"), described(fields))) == is_break


@pytest.mark.parametrize(
    ("flag", "settings", "is_break"),
    [
        ("--format", {"choices": ["new", "table", "csv"]}, False),
        ("--format", {"choices": ["table"]}, True),
        ("--format", {"default": "csv"}, True),
        ("--format", {"required": True}, True),
        ("--form", {}, True),
    ],
)
def test_a_change_to_a_flag_is_judged(flag, settings, is_break):
    def described(flag, settings):
        parser = argparse.ArgumentParser()
        parser.add_argument(flag, **{"choices": ["table", "csv"], "default": "table", **settings})
        return survey.describe_command(parser)

    assert any(breaks(described("--format", {}), described(flag, settings))) == is_break


@pytest.mark.parametrize(("columns", "is_break"), [("a,b,new", False), ("a,new,b", True), ("b,a", True), ("a", True)])
def test_a_change_to_the_columns_is_judged(columns, is_break):
    assert any(breaks({"columns": ["a", "b"]}, {"columns": columns.split(",")})) == is_break
