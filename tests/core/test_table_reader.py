import contextlib
import csv
import io
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sojourn
from sojourn.errors import AmbiguityError
from sojourn.files.tables.dates import Dates, date_text
from sojourn.files.tables.numbers import Numbers
from sojourn.files.tables.reading import read_table
from sojourn.files.tables.table import Dialect
from sojourn.records.groups import fit_log
from tests.builders import CASES


@pytest.fixture
def table(tmp_path):
    def read(text, encoding="utf-8", **dialect):
        (tmp_path / "t.csv").write_bytes(text.encode(encoding))
        return read_table(tmp_path / "t.csv", Dialect(**dialect))

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize("title", ["", "Rates, as of 2025\nUnit 2, boiler house\n\n"])
def test_ways_of_saving_give_the_same_table(table, encoding, separator, title):
    rows = [["Name", "Value"], ["Kühler; groß", "0,5"], [], ['6" valve, main', "1234,25"]]
    csv.writer(text := io.StringIO(), delimiter=separator).writerows(rows)
    if title and separator == ",":
        title = "Rates as of 2025,\n,\n"
    found = table(title + text.getvalue(), encoding)
    assert found.headers == ["Name", "Value"] and found.texts("name") == ["Kühler; groß", '6" valve, main']
    assert [Numbers(found).read(cell) for cell in found.column("VALUE")] == [0.5, 1234.25]
    assert found.numbers == [2 + title.count("\n"), 4 + title.count("\n")]


@pytest.mark.parametrize(
    ("name", "encoding"), [("Питательный насос высокого давления", "cp1251"), ("Pompa zasilająca główna", "cp1250")]
)
def test_other_code_pages_are_guessed_aloud_or_named(table, name, encoding):
    text = f"Name;Value\n{name};1\n"
    found = table(text, encoding)
    assert found.texts("Name") == [name] and encoding in found.notes[0]


@pytest.mark.parametrize(
    ("other", "cell", "meant"),
    [
        ("0,5", "1,234", 1.234),
        ("0.5", "1,234", 1234),
        ("0,5", "1.234", 1234),
        ("7", "1.234,5", 1234.5),
        ("7", "1 234,5", 1234.5),
        ("7", "1,234,567", 1234567),
        ("7", "1,5E-03", 0.0015),
    ],
)
def test_numbers_follow_the_rest_of_the_table(table, other, cell, meant):
    assert Numbers(table(f"a;b\nx;{other}\ny;{cell}\n")).read(cell) == meant


def test_a_number_with_two_readings_is_asked_about(table):
    with pytest.raises(AmbiguityError, match=r"1\.234 or 1234") as asked:
        Numbers(table("a;b\nx;1,234\n")).read("1,234")
    answers = [Numbers(table("a;b\nx;1,234\n", decimal=mark)).read("1,234") for mark in asked.value.choices]
    assert answers == [1234, 1.234]


@pytest.mark.parametrize(
    "text",
    [
        "2025-04-20T18:30:00",
        "2025-04-20 20:30+02:00",
        "2025/4/20 18:30",
        "20/04/2025 18:30",
        "4/20/25 6:30 PM",
        "20.04.2025 18.30",
        "20-APR-25 18:30:00",
        "Sun, April 20th, 2025 at 6:30 p.m.",
    ],
)
def test_date_spellings(table, text):
    assert date_text(Dates(table(f"a;b\nx;{text}\n")).read(text)) == "2025-04-20 18:30"


def test_a_date_with_two_readings_follows_the_others_or_is_asked_about(table):
    assert date_text(Dates(table("a,b\n03/04/2025,03/14/2025\n")).read("03/04/2025")).startswith("2025-03-04")
    for others in ("05/04/2025", "14/03/2025\n03/14/2025,"):
        with pytest.raises(AmbiguityError, match="day or month first"):
            Dates(table(f"a,b\n03/04/2025,{others}\n")).read("03/04/2025")


def test_a_workbook_keeps_row_numbers_dates_and_error_cells(tmp_path):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Log")
    for number, row in ((2, ["Outages"]), (4, ["Unit", "Failed"]), (5, [7, datetime(2025, 4, 3, 8)]), (6, [8, "#N/A"])):
        for column, cell in enumerate(row, 2):
            sheet.cell(number, column, cell)
    book.save(tmp_path / "log.xlsx")
    found = read_table(tmp_path / "log.xlsx")
    assert (found.headers, found.numbers, found.texts("Unit")) == (["Unit", "Failed"], [5, 6], ["7", "8"])
    assert found.column("Failed") == (datetime(2025, 4, 3, 8), "#N/A")


def test_rows_are_never_lost_silently(table):
    assert list(table("a,b\nx,1\ny,2,5\nz,3\n").bad) == [3]
    with pytest.raises(sojourn.InputError, match="Row 3 has a quotation mark"):
        table('a,b\nx,1\n"y,2\nz,3\n')
    with pytest.raises(sojourn.InputError, match="Row 2 has a quotation mark"):
        table('a,b\n6" pipe,"x\nz,3\n')
    assert table('a,b\n"big" pump,1\n').texts("a") == ["big pump"]
    with pytest.raises(AmbiguityError, match="two columns, or one number"):
        table("120,1\n340,0\n")
    assert table("Hours\n120,5\n340,25\n").texts("Hours") == ["120,5", "340,25"]


def test_a_project_that_notepad_saved_as_ansi_opens(tmp_path):
    text = (CASES / "single-unit.json").read_text(encoding="utf-8").replace('"name": "', '"name": "Kühler ± ', 1)
    (tmp_path / "p.json").write_bytes(text.replace("\n", "\r\n").encode("cp1252"))
    assert sojourn.load(tmp_path / "p.json").name.startswith("Kühler ± ")


LOG = (CASES / "outage-log.csv").read_bytes()


@given(
    st.lists(
        st.tuples(
            st.integers(0, len(LOG)),
            st.integers(0, 30),
            st.binary(max_size=3) | st.sampled_from([b'"', b",", b";", b"\n", b"99", b"/"]),
        ),
        max_size=4,
    )
)
def test_a_damaged_log_gives_a_result_or_a_clear_error(tmp_path_factory, cuts):
    data = LOG
    for start, length, filler in cuts:
        data = data[:start] + filler + data[start + length :]
    (path := tmp_path_factory.getbasetemp() / "damaged.csv").write_bytes(data)
    with contextlib.suppress(sojourn.InputError):
        found = fit_log(read_table(path)).together
        assert found.failures >= 0 and found.up_time >= 0


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Čerpadlo", "cp1250"), ("Цех", "cp1251"), ("λ1", "cp1253"), ("Yakıt", "cp1254")],
)
def test_a_project_in_an_uncertain_code_page_is_not_opened_with_garbled_names(tmp_path, name, encoding):
    text = (CASES / "single-unit.json").read_text(encoding="utf-8").replace('"name": "', f'"name": "{name} ', 1)
    (tmp_path / "p.json").write_bytes(text.encode(encoding))
    with pytest.raises(sojourn.InputError, match="Save the file again with the encoding UTF-8"):
        sojourn.load(tmp_path / "p.json")
