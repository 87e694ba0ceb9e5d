"""Options worth a look: what the worst actors could use. Their costs are the user's to fill in."""

from collections.abc import Callable, Iterable, Iterator

from msgspec.structs import replace

from sojourn.model.measures import STEADY, Measure
from sojourn.model.offers import BOUGHT_FOR, Offer
from sojourn.model.project import Project
from sojourn.model.purchases import Purchase
from sojourn.model.study import Case
from sojourn.result import Time
from sojourn.solving import read_time
from sojourn.studies.actions import CHANGES, DOUBLE_LIFE, Action, advise
from sojourn.studies.buying.catalogue import Catalogue
from sojourn.studies.buying.gauge import reading_of
from sojourn.studies.execution import Where

_ACTIONS, _ACTORS, _SUPPORTS = 6, 3, 3  # about a dozen in all, which someone can get quotations for
_SLIGHT = 0.01  # of the largest gain
_BOUGHT = {change: BOUGHT_FOR[kind][0] for kind, (change, *_) in CHANGES.items()}
_BOUGHT[DOUBLE_LIFE] = BOUGHT_FOR["failures"][0]


def suggest_purchases(
    project: Project,
    measure: str = "availability",
    *,
    case: Case | None = None,
    time: Time = "steady",
    listed: Iterable[Purchase] = (),
    executor: Where = None,
    progress: Callable[[float], None] | None = None,
) -> tuple[Purchase, ...]:
    """The best of "What to fix first", another unit for the worst actors, and the spares and crews that serve them.

    None has a cost. What is `listed` already is passed over.
    """
    case, query = case or Case(), reading_of(project, Measure.parse(measure), read_time(time)).query
    moment: Time = "steady" if query.time == STEADY else query.time
    advice = advise(project, str(query.measure), case=case, time=moment, executor=executor, progress=progress)
    offers = Catalogue(project, case.model).offers
    actors = [each.equipment for each in _telling(advice.ceilings)]
    taken = {(each.item, each.buy) for each in listed}

    def first(count: int, found: Iterable[Offer | None]) -> list[Offer]:
        new = {(offer.item, offer.buy): offer for offer in found if offer and (offer.item, offer.buy) not in taken}
        return list(new.values())[:count]

    def for_action(action: Action) -> Offer | None:
        own = offers.get(action.equipment) or offers.get(action.equipment.removeprefix("members of "), {})
        buy = _BOUGHT[action.change]
        return own.get(buy) or (own.get("probability") if buy == "mtbf" else None)

    serving = [offer for own in offers.values() for offer in own.values() if offer.serves]
    chosen = [
        *first(_ACTIONS, map(for_action, _telling(advice.actions))),
        *first(_ACTORS, (offers.get(name, {}).get("unit") for name in actors)),
        *first(_SUPPORTS, (offer for name in actors[: 2 * _ACTORS] for offer in serving if name in offer.serves)),
    ]
    return tuple(
        replace(Purchase(each.item, each.buy), **{each.usual[0]: each.usual[1]}) for each in chosen if each.usual
    )


def _telling(actions: tuple[Action, ...]) -> Iterator[Action]:
    return (each for each in actions if each.gain > max(each.error, _SLIGHT * actions[0].gain))
