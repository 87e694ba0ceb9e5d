"""Applies a whole log to a model in one edit: each row gets the failure and repair figures of its tags."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from sojourn.files.tables.table import list_bad
from sojourn.importing import totals
from sojourn.importing.tables import Table, tables
from sojourn.model.fields import Field
from sojourn.model.formula import name_from, names_in, unused
from sojourn.model.kinds import has_table
from sojourn.model.record import formulas
from sojourn.model.scope import Scope
from sojourn.model.units import convert_time
from sojourn.quantities.units import Unit
from sojourn.records.groups import Findings
from sojourn.records.history import Evidence
from sojourn.records.lifetimes import Fit
from sojourn.records.outages import UNLISTED
from sojourn.records.rates import Estimated, mean_time, rate
from sojourn.records.recurrence import Recurrences
from sojourn_app.editing import models, priors
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.estimates import note_left_out, put_parameter, shown_unit
from sojourn_app.editing.grids import Lookup
from sojourn_app.editing.tag_matching import match_tags
from sojourn_app.presentation.numbers import counted, rounded

_USUAL_TABLE = "subsystems"
_MOST_NAMED = 5
_FROM_RECORDS = "is the 95% confidence interval"  # in the note of every estimate
# A combined estimate's note keeps the first range, so that the next log is combined with that and not with this log.
_PRIOR_NOTE = "Combined by Bayes’ rule with the rate that it had, {:.6g} to {:.6g} per hour."
_PRIOR_IN_NOTE = re.compile(r"with the rate that it had, ([\d.e+-]+) to ([\d.e+-]+) per hour")

Range = tuple[float, float]


@dataclass(frozen=True)
class Options:
    adds_rows: bool = False
    pools: bool = True
    combines: bool = True  # by Bayes' rule, where a row has a range
    power_law: bool = False  # where the failures have a trend
    chosen: Mapping[str, str] = field(default_factory=dict)  # by tag: the user's choice of row; "" for none


@dataclass
class Update:
    """What happens to one row. Rates and times are in hours."""

    name: str  # "" for a tag that has no row
    groups: Sequence[Evidence]
    old: Any = None  # the row, unless it is new
    failure: Estimated | None = None  # a rate
    repair: Estimated | None = None  # a mean time
    life: Fit | None = None  # the power law, in place of the rate
    age: float = 0.0
    sources: dict[str, str] = field(default_factory=dict)  # of "failure" and "repair"
    remarks: list[str] = field(default_factory=list)
    is_at_odds: bool = False  # the records' interval lies outside a range that they are combined with

    @property
    def failures(self) -> int:
        return sum(group.failures for group in self.groups)


def table_of(lookup: Lookup) -> Table:
    """The open model's table of parts that fail and are repaired, or else that of a new equipment list."""
    own = (table for key, table in tables().items() if table.means and has_table(lookup.shown, key))
    return next(own, tables()[_USUAL_TABLE])


def figure_fields(table: Table) -> tuple[Field, Field]:
    """Those of the failure and of the repair."""
    return table.means[totals.RUNNING.key].path[0], table.means[totals.DOWNTIME.key].path[0]


def plan_updates(lookup: Lookup, found: Findings, options: Options) -> list[Update]:
    """One for each row that has tags, and one for each tag that has no row, in the log's order."""
    table, groups = table_of(lookup), list(found.groups) or [found.together]
    rows = {row.name: row for row in lookup.rows(table.key)}
    tags = [group.name for group in groups if group.name != UNLISTED]
    names = match_tags(tags, list(rows.values()), pools=options.pools, adds=options.adds_rows) | dict(options.chosen)
    pooled: dict[tuple[str, str], list[Evidence]] = {}
    for group in groups:
        name = names.get(group.name, "")
        pooled.setdefault((name, "" if name else group.name), []).append(group)
    updates = [Update(name, each, rows.get(name)) for (name, _), each in pooled.items()]
    estimator = _Estimator(lookup, table, found, options)
    for update in updates:
        estimator.fill(update)
    return updates


