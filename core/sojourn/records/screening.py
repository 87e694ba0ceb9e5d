"""Which rows of a log are failures, and which are planned work, warnings, derates or cancelled."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.errors import InputError, quoted, suggestion
from sojourn.files.tables.table import RawTable
from sojourn.records.clock import Clock
from sojourn.records.columns import Column
from sojourn.records.equipment import unit_names
from sojourn.records.guesswork import Guess
from sojourn.records.questions import Question
from sojourn.records.statuses import counted_values
from sojourn.records.vocabulary import Work, canonical, flags, is_code, named_unit, plain, says_only, work_of

_MOST_TYPES = 200  # a column with more values is free text
_LONGEST_LABEL = 4  # words. In a sentence, "planned" may be about anything
_MOST_QUOTED = 6
_NEARLY_ALL = 0.99  # of a unit's capacity: reports round it
_WORDS_OF_WORK = ("unplanned", "planned", "other work", "warning", "alarm", "derate")
_NOT_STOPPED = ("warning", "derate", "void", "running")
_CODE = re.compile(r"[A-Z]{1,4}\d{0,2}|\d{1,2}")


def matching_rows(table: RawTable, header: str, values: Sequence[str]) -> Flags:
    texts = table.texts(header)
    spelt = {text: canonical(text) for text in dict.fromkeys(texts)}
    values = [values] if isinstance(values, str) else values
    for value in values:
        if canonical(value) not in spelt.values():
            raise InputError(f"No row has {quoted(value)} in {quoted(header)}.{suggestion(value, spelt)}")
    wanted = set(map(canonical, values))
    return _among(texts, [text for text in spelt if spelt[text] in wanted])


def _among(texts: Sequence[str], values: Iterable[str]) -> Flags:
    wanted = set(values)
    return np.array([text in wanted for text in texts], dtype=bool)


class Screening:
    """Judges the rows by every column that looks like a type of work, and asks where it cannot.

    A column that the user filters or groups by is theirs to judge. Its words only tell whether the unit was stopped.
    """

    def __init__(self, guess: Guess, where: Mapping[str, Sequence[str]], group_by: str | None, rows: Flags) -> None:
        """`rows` are those that could be failures."""
        self._guess, self._is_filtered = guess, bool(where)
        self.failures = np.ones(len(rows), dtype=bool)  # as far as the file's own words tell
        self.stops = np.ones(len(rows), dtype=bool)  # whether the unit was down
        self.chosen = rows.copy()  # and passed by the user's filter
        self.notes: list[str] = []
        self.used: list[str] = []
        for header, values in where.items():
            self.chosen &= matching_rows(guess.table, header, values)
        settled = [guess.column(header) for header in (*where, group_by) if header]
        columns = [each for each in guess.free if each not in settled]
        for column in settled:
            works = self._works(column)
            runs = _among(
                column.texts, (each for each in works if works[each] in _NOT_STOPPED or says_only(each, "alarm"))
            )
            self.stops &= ~runs | (self.chosen if column.header != group_by or where else False)
        self._drop_old_versions(columns)
        self._drop_planned_lengths(columns)
        unclear = [column for column in columns if not self._judge(column)]
        self._drop_derates(columns)
        for column in unclear:
            if not self._judge(column):  # the other columns may have left only rows that are clear
                raise self._question(column)

    @property
    def counted(self) -> Flags:
        return self.failures & self.chosen

    def _works(self, column: Column) -> dict[str, Work | None]:
        """What each value says of its row. Empty for a column that is not about the type of work."""
        if not column.sample or column.is_date or (column.is_span and not column.is_whole) or column.is_clock:
            return {}
        if column.has("equipment", "unit", "place", "person", "capacity") and not column.has(
            "work type", "outage", "status"
        ):
            return {}
        if column.is_flag and (marks := flags(column.values)) is not None:
            works = _flag_works(column, marks)
            return {value: works.get(value) for value in column.values} if works else {}
        if len(set(column.sample)) > _MOST_TYPES // 2 or len(column.values) > _MOST_TYPES:
            return {}
        is_type = _holds_types(column)
        return {
            value: work_of(value, is_type=is_type) if is_type or len(value.split()) <= _LONGEST_LABEL else None
            for value in column.values
        }

    def _present(self, column: Column) -> Counter[str]:
        counted = self.counted
        return column.values if counted.all() else Counter(np.array(column.texts, dtype=object)[counted].tolist())

    def _judge(self, column: Column) -> bool:
        """Applies a column whose values are understood. False if it has to be asked about."""
        if not (works := self._works(column)):
            return True
        if self._guess.layout.derates == "count":
            works = {value: "unplanned" if work == "derate" else work for value, work in works.items()}
        present = self._present(column)
        others = [value for value in present if works[value] not in (None, "unplanned")]
        unknown = [value for value in present if works[value] is None]
        if not others:
            # Beside a plain "Breakdown", the other values may be something else.
            singles_out = _holds_types(column) and not (column.has("failure mode") and column.has("outage"))
            singles_out = singles_out and any(says_only(value, "unplanned") for value in present)
            return not (unknown and len(present) > 1 and (singles_out or _is_type_of_work(column)))
        if len(others) == len(present):
            return self._is_filtered  # the user has asked for just those rows
        if "running" in map(works.get, others):  # during the row, or only today?
            return False
        if column.has("failure mode", "remark") and not all(map(_is_plainly_other_work, others)):
            return False
        # That a job was cancelled says nothing of the others, but beside "planned" an unknown word may be either.
        if unknown and (any(works[value] != "void" for value in others) or _is_type_of_work(column)):
            return False
        self.failures &= ~_among(column.texts, others)
        self.stops &= ~_among(column.texts, (value for value in works if works[value] in _NOT_STOPPED))
        listed = " or ".join(quoted(value) for value in others[:_MOST_QUOTED]) + (
            " or the like" if len(others) > _MOST_QUOTED else ""
        )
        stopped = " Planned stops are no running time either." if "planned" in map(works.get, others) else ""
        self.notes.append(
            f"No rows with {listed} in {quoted(column.header)} count as failures. "
            f"The log has {sum(present[value] for value in others):,}.{stopped}"
        )
        self.used.append(column.header)
        return True

    def _question(self, column: Column) -> Question:
        works, present = self._works(column), self._present(column)
        known = tuple(value for value in present if works[value] == "unplanned")
        suggested = known or tuple(value for value in present if works[value] is None)
        text = f"{column.shown()} may tell failures from other rows. Which of its values are failures?"
        return Question(
            text, "where", counted_values(present), is_multiple=True, column=column.header, suggested=suggested
        )

    def _figures(self, column: Column) -> Floats:
        clock = Clock(self._guess.table, column.header, None)
        return clock.each(column.header, clock.numbers.read, np.nan)

    def _leave_out(self, rows: Flags, note: str) -> None:
        if count := int(np.sum(rows & self.counted)):
            self.notes.append(f"{note}: {count:,}.")
        self.failures &= ~rows
        self.stops &= ~rows

    def _drop_old_versions(self, columns: Sequence[Column]) -> None:
        """An outage market publishes a message anew whenever its dates change."""
        version = next((each for each in columns if each.has("version") and each.is_whole), None)
        if version is None or len(version.values) == 1:
            return
        names = [each for each in columns if each is not version and not each.is_date and not each.has("type")]
        message = next(
            (each for each in names if each.has("order") or plain(each.header) in ("id", "identifiant")), None
        )
        if message is None:
            return
        numbers, latest = self._figures(version).tolist(), dict[str, float]()
        for name, number in zip(message.texts, numbers, strict=True):
            latest[name] = max(latest.get(name, number), number)
        is_old = np.array(
            [bool(name) and number < latest[name] for name, number in zip(message.texts, numbers, strict=True)]
        )
        self._leave_out(is_old, f"Rows replaced by a later {quoted(version.header)}")
        self.used += [version.header, message.header]

    def _drop_planned_lengths(self, columns: Sequence[Column]) -> None:
        """A log may book each stop's length under either planned or unplanned down time."""
        unplanned = self._guess.role("duration")
        planned = next((each for each in columns if each.has("planned flag") and each.has("duration")), None)
        if not (self._guess.layout.end and unplanned and unplanned.has("unplanned flag")):
            return
        if planned and planned.is_span and unplanned.is_span:
            is_planned = _is_some_time(planned) & ~_is_some_time(unplanned)
            self.failures &= ~is_planned
            self.notes.append(f"Rows with only {quoted(planned.header)}, which are no failures: {is_planned.sum():,}.")
            self.used.append(planned.header)

    def _drop_derates(self, columns: Sequence[Column]) -> None:
        """A unit that still has some of its capacity has not failed."""
        layout = self._guess.layout
        powers = [each for each in columns if _is_power(each)]
        lost = next((each for each in powers if each.has("unavailable")), None)
        left = next((each for each in powers if each.has("available") and not each.has("unavailable")), None)
        whole = next((each for each in powers if each.has("installed capacity") and each not in (lost, left)), None)
        if layout.derates == "count" or not (shown := left or lost):
            return
        figures = self._figures(shown)
        if left:
            is_partial = figures > ((1 - _NEARLY_ALL) * np.nan_to_num(self._figures(whole)) if whole else 0)
        elif "%" in shown.header:
            is_partial = figures < _NEARLY_ALL * 100
        else:
            is_partial = figures < _NEARLY_ALL * (self._figures(whole) if whole else self._largest(figures))
        is_clear = (left or whole or "%" in shown.header) and (self.counted & ~is_partial).any()
        if layout.derates is None and not is_clear and (is_partial & self.counted).any():
            full = "Only outages of the whole unit" if left or whole else "Only those with the unit’s largest loss"
            text = f"By {shown.shown()}, units ran at part load in some rows. Which rows are failures?"
            raise Question(text, "derates", {"skip": full, "count": "All of them"})
        self._leave_out(is_partial, f"Derates by {quoted(shown.header)}, which are neither failures nor down time")
        self.used += [each.header for each in (shown, whole) if each]

    def _largest(self, figures: Floats) -> Floats:
        """For each row, the largest figure of its unit."""
        _, units = np.unique(unit_names(self._guess.table, self._guess.layout), return_inverse=True)
        largest = np.zeros(units.max() + 1)
        np.fmax.at(largest, units, figures)
        return largest[units]


