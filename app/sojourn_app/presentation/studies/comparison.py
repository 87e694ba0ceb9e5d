"""Compare options."""

import math
from collections.abc import Iterator
from dataclasses import replace

from sojourn import Comparison, Estimate, Project, Study
from sojourn.model.measures import Measure
from sojourn_app.presentation.measures import ends
from sojourn_app.presentation.sheets import Bar, Cell, Chart, Sheet, Table
from sojourn_app.presentation.studies.gains import Yardstick
from sojourn_app.presentation.studies.kind import Kind, axis_of
from sojourn_app.presentation.studies.wording import Names, Results

_ROUNDING = 1e-12  # relative: a smaller difference is none
_HEADERS = {
    "case": "Case",
    "measure": "Measure",
    "value": "Nominal",
    "lower": "Lowest",
    "upper": "Highest",
    "difference": "Difference",
    "difference_lower": "Lowest difference",
    "difference_upper": "Highest difference",
    "error": "± simulated",
    "difference_error": "± simulated difference",
}


def _error(estimate: Estimate) -> float:
    return estimate.error if estimate.is_sampled else 0.0


def _entries(found: Comparison) -> Iterator[tuple[str, int, Estimate, Estimate | None]]:
    """Each case and column, with its estimate and its difference from the first case."""
    for name, estimates, differences in zip(found.cases, found.estimates, ((), *found.differences), strict=True):
        for column, each in enumerate(estimates):
            yield name, column, each, differences[column] if differences else None


def _numbers(estimate: Estimate | None) -> list[float | None]:
    return [estimate.value, *(ends(estimate) or (None, None))] if estimate else [None] * 3


def comparison_table(found: Comparison) -> Table:
    """For the command line."""
    rows: list[list[Cell]] = [
        [name, each.measure, *_numbers(each), *_numbers(gap), _error(each) or None, (gap and _error(gap)) or None]
        for name, _, each, gap in _entries(found)
    ]
    return Table("table", f"Differences are from {found.cases[0]}", list(_HEADERS), rows)


class _Column:
    """One measure's differences, the best first."""

    def __init__(self, project: Project, found: Comparison, column: int) -> None:
        base = found.estimates[0][column]
        self.results = results = Results(project, base.measure, base.time, base.value)
        self.gaps = {index: own[column] for index, own in enumerate(found.differences, 1) if own}
        self.order = sorted(self.gaps, key=lambda index: (math.isnan(self.gain(index)), -self.gain(index)))
        sizes = [abs(gap.value) for gap in self.gaps.values() if math.isfinite(gap.value)]
        self.yardstick: Yardstick = results.yardstick(max(sizes, default=0.0))
        size = min(base.value, 1 - base.value) if Measure.parse(base.measure).kind.unit == "probability" else base.value
        self._least = _ROUNDING * abs(size) if math.isfinite(size) else 0.0

    def gain(self, index: int) -> float:
        return self.results.gain(self.gaps[index].value)

    def range(self, index: int) -> tuple[float, float]:
        """Of the gain, within the inputs' ranges."""
        lower, upper = sorted(map(self.results.gain, ends(self.gaps[index]) or (self.gaps[index].value,) * 2))
        return lower, upper

    def is_clear(self, index: int) -> bool:
        return abs(self.gain(index)) > max(_error(self.gaps[index]), self._least)

    def bar(self, index: int, name: str) -> Bar:
        """Its whiskers are the inputs' range, or else the simulation's interval."""
        gain, error, (lower, upper) = self.gain(index), _error(self.gaps[index]), self.range(index)
        factor, text = self.yardstick.factor, "+" * (gain > 0) + self.yardstick.number(gain, error)
        if lower < upper:
            text += f" ({self.yardstick.span(lower, upper)})"
        whiskers = (min(lower, gain - error) * factor, max(upper, gain + error) * factor)
        return Bar(name, gain * factor, range=whiskers, colour=2 if gain > 0 else 4, text=text)

    def effect(self, index: int, *, with_range: bool = True) -> str:
        """To follow the case's name."""
        gain, error, (lower, upper) = self.gain(index), _error(self.gaps[index]), self.range(index)
        title, yardstick = self.results.title, self.yardstick
        if math.isnan(gain):
            return f"cannot be compared, as the {title} is infinite in both or does not exist"
        if max(-lower, upper) <= self._least and not error:
            return f"has the same {title}"
        if error and not self.is_clear(index):
            return f"makes no clear difference to the {title} ({yardstick.short(gain, error)})"
        effect = yardstick.effect(gain, error)
        if lower < upper and with_range:
            within = yardstick.span(lower, upper) if gain >= 0 else yardstick.span(-upper, -lower)
            within = f"{within} {yardstick.unit}".strip()
            effect += f" ({within} within the inputs’ ranges{', so either can be ahead' * (lower < 0 < upper)})"
        return effect


