"""Files that ship with Sojourn."""

from pathlib import Path

_HERE = Path(__file__).parent
WHOLE_PLANTS = ("coal-unit", "gas-plant", "pump-station")  # illustrative: their numbers were made up
PUBLISHED = (
    "butter-oil",
    "single-unit",
    "gas-turbine",
    "combined-cycle",
    "two-repairers",
    "water-circulation",
)
OTHERS = ("overhaul", "trip-system", "large-plant")

ICON = _HERE / "icon.svg"
SEASONS_SAMPLE = _HERE / "examples" / "seasons-synthetic.csv"
MANUAL = _HERE / "manual" if (_HERE / "manual").is_dir() else _HERE.parents[1] / "docs"  # a wheel holds a copy


def examples() -> dict[str, Path]:
    """The example projects by name, in the order of the welcome page."""
    return {name: _HERE / "examples" / f"{name}.sojourn.json" for name in (*WHOLE_PLANTS, *PUBLISHED, *OTHERS)}
