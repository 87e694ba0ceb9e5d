"""The columns of the equipment table: those of its rows, and those of the blocks that hold them."""

import dataclasses
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from sojourn import InputError
from sojourn.errors import quoted
from sojourn.model.equipment import Block, Buffer, Degraded, Subsystem
from sojourn.model.formula import unused
from sojourn.model.project import kind_of
from sojourn.quantities.arrangements import Arrangement as Shorthand
from sojourn_app.editing import parameters, typed
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.durations import EXAMPLES
from sojourn_app.editing.field_columns import FieldColumns, name_column
from sojourn_app.editing.grids import Column, Grid, Lookup, Outline
from sojourn_app.kinds.equipment import lives, outline, parts, resources, structure
from sojourn_app.kinds.equipment.parts import BLOCKS, ROWS

_ROW = FieldColumns(ROWS, Subsystem)
_BLOCK = FieldColumns(BLOCKS, Block)

_OUTPUT = "Capacity, bypass and tank"
_STANDBY = "Standby and common cause"
_REPAIRS = "Spare part, crew and delay"
_AGEING = "Ageing and wear"


def _add_row(draft: Draft) -> int:
    return draft.append(ROWS, Subsystem(unused(f"subsystem {len(draft.rows(ROWS)) + 1}", parts.taken_names(draft))))


def _remove(table: str, draft: Draft, rows: Iterable[int]) -> None:
    structure.delete_everywhere(draft, [draft.rows(table)[row].name for row in rows])


def _name(table: str, tip: str) -> Column:
    return name_column(lambda draft, row, text: parts.rename(draft, table, row, text), tip, width=20)


def _shorthand(draft: Draft, text: str) -> Shorthand | None:
    """To the engineer N+1 is shorthand, unless the project has a parameter N."""
    is_formula = text.partition("+")[0].strip() in draft.names("parameters")
    return None if is_formula else typed.read_arrangement(text)


def _or_shorthand(column: Column) -> Column:
    """A count that also takes the whole arrangement, as in 2x60% or 2oo3."""

    def write(draft: Draft, row: int, text: str) -> None:
        if shorthand := _shorthand(draft, text):
            _set_numbers(draft, row, shorthand.fields())
            draft.notes.append(f"{text.strip()} means that {_in_words(shorthand)}.")
        elif column.write:
            column.write(draft, row, text)

    return dataclasses.replace(column, write=write)


def _set_numbers(draft: Draft, row: int, fields: dict[str, Any]) -> None:
    """As if typed, so that a study of one of these numbers goes on following its cell."""
    for field, value in fields.items():
        if isinstance(value, float):
            value = parameters.quantity(draft, repr(value), field, None, getattr(draft.rows(ROWS)[row], field))
        draft.put(ROWS, row, **{field: value})


def _in_words(shorthand: Shorthand) -> str:
    words = f"{shorthand.needed} of {shorthand.units} units are needed"
    if shorthand.needed == 1:
        words = f"1 of {shorthand.units} units keeps the plant running"
    if shorthand.share:
        words += f", and each carries {typed.write_percentage(shorthand.share)} of the duty"
    return words + (", with the spares in cold standby" if shorthand.standby == "cold" else "")


def _share() -> Column:
    """It also shows the share that the number for 100% implies, so that one column tells of 2x60% and of 3x50%."""
    column = _ROW.percentage(
        "share", "What one unit delivers of this row’s duty: 60% for 2x60%. Empty: those needed deliver it all."
    )

    def shown(lookup: Lookup, row: Subsystem, *, short: bool = False) -> str:
        full = lookup.nominal(row.full) if row.share is None else None
        share = 1 / full if full else row.share
        if share is None or isinstance(share, str):
            return column.text(lookup, row, short=short)
        return typed.write_percentage(share) if short else f"{100 * share:.15g}%"  # three thirds must stay a whole

    def write(draft: Draft, row: int, text: str) -> None:
        assert column.write
        column.write(draft, row, text)
        record = draft.rows(ROWS)[row]
        if not isinstance(record.full, str):
            draft.put(ROWS, row, full=None)
        if record.share and not any(
            isinstance(n, str) for n in (record.units, record.needed, record.full, record.share)
        ):
            fields = Shorthand(record.units, record.needed, record.share).fields()
            draft.put(ROWS, row, full=fields["full"], share=fields["share"])

    return dataclasses.replace(
        column,
        write=write,
        typed=shown,
        short=partial(shown, short=True),
        is_used=lambda _, row: row.share is not None or row.full is not None,
        section=_OUTPUT,
    )


