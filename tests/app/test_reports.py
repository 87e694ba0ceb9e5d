import io
from xml.etree import ElementTree

import openpyxl
import pytest
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QProgressDialog

import sojourn
from sojourn.watch import Watch
from sojourn_app.cli.main import main
from sojourn_app.kinds.equipment.sheets import worst_actor
from sojourn_app.presentation.sheets import Table
from sojourn_app.reports.contents import Style, file_stem, gather
from sojourn_app.reports.folder import report_of
from sojourn_app.reports.pdf import pdf_bytes
from sojourn_app.reports.workbook import workbook_bytes
from tests.app.reading import pdf_pages, word_document, word_text
from tests.builders import close, equipment, project, unit

ODD = "A<B pump"


@pytest.fixture(scope="module")
def report(tmp_path_factory, qapp):
    folder = tmp_path_factory.mktemp("report")
    sojourn.save(project({"=1+1": "up", ODD: "failed"}, [("=1+1", ODD, 0.25), (ODD, "=1+1", 1)]), folder / "p.json")
    assert main(["report", str(folder / "p.json"), "--out", str(folder), "--decimal", "comma"]) == 0
    return folder


def test_the_workbook_has_real_numbers_and_no_formula(report):
    book = openpyxl.load_workbook(report / "report.xlsx")
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]
    rows = [row[:3] for sheet in book for row in sheet.values]
    assert ("=1+1", ODD, 0.25) in rows and (ODD, "failed", close(0.2)) in rows


@pytest.mark.parametrize("name", ["🔥" * 16, "Feed pumps 🔥 of the north train: Settings", "x" * 11 + "🔥" * 30])
def test_sheet_names_with_emoji_fit_excels_limit(name):
    table = Table("t", "T", ["A"], [["🔥" * 20_000]])
    book = openpyxl.load_workbook(io.BytesIO(workbook_bytes([(name, table)] * 3)))
    assert len(set(book.sheetnames)) == 4 and all(len(each.encode("utf-16-le")) <= 2 * 31 for each in book.sheetnames)
    assert book.worksheets[1]["A2"].value == "🔥" * (32_767 // 2)


@pytest.mark.parametrize("name", ["CON", "nul", "Com1", "LPT9", "aux.", "prn "])
def test_no_file_is_named_as_a_windows_device(name):
    assert file_stem(name) == name.lower().strip(". ") + "_"


def test_csv_takes_the_chosen_marks(report):
    assert f"'=1+1;{ODD};0,25;" in (report / "m-transitions.csv").read_text(encoding="utf-8-sig")


def test_svg_holds_names_as_text(report):
    drawn = {path.name: list(ElementTree.parse(path).getroot().itertext()) for path in report.glob("*.svg")}
    assert ODD in map(str.strip, drawn["m-diagram.svg"]) and len(drawn) == len(list(report.glob("*.png")))


def test_the_pdf_and_the_word_file_hold_names_as_text(report):
    assert ODD in " ".join(pdf_pages((report / "report.pdf").read_bytes()))
    assert ODD in word_text(word_document((report / "report.docx").read_bytes()))


def test_a_plot_and_a_table_go_to_the_clipboard(user):
    def copy(dialog):
        dialog.formats["clipboard"].click()
        dialog.accept()

    user.open(unit())
    user.result("Over time")
    menu = user.window.results.export.menu()
    menu.aboutToShow.emit()
    with user.answering(copy):
        menu.actions()[0].trigger()
    assert QApplication.clipboard().image().width() == 1500
    with user.answering(copy):
        menu.actions()[1].trigger()
    assert QApplication.clipboard().text().splitlines()[1].startswith("0\t1\t")


def test_the_report_states_the_crews_and_the_worst_actor(qapp):
    rows = {name: {"failure_rate": rate, "repair_rate": 1} for name, rate in (("a", 0.01), ("b", 0.03))}
    text = " ".join(pdf_pages(pdf_bytes(report_of(gather(equipment(rows, crews=1), Watch()), Style()))))
    assert "Crews 1" in text and f"“b” causes most downtime: 75.0%, or {8760 * 0.03 / 1.04:.0f} h a year." in text


def test_the_progress_box_does_not_come_back_over_the_last_message(user):
    user.open(unit())
    shown = []

    def close_it(dialog):
        for box in user.window.findChildren(QProgressDialog):
            for timer in filter(QTimer.isActive, box.findChildren(QTimer)):
                timer.timeout.emit()
            shown.append(box.isVisible())
        dialog.reject()

    with user.answering(None, user.folder, close_it):
        user.press("Ctrl+E")
    assert not any(shown) and len(list(user.folder.glob("*-report/report.pdf"))) == 1


@pytest.mark.parametrize(("spread", "is_doubted"), [(0.05, False), (0.3, True)])
def test_the_worst_actor_is_named_with_a_rival_that_its_range_reaches(spread, is_doubted):
    rows = {"fan": {"failure_rate": "lam", "repair_rate": 1}, "belt": {"failure_rate": 0.008, "repair_rate": 1}}
    (analysis,) = gather(equipment(rows, {"lam": {"value": 0.01, "spread": spread}}), Watch()).analyses
    said = worst_actor(analysis)
    assert said.startswith("“fan” causes most downtime: 55.6%") and ("overlaps that of “belt”" in said) == is_doubted


def test_only_a_column_that_is_declared_a_percentage_is_shown_as_one():
    table = Table("", "", ["Shared_cost", "Part"], [[0.25, 0.25]], percentages=["Part"])
    assert [float(table.shown(column, 0.25, 6).rstrip("%")) for column in (0, 1)] == [0.25, 25]
