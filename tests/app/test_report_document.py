"""The PDF and the Word file, read back as their readers get them."""

import dataclasses
import io
import json
import re
from types import SimpleNamespace

import pypdf
import pytest
from docx.enum.section import WD_ORIENT
from docx.oxml.ns import qn
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace
from PySide6.QtCore import QRectF, QSizeF
from PySide6.QtGui import QImage

import sojourn
from sojourn.model.report_settings import ReportSettings
from sojourn.watch import Watch
from sojourn_app.analysis import Analysis
from sojourn_app.canvas.tiling import tiles
from sojourn_app.cli.main import main
from sojourn_app.editing.grids import Column, Lookup
from sojourn_app.kinds.equipment.brief import _by_cause
from sojourn_app.presentation.accounts import adding_up, in_steps
from sojourn_app.presentation.brief import HOURS, KeyFigure
from sojourn_app.presentation.readings import PERCENT
from sojourn_app.presentation.units import FULL_LOAD_HOURS
from sojourn_app.reports.blocks import Heading, ListOfContents, Paragraph, Report, TextTable
from sojourn_app.reports.contents import Style, _header, gather
from sojourn_app.reports.folder import report_of
from sojourn_app.reports.pdf import pdf_bytes
from sojourn_app.reports.plates import LEAST_POINTS, diagrams_of
from sojourn_app.reports.word import word_bytes
from sojourn_resources import examples
from tests.app.reading import pdf_pages, pdf_texts, tidy, word_document, word_text
from tests.builders import equipment, project, read, unit, wrap

pytestmark = pytest.mark.usefixtures("qapp")


def report(plant, **keywords):
    return report_of(gather(plant, Watch(), **keywords), Style())


def pages_of(plant, **keywords):
    return pdf_pages(pdf_bytes(report(plant, **keywords)))


def bare(*body):
    return Report("Title", "", "", "", None, [], body)


@pytest.fixture(scope="module")
def station(qapp):
    """Two independent rows in series. The pumps are 2 × 50%, so that output is lost without downtime too."""
    rows = [
        {"name": "boiler", "failure_rate": "lam", "repair_rate": 0.049},
        {"name": "pumps", "units": 2, "needed": 1, "share": 0.5, "failure_rate": 0.002, "repair_rate": 0.048},
    ]
    flows = [{"name": "sales", "amount": 1000, "per_output": True}]
    view = {"targets": [{"measure": "availability", "value": 0.9}]}
    model = {"name": "m", "kind": "equipment", "subsystems": rows, "stops_when_failed": False, "cash_flows": flows}
    data = wrap(model | {"view": view}, {"lam": {"value": 0.001, "spread": 0.5}})
    extra = {"version": 2, "rated_output": 100, "output_unit": "MW", "currency": "EUR", "study_period": None}
    return report(read(data | extra | {"note": "From log.csv:\nRow 7 is left out: it has no date."}))


@pytest.fixture(scope="module")
def pages(station):
    return pdf_pages(pdf_bytes(station))


def test_page_1_says_how_a_plant_does_how_sure_that_is_and_what_to_do(pages):
    first = pages[0]
    output, low, high = (100 * 0.96 * 0.049 / (0.049 + lam) for lam in (0.001, 0.0015, 0.0005))
    assert f"makes {output:.1f}% of its full output, or {8.76 * output:.0f} GWh a year" in first
    assert f"Possible range {low:.1f} to {high:.1f}" in first and "A bad year" in first
    assert "Profit a year [million EUR] " in first and f" {0.0876 * output:.2f} " in first
    assert f"loses {8.76 * (100 - output):.1f} GWh a year, or {100 - output:.1f}% of its full output" in first
    assert re.search(r"What to do first 1\. ?\w.*“pumps”.* 2\..*What the figures rest on", first)
    # A triangle's 5% and 95% points lie √0.1 of its half-width inside its ends.
    likely = [100 * 0.96 * 0.049 / (0.049 + 0.001 + side * 0.0005 * (1 - 0.1**0.5)) for side in (1, -1)]
    assert list(map(float, re.search(r"Likely range (\S+) to (\S+)", first).groups())) == pytest.approx(likely, abs=0.1)
    assert "Target: Availability in the long run at least 90%. It is certain" in first
    assert "The real doubt is wider" in first and "3 of 4 failure and repair figures count as exact" in first
    assert first.index("Row 7 is left out") < first.index("of its full output")
    assert "Single years vary too" in first and "The sampling error of the likely range is ±" in " ".join(pages[1:])


