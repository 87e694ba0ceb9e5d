"""What advice is measured in, where nobody has said."""

from sojourn.model.base import Model
from sojourn.model.measures import STEADY, Measure, Query
from sojourn.model.project import Project
from sojourn.model.units import convert_time
from sojourn.solvers.evaluator import Evaluator
from sojourn.watch import Watch

_USUAL_YEARS = 10  # that are followed where a model has no long run and no time is set
_ALWAYS = 1 - 1e-9  # an unavailability from here up is that of a plant that ends up failed for good


def fitting_query(project: Project, model: Model, evaluator: Evaluator) -> Query:
    """Output where the plant can run at part load, and else downtime; in the long run if there is one to solve."""
    headline = [measure.name for measure in evaluator.headline()]
    steady, mission = Query(Measure("output" if "output" in headline else "unavailability")), model.view.time
    if mission and not is_repaired(evaluator):
        return Query(Measure("mean_unavailability") if "mean_unavailability" in headline else steady.measure, mission)
    if evaluator.no_long_run or (project.study_period and evaluator.is_sampled([steady])):
        return over_period(project, steady, _span(project, model))
    return steady


def telling_query(project: Project, model: Model, evaluator: Evaluator, watch: Watch) -> Query:
    """As `fitting_query`, but nothing changes the long run of a plant that ends up failed for good."""
    query, down = fitting_query(project, model, evaluator), Query(Measure("unavailability"))
    if query.time != STEADY or evaluator.is_sampled([down]):
        return query
    if evaluator.evaluate(evaluator.space.nominal[None, :], [down], watch).values[0, 0] < _ALWAYS:
        return query
    span = _span(project, model)
    has_mttf = Measure("mttf") in evaluator.headline()
    return Query(Measure("mttf")) if span is None and has_mttf else over_period(project, query, span)


def _span(project: Project, model: Model) -> float | None:
    return project.study_period or model.view.time or model.view.horizon


def over_period(project: Project, query: Query, span: float | None = None) -> Query:
    """The average of a long-run measure from the start."""
    usual = convert_time(_USUAL_YEARS, "year", project.time_unit)
    return Query(Measure(f"mean_{query.measure.name}"), span or usual)


def is_repaired(evaluator: Evaluator) -> bool:
    """Whether the plant fails and is repaired again and again, so that its unavailability is a share of its time."""
    return not evaluator.is_read_at_a_time or Measure("mttr") in evaluator.headline()


def money_query(evaluator: Evaluator, query: Query) -> Query | None:
    """The profit over the same time as the query, if the model has cash flows and the query is not money itself."""
    if query.measure.is_money or query.measure.kind.unit == "money" or Measure("profit") not in evaluator.headline():
        return None
    kind = query.measure.kind
    if kind.timing == "none" or kind.is_yearly or (kind.timing == "t" and not query.measure.accumulates):
        return None
    is_total = query.measure.accumulates and query.time > 0
    return Query(Measure("total_profit" if is_total else "profit"), query.time)
