"""Print the best set of options for each budget, from a saved study, a sheet or flags."""

import argparse
import textwrap
from collections.abc import Iterator

from msgspec.structs import replace

import sojourn
from sojourn import Basket, BestBuys, Case, InputError, Project, Purchase, Study
from sojourn.errors import quoted, suggestion
from sojourn.files.tables.reading import read_table
from sojourn.files.tables.table import Percentage, Raw, text_of, words
from sojourn.model.purchases import MAX_OPTIONS, Buying
from sojourn.studies.buying.catalogue import Catalogue
from sojourn_app.cli import options as shared
from sojourn_app.cli import study_options
from sojourn_app.editing import purchases
from sojourn_app.presentation.sheets import Cell, Table
from sojourn_app.presentation.studies import KINDS, buying_words

_KIND = "buying"
_WIDTH = 100  # of running text
_COLUMNS = "options,names,cost,once,yearly,gain,error,unit,money,payback,net_value,worth,chosen,as_good"
_UNITS = {"output": "full-load h/yr", "hours": "h/yr", "money": "money/yr", "failures": "failures/yr"}
# The words by which a sheet's columns are known, in the order of `purchases.HEADINGS`. A year is looked for first.
_HEADINGS: dict[int, set[str]] = {
    purchases.YEARLY: {"year", "yearly", "annual", "yr", "opex"},
    purchases.ONCE: {"cost", "once", "capex", "price"},
    purchases.AMOUNT: {"much", "many", "amount"},
    purchases.ITEM: {"equipment", "item", "tag"},
    purchases.BUY: {"buy", "what"},
    purchases.NAME: {"name"},
}