def test_the_sections_come_in_order_and_the_contents_give_their_pages(pages):
    titles = ["1 Diagram", "2 Results", "3 Assumptions, rules, data and sources"]
    listed = [int(re.search(rf"{title} ?(\d+)", pages[1])[1]) for title in titles]
    assert listed == sorted(listed)
    for title, number in zip(titles, listed, strict=True):
        assert pages[number - 1].count(title) == 1 + (number == 2)
    assert all(f"Page {number} of {len(pages)}" in page for number, page in enumerate(pages, 1))
    assert "Row 7 is left out: it has no date." in " ".join(pages[2:])


def test_the_word_file_has_the_same_text_in_real_headings_and_tables(station, pages):
    document, in_pdf = word_document(word_bytes(station)), "".join(pages).replace(" ", "")
    styled = [(each.style.name, tidy(each.text)) for each in document.paragraphs]
    assert styled[0] == ("Title", "test") and ("Heading 1", "2 Results") in styled
    assert [style for style, _ in styled].count("List Number") == 2
    body = [text for style, text in styled if style in ("Normal", "Answer", "List Number", "List Bullet", "Caption")]
    assert len(body) > 20 and not [text for text in body if text.replace(" ", "") not in in_pdf]
    assert document.tables[0].cell(1, 1).text == "94.1"
    for table in document.tables:
        assert table.rows[0]._tr.trPr.find(qn("w:tblHeader")) is not None
        assert all(row._tr.trPr.find(qn("w:cantSplit")) is not None for row in table.rows)
    assert len(document.inline_shapes) >= 3 and "TOC " in document.element.xml


def test_downtime_is_explained_by_cause_and_adds_up():
    """Failures cause 10 h a year, and stops that are no failures 608."""
    rest = 8760 - 618
    states = {"run": "up", "broken": "failed", "service": "down"}
    arrows = [("run", "broken", 10 / rest), ("broken", "run", 1), ("run", "service", 608 / rest), ("service", "run", 1)]
    pages = pages_of(project(states, arrows, view={"time": 0.5}))  # the window's shares are for another time
    assert re.search(r"down 618 h: 608 h in stops .* and 10 h after failures", pages[0])
    assert "service (down, not failed) 608 98.4 broken 10 1.6 In all 618 100.0" in " ".join(pages)


def test_a_bar_takes_in_the_states_of_one_failure_and_the_chance_of_never_starting_is_explained():
    states = {"run": "up", "worn": "reduced", "pump out": "failed", "both": "failed"}
    arrows = [("run", "worn", 0.3), ("worn", "run", 0.3), ("run", "pump out", "lam"), ("worn", "both", "lam")]
    arrows += [("pump out", "run", "mu"), ("both", "worn", "mu")]
    front = report(project(states, arrows, {"lam": 0.01, "mu": 0.25}, initial={"run": 0.9})).front
    (chart,) = (block.chart for block in front if hasattr(block, "chart"))
    bars = {bar.label: bar.end for bar in chart.bars}
    assert bars == pytest.approx({"never starts": 876, "pump out": 0.9 * 8760 * 0.01 / 0.26})
    text = " ".join(block.text for block in front if isinstance(block, Paragraph))
    assert "chance of 10% of never starting" in text and "would otherwise be 4 h" in text


