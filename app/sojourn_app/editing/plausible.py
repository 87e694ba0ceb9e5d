"""How long things take in a real plant. These limits refuse nothing: they decide when a bare number is queried."""

import math
from dataclasses import dataclass, replace
from typing import Self

from sojourn.model.units import SECONDS, YEAR, TimeUnit, convert_time
from sojourn_app.presentation.numbers import rounded

_DAY, _QUARTER_HOUR = 24.0, 0.25
_UNITS_TO_SPEAK_IN: tuple[TimeUnit, ...] = ("year", "day", "hour", "minute", "second")
_AT_LEAST = 2  # of a unit, to speak in it: 90 minutes, and not 1.5 hours


@dataclass(frozen=True)
class Plausible:
    """Times in hours; for a rate, its mean time."""

    phrase: str  # with {} for the time, as in "a failure every {}"
    least: float = 0.0
    most: float = math.inf
    usual: tuple[float, float] = (0.0, math.inf)  # the narrower span in which another reading is offered
    # Limits that another figure of the same row sets, each with its words, as in "the time between failures".
    above: tuple[float, str] = (0.0, "")
    below: tuple[float, str] = (math.inf, "")

    def longer_than(self, hours: float | None, words: str) -> Self:
        return replace(self, above=(hours, words)) if hours else self

    def shorter_than(self, hours: float | None, words: str) -> Self:
        return replace(self, below=(hours, words)) if hours else self

    def objection(self, hours: float, time_unit: TimeUnit) -> str | None:
        """A sentence on why this time is implausible, if it is."""
        means = f"That means {self.phrase.format(in_words(hours))}"
        is_fast_world = SECONDS[time_unit] < SECONDS["hour"]  # who counts in seconds has chosen to model quick things
        if (hours < self.least and not is_fast_world) or hours > self.most:
            return f"{means}."
        if hours < self.above[0]:
            return f"{means}, which is shorter than {self.above[1]} ({in_words(self.above[0])})."
        if hours > self.below[0]:
            return f"{means}, which is longer than {self.below[1]} ({in_words(self.below[0])})."
        return None

    def is_usual(self, hours: float) -> bool:
        return max(self.usual[0], self.above[0]) <= hours <= min(self.usual[1], self.below[0])


ANY_TIME = Plausible("{}")
# Published studies have failures every 20 hours, and handbooks one in a billion hours.
LIFE = Plausible("a failure every {}", 12.5, 1e11, (_DAY, 1e7))
REPAIR = Plausible("a repair of {}", _QUARTER_HOUR, 2 * YEAR, (_QUARTER_HOUR, YEAR / 2))
INTERVAL = Plausible("once every {}", 20.0, 100 * YEAR, (_DAY, 30 * YEAR))  # daily tests exist
OUTAGE = Plausible("an outage of {}", 0.0, 2 * YEAR, (_QUARTER_HOUR, YEAR / 2))
WAIT = Plausible("a mean wait of {}", _QUARTER_HOUR, 1e11, (_QUARTER_HOUR, 1e7))


def in_words(hours: float) -> str:
    times = ((convert_time(hours, "hour", unit), unit) for unit in _UNITS_TO_SPEAK_IN)
    time, unit = next((each for each in times if each[0] >= _AT_LEAST), (hours * SECONDS["hour"], "second"))
    return f"{rounded(time, 3)} {unit}s"