def describe(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    add = parser.add_argument
    add("--study", metavar="NAME", help="a saved study; by default the first, unless options are given")
    add("--option", action="append", default=[], metavar="TEXT", help="may repeat: 'pumps; unit; 1; 80000; 2000'")
    add("--sheet", metavar="SHEET", help=f"CSV or a workbook with the columns {', '.join(purchases.HEADINGS)}")
    add("--suggest", action="store_true", help="add options for the worst actors, with no costs")
    add("--list", action="store_true", help="only print what can be bought for the model")
    add("--measure", metavar="NAME", help="what the gain is in: availability, output, profit or any other")
    add("--time", type=shared.moment, metavar="T|steady", help="average up to this time; default: the study period")
    add("--price", type=shared.number, help="what an hour down or of full output, or a failure, is worth")
    add("--budget", type=shared.number, help="the most that the chosen set may cost")
    add("--years", type=shared.number, help="for which yearly sums count; default: the study period, or 10")
    add("--histories", type=int, metavar="N", help="for each simulated set")
    add("--no-ranges", action="store_true", help="do not check the choice across the parameters' ranges")
    add("--format", choices=("table", "csv"), default="table")
    add("--show", choices=("front", "options"), default="front", help="which table the CSV holds")
    study_options.add_scheduler(parser)


def run(options: argparse.Namespace) -> None:
    with shared.opened(options) as (project, progress), study_options.executor(options) as executor:
        if options.list:
            shared.print_table(_offers(Catalogue(project, options.model)), options.format)
            return
        study = _with_flags(_study(project, options), options)
        terms = study.buying or Buying()
        listed = [*terms.options, *_given(Catalogue(project, study.cases[0].model), options)]
        if options.suggest:
            listed += sojourn.suggest_purchases(
                project, study.measures[0], case=study.cases[0], time=study.moment, listed=listed, progress=progress
            )
        if not listed:
            raise InputError("There are no options. Give --option, --sheet or --suggest; --list shows what there is.")
        study = replace(study, buying=replace(terms, options=tuple(listed)))
        found = sojourn.run_study(project, study, executor=executor, progress=progress)
        assert isinstance(found, BestBuys)
        if not any(found.alone):
            raise InputError(next(each for each in found.warnings if each.code == "option-left-out"))
    shared.warn(found.warnings)
    if options.format == "csv":
        shared.print_csv(_numbers(study, found, found.front if options.show == "front" else found.alone))
    else:
        _print_for_reading(project, study, found)


def _study(project: Project, options: argparse.Namespace) -> Study:
    saved = {each.name: each for each in project.studies if each.kind == _KIND and each.cases and each.measures}
    if options.study is not None:
        if options.study not in saved:
            hint = suggestion(options.study, saved)
            raise InputError(f"There is no study {quoted(options.study)} of what to buy.{hint}")
        return saved[options.study]
    model = project.model(options.model)
    if not (options.option or options.sheet or options.suggest):
        for study in saved.values():
            if options.model is None or project.model(study.cases[0].model) is model:
                return study
    return purchases.new_study(project, model, Study(KINDS[_KIND].title, _KIND, (Case(model.name),)))


def _with_flags(study: Study, options: argparse.Namespace) -> Study:
    terms = {
        key: value for key in ("price", "budget", "years", "histories") if (value := getattr(options, key)) is not None
    }
    if options.time is not None:
        study = replace(study, time=None if options.time == "steady" else options.time)
    return replace(
        study,
        cases=(replace(study.cases[0], model=options.model or study.cases[0].model),),
        measures=(options.measure or study.measures[0],),
        ranges=study.ranges and not options.no_ranges,
        buying=replace(study.buying or Buying(), **terms),
    )


def _given(catalogue: Catalogue, options: argparse.Namespace) -> Iterator[Purchase]:
    rows = [(f"--option {quoted(text)}", text.split(";")) for text in options.option]
    for place, cells in [*rows, *(_sheet(options.sheet) if options.sheet else ())]:
        try:
            yield purchases.from_cells(catalogue, cells)
        except InputError as error:
            raise error.at(place) from None


def _sheet(path: str) -> Iterator[tuple[str, list[str]]]:
    try:
        table = read_table(path)
        shared.warn(table.notes)
        if table.bad:
            raise InputError("Row {}: {}".format(*min(table.bad.items())))
        if len(table.numbers) > MAX_OPTIONS:
            raise InputError(f"It has {len(table.numbers):,} options; the limit is {MAX_OPTIONS}.")
        places = _places(list(table.headers))
    except InputError as error:
        raise error.at(path) from None
    for row, number in enumerate(table.numbers):
        cells = (table.columns[places[column]][row] if column in places else "" for column in range(len(_HEADINGS)))
        yield f"{path}, row {number}", [_text(cell) for cell in cells]


def _places(headers: list[str]) -> dict[int, int]:
    """Where each of an option's parts stands in a sheet."""
    places: dict[int, int] = {}
    for place, header in enumerate(headers):
        column = next((column for column, telling in _HEADINGS.items() if telling & set(words(header))), None)
        if column is None:
            shared.warn([f"The column {quoted(header)} is not read."])
        elif column in places:
            both = f"{quoted(headers[places[column]])} and {quoted(header)}"
            raise InputError(f"Both {both} could be the column {quoted(purchases.HEADINGS[column])}. Rename one.")
        elif column in (purchases.ONCE, purchases.YEARLY) and _in_multiples(header):
            raise InputError(f"Give {quoted(header)} in whole sums, or write the multiple in its cells, as in 25k.")
        else:
            places[column] = place
    if not {purchases.ITEM, purchases.BUY} <= places.keys():
        raise InputError(f"Its headings must be {', '.join(purchases.HEADINGS)}, or at least the first two.")
    return places


def _in_multiples(header: str) -> bool:
    multiples = {"k", "m", "mm", "000", "1000", "mio", "thousand", "thousands", "million", "millions"}
    return any(word.removesuffix("eur").removesuffix("usd") in multiples for word in words(header))


def _text(cell: Raw) -> str:
    if isinstance(cell, Percentage):
        return f"{100 * cell:.12g}%"
    return purchases.write_money(cell) if isinstance(cell, float) else text_of(cell)


def _offers(catalogue: Catalogue) -> Table:
    offers = (offer for own in catalogue.offers.values() for offer in own.values())
    rows: list[list[Cell]] = [[each.item, each.buy, each.title, each.noun, catalogue.now(each)] for each in offers]
    return Table("offers", "What can be bought", ("item", "buy", "title", "figure", "today"), rows)


def _numbers(study: Study, found: BestBuys, baskets: tuple[Basket | None, ...]) -> Table:
    def numbers(options: tuple[int, ...]) -> str:
        return " ".join(str(index + 1) for index in options) or "none"

    unit = _UNITS.get(found.unit, study.measures[0])
    rows: list[list[Cell]] = [
        [
            numbers(each.options),
            "; ".join(found.names_of(each.options)),
            *(each.cost, each.once, each.yearly, each.gain, each.error, unit),
            *(each.money, each.payback, each.net_value, each.worth),
            "yes" if found.choice and each.options == found.choice.options else "",
            "" if each.as_good is None else numbers(each.as_good),
        ]
        for each in baskets
        if each
    ]
    return Table("front", "", _COLUMNS.split(","), rows)


def _print_for_reading(project: Project, study: Study, found: BestBuys) -> None:
    fill = textwrap.TextWrapper(_WIDTH).fill
    said = buying_words.Words(project, study, found)
    print(fill(said.finding()))
    for sheet in KINDS[_KIND].sheets(project, study, found):
        if isinstance(sheet, Table) and not sheet.is_prose:
            shown = [
                [sheet.shown(at, cell, 4) if isinstance(cell, float) else cell for at, cell in enumerate(row)]
                for row in sheet.rows
            ]
            print()
            shared.print_aligned(Table(sheet.name, sheet.title, sheet.headers, shown))
    print()
    print(fill(" ".join(line for section, line in said.method() if section != "Options")))
