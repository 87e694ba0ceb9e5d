"""Cells as the spreadsheet shows them, whatever the reader library makes of them."""

import struct
import zipfile
from datetime import datetime
from pathlib import Path

import pytest
import xlsxwriter

from sojourn.errors import AmbiguityError
from sojourn.files.tables.dates import Dates, date_text
from sojourn.files.tables.numbers import Numbers
from sojourn.files.tables.reading import read_table, read_tables
from sojourn.files.tables.table import Dialect, Percentage, RawTable, text_of
from tests.builders import close


def hours(table, header):
    return [Numbers(table).hours(cell, None, header) for cell in table.column(header)]


@pytest.mark.parametrize("in_1904", [False, True])
@pytest.mark.parametrize("shown", ["h:mm", "[h]:mm", "mm:ss", "d h:mm"])
def test_a_length_of_time_in_any_format(tmp_path, shown, in_1904):
    lengths = [0.5, 23.75, 24, 30, 1000, 2000]
    with xlsxwriter.Workbook(tmp_path / "t.xlsx", {"date_1904": in_1904}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Installed", "Duration (mm:ss)"])
        sheet.write_column(1, 0, [datetime(1910, 5, 1), datetime(1990, 5, 1)], book.add_format({"num_format": 14}))
        sheet.write_column(1, 1, [each / 24 for each in lengths], book.add_format({"num_format": shown}))
    table = read_table(tmp_path / "t.xlsx")
    assert hours(table, "Duration (mm:ss)") == close(lengths)
    assert (text_of(table.columns[1][2]), table.columns[0][0].year) == ("24:00:00", 1910)


def test_hidden_and_explaining_sheets_are_read_only_by_name(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        for name in ("Old", "Read me", "Start", "Log", "More"):
            sheet = book.add_worksheet(name)
            if name == "Start":
                sheet.write_column(0, 0, ["Outages", "This workbook lists the outages of both units since 2020."])
            else:
                sheet.write_row(0, 0, ["Tag", "Hours"])
                sheet.write_row(1, 0, [name, 1])
        book.get_worksheet_by_name("Log").activate()
        book.get_worksheet_by_name("Old").hide()
    assert read_table(tmp_path / "t.xlsx").texts("Tag") == ["Log"]
    assert read_table(tmp_path / "t.xlsx", Dialect(sheet="old")).texts("Tag") == ["Old"]
    assert [table.dialect.sheet for table in read_tables(tmp_path / "t.xlsx")] == ["Log", "More"]


def test_merged_cells_and_percentages(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.merge_range("A1:C1", "Rates")
        sheet.merge_range("A2:A3", "Tag")
        sheet.merge_range("B2:C2", "Rate (%/yr)")
        sheet.write_row("B3", ["Lower", "Upper"])
        sheet.merge_range("A4:A5", "P1")
        sheet.write_row("B4", [0.02, 0.04], book.add_format({"num_format": "0.0%"}))
        sheet.write_row("B5", [2, 4], book.add_format({"num_format": '0"%"'}))
    table = read_table(tmp_path / "t.xlsx")
    assert table.headers == ["Tag", "Rate Lower (%/yr)", "Rate Upper (%/yr)"] and table.texts("Tag") == ["P1", "P1"]
    assert [(cell, isinstance(cell, Percentage)) for cell in table.columns[1]] == [(0.02, True), (2, False)]


def test_opendocument(tmp_path):
    def cell(kind, attributes="", text=""):
        return f'<table:table-cell office:value-type="{kind}" {attributes}><text:p>{text}</text:p></table:table-cell>'

    rows = [
        cell("string", text="Tag") + cell("string", text="Duration") + cell("string", text="Share"),
        cell("string", 'table:number-rows-spanned="2"', "P1")
        + cell("time", 'office:time-value="PT36H15M00S"')
        + cell("float", 'office:value="0" calcext:value-type="error"', "#DIV/0!"),
        "<table:covered-table-cell/>"
        + cell("time", 'office:time-value="PT01H30M00S"')
        + cell("percentage", 'office:value="0.02"', "2%"),
    ]
    spaces = (
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ["office", "table", "text", "calcext"]
    )
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(tmp_path / "t.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {' '.join(spaces)}><office:body><office:spreadsheet>"
            f'<table:table table:name="a">{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    table = read_table(tmp_path / "t.ods")
    assert (table.texts("Tag"), hours(table, "Duration")) == (["P1", "P1"], [36.25, 1.5])
    assert table.column("Share") == ("#N/A", 0.02) and isinstance(table.column("Share")[1], Percentage)


def test_the_old_binary_format():
    table = read_table(Path(__file__).parents[1] / "fixtures/workbooks/cells.xls")
    assert (table.texts("Tag"), table.texts("Duration")) == (["P1", "P1"], ["36:00:00", "#N/A"])


def test_the_new_binary_format(tmp_path):
    def record(kind, contents=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(contents)]) + contents

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    cells = [(6, text("Hours")), (5, struct.pack("<d", 7)), (3, b"\x07")]
    rows = (record(0, struct.pack("<I", n) + bytes(21)) + record(k, bytes(8) + c) for n, (k, c) in enumerate(cells))
    sheet = record(148, struct.pack("<4I", 0, 2, 0, 0)) + record(145) + b"".join(rows) + record(146)
    with zipfile.ZipFile(tmp_path / "t.xlsb", "w") as archive:
        listed = record(156, bytes(8) + text("rId1") + text("a"))
        archive.writestr("xl/workbook.bin", listed + record(144) + record(132))
        link = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
        archive.writestr("xl/_rels/workbook.bin.rels", link)
        archive.writestr("xl/worksheets/sheet1.bin", sheet)
    assert read_table(tmp_path / "t.xlsb").column("Hours") == (7, "#N/A")


@pytest.mark.parametrize(
    ("lines", "headers"),
    [
        ("Tag,MTBF,MTTR\n,years,days", ["Tag", "MTBF (years)", "MTTR (days)"]),
        ("Tag,MTBF,MTTR\n[-],[cycles],[h]", ["Tag", "MTBF (cycles)", "MTTR (h)"]),
        ("Tag,Rate per year,\n,Low,High", ["Tag", "Rate Low per year", "Rate High per year"]),
        (",MTBF (h),\nTag,Low,High", ["Tag", "MTBF Low (h)", "MTBF High (h)"]),
        ("Tag,MTBF,MTTR\nfan,tbd,tbd", ["Tag", "MTBF", "MTTR"]),
        ("Tag,MTBF \uff08h\uff09,\n,Low,High", ["Tag", "MTBF Low (h)", "MTBF High (h)"]),
        ("Plant:,North,\nTag,Low,High", ["Tag", "Low", "High"]),
    ],
)
def test_headings_in_two_rows(tmp_path, lines, headers):
    (tmp_path / "t.csv").write_text(lines + "\npump,1,2\n", encoding="utf-8")
    assert read_table(tmp_path / "t.csv").headers == headers


def test_m_is_minutes_where_the_table_shows_it():
    assert hours(RawTable("t", ["a"], [["30m", "1h 30m"]], [2, 3]), "a") == [0.5, 1.5]
    with pytest.raises(AmbiguityError, match="minutes or in months"):
        hours(RawTable("t", ["a"], [["30m", "45m"]], [2, 3]), "a")


@pytest.mark.parametrize("text", ["3. Dezember 2025", "03-déc.-25", "3 de diciembre de 2025", "03/dez/2025"])
def test_months_in_other_languages(text):
    assert date_text(Dates(RawTable("t", [], [], [])).read(text)) == "2025-12-03 00:00"
