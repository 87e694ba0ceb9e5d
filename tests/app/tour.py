"""Leads the window through every view. Each leg yields a name and the window that shows it."""

import time
from datetime import datetime, timedelta

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QSize
from PySide6.QtWidgets import QApplication

import sojourn
from sojourn import Purchase, Study, suggest_purchases
from sojourn.model.purchases import Buying
from sojourn.model.units import YEAR
from sojourn_app.editing.models import blanks
from sojourn_app.intake.importer import ImportDialog
from sojourn_app.intake.records import RecordsDialog
from sojourn_app.intake.seasons import SeasonsDialog
from sojourn_app.kinds.fault_tree.voting_dialog import VotedGroupDialog
from sojourn_app.reports.contents import FORMATS
from sojourn_app.window.export_dialog import CLIPBOARD, ExportDialog
from sojourn_app.window.manual import Manual
from sojourn_app.window.report_form import ReportForm
from sojourn_app.worker import Worker
from sojourn_resources import SEASONS_SAMPLE, examples

ROOM = QSize(1366, 697)  # a 1366 × 768 screen, less the title bar and the task bar of Windows
RATE_SHEET = """Plant rates 2025

Equipment description;Qty installed;Required;MTBF (days);Mean time to repair, hours;±
Feed pump;3;2;90,5;24;20%
Filter;1;1;365;8;
Fan;two;1;200;6;10%
"""


def settle(window):
    quiet = 0
    while quiet < 5:
        QApplication.processEvents()
        time.sleep(0.005)
        quiet = 0 if any(worker.is_busy for worker in window.findChildren(Worker)) else quiet + 1


def _open(window, name, model=0):
    window.files.open(examples()[name], as_copy=True)
    window.document.show_model(model)
    settle(window)


def start(window, folder):
    yield "welcome", window
    for kind in blanks():
        window.files.new(kind)
        yield f"new {kind}", window


def _models(window, name, model, seen):
    _open(window, name, model)
    yield from _tabs(window, name, seen)


def _tabs(window, name, seen):
    """An editor and a result at a time, each with its first row selected."""
    editors, results = window.editors.tabs, window.results
    turn = 0
    for index in filter(results.tabs.isTabVisible, range(results.tabs.count())):
        results.tabs.setCurrentIndex(index)
        for view in range(results.switch.count()):
            title = f"{results.tabs.tabText(index)} {results.switch.itemText(view)}"
            if turn >= editors.count() and title in seen:
                continue
            seen.add(title)
            results.switch.textActivated.emit(results.switch.itemText(view))
            editors.setCurrentIndex(turn % editors.count())
            if table := getattr(window.editors.current, "view", None):
                table.setCurrentIndex(table.model().index(0, 0))
            yield f"{name} {editors.tabText(editors.currentIndex())} {title}", window
            turn += 1


def diagrams_and_lists(window, folder):
    seen = set()
    for name, model in (("two-repairers", 0), ("butter-oil", 1)):
        yield from _models(window, name, model, seen)


def plant(window, folder):
    """The coal unit, over few years and with exact inputs, as that solves in a moment."""
    coal = sojourn.load(examples()["coal-unit"])
    exact = {each.name: each.fuzzy().b for each in coal.parameters if each.formula is None}
    coal = replace(coal.with_values(exact).with_spread(0), study_period=2 * YEAR, studies=())
    window.document.mark_saved(folder / "discarded.json")
    sojourn.save(coal, folder / "plant.json")
    window.files.open(folder / "plant.json")
    settle(window)
    yield from _tabs(window, "plant", {"Over time Table", "History Year 1", "History Year 2"})
    for name, maximise in window.panes.maximise.items():
        maximise.trigger()
        yield f"plant {name} maximised", window
    window.panes.show_all.trigger()


def trees(window, folder):
    yield from _models(window, "water-circulation", 0, set())
    _open(window, "trip-system")
    yield "trip system", window
    dialog = VotedGroupDialog(window, window.document, None)
    dialog.show()
    yield "voted group", dialog
    dialog.close()
    dialog.deleteLater()


def studies(window, folder):
    for name, rows in (("butter-oil", [0]), ("two-repairers", [0, 1, 3]), ("overhaul", [0])):
        _open(window, name)
        for row in rows:
            window.sidebar.studies.setCurrentRow(row)
            settle(window)
            switch = window.study_page.switch
            for sheet in range(switch.count()):
                switch.activated.emit(sheet)
                yield f"study {window.document.project.studies[row].kind} {sheet + 1}", window
    _open(window, "single-unit")
    options = tuple(Purchase(each.item, each.buy, 100) for each in suggest_purchases(window.document.project))
    study = Study("What to buy", "buying", buying=Buying(options, price=50))
    window.document.edit("Add study", lambda draft: draft.append("studies", study))
    window.sidebar.studies.setCurrentRow(len(window.document.project.studies) - 1)
    yield "study buying", window


def outage_log():
    random, lines = np.random.default_rng(3), ["Equipment,Failed,Restored"]
    for name, life in (("Feed pump A", 700), ("Feed pump B", 1100), ("Deaerator", 3000)):
        now = datetime(2023, 1, 1)
        while (failed := now + timedelta(hours=life * random.weibull(1.7))).year < 2026:
            now = failed + timedelta(hours=random.lognormal(2.5, 0.6))
            lines.append(f"{name},{failed:%Y-%m-%d %H:%M},{now:%Y-%m-%d %H:%M}")
    return "\n".join(lines)


def dialogs(window, folder):
    _open(window, "single-unit")
    (folder / "rates.csv").write_text(RATE_SHEET, encoding="utf-8")
    (folder / "log.csv").write_text(outage_log())
    makers = {
        "import": lambda: ImportDialog(window, window.document, folder / "rates.csv"),
        "records": lambda: RecordsDialog(window, window.document, folder / "log.csv"),
        "seasons": lambda: SeasonsDialog(window, window.document, SEASONS_SAMPLE),
        "export report": lambda: ExportDialog(window, list(FORMATS), report=ReportForm(window.document.project, None)),
        "export plot": lambda: ExportDialog(window, ("png", "svg", CLIPBOARD)),
        "manual": lambda: Manual(window),
    }
    for name, make in makers.items():
        (dialog := make()).show()
        if isinstance(dialog, Manual):
            dialog.open_page("tutorial.md")
        yield name, dialog
        dialog.close()


LEGS = (start, diagrams_and_lists, plant, trees, studies, dialogs)


def views(leg, window, folder):
    for name, shown in leg(window, folder):
        settle(window)
        yield name, shown
