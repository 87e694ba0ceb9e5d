"""What to buy, in the window and as a command. The plant is the example of docs/buying.md."""

import csv
import io
import math

import pytest
from msgspec.structs import replace
from PySide6.QtWidgets import QApplication

import sojourn
from sojourn import InputError, Purchase, Study
from sojourn.model.purchases import Buying
from sojourn.studies.buying.catalogue import Catalogue
from sojourn_app.cli.main import main
from sojourn_app.editing import purchases
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.purchases import AMOUNT, HEADINGS, ITEM, ONCE
from sojourn_app.kinds.equipment import duplicating, parts
from sojourn_app.kinds.states import edits
from sojourn_app.presentation import studies
from sojourn_resources import examples
from tests.builders import close, read, unit, wrap

ROWS = [
    {"name": "pump", "failure_rate": "1/pump_mtbf", "repair_rate": "1/24"},
    {"name": "compressor", "failure_rate": "1/8000", "repair_rate": "1/72"},
]
MODEL = {"name": "plant", "kind": "equipment", "stops_when_failed": False, "subsystems": ROWS}
PLANT = read(wrap(MODEL, {"pump_mtbf": {"value": 2000, "spread": 0.3}}) | {"currency": "EUR"})
OPTIONS = (
    Purchase("pump", "unit", 60_000, more=1),
    Purchase("pump", "mtbf", 25_000, times=2),
    Purchase("compressor", "repair", 40_000, 5000, to=36),
)
SAVED = 8760 * (
    (1 - (24 / 2024) ** 2) * 8000 / 8036 - 2000 / 2024 * 8000 / 8072
)  # hours a year, by the first and third


def with_study(options=OPTIONS, project=PLANT):
    return replace(project, studies=(Study("mine", "buying", buying=Buying(tuple(options), price=500)),))


def finished(user):
    page = user.window.study_page
    user.qtbot.waitUntil(lambda: not page.worker.is_busy and not page.buying.worker.is_busy, timeout=60_000)
    return page.verdict.text()


def pick(user, text):
    """From the list that has opened in a cell."""
    user.qtbot.waitUntil(lambda: QApplication.activePopupWidget() is not None)
    view = QApplication.activePopupWidget().parent().view()
    index = view.model().index(QApplication.activePopupWidget().parent().findText(text), 0)
    assert index.isValid(), text
    view.setCurrentIndex(index)
    user.qtbot.keyClick(view, "\r")
    user.activate()


def test_options_are_picked_typed_pasted_and_undone(user):
    user.open(PLANT)
    next(each for each in user.window.menus.study_actions if "What to buy" in each.text()).trigger()
    page = user.window.study_page
    form, table = page.buying, page.buying.table
    assert "press Suggest" in finished(user)
    user.cell(table, 0, ITEM)
    pick(user, "pump")
    assert "Type costs" in finished(user)
    user.cell(table, 0, ONCE)
    user.type("sixty")
    assert "not a sum of money" in page.notice.text and not form.study.buying.options[0].has_cost
    user.type("60k")
    assert (table.currentIndex().row(), table.currentIndex().column()) == (1, ONCE)
    user.click(form.add)
    pick(user, "pump")
    user.press("Return")
    pick(user, "Better MTBF")
    user.press("Tab")
    user.type("25,000")
    QApplication.clipboard().setText("Compressor\tQuicker repair\t1.5 d\t40 000\t5k\n")
    user.press("Home", "Ctrl+V")
    assert form.study.buying.options == OPTIONS
    user.fill(form.price, "500")
    finding = finished(user)
    assert finding.startswith("Buy “pump: 1 more unit” and “compressor: repair time 36 h”")
    assert f"saves {SAVED:.0f} h" in finding and f"in {12 * 100_000 / (500 * SAVED - 5000):.0f} months" in finding
    assert "holds at both ends" in finding
    assert " + compressor: repair time 36 h" in [note.text for note in page.view.sheet.notes]
    user.fill(form.budget, "30k")
    assert finished(user).startswith("Buy “pump: MTBF × 2” within the budget of 30\u202f000 EUR")
    user.cell(table, 1, AMOUNT)
    user.click(form.remove)
    assert finished(user).startswith("Buy nothing")
    user.press("Ctrl+Z", "Ctrl+S")
    assert sojourn.load(user.folder / "given.json").studies[0].buying == Buying(OPTIONS, 500, 30_000)


def test_suggestions_wait_for_their_costs_and_follow_a_rename(user):
    user.open(with_study([]))
    user.window.sidebar.studies.setCurrentRow(0)
    form = user.window.study_page.buying
    user.click(form.suggest)
    assert "worth paying up to" in finished(user)
    assert not any(each.has_cost for each in form.study.buying.options)
    user.type("9k")
    assert form.study.buying.options[0].cost == 9000
    models = user.window.sidebar.models
    user.click(models.viewport(), models.visualItemRect(models.item(0)).center())
    user.cell(user.table("Equipment"), 0, 0)
    user.type("A<b> pump")
    assert {each.item for each in user.project.studies[0].buying.options} == {"A<b> pump", "compressor"}


