"""What has been found for a whole plant, and over which time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from sojourn import Cut, Estimate
from sojourn.model.equipment import EquipmentModel
from sojourn.model.measures import Measure, Query
from sojourn.solvers.plant.plant import Plant
from sojourn.solvers.plant.simulation.timeline import Timeline
from sojourn_app.analysis import Analysis

MOST_YEARS = 100  # that are shown one by one
_ROUNDING = 1e-9  # a period that is a whole number of years but for this is one
_TOTALS = {"failure_frequency": "failures", "profit": "total_profit"}  # these have no mean_ measure


@dataclass(frozen=True)
class Figures:
    """The `own` part of a plant's analysis. A figure that has not been found, or does not exist, is None."""

    plant: Plant
    period: float  # that is followed year by year
    is_long_run: bool  # whether the averages are those of the long run, or else of the period
    levels: tuple[Measure, ...]  # level(…) for each output, or at_least(…) where there are very many
    found: Mapping[Query, Estimate] = field(default_factory=dict)
    history: Timeline | None = None

    @property
    def model(self) -> EquipmentModel:
        return self.plant.model

    @property
    def year_ends(self) -> list[float]:
        """Of the period's whole years."""
        count = min(math.floor(self.period / self.plant.year + _ROUNDING), MOST_YEARS)
        return [min(year * self.plant.year, self.period) for year in range(1, count + 1)]

    def average_query(self, name: str, subject: str | None = None) -> Query:
        """For a measure that has a long-run value, such as "output" or "loss"."""
        if self.is_long_run:
            return Query(Measure(name, subject))
        return Query(Measure(_TOTALS.get(name, f"mean_{name}"), subject), self.period)

    def average(self, name: str, subject: str | None = None) -> Estimate | None:
        """In the long run or over the period, as `is_long_run` says."""
        query = self.average_query(name, subject)
        found = self.get(query)
        return scaled(found, 1 / self.period) if found and query.measure.kind.total_of else found

    @cached_property
    def total_loss(self) -> float:
        """Of the rows and the tasks, which together lose all that is lost."""
        found = (self.average("loss", each.name) for rows in (self.model.subsystems, self.model.tasks) for each in rows)
        return sum(each.value for each in found if each)

    def yearly(self, name: str, subject: str | None = None) -> list[Estimate]:
        """At the end of each year, or nothing."""
        found = [self.get(Query(Measure(name, subject), end)) for end in self.year_ends]
        return [each for each in found if each] if all(found) else []

    @property
    def present_value_query(self) -> Query:
        return Query(Measure("present_value"), self.period)

    def percentile_query(self, percent: int) -> Query:
        return Query(Measure("year_percentile", str(percent)), len(self.year_ends) * self.plant.year)

    def percentile(self, percent: int) -> Estimate | None:
        """The output that this percentage of the period's years fall below."""
        return self.get(self.percentile_query(percent)) if self.year_ends else None

    def get(self, query: Query) -> Estimate | None:
        found = self.found.get(query)
        return None if found is None or math.isnan(found.value) else found


def figures_of(analysis: Analysis) -> Figures:
    assert isinstance(analysis.own, Figures)
    return analysis.own


def scaled(estimate: Estimate, factor: float) -> Estimate:
    """In another unit. The factor is above 0."""
    cuts = (Cut(cut.alpha, cut.lower * factor, cut.upper * factor, cut.lower_at, cut.upper_at) for cut in estimate.cuts)
    value, error = estimate.value * factor, estimate.error * factor
    likely = estimate.likely and estimate.likely.scaled(factor)
    return replace(estimate, value=value, error=error, cuts=tuple(cuts), centroid=None, likely=likely)