def _is_some_time(column: Column) -> Flags:
    return _among(column.texts, (value for value in column.values if re.search("[1-9]", value)))


def _is_plainly_other_work(reason: str) -> bool:
    """As a reason for a stop, "Planned maintenance" is clear, but "Temperature warning" may be a failure."""
    return all(says_only(word, "planned", "other work", "void") for word in plain(reason).split())


def _is_power(column: Column) -> bool:
    """A capacity, and not the energy or the hours that were lost."""
    words = plain(column.header).split()
    is_bare = len(words) == 1 and column.has("available", "installed capacity") and not column.is_flag
    is_capacity = column.has("capacity") and (not column.has("other figure") or not {"mw", "kw", "%"}.isdisjoint(words))
    return (is_bare or is_capacity) and words != ["availability"] and column.is_number and not named_unit(column.header)


def _flag_works(column: Column, marks: Mapping[str, bool]) -> dict[str, Work | None]:
    """With no breakdown, something was wrong but the unit ran."""
    meanings: tuple[tuple[str, Work | None, Work | None], ...] = (
        ("void flag", "void", None),
        ("unplanned flag", "unplanned", "planned"),
        ("planned flag", "planned", "unplanned"),
        ("breakdown flag", "unplanned", "warning"),
    )
    for role, if_yes, if_no in meanings:
        if column.has(role) and not column.has("order", "count", "numbering", "type", "failure mode"):
            return {value: if_yes if mark else if_no for value, mark in marks.items()}
    may_select = column.has("work type", "outage", "status", "stop", "running") or not column.is_number
    return dict.fromkeys(marks) if may_select else {}


def _holds_types(column: Column) -> bool:
    """By its heading, or because its values are mostly words for them. The types of a fault are all faults."""
    known = [value for value in column.values if is_code(value) or says_only(value, *_WORDS_OF_WORK)]
    if column.has("work type") or 2 * len(known) > len(column.values):
        return True
    return (column.has("failure mode") or (column.has("type") and not column.has("cause"))) and not column.has("remark")


def _is_type_of_work(column: Column) -> bool:
    """Codes such as SAP's PM01 and M2 mean what each site has made them mean."""
    if column.has("work type", "unplanned flag") or column.is_flag:
        return True
    is_bare = len(plain(column.header).split()) == 1 and column.has("type") and not column.has("status")
    return is_bare and all(_CODE.fullmatch(value) for value in column.values if value)
