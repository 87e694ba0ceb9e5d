"""The set-up of "What to buy": the options, and the terms on which they are weighed."""

from collections.abc import Callable
from typing import Any

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QGridLayout, QProgressBar, QPushButton, QWidget

from sojourn import Case, InputError, Purchase, SojournError, Study, suggest_purchases
from sojourn.model.measures import Measure
from sojourn.model.purchases import FEWEST_HISTORIES, MAX_YEARS, MOST_HISTORIES, Buying
from sojourn.studies.buying import gauge
from sojourn.studies.buying.catalogue import Catalogue
from sojourn_app import theme
from sojourn_app.document import Document
from sojourn_app.editing import purchases, typed
from sojourn_app.editing.draft import Draft
from sojourn_app.marked import Check
from sojourn_app.presentation.kind import measures_of
from sojourn_app.presentation.numbers import counted, exact
from sojourn_app.studies.options_table import Change, OptionsTable
from sojourn_app.widgets import Choice, Field, action, column, row
from sojourn_app.worker import Worker

_GAINS = {
    "profit": "Money, by the cash flows",
    "output": "Output",
    "availability": "Downtime saved",
    "failure_frequency": "Failures avoided",
    "mttf": "Time to first failure",
    "reliability": "Reliability",
}
_PRICES = {"output": "An hour’s output", "hours": "An hour down", "failures": "A failure"}


