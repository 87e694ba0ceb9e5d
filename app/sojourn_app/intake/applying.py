"""The step from a log to the plant: each row's old figures against its new ones, applied together."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtWidgets import QDialog, QPushButton, QWidget

from sojourn.errors import quoted
from sojourn.model.fields import Field
from sojourn.model.units import convert_time
from sojourn.records.groups import Findings
from sojourn.records.rates import Estimated
from sojourn_app import theme
from sojourn_app.document import Document
from sojourn_app.editing.log_to_plant import (
    Options,
    Update,
    apply_updates,
    figure_fields,
    other_stops_note,
    plan_updates,
    table_of,
)
from sojourn_app.marked import Check
from sojourn_app.notice import Notice
from sojourn_app.presentation.numbers import counted, rounded, span
from sojourn_app.presentation.sheets import Cell, Table
from sojourn_app.results.sheet_view import SheetView
from sojourn_app.widgets import Choice, column, row

_HEADERS = ("Tags", "Row", "Failures", "MTBF now [h]", "New MTBF [h]", "Repair now [h]", "New repair [h]", "Remarks")
_MOST_NAMED = 5
_OPTIONS = {
    "adds_rows": ("&Add rows for tags that have none", ""),
    "pools": ("&Pool like units", "P-101A and P-101B go to one row, P-101."),
    "combines": ("&Combine with a row’s range", "By Bayes’ rule, so that two failures do not overrule a handbook."),
    "power_law": ("&Follow a trend", "Gives a row with a trend a power-law life, which repairs do not renew."),
}


def _with_range(value: float, low: float, high: float) -> str:
    return f"{rounded(value, 3)} ({span(low, high, digits=3)})"


def _new_life(rate: Estimated) -> str:
    low, high = rate.outer
    if not rate.value:
        return f"over {rounded(1 / high, 3)}"
    return _with_range(1 / rate.value, 1 / high, 1 / low)


class ApplyDialog(QDialog):
    def __init__(self, parent: QWidget, document: Document, found: Findings) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Apply to the plant – {found.source}")
        self._document, self._found, self.table = document, found, table_of(document.lookup)
        self._options = Options(adds_rows=not document.lookup.rows(self.table.key))
        self._picked: Sequence[str] = ()
        self.updates: list[Update] = []
        self.options = {name: Check(title) for name, (title, _) in _OPTIONS.items()}
        for name, check in self.options.items():
            check.setChecked(getattr(self._options, name))
            check.setToolTip(_OPTIONS[name][1])
            check.clicked.connect(self._refresh)
        self.changes, self.notice = SheetView("Old and new figures"), Notice()
        self.changes.picked.connect(self._pick)
        self.row = Choice("Row of the selected tags")
        self.row.setMinimumContentsLength(22)
        self.row.setEnabled(False)
        self.row.activated.connect(self._choose_row)
        self.confirm, cancel = QPushButton("Apply"), QPushButton("Cancel")
        self.confirm.clicked.connect(self._apply)
        cancel.clicked.connect(self.reject)
        self.remarks = theme.label(faint=True, wrap=True)  # in full, as the table may cut them short
        buttons = row(theme.label("The selected tags go to"), self.row, None, self.confirm, cancel)
        layout = column(
            row(*self.options.values(), None, gap=18),
            self.notice,
            self.changes,
            self.remarks,
            buttons,
            margin=10,
            gap=8,
        )
        layout.setStretchFactor(self.changes, 1)
        self.setLayout(layout)
        self.resize(parent.size() * 0.97)
        self._refresh()

    def _refresh(self) -> None:
        ticked = {name: check.isChecked() for name, check in self.options.items()}
        self._options = Options(chosen=self._options.chosen, **ticked)
        self.updates = updates = plan_updates(self._document.lookup, self._found, self._options)
        picks = [[group.name for group in update.groups] for update in updates]
        title = "Each new figure has its 95% interval as its range"
        self.changes.show_sheet(Table("changes", title, _HEADERS, list(map(self._line, updates)), picks))
        count = sum(bool(update.name) for update in updates)
        self.confirm.setText(f"Appl&y to {counted(count, 'row')}")
        self.confirm.setEnabled(count > 0)
        matched = {update.name for update in updates}
        untouched = sum(each.name not in matched for each in self._document.lookup.rows(self.table.key))
        said = []
        if count < len(updates):
            said.append(f"No row is found for {counted(len(updates) - count, 'tag')}: select one to choose its row.")
        if at_odds := [quoted(update.name) for update in updates if update.is_at_odds]:
            listed = ", ".join(at_odds[:_MOST_NAMED]) + (", …" if len(at_odds) > _MOST_NAMED else "")
            said.append(f"The records contradict the range of {listed}. If you trust them more, untick Combine.")
        if untouched:
            said.append(f"The log says nothing of {counted(untouched, 'row')}, whose figures stay.")
        if stops := other_stops_note(self._found):
            said.append(stops)
        self.notice.say(" ".join(said), "warning" if count < len(updates) or at_odds else "note")
        self.remarks.clear()
        self.row.setEnabled(False)

    def _line(self, update: Update) -> list[Cell]:
        life = _new_life(update.failure) if update.failure else ""
        if update.life:
            shape, scale = (rounded(update.life.fields[key].value, 3) for key in ("shape", "scale"))
            life = f"power law: shape {shape}, scale {scale}"
        repair = _with_range(update.repair.value, *update.repair.outer) if update.repair else ""
        name = "(none)" if not update.name else update.name if update.old else f"{update.name} (new)"
        now = [self._mean_time(update, held) for held in figure_fields(self.table)]
        tags = ", ".join(group.name for group in update.groups)
        return [tags, name, update.failures, now[0], life, now[1], repair, " ".join(update.remarks)]

    def _mean_time(self, update: Update, held: Field) -> str:
        lookup = self._document.lookup
        if not (value := lookup.nominal(getattr(update.old, held.name, None))):
            return ""
        time = 1 / value if held.meaning.dimension == "rate" else value
        return rounded(convert_time(time, lookup.project.time_unit, "hour"), 3)

    def _pick(self, tags: Sequence[str]) -> None:
        self._picked = tags
        update = next(update for update in self.updates if update.groups[0].name == tags[0])
        own = update.name
        self.remarks.setText(" ".join(update.remarks))
        rows = {each.name: each.name for each in self._document.lookup.rows(self.table.key)}
        new = {name: f"{name} (new)" for name in (own or tags[0], *(each.name for each in self.updates)) if name}
        self.row.offer({"": "(none)", **new, **rows}, own)
        self.row.setEnabled(True)

    def _choose_row(self) -> None:
        chosen = {**self._options.chosen, **dict.fromkeys(self._picked, self.row.currentData())}
        self._options = replace(self._options, chosen=chosen)
        self._refresh()

    def _apply(self) -> None:
        if refusal := self._document.edit("Apply log", lambda draft: apply_updates(draft, self._found, self.updates)):
            self.notice.say(refusal, "error")
        else:
            self.accept()
