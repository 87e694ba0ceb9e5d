"""A whole and its parts, rounded so that what is printed adds up."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from sojourn_app.presentation.numbers import counted, rounded
from sojourn_app.presentation.sheets import Bar, Cell, Chart, Table
from sojourn_app.presentation.units import Unit

_MOST_BARS, _MOST_ROWS = 7, 15  # the rest are added up
_NOTABLE = 0.02  # of the largest part: smaller ones are added up too
_OTHERS = 7  # their colour
_SMALLEST_WRITTEN_OUT = 1e-7


class Part(NamedTuple):
    label: str
    value: float
    colour: int = 0


def in_steps(values: Sequence[float], step: float) -> list[int]:
    """Each value as a count of steps. The counts add up to the rounded sum: the largest remainders are rounded up."""
    exact = [max(value, 0.0) / step for value in values]
    counts = [math.floor(each) for each in exact]
    by_remainder = sorted(range(len(exact)), key=lambda index: counts[index] - exact[index])
    for index in by_remainder[: round(sum(exact)) - sum(counts)]:
        counts[index] += 1
    return counts


def _written(count: int, step: float) -> str:
    if step < _SMALLEST_WRITTEN_OUT:
        return rounded(count * step, 6)
    text = f"{count * step:,.{max(0, -round(math.log10(step)))}f}"
    return text.replace(",", "\u202f" if count * step >= 1e4 else "")


def usual_step(total: float) -> float:
    """What its third digit is worth."""
    return 10.0 ** (math.floor(math.log10(total or 1.0)) - 2)


def adding_up(values: Sequence[float], step: float | None = None) -> list[str]:
    """The values and, last, their sum. By default the sum has three digits. One too small to show reads "<1"."""
    step = step or usual_step(sum(values))
    counts = in_steps(values, step)
    parts = (
        _written(count, step) if count else f"<{_written(1, step)}" if value > 0 else "0"
        for count, value in zip(counts, values, strict=True)
    )
    return [*parts, _written(sum(counts), step)]


def listed(phrases: Sequence[str]) -> str:
    """As in "a, b and c"."""
    return " and ".join(filter(None, (", ".join(phrases[:-1]), *phrases[-1:])))


def largest(parts: Sequence[Part], most: int, unlisted: tuple[int, float] = (0, 0.0)) -> list[Part]:
    """Those above 0, the largest first, with the rest as one. `unlisted` is the count and the sum of still more."""
    ranked = sorted((part for part in parts if part.value > 0), key=lambda part: -part.value)
    most = min(most, sum(part.value >= _NOTABLE * ranked[0].value for part in ranked))
    if len(ranked) <= most + 1 and not unlisted[0]:
        return ranked
    rest = [part.value for part in ranked[most:]]
    return [*ranked[:most], Part(counted(len(rest) + unlisted[0], "other"), sum(rest) + unlisted[1], colour=_OTHERS)]


def share_of_others(parts: Sequence[Part]) -> float:
    """How much of the whole a chart of them would not name."""
    rest = largest(parts, _MOST_BARS)
    return sum(part.value for part in rest[_MOST_BARS:]) / (sum(part.value for part in rest) or 1.0)


def _shares(parts: Sequence[Part], step: float = 1.0) -> list[str]:
    total = sum(part.value for part in parts)
    return adding_up([100 * part.value / total for part in parts], step)


def parts_chart(
    axis: str,
    parts: Sequence[Part],
    unit: Unit | None,
    unlisted: tuple[int, float] = (0, 0.0),
    *,
    with_amounts: bool = True,
    colour_of_others: int = _OTHERS,
) -> Chart | None:
    """The largest parts, each with its amount and its share. With no unit, the bars are the shares.

    They have no whiskers, which would push each figure away from the end of its bar.
    """
    if not (shown := largest(parts, _MOST_BARS, unlisted)):
        return None
    factor = unit.factor if unit else 100 / sum(part.value for part in shown)
    amounts = adding_up([part.value * factor for part in shown])
    bars = [
        Bar(
            part.label,
            part.value * factor,
            colour=part.colour if part in parts else colour_of_others,
            text=f"{unit.after(amount)} ({share}%)" if unit and with_amounts else f"{share}%" + " of all" * bool(unit),
        )
        for part, amount, share in zip(shown, amounts, _shares(shown), strict=False)
    ]
    return Chart("parts", "", axis, "", bars=bars)


def parts_table(title: str, subject: str, parts: Sequence[Part], units: dict[str, Unit]) -> Table | None:
    """A column for each of `units`, by its title, and one of shares. The last row has their sums."""
    if not (shown := largest(parts, _MOST_ROWS)):
        return None
    columns = [adding_up([part.value * unit.factor for part in shown]) for unit in units.values()]
    labels = [*(part.label for part in shown), "In all"]
    rows: list[list[Cell]] = [list(row) for row in zip(labels, *columns, _shares(shown, 0.1), strict=True)]
    headers = [subject, *(unit.header(name) for name, unit in units.items()), "Share [%]"]
    return Table("account", title, headers, rows, has_total=True)
