"""The chance that one year meets a target. The parameters are at their nominal values, so this is luck alone."""

import math
from collections.abc import Callable

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.model.measures import STEADY, Query
from sojourn.solvers.evaluator import SingleYears
from sojourn.solvers.options import Options
from sojourn.solvers.plant.plant import Plant
from sojourn.solvers.plant.simulation.building import Blueprint
from sojourn.solvers.plant.simulation.forms import Formulary
from sojourn.solvers.plant.simulation.questions import Questions
from sojourn.solvers.plant.simulation.runner import Runner
from sojourn.solvers.simulation.estimates import NONE_SEEN, Z95
from sojourn.watch import Watch

_USUAL_YEARS, _MOST_YEARS = 10, 100  # the first, where the project has no study period; and at most
_FIRST_HISTORIES, _MOST_HISTORIES = 64, 2**14
_PRECISION = 0.01
_BUDGET_SHARE = 4
_MOST_EVENTS = 200_000_000
_ROUNDING = 1e-9  # a time that is a whole number of years but for this is one


def single_years(
    plant: Plant, options: Options, query: Query, is_met_by: Callable[[Floats], Flags], watch: Watch
) -> SingleYears | None:
    """For a long-run value or an average from the start. Other results have no value in one year."""
    kind = query.measure.kind
    if query.time == STEADY and kind.timing == "t or steady":
        period = plant.project.study_period or _USUAL_YEARS * plant.year
    elif kind.mean_of and not kind.is_yearly:
        period = query.time
    else:
        return None
    if not (years := min(math.floor(period / plant.year + _ROUNDING), _MOST_YEARS)):
        return None
    blueprint, numbers = Blueprint(plant), plant.nominal
    books = Questions(blueprint, numbers, [query]).books
    rates = books.rates(query.measure, numbers.amounts)
    formulary = Formulary([books.average(rates, each * plant.year, (each + 1) * plant.year) for each in range(years)])
    filling = blueprint.filling(numbers, books.edges) | {"discount": 0.0, "until_failure": False}
    runner, shares = Runner(filling, options.seed, formulary.reads), np.empty(0)
    while True:
        found = formulary.values(runner.run(max(len(shares), _FIRST_HISTORIES), _MOST_EVENTS, watch.held_at(0.0)))
        # A sum's rounding must not make a year with no loss miss a target of 100%.
        is_met = is_met_by(found * (1 + _ROUNDING)) | is_met_by(found * (1 - _ROUNDING))
        shares = np.concatenate([shares, is_met.mean(axis=1)])
        # The years of one history are not independent, so the interval counts only the histories.
        error = Z95 * float(shares.std(ddof=1)) / math.sqrt(len(shares)) or NONE_SEEN / len(shares)
        if error <= _PRECISION or len(shares) >= _MOST_HISTORIES or runner.events * _BUDGET_SHARE >= options.events:
            return SingleYears(float(shares.mean()), error, years)
