"""The lower half of the window: cards, result tabs, and the state of the solve."""

from collections.abc import Sequence
from functools import cache

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import (
    QMenu,
    QProgressBar,
    QPushButton,
    QToolButton,
    QWidget,
)

from sojourn_app import theme
from sojourn_app.analysis import Analysis
from sojourn_app.document import Document
from sojourn_app.editing import models
from sojourn_app.marked import Tabs
from sojourn_app.notice import Notice
from sojourn_app.presentation import results, shares
from sojourn_app.presentation.cards import cards
from sojourn_app.presentation.method import method
from sojourn_app.presentation.sheets import Chart
from sojourn_app.presentation.tabs import TABS, Tab
from sojourn_app.results.cards import CardColumn
from sojourn_app.results.controls import Controls
from sojourn_app.results.live import LiveResults
from sojourn_app.results.sheet_view import SheetView
from sojourn_app.widgets import Choice, Veil, action, column, holder, row


class ResultsPanel(QWidget):
    export_wanted = Signal(object)  # a sheet
    report_wanted = Signal()
    picked = Signal()  # something in the model was selected from a result

    def __init__(self, document: Document, live: LiveResults) -> None:
        super().__init__()
        self._document, self._live = document, live
        self._drawn: object = None
        self.cards = CardColumn()
        self.controls = Controls(document)
        self.notice = Notice()
        self.tabs = Tabs()
        self.tabs.setAccessibleName("Results")
        self.views = {tab: SheetView(tab.title) for tab in TABS}
        for tab, view in self.views.items():
            self.tabs.addTab(view, tab.title)
            view.wanted.connect(lambda: live.solve(check=True))
            view.picked.connect(self._light_up)
        self.views[TABS[0]].clicked.connect(self.controls.choose_time)
        self._chosen: dict[Tab, str] = {}  # the view that the user picked in each tab
        self.switch = Choice("What this tab shows")
        self.switch.setMinimumContentsLength(21)
        self.switch.textActivated.connect(self._switch)
        self.tabs.currentChanged.connect(self.refresh)
        document.changed.connect(self._offer_tabs)
        document.replaced.connect(self._open_first)

        self.export = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self.export.setText("Export  ")
        self.export.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._menu = QMenu(self)
        self._menu.aboutToShow.connect(self._fill_menu)
        self.export.setMenu(self._menu)
        self.tabs.setCornerWidget(holder(row(self.switch, self.export, QWidget())))

        self.status = theme.label(faint=True)
        self.progress = QProgressBar(maximum=100, textVisible=False)
        self.progress.setFixedSize(80, 10)
        self.progress.setAccessibleName("Progress of the solve")
        self.button = QPushButton()
        self.button.clicked.connect(self._press)
        self._body = holder(row(self.cards, self.tabs, gap=4))
        self._veil = Veil(self._body)
        top = row(self.controls, self.status, self.progress, self.button)
        top.setStretch(0, 1)
        top.setContentsMargins(4, 0, 6, 0)
        layout = column(top, self.notice, self._body)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        live.changed.connect(self.refresh)
        live.worker.progressed.connect(lambda fraction: self.progress.setValue(round(100 * fraction)))
        self.refresh()

    @property
    def looks_stale(self) -> bool:
        return not self._veil.isHidden()

    def refresh(self) -> None:
        live, analysis = self._live, self._live.analysis
        took = f"{live.seconds * 1000:.0f} ms" if live.seconds < 1 else f"{live.seconds:.1f} s"
        status = {"solving": "Solving…", "done": f"Solved in {took}", "cancelled": "Cancelled"}
        self.status.setText(status.get(live.phase, "Ranges take a while:" if live.phase == "waiting" else ""))
        self.progress.setVisible(live.is_slow)
        button = {"waiting": "Find ranges", "cancelled": "Solve"}.get(live.phase, "Cancel" * live.is_slow)
        self.button.setText(button)
        self.button.setVisible(bool(button))
        self._veil.setVisible(
            analysis is not None and not live.is_current and (live.phase != "solving" or live.is_slow)
        )
        self.export.setEnabled(live.is_current)
        if live.phase == "blocked":
            self.notice.say(
                f"No results yet. {live.reason}" if analysis is None else f"Out of date. {live.reason}",
                "warning",
            )
        elif live.is_current and analysis:
            more = f" ({len(analysis.warnings) - 1} more under Method)" * (len(analysis.warnings) > 1)
            self.notice.say(analysis.warnings[0] + more if analysis.warnings else "", "warning")
            if self.notice.text.startswith("Lambda-tau differs"):
                self.notice.offer("Use the exact result", self._use_exact)
        elif analysis is None:
            self.notice.say("")
        tab = TABS[self.tabs.currentIndex()]
        drawn = (id(analysis), tab, self._chosen.get(tab), theme.current(), analysis is None and live.phase)
        if drawn != self._drawn:
            self._drawn = drawn
            self._draw(tab, analysis)

    def _use_exact(self) -> None:
        self._document.edit("Change method", lambda draft: models.set_view(draft, method="exact"))

    def _offer_tabs(self) -> None:
        for index, tab in enumerate(TABS):
            suits = tab.suits(self._document.model)
            if suits != self.tabs.isTabVisible(index):  # a call that changes nothing makes Qt forget to lay them out
                self.tabs.setTabVisible(index, suits)

    def _open_first(self) -> None:
        self._turn_to(self._document.model.view.tab) or self._turn_to(TABS[0].title)

    def _turn_to(self, title: str) -> Tab | None:
        tab = next((tab for tab in TABS if tab.title == title and tab.suits(self._document.model)), None)
        if tab is not None:
            self.tabs.setCurrentWidget(self.views[tab])
        return tab

    def show_check(self) -> None:
        """Checks the results by a second method, and shows the comparison."""
        if tab := self._turn_to("Summary"):
            self._chosen[tab] = "Check by simulation" if "Check by simulation" in tab.views else "Beside exact"
        self._live.solve(check=True)

    def _light_up(self, names: Sequence[str]) -> None:
        events = self._document.lookup.rows("events")
        self._document.select({"events": frozenset(row for row, event in enumerate(events) if event.name in names)})
        self.picked.emit()

    def _switch(self, name: str) -> None:
        self._chosen[TABS[self.tabs.currentIndex()]] = name
        self.refresh()

    def _draw(self, tab: Tab, analysis: Analysis | None) -> None:
        build = cache(lambda make: make(analysis))
        offered = [
            name
            for name, make in tab.views.items()
            if analysis is None or make is shares.cross_check or make is method or build(make)
        ] or list(tab.views)[:1]
        view, name = self.views[tab], self._chosen[tab] if self._chosen.get(tab) in offered else offered[0]
        make = tab.views[name]
        self.switch.offer({each: each for each in offered}, name)
        self.switch.setEnabled(len(offered) > 1)
        self.cards.show_cards(cards(analysis) if analysis else [])
        if analysis is None:
            view.show_sheet(None, "Results appear here, and follow every change that you make.")
        elif make is results.over_time:
            view.show_sheet(results.over_time(analysis, self._live.earlier), _why_empty(analysis, tab))
        elif make is shares.cross_check:
            view.show_sheet(make(analysis), "A simulation is an independent check of these results.", "Simulate")
        else:
            view.show_sheet(build(make), _why_empty(analysis, tab))

    def _press(self) -> None:
        if self._live.phase == "solving":
            self._live.cancel()
        else:
            self._live.solve(patient=True)

    def _fill_menu(self) -> None:
        tab, analysis = TABS[self.tabs.currentIndex()], self._live.analysis
        self._menu.clear()
        shown = self.views[tab].sheet
        numbers = tab.views.get("Table", results.alpha_cuts)
        for sheet in (shown, numbers(analysis) if isinstance(shown, Chart) and analysis else None):
            if sheet is not None:
                text = "This &plot…" if isinstance(sheet, Chart) else "These &numbers…"
                self._menu.addAction(action(self._menu, text, lambda s=sheet: self.export_wanted.emit(s)))  # type: ignore[misc]
        self._menu.addAction(action(self._menu, "The whole &report…", self.report_wanted.emit))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self._drawn is not None:
            self.refresh()


def _why_empty(analysis: Analysis, tab: Tab) -> str:
    if tab.title == "Over time" and analysis.measure.kind.timing == "none":
        return f"{analysis.measure.title} does not change with time. Membership and α-cuts show its range."
    if not analysis.complete:
        return "Not solved yet."
    if tab.title in ("Membership", "Indicators", "α-cuts"):
        if not analysis.is_fuzzy:
            return "Every number in this model is exact, so there is no range. Give a rate one: 0.008 ± 15%."
        if analysis.waiting:
            return "Press “Find ranges” to fill this in."
        if analysis.focus and analysis.focus.cuts:
            return "The range is infinite, so it cannot be drawn, or no single set of values attains it."
    if tab.title == "Cut sets":
        return "A tree with NOT or XOR gates has no minimal cut sets."
    return "There is nothing of this kind for this model. Warnings are listed under Method."