def test_page_1_gives_the_choice_of_an_optimisation():
    plant = sojourn.load(examples()["overhaul"])
    front = report(replace(plant, studies=plant.studies[:1]), with_actions=False).front
    (decision,) = (block for block in front if getattr(block, "lead", "") == "Study “Best interval”:")
    assert "running time between overhauls" in decision.text and "today’s 3000 h" in decision.text


def test_a_list_ranks_lost_output_and_not_only_downtime():
    rows = {
        "fan": {"failure_rate": 0.001, "repair_rate": 1},
        "mills": {"units": 2, "needed": 1, "full": 2, "failure_rate": 0.02, "repair_rate": 1},
    }
    (chart,) = (block.chart for block in report(equipment(rows)).front if hasattr(block, "chart"))
    assert [bar.label for bar in chart.bars] == ["mills", "fan"] and chart.x_label.startswith("Lost output")


def test_models_are_compared_in_one_unit_and_a_shared_warning_stands_once():
    quick, slow = (unit(0.5, mu, {}, initial={"run": 0.5}).model() for mu in (1, 1e-5))
    plant = replace(unit(), models=(replace(quick, name="quick"), replace(slow, name="slow")))
    made = report(plant)
    table = next(block for block in made.body if isinstance(block, TextTable))
    column = table.headers.index("Mean time to repair\n[h]")
    assert [row[0] for row in table.rows] == ["quick", "slow"] and table.rows[0][column] != table.rows[1][column]
    whole = " ".join(pdf_pages(pdf_bytes(made)))
    assert whole.count("initial probabilities add up") == 1 and 'Models "quick" and "slow"' in whole


def test_a_safety_function_leads_with_its_band():
    events = [{"name": "valve", "failure_rate": "lam", "test_interval": 1000, "part": "final element"}]
    model = {"name": "trip", "kind": "fault_tree", "top": "top", "events": events}
    gates = [{"name": "top", "type": "or", "inputs": ["valve"]}]
    first = pages_of(read(wrap(model | {"gates": gates}, {"lam": {"value": 1.6e-6, "spread": 0.5}})))[0]
    assert "is 0.00080, which is in the band of SIL 3." in first  # λT/2
    # It takes λ < 2e-6, which leaves out an eighth of the triangle.
    assert re.search(r"reaches SIL 3 is about (85|90)%, and it may well reach only SIL 2\.", first)
    assert "not the standard’s other demands" in first


def test_a_plant_that_is_never_repaired_is_told_by_its_life():
    answer = report(project({"run": "up", "out": "failed"}, [("run", "out", 0.004)]), with_actions=False).front[0]
    assert answer.text.startswith("The plant first fails after 250 h on average.")


def test_a_state_diagram_a_little_too_wide_is_drawn_closer_and_not_cut():
    states = {name: {"status": "up", "x": 600 * at, "y": 0} for at, name in enumerate("abcd")}
    model = project(states, [("a", "b", 1), ("b", "c", 1), ("c", "d", 1)])
    (plate,) = diagrams_of(Lookup(model, 0), Analysis(model, model.model(), None, 0.0, False, "", 0.0)).main
    assert plate.is_landscape and min(size for _, _, size in pdf_texts(pdf_bytes(bare(plate)))) >= 5.99


def test_users_text_stays_text_and_page_1_stays_one_page():
    odd = "<b>A&amp;B</b>\x07\x1b 🔥 =1+1 " + "long " * 30
    plant = project({odd: "up", "<i>x": "failed"}, [(odd, "<i>x", 0.1), ("<i>x", odd, 1)])
    chosen = ReportSettings(odd * 9, odd * 9, odd, sections=("summary", "assumptions"))
    made = report(replace(plant, note="\n\n".join([odd * 5] * 9), report=chosen))
    made = dataclasses.replace(made, front=[*made.front, *[Paragraph(odd)] * 12])
    pages, document = pdf_pages(pdf_bytes(made)), word_document(word_bytes(made))
    assert "What the figures rest on" in pages[0] and pages[1].startswith("Contents")
    assert "<b>A&amp;B</b>" in pages[0] and "“<i>x”" in pages[0]
    assert "<b>A&amp;B</b> 🔥 =1+1" in word_text(document) and document.core_properties.author.startswith("<b>A&amp;B")


