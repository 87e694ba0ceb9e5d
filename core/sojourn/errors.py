"""Errors and warnings, and helpers for their messages."""

import copy
import difflib
import itertools
import unicodedata
from collections.abc import Iterable
from typing import Self


class SojournError(Exception):
    """Base of every error whose message is written for the user.

    The message may be reworded, so a program tells errors apart by their `code`.
    """

    code = "error"

    def __init__(self, *message: object, code: str | None = None) -> None:
        super().__init__(*message)
        if code:
            self.code = code

    def at(self, place: str) -> Self:
        """The same error with a place, such as a file's name, in front of its message."""
        twin = copy.copy(self)
        twin.args = (f"{place}: {self}",)
        return twin


class InputError(SojournError):
    """A file, model or request is wrong, or outside the method. The message names the element."""

    code = "bad-input"


class AmbiguityError(InputError):
    """A file can be read in several ways. Giving `setting` one of the `choices`, each with its label, settles it."""

    code = "ambiguous"

    def __init__(self, message: str, setting: str = "", choices: dict[str, str] | None = None) -> None:
        super().__init__(message)
        self.setting, self.choices = setting, choices or {}


class AccuracyError(SojournError):
    """A solver cannot reach its accuracy, so it gives no number."""

    code = "inaccurate"


class WarningText(str):
    """A warning's sentence for the user, with a `code` by which a program knows it."""

    code: str

    def __new__(cls, code: str, text: str) -> Self:
        warning = super().__new__(cls, text)
        warning.code = code
        return warning

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)

    @classmethod
    def of(cls, error: SojournError) -> Self:
        """For an error that costs only a part of the result."""
        return cls(error.code, str(error))


def code_of(warning: str) -> str:
    """A warning's code, or "" for plain text."""
    return warning.code if isinstance(warning, WarningText) else ""


def quoted(text: object, limit: int = 60) -> str:
    """Users' text inside a message: in quotes, on one line, and short."""
    shown = str(text)
    if len(shown) > limit:
        shown = shown[: limit - 1] + "…"
    return '"' + "".join(c if c.isprintable() else repr(c)[1:-1] for c in shown) + '"'


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    """A sentence to append that offers the nearest known word, or nothing."""

    def fold(text: str) -> str:
        return unicodedata.normalize("NFKC", text[:80]).casefold()

    # Matching is slow, and an error must come quickly however large the model is.
    folded = {fold(name): name for name in itertools.islice(known, 2000)}
    nearest = difflib.get_close_matches(fold(word), folded, n=1, cutoff=cutoff)
    return f" Did you mean {quoted(folded[nearest[0]])}?" if nearest else ""
