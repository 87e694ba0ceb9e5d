"""What a check finds."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from sojourn.errors import InputError, quoted

MAX_PROBLEMS = 50


@dataclass(frozen=True)
class Problem:
    """An "error" is wrong input and "unfinished" a normal stage of building: both stop a solve."""

    severity: Literal["error", "unfinished", "warning"]
    message: str
    model: str | None = None
    table: str | None = None  # the culprit's list, as the project file calls it
    row: int | None = None

    @property
    def blocks(self) -> bool:
        return self.severity != "warning"

    def __str__(self) -> str:
        return self.message if self.model is None else f"Model {quoted(self.model)}: {self.message}"


def raise_if_blocked(problems: Iterable[Problem]) -> None:
    if lines := [str(problem) for problem in problems if problem.blocks]:
        raise InputError("\n".join(lines[:10] + ["There are more problems."] * (len(lines) > 10)))