def test_rows_do_not_split_and_headings_repeat_and_are_never_stranded():
    blocks = [Heading("Contents", 3), ListOfContents()]
    for number in range(4):
        rows = [[f"start{number}x{row} " + "word " * (row * 7 % 60) + f"end{number}x{row}", "1"] for row in range(19)]
        blocks += [Heading(f"Part{number}.", 2), TextTable(f"Table{number}", ["Name", "Value"], rows, [False, True])]
    pages = pdf_pages(pdf_bytes(bare(*blocks)))
    assert any("(continued)" in page for page in pages)
    for page in pages[1:]:
        assert re.findall(r"start(\w+)", page) == re.findall(r"end(\w+)", page)
        assert all(f"start{number}x1 " in page for number in re.findall(r"Part(\d)\.", page))
        assert re.match(r"(Part\d\. )?Table\d( \(continued\))? Name Value start", page)


def large_tree():
    events = [{"name": f"E{number}.", "probability": 0.01} for number in range(150)]
    names = [event["name"] for event in events]
    gates = [{"name": f"G{at}", "type": "and", "inputs": names[at : at + 5]} for at in range(0, 90, 5)]
    gates.append({"name": "wide", "type": "or", "inputs": names[90:]})
    gates.append({"name": "top", "type": "or", "inputs": [gate["name"] for gate in gates]})
    return read(wrap({"name": "m", "kind": "fault_tree", "top": "top", "gates": gates, "events": events})), names


def gas_plant():
    plant = sojourn.load(examples()["gas-plant"])
    return plant, [row.name for row in plant.model().subsystems if len(row.name) < 20]


@pytest.mark.parametrize("make", [gas_plant, large_tree])
def test_a_large_diagram_is_whole_and_legible(make):
    plant, names = make()
    drawn = diagrams_of(Lookup(plant, 0), Analysis(plant, plant.model(), None, 0.0, False, "", 0.0))
    made = bare(Heading("Diagram", 1, starts_page=True), *drawn.main, *drawn.details)
    data = pdf_bytes(made)
    texts = pdf_texts(data)
    assert LEAST_POINTS == 6 and min(size for _, _, size in texts) >= LEAST_POINTS - 0.01
    whole = "".join(text for _, text, _ in texts).replace(" ", "")
    assert len(names) > 40 and not [name for name in names if name.replace(" ", "") not in whole]
    is_turned = any(page.mediabox.width > page.mediabox.height for page in pypdf.PdfReader(io.BytesIO(data)).pages)
    assert is_turned == any(plate.is_landscape for plate in (*drawn.main, *drawn.details))


def test_a_transfer_triangle_has_the_number_of_the_part_that_opens_its_gate():
    plant, _ = large_tree()
    drawn = diagrams_of(Lookup(plant, 0), Analysis(plant, plant.model(), None, 0.0, False, "", 0.0))
    triangles = [shape for shape in drawn.main[0].picture.drawing.shapes if shape.kind == "triangle"]
    titles = " ".join(plate.title for plate in drawn.details)
    assert len(triangles) > 5 and all(f"part {each.text}: “{each.name}”" in titles for each in triangles)


