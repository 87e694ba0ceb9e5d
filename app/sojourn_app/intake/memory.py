"""Remembers what a user answered about a file, for the next file with the same headings."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import QSettings

MOST_KEPT = 100  # kinds of file; the one that was answered longest ago goes first
_SETTING = "answers"


def recall(purpose: str, headers: Sequence[str]) -> dict[str, Any]:
    """What was last remembered for these headings and this purpose, such as "log". Empty if nothing was.

    It may come from another version of the program, so check it before use.
    """
    answers = _kept().get(_key(purpose, headers))
    return answers if isinstance(answers, dict) else {}


def remember(purpose: str, headers: Sequence[str], answers: Mapping[str, Any]) -> None:
    """The answers are whatever JSON can hold. No answers forget the file."""
    kept, key = _kept(), _key(purpose, headers)
    kept.pop(key, None)
    if answers:
        kept[key] = dict(answers)
    QSettings().setValue(_SETTING, json.dumps(dict(list(kept.items())[-MOST_KEPT:])))


def _key(purpose: str, headers: Sequence[str]) -> str:
    return hashlib.sha256(json.dumps([purpose, *headers]).encode()).hexdigest()[:16]


def _kept() -> dict[str, Any]:
    try:
        kept = json.loads(str(QSettings().value(_SETTING, "{}")))
    except ValueError:
        return {}
    return kept if isinstance(kept, dict) else {}
