"""Whatever in an equipment sheet could change the answer is understood, or asked about."""

import csv
import io
from pathlib import Path

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

import sojourn
from sojourn.importing.scripting import UnclearError
from sojourn.model.kinds import has_table
from tests.builders import close, value

SHEETS = Path(__file__).parents[1] / "inputs/sheets"
YEAR = 8760


@pytest.fixture
def read(tmp_path):
    def read(text, into=None, **answers):
        (tmp_path / "sheet.csv").write_text(text, encoding="utf-8")
        return sojourn.import_sheet(tmp_path / "sheet.csv", into, **answers).project

    return read


def in_series(*parts):
    """The unavailability and MTTF of single units that stop one another, from each one's MTBF and repair time."""
    lost = sum(repair / life for life, repair in parts)
    return lost / (1 + lost), 1 / sum(1 / life for life, _ in parts)


def results(project):
    return value(project, "unavailability"), value(project, "mttf")


TWO = [(20_000, 10), (5000, 24)]


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        *((name, TWO) for name in ("per-1000-h", "mtbf-1000-h", "ten-to-minus-6", "oreda-two-rows")),
        ("percent-per-year", [(50 * YEAR, 10), (20 * YEAR, 24)]),
        ("p-a", [(2 * YEAR, 10), (4 * YEAR, 24)]),
        ("units-row", [(2 * YEAR, 24), (4 * YEAR, 48)]),
        ("merged-tags", [(1e6 / 30, 8), (1e6 / 20, 24), (1e6 / 150, 4), (1e6 / 50, 48)]),
        ("clock-mttr", [(4000, repair) for repair in (1.5, 52, 1.5, 6, 1.5, 36)]),
        ("floc-first", [(2 * YEAR, 24), (5 * YEAR, 12), (4 * YEAR, 24)]),
    ],
)
def test_sheets_shaped_like_real_ones(name, parts):
    assert results(sojourn.import_sheet(SHEETS / f"{name}.csv").project) == close(in_series(*parts), 1e-9)


def test_a_german_sheet():
    project = sojourn.import_sheet(SHEETS / "german.csv").project
    assert results(project) == close((0.00068467091, 34988.875), 1e-5)  # from a separate solver of its chain


def test_cycles_are_asked_about():
    with pytest.raises(UnclearError, match=r"(?s)“cycles” is not understood.*50000; 200000") as asked:
        sojourn.import_sheet(SHEETS / "cycles.csv")
    assert (asked.value.code, asked.value.setting) == ("ambiguous", "unit")
    project = sojourn.import_sheet(SHEETS / "cycles.csv", unit={"mtbf (cycles)": "6 min"}).project
    assert results(project) == close(in_series((5000, 10), (20_000, 24)))


@pytest.mark.parametrize(
    "text",
    [
        "Tag,MTBF,MTTR\na,20000,10\nb,5000,24",
        "Tag;MTBF;MTTR\na;20.000 h;10,0 h\nb;5.000 h;1 d",
        "Tag,MTBF,Unit,MTTR,Unit\na,20000,h,600,min\nb,5000,hours,1,days",
        "Tag,MTTR unit,MTBF unit,MTBF,MTTR\na,min,h,20000,600\nb,d,h,5000,1",
        "Tag,MTBF,Units,MTTR (h)\na,20000,hours,10\nb,5000,hours,24",
        "Unit,Tag,MTBF (h),MTTR (h)\nBoiler 1,a,20000,10\nBoiler 2,b,5000,24",
        "Tag,Failure rate,MTBF (h),MTTR (h)\na,0.438,20000,10\nb,1.752,5000,24",
        "Tag,Failure rate (per 1000 h),MTTR (h)\na,1/20,10\nb,2 × 10⁻¹,24",
        "Tag,Annual failure rate,MTTR (mm:ss)\na,0.438,600:00\nb,1.752,1440:00",
        "Tag,MTBF x 1000 h,Repair time in days\na,20,10 h\nb,5,1",
        "Tag,MTBF (h),Repair low (h),Repair high (h)\na,20000,5,15\nb,5000,12,36",
        "Tag,MTBF low (h),MTBF high (h),MTTR (h)\na,10000,30000,10\nb,4000,6000,24",
        "Tag,MTBF (h),MTTR\na,20000,300 min to 15 h\nb,5000,1 d",
        "Tag,Model,Part,MTBF (h),MTTR (h)\na,X5,seal,20000,10\nb,Y2,rotor,5000,24",
        "Tag,MTBF (h),MTTR (h)\na,20000,600m\nb,5000,24",
        "Item,λ (FPMH),Active rep. hrs,Repair (manhours),,\n,,,Min,Mean,Max\na,50,10,1,20,80\nb,200,24,1,9,70",
        "Part,Failure rate (FPMH),MTTR (h)\na,50,10\nb,200,24\nTotal plant,250,",
        "Tag,Mode,MTBF (h),MTTR (h)\na,All modes,20000,10\na,Critical,90000,50\nb,Trip,10000,12\nb,Leak,10000,36",
        "No.,Machine,MTBF (h),MTTR (h),Downtime (min/day),Capacity (t/h)\n1,a,20000,10,0.7,1\n2,b,5000,24,7,2",
        "Équipement;Taux de défaillance (pannes/an);Temps de réparation (heures)\na;0,438;10\nb;1,752;24",
    ],
)
def test_what_is_understood_with_no_question(read, text):
    assert results(read(text)) == close(in_series(*TWO), 1e-9)


