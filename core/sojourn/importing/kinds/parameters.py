"""Importing parameters. One column holds a parameter's number, range or formula."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace as changed
from functools import cached_property
from typing import Any

from msgspec.structs import replace

from sojourn.errors import InputError, quoted
from sojourn.importing.cells import Cell, read_number_or_formula
from sojourn.importing.figures import set_parameter, unknown_names
from sojourn.importing.rules import Row, Rules
from sojourn.importing.targets import ERROR_FACTOR, UNCERTAINTY, UNIT, Target
from sojourn.model.fields import fields_of
from sojourn.model.formula import is_name, name_from
from sojourn.model.parameters import Parameter
from sojourn.quantities.reading import read_spread


class ParameterRules(Rules):
    @classmethod
    def targets(cls, record: Any) -> Iterator[Target]:
        name, value, note = (fields_of(record)[each] for each in ("name", "value", "note"))
        yield Target("name", name.meaning, (name,))
        yield Target("value", changed(value.meaning, dimension="number"), (value,))
        yield from (UNCERTAINTY, ERROR_FACTOR, UNIT)
        yield Target("note", note.meaning, (note,))

    @classmethod
    def main(cls, targets: Mapping[str, Target]) -> tuple[str, ...]:
        return ("value",)

    def name_from(self, text: str) -> str:
        return text if is_name(super().name_from(text)) else name_from(text)

    def write(self, record: Any, target: Target, row: Row, filled: Collection[str]) -> Any:
        if target.key == "value":
            return self._with_value(record, row["value"])
        if target is not UNCERTAINTY:
            return super().write(record, target, row, filled)
        if not row[target.key] and re.search("±|\\+/-", row.get("value", Cell()).text):
            return record
        spread, core = read_spread(row[target.key].text)
        if spread is not None and (record.value is None or record.points is not None):
            raise InputError(f"{quoted(record.name)} needs a single number as its value before it can have a ± range.")
        return replace(record, spread=spread, core=core)

    def _with_value(self, old: Parameter, cell: Cell) -> Parameter | None:
        if not cell:
            if not old.is_blank:
                raise InputError("It is empty, so the parameter keeps the value that it has.")
            return old
        found = read_number_or_formula(self.work, changed(cell, spread=""), self.work.dimensions.get(old.name))
        if not self._named_in_sheet.issuperset(unknown_names(self.work, found.parameter.formula)):
            raise InputError(f"{quoted(cell.text)} is neither a number nor a formula of known parameters.")
        set_parameter(self.work, old, found)
        return self.work.parameter(old.name)

    @cached_property
    def _named_in_sheet(self) -> set[object]:
        """A formula may name a later row."""
        return set(self.sheet["name"])
