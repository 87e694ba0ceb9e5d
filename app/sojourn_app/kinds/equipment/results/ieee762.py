"""The performance factors of IEEE 762, for a power plant."""

from sojourn_app.analysis import Analysis
from sojourn_app.kinds.equipment.results import words
from sojourn_app.kinds.equipment.results.figures import figures_of
from sojourn_app.presentation.readings import PERCENT
from sojourn_app.presentation.sheets import Cell, Table

# Each factor, its formula, and the measure that it is. The plant is always wanted, so it has no reserve shutdowns.
_FACTORS = (
    ("Availability factor (AF)", "available h / period h", "availability", None),
    ("Equivalent availability factor (EAF)", "(available h − equivalent derated h) / period h", "output", None),
    ("Planned outage factor (POF)", "planned outage h / period h", "P", "down"),
    ("Forced outage factor (FOF)", "forced outage h / period h", "P", "failed"),
)


def factors(analysis: Analysis) -> Table | None:
    figures = figures_of(analysis)
    rows: list[list[Cell]] = [
        [title, *words.with_doubt(found, PERCENT), formula]
        for title, formula, name, subject in _FACTORS
        if (found := figures.average(name, subject))
    ]
    if not rows:
        return None
    headers, rows = words.without_empty_columns(["Factor", "Value [%]", *words.UNCERTAINTY, "Formula"], rows)
    return Table("ieee-762", f"IEEE 762 factors, {words.basis(figures)}", headers, rows, digits=words.DIGITS)