def test_a_wide_diagram_gets_a_landscape_section_in_word():
    model = project(
        {"a": {"status": "up", "x": 0, "y": 0}, "b": {"status": "failed", "x": 1200, "y": 0}}, [("a", "b", 1)]
    )
    plates = diagrams_of(Lookup(model, 0), Analysis(model, model.model(), None, 0.0, False, "", 0.0)).main
    document = word_document(word_bytes(bare(*plates, Paragraph("after"))))
    assert [each.orientation for each in document.sections] == [
        WD_ORIENT.PORTRAIT,
        WD_ORIENT.LANDSCAPE,
        WD_ORIENT.PORTRAIT,
    ]


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(0, 2900), st.floats(0, 1900)), min_size=1, max_size=40))
def test_every_small_shape_is_whole_in_some_tile(corners):
    shapes = [QRectF(x + 5, y + 5, 90, 90) for x, y in corners]
    found = tiles(QRectF(0, 0, 3000, 2000), shapes, QSizeF(800, 500))
    assert all(tile.width() <= 800.001 and tile.height() <= 500.001 for tile in found)
    assert all(any(tile.adjusted(-1e-6, -1e-6, 1e-6, 1e-6).contains(shape) for tile in found) for shape in shapes)


@settings(max_examples=50, derandomize=True)
@given(st.lists(st.floats(0, 1e4), min_size=1, max_size=9), st.sampled_from([0.1, 1.0, 10.0]))
def test_rounded_parts_add_up_and_stay_within_a_step(values, step):
    counts = in_steps(values, step)
    assert abs(sum(counts) - sum(values) / step) <= 0.5 + 1e-6
    assert all(abs(count - value / step) < 1 + 1e-6 for count, value in zip(counts, values, strict=True))


def test_a_part_too_small_to_show_is_not_called_nothing():
    assert adding_up([33.4, 33.3, 33.3, 0.01, 0.0], 1.0) == ["34", "33", "33", "<1", "0", "100"]


def logo_at(path):
    image = QImage(40, 20, QImage.Format.Format_RGB32)
    image.fill("red")
    image.save(str(path))
    return path


def test_the_command_sets_and_remembers_title_author_revision_logo_and_sections(tmp_path):
    sojourn.save(unit(), file := tmp_path / "p.json")
    command = ["report", str(file), "--out", str(tmp_path), "--format", "pdf", "--format", "docx"]
    flags = ["--title", "North unit", "--author", "Reliability group", "--revision", "B", "--section", "assumptions"]
    flags += ["--logo", str(logo_at(tmp_path / "logo.png"))]
    assert main([*command, *flags]) == 0 and sojourn.load(file) == unit()
    assert main([*command, *flags, "--remember", "--set", "mu=9"]) == 0
    assert sojourn.load(file).parameters == unit().parameters

    moved = json.loads(file.read_text())  # to a colleague, who has the logo beside it
    moved["report"]["logo"] = "C:\\Users\\someone\\logo.png"
    file.write_text(json.dumps(moved))
    assert main(command) == 0
    data = (tmp_path / "report.pdf").read_bytes()
    pages = pdf_pages(data)
    assert pages[0].startswith("North unit Reliability group · Revision B") and all("Revision B" in p for p in pages)
    assert "1 Assumptions" in pages[0] and "What to do first" not in pages[0] and "Results" not in " ".join(pages)
    assert b"/Subtype /Image" in data and len(word_document((tmp_path / "report.docx").read_bytes()).inline_shapes) == 1


@pytest.mark.parametrize(
    ("name", "said"), [("gone.png", "was not found"), ("p.json", "is no picture"), (".", "not found")]
)
def test_a_bad_logo_is_refused_before_anything_is_written(tmp_path, capsys, name, said):
    sojourn.save(unit(), file := tmp_path / "p.json")
    assert (
        main(["report", str(file), "--out", str(tmp_path / "out"), "--logo", str(tmp_path / name), "--remember"]) == 2
    )
    error = capsys.readouterr().err
    assert said in error and "The logo" in error and not (tmp_path / "out").exists() and sojourn.load(file) == unit()


