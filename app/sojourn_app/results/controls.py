"""The rows above the results: the measure, the times and the kind of range, or else the study period."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from sojourn import InputError
from sojourn.model.view import MAX_RUNS
from sojourn_app import theme
from sojourn_app.analysis import Analysis, customary_spreads
from sojourn_app.document import Document
from sojourn_app.editing import models, typed
from sojourn_app.editing.draft import Draft
from sojourn_app.presentation.kind import measures_of, presentation_of
from sojourn_app.presentation.method import BOUNDS, key_to_figures
from sojourn_app.presentation.numbers import exact
from sojourn_app.widgets import Choice, Field, row

_BOUNDS = {"tight": "Tight", "pso": "Particle swarm", "endpoints": "Endpoints only", "interval": "Interval arithmetic"}


class Controls(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.measure = Choice("Measure")
        self.measure.setMinimumContentsLength(16)
        self.measure.activated.connect(lambda: self._set("Change measure", measure=self.measure.currentData()))
        self.time = Field("Time of the membership, α-cuts and state probabilities", self._set_time)
        self.time.setPlaceholderText("long run")
        self.time.setToolTip(
            theme.tip(
                "The time of the membership, α-cuts and state probabilities. "
                "Type one, or click on the plot. Empty means the long run."
            )
        )
        self.horizon = Field("End of the time axis", self._set_horizon)
        self.horizon.setPlaceholderText("auto")
        self.horizon.setToolTip(theme.tip("Where the time axis ends, such as 1000 or 2 yr. Empty lets Sojourn choose."))
        self.bounds = Choice("How ranges are found")
        self.bounds.setMinimumContentsLength(9)
        self.bounds.activated.connect(lambda: self._set("Change ranges", bounds=self.bounds.currentData()))
        self.runs = Field("Swarm runs for each bound", self._set_runs)
        self.side_by_side = Field("Values to show side by side", self._set_side_by_side)
        self.side_by_side.setToolTip(
            theme.tip(
                "Several values of a parameter, as in shape = 0.5; 1; 2, or several spreads, as in 15%; 25%; 40%."
            )
        )
        self._runs_label = theme.label("runs")
        for field, letters in ((self.time, 11), (self.horizon, 11), (self.runs, 5), (self.side_by_side, 23)):
            field.setFixedWidth(letters * self.fontMetrics().averageCharWidth())
        layout = row(
            theme.label("Show"),
            self.measure,
            theme.label("at"),
            self.time,
            theme.label(" Plot to"),
            self.horizon,
            theme.label(" Ranges"),
            self.bounds,
            self.runs,
            self._runs_label,
            theme.label(" Compare"),
            self.side_by_side,
            None,
            margin=3,
        )
        self.setLayout(layout)
        document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        model, symbol = self._document.model, self._document.lookup.symbol
        view = model.view
        listed = {str(measure): measure for measure in measures_of(model)}
        titles = {name: measure.title for name, measure in listed.items()}
        titles.setdefault(view.measure, view.measure)
        self.measure.offer(titles, view.measure, {name: measure.kind.definition for name, measure in listed.items()})
        self.measure.setToolTip(self.measure.currentData(Qt.ItemDataRole.ToolTipRole) or "")
        has_period = presentation_of(model).has_study_period and self._document.project.study_period
        self.time.setPlaceholderText("period" if has_period else "long run")
        self.time.show_value("" if view.time is None else f"{exact(view.time)} {symbol}")
        self.horizon.show_value("" if view.horizon is None else f"{exact(view.horizon)} {symbol}")
        self.bounds.offer({name: _BOUNDS[name] for name in presentation_of(model).bounds}, view.bounds, BOUNDS)
        self.side_by_side.show_value(models.write_side_by_side(view.side_by_side))
        usual = models.write_side_by_side(customary_spreads(self._document.project, model))
        self.side_by_side.setPlaceholderText(usual or "10%; 25%")
        self.runs.show_value(str(view.runs))
        for widget in (self.runs, self._runs_label):
            widget.setVisible(view.bounds == "pso")

    def _set(self, label: str, **changes: Any) -> None:
        self._document.edit(label, lambda draft: models.set_view(draft, **changes))

    def choose_time(self, time: float) -> None:
        self._set("Change time", time=max(0.0, float(f"{time:.2g}")))

    def _set_time(self, text: str) -> str | None:
        def change(draft: Draft) -> None:
            steady = text.strip().lower() in ("", "steady", "long run")
            models.set_view(draft, time=None if steady else typed.read_time(text, draft.time_unit))

        return self._document.edit("Change time", change)

    def _set_horizon(self, text: str) -> str | None:
        def change(draft: Draft) -> None:
            horizon = None if text.strip().lower() in ("", "auto") else typed.read_time(text, draft.time_unit)
            if horizon == 0:
                raise InputError("The time axis must end after 0.")
            models.set_view(draft, horizon=horizon)

        return self._document.edit("Change time axis", change)

    def _set_side_by_side(self, text: str) -> str | None:
        return self._document.edit("Compare", lambda draft: models.set_side_by_side(draft, text))

    def _set_runs(self, text: str) -> str | None:
        def change(draft: Draft) -> None:
            models.set_view(draft, runs=typed.read_count(text, MAX_RUNS))

        return self._document.edit("Change runs", change)


class PeriodControls(QWidget):
    """The study period, and how to read the figures under it."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.period = Field("Study period of the results", self._set_period)
        self.period.setPlaceholderText("long run")
        self.period.setToolTip(
            theme.tip("The figures are averages over this time from now, such as 20 yr. Empty means the long run.")
        )
        self.period.setFixedWidth(11 * self.fontMetrics().averageCharWidth())
        self._key = theme.label(faint=True)
        self._key.setMinimumWidth(1)
        layout = row(theme.label("Study period"), self.period, self._key, margin=3)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        document.changed.connect(self._refresh)
        self._refresh()

    def explain(self, analysis: Analysis | None) -> None:
        self._key.setText(f"  {key_to_figures(analysis)}" if analysis else "")

    def _refresh(self) -> None:
        period, unit = self._document.project.study_period, self._document.project.time_unit
        self.period.show_value("" if period is None else typed.write_time(period, unit))

    def _set_period(self, text: str) -> str | None:
        def change(draft: Draft) -> None:
            is_long_run = text.strip().lower() in ("", "steady", "long run")
            period = None if is_long_run else typed.read_time(text, draft.time_unit)
            if period == 0:
                raise InputError("The study period must be above 0, such as 20 yr.")
            draft.put("project", 0, study_period=period)

        return self._document.edit("Change study period", change)
