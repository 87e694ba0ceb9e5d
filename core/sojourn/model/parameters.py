"""Parameters, and the fuzzy numbers that they stand for."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

from sojourn.errors import InputError
from sojourn.model import headings
from sojourn.model.fields import Meaning
from sojourn.model.record import Record

Dimension = Literal["rate", "time"]


@dataclass(frozen=True)
class FuzzyNumber:
    """Membership rises from a to `left` at b, runs straight to `right` at c, and falls to d."""

    a: float
    b: float
    c: float
    d: float
    left: float = 1.0
    right: float = 1.0

    @property
    def peak(self) -> float:
        return max(self.left, self.right)

    @property
    def is_fuzzy(self) -> bool:
        return self.a < self.d

    def cut(self, alpha: float) -> tuple[float, float]:
        """The values whose membership is at least α, for α from 0 to the peak."""
        return (
            _flank(alpha, self.a, self.b, self.c, self.left, self.right),
            _flank(alpha, self.d, self.c, self.b, self.right, self.left),
        )


def _flank(alpha: float, foot: float, near: float, far: float, near_top: float, far_top: float) -> float:
    if alpha < near_top:
        return foot + (near - foot) * alpha / near_top
    if far_top <= near_top:
        return near
    return far if alpha >= far_top else near + (far - near) * (alpha - near_top) / (far_top - near_top)


class Parameter(Record, frozen=True):
    """A named number that all models share: crisp, fuzzy, or a formula of other parameters."""

    name: headings.Name
    value: Annotated[float | None, Meaning("Value", headings=headings.VALUE)] = None
    spread: float | None = None
    core: float | None = None
    points: tuple[float, ...] | None = None
    heights: tuple[float, ...] | None = None
    formula: Annotated[str | None, Meaning("Formula", "number")] = None
    dimension: Dimension | None = None
    note: Annotated[str, Meaning("Note", tip="What it is, and where the figure came from.", headings=headings.NOTE)] = (
        ""
    )
    automatic: bool = False  # made and named by the window to hold one cell's number, which is shown in its place

    @property
    def is_blank(self) -> bool:
        fields = (self.value, self.spread, self.core, self.points, self.heights, self.formula)
        return all(field is None for field in fields)

    def check(self) -> None:
        """Raises unless the fields make one of the forms of a parameter."""
        numbers = [self.value, self.spread, self.core, *(self.points or ()), *(self.heights or ())]
        given = [number for number in numbers if number is not None]
        if not all(map(math.isfinite, given)):
            raise InputError("Its numbers must be finite.")
        if self.formula is not None:
            if given:
                raise InputError("It has a formula, so it cannot have a value, spread or points too.")
        elif self.points is not None:
            self._check_points(self.points)
        elif self.heights is not None:
            raise InputError("Heights need four points.")
        elif self.value is None:
            raise InputError("It has no value.")
        elif self.spread is not None and self.spread < 0:
            raise InputError("Its spread cannot be negative.")
        elif self.core is not None and not (self.spread is not None and 0 <= self.core <= self.spread):
            raise InputError("Its core must lie between 0 and its spread.")

    def _check_points(self, points: tuple[float, ...]) -> None:
        if self.spread is not None or self.core is not None:
            raise InputError("It can have points or a spread, not both.")
        if not 2 <= len(points) <= 4:
            raise InputError(f"It needs 2, 3 or 4 points, not {len(points)}.")
        if list(points) != sorted(points):
            raise InputError("Its points must run from low to high.")
        if self.value is not None and not points[0] <= self.value <= points[-1]:
            raise InputError("Its value lies outside its points.")
        if self.heights is not None:
            if len(points) != 4 or len(self.heights) != 2:
                raise InputError("Heights come as a left and a right one, with four points.")
            if not all(0 < height <= 1 for height in self.heights):
                raise InputError("Its heights must be above 0 and at most 1.")

    def fuzzy(self) -> FuzzyNumber:
        """The number of a checked parameter that has no formula."""
        if self.points is not None:
            p = self.points
            b, c = (p[0], p[1]) if len(p) == 2 else (p[1], p[-2])
            return FuzzyNumber(p[0], b, c, p[-1], *(self.heights or ()))
        assert self.value is not None
        spread, core = self.spread or 0.0, self.core or 0.0
        return FuzzyNumber(*sorted(self.value * (1 + s) for s in (-spread, -core, core, spread)))

    def nominal(self) -> float:
        if self.value is not None:
            return self.value
        number = self.fuzzy()
        low, high = number.cut(number.peak)
        return low + (high - low) / 2