def test_long_inputs_go_to_an_appendix_that_a_short_report_leaves_out():
    rows = {f"row {number}": {"failure_rate": 0.001, "repair_rate": 1} for number in range(13)}
    contents = gather(equipment(rows, crews=None, stops_when_failed=False), Watch(), with_actions=False)
    full, short = (report_of(contents, Style(appendix=each)) for each in (True, False))
    assert full.listed[-1].text == "Appendix A  Input tables" and len(full.body[-1].rows) == 13
    assert not any("Appendix" in each.text for each in short.listed)
    assert Paragraph("In the workbook: Equipment (13 rows).") in short.body


def test_a_heading_does_not_contradict_the_units_that_were_typed():
    column = Column("Duration", "", None, unit="time")
    headers = [_header(column, "Duration [h]", cells) for cells in (["4", "1/mu"], ["5 d", "pace"], ["5 d", "4"])]
    assert headers == ["Duration [h]", "Duration", "Duration [h, unless stated]"]


def test_the_dialog_refuses_a_missing_logo_and_keeps_the_choices_in_the_project(user):
    user.open(unit(0.01, 1, {}))
    said = []

    def fill_in(dialog):
        form = dialog.report
        form.fields["title"].setText("North unit")
        form.fields["logo"].setText(str(user.folder / "logo.png"))
        for name in ("summary", "results"):
            form.sections[name].click()
        dialog.accept()
        said.append((dialog.isVisible(), form.notice.text))
        logo_at(user.folder / "logo.png")
        dialog.accept()

    with user.answering(fill_in, user.folder, "Close"):
        user.press("Ctrl+E")
    assert said[0][0] and "was not found" in said[0][1]
    assert user.project.report.title == "North unit" and "results" not in user.project.report.sections
    (written,) = user.folder.glob("north-unit-report/report.docx")
    assert word_document(written.read_bytes()).core_properties.title == "North unit"
    user.press("Ctrl+Z")
    assert user.project.report is None


@pytest.fixture(scope="module")
def logged(qapp):
    """A boiler whose rate is from records and shown in months."""
    lam = {"value": 1 / 1460, "points": [2e-4, 6e-4, 8e-4, 2e-3], "confidence": True, "note": "From log.csv."}
    rows = [{"name": "boiler", "failure_rate": "lam", "repair_rate": 0.011}]
    model = {"name": "m", "kind": "equipment", "subsystems": rows}
    data = wrap(model, {"lam": lam | {"dimension": "rate", "shown_in": "value: month"}})
    return " ".join(pages_of(read(data | {"version": 2}), with_actions=False))


@pytest.mark.parametrize(
    ("step", "failures", "planned"), [(1.0, "505 full-load h", "240 full-load h"), (0.1, "5.8%", "2.7%")]
)
def test_a_cause_is_given_as_an_amount_where_whole_points_would_distort_it(monkeypatch, step, failures, planned):
    monkeypatch.setattr(KeyFigure, "step", step)
    lost = {"failure": SimpleNamespace(value=505 / 8760), "planned": SimpleNamespace(value=240 / 8760)}
    figures = SimpleNamespace(average=lambda _measure, cause: lost.get(cause))
    text = _by_cause(figures, KeyFigure("Production", None, PERCENT, ""), FULL_LOAD_HOURS)
    assert text.endswith(f": {failures} to failures and their repair and {planned} to planned work.")


def test_page_1_says_how_many_inputs_come_from_records(logged, pages):
    assert "Records, such as an outage log, give 1 input." in logged and "Records, such" not in pages[0]


def test_a_rate_that_is_shown_as_a_mean_time_is_named_as_its_reciprocal(logged):
    assert re.search(r"1/lam 2 \(.*?\) month", logged)


def test_a_part_that_is_rounded_more_than_its_bar_says_so(monkeypatch):
    monkeypatch.setattr(KeyFigure, "step", 10.0)
    downtime = KeyFigure("Downtime", None, HOURS, "")
    assert downtime.split([72 / 8760, 500 / 8760]) == ["about 70 h", "500 h"]
