"""What page 1 of a report says of a fault tree, and of a safety function."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sojourn import Estimate
from sojourn.model.fault_tree import FaultTreeModel
from sojourn_app.analysis import Analysis
from sojourn_app.kinds.fault_tree import safety_sheets
from sojourn_app.kinds.fault_tree.analysis import findings_of, is_lambda_tau
from sojourn_app.kinds.fault_tree.safety import PARTS, Safety, has_parts, sil_of
from sojourn_app.presentation.accounts import Part, adding_up, listed, parts_chart
from sojourn_app.presentation.brief import HOURS, Brief, KeyFigure, headline_of, usual_answer, usual_figures, when
from sojourn_app.presentation.measures import at, ends
from sojourn_app.presentation.numbers import counted, rounded
from sojourn_app.presentation.readings import PLAIN, read
from sojourn_app.presentation.sheets import Bar, Chart

_MOST_EVENTS = 6  # bars, for a tree that has no cut sets
_CHANCE_STEP = 5  # in percent: rough inputs support no finer chance
_SIL = "SIL is the safety integrity level: each level up fails ten times less often, and SIL 3 is below 1 in 1000."


def brief(analysis: Analysis) -> Brief:
    model, safety = analysis.model, findings_of(analysis).safety
    assert isinstance(model, FaultTreeModel)
    figures = list(_figures(analysis))
    chart, losses = _causes(analysis, model)
    if figures[1].unit == PLAIN and "mttr" in headline_of(analysis):
        hours = read(figures[1].estimate, HOURS).value
        losses = f"Over a whole year, this unavailability would be {hours} of downtime. {losses}"
    found = Brief(
        answer=_answer(analysis, figures),
        figures=figures,
        loss_title="Where the unavailability comes from",
        loss_chart=chart,
        losses=losses,
        rules=list(_rules(analysis, model)),
    )
    return _as_safety_function(analysis, found, safety) if safety and has_parts(model) else found


def _figures(analysis: Analysis) -> Iterator[KeyFigure]:
    """Hours a year mean something only if the tree is repaired."""
    found = headline_of(analysis)
    for figure in usual_figures(analysis):
        if figure.estimate is found["unavailability"] and "mttr" not in found:
            yield KeyFigure("Unavailability", figure.estimate, PLAIN, "The chance that the top event is present.")
        elif figure.estimate is found["availability"]:
            yield replace(figure, meaning="The chance that the top event is not present.")
        else:
            yield figure
    if safety := findings_of(analysis).safety:
        yield _pfd(safety)


def _answer(analysis: Analysis, figures: list[KeyFigure]) -> str:
    availability, rest = figures[:2]
    if rest.unit != PLAIN:
        return usual_answer(analysis, figures)
    return f"{when(analysis)} the chance that the system works is {availability.text()}."


def _causes(analysis: Analysis, model: FaultTreeModel) -> tuple[Chart | None, str]:
    """Cut sets if the tree has them, since their shares add up."""
    found = findings_of(analysis)
    if (sets := found.cut_sets) and sets.listed and all(math.isfinite(each.share) for each in sets.listed):
        parts = [Part(_way_to_fail(each.events, model), each.share) for each in sets.listed]
        chart = parts_chart("Share [%]", parts, None, unlisted=(sets.total - len(parts), sets.share_left_out))
        text = "Each bar is a way to fail: one fault, or several that are present at the same time."
        return chart, text if chart else ""
    ranked = sorted((each for each in found.importance if each.criticality > 0), key=lambda each: -each.criticality)
    bars = [Bar(each.event, 100 * each.criticality, text=f"{each.criticality:.0%}") for each in ranked[:_MOST_EVENTS]]
    if not bars:
        return None, ""
    text = (
        "Each bar is the share that would go if that event never occurred. The shares overlap, so they do not add up."
    )
    return Chart("parts", "", "Share [%]", "", bars=bars), text


def _way_to_fail(events: Sequence[str], model: FaultTreeModel) -> str:
    """Tells a common cause from its members failing one by one."""
    text = " and ".join(events)
    for cause in model.common_causes:
        if list(events) == [cause.name]:
            return f"{text}, from one common cause"
        if len(events) > 1 and set(events) <= set(cause.members):
            return f"{text}, from separate causes"
    return text


def _chance_of_band(pfd: Estimate) -> str:
    """That the function reaches the band of its expected PFDavg, or a better one. Empty if that is not in doubt."""
    band, spread = sil_of(pfd.value), pfd.likely.percentiles if pfd.likely else ()
    reached = sum(sil_of(each) >= band for each in spread)
    if reached == len(spread):
        return ""
    chance = _CHANCE_STEP * round(100 * reached / len(spread) / _CHANCE_STEP)
    return f"{min(max(chance, _CHANCE_STEP), 100 - _CHANCE_STEP)}%"


def _pfd(safety: Safety) -> KeyFigure:
    meaning = "The average probability that the function has failed when it is demanded."
    return KeyFigure("PFDavg", safety.pfd, PLAIN, meaning)


def _band(pfd: float) -> str:
    return f"SIL {sil}" if (sil := sil_of(pfd)) else "no SIL"


def _reduction(pfd: float) -> str:
    return rounded(float(f"{1 / pfd:.2g}") if pfd else math.inf)


def _as_safety_function(analysis: Analysis, tree: Brief, safety: Safety) -> Brief:
    pfd, chance = _pfd(safety), _chance_of_band(safety.pfd)
    figures = [
        pfd,
        KeyFigure("Risk reduction factor", safety.pfd, PLAIN, "One over PFDavg.", shown_as=_reduction),
        KeyFigure(
            "Band",
            safety.pfd,
            PLAIN,
            "Of PFDavg, by IEC 61508 for low demand.",
            shown_as=_band,
            remark=chance and f"{chance} sure",
        ),
    ]
    over = at(safety.pfd.time, analysis.project.time_unit).replace(" at ", " over ")
    answer = (
        f"The function fails on about 1 demand in {_reduction(safety.pfd.value)}: its average chance of failing on "
        f"demand (PFDavg){over} is {pfd.text()}, which is in the band of {_band(safety.pfd.value)}."
    )
    likely, both, band = safety.pfd.likely, ends(safety.pfd), _band(safety.pfd.value)
    if chance and likely and _band(likely.upper) != band:
        answer += (
            f" The chance that it reaches {band} is about {chance}, and it may well reach only {_band(likely.upper)}."
        )
    elif both and _band(both[1]) != band:
        answer += f" At worst it falls to {_band(both[1])}."
    losses, total = tree.losses, sum(safety.parts.values())
    if total:
        names = [PARTS.get(part, "The rest").lower() for part in safety.parts]
        shares = adding_up([100 * each / total for each in safety.parts.values()], 1.0)
        told = listed([f"{name} {share}%" for name, share in zip(names, shares, strict=False)])
        losses = f"By part, its unavailability (PFDavg) comes from {told}. {losses}"
    return replace(
        tree,
        answer=answer,
        figures=figures,
        model=f"{safety_sheets.ONLY_THE_PROBABILITY} {_SIL}",
        loss_title="What makes it fail",
        losses=losses,
        rules=[*tree.rules, safety_sheets.LOW_DEMAND, safety_sheets.OTHER_DEMANDS],
    )


def _rules(analysis: Analysis, model: FaultTreeModel) -> Iterator[str]:
    gates, events = model.below_top()
    yield f"The fault tree of “{model.top}” has {counted(len(events), 'event')} and {counted(len(gates), 'gate')}."
    but = ", apart from the common causes that are listed" if model.common_causes else ""
    yield f"Events occur independently of one another{but}. An event that stands in several places is one event."
    if any(event.repair_time is not None for event in events):
        yield "No repair waits for a crew or a part, and what is repaired is as good as new."
    if any(event.test_interval is not None for event in events):
        yield "A fault of a proof-tested item stays hidden until the next test, unless diagnostics find it."
    if is_lambda_tau(analysis):
        yield "The lambda-tau method treats the whole tree as one unit, with one failure rate and one repair time."