class BuyingForm(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document, self.index = document, 0
        self.worker = Worker(self)  # for suggestions
        self._asked: object = None  # the study and the case that they are for
        self.table = OptionsTable(self._edit_options)
        self.suggest, self.add, self.remove = QPushButton("Suggest"), QPushButton("Add"), QPushButton("Delete")
        self.suggest.setToolTip("Adds what the worst actors could use. You fill in the costs.")
        self.remove.setToolTip("Deletes the selected options.")
        self.suggest.clicked.connect(self._suggest)
        self.add.clicked.connect(self.table.add_row)
        self.remove.clicked.connect(self.table.delete_rows)
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        entries = {"Copy": self.table.copy, "Paste": self.table.paste, "Delete": self.table.delete_rows}
        self.table.addActions([action(self, text, run) for text, run in entries.items()])
        self.progress = QProgressBar(maximum=100, textVisible=False)
        self.progress.setAccessibleName("Progress of the suggestions")
        self.progress.setFixedSize(90, 10)
        self.progress.hide()
        self._heading = theme.label(bold=True)
        buttons = row(self._heading, None, self.progress, self.suggest, self.add, self.remove)
        self.setLayout(layout := column(buttons, self.table, self._terms_grid(), margin=6, gap=6))
        layout.setStretch(1, 1)
        self.worker.progressed.connect(lambda fraction: self.progress.setValue(round(100 * fraction)))
        self.worker.produced.connect(self._take_suggestions)
        self.worker.ended.connect(self._end_suggesting)

    def _terms_grid(self) -> QGridLayout:
        self.name = self._field("Name", "", self._set_name)
        self.model = self._choice("Model", lambda name: {"cases": (replace(self._case, model=name),)})
        self.measure = self._choice("Gain in", lambda name: {"measures": (name,)})
        self.time = self._field("Averaged over", "Gains are averaged from the start to this time.", self._set_time)
        self.price = self._money("Worth", "What it is worth to you, which gives the payback.", "price")
        self.budget = self._money("Budget", "The most that the chosen set may cost, with its yearly costs.", "budget")
        self.years = self._field("Years counted", "For how many years gains and yearly costs count.", self._set_years)
        self.histories = self._field("Histories", "For each simulated set. More take longer.", self._set_histories)
        self.ranges = Check("Check the choice across the ranges")
        self.ranges.clicked.connect(lambda on: self._edit(lambda draft: draft.put("studies", self.index, ranges=on)))
        self.time.setPlaceholderText("the long run")
        self.budget.setPlaceholderText("no limit")
        self.histories.setPlaceholderText("automatic")
        grid, fields = QGridLayout(), (self.measure, self.price, self.budget, self.years)
        grid.setVerticalSpacing(5)
        self._labels = {}
        for place, widget in enumerate((*fields, self.time, self.histories, self.name, self.model)):
            self._labels[widget] = label = theme.label(widget.accessibleName())
            grid.addWidget(label, place // 2, 2 * (place % 2))
            grid.addWidget(widget, place // 2, 2 * (place % 2) + 1)
        grid.addWidget(self.ranges, grid.rowCount(), 0, 1, 4)
        for stretched in (1, 3):
            grid.setColumnStretch(stretched, 1)
        return grid

    @property
    def study(self) -> Study:
        return self._document.project.studies[self.index]

    @property
    def _terms(self) -> Buying:
        return self.study.buying or Buying()

    @property
    def _case(self) -> Case:
        return next(iter(self.study.cases), Case())

    def _edit(self, change: Callable[[Draft], object], label: str = "Change study") -> str | None:
        refusal = self._document.edit(label, change)
        if not refusal:
            self.refresh()
        return refusal

    def _edit_options(self, label: str, change: Change) -> bool:
        def edit(draft: Draft) -> None:
            options = list(self._terms.options)
            change(options)
            purchases.set_terms(draft, self.index, options=tuple(options))

        return self._edit(edit, label) is None

    def _field(self, name: str, tip: str, write: Callable[[Draft, str], object]) -> Field:
        field = Field(name, lambda text: self._edit(lambda draft: write(draft, text.strip())))
        field.setToolTip(tip)
        return field

    def _money(self, name: str, tip: str, key: str) -> Field:
        def write(draft: Draft, text: str) -> None:
            purchases.set_terms(draft, self.index, **{key: purchases.read_money(text, self._document.project.currency)})

        return self._field(name, tip, write)

    def _choice(self, name: str, changes: Callable[[str], dict[str, Any]]) -> Choice:
        choice = Choice(name)
        choice.activated.connect(
            lambda: self._edit(lambda draft: draft.put("studies", self.index, **changes(choice.currentData())))
        )
        return choice

    def _set_name(self, draft: Draft, text: str) -> None:
        draft.put("studies", self.index, name=draft.new_name("studies", self.index, text))

    def _set_time(self, draft: Draft, text: str) -> None:
        draft.put("studies", self.index, time=typed.read_time(text, draft.time_unit) if text else None)

    def _set_years(self, draft: Draft, text: str) -> None:
        years = typed.read_time(text, "year") if text else None
        if years is not None and not 0 < years <= MAX_YEARS:
            raise InputError(f"The years that are counted must be above 0 and at most {MAX_YEARS:,}.")
        purchases.set_terms(draft, self.index, years=years)

    def _set_histories(self, draft: Draft, text: str) -> None:
        histories = typed.read_count(text, MOST_HISTORIES) if text else None
        if histories is not None and histories < FEWEST_HISTORIES:
            raise InputError(f"An interval needs at least {FEWEST_HISTORIES} histories.")
        purchases.set_terms(draft, self.index, histories=histories)

    def _suggest(self) -> None:
        if self.worker.is_busy:
            self._stop_suggesting()
            return
        project, study, case, listed = self._document.project, self.study, self._case, self._terms.options
        measure = next(iter(study.measures), "availability")
        self.worker.start(
            lambda watch: [
                suggest_purchases(project, measure, case=case, time=study.moment, listed=listed, progress=watch)
            ]
        )
        self._asked = study.name, case
        self.suggest.setText("Stop")
        self.progress.setValue(0)
        self.progress.show()

    def _take_suggestions(self, found: tuple[Purchase, ...]) -> None:
        if self.index >= len(self._document.project.studies) or (self.study.name, self._case) != self._asked:
            return
        first = len(self._terms.options)
        if not found:
            self._document.said.emit("There is nothing more to suggest.", False)
        elif self._edit_options("Suggest options", lambda options: options.extend(found)):
            self.table.setFocus()
            self.table.setCurrentIndex(self.table.cells.index(first, purchases.ONCE))

    def _end_suggesting(self, error: BaseException | None) -> None:
        self._stop_suggesting()
        if isinstance(error, SojournError):
            self._document.said.emit(str(error), True)
        elif error is not None:
            raise error  # to be shown and logged like any other fault

    def _stop_suggesting(self) -> None:
        self.worker.cancel()
        self.suggest.setText("Suggest")
        self.progress.hide()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if not event.spontaneous():  # left for another page, not minimised
            self._stop_suggesting()

    def refresh(self) -> None:
        project, study, terms = self._document.project, self.study, self._terms
        names = [model.name for model in project.models]
        wanted = self._case.model or names[0]
        model = project.model(wanted if wanted in names else None)
        known = self.table.cells.catalogue
        plant = replace(project, studies=())
        is_same = known is not None and known.model is model and known.project == plant
        self.table.cells.show_options(terms.options, known if known and is_same else Catalogue(plant, model.name))
        self.table.fit_columns()
        currency = f", with costs in {project.currency}" if project.currency else ""
        self._heading.setText(f"{counted(len(terms.options), 'option')}{currency}" if terms.options else "Options")

        measure = next(iter(study.measures), "availability")
        has = {str(each) for each in measures_of(model)}
        self.measure.offer(_offered(has, measure), measure)
        self.model.offer({name: name for name in dict.fromkeys([*names, wanted])}, wanted)
        self.name.show_value(study.name)
        self.time.show_value("" if study.time is None else typed.write_time(study.time, project.time_unit))
        self.price.show_value(purchases.write_money(terms.price))
        self.budget.show_value(purchases.write_money(terms.budget))
        self.years.show_value("" if terms.years is None else exact(terms.years))
        self.years.setPlaceholderText(f"{gauge.usual_years(project):.4g}")
        self.histories.show_value("" if terms.histories is None else str(terms.histories))
        self.ranges.setChecked(study.ranges)

        unit = _unit_of(measure)
        self._labels[self.time].setText("At" if unit == "own" else "Averaged over")
        self._labels[self.price].setText(f"{_PRICES.get(unit, 'An hour')} is worth")
        for widget in (self._labels[self.price], self.price):
            widget.setVisible(unit in _PRICES or terms.price is not None)
        self.price.setPlaceholderText("by the cash flows" if "profit" in has else "for the payback")


def _offered(has: set[str], chosen: str) -> dict[str, str]:
    """A measure from a file is listed even if it is not on offer."""
    offered = {name: title for name, title in _GAINS.items() if name in has}
    return offered if chosen in offered else offered | {chosen: chosen}


def _unit_of(measure: str) -> gauge.GainUnit:
    try:
        return gauge.unit_of_gain(Measure.parse(measure))
    except InputError:  # the study says so when it is run
        return "own"
