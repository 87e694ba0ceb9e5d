"""What a user has said about a log, kept for the next file with the same headings."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import msgspec

from sojourn.files.tables.table import RawTable
from sojourn.records.layout import Layout
from sojourn.records.work_orders import READINGS
from sojourn_app.intake import memory

_PURPOSE = "log"
_MOST_VALUES = 200  # of a column, that are kept to tell whether the next file has new ones


@dataclass
class LogAnswers:
    layout: Layout = field(default_factory=Layout)
    where: dict[str, list[str]] = field(default_factory=dict)  # the values that are failures, by column
    dialect: dict[str, str] = field(default_factory=dict)
    status: str = ""  # the column that `layout.failed` is about
    seen: dict[str, list[str]] = field(default_factory=dict)  # the values of the columns that were asked about

    @property
    def is_empty(self) -> bool:
        return self.layout == Layout() and not self.where and not self.dialect

    def described(self) -> list[str]:
        """The answers that the form's lists do not show."""
        lines = [f"Failures: {header} is {_either(values)}" for header, values in self.where.items()]
        lines += [f"Any {header} is a failure" for header in self.layout.ignore or ()]
        if self.layout.failed is not None:
            lines.append(f"Failures: {self.status} is {_either(self.layout.failed)}")
        if self.layout.empty_tags:
            lines.append("Empty tags are " + ("those above" if self.layout.empty_tags == "above" else "left out"))
        if self.layout.derates:
            lines.append("Derates are " + ("failures" if self.layout.derates == "count" else "no failures"))
        if self.layout.zero_lengths:
            lines.append("Durations of 0 are " + ("failures" if self.layout.zero_lengths == "count" else "no failures"))
        if self.layout.orders:
            lines.append(f"A work order: {READINGS[self.layout.orders]}")
        return lines


def _either(values: Sequence[str]) -> str:
    return " or ".join(value or "empty" for value in values)


def remember(table: RawTable, answers: LogAnswers) -> None:
    has_statuses = answers.layout.failed or answers.layout.failed_before
    asked = [*answers.where, *(answers.layout.ignore or ()), *([answers.status] if has_statuses else [])]
    seen = {header: list(dict.fromkeys(table.texts(header)))[:_MOST_VALUES] for header in asked if header}
    kept: dict[str, Any] = msgspec.to_builtins(answers) | {"seen": seen}
    memory.remember(_PURPOSE, table.headers, {} if answers.is_empty else kept)


def recall(table: RawTable) -> LogAnswers:
    """An answer about a column's values is dropped, and so asked for again, if this file has a new value there."""
    try:
        kept = msgspec.convert(memory.recall(_PURPOSE, table.headers), LogAnswers)
    except msgspec.ValidationError:
        return LogAnswers()
    present = {header: set(table.texts(header)) for header in kept.seen if header in table.headers}
    same = {header for header, values in present.items() if values <= set(kept.seen[header])}
    where = {
        header: [each for each in values if each in present[header]]
        for header, values in kept.where.items()
        if header in same
    }
    statuses = present[kept.status] if kept.status in same else set()
    failed = [each for each in kept.layout.failed or () if each in statuses]
    before = [each for each in kept.layout.failed_before or () if each in statuses]
    ignore = [header for header in kept.layout.ignore or () if header in same]
    layout = replace(kept.layout, failed=failed or None, failed_before=before or None, ignore=ignore or None)
    return LogAnswers(layout, {header: values for header, values in where.items() if values}, kept.dialect, kept.status)