@pytest.mark.parametrize(
    ("text", "asks", "answer"),
    [
        ("Tag,MTBF,MTTR (h)\na,2.283105,10\nb,0.570776,24", "does not name its unit", "Years"),
        ("Tag,MTBF (d),MTTR\na,833.3333,10\nb,208.3333,24", "“MTTR” does not name", "Hours"),
        ("Tag,Failure rate (1e-6),MTTR (h)\na,50,10\nb,200,24", "multiplier but no unit", "Per million hours"),
        ("Tag,Failures per km per year,MTTR (h)\na,0.438,10\nb,1.752,24", "“km” is not", "Per year"),
        ("Tag,MTBF (h),MTTR (man-hours)\na,20000,10\nb,5000,24", "“man” is not", "Hours"),
        ("Tag,MTBF (h),MTTR (min/day)\na,20000,600\nb,5000,1440", "“min/day” is not", "Minutes"),
        ("Tag,MTBF (h),MTTF (h),MTTR (h)\na,1,20000,10\nb,1,5000,24", "both look like", "Use “MTTF (h)”"),
        ("Tag,λ (1/h),MTBF (h),MTTR (h)\na,1,20000,10\nb,2e-4,5000,24", "disagree in row 2", "Use “MTBF (h)”"),
        ("Tag,MTBF (h),Site MTBF (h),MTTR (h)\na,1,20000,10\nb,1,5000,24", "may hold the MTBF", "It is “MTBF”"),
        ("Tag,Uptime (h),MTTR (h)\na,20000,10\nb,5000,24", "No heading names a failure", "“Uptime (h)” is the MTBF"),
        ("Tag,Qty,MTBF (h),MTTR (h)\na,2,40000,10\nb,1,5000,24", "how many units are needed", "All are needed"),
        ("Tag,MTBF (h),MTTR (h)\na,40000,5\n,40000,15\nb,5000,24", "Row 3 has no name", "Failure modes"),
        ("Tag,Number of pumps,MTBF (h),MTTR (h)\na,3,20000,10\nb,1,5000,24", "may hold the units", "Leave it out"),
        ("Tag,MTBF (h),MTTR (h),Impact (%)\na,20000,10,20\nb,5000,24,100", "as the Bypass", "Leave it out"),
        ("Tag,Class,Mode,MTBF (h),MTTR (h)\na,x,All modes,20000,10\na,y,Leak,5000,24", 'both "a"', "Separate items"),
        ("Tag,Kind,MTBF (h),MTTR (h)\na,x,20000,10\na,y,5000,24", 'both "a"', "Separate items"),
        ("Tag,Status,MTBF (h),MTTR (h)\na,on,20000,10\nb,on,5000,24\nc,gone,9,9", "not part of", "Only “on”"),
        ("Tag,MTBF (h),MTTR (h),Capacity\na,20000,10,50%\nb,5000,24,1", "several meanings", "Leave it out"),
        ("Tag,MTBF (h),MTTR (h),Logistic time (h)\na,20000,10,9\nb,5000,24,9", "may hold the delay", "Leave it out"),
        ("Tag,MTBF (h),MTTR (h)\na,20000,10\nb,5000,24\nc,1,2,3", "Row 4 is left out", "Import the others"),
    ],
)
def test_what_is_asked_about_and_then_right(read, text, asks, answer):
    with pytest.raises(UnclearError, match=asks) as asked:
        read(text)
    given = next(given for label, given in asked.value.options if label.startswith(answer))
    assert results(read(text, **given)) == close(in_series(*TWO), 1e-5)


