"""The lower half of the window: cards, result tabs, and the state of the solve."""

from collections.abc import Sequence
from functools import cache

from PySide6.QtCore import QEvent, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtWidgets import (
    QMenu,
    QProgressBar,
    QPushButton,
    QSizePolicy,
    QToolButton,
    QWidget,
)

from sojourn_app import theme
from sojourn_app.analysis import Analysis
from sojourn_app.document import Document
from sojourn_app.editing.kind import editing_of
from sojourn_app.marked import Tabs
from sojourn_app.notice import Notice
from sojourn_app.presentation import results, shares
from sojourn_app.presentation.cards import target_cards, with_true_basis
from sojourn_app.presentation.kind import presentation_of, tabs_of
from sojourn_app.presentation.sheets import Chart
from sojourn_app.presentation.tabs import Tab
from sojourn_app.results.cards import CardColumn
from sojourn_app.results.controls import Controls
from sojourn_app.results.live import LiveResults
from sojourn_app.results.sheet_view import SheetView
from sojourn_app.widgets import Choice, Veil, action, column, holder, row

_DRAW_AFTER_MS = 20
_WIDEST_SWITCH = 30  # in letters


class ResultsPanel(QWidget):
    export_wanted = Signal(object)  # a sheet
    report_wanted = Signal()
    picked = Signal()  # something in the model was selected from a result

    def __init__(self, document: Document, live: LiveResults) -> None:
        super().__init__()
        self._document, self._live = document, live
        self._drawn: object = None
        self._analysis: Analysis | None = None  # the one on the cards
        self._draw_soon = QTimer(self, singleShot=True, interval=_DRAW_AFTER_MS)
        self._draw_soon.timeout.connect(self._draw_shown)
        self.cards = CardColumn()
        self.controls = Controls(document)
        self.notice = Notice()
        self.tabs = Tabs()
        self.tabs.setAccessibleName("Results")
        self._tabs: list[Tab] = []  # those on show
        self._views: dict[Tab, SheetView] = {}  # each is made when its tab is first shown
        self._chosen: dict[Tab, str] = {}  # the view that the user picked in each tab
        self.switch = Choice("What this tab shows")
        self.switch.setMinimumContentsLength(8)
        self.switch.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
        self.switch.setMaximumWidth(_WIDEST_SWITCH * self.fontMetrics().averageCharWidth())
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
        bar = row(self.switch, self.controls, self.export, margin=3, gap=10)
        bar.setStretch(1, 1)
        self._bar = holder(bar)  # it moves to the tab on show
        self._bar.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

        self.status = theme.label(faint=True)
        self.progress = QProgressBar(maximum=100, textVisible=False)
        self.progress.setFixedSize(56, 10)
        self.progress.setAccessibleName("Progress of the solve")
        self.button = QPushButton()
        self.button.clicked.connect(self._press)
        self.status.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        progress = row(self.status, self.progress, self.button)
        progress.setStretch(0, 1)
        progress.setContentsMargins(10, 0, 0, 0)
        above_cards = holder(progress)
        above_cards.setFixedSize(self.cards.width(), self.button.sizeHint().height() + 2)
        self._veil = Veil(self.cards)
        layout = column(self.notice, row(column(above_cards, self.cards), self.tabs, gap=4))
        layout.setStretch(1, 1)
        self.setLayout(layout)
        live.changed.connect(self.refresh)
        live.worker.progressed.connect(lambda fraction: self.progress.setValue(round(100 * fraction)))
        self._offer_tabs()

    @property
    def looks_stale(self) -> bool:
        return not self._veil.isHidden()

    @property
    def _tab(self) -> Tab:
        return self._tabs[self.tabs.currentIndex()]

    def refresh(self) -> None:
        live, analysis = self._live, self._live.analysis
        took = f"{live.seconds * 1000:.0f} ms" if live.seconds < 1 else f"{live.seconds:.1f} s"
        solving = "Sharpening…" if live.is_current and analysis and analysis.is_rough else "Solving…"
        status = {"solving": solving, "done": f"Solved in {took}", "cancelled": "Cancelled"}
        self.status.setText(status.get(live.phase, "Ranges take a while:" if live.phase == "waiting" else ""))
        self.progress.setVisible(live.is_slow)
        button = {"waiting": "Find ranges", "cancelled": "Solve"}.get(live.phase, "Cancel" if live.is_slow else "")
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
        elif live.is_current and analysis and analysis.delay and live.phase == "solving":
            self.notice.say(analysis.delay)
        elif live.is_current and analysis:
            self._show_warnings(analysis)
        elif analysis is None:
            self.notice.say("")
        tab = self._tab
        self._views[tab].put_above(self._bar)
        self.controls.offer(tab.controls, analysis)
        drawn = (id(analysis), tab, self._chosen.get(tab), theme.current(), analysis is None and live.phase)
        if drawn != self._drawn:
            self.cards.show_cards(
                [*target_cards(analysis), *with_true_basis(analysis, presentation_of(analysis.model).cards(analysis))]
                if analysis
                else []
            )
            self._drawn = drawn
            if live.phase == "solving" and analysis and analysis is not self._analysis:
                self._draw_soon.start()  # the cards are painted first, and stages that come close together draw once
            else:
                self._draw_shown()
        elif self._draw_soon.isActive() and live.phase != "solving":
            self._draw_shown()
        self._analysis = analysis
        self._views[tab].fade(self.looks_stale)

    def _draw_shown(self) -> None:
        self._draw_soon.stop()
        self._draw(self._tab, self._live.analysis)

    def _show_warnings(self, analysis: Analysis) -> None:
        """The first, with the edit that would end it if the kind of model has one."""
        if not analysis.warnings:
            self.notice.say("")
            return
        first, *rest = analysis.warnings
        self.notice.say(f"{first} ({len(rest)} more under Method)" if rest else first, "warning")
        if remedy := editing_of(analysis.model).remedies.get(first.code):
            self.notice.offer(remedy.label, lambda: self._document.edit(remedy.label, remedy.change))

    def _offer_tabs(self) -> None:
        wanted = tabs_of(self._document.project, self._document.model)
        if wanted == self._tabs:
            return
        kept = next((tab for tab in wanted if self._tabs and tab.title == self._tab.title), wanted[0])
        self._tabs = wanted
        with QSignalBlocker(self.tabs):
            self.tabs.clear()
            for tab in wanted:
                self.tabs.addTab(self._view_of(tab), tab.title)
            self.tabs.setCurrentIndex(wanted.index(kept))
        self.refresh()

    def _view_of(self, tab: Tab) -> SheetView:
        if tab not in self._views:
            view = self._views[tab] = SheetView(tab.title)
            view.wanted.connect(lambda: self._live.solve(check=True))
            view.picked.connect(self._light_up)
            view.clicked.connect(self._choose_time)
            view.opened.connect(self._switch)
        return self._views[tab]

    def _choose_time(self, time: float) -> None:
        if (sheet := self._views[self._tab].sheet) and sheet.name == "over-time":
            self.controls.choose_time(time)

    def _open_first(self) -> None:
        wanted = self._document.model.view.tab
        tab = next((tab for tab in self._tabs if wanted in (tab.title, *tab.former_titles)), self._tabs[0])
        if wanted in tab.former_titles:
            self._chosen[tab] = tab.former_titles[wanted]
        self.tabs.setCurrentIndex(self._tabs.index(tab))
        self.refresh()

    def show_check(self) -> None:
        """Checks the results by a second method, and shows the comparison."""
        if tab := next((tab for tab in self._tabs if tab.check_view), None):
            self._chosen[tab] = tab.check_view
            self.tabs.setCurrentIndex(self._tabs.index(tab))
        self._live.solve(check=True)

    def ask_for_target(self) -> None:
        """Turns to the tab in which a target is typed."""
        if tab := next((tab for tab in self._tabs if "target" in tab.controls), None):
            self.tabs.setCurrentIndex(self._tabs.index(tab))
            self._switch(next(iter(tab.views)))
            self.controls.follow_leading_measure()
            self.controls.target.setFocus()
            self.controls.target.selectAll()

    def _light_up(self, names: Sequence[str]) -> None:
        table = self._views[self._tab].cells.table.picks_in
        records = self._document.lookup.rows(table)
        rows = frozenset(row for row, record in enumerate(records) if record.name in names)
        self._document.select({table: rows})
        self.picked.emit()

    def _switch(self, name: str) -> None:
        self._chosen[self._tab] = name
        self.refresh()

    def _draw(self, tab: Tab, analysis: Analysis | None) -> None:
        build = cache(lambda make: make(analysis))
        offered = [
            name for name, make in tab.views.items() if analysis is None or make is shares.cross_check or build(make)
        ] or list(tab.views)[:1]
        closer = tab.closer_views(analysis) if analysis else {}
        offered += closer
        view, name = self._views[tab], self._chosen[tab] if self._chosen.get(tab) in offered else offered[0]
        make = (tab.views | closer)[name]
        self.switch.offer({each: each for each in offered}, name)
        self.switch.setVisible(len(offered) > 1)
        view.show_caption(tab.caption(analysis) if analysis else "")
        if analysis is None:
            view.show_sheet(None, "Results appear here, and follow every change that you make.")
        elif make is results.over_time:
            view.show_sheet(results.over_time(analysis, self._live.earlier), tab.why_empty(analysis))
        elif make is shares.cross_check:
            view.show_sheet(make(analysis), "A simulation is an independent check of these results.", "Simulate")
        else:
            view.show_sheet(build(make), tab.why_empty(analysis))

    def _press(self) -> None:
        if self._live.phase == "solving":
            self._live.cancel()
        else:
            self._live.solve(patient=True)

    def _fill_menu(self) -> None:
        tab, analysis = self._tab, self._live.analysis
        self._menu.clear()
        shown = self._views[tab].sheet
        numbers = None
        if isinstance(shown, Chart) and analysis:
            numbers = shown.numbers or tab.views.get("Table", results.alpha_cuts)(analysis)
        for sheet in (shown, numbers):
            if sheet is not None:
                text = "This &plot…" if isinstance(sheet, Chart) else "These &numbers…"
                self._menu.addAction(action(self._menu, text, lambda s=sheet: self.export_wanted.emit(s)))  # type: ignore[misc]
        self._menu.addAction(action(self._menu, "The whole &report…", self.report_wanted.emit))

    def changeEvent(self, event: QEvent) -> None:
        super().changeEvent(event)
        if event.type() == QEvent.Type.PaletteChange and self._drawn is not None:
            self.refresh()
