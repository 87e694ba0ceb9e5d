"""What is asked of a whole plant."""

from sojourn.model.measures import Measure, Query
from sojourn.model.plant_measures import CAUSES
from sojourn.solvers.plant.outputs import possible_outputs
from sojourn.solvers.plant.plant import Plant
from sojourn_app.kinds.equipment.results.figures import Figures

PERCENTILES = (1, 5, 10, 25, 50, 75, 90)  # of one year's output
BAD_YEAR = 10  # the percentile on the cards
MOST_BARS = 10  # in a chart of losses. Each has a range, which is a search of its own
_MOST_LEVELS = 40  # a plant with more is asked for its time at or above some round outputs
_ROUND_OUTPUTS = ("1", "0.95", "0.9", "0.8", "0.7", "0.6", "0.5", "0.25")


def levels_of(plant: Plant) -> tuple[Measure, ...]:
    outputs = possible_outputs(plant)
    if outputs is None or len(outputs) > _MOST_LEVELS:
        return tuple(Measure("at_least", output) for output in _ROUND_OUTPUTS)
    return tuple(Measure("level", f"{output:.9g}") for output in outputs)


def headline(figures: Figures) -> list[Query]:
    names = ["output", "availability", "unavailability", "failure_frequency"]
    if figures.model.cash_flows:
        names.append("profit")
    return [figures.average_query(name) for name in names]


def losses(figures: Figures) -> list[Query]:
    model = figures.model
    return [figures.average_query("loss", name) for name in (*blamed(figures), *(each.name for each in model.blocks))]


def blamed(figures: Figures) -> list[str]:
    """The rows and the tasks, whose losses add up to the whole."""
    return [*(row.name for row in figures.model.subsystems), *(task.name for task in figures.model.tasks)]


def averages(figures: Figures) -> list[Query]:
    """All that is given for the long run, or else for the study period as a whole."""
    measures = [
        *(Measure("downtime", name) for name in blamed(figures)),
        *(Measure("cause", cause) for cause in CAUSES),
        Measure("P", "down"),
        Measure("P", "failed"),
        *figures.levels,
        *(Measure("waiting", store.name) for store in figures.model.stores),
        *(Measure(name, team) for team in figures.plant.team_names for name in ("busy", "queue")),
    ]
    return [*headline(figures), *losses(figures), *(figures.average_query(m.name, m.subject) for m in measures)]


def years(figures: Figures) -> list[Query]:
    """All that follows the plant through the period."""
    flows = dict.fromkeys(flow.name for flow in figures.model.cash_flows)
    yearly = [
        *map(Measure, ("year_output", "year_availability", "year_failures")),
        *(Measure("mean_cause", cause) for cause in CAUSES),
        *(Measure("year_cash", name) for name in flows),
    ]
    if flows:
        yearly += [Measure("year_profit"), Measure("present_value")]
    queries = [Query(measure, end) for measure in yearly for end in figures.year_ends]
    if flows:
        queries.append(figures.present_value_query)
    if figures.year_ends:
        queries += [figures.percentile_query(percent) for percent in PERCENTILES]
    return queries


def ranged_details(figures: Figures) -> list[Query]:
    """Those beyond the headline that are shown with a range."""
    hierarchy = figures.plant.hierarchy
    on_top = [hierarchy.nodes[member].name for member in hierarchy.members[hierarchy.top]]
    worst = dict.fromkeys([*_worst(figures, blamed(figures)), *_worst(figures, on_top)])
    queries = [
        *(figures.average_query("loss", name) for name in worst),
        *(figures.average_query("cause", cause) for cause in CAUSES),
        figures.average_query("P", "down"),
        figures.average_query("P", "failed"),
    ]
    return [query for query in queries if (found := figures.get(query)) and found.value > 0]


def _worst(figures: Figures, names: list[str]) -> list[str]:
    lost = {name: found.value for name in names if (found := figures.average("loss", name))}
    return sorted(lost, key=lambda name: -lost[name])[:MOST_BARS]


def ranged_years(figures: Figures) -> list[Query]:
    queries = [Query(Measure("year_output"), end) for end in figures.year_ends]
    queries.append(figures.present_value_query)
    if figures.year_ends:
        queries.append(figures.percentile_query(BAD_YEAR))
    return [query for query in queries if figures.get(query)]
