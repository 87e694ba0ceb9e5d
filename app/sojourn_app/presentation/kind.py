"""What a kind of model declares about showing its results, in `kinds/<kind>/presentation.py`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sojourn.model.measures import KINDS, Measure
from sojourn.model.project import Model, Project, kind_of
from sojourn.model.view import BoundsMethod
from sojourn_app import registry
from sojourn_app.analysis import Analysis
from sojourn_app.presentation.brief import Brief, usual_brief
from sojourn_app.presentation.cards import Card
from sojourn_app.presentation.results import over_time
from sojourn_app.presentation.tabs import Make, Tab


@dataclass(frozen=True, kw_only=True)
class KindPresentation:
    tabs: Sequence[Tab]  # its own and those of `tabs.py`, in order. The first opens first
    cards: Callable[[Analysis], list[Card]]
    bounds: Sequence[BoundsMethod]  # the ways to find ranges that are offered
    subjects: Callable[[Any], Mapping[str, Sequence[str]]] = lambda _model: {}  # by measure: what P(…) may name
    verdict: Callable[[Analysis], str] = lambda _analysis: ""  # a report's sentence on the worst actor
    brief: Callable[[Analysis], Brief] = usual_brief  # what page 1 of a report says
    overview: Sequence[Make] = (over_time,)  # the sheets of a report's results. The others are for its appendix
    has_study_period: bool = False  # whether the project's study period applies to its figures
    # The measure on its first card, with that card's title, if it is not the availability. A first target is for this.
    leading_measure: tuple[str, str] | None = None
    instead: Callable[[Any], "KindPresentation | None"] = lambda _model: None  # for a model that is shown otherwise


def presentation_of(model: Model) -> KindPresentation:
    usual = registry.load(kind_of(model), "presentation", KindPresentation)
    return usual.instead(model) or usual


def tabs_of(project: Project, model: Model) -> list[Tab]:
    """The window shows these, and the report writes all their sheets."""
    return [tab for tab in presentation_of(model).tabs if tab.suits(model) and tab.suits_project(project)]


def measures_of(model: Model) -> list[Measure]:
    """The measures that a model offers, those without a subject first."""
    subjects, found = presentation_of(model).subjects(model), []
    for name, kind in sorted(KINDS.items(), key=lambda item: item[1].has_subject):
        if kind_of(model) not in kind.models or (Measure(name).is_money and not subjects.get("cash")):
            continue
        if kind.has_subject:
            found += [Measure(name, subject) for subject in subjects.get(Measure(name).base.name, ())]
        else:
            found.append(Measure(name))
    return found
