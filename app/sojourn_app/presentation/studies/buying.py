"""What to buy: its charts and tables. The sentences are in buying_words.py."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sojourn import Basket, BestBuys, Project, Study
from sojourn_app.presentation.sheets import Band, Bar, Cell, Chart, Line, Note, Sheet, Table
from sojourn_app.presentation.studies.buying_words import Words
from sojourn_app.presentation.studies.kind import Kind
from sojourn_app.presentation.units import Unit

_LINES_OF_LABELS = 10  # that fit above one another on a report's chart
_ALL_LABELLED = 8  # sets, on a front that is short enough
_LETTERS_ACROSS, _LONGEST_LABEL = 76, 48  # on a laptop's chart
_MOST_BARS = 24
_CHOSEN = 2  # the colour
_DIGITS = 4


def _sheets(project: Project, study: Study, found: BestBuys) -> Iterator[Sheet]:
    words = Words(project, study, found)
    if len(found.front) > 1:
        yield _front_chart(words, found)
        yield _front_table(words, found)
    if any(found.alone):
        yield _alone_chart(words, found)
        yield _alone_table(words, found)
    yield Table("method", "How it was found", ("Section", "Text"), list(words.method()), is_prose=True)


def _front_chart(words: Words, found: BestBuys) -> Chart:
    money, gain = words.money_for(found.front[-1].cost or 0.0), words.gain
    x = [(each.cost or 0.0) * money.factor for each in found.front]
    y = [each.gain * gain.factor for each in found.front]
    # A budget between two sets buys the cheaper one, so the front is a staircase.
    across, up = _twice(x)[1:], _twice(y)[:-1]
    lines = [Line(across, up, "Best set for the budget"), Line(x, y, style="dots")]
    if found.choice is not None:
        at = found.front.index(found.choice)
        lines.append(Line([x[at]], [y[at]], words.choice_title, "point", _CHOSEN))
    bands = []
    if any(each.is_simulated for each in found.front):
        lower, upper = (
            _twice([(each.gain + side * each.error) * gain.factor for each in found.front])[:-1] for side in (-1, 1)
        )
        bands.append(Band(across, lower, upper, 0.2, "95% interval"))
    return Chart(
        "front",
        "The best set for each budget",
        money.header(words.cost_title),
        gain.header(words.gain_title),
        lines,
        bands,
        marker=None if found.budget is None else found.budget * money.factor,
        tip="Each point is a set of options that gains more than any cheaper set. A label says what it adds to the "
        "label below it. The table of the best sets lists them all.",
        notes=_labels(found, x, y),
    )


def _twice(values: Sequence[float]) -> list[float]:
    return [value for value in values for _ in range(2)]


def _labels(found: BestBuys, x: Sequence[float], y: Sequence[float]) -> list[Note]:
    """Under the stairs, where there is room: for the choice, and for the best value for money as far as it fits."""
    line = (y[-1] - y[0]) / _LINES_OF_LABELS
    chosen = [found.front.index(found.choice)] if found.choice else []
    labelled: list[int] = []
    for at in (*chosen, *_hull(x, y), *(range(len(x)) if len(x) <= _ALL_LABELLED else ())):
        has_room = y[at] - y[0] >= line / 2 and all(abs(y[at] - y[other]) >= line for other in labelled)
        if found.front[at].options and has_room:
            labelled.append(at)
    labelled.sort()
    sets = [(), *(found.front[at].options for at in labelled)]
    # A chart leaves half its width free after its last note.
    right = max(x[-1], max((x[at] for at in labelled), default=0.0) + x[-1] / 2) or 1.0
    rooms = (min(int(_LETTERS_ACROSS * (1 - x[at] / right)), _LONGEST_LABEL) for at in labelled)
    texts = (_step(found, *pair, room) for pair, room in zip(itertools.pairwise(sets), rooms, strict=True))
    return [Note(x[at], y[at], f" {text}", is_below=True) for at, text in zip(labelled, texts, strict=True)]


def _hull(x: Sequence[float], y: Sequence[float]) -> list[int]:
    """The points that no line between two others passes above."""
    found: list[int] = []
    for at in range(len(x)):
        while len(found) > 1:
            first, last = found[-2:]
            if (y[last] - y[first]) * (x[at] - x[first]) > (y[at] - y[first]) * (x[last] - x[first]):
                break
            found.pop()
        found.append(at)
    return found


def _step(found: BestBuys, below: tuple[int, ...], own: tuple[int, ...], room: int) -> str:
    """What a set adds to the one below it, or all of it if that is no addition. Many options go by their numbers."""
    is_addition = bool(below) and set(below) < set(own)
    listed = tuple(index for index in own if index not in below) if is_addition else own
    text = " + ".join(found.names_of(listed))
    if len(text) > room and len(listed) > 1:
        text = "options " + ", ".join(str(index + 1) for index in listed)
    if len(text) > room:
        text = f"{text[: room - 1]}…"
    return f"+ {text}" if is_addition else text


def _scaled(value: float | None, unit: Unit) -> float | None:
    return None if value is None else value * unit.factor


def _figures(words: Words, baskets: Sequence[Basket]) -> dict[str, tuple[str, list[Cell]]]:
    """By heading, a column's tip and cells. Each table picks from them."""
    money = words.money_for(max(abs(each.cost or 0.0) for each in baskets))
    worth = words.money_for(max(abs(each.worth or 0.0) for each in baskets))
    paybacks = [each.payback for each in baskets]
    return {
        "cost": (money.header("Cost"), [_scaled(each.cost, money) for each in baskets]),
        "once": (money.header("Cost once"), [_scaled(each.once, money) for each in baskets]),
        "yearly": (money.header("Cost a year"), [_scaled(each.yearly or None, money) for each in baskets]),
        "gain": (words.gain_heading, [_scaled(each.gain, words.gain) for each in baskets]),
        "error": (
            "± simulated",
            [float(f"{each.error * words.gain.factor:.2g}") if each.is_simulated else None for each in baskets],
        ),
        "money": (worth.header("Worth a year"), [_scaled(each.money, worth) for each in baskets]),
        "payback": ("Payback [yr]", ["never" if each == math.inf else each for each in paybacks]),
        "net": (worth.header("Net value"), [_scaled(each.net_value, worth) for each in baskets]),
        "worth": (
            worth.header("Worth paying"),
            [None if e.worth is None else max(e.worth, 0) * worth.factor for e in baskets],
        ),
    }