def _in_part(table: str, part: str, record: Any, field: str, key: str, hint: str, section: str) -> Column:
    """A field of a row's `degraded` or `buffer`. That part comes and goes with its `key` field."""
    fields = FieldColumns(table, record)
    column = fields.quantity(field, hint)

    def write(draft: Draft, row: int, text: str) -> None:
        owner = draft.rows(table)[row]
        old = getattr(owner, part)
        if not text.strip() and (field == key or old is None):
            draft.put(table, row, **{part: None})
            return
        if field != key and old is None:
            raise InputError(f"Give {quoted(owner.name)} a {fields.plain(key).title.lower()} first.")
        stem = f"{column.title.lower()} {owner.name}"
        draft.put(table, row, **{part: fields.typed_into(draft, old or record(), field, text, stem)})

    def shown(lookup: Lookup, owner: Any, *, short: bool = False) -> str:
        return column.text(lookup, held, short=short) if (held := getattr(owner, part)) else ""

    return dataclasses.replace(
        column,
        read=lambda _, owner: getattr(getattr(owner, part), field, None),
        write=write,
        field="",
        typed=shown,
        short=partial(shown, short=True),
        applies=None if field == key else lambda owner: getattr(owner, part) is not None,
        is_used=lambda lookup, owner: bool(held := getattr(owner, part)) and column.is_used_in(lookup, [held]),
        exported="always" if record is Degraded else "if used",
        section=section,
    )


def _worn(field: str) -> Column:
    return _in_part(ROWS, "degraded", Degraded, field, "rate", "", _AGEING)


def _output_columns(table: str, fields: FieldColumns, section: str) -> list[Column]:
    """Those that rows and blocks have alike."""
    buffer_time = "How long a tank or stockpile after it carries the full duty: 2 h. Empty: there is none."
    refill = "How long the tank takes to fill from empty. 0: at once."
    return [
        fields.percentage(
            "capacity",
            "What all of it delivers of the duty of the block that holds it: 60% for one of two 60% trains.",
            section=section,
        ),
        fields.percentage(
            "bypass", "What still gets through while it is out: 90% if bypassing it costs a tenth.", section=section
        ),
        dataclasses.replace(
            _in_part(table, "buffer", Buffer, "time", "time", buffer_time, section), short_title="Buffer (tank)"
        ),
        _in_part(table, "buffer", Buffer, "refill", "time", refill, section),
    ]


def _part_of(table: str) -> Column:
    return Column(
        "Part of",
        "The train or group that it stands in. Type a new name to make one. Equipment that serves several has their "
        "names with semicolons between. Empty: the main line.",
        outline.holders,
        lambda draft, row, text: outline.set_holders(draft, table, row, text),
        suggests=lambda lookup: [block.name for block in lookup.rows(BLOCKS)],
        exported="in an outline",  # apart from the rows, the blocks' own table lists their members
        moves_rows=True,
    )


def _diagrams(lookup: Lookup) -> list[str]:
    return [model.name for model in lookup.project.models if kind_of(model) == "states"]


def _set_diagram(draft: Draft, row: int, text: str) -> None:
    """The diagram takes the place of the row's failure and repair."""
    own = dict.fromkeys(("failure_rate", "repair_rate", "life", "repair")) if text.strip() else {}
    draft.put(ROWS, row, model=text.strip() or None, **own)


def _set_type(draft: Draft, row: int, text: str) -> None:
    name, word = draft.rows(BLOCKS)[row].name, text.strip().lower()
    if shorthand := _shorthand(draft, text):
        outline.arrange(draft, name, shorthand)
    elif word and "series".startswith(word):
        structure.set_type(draft, name, "series")
    elif word and "parallel".startswith(word):
        structure.set_type(draft, name, "parallel")
    else:
        raise InputError(f"For {quoted(name)}, type series, parallel, or shorthand such as 2x60% or duty/standby.")


