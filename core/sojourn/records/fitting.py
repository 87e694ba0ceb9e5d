"""The public way from a file of records to its estimates."""

import os
from dataclasses import fields
from typing import Any

from sojourn.files.tables.reading import read_table
from sojourn.files.tables.table import Dialect
from sojourn.records.groups import Findings, Scope, fit_log
from sojourn.records.layout import Layout


def fit(path: str | os.PathLike[str], **settings: Any) -> Findings:
    """Estimates failure and repair figures, in hours, from a log or a table of lives.

    The settings are the flags of `sojourn fit`, with `since` and `until` for the period and `kind` for the layout:
    `fit("log.csv", since="2025-01-01", until="2026-01-01", where={"Type": ["Fault"]})`. Where the file is unclear,
    an `InputError` with the code "ambiguous" names the `setting` that settles it, and its `choices`.
    """

    def taken(kind: type[Any]) -> Any:
        return kind(**{each.name: settings.pop(each.name) for each in fields(kind) if each.name in settings})

    dialect, layout, scope = taken(Dialect), taken(Layout), taken(Scope)
    if settings:
        raise TypeError(f"fit() has no setting {next(iter(settings))!r}")
    return fit_log(read_table(path, dialect), layout, scope)