def test_a_sheet_with_no_headings_is_asked_about(read):
    with pytest.raises(UnclearError, match="No row of headings"):
        read("a,20000,10\nb,5000,24")


def test_naming_a_column_does_not_settle_its_unit(read):
    with pytest.raises(UnclearError, match="“MTBF cycles” does not name its unit"):
        read("Tag,MTBF cycles,MTTR\na,20000,10", column={"MTBF cycles": "MTBF"})


def test_a_rate_beside_a_probability_is_asked_about(read):
    with pytest.raises(UnclearError, match="only one can count"):
        read("Event,Failure rate (1/h),Probability\na,0.1,0.5")


def test_numbers_of_duty_and_standby_units(read):
    (row,) = read("Tag,Duty,Standby,MTBF (h),MTTR (h)\na,2,1,9000,10").models[0].subsystems
    assert (row.units, row.needed, row.standby) == (3, 2, "cold")


def test_ranges_of_failure_and_repair(read):
    head = "Tag,MTBF low (d),MTBF (h),MTBF high (d),MTTR (min),MTTR (mean) (h),MTTR (max) (h)"
    assert read(head.replace("MTTR (min)", "MTTR min (h)") + "\na,10,480,30,1,2,4").parameters[0].points == (
        240,
        480,
        720,
    )
    project = read("Tag,MTBF (h),Repair low,Repair time (d),Repair high\na,9000,1,2,4")
    assert project.parameters[0].points == (24, 48, 96)


def test_the_ranges_of_failure_modes_add_up(read):
    project = read("Tag,Failure mode,λ (1/h),MTTR (h)\na,x,0.01 ± 50%,10\n,y,0.03,2")
    assert project.parameters[0].points == close((0.035, 0.04, 0.04, 0.045)) and value(project, "mttr") == close(4)


def test_rows_left_out_stay_in_the_projects_notes(read):
    project = read("Tag,MTBF (h),MTTR (h)\na,9,1\nb,1,2,3\nTotal,9,1", leave_out_bad_rows=True)
    assert "sheet.csv" in project.note and "Row 3 is left out" in project.note and "Row 4 is left out" in project.note