def _if_parallel(column: Column) -> Column:
    """A series needs all its members, so these cells stay empty."""

    def shown(lookup: Lookup, block: Block) -> str:
        return column.text(lookup, block) if block.type == "parallel" else ""

    return dataclasses.replace(column, typed=shown, applies=lambda block: block.type == "parallel")


def _at_hand(_lookup: Lookup, _selected: Sequence[Any]) -> dict[str, int]:
    """The crews and the rated output stay in the inspector while the list is typed."""
    return {"model": 0, "project": 0}


BLOCK_GRID = Grid(
    BLOCKS,
    "block",
    [
        _name(BLOCKS, "Renaming updates every use."),
        _BLOCK.plain(
            "type",
            "series: a train, which needs all its members. parallel: their outputs add up. 2x60% or duty/standby "
            "gives a train its twin.",
            write=_set_type,
            suggests=lambda _: ["series", "parallel"],
            under="Units",
            moves_rows=True,
        ),
        _if_parallel(_BLOCK.quantity("needed", "How many members must run for it to deliver anything.")),
        _if_parallel(
            _BLOCK.choice("standby", "active: all members run. cold: later members wait until earlier ones fall short.")
        ),
        *_output_columns(BLOCKS, _BLOCK, ""),
        _part_of(BLOCKS),
        _BLOCK.names("members", "To change them, fill in Part of on their own lines.", write=None),
        _BLOCK.text("label", "Shown beside its name in charts.", title="Description"),
    ],
    remove=partial(_remove, BLOCKS),
    beside=_at_hand,
)

SUBSYSTEMS = Grid(
    ROWS,
    "subsystem",
    [
        _name(ROWS, "Rows stand in series, unless they are part of a parallel block. Higher rows get a crew first."),
        _or_shorthand(_ROW.quantity("units", "Or type 2x60%, 3x50%, 2oo3 or duty/standby.", width=8)),
        _or_shorthand(_ROW.quantity("needed", width=6)),
        _ROW.quantity("full", width=6, section=_OUTPUT, is_used=lambda _, row: isinstance(row.full, str)),
        _ROW.choice("standby", width=8, section=_STANDBY),
        lives.MTBF,
        lives.REPAIR_TIME,
        lives.FAILURE_RATE,
        lives.REPAIR_RATE,
        _part_of(ROWS),
        _share(),
        *_output_columns(ROWS, _ROW, _OUTPUT),
        _ROW.percentage(
            "start_failure",
            "The chance that a cold spare fails to start when it is called, such as 3%.",
            section=_STANDBY,
        ),
        _ROW.quantity("beta", usual=_ROW.usual("beta"), section=_STANDBY),
        dataclasses.replace(resources.SPARE, section=_REPAIRS),
        dataclasses.replace(resources.TEAM, section=_REPAIRS),
        _ROW.quantity(
            "delay", "From a failure until work can start: cooling down, permits, call-out.", section=_REPAIRS, width=8
        ),
        _ROW.quantity(
            "age",
            "How long each unit has already run, at the start. It matters for a life such as a Weibull.",
            section=_AGEING,
            width=8,
        ),
        _ROW.percentage(
            "restoration",
            "How much of a unit’s age a repair takes off. 100%: as good as new. 0%: as bad as old.",
            section=_AGEING,
        ),
        _worn("rate"),
        _worn("repair_rate"),
        _worn("capacity"),
        _ROW.text(
            "model",
            "The name of a state diagram in this project, for equipment that MTBF and repair time cannot describe. "
            "The row then delivers what the diagram does.",
            write=_set_diagram,
            suggests=_diagrams,
            section="State diagram",
        ),
        _ROW.text("label", "Shown beside its name in charts."),
    ],
    _add_row,
    partial(_remove, ROWS),
    heading="Equipment",
    drops_repeats=True,
    beside=_at_hand,
    law=lives.life_law,
    section_hints={_AGEING: f"Type a Weibull life in the MTBF field, as in {EXAMPLES['weibull']}."},
    first_columns=("Name", "Units", "Needed", "Part of"),  # with the mean times, or their rates
    outline=Outline(BLOCK_GRID, outline.lines, outline.set_open, outline.remove),
)
