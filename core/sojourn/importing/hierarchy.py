"""A plant's blocks, from the column of an equipment sheet that names each row's parent or train."""

import re
from dataclasses import dataclass, field
from dataclasses import replace as changed
from itertools import compress
from typing import Any

from msgspec.structs import replace

from sojourn.errors import InputError, quoted
from sojourn.files.tables.table import RawTable
from sojourn.importing.answers import Answers, Choice, Question
from sojourn.importing.plan import Plan
from sojourn.importing.reading import Reading
from sojourn.importing.tables import tables
from sojourn.importing.targets import BLOCK_TYPE, PARENT
from sojourn.model.equipment import Block, EquipmentModel
from sojourn.model.formula import unused
from sojourn.quantities.answers import read_names
from sojourn.quantities.arrangements import Arrangement, read_arrangement

SERIES = "series"
_MOST_TOLD = 20
_TYPES = (SERIES, "parallel")
_TRAIN = re.compile(r"(.*?)[ _-]*(?:(?<![A-Za-z])[A-Z]|\d{1,2})")  # the like of "Feed train A" and "Line 2"


@dataclass
class Outline:
    """What a sheet says of the plant's structure."""

    parents: dict[str, tuple[str, ...]] = field(default_factory=dict)  # of each name in the sheet, in its order
    types: dict[str, str] = field(default_factory=dict)  # of each block; "" if the sheet does not say
    arrangements: dict[str, Arrangement] = field(default_factory=dict)  # of the blocks that say 2x60% or the like

    def members(self, block: str) -> list[str]:
        return [name for name, parents in self.parents.items() if block in parents]


def split(reading: Reading, sheet: RawTable, known: Any) -> tuple[RawTable, Outline, tuple[RawTable, Plan]]:
    """The rows of equipment; the structure; and the rows that are blocks, as a sheet for their own table.

    `known` is the model that the sheet goes into, if there is one.
    """

    def texts(*keys: str) -> list[str]:
        at = reading.place(*keys)
        return (
            [""] * len(sheet.numbers) if at is None else [" ".join(t.split()) for t in sheet.texts(sheet.headers[at])]
        )

    names, outline = texts("name"), Outline()
    for name, parents in zip(names, texts(PARENT.key), strict=True):
        for parent in read_names(parents):
            outline.parents.setdefault(parent, ())
            outline.types.setdefault(parent, "")
        outline.parents[name] = read_names(parents)
    for name, kind, *counts in zip(names, texts(BLOCK_TYPE.key), texts("needed"), texts("units"), strict=True):
        if kind.casefold() in _TYPES:
            outline.types[name] = kind.casefold()
        if name in outline.types and (found := next(filter(None, map(read_arrangement, counts)), None)):
            if found.units != len(outline.members(name)):
                count = len(outline.members(name))
                raise InputError(f"The block {quoted(name)} speaks of {found.units} members, but has {count}.")
            outline.arrangements[name], outline.types[name] = found, "parallel"
    figures = (texts(key) for key in reading.keys if key in reading.table.main or key.startswith("life."))
    for name, *cells in zip(names, *figures, strict=True):
        if name in outline.types and any(cells):
            raise InputError(f"{quoted(name)} holds other rows, and has a failure figure too. Give that its own row.")
    _join_trains(reading, outline, {block.name for block in getattr(known, "blocks", ())})
    for name in outline.parents.keys() - set(names):
        if not outline.parents[name]:
            del outline.parents[name]  # only a parent: the sheet does not say where it stands itself
    plan, own = reading.plan(), tables()["blocks"].targets
    keys = [key if key in own and not (key == "needed" and outline.arrangements) else "" for key in plan.keys]
    blocks = _rows(sheet, [name in outline.types for name in names]), changed(plan, table="blocks", keys=keys)
    return _rows(sheet, [name not in outline.types for name in names]), outline, blocks


def _rows(sheet: RawTable, wanted: list[bool]) -> RawTable:
    columns = [list(compress(cells, wanted)) for cells in sheet.columns]
    return changed(sheet, numbers=list(compress(sheet.numbers, wanted)), columns=columns)


def _join_trains(reading: Reading, outline: Outline, known: set[str]) -> None:
    """New blocks that differ only in a last letter or number may stand side by side, which only the user knows."""
    alike: dict[tuple[str, tuple[str, ...]], list[str]] = {}
    for name, kind in outline.types.items():
        above = outline.parents.get(name, ())
        is_settled = kind or name in known or any(outline.types[parent] for parent in above)
        if (train := _TRAIN.fullmatch(name)) and not is_settled:
            alike.setdefault((train[1], above), []).append(name)
    groups = {key: trains for key, trains in alike.items() if len(trains) > 1}
    said = reading.answers.trains
    if groups and said is None:
        trains = next(iter(groups.values()))
        even = f"{100 / len(trains):.0f}%"
        choices = [
            Choice("Any one carries the whole duty", Answers(trains="100%")),
            Choice(f"Each carries {even}", Answers(trains=even)),
            Choice("They are in series", Answers(trains=SERIES)),
        ]
        text = f"Do {' and '.join(map(quoted, trains[:4]))} stand side by side? What share of the duty can each carry?"
        header = reading.headers[reading.keys.index(PARENT.key)]
        reading.questions.append(Question(text, choices, [header], takes="trains"))
    for (stem, above), trains in groups.items() if said and said != SERIES else ():
        if (found := read_arrangement(f"{len(trains)}x{said}")) is None:
            raise InputError(f"Give a train’s share of the duty as a percentage, such as 60%, not {quoted(said)}.")
        name = unused(f"{stem or 'Train'}s", outline.parents)
        outline.types[name], outline.arrangements[name], outline.parents[name] = "parallel", found, above
        outline.parents |= dict.fromkeys(trains, (name,))


def with_outline(model: EquipmentModel, outline: Outline) -> EquipmentModel:
    """A row that the sheet lists leaves the blocks that it was in, for those that the sheet gives it."""
    rows = {row.name: row for row in model.subsystems}
    blocks = {block.name: block for block in model.blocks}
    for name, kind in outline.types.items():
        if name in rows:
            raise InputError(f"{quoted(name)} is a row of equipment, so it cannot hold other rows.")
        blocks.setdefault(name, Block(name, "series"))
        if kind:
            blocks[name] = replace(blocks[name], type="series" if kind == SERIES else "parallel")
    for name, block in blocks.items():
        kept = [each for each in block.members if name in outline.parents.get(each, (name,))]
        new = [each for each in outline.members(name) if each in rows or each in blocks]
        blocks[name] = replace(block, members=tuple(dict.fromkeys([*kept, *new])))
    for name, found in outline.arrangements.items():
        blocks[name] = replace(blocks[name], needed=float(found.needed), standby=found.standby or "active")
        share = found.share or 1 / found.needed
        for member in blocks[name].members:
            if member in rows:
                rows[member] = replace(rows[member], capacity=share)
            else:
                blocks[member] = replace(blocks[member], capacity=share)
    return replace(model, subsystems=tuple(rows.values()), blocks=tuple(blocks.values()))


def in_words(model: Any, outline: Outline) -> list[str]:
    """A line for each of the sheet's first blocks."""
    blocks = [block for block in model.blocks if block.name in outline.types]
    lines = [f"{block.title} holds, in {block.type}: {', '.join(block.members)}." for block in blocks[:_MOST_TOLD]]
    return [*lines, f"There are {len(blocks):,} blocks in all."] if len(blocks) > _MOST_TOLD else lines
