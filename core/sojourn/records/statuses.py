"""Which column is the status, and what each of its values means."""

from collections.abc import Collection, Sequence

from sojourn.errors import InputError, quoted, suggestion
from sojourn.records.columns import Column
from sojourn.records.guesswork import Guess
from sojourn.records.layout import Layout
from sojourn.records.vocabulary import Meaning, canonical, meanings, named_unit

MOST_STATUSES = 30  # a column with more values is a figure or free text
_MOST_CODES = 5  # of statuses that are numbers


def may_be_status(column: Column) -> bool:
    if not column.sample or column.is_date or column.is_index or len(set(column.sample)) > MOST_STATUSES:
        return False
    if column.is_span:
        is_figure = named_unit(column.header) or column.has("count", "tally", "life", "duration")
        return column.is_whole and len(set(column.numbers)) <= _MOST_CODES and not is_figure
    return len(column.values) <= MOST_STATUSES


def status_meanings(header: str, values: Collection[str], layout: Layout, *, is_dated: bool) -> dict[str, Meaning]:
    """Once the failures are named, any other value that says nothing is a unit that runs."""
    found = meanings(header, values, is_dated=is_dated)
    if layout.failed is None and layout.failed_before is None:
        return found
    named: dict[str, Meaning] = {}
    for listed, meaning in ((layout.failed, "failed"), (layout.failed_before, "failed before")):
        for value in listed or ():
            if canonical(value) not in map(canonical, values):
                raise InputError(f"No row has {quoted(value)} in {quoted(header)}.{suggestion(value, values)}")
            named[canonical(value)] = meaning  # type: ignore[assignment]
    runs: Meaning = "restored" if is_dated and layout.kind == "events" else "survived"
    kept = {value: meaning for value, meaning in found.items() if meaning != "failed" or layout.failed is None}
    return {value: named.get(canonical(value)) or kept.get(value, runs) for value in values}


def check_status(
    guess: Guess, column: Column, *, is_dated: bool, unknown_too: Sequence[str] = (), may_be_empty: bool = False
) -> None:
    """Asks which values are failures, unless all are understood."""
    meant = meanings(column.header, column.values, is_dated=is_dated)
    unknown = [value for value in column.values if value not in meant or value in unknown_too]
    if not unknown or (may_be_empty and unknown == [""]):
        return
    if len(column.values) > MOST_STATUSES:
        raise InputError(f"{column.shown()} has too many different values to be a status.")
    if column.is_flag and not meant:
        doubt = f"{quoted(max(column.values))} could be running or failed"
    else:
        doubt = f"the meaning of {', '.join(quoted(value) for value in unknown[:5])} is not known"
    failures = tuple(value for value, meaning in meant.items() if meaning.startswith("failed"))
    text = f"In {quoted(column.header)}, {doubt}. Which of its values are failures?"
    guess.ask(text, "failed", counted_values(column.values), is_multiple=True, suggested=failures)


def counted_values(values: dict[str, int]) -> dict[str, str]:
    """Choices that say how many rows have each value, the commonest first."""
    ranked = sorted(values.items(), key=lambda each: -each[1])
    return {value: f"{value or '(empty)'}: {count:,} {'row' if count == 1 else 'rows'}" for value, count in ranked}
