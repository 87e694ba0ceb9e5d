"""Makes columns from what the records' fields declare: title, tip, unit, default and choices."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, get_args

from msgspec import structs

from sojourn import InputError
from sojourn.errors import code_of, quoted
from sojourn.model.fields import Meaning, fields_of
from sojourn.model.parameters import Dimension, Parameter
from sojourn.model.record import Measured, R
from sojourn.quantities.deviates import name_and_value
from sojourn.quantities.shown import with_unit
from sojourn.quantities.units import Unit
from sojourn_app.editing import parameters, typed, units
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Column, Lookup, Write
from sojourn_app.presentation.numbers import rounded


class FieldColumns:
    """The columns of one table. In each method, `field` is a field of the table's record.

    A `hint` follows the declared tip, and says what holds only in the window, such as how to type the value. Any other
    keyword replaces that attribute of the `Column`.
    """

    def __init__(self, table: str, record: Any) -> None:
        self._table, self._fields = table, fields_of(record)

    def plain(self, field: str, hint: str = "", **changes: Any) -> Column:
        """It shows the field as it is. Typing needs a `write`."""
        meaning = self._fields[field].meaning
        unit = meaning.dimension if meaning.dimension in ("rate", "time") else None
        default = self.default(field)
        column = Column(
            meaning.title,
            f"{meaning.tip} {hint}".strip(),
            lambda _, row: getattr(row, field),
            unit=unit,
            is_used=lambda _, row: getattr(row, field) != default,
            exported="always" if meaning.since == 1 else "if used",  # a simple list exports as a narrow sheet
        )
        return replace(column, **changes)

    def default(self, field: str) -> Any:
        """What an emptied cell goes back to."""
        return self._fields[field].default

    def text(self, field: str, hint: str = "", **changes: Any) -> Column:
        def write(draft: Draft, row: int, text: str) -> None:
            draft.put(self._table, row, **{field: text.strip()})

        return replace(self.plain(field, hint, write=write, width=16), **changes)

    def names(self, field: str, hint: str = "", **changes: Any) -> Column:
        """A list of names, separated by semicolons."""

        def read(_: Lookup, record: Any) -> str:
            return "; ".join(getattr(record, field) or ())

        def write(draft: Draft, row: int, text: str) -> None:
            draft.put(self._table, row, **{field: typed.read_names(text)})

        return replace(self.plain(field, hint, read=read, write=write, width=16), **changes)

    def choice(self, field: str, hint: str = "", **changes: Any) -> Column:
        """One of the words of the field's type. Its first letters are enough."""
        title, choices = self._fields[field].meaning.title, get_args(self._fields[field].type)

        def write(draft: Draft, row: int, text: str) -> None:
            word = text.strip().lower()
            matches = [c for c in choices if c == word] or [c for c in choices if word and c.startswith(word)]
            if len(matches) != 1:
                raise InputError(f"{title} is one of {', '.join(choices)}, not {quoted(text)}.")
            draft.put(self._table, row, **{field: matches[0]})

        return replace(self.plain(field, hint, write=write, choices=lambda _: choices, width=10), **changes)

    def yes_or_no(self, field: str, hint: str = "", **changes: Any) -> Column:
        def read(_: Lookup, record: Any) -> str:
            value = getattr(record, field)
            return value if isinstance(value, str) else _yes_or_no(value)  # a field may allow a word as well

        def write(draft: Draft, row: int, text: str) -> None:
            draft.put(self._table, row, **{field: typed.read_yes(text)})

        choices = [_yes_or_no(self.default(field)), _yes_or_no(not self.default(field))]
        return replace(self.plain(field, hint, read=read, write=write, choices=lambda _: choices), **changes)

    def quantity(
        self,
        field: str,
        hint: str = "",
        *,
        stem: Callable[[Any], str] | None = None,
        named: bool = False,
        replaces: Sequence[str] = (),
        **changes: Any,
    ) -> Column:
        """A number or a formula. A value empties the fields that it is declared to replace, and those in `replaces`.

        A fuzzy number is kept in a parameter that is named after the record's `stem`, by default the field and the row.
        `parameters.quantity` explains `named`.
        """
        column = self.plain(field, hint, width=11)
        emptied = dict.fromkeys([*self._fields[field].meaning.replaces, *replaces])

        def write(draft: Draft, row: int, text: str) -> None:
            record = draft.rows(self._table)[row]
            changed = self.typed_into(
                draft, record, field, text, stem(record) if stem else f"{field} {record.called}", named=named
            )
            others = {} if getattr(changed, field) is None else emptied
            kept = {"shown_in": changed.shown_in} if isinstance(changed, Measured) else {}
            draft.put(self._table, row, **{field: getattr(changed, field)}, **kept, **others)

        if self._fields[field].meaning.reads_as == "rate or mean time":
            column = replace(column, in_own_form=partial(_in_form, "rate", field))
        return replace(replace(column, write=write, field=field), **changes)

    def typed_into(self, draft: Draft, record: R, field: str, text: str, stem: str, *, named: bool = True) -> R:
        """A record with this text in a field that holds a quantity. No text restores the default."""
        if text.strip():
            return parameters.with_quantity(draft, record, field, text, stem, named=named)
        record = structs.replace(record, **{field: self.default(field)})
        return with_unit(record, field, None) if isinstance(record, Measured) else record

    def percentage(self, field: str, hint: str = "", **changes: Any) -> Column:
        """A quantity whose plain numbers show as 60%."""
        column = self.quantity(field, hint, **{"width": 8, **changes})
        return _with_plain_numbers(column, lambda _, number: typed.write_percentage(number))

    def long_time(self, field: str, hint: str = "", **changes: Any) -> Column:
        """A time whose plain numbers always show with a unit, as 2 yr or 36 h."""
        column = self.quantity(field, hint, **changes)

        def short(lookup: Lookup, record: Any) -> str:
            text = column.text(lookup, record, short=True)
            is_bare = isinstance(getattr(record, field), float | int) and not lookup.unit_of(record, field)
            return f"{text} {lookup.symbol}" if is_bare else text

        return replace(column, short=short)

    def mean_time(self, rate: Column, hint: str, meaning: Meaning | None = None) -> Column:
        """The reciprocal of a rate's column, under the `meaning` that the rate declares as its inverse."""
        meaning = meaning or self._fields[rate.field].meaning.inverse
        assert meaning, f"{rate.field} declares no inverse"
        return _mean_time_column(self._table, rate, meaning.title, f"{meaning.tip} {hint}".strip())

    def usual(self, field: str) -> str:
        """The field's default as its cell shows it."""
        default = self.default(field)
        return _yes_or_no(default) if isinstance(default, bool) else typed.write_quantity(default, short=True)


