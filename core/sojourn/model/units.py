"""Units of time."""

from typing import Literal

TimeUnit = Literal["second", "minute", "hour", "day", "week", "month", "year"]

YEAR = 8760  # hours
SECONDS: dict[TimeUnit, int] = {
    "second": 1,
    "minute": 60,
    "hour": 3600,
    "day": 24 * 3600,
    "week": 168 * 3600,
    "month": 730 * 3600,
    "year": YEAR * 3600,
}
SYMBOLS: dict[TimeUnit, str] = {
    "second": "s",
    "minute": "min",
    "hour": "h",
    "day": "d",
    "week": "wk",
    "month": "mo",
    "year": "yr",
}


def convert_time(time: float, source: TimeUnit, target: TimeUnit) -> float:
    """A time in another unit. A rate converts with the units swapped."""
    return time if source == target else time * SECONDS[source] / SECONDS[target]
