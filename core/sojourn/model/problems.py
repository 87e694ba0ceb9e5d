"""What a check finds."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from sojourn.errors import InputError, WarningText, quoted

MAX_PROBLEMS = 50
_MOST_LISTED = 10  # in one error's message


@dataclass(frozen=True)
class Problem:
    """An "error" is wrong input and "unfinished" a normal stage of building: both stop a solve."""

    severity: Literal["error", "unfinished", "warning"]
    code: str  # what a program knows it by
    message: str
    model: str | None = None
    table: str | None = None  # the culprit's list, as the project file calls it
    row: int | None = None

    @property
    def blocks(self) -> bool:
        return self.severity != "warning"

    @property
    def warning(self) -> WarningText:
        return WarningText(self.code, self.message)

    def __str__(self) -> str:
        return self.message if self.model is None else f"Model {quoted(self.model)}: {self.message}"


def raise_if_blocked(problems: Iterable[Problem]) -> None:
    if blocking := [problem for problem in problems if problem.blocks]:
        lines = [str(problem) for problem in blocking[:_MOST_LISTED]]
        if len(blocking) > _MOST_LISTED:
            lines.append("There are more problems.")
        raise InputError("\n".join(lines), code=blocking[0].code)
