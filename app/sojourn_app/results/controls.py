"""The controls above a result tab: the measure and its times, the study period, or the methods."""

from collections.abc import Callable, Collection, Sequence
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QWidget

from sojourn import Estimate, InputError
from sojourn.model.view import MAX_RUNS, View
from sojourn_app import theme
from sojourn_app.analysis import Analysis, customary_spreads
from sojourn_app.document import Document
from sojourn_app.editing import models, targets, typed
from sojourn_app.editing.draft import Draft
from sojourn_app.presentation.kind import measures_of, presentation_of
from sojourn_app.presentation.method import BOUNDS, key_to_figures
from sojourn_app.presentation.numbers import exact
from sojourn_app.presentation.tabs import Control
from sojourn_app.widgets import Choice, Field, holder, row

_BOUNDS = {"tight": "Tight", "pso": "Particle swarm", "endpoints": "Endpoints only", "interval": "Interval arithmetic"}
_SOLVERS = {"auto": "Automatic", "exact": "Exact", "simulation": "Simulation", "lambda-tau": "Lambda-tau"}


class Controls(QWidget):
    """Each tab shows only those that change it."""

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._offered: object = None
        self.measure = Choice("Measure")
        self.measure.setMinimumContentsLength(16)
        self.measure.activated.connect(lambda: self._set("Change measure", measure=self.measure.currentData()))
        tip = "The moment that these results are for, such as 2 yr. Type it, or click on the plot over time."
        self.time = self._field("Time of the results", self._set_time, 10, f"{tip} Empty means the long run.")
        tip = "Where the time axis ends, such as 1000 or 2 yr. Empty lets Sojourn choose."
        self.horizon = self._field("End of the time axis", self._set_horizon, 10, tip)
        self.horizon.setPlaceholderText("auto")
        tip = "Several values of a parameter, as in shape = 0.5; 1; 2, or several spreads, as in 15%; 25%; 40%."
        self.side_by_side = self._field("Values to show side by side", self._set_side_by_side, 19, tip)
        tip = "The figures are averages over this time from now, such as 20 yr. Empty means the long run."
        self.period = self._field("Study period of the results", self._set_period, 11, tip)
        self.period.setPlaceholderText("long run")
        tip = "What this measure should reach, such as at least 97%, or at most 200 h/yr. Empty means no target."
        self.target = self._field("Target", self._set_target, 16, tip)
        self._focus: Estimate | None = None  # of the analysis on show, if it is for the present measure and time
        self._key = theme.label(faint=True)
        self._key.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)

        self.solver = Choice("Method")
        self.solver.setMinimumContentsLength(9)
        self.solver.setToolTip(theme.tip("Automatic picks the solver that suits the model. The text below says why."))
        self.solver.activated.connect(lambda: self._set("Change method", method=self.solver.currentData()))
        self.bounds = Choice("How ranges are found")
        self.bounds.setMinimumContentsLength(12)
        self.bounds.activated.connect(lambda: self._set("Change ranges", bounds=self.bounds.currentData()))
        tip = "How often the swarm searches afresh for each end of a range."
        self.runs = self._field("Swarm runs for each bound", self._set_runs, 5, tip)
        self._runs = holder(row(self.runs, theme.label("runs")))

        self._groups: dict[Control, QWidget] = {
            "measure": holder(row(theme.label("Of"), self.measure)),
            "time": holder(row(theme.label("At"), self.time)),
            "horizon": holder(row(theme.label("Plot to"), self.horizon)),
            "target": holder(row(theme.label("Target"), self.target)),
            "compare": holder(row(theme.label("Compare"), self.side_by_side)),
            "period": holder(row(theme.label("Study period"), self.period)),
            "method": holder(row(theme.label("Solver"), self.solver, theme.label(" Ranges"), self.bounds, self._runs)),
        }
        layout = row(*self._groups.values(), self._key, gap=10)
        layout.setStretchFactor(self._key, 1)
        self.setLayout(layout)
        document.changed.connect(self._refresh)
        self._refresh()

    def _field(self, name: str, commit: Callable[[str], object], letters: int, tip: str) -> Field:
        field = Field(name, commit)
        field.setToolTip(theme.tip(tip))
        field.setFixedWidth(letters * self.fontMetrics().averageCharWidth())
        return field

    def offer(self, wanted: Collection[Control], analysis: Analysis | None) -> None:
        """Beside the study period there is room to say how the figures are read."""
        for name, group in self._groups.items():
            group.setVisible(name in wanted)
        now, then = self._document.model.view, analysis.model.view if analysis else None
        self._focus = (
            analysis.focus if analysis and then and (then.measure, then.time) == (now.measure, now.time) else None
        )
        self._key.setText(key_to_figures(analysis) if analysis and "period" in wanted else "")
        self._key.setToolTip(theme.tip(self._key.text()))

    def _refresh(self) -> None:
        model, symbol = self._document.model, self._document.lookup.symbol
        view = model.view
        self._list_measures()
        has_period = presentation_of(model).has_study_period and self._document.project.study_period
        self.time.setPlaceholderText("period" if has_period else "long run")
        self.time.show_value("" if view.time is None else f"{exact(view.time)} {symbol}")
        self.horizon.show_value("" if view.horizon is None else f"{exact(view.horizon)} {symbol}")
        self.bounds.offer({name: _BOUNDS[name] for name in presentation_of(model).bounds}, view.bounds, BOUNDS)
        self.side_by_side.show_value(models.write_side_by_side(view.side_by_side))
        usual = models.write_side_by_side(customary_spreads(self._document.project, model))
        self.side_by_side.setPlaceholderText(usual or "10%; 25%")
        self.target.show_value(targets.write(view, self._document.project.time_unit))
        self.target.setPlaceholderText(targets.example(view))
        self.runs.show_value(str(view.runs))
        self._runs.setVisible(view.bounds == "pso")
        self.solver.offer({name: _SOLVERS[name] for name in (*self._solvers(), view.method)}, view.method)
        period, unit = self._document.project.study_period, self._document.project.time_unit
        self.period.show_value("" if period is None else typed.write_time(period, unit))

    def _list_measures(self) -> None:
        """Only if they have changed: a large plant has thousands."""
        model = self._document.model
        chosen = model.view.measure
        if (offered := (presentation_of(model), presentation_of(model).subjects(model), chosen)) == self._offered:
            return
        self._offered = offered
        listed = {str(measure): measure for measure in measures_of(model)}
        titles = {name: measure.title for name, measure in listed.items()}
        titles.update(filter(None, [presentation_of(model).leading_measure]))
        titles.setdefault(chosen, chosen)
        self.measure.offer(titles, chosen, {name: measure.kind.definition for name, measure in listed.items()})
        self.measure.setToolTip(self.measure.currentData(Qt.ItemDataRole.ToolTipRole) or "")

    def _solvers(self) -> Sequence[str]:
        settings = self._document.grids["model"].columns
        return next(
            (each.choices(self._document.lookup) for each in settings if each.chooses_method and each.choices), ()
        )

    def _set(self, label: str, **changes: Any) -> None:
        self._document.edit(label, lambda draft: models.set_view(draft, **changes))

    def follow_leading_measure(self) -> None:
        """Unless the user has chosen a measure, or has a target already."""
        view, leading = self._document.model.view, presentation_of(self._document.model).leading_measure
        if leading and not view.targets and view.measure == View().measure:
            self._set("Change measure", measure=leading[0])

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

    def _set_target(self, text: str) -> str | None:
        return self._document.edit("Change target", lambda draft: targets.set_target(draft, text, self._focus))

    def _set_runs(self, text: str) -> str | None:
        def change(draft: Draft) -> None:
            models.set_view(draft, runs=typed.read_count(text, MAX_RUNS))

        return self._document.edit("Change runs", change)

    def _set_period(self, text: str) -> str | None:
        def change(draft: Draft) -> None:
            is_long_run = text.strip().lower() in ("", "steady", "long run")
            period = None if is_long_run else typed.read_time(text, draft.time_unit)
            if period == 0:
                raise InputError("The study period must be above 0, such as 20 yr.")
            draft.put("project", 0, study_period=period)

        return self._document.edit("Change study period", change)