def _table(name: str, title: str, words: Words, columns: dict[str, tuple[str, list[Cell]]]) -> Table:
    """Without the columns that are empty, or that repeat another."""
    kept = {key: column for key, column in columns.items() if any(cell not in (None, "") for cell in column[1])}
    if "yearly" not in kept and "cost" in kept:
        kept.pop("once", None)
    if words.is_money:
        kept.pop("money", None)
    tips = {
        "numbers": "By their rows in the table of options. ◂ marks the choice.",
        "cost": f"The cost once, and the cost a year over {words.years}.",
        "gain": f"{words.gain_title}, against the plant as it is.",
        "error": "Half the width of the gain's 95% interval.",
        "payback": "The cost once, over what the gain is worth a year less the cost a year.",
        "net": f"What the gain is worth over {words.years}, less the cost.",
        "worth": f"What the gain is worth over {words.years}. Paying more, once and a year together, loses money.",
    }
    headers = [heading for heading, _ in kept.values()]
    rows = [list(row) for row in zip(*(cells for _, cells in kept.values()), strict=True)]
    rough = [kept[key][0] for key in ("payback", "gain", "money", "net", "worth") if key in kept]
    return Table(name, title, headers, rows, tips=[tips.get(key, "") for key in kept], rough=rough, digits=_DIGITS)


def _front_table(words: Words, found: BestBuys) -> Table:
    figures = _figures(words, found.front)
    columns: dict[str, tuple[str, list[Cell]]] = {
        "numbers": ("Options", [_numbers(each.options) + " ◂" * (each == found.choice) for each in found.front]),
        **{key: figures[key] for key in ("cost", "gain", "error", "payback", "net", "money", "once", "yearly")},
        "tie": ("Cannot be told from", [None if e.as_good is None else _numbers(e.as_good) for e in found.front]),
        "names": ("What is bought", ["; ".join(found.names_of(each.options)) for each in found.front]),
    }
    return _table("sets", "Table of the best sets", words, columns)


def _numbers(options: tuple[int, ...]) -> str:
    return ", ".join(str(index + 1) for index in options) or "none"


def _alone_table(words: Words, found: BestBuys) -> Table:
    solved = {index: each for index, each in enumerate(found.alone) if each}
    figures = _figures(words, list(solved.values()))
    columns: dict[str, tuple[str, list[Cell]]] = {
        "names": ("Option", [f"{index + 1}. {found.names[index]}" for index in solved]),
        **{key: figures[key] for key in ("gain", "error", "worth", "cost", "payback", "money", "once", "yearly")},
    }
    # A report shows it beside the chart, whose labels may go by the options' numbers.
    return replace(_table("options", "Table of each option alone", words, columns), overview_rows=len(solved))


def _alone_chart(words: Words, found: BestBuys) -> Chart:
    solved = sorted(((each, index) for index, each in enumerate(found.alone) if each), key=lambda pair: -pair[0].gain)
    factor, bars = words.gain.factor, []
    for each, index in solved[:_MOST_BARS]:
        interval = ((each.gain - each.error) * factor, (each.gain + each.error) * factor) if each.is_simulated else None
        colour = _CHOSEN if each.gain > 0 else 4
        label = f"{index + 1}. {found.names[index]}"
        bars.append(Bar(label, each.gain * factor, range=interval, colour=colour, text=words.beside_a_bar(each)))
    title = "Each option alone" + (f": the best {_MOST_BARS}" if len(solved) > _MOST_BARS else "")
    return Chart("alone", title, words.gain.header(words.gain_title), "", bars=bars)


KIND = Kind(
    "What to buy",
    _sheets,
    lambda *done: Words(*done).finding(),
    has_options=True,
    decision=lambda *done: Words(*done).decision(),
)
