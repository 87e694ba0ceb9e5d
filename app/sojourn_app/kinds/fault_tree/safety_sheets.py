"""The Safety tab: the SIL band, the sawtooth, the share of each part, and the figures."""

import math
from dataclasses import replace

from sojourn_app.analysis import Analysis
from sojourn_app.kinds.fault_tree.analysis import findings_of
from sojourn_app.kinds.fault_tree.safety import HIGHEST_SIL, PARTS, Safety, sil_of
from sojourn_app.presentation.cards import Card, basis_of
from sojourn_app.presentation.measures import at, ends
from sojourn_app.presentation.numbers import MOST_DIGITS, exact, figure, share_in_words
from sojourn_app.presentation.readings import Reading, read_likely, reading
from sojourn_app.presentation.results import time_scale
from sojourn_app.presentation.sheets import Band, Bar, Cell, Chart, Line, Table
from sojourn_app.presentation.spread import key_to_ranges

ONLY_THE_PROBABILITY = "This checks the probability alone, and not the standard’s other demands."
OTHER_DEMANDS = (
    "IEC 61508 and IEC 61511 also demand hardware fault tolerance, systematic capability, independence and a managed "
    "life cycle. None of these is checked here."
)
LOW_DEMAND = "The bands are those for low demand: at most one demand a year."
_PFD_TIP = "The average probability that the function has failed when it is demanded."
_SMALLEST_DRAWN = 1e-12  # a log scale cannot show 0
_BAND_OPACITY = 0.15
_SHADE = 0.08  # of a SIL band, for each level
_BAND_TOP = 1.25  # above the membership function, to leave room for the headings


def _sil(pfd: float) -> str:
    return f"SIL {sil}" if (sil := sil_of(pfd)) else "no SIL"


def _reduction(pfd: float) -> float:
    return 1 / pfd if pfd else math.inf


def _range(safety: Safety) -> tuple[float, float] | None:
    found = ends(safety.pfd)
    return found if found and found[0] < found[1] else None


def _pfd(safety: Safety) -> Reading:
    """With more digits than its range supports, if fewer would round it or an end into another band."""
    pfd, both = safety.pfd.value, _range(safety)
    shown = reading(pfd, both)
    pairs = zip((pfd, *(both or ())), (shown.number, shown.low, shown.high), strict=False)
    if all(sil_of(value) == sil_of(float(text)) for value, text in pairs):
        return shown
    number, low, high = (_within_band(value) for value in (pfd, *(both or (pfd, pfd))))
    return replace(shown, number=number, low=low if both else "", high=high if both else "")


def _within_band(pfd: float) -> str:
    texts = (figure(pfd, digits) for digits in range(3, MOST_DIGITS))
    return next((text for text in texts if sil_of(float(text)) == sil_of(pfd)), exact(pfd))


def _risk_reduction(safety: Safety) -> Reading:
    both = _range(safety)
    return reading(_reduction(safety.pfd.value), both and (_reduction(both[1]), _reduction(both[0])))


def _over(analysis: Analysis, safety: Safety) -> str:
    when = at(safety.pfd.time, analysis.project.time_unit)
    return when.replace(" at ", " over ") if safety.pfd.measure == "mean_unavailability" else when


def _bands_crossed(safety: Safety) -> str:
    if not (both := _range(safety)):
        return ""
    best, worst = map(_sil, both)
    return "over the whole range" if best == worst else f"range: {worst} to {best}"


def cards(analysis: Analysis) -> list[Card]:
    if not (safety := findings_of(analysis).safety):
        return []
    pfd, measure, shown, reduction = safety.pfd.value, safety.pfd.measure, _pfd(safety), _risk_reduction(safety)
    crossed = "range not found yet" if analysis.is_fuzzy and not safety.pfd.cuts else _bands_crossed(safety)
    return [
        Card(
            measure,
            "PFDavg" + _over(analysis, safety),
            shown.value,
            shown.range,
            f"{_PFD_TIP} {key_to_ranges(analysis)}".strip(),
            likely=read_likely(safety.pfd),
            is_possible_range=bool(shown.range),
            basis=basis_of(safety.pfd) if shown.range else "",
        ),
        Card(measure, "Risk reduction factor", reduction.value, reduction.range, "One over PFDavg."),
        Card(measure, "Band of PFDavg", _sil(pfd), crossed, f"{ONLY_THE_PROBABILITY} {LOW_DEMAND}"),
    ]


def verdict(analysis: Analysis) -> str:
    if not (safety := findings_of(analysis).safety):
        return ""
    pfd, crossed = safety.pfd.value, _bands_crossed(safety)
    band = f"{_sil(pfd)} ({crossed})" if crossed else _sil(pfd)
    return f"PFDavg is {_pfd(safety).value}{_over(analysis, safety)}, in the band of {band}. {ONLY_THE_PROBABILITY}"


