"""Break-even."""

from dataclasses import replace

from sojourn import BreakEven, Project, Study
from sojourn.studies.crossings import Balance, Crossing
from sojourn_app.presentation.labels import Labels
from sojourn_app.presentation.numbers import rounded, span
from sojourn_app.presentation.sheets import Band, Cell, Chart, Line, Sheet, Table
from sojourn_app.presentation.studies.kind import Kind, axis_of


def _in_words(found: BreakEven, balance: Balance) -> str:
    name = found.vary[0].title
    parts = [f"“{c.better_above}” pays when {name} is above {rounded(c.value, 5)}" for c in balance.crossings]
    if not parts:
        parts = [
            f"no crossing: “{balance.always_better}” is better throughout"
            if balance.always_better
            else "no crossing: they are equal"
        ]
    doubt = "".join(f" Either can be better from {span(a, b)}." for a, b in balance.uncertain)
    text = ("" if balance.at is None else f"at {found.vary[1].title} = {balance.at:.4g}, ") + ", then ".join(parts)
    return f"{text[0].upper()}{text[1:]}.{doubt}"


def break_even_table(found: BreakEven) -> Table:
    rows = [[_in_words(found, balance)] for balance in found.balances]
    return Table("answers", "In words", ["Answer"], rows)


def _balance_numbers(found: BreakEven, axis: str) -> Table:
    rows: list[list[Cell]] = [
        [x, difference, *([balance.at] * (len(found.vary) - 1))]
        for balance in found.balances
        for x, difference in zip(balance.x.tolist(), balance.difference.tolist(), strict=True)
    ]
    return Table(
        "table",
        "Table",
        [found.vary[0].title, f"{axis}: {found.cases[1]} less {found.cases[0]}", *(a.title for a in found.vary[1:])],
        rows,
    )


def _balance_chart(found: BreakEven, axis: str) -> Chart:
    across, lines, bands = [found.vary[0].low, found.vary[0].high], [], []
    for colour, each in enumerate(found.balances[:8]):
        label = "nominal" if each.at is None else f"{found.vary[1].title} = {each.at:.4g}"
        lines.append(Line(each.x.tolist(), each.difference.tolist(), label, colour=colour))
        lines += [Line([crossing.value], [0.0], style="point", colour=colour) for crossing in each.crossings]
        if len(each.band):
            bands.append(Band(each.band_x.tolist(), *each.band.T.tolist(), 0.18 / len(found.balances), colour=colour))  # type: ignore[call-arg, misc]
    title = f"“{found.cases[1]}” less “{found.cases[0]}”"
    return Chart("difference", title, found.vary[0].title, axis, [Line(across, [0, 0], style="faint"), *lines], bands)


def _labelled(project: Project, study: Study, found: BreakEven) -> BreakEven:
    labels = Labels(project)
    first, second = labels.cases(study.cases)
    names = dict(zip(found.cases, (first, second), strict=True))
    balances = tuple(
        replace(
            each,
            always_better=each.always_better and names[each.always_better],
            crossings=tuple(Crossing(c.value, names[c.better_below], names[c.better_above]) for c in each.crossings),
        )
        for each in found.balances
    )
    return replace(found, cases=(first, second), vary=labels.ranges(found.vary), balances=balances)


def _sheets(project: Project, study: Study, found: BreakEven) -> list[Sheet]:
    found = _labelled(project, study, found)
    axis = axis_of(project, study.measures[0], study.time)
    return [_balance_chart(found, axis), break_even_table(found), _balance_numbers(found, axis)]


def _verdict(project: Project, study: Study, found: BreakEven) -> str:
    found = _labelled(project, study, found)
    more = " …" if len(found.balances) > 2 else ""
    return " ".join(_in_words(found, balance) for balance in found.balances[:2]) + more


KIND = Kind("Break-even", _sheets, _verdict, cases=(2, 2), steps=(None, 3))