def _table(project: Project, study: Study, found: Comparison) -> Table:
    rows: list[list[Cell]] = []
    for name, _, each, gap in _entries(found):
        results = Results(project, each.measure, each.time, each.value)
        row: list[Cell] = [name, axis_of(project, each.measure, study.time)]
        for own, is_change in ((each, False), (gap, True)):
            errors = (_error(own) if own else 0.0, 0.0, 0.0)
            numbers = zip(_numbers(own), errors, strict=True)
            row += [None if x is None else results.cell(x, error, is_change=is_change) for x, error in numbers]
        rows.append([*row, *((own and _error(own)) or None for own in (each, gap))])
    headers = list(_HEADERS.values())
    # The shown figures carry their ± already. An export has it in the last two columns.
    empty = [header for column, header in enumerate(headers) if all(row[column] is None for row in rows)]
    return Table("table", "Table", headers, rows, headings=dict.fromkeys([*empty, *headers[-2:]], ""))


def _named(project: Project, study: Study, found: Comparison) -> Comparison:
    return replace(found, cases=tuple(Names(project, study).cases(study.cases)))


def _sheets(project: Project, study: Study, found: Comparison) -> Iterator[Sheet]:
    found = _named(project, study, found)
    for place in range(len(found.estimates[0])):
        column = _Column(project, found, place)
        if bars := [column.bar(index, found.cases[index]) for index in column.order]:
            axis = column.yardstick.heading
            yield Chart(f"measure-{place + 1}", f"{axis}, against “{found.cases[0]}”", axis, "", bars=bars)
    yield _table(project, study, found)


def _verdict(project: Project, study: Study, found: Comparison) -> str:
    found = _named(project, study, found)
    columns = [_Column(project, found, place) for place in range(len(found.estimates[0]))]
    if not columns or not columns[0].order:
        return ""
    main, money = columns[0], [each for each in columns[1:] if each.results.measure.kind.unit.startswith("money")][:1]
    sentences = []
    for index in main.order:
        effects = [main.effect(index), *(each.effect(index, with_range=False) for each in money)]
        sentences.append(f"“{found.cases[index]}” {' and '.join(effects)}.")
    against = f"Against “{found.cases[0]}”{f', {main.results.basis}' if main.results.basis else ''}: "
    return _best(found, main) + against + " ".join(sentences)


def _best(found: Comparison, main: _Column) -> str:
    if len(main.order) < 2:
        return ""
    first, second = main.order[:2]
    if main.gain(first) <= 0 or not main.is_clear(first):
        return f"No option has a clearly better {main.results.title} than “{found.cases[0]}”. "
    if main.gain(first) - main.gain(second) < math.hypot(_error(main.gaps[first]), _error(main.gaps[second])):
        return (
            f"“{found.cases[first]}” and “{found.cases[second]}” are best, and too close for the simulation to tell. "
        )
    return f"“{found.cases[first]}” has the best {main.results.title}. "


KIND = Kind("Compare options", _sheets, _verdict, cases=(2, 6), measures=6)
