"""Writes a sheet's rows into a table, as if they were typed. A row of a known name is updated."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field

from sojourn import InputError, Project
from sojourn.errors import AmbiguityError, quoted
from sojourn.files.tables.numbers import Numbers, is_number
from sojourn.files.tables.table import BadRows, Raw, RawTable, mostly, text_of, words
from sojourn.model.checks import problems
from sojourn.model.fault_tree import Event, FaultTreeModel
from sojourn.model.formula import PI, TIME, is_name, name_from, names_in
from sojourn.model.parameters import Parameter
from sojourn.model.states import State, Transition
from sojourn_app.editing import import_gaps, import_totals, models, parameters, typed
from sojourn_app.editing.columns import grids_by_table
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.headings import HIGHEST, LOWEST
from sojourn_app.editing.import_plan import FRACTION, MAIN, UNCERTAINTY, UNIT, Plan, columns_of, doubts, main_of
from sojourn_app.presentation.numbers import counted, exact

MAX_IMPORTED = 20_000

_WORDY = {"Name", "From", "To", "Note", "Description", "Groups", "Inputs", "Timer", "While", "Each"}
_CHOSEN = {"Status", "Standby", "Type", "Distribution", "Restarts", "House", UNIT}
_NAME = re.compile(r"(^|[-+*(]|^1/)\s*[^\W\d]")
_SUMS = {"total", "totals", "subtotal", "grand total", "sum", "average"}
_FAILED = {"failed", "failure", "fail", "down", "broken", "repair", "tripped", "trip", "outage"}


@dataclass
class Imported:
    added: int = 0
    rows: list[int] = field(default_factory=list)  # of the table
    numbers: list[int] = field(default_factory=list)  # of those rows in the file
    bad: BadRows = field(default_factory=dict)
    gaps: list[str] = field(default_factory=list)  # cells that are left to be filled in
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # guesses that change the results if they are wrong


def try_import(project: Project, model: int, raw: RawTable, plan: Plan) -> tuple[Draft, Imported]:
    """The project with the sound rows in it. A bad row may be half written, so the work restarts without it."""
    if len(raw.numbers) > MAX_IMPORTED:
        raise InputError(f"The sheet has {len(raw.numbers):,} rows; the limit for a table is {MAX_IMPORTED:,}.")
    needed = ("From", "To") if plan.table == "transitions" else ("Name",)
    if missing := [each for each in needed if each not in plan.fields]:
        raise InputError(f"Choose the column that holds “{missing[0]}”.")
    if twice := [each for each, count in Counter(plan.fields).items() if each and count > 1]:
        raise InputError(f"Two columns are set to “{twice[0]}”.")
    import_totals.check(plan.table, plan.fields)
    bad, known = dict(raw.bad), set(problems(project))
    for _ in range(10):
        draft = Draft(project, model)
        done = _Importer(draft, raw, plan).run(bad)
        found = [] if done.bad else [p for p in problems(draft.finish()) if p not in known]
        errors = [p for p in found if p.severity == "error"]
        sources = dict(zip(done.rows, done.numbers, strict=True))
        done.bad |= {sources[p.row]: p.message for p in errors if p.table == plan.table and p.row in sources}
        if not done.bad:
            done.bad = bad
            done.doubts += [p.message for p in found if p.severity == "warning" and p.table == "subsystems"][:2]
            return draft, done
        bad |= done.bad
    raise InputError(f"Row {min(done.bad)}: {done.bad[min(done.bad)]}")


class _Importer:
    def __init__(self, draft: Draft, raw: RawTable, plan: Plan) -> None:
        self.draft, self.raw, self.plan, self.table = draft, raw, plan, plan.table
        self.numbers, self.columns, self.done = Numbers(raw), columns_of(plan.table), Imported()
        self.units = dict(zip(plan.fields, plan.units, strict=True))
        self.made: dict[str, list[str]] = {"states": [], "events": [], "parameters": []}
        # Among numbers, a word such as "unknown" is a mistake. In a column of words it names a parameter.
        self.symbolic = {
            title
            for title, cells in zip(plan.fields, raw.columns, strict=True)
            if title not in _WORDY | _CHOSEN and mostly(cells, lambda cell: bool(_NAME.search(text_of(cell))))
        }
        self.seen: dict[str, int] = {}
        self.unsettled: list[int] = []  # new rows whose count of units does not say how many are needed
        self.done.doubts += doubts(raw, plan, draft.time_unit)
        self.done.notes += [import_totals.NOTE] * (import_totals.RUNNING in plan.fields)
        if self.table != "parameters" and (plan.as_new or not hasattr(draft.model, self.table)):
            if draft.model in models.blanks().values():
                draft.remove("models", [draft.model_index])
            models.add(draft, next(blank for blank in models.blanks().values() if hasattr(blank, self.table)))
            draft.restart(draft.finish())
            self.done.notes.append(f"It goes into a new model, {quoted(draft.model.name)}.")
        elif self.table != "parameters" and draft.model not in models.blanks().values():
            self.done.notes.append(f"It goes into the open model, {quoted(draft.model.name)}.")
        self.arrows: dict[tuple[str, str], list[int]] = {}
        for row, each in enumerate(draft.rows("transitions") if self.table == "transitions" else ()):
            self.arrows.setdefault((each.source, each.target), []).append(row)
        self.folded = {name.casefold(): name for name in draft.names("states")} if self.table == "transitions" else {}

    def run(self, skipped: Collection[int]) -> Imported:
        for number, cells in zip(self.raw.numbers, zip(*self.raw.columns, strict=True), strict=True):
            try:
                if number not in skipped:
                    self._row(number, {f: cell for f, cell in zip(self.plan.fields, cells, strict=True) if f})
            except AmbiguityError as error:
                raise AmbiguityError(f"Row {number}: {error}", error.setting, error.choices) from None
            except InputError as error:
                self.done.bad[number] = str(error)
        if isinstance(self.draft.model, FaultTreeModel) and self.table == "gates":
            self._finish_tree()
        self.made["parameters"] = [name for name in self.made["parameters"] if self._is_empty(name)]
        hints = {
            "states": "with statuses guessed from the names: check which are failed.",
            "events": "with no figures yet.",
            "parameters": "with no value yet.",
        }
        for table, names in self.made.items():
            self.done.notes += [f"It adds {counted(len(names), table[:-1])}, {hints[table]}"] * bool(names)
        if self.table == "subsystems" and "Needed" not in self.units:
            rows = (self.draft.rows(self.table)[row] for row in self.unsettled)
            if spared := [quoted(each.name) for each in rows if each.units != 1]:
                listed = ", ".join(spared[:5]) + ", …" * (len(spared) > 5)
                self.done.doubts.append(
                    f"No column says how many units are needed, so one counts as enough for {listed}."
                )
        self.done.notes += [parameters.ROUGH] * (parameters.ROUGH in self.draft.notes)
        self.draft.notes.clear()
        self.draft.selection = {}
        return self.done

    def _row(self, number: int, cells: dict[str, Raw]) -> None:
        cells = import_totals.as_means(self.table, cells, self.units, self.numbers)
        marks = self._marks(cells)
        texts = self._texts(cells | dict.fromkeys(marks, ""))
        missing = {title: mark for title, mark in marks.items() if title in self.columns and not texts.get(title)}
        both = typed.read_redundancy(texts.get("Needed", ""))
        if both and is_number(texts.get("Units", "")) and float(texts["Units"]) != both[0]:
            raise InputError(f"It has {texts['Units']} units, but {quoted(texts['Needed'])} speaks of {both[0]}.")
        count = len(self.draft.rows(self.table))
        row = self._transition(texts) if self.table == "transitions" else self._named(number, texts.pop("Name"))
        is_new = row >= count
        for title, column in self.columns.items():
            text = texts.get(title)
            if text is None or (not text and (is_new or column.follows)) or column.write is None:
                continue
            try:
                if texts.get(column.follows):
                    self._value_of(texts[column.follows], text)
                    continue
                if self.table == "parameters" and title == MAIN[self.table]:
                    self._check_names(text)
                elif not text or typed.read_redundancy(text):
                    pass  # it names no parameter
                elif title in self.symbolic or any(
                    texts.get(c.title) for c in self.columns.values() if c.follows == title
                ):
                    self._declare(text)
                column.write(self.draft, row, text)
            except InputError as error:
                cause = "It is not a number." if "no parameter" in str(error) else str(error)
                self._leave_open(number, row, title, is_new, f"{quoted(text_of(cells.get(title, '')))}. {cause}", error)
        given = {import_gaps.field_of(self.table, title) for title, text in texts.items() if text} - {""}
        if both or typed.read_redundancy(texts.get("Units", "")):
            given |= {"units", "needed"}
        for title, mark in missing.items():
            if import_gaps.field_of(self.table, title) not in given and import_gaps.is_gap(
                self.draft, self.table, row, title, mark
            ):
                self._leave_open(number, row, title, is_new, f"{quoted(mark)}.", f"{quoted(mark)} is no figure.")
        self.unsettled += [row] * (is_new and not typed.read_redundancy(texts.get("Units", "")))
        self.done.added += is_new
        self.done.rows.append(row)
        self.done.numbers.append(number)

    def _marks(self, cells: dict[str, Raw]) -> dict[str, str]:
        """The cells that say "n/a" or the like."""
        if self.table not in import_gaps.TABLES:
            return {}
        texts = {title: text_of(cell) for title, cell in cells.items() if title not in _WORDY}
        known = self.draft.names("parameters")
        return {title: text for title, text in texts.items() if import_gaps.is_mark(text) and text not in known}

    def _leave_open(self, number: int, row: int, title: str, is_new: bool, said: str, refusal: object) -> None:
        """A row that is known already keeps what it has, and the sheet's is refused."""
        if not is_new or not import_gaps.field_of(self.table, title):
            raise InputError(f"{quoted(title)}: {refusal}") from None
        import_gaps.leave_open(self.draft, self.table, row, title)
        name = self.draft.rows(self.table)[row].name
        self.done.gaps.append(f"Row {number}, {quoted(name)}: {title} is left to fill in. The sheet gives {said}")

    def _texts(self, cells: dict[str, Raw]) -> dict[str, str]:
        """Each field as it would be typed: numbers with a decimal point, their range and their unit."""
        texts = {
            name: exact(self.numbers.read(cell)) if is_number(cell) and name not in _WORDY else text_of(cell)
            for name, cell in cells.items()
        }
        filled, units = [title for title, text in texts.items() if text], dict(self.units)
        main = main_of(self.table, filled) or main_of(self.table, self.plan.fields) or MAIN.get(self.table, "")
        low, high, spread, unit = (texts.pop(name, "") for name in (LOWEST, HIGHEST, UNCERTAINTY, UNIT))
        if is_number(spread):
            spread = f"{float(spread) * (100 if self.units[UNCERTAINTY] == FRACTION else 1):.13g}%"
        if low or high:
            points = [low, texts[main], high] if texts.get(main) else [low, high]
            if spread or not all(map(is_number, points)):
                raise InputError("A range needs a lowest and a highest number, and no ± as well.")
            texts[main] = f"({'; '.join(points)})"
        unit = re.sub(r"^1 ?/", "per ", unit)
        if _is_unit(unit) or unit == "%" or (unit.strip("-") and self.table != "parameters"):
            units[main] = unit
        for name, text in texts.items():
            column = self.columns[name]
            if name in _WORDY | _CHOSEN or not text or (not units.get(name) and name != main):
                continue
            try:
                found = typed.read(text, self.draft.time_unit, self.draft.names("parameters"), positive=True)
            except InputError:
                continue  # writing it reports the cause
            is_own = units.get(name) == {"rate": "per ", "time": "", None: "?"}[column.unit] + self.draft.time_unit
            if found.parameter.formula is None and not found.dimension and units.get(name) and not is_own:
                times = "x " if units[name][0].isdigit() else ""
                text = text if text.endswith("%") and found.is_plain else f"{text} {times}{units[name]}"
            if spread and found.parameter.value is not None and found.is_plain and self.table != "parameters":
                text = f"{text} ± {spread.lstrip('±+/- ')}"
            texts[name] = text
        if self.table == "parameters" and UNCERTAINTY in cells and not (not spread and "±" in texts.get(main, "")):
            texts[UNCERTAINTY] = spread
        return texts

    def _named(self, number: int, name: str) -> int:
        name = " ".join(name.split())
        if not name:
            raise InputError("It has no name.")
        if (
            name.casefold().rstrip(":") in _SUMS
            and self.table in ("subsystems", "events")
            and name not in self.draft.names(self.table)
        ):
            raise InputError(f"{quoted(name)} looks like a sum of the other rows.")
        name = name_from(name) if self.table == "parameters" and not is_name(name) else name
        if self.seen.setdefault(name, number) != number:
            raise InputError(f"{quoted(name)} is already in row {self.seen[name]}.")
        if name in self.draft.names(self.table):
            return self.draft.names(self.table)[name]
        if self.table == "states":
            starts = "Starts here" not in self.units and not self.draft.rows("states")
            return self.draft.append("states", State(name, "up", initial=float(starts)))
        if self.table == "parameters":
            return self.draft.append("parameters", Parameter(name))
        add, rename = grids_by_table()[self.table].add, self.columns["Name"].write
        assert add and rename
        rename(self.draft, row := add(self.draft), name)
        return row

    def _transition(self, texts: dict[str, str]) -> int:
        ends = []
        for name in (" ".join(texts.pop(end).split()) for end in ("From", "To")):
            if not name:
                raise InputError("It needs both “From” and “To”.")
            if name not in self.draft.names("states") and name.casefold() not in self.folded:
                is_first = not self.draft.rows("states")
                is_failed = not is_first and _FAILED & set(words(name))
                self.draft.append("states", State(name, "failed" if is_failed else "up", initial=float(is_first)))
                self.made["states"].append(self.folded.setdefault(name.casefold(), name))
            ends.append(name if name in self.draft.names("states") else self.folded[name.casefold()])
        if not any(texts.get(each) for each in ("Rate", "Value", "Timer")):
            raise InputError("It has no rate.")
        known = self.arrows.get((ends[0], ends[1]))
        return known.pop(0) if known else self.draft.append("transitions", Transition(ends[0], ends[1]))

    def _unknown(self, text: str) -> list[str]:
        known = self.draft.names("parameters")
        formula = (
            None if "=" in text else typed.read(text, self.draft.time_unit, known, positive=True).parameter.formula
        )
        return [name for name in names_in(formula) if name not in known and name not in (PI, TIME)]

    def _declare(self, text: str) -> None:
        """The parameters' own table may come later."""
        for name in self._unknown(text):
            self.draft.append("parameters", Parameter(name))
            self.made["parameters"].append(name)

    def _check_names(self, text: str) -> None:
        if any(name not in self.raw.columns[self.plan.fields.index("Name")] for name in self._unknown(text)):
            raise InputError(f"{quoted(text)} is neither a number nor a formula of known parameters.")

    def _is_empty(self, name: str) -> bool:
        return bool(self.draft.rows("parameters")[self.draft.names("parameters")[name]].is_blank)

    def _value_of(self, name: str, text: str) -> None:
        """Beside a parameter's name stands its value, which counts if the project has none."""
        if name in self.made["parameters"] and self._is_empty(name):
            parameters.set_value(self.draft, self.draft.names("parameters")[name], text)

    def _finish_tree(self) -> None:
        draft = self.draft
        inputs = list(dict.fromkeys(name for gate in draft.rows("gates") for name in gate.inputs))
        for name in inputs:
            if name not in draft.names("gates") and name not in draft.names("events"):
                draft.append("events", Event(name))
                self.made["events"].append(name)
        gates, used = draft.rows("gates"), set(inputs)
        top = draft.names("gates").get(getattr(draft.model, "top", ""))
        roots = [gate.name for gate in gates if gate.inputs and gate.name not in used]
        if top is not None and not gates[top].inputs and roots:  # the blank tree's own gate gives way
            draft.put("model", 0, top=roots[0])
            if top not in self.done.rows:
                draft.remove("gates", [top])
                self.done.rows = [row - (row > top) for row in self.done.rows]


def _is_unit(text: str) -> bool:
    try:
        return typed.read(f"1 {text}", "hour").dimension is not None
    except InputError:
        return False