class _Estimator:
    def __init__(self, lookup: Lookup, table: Table, found: Findings, options: Options) -> None:
        self._lookup, self._table, self._found, self._options = lookup, table, found, options
        self._scope = Scope(lookup.project.parameters)
        self._scope.sound()
        self._hours = convert_time(1, lookup.project.time_unit, "hour")
        # Groups that are causes share their units' time.
        self._are_causes = sum(group.units for group in found.groups) > found.together.units

    def fill(self, update: Update) -> None:
        groups, (failure_field, repair_field) = update.groups, figure_fields(self._table)
        repairs, down = sum(each.completed_repairs for each in groups), math.fsum(each.down_time for each in groups)
        units = groups[0].units if self._are_causes else sum(each.units for each in groups)
        observed = groups[0].up_time if self._are_causes else math.fsum(each.up_time for each in groups)
        running = self._running_time(update, units, observed, down)
        tags = ", ".join(each.name for each in groups)
        source = "From " + ", ".join(filter(None, (self._found.source, self._found.period, self._found.chosen, tags)))
        update.sources = {
            "failure": f"{source}: {counted(update.failures, 'failure')} in {rounded(running)} h up.",
            "repair": f"{source}: {counted(repairs, 'repair')} in {rounded(down)} h down.",
        }
        update.failure, update.repair = rate(update.failures, running), mean_time(repairs, down)
        if update.failure and (prior := self._prior(update, failure_field, "failure", update.failure.outer)):
            update.failure = priors.combined(*prior, update.failures, running)
        if update.repair and (
            prior := self._prior(update, repair_field, "repair", priors.as_mean_time(update.repair).outer)
        ):
            update.repair = priors.as_mean_time(priors.combined(*prior, repairs, down))
        self._look_for_trend(update, is_whole=running == observed)
        if getattr(update.old, "life", None) and not update.life:
            update.failure = None
            update.remarks.append("It keeps its life distribution.")
        if getattr(update.old, "repair", None):
            update.repair = None
            update.remarks.append("It keeps its repair distribution.")
        if update.old is None and update.name and units > 1 and "units" in self._table.targets:
            update.remarks.append(f"All {units} units count as needed: correct that if some are spares.")

    def _running_time(self, update: Update, units: int, observed: float, down: float) -> float:
        """A rate is that of one running unit. A log has no line for a unit that never failed, and counts a cold spare
        as up, so the row says how many units were running."""
        row, nominal = update.old, self._lookup.nominal
        installed = nominal(getattr(row, "units", None))
        is_by_calendar = self._found.period and all(group.recurrences for group in update.groups)
        if not installed or not is_by_calendar or not units:
            return observed
        is_cold = row.standby == "cold"
        share = nominal(row.share)
        on_duty = max(nominal(row.full or row.needed) or 1, math.ceil(round(1 / share, 9)) if share else 1)
        running = min(on_duty, installed) if is_cold else installed
        if running == installed <= units:
            return observed
        update.remarks.append(f"The failures are spread over {counted(int(running), 'running unit')}.")
        calendar = (observed + down) * running / min(units, installed)
        return calendar if running < installed else calendar - down

    def _prior(self, update: Update, held: Field, role: str, seen: Range) -> Range | None:
        """The range of the row's rate, if it is to be combined with the records, whose own interval is `seen`."""
        quantity = getattr(update.old, held.name, None)
        if not self._options.combines or not isinstance(quantity, str):
            return None
        note = own.note if (own := self._lookup.parameter(quantity.removeprefix("1/"))) else ""
        low, high = self._scope.ends(quantity)
        if held.meaning.dimension == "time":
            low, high = (1 / high, 1 / low) if low > 0 else (math.nan, math.nan)
        low, high = low / self._hours, high / self._hours
        if first := _PRIOR_IN_NOTE.search(note):
            low, high = float(first[1]), float(first[2])
        elif _FROM_RECORDS in note or not 0 <= low < high < math.inf:
            return None  # an earlier log may hold the same failures
        update.sources[role] += " " + _PRIOR_NOTE.format(low, high)
        is_at_odds = seen[1] < low or high < seen[0]
        update.is_at_odds |= is_at_odds
        update.remarks.append(
            f"The records contradict its {role} range." if is_at_odds else f"Combined with its {role} range."
        )
        return low, high

    def _look_for_trend(self, update: Update, *, is_whole: bool) -> None:
        """`is_whole`: whether the log shows the running time of every unit of the row."""
        parts = [group.recurrences for group in update.groups if group.recurrences]
        if len(parts) < len(update.groups) or (self._are_causes and len(parts) > 1):
            return
        joined = Recurrences(
            *(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(Recurrences))
        )
        if (trend := joined.trend()) is None or trend.verdict == "none":
            return
        update.remarks.append(f"The failure rate is {trend.verdict}.")
        needs_rate = update.old is not None and (
            getattr(update.old, "beta", None) or getattr(update.old, "degraded", None)
        )
        if self._options.power_law and is_whole and not needs_rate and "restoration" in self._table.targets:
            fit = joined.power_law()
            if not fit.failure:
                update.life, update.failure, update.age = fit, None, float(joined.windows.max())


