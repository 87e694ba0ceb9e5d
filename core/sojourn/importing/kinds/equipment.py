"""Importing an equipment list, and the other tables of a plant."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any, ClassVar

from sojourn.errors import InputError, quoted
from sojourn.files.tables.numbers import is_number
from sojourn.importing.answers import Answers, Choice, Question
from sojourn.importing.cells import Cell
from sojourn.importing.marks import Mark
from sojourn.importing.rules import Row, Rules
from sojourn.importing.targets import BLOCK_TYPE, PARENT, Target
from sojourn.model.equipment import SHARED_CREWS, Store, Team
from sojourn.model.formula import name_from
from sojourn.model.headings import LABEL
from sojourn.model.parameters import Parameter
from sojourn.quantities.arrangements import Arrangement, read_arrangement

_MOST_LISTED = 5
# An asset register uses these words for other things: a capacity in m³/h, or a "yes" under Spare.
_EVERYDAY_WORDS = {
    "share": "Here it is one unit’s part of its row’s duty.",
    "capacity": "Here it is the row’s part of the duty of the plant or of its block.",
    "bypass": "Here it is the output that is left when the row has failed.",
    "age": "Here it is how long each unit has run at the start.",
    "team": "Here it names the crews that repair the row.",
    "spare": "Here it names the store that holds the row’s spare part.",
    "delay": "Here it is the wait before a repair can start.",
}
_ALSO_ACTIVE = ("hot", "no", "running")  # under Standby
_LETTERED_TAG = re.compile(r"(.*\d)[ -]?[A-D]")


def _listed(names: Collection[str]) -> str:
    return ", ".join([*map(quoted, list(names)[:_MOST_LISTED]), *(["…"] if len(names) > _MOST_LISTED else [])])


class SubsystemRules(Rules):
    lists_parts = True
    needs_units = True
    is_whole_plant = True
    needs_figure = ("failure_rate", "repair_rate")
    distributions: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(("1/failure_rate", "failure_rate"), "life.distribution"),
        **dict.fromkeys(("1/repair_rate", "repair_rate"), "repair.distribution"),
    }

    @classmethod
    def targets(cls, record: Any) -> Iterator[Target]:
        yield from super().targets(record)
        yield from (PARENT, BLOCK_TYPE)

    @classmethod
    def too_vague(cls, keys: Collection[str]) -> Collection[str]:
        """A column "For 100%" shows that the sheet follows Sojourn's own table, and so means what that does."""
        return () if "full" in keys else _EVERYDAY_WORDS

    @classmethod
    def explain(cls, key: str) -> str:
        return _EVERYDAY_WORDS[key]

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._unsettled: list[str] = []  # new rows that do not say how many units are needed
        self._new: list[str] = []

    def prepare(self, row: Row) -> None:
        _add_standby_units(row)
        self._spread_arrangement(row)
        if row.get("standby", Cell()).text.casefold() in _ALSO_ACTIVE:
            row["standby"] = Cell("active")
        _gather_distribution(row, "life", "1/failure_rate")
        _gather_distribution(row, "repair", "1/repair_rate")

    def _spread_arrangement(self, row: Row) -> None:
        """2oo3 or 3x50%, under Units or under Needed, gives both, and perhaps the share and the standby."""
        units, needed = row.get("units", Cell()), row.get("needed", Cell())
        if (spares := re.fullmatch(r"n ?\+ ?(\d\d?)", needed.text.casefold())) and is_number(units.text):
            row["needed"] = Cell(f"{float(units.text) - int(spares[1]):g}")
            return
        if found := self._arrangement(needed):
            if is_number(units.text) and float(units.text) != found.units:
                raise InputError(f"It has {units.text} units, but {quoted(needed.text)} speaks of {found.units}.")
            del row["needed"]
        elif not (found := self._arrangement(units)):
            return
        row.pop("units", None)
        for key, value in found.fields().items():
            if not row.get(key):
                row[key] = Cell("" if value is None else str(value))

    def _arrangement(self, cell: Cell) -> Arrangement | None:
        return read_arrangement(cell.text) if cell and not self.work.parameter(cell.text) else None

    def new_row(self, name: str, row: Row) -> Any:
        self._new.append(name)
        if "needed" not in row:
            if self.work.answers.needed == "all" and row.get("units"):
                row["needed"] = row["units"]
            elif self.work.answers.needed is None:
                self._unsettled.append(name)
        return super().new_row(name, row)

    def misses(self, record: Any, field_key: str, mark: Mark) -> bool:
        if (field_key == "failure_rate" and record.life) or (field_key == "repair_rate" and record.repair):
            return False
        is_count = field_key == "units" or (field_key == "needed" and record.units != 1)
        return is_count or super().misses(record, field_key, mark)

    def finish(self, indexes: list[int]) -> None:
        rows, names = self.work.rows(self.table), self.work.names(self.table)
        if spared := [name for name in self._unsettled if name in names and rows[names[name]].units != 1]:
            fact = "No column says how many units are needed"
            self.work.doubts.append(f"{fact}, so one counts as enough for {_listed(spared)}.")
            choices = [Choice("One is enough", Answers(needed="one")), Choice("All are needed", Answers(needed="all"))]
            self.work.questions.append(Question(f"{fact} of {_listed(spared)}.", choices))
        if PARENT.key not in self.sheet:
            self._doubt_lettered_tags()
        self._add_teams_and_stores([rows[index] for index in indexes])

    def _doubt_lettered_tags(self) -> None:
        by_stem: dict[str, list[str]] = {}
        for tag in filter(None, map(_LETTERED_TAG.fullmatch, self._new)):
            by_stem.setdefault(tag[1], []).append(tag[0])
        if twins := [tag for tags in by_stem.values() if len(tags) > 1 for tag in tags]:
            self.work.doubts.append(
                f"{_listed(twins)} stand in series, so each stops the plant. If they are spares of one another, make "
                "them one row, such as 2x100%. For trains, use the diagram’s Make train and Group in parallel."
            )

    def _add_teams_and_stores(self, rows: list[Any]) -> None:
        """Those that the rows name and the plant lacks come in unfinished."""
        work = self.work
        for row in rows:
            if row.team and row.team != SHARED_CREWS and row.team not in work.names("teams"):
                size = work.free_name(name_from(f"size {row.team}"))
                work.put_parameter(Parameter(size, automatic=True))
                work.append("teams", Team(row.team, size))
                work.notes.append("It adds teams, whose sizes are left to fill in.")
            if row.spare and row.spare not in work.names("stores"):
                work.append("stores", Store(row.spare))
                work.notes.append("It adds stores, whose stocks and lead times are left to fill in.")


