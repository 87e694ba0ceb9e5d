"""One work order may stand on several rows: one for each craft, shift or step."""

from collections.abc import Sequence

import numpy as np

from sojourn.arrays import Flags, Ints
from sojourn.errors import quoted
from sojourn.records.columns import Column
from sojourn.records.guesswork import Guess
from sojourn.records.history import merged
from sojourn.records.log import Log
from sojourn.records.questions import Question
from sojourn.records.vocabulary import plain

_LONGEST_PAUSE = 90 * 24  # hours. A number that comes back later was given out anew, as GADS does each year

READINGS = {
    "span": "One failure, down from first start to last end",
    "sum": "One failure, down only during its rows",
    "each": "A failure for each row",
}


def repeated_order(labels: Sequence[Column]) -> Column | None:
    """The first column of order numbers in which one stands twice."""
    for each in labels:
        is_other = each.has("type", "work type", "status", "remark", "person", "cause", "count")
        is_other |= each.has("other figure") and "work" not in plain(each.header).split()  # such as its cost
        if each.has("order") and not is_other and each.repeats and each.mostly(_has_digit):
            return each
    return None


def _has_digit(cell: object) -> bool:
    return any(map(str.isdigit, str(cell)))


def with_orders_joined(guess: Guess, order: Column, log: Log, counted: Flags, jobs: Ints) -> Log:
    """Asks about the rows of one job that do not touch, and makes them one if they are one failure.

    `counted` and `jobs` go by the rows of the table. Rows with one unit, order and cause have the same job.
    """
    ours = log.part(counted[log.rows])
    parts = merged(ours, jobs[ours.rows])
    goes_on = (np.diff(jobs[parts.rows]) == 0) & (parts.starts[1:] - parts.ends[:-1] <= _LONGEST_PAUSE)
    if not goes_on.any():
        return log
    if guess.layout.orders is None:
        at = int(np.argmax(goes_on))
        first, second = (guess.table.numbers[row] for row in parts.rows[at : at + 2])
        text = (
            f"Rows {first} and {second} both have {quoted(order.texts[parts.rows[at]])} in {quoted(order.header)}, "
            "at different times. Is such an order one failure that spans its rows, one that lasts their sum, "
            "or is each row a failure?"
        )
        raise Question(text, "orders", READINGS)
    firsts = np.flatnonzero(np.append(True, ~goes_on))
    starts = parts.starts[firsts]
    if guess.layout.orders == "span" and log.has_repairs:
        ends = np.maximum.reduceat(parts.ends, firsts)
    else:
        ends = starts + np.add.reduceat(parts.ends - parts.starts, firsts)
    others = log.part(~counted[log.rows])
    return Log(
        np.append(parts.rows[firsts], others.rows),
        np.append(starts, others.starts),
        np.append(ends, others.ends),
        log.has_repairs,
        log.windows,
    )