def _in_form(form: Dimension, field: str, lookup: Lookup, record: Any) -> str:
    """A rate's nominal value as a rate or as a mean time. Empty unless it was typed as the other."""
    unit, rate, own = lookup.unit_of(record, field), lookup.nominal(getattr(record, field)), lookup.project.time_unit
    if unit is None or unit.dimension == form or not rate:
        return ""
    wanted = Unit("rate", "year") if form == "rate" and unit.time != own else Unit(form, own)
    number, wanted = units.expressed(Parameter("", rate), "rate", wanted, own)
    return f"{rounded(number.nominal())} {typed.write_unit(wanted)}"


def _yes_or_no(flag: bool) -> str:
    return "yes" if flag else "no"


def _with_plain_numbers(column: Column, written: Callable[[Lookup, float], str]) -> Column:
    def short(lookup: Lookup, record: Any) -> str:
        value = getattr(record, column.field)
        return written(lookup, value) if isinstance(value, float | int) else column.text(lookup, record, short=True)

    return replace(column, short=short)


def name_column(rename: Write, tip: str = "Renaming updates every use.", width: int = 12) -> Column:
    return Column("Name", tip, lambda _, record: record.name, rename, width=width, is_name=True)


def with_value(column: Column) -> Column:
    """A quantity's column that shows a named parameter's value beside it, and a rate as a rate."""

    def short(lookup: Lookup, record: Any) -> str:
        quantity = getattr(record, column.field)
        if (time := lookup.mean_time(quantity)) and time.automatic and not lookup.unit_of_parameter(time):
            return lookup.inverse(time.name, short=True)
        if (parameter := lookup.parameter(quantity)) and not parameter.automatic and not parameter.is_blank:
            return f"{parameter.name} = {lookup.written(parameter, short=True)}"
        return column.text(lookup, record, short=True)

    return replace(column, short=short)


def or_with_value(column: Column) -> Column:
    """As `with_value`, but a plain number keeps the column's own form, such as 60%."""
    named = with_value(column)

    def short(lookup: Lookup, record: Any) -> str:
        return (named if isinstance(getattr(record, column.field), str) else column).text(lookup, record, short=True)

    return replace(column, short=short)


def _mean_time_column(table: str, rate: Column, title: str, tip: str) -> Column:
    """A rate seen from its other side. Typing here sets the rate, or the parameter that the user named for it."""

    def write(draft: Draft, row: int, text: str) -> None:
        known, said = draft.names("parameters"), len(draft.notes)
        name = str(getattr(draft.rows(table)[row], rate.field)).removeprefix("1/")
        assigned, value = name_and_value(text)
        equals, text = "" if value == text.strip() else "=", value
        found = typed.read(text, draft.time_unit, known, positive=True) if text else None
        is_number = found is not None and found.parameter.formula is None
        if found and not is_number:
            text = f"1/{text}" if text in known else f"1/({text})"
        elif found and not found.dimension:
            text = f"{text} {draft.time_unit}"
        if is_number and not equals and name in known and not draft.rows("parameters")[known[name]].automatic:
            parameters.set_from_cell(draft, name, text)
        else:
            assert rate.write
            rate.write(draft, row, assigned + equals + text)
        # The rate's own cell shows what the time was converted to.
        draft.notes[said:] = [note for note in draft.notes[said:] if code_of(note) != parameters.CONVERTED]

    def shown(lookup: Lookup, record: Any, *, short: bool = False) -> str:
        as_typed = lookup.as_typed(record, rate.field, short=short)
        return as_typed or lookup.inverse(getattr(record, rate.field), short=short)

    return Column(
        title,
        tip,
        shown,
        write,
        unit="time",
        width=11,
        short=partial(shown, short=True),
        plausible=rate.plausible,
        in_own_form=partial(_in_form, "time", rate.field),
        follows=rate.title,
    )