def _add_standby_units(row: Row) -> None:
    """Numbers under Duty and Standby are those of the units."""
    duty, standby, units = (row.get(key, Cell()).text for key in ("needed", "standby", "units"))
    if is_number(duty) and is_number(standby):
        total = float(duty) + float(standby)
        if units and not (is_number(units) and float(units) == total):
            raise InputError(f"It has {units} units, but {duty} on duty and {standby} on standby.")
        row["units"], row["standby"] = Cell(f"{total:g}"), Cell("cold" if float(standby) else "active")


def _gather_distribution(row: Row, part: str, mean: str) -> None:
    """A shape alone means a Weibull life, and the MTBF or repair time beside a distribution is its mean."""
    kind = f"{part}.distribution"
    if not row.get(kind) and row.get(f"{part}.shape") and (row.get(f"{part}.scale") or row.get(mean)):
        row[kind] = Cell("weibull")
    if not row.get(kind):
        return
    has_time = any(row.get(f"{part}.{field}") for field in ("mean", "scale", "rate", "value", "low"))
    name = row[kind].text.casefold()
    if not has_time and "exponential".startswith(name):
        row[kind], row[f"{part}.shape"] = Cell(), Cell()
    elif row.get(mean):
        if not has_time:
            row[f"{part}.{'value' if name == 'fixed' else 'mean'}"] = row[mean]
        row[mean] = replace(row[mean], text="")


class PlannedRules(Rules):
    """For a plant's teams, stores and tasks."""

    needs_units = True


class TaskRules(PlannedRules):
    def prepare(self, row: Row) -> None:
        on = row.get("on", Cell()).text
        is_part = on in self.work.names("subsystems") or on in self.work.names("blocks")
        if on.casefold() in ("plant", "whole plant", "the whole plant", "all") and not is_part:
            row["on"] = Cell()


class BlockRules(PlannedRules):
    @classmethod
    def targets(cls, record: Any) -> Iterator[Target]:
        for target in super().targets(record):
            if target.key != "collapsed":
                yield replace(target, meaning=LABEL) if target.key == "label" else target