def edited(project, change):
    draft = Draft(project, 0)
    change(draft)
    purchases.follow_equipment(project, draft)
    return [each.item for each in draft.finish().studies[0].buying.options], draft.notes


def test_options_follow_what_happens_to_their_equipment():
    items, notes = edited(with_study(), lambda draft: parts.erase(draft, ["pump"]))
    assert items == ["compressor"] and "no longer lists" in notes[0]
    items, _ = edited(with_study(), lambda d: duplicating.duplicate(d, parts.arrangement(d).places("pump")[0]))
    assert items == ["pump A", "pump A", "compressor"]
    diagram = with_study([Purchase("out", "repair")], unit())
    assert edited(diagram, lambda draft: edits.rename_state(draft, 1, "broken"))[0] == ["broken"]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("250,000", 250e3),
        ("250.000", 250e3),
        ("1.250,50", 1250.5),
        ("€ 1.2 million", 1.2e6),
        ("25k EUR", 25e3),
        ("0", 0),
    ],
)
def test_money_is_read_as_people_write_it(text, value):
    assert purchases.read_money(text, "EUR") == value


@pytest.mark.parametrize(
    ("cells", "amount"),
    [
        ("pump; unit; = 3", {"to": 3}),
        ("pump; MTBF; +50%", {"times": 1.5}),
        ("pump; mtbf; 2 /yr", {"to": 4380}),
        ("pump; repair; 0,5x", {"times": 0.5}),
        ("pump; tank; 4", {"to": 4}),
        ("pump; bypass; 80%", {"to": 0.8}),
        ("pump_mtbf; parameter; 1 yr", {"to": 8760}),
    ],
)
def test_an_amount_is_read_and_reads_back(cells, amount):
    catalogue = Catalogue(PLANT, None)
    found = purchases.from_cells(catalogue, cells.split(";"))
    assert found == Purchase(found.item, found.buy, **amount)
    found = replace(found, cost=1.125, yearly_cost=123_456)
    texts = [purchases.cell_text(catalogue, found, column) for column in range(len(HEADINGS))]
    assert purchases.from_cells(catalogue, texts) == found


@pytest.mark.parametrize(
    ("cells", "cause"),
    [("pump; mtbf; 2", "a factor or a time"), ("pump; unit; x2", "not a factor"), ("pump; unit; 1; -5", "no minus")],
)
def test_what_is_unclear_is_refused(cells, cause):
    with pytest.raises(InputError, match=cause):
        purchases.from_cells(Catalogue(PLANT, None), cells.split(";"))


def test_the_command_reads_a_study_flags_or_a_sheet(tmp_path, capsys):
    sojourn.save(with_study(), file := tmp_path / "plant.json")
    (sheet := tmp_path / "options.csv").write_text(
        "Equipment;What to buy;How much;Cost once [EUR];Cost a year\n"
        "pump;Better MTBF;× 2;25000;\ncompressor;repair;36 h;40000;5000\n",
        encoding="utf-8",
    )
    printed = []
    for flags in ([], ["--option", "pump; unit; 1; 60k", "--sheet", str(sheet), "--price", "500"]):
        assert main(["buy", str(file), *flags, "--format", "csv"]) == 0
        printed.append(list(csv.DictReader(io.StringIO(capsys.readouterr().out))))
    assert printed[0] == printed[1] and [row["options"] for row in printed[0]] == [
        "none",
        "2",
        "1",
        "1 2",
        "1 3",
        "1 2 3",
    ]
    (chosen,) = (row for row in printed[0] if row["chosen"])
    assert (float(chosen["gain"]), float(chosen["net_value"])) == close((SAVED, 5000 * SAVED - 150_000))
    assert main(["buy", str(file)]) == 0 and "All 8 sets" in capsys.readouterr().out
    assert main(["buy", str(file), "--option", "pomp; unit"]) == 2 and 'Did you mean "pump"' in capsys.readouterr().err


def test_the_pump_stations_study_has_intervals_and_its_sheets():
    station = sojourn.load(examples()["pump-station"])
    study = station.studies[1]
    found = sojourn.run_study(station, study)
    assert not found.warnings and found.check.has_every_corner and found.choice.is_simulated
    # The two pumps are alike, so the same upgrade of each must gain the same.
    first, second = found.alone[1:3]
    assert abs(first.gain - second.gain) < 1.5 * math.hypot(first.error, second.error)
    assert [sheet.name for sheet in studies.sheets(station, study, found)] == [
        "front",
        "sets",
        "alone",
        "options",
        "method",
    ]
    assert "±" in studies.verdict(station, study, found)
