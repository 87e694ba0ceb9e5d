"""Options and habits that the commands share."""

import argparse
import contextlib
import math
import sys
from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from sojourn import InputError, Project, SojournError
from sojourn.errors import quoted
from sojourn.files.opening import load_any
from sojourn.model.dimensions import dimensions
from sojourn.model.naming import with_names
from sojourn.quantities.deviates import is_deviate
from sojourn.quantities.holding import with_figure
from sojourn.quantities.reading import read_quantity
from sojourn_app.cli.progress import Progress, on_terminal
from sojourn_app.presentation.numbers import rounded
from sojourn_app.presentation.sheets import Cell, Table, delimited

_MOST_MODELS_NAMED = 100


def number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{quoted(text)} is not a number such as 0.15 or 1e-4")


def moment(text: str) -> float | str:
    return text if text == "steady" else number(text)


def assignment(text: str) -> tuple[str, float]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not of the form NAME=VALUE")
    return name.strip(), number(value)


def setting(text: str) -> tuple[str, float | str]:
    """An assignment, whose value may also be a distribution."""
    name, _, value = text.partition("=")
    return (name.strip(), value) if is_deviate(value) else assignment(text)


def add_one_time(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time", type=moment, default="steady", metavar="T|steady", help="default: steady")
    parser.add_argument("--format", choices=("table", "csv"), default="table")


def add_model(parser: argparse.ArgumentParser, *, repeats: bool = False) -> None:
    parser.add_argument("file", metavar="FILE", help="a project, or Open-PSA XML")
    parser.add_argument("--model", metavar="NAME", action="append" if repeats else "store", help="which model")
    parser.add_argument(
        "--set",
        type=setting,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help='make a parameter crisp, or give it a distribution, as in "lam=3e-5 EF 3"',
    )
    parser.add_argument("--spread", type=number, metavar="S", help="replace every parameter's spread")


def _overridden(project: Project, options: argparse.Namespace) -> Project:
    given = dict(options.set)
    project = project.with_values({name: value for name, value in given.items() if not isinstance(value, str)})
    for name, value in given.items():
        if isinstance(value, str):
            project = _with_distribution(project, name, value)
    if options.spread is None:
        return project
    narrowed = [p.name for p in project.parameters if (p.core or 0) > options.spread >= 0]
    warn(f"The core of {name} is narrowed to the new spread." for name in narrowed)
    return project.with_spread(options.spread)


def _with_distribution(project: Project, name: str, text: str) -> Project:
    project, found = (
        with_names(project, [name], [model.name for model in project.models]),
        read_quantity(text, project.time_unit),
    )
    held = dimensions(project).get(name)
    parameters = (
        with_figure(each, found, held, project.time_unit, keep_spread=False) if each.name == name else each
        for each in project.parameters
    )
    return replace(project, parameters=tuple(parameters))


def _choice_of_models(project: Project) -> str:
    names = [quoted(model.name) for model in project.models]
    listed = ", ".join(names[:_MOST_MODELS_NAMED]) + (", …" if len(names) > _MOST_MODELS_NAMED else "")
    return f"The file has {len(names):,} top gates, and this is {names[0]}. Choose with --model among {listed}."


@contextlib.contextmanager
def opened(options: argparse.Namespace, *, takes_one: bool = True) -> Iterator[tuple[Project, Progress | None]]:
    """The project with its overrides, and a way to show progress. Any error gets the file's name in front."""
    project, is_imported, warnings = load_any(file := options.file, *getattr(options, "more_files", ()))
    warn(warnings)
    if is_imported and takes_one and not options.model and len(project.models) > 1:
        warn([_choice_of_models(project)])
    try:
        with on_terminal() as progress:
            yield _overridden(project, options), progress
    except SojournError as error:
        raise error.at(file) from None


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def print_table(table: Table, form: str) -> None:
    (print_csv if form == "csv" else print_aligned)(table)


def print_csv(table: Table) -> None:
    for row in (table.headers, *table.rows):
        print(delimited([row]).removesuffix("\r\n"))


def print_aligned(table: Table) -> None:
    """For a person: rounded, and without the columns that are empty."""

    def show(cell: Cell) -> str:
        return (
            ""
            if cell is None or cell != cell
            else cell
            if isinstance(cell, str)
            else rounded(cell, 7).replace("\u202f", "")
        )

    columns = zip(table.headers, *([show(cell) for cell in row] for row in table.rows), strict=True)
    kept = [[text.ljust(max(map(len, column))) for text in column] for column in columns if any(column[1:])]
    print(table.title)
    for line in zip(*kept, strict=True):
        print("  ".join(line).rstrip())


@contextlib.contextmanager
def needing_qt() -> Iterator[None]:
    """Around an import of Qt, which fails where the system lacks its libraries."""
    try:
        yield
    except ImportError as error:
        raise InputError(
            f"Qt cannot be loaded ({error}). On Debian or Ubuntu, run: sudo apt-get install libegl1 libgl1 "
            "libglib2.0-0 libdbus-1-3 libfontconfig1 libxkbcommon0 fonts-dejavu-core"
        ) from None