def other_stops_note(found: Findings) -> str:
    """Rates hold only the failures, so a plant without its planned work would look better than its log."""
    if not found.other_stops:
        return ""
    names = [name for name in found.other_stops if name]
    listed = ", ".join(names[:_MOST_NAMED]) + (", …" if len(names) > _MOST_NAMED else "")
    return (
        f"The rates leave out {counted(sum(found.other_stops.values()), 'stop')}{f' of {listed}' if names else ''} "
        "for other reasons than failure. Planned work counts only as far as it is entered under Maintenance."
    )


def apply_updates(draft: Draft, found: Findings, updates: Sequence[Update]) -> None:
    table = table_of(Lookup(draft.finish(), draft.model_index))
    if not has_table(draft.model, table.key):
        assert table.home
        models.add(draft, table.home.blank())
        draft.restart(draft.finish())
    uses = Counter(name for each in draft.finish().models for text in formulas(each) for name in names_in(text))
    uses.update(name for each in draft.rows("parameters") for name in names_in(each.formula))
    applied = [update for update in updates if update.name]
    for update in applied:
        _apply(draft, table, update, uses)
    lines = list_bad(found.bad)
    if unmatched := [update.groups[0].name for update in updates if not update.name]:
        lines.append(f"These tags have no row, and are left out: {', '.join(unmatched)}.")
    draft.notes.append(f"Set the figures of {counted(len(applied), 'row')} from {found.source}.")
    if stops := other_stops_note(found):
        lines.append(stops)
        draft.notes.append(stops)
    note_left_out(draft, found.source, lines)


def _apply(draft: Draft, table: Table, update: Update, uses: Mapping[str, int]) -> None:
    if update.name not in draft.names(table.key):
        units = float(sum(group.units for group in update.groups))
        counts = {"units": units, "needed": units} if "units" in table.targets else {}
        draft.append(table.key, table.record(update.name, **counts))
    at = draft.names(table.key)[update.name]

    def parameter(old: object, stem: str, estimate: Estimated, role: str, unit: Unit | None) -> str:
        """The cell's own parameter is set, so that studies still find it. One that others share is left alone."""
        own, known = str(old).removeprefix("1/"), draft.names("parameters")
        is_own = uses.get(own) == 1 and own in known and draft.rows("parameters")[known[own]].formula is None
        name = own if is_own else unused(name_from(f"{stem} {update.name}"), known, "_")
        return put_parameter(draft, name, estimate, update.sources[role], unit)

    figures = zip(figure_fields(table), (update.failure, update.repair), ("lam", "repair time"), strict=True)
    for held, estimate, stem in figures:
        if estimate:
            role = "failure" if estimate is update.failure else "repair"
            unit = shown_unit(draft, update.old, held.name)
            name = parameter(getattr(update.old, held.name, None), stem, estimate, role, unit)
            kept_as = draft.rows("parameters")[draft.names("parameters")[name]].dimension
            cell = name if kept_as == held.meaning.dimension else f"1/{name}"
            draft.put(table.key, at, **{held.name: cell}, **dict.fromkeys(held.meaning.replaces))
    if update.life:
        old = getattr(update.old, "life", None)
        given = {
            key: parameter(getattr(old, key, None), f"life {key}", each, "failure", shown_unit(draft, old, key))
            for key, each in update.life.fields.items()
        }
        life = table.targets["life.shape"].path[0].holds[0]("weibull", **given)
        age = convert_time(update.age, "hour", draft.time_unit)
        draft.put(table.key, at, life=life, failure_rate=None, restoration=0.0, age=age)
