"""A plant's figures in its own units, and the time that they cover in words."""

import math

from sojourn import Estimate
from sojourn.model.units import SYMBOLS
from sojourn_app.kinds.equipment.results.figures import Figures
from sojourn_app.presentation.numbers import rounded
from sojourn_app.presentation.readings import cells
from sojourn_app.presentation.sheets import Cell
from sojourn_app.presentation.units import Unit as Unit
from sojourn_app.presentation.units import has_unknown_unit as has_unknown_unit
from sojourn_app.presentation.units import is_power_plant as is_power_plant
from sojourn_app.presentation.units import money as money
from sojourn_app.presentation.units import yearly_loss as yearly_loss
from sojourn_app.presentation.units import yearly_output as yearly_output

INTERVAL = "± simulated"
UNCERTAINTY = (INTERVAL, "Lowest", "Highest")  # the headers of `with_doubt`, after that of its value
DIGITS = 4  # that a table shows


def period(figures: Figures) -> str:
    """As in "20 years"."""
    years = figures.period / figures.plant.year
    if years < 1:
        return f"{rounded(figures.period)} {SYMBOLS[figures.plant.project.time_unit]}"
    return "1 year" if math.isclose(years, 1) else f"{years:.4g} years"


def basis(figures: Figures) -> str:
    """What the averages cover, to follow a title."""
    return "in the long run" if figures.is_long_run else f"over {period(figures)}"


def years_covered(figures: Figures) -> str:
    count = len(figures.year_ends)
    return "year 1" if count == 1 else f"years 1 to {count}"


def interval(estimate: Estimate, factor: float = 1.0) -> float | None:
    """Half the width of a simulation's 95% interval, to the two digits that it has."""
    return float(f"{estimate.error * factor:.2g}") if estimate.is_sampled else None


def with_doubt(estimate: Estimate, unit: Unit) -> list[Cell]:
    """Its value, a simulation's interval and the range that the inputs allow, which are two different things."""
    value, *ends = cells(estimate, unit)
    return [value, interval(estimate, unit.factor), *ends]


def without_empty_columns(headers: list[str], rows: list[list[Cell]]) -> tuple[list[str], list[list[Cell]]]:
    kept = [column for column in range(len(headers)) if any(row[column] is not None for row in rows)]
    return [headers[column] for column in kept], [[row[column] for column in kept] for row in rows]