def test_a_cell_shown_as_a_percentage_counts_once(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Tag", "MTTR", "Failure rate (%/yr)"])
        for row, (rate, shown) in enumerate([(0.02, "0%"), (5, "0")], 1):
            sheet.write(row, 0, f"pump {row}")
            sheet.write(row, 1, 30 / 24, book.add_format({"num_format": "h:mm"}))
            sheet.write(row, 2, rate, book.add_format({"num_format": shown}))
    project = sojourn.import_sheet(tmp_path / "t.xlsx").project
    assert results(project) == close(in_series((50 * YEAR, 30), (20 * YEAR, 30)))


# One known plant: each row's name, units, those needed, MTBF and repair time in hours.
PLANT = [("P-101", 2, 1, 17_520, 12), ("K-201", 1, 1, 43_800, 48), ("E-301", 3, 2, 87_600, 6)]
HOURS = (1 / 60, 1, 24, YEAR)
LANGUAGES = [
    ("Tag|Qty|Required|MTBF|Failure rate|MTTR|Remarks", "min hours days years", "per", "minute hour day year"),
    (
        "Anlage|Anzahl|Benötigt|MTBF|Ausfallrate|Reparaturzeit|Hersteller",
        "Minuten Std. Tage Jahre",
        "pro",
        "Minute Stunde Tag Jahr",
    ),
    (
        "Équipement|Quantité|Requis|MTBF|Taux de panne|Temps de réparation|Site",
        "minutes heures jours ans",
        "par",
        "minute heure jour an",
    ),
    (
        "Equipo|Cantidad|Necesarios|TMEF|Tasa de fallos|Tiempo de reparación|Zona",
        "minutos horas días años",
        "por",
        "minuto hora día año",
    ),
    (
        "Equipamento|Qtd|Necessários|TMEF|Taxa de falhas|Tempo de reparo|Local",
        "minutos horas dias anos",
        "por",
        "minuto hora dia ano",
    ),
]
PLACES = st.sampled_from(["brackets", "square", "row", "cell", "column", "nowhere"])


@settings(max_examples=200)
@given(
    language=st.sampled_from(LANGUAGES),
    units=st.tuples(st.integers(1, 3), st.integers(0, 2)),
    places=st.tuples(PLACES, PLACES),
    flags=st.tuples(*[st.booleans()] * 5),
    order=st.permutations(range(5)),
)
def test_one_plant_in_random_layouts_languages_and_units(tmp_path_factory, language, units, places, flags, order):
    if places == ("nowhere", "nowhere"):
        units = (min(units[0], 2),) * 2  # a sheet that names no unit has only one
    as_rate, as_vote, with_commas, with_title, in_thousands = flags
    titles, plurals, per, singulars = language[0].split("|"), language[1].split(), language[2], language[3].split()

    def number(figure):
        return f"{figure:.12g}".replace(".", "," if with_commas else ".")

    def figure(title, unit, figures, place):
        """Columns, each as its heading, its cell in the row of units, and its cells."""
        cells = [number(each) + (f" {unit}" if place == "cell" else "") for each in figures]
        heading = {"brackets": f"{title} ({unit})", "square": f"{title} [{unit}]"}.get(place, title)
        own = [heading, unit if place == "row" else "", *cells]
        return [own, ["Unit", "", *[unit] * len(PLANT)]] if place == "column" else [own]

    count = 1000 if in_thousands and places[0] in ("brackets", "square", "row") else 1
    span, life_unit = count * HOURS[units[0]], ("1000 " if count > 1 else "") + plurals[units[0]]
    if as_rate:
        unit = f"{per} {life_unit if count > 1 else singulars[units[0]]}"
        failing = figure(titles[4], unit, [span / row[3] for row in PLANT], places[0])
    else:
        failing = figure(titles[3], life_unit, [row[3] / span for row in PLANT], places[0])
    groups = [
        [[titles[1], "", *(row[1] for row in PLANT)]],
        [[titles[2], "", *(f"{row[2]}oo{row[1]}" if as_vote else row[2] for row in PLANT)]],
        failing,
        figure(titles[5], plurals[units[1]], [row[4] / HOURS[units[1]] for row in PLANT], places[1]),
        [[titles[6], "", "x", "y", "x"]],
    ]
    columns = [[titles[0], "", *(row[0] for row in PLANT)], *(each for at in order for each in groups[at])]
    rows = [["Plant data"], []] if with_title else []
    csv.writer(text := io.StringIO(), delimiter=";" if with_commas else ",").writerows(
        [*rows, *zip(*columns, strict=True)]
    )
    (path := tmp_path_factory.getbasetemp() / "plant.csv").write_text(text.getvalue(), encoding="utf-8", newline="")
    try:
        done = sojourn.import_sheet(path)
    except UnclearError:
        assert "nowhere" in places
        return
    found = [
        (row.name, row.units, row.needed, 1 / row.failure_rate, 1 / row.repair_rate)
        for row in done.project.models[0].subsystems
    ]
    assert found == [(*row[:3], close(row[3]), close(row[4])) for row in PLANT]


@pytest.mark.parametrize(
    ("text", "units", "life"),
    [
        ("All times in days\n\nTag,MTBF,MTTR\nA,1500,3\nB,1500,3", {"MTBF": "day", "MTTR": "day"}, 36_000),
        ("Tag,MTBF,MTTR\nA,1500,3\nB,1500,3\n# Angaben in Tagen", {"MTBF": "day", "MTTR": "day"}, 36_000),
        ("MTBF in thousands\nTag,MTBF (h),MTTR (h)\nA,20,72\nB,20,72", {"MTBF (h)": "1000 h"}, 20_000),
    ],
)
def test_a_unit_in_a_title_or_footnote_is_asked_about(read, text, units, life):
    with pytest.raises(UnclearError, match="The sheet says"):
        read(text)
    assert results(read(text, unit=units)) == close(in_series((life, 72), (life, 72)), 1e-9)


@pytest.mark.parametrize("footnote", ["Note: vendor figures", "Quelle: Hersteller", "* estimated"])
def test_a_footnote_is_no_equipment(read, footnote):
    project = read(f"Tag,MTBF (h),MTTR (h)\nA,20000,10\nB,5000,24\n\n{footnote}")
    assert results(project) == close(in_series(*TWO), 1e-9)


@pytest.mark.parametrize(
    "counts",
    [
        "Qtd instalada;Qtd necessária",
        "Anzahl installiert;Anzahl benötigt",
        "Unidades instaladas;Unidades requeridas",
        "Nb installés;Quantité requise",
    ],
)
def test_counts_in_other_languages(read, counts):
    row = read(f"Tag;{counts};MTBF (h);MTTR (h)\nA;3;2;20000;10").models[0].subsystems[0]
    assert (row.units, row.needed) == (3, 2)


@pytest.mark.parametrize("heading", ["Anzahl Pumpen", "Wartezeit (h)", "Bombas de reserva"])
def test_a_column_that_may_matter_is_asked_about_in_other_languages(read, heading):
    with pytest.raises(UnclearError, match=heading.split()[0]):
        read(f"Tag;{heading};MTBF (h);MTTR (h)\nA;3;20000;10")


@pytest.mark.parametrize("parts", ["5%,Mean,95%", "P10,Mean,P90", "5th,Mean,95th"])
def test_percentiles_under_a_wide_heading(read, parts):
    project = read(f"Item,Failure rate per 1E6 h,,,MTTR (h)\n,{parts},\nA,10,50,120,10\nB,20,200,500,24")
    assert results(project) == close(in_series(*TWO), 1e-9)


@pytest.mark.parametrize(
    ("heading", "cell"), [("MTBF (khrs)", 20), ("Failures per 100 unit-years", 43.8), ("FPMH", 50)]
)
def test_the_short_units_of_handbooks_need_no_question(read, heading, cell):
    assert results(read(f"Item,{heading},MTTR (h)\nA,{cell},10")) == close(in_series((20_000, 10)), 1e-9)


def test_the_registry_tells_which_tables_a_model_has(read):
    model = read("Tag,MTBF (h),MTTR (h)\nA,20000,10").models[0]
    assert [key for key in ("subsystems", "timers", "name", "blank") if has_table(model, key)] == ["subsystems"]


@pytest.mark.parametrize("heading", ["En service", "In operation", "Per train"])
def test_a_heading_that_begins_like_a_unit_is_no_uncertainty(read, heading):
    project = read(f"Tag,MTBF (h),MTTR (h),{heading}\nA,20000,10,2\nB,5000,24,2")
    assert [row.failure_rate for row in project.models[0].subsystems] == close([1 / 20_000, 1 / 5000])


def test_installed_spares_in_french_are_asked_about(read):
    with pytest.raises(UnclearError, match="En secours"):
        read("Repère;MTBF (ans);MTTR (h);En service;En secours\nA;2;10;2;1")


def test_things_per_train_may_be_a_count(read):
    with pytest.raises(UnclearError, match="Pumps per train"):
        read("Tag,MTBF (h),MTTR (h),Pumps per train\nA,20000,10,3\nB,5000,24,1")


def test_an_unknown_weibull_column_is_asked_about(read):
    with pytest.raises(UnclearError, match="Weibull slope"):
        read("Tag,MTBF (h),MTTR (h),Weibull slope\nA,20000,10,2.5")