def sil_band(analysis: Analysis) -> Chart | None:
    """The membership function of PFDavg, across the bands."""
    if not (safety := findings_of(analysis).safety):
        return None
    pfd, cuts = safety.pfd.value, safety.pfd.cuts
    drawn = max(pfd, _SMALLEST_DRAWN)
    lines = [Line([drawn, drawn], [0, 1], "PFDavg", "dashed" if _range(safety) else "solid")]
    if _range(safety):
        outline = [*((cut.lower, cut.alpha) for cut in cuts), *((cut.upper, cut.alpha) for cut in reversed(cuts))]
        lines.append(Line([max(x, _SMALLEST_DRAWN) for x, _ in outline], [alpha for _, alpha in outline], "its range"))
    least = min(10.0 ** -(HIGHEST_SIL + 1), *(x for line in lines for x in line.x))
    bands = []
    for sil in range(HIGHEST_SIL, 0, -1):  # the better, the darker
        limits = [least if sil == HIGHEST_SIL else 10.0 ** -(sil + 1), 10.0**-sil]
        bands.append(Band(limits, [0, 0], [_BAND_TOP] * 2, sil * _SHADE, colour=2, heading=f"SIL {sil}"))
    title = (
        f"PFDavg {_pfd(safety).value}{_over(analysis, safety)}: {_sil(pfd)}, "
        f"risk reduction {_risk_reduction(safety).value}"
    )
    tip = f"{OTHER_DEMANDS} {LOW_DEMAND}"
    axis = f"PFDavg. {ONLY_THE_PROBABILITY}"
    return Chart(
        "sil-band",
        title,
        axis,
        "How possible (α)",
        lines,
        bands,
        tip=tip,
        is_log=True,
        y_ticks=[(0, "0"), (0.5, "0.5"), (1, "1")],
    )


def sawtooth(analysis: Analysis) -> Chart | None:
    safety = findings_of(analysis).safety
    if not safety or not safety.sawtooth:
        return None
    times, values = [float(each.time or 0) for each in safety.sawtooth], [each.value for each in safety.sawtooth]
    whole, pfd = [times[0], times[-1]], safety.pfd.value
    lines = [Line(times, values, "PFD"), Line(whole, [pfd, pfd], "PFDavg", "dashed", 1)]
    if (sil := sil_of(pfd)) > 0 and max(values) >= (limit := 10.0**-sil):
        lines.append(Line(whole, [limit, limit], f"limit of SIL {sil}", "faint"))
    both = _range(safety)
    bands = [Band(whole, [both[0]] * 2, [both[1]] * 2, _BAND_OPACITY, "range of PFDavg", 1)] if both else []
    title = f"Probability of failure on demand: {_pfd(safety).value} on average, {figure(max(values), 3)} at its peak"
    axis, ticks = time_scale(analysis, times[-1])
    return Chart("sawtooth", title, axis, "PFD", lines, bands, x_ticks=ticks)


def _shares(safety: Safety) -> list[tuple[str, float, float]]:
    """Each part's title, its PFDavg, and its share of their sum."""
    total, titles = sum(safety.parts.values()), {**PARTS, None: "With no part"}
    known = [part for part in titles if part in safety.parts]
    return [(titles[part], safety.parts[part], safety.parts[part] / total) for part in known] if total else []


def shares(analysis: Analysis) -> Chart | None:
    safety = findings_of(analysis).safety
    if not safety or not (found := _shares(safety)):
        return None
    bars = [
        Bar(title, 100 * share, text=f"{share_in_words(share)}, PFDavg {figure(pfd, 2)}") for title, pfd, share in found
    ]
    tip = "Each part is solved alone, and its PFDavg is set against their sum."
    return Chart("safety-shares", "Share of each part in PFDavg", "Share [%]", "", bars=bars, tip=tip)


def figures(analysis: Analysis) -> Table | None:
    if not (safety := findings_of(analysis).safety):
        return None
    pfd, both = safety.pfd.value, _range(safety)
    rows: list[list[Cell]] = [
        ["PFDavg" + _over(analysis, safety), pfd, *(both or (None, None)), None],
        ["Risk reduction factor", _reduction(pfd), *(map(_reduction, both[::-1]) if both else (None, None)), None],
        ["Band", _sil(pfd), *(map(_sil, both[::-1]) if both else (None, None)), None],
    ]
    if safety.sawtooth:
        rows.append(["Peak of the sawtooth", max(each.value for each in safety.sawtooth), None, None, None])
    rows += ([f"{title}, PFDavg", value, None, None, share] for title, value, share in _shares(safety))
    headers = ["Figure", "Value", "Lowest", "Highest", "Share"]
    return Table(
        "safety", ONLY_THE_PROBABILITY, headers, rows, percentages=["Share"], overview_rows=len(rows), digits=3
    )


def scope(analysis: Analysis) -> Table | None:
    if not (safety := findings_of(analysis).safety):
        return None
    rows: list[list[Cell]] = [["What is checked", line] for line in (verdict(analysis), OTHER_DEMANDS, LOW_DEMAND)]
    if safety.sawtooth and not safety.parts:
        advice = "Give each branch under an OR gate at the top its Part: sensor, logic or final element."
        rows.append(["To see the shares", advice])
    return Table("safety-scope", "What the safety check covers", ["Section", "Line"], rows, is_prose=True)
