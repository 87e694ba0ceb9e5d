"""Import a spreadsheet's tables into a new project, or into a copy of one."""

import argparse
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any

import sojourn
from sojourn.errors import AmbiguityError, quoted
from sojourn.files.tables.table import Dialect
from sojourn.importing.answers import Answers
from sojourn.importing.scripting import UnclearError
from sojourn.importing.tables import tables
from sojourn_app.cli import options as shared
from sojourn_app.cli.table_options import add_dialect

_BY_HEADING = ("column", "unit", "where")


def _pair(text: str) -> tuple[str, str]:
    heading, equals, value = text.rpartition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not of the form HEADING=VALUE")
    return heading, value


def describe(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="SHEET", help="CSV or a workbook")
    parser.add_argument("--out", type=Path, required=True, metavar="PROJECT", help="the project file to write")
    parser.add_argument("--into", type=Path, metavar="PROJECT", help="start from this project, not from a new one")
    parser.add_argument("--model", metavar="NAME", help="of that project; default: the first, or a new one")
    group = parser.add_argument_group("answers to what is unclear")
    group.add_argument("--table", choices=list(tables()))
    by_heading: dict[str, Any] = {"type": _pair, "action": "append", "default": []}
    group.add_argument("--column", metavar="HEADING=WHAT", help="such as MTBF, Needed or ignore", **by_heading)
    group.add_argument("--unit", metavar="HEADING=UNIT", help='such as year or "per million hours"', **by_heading)
    group.add_argument("--where", metavar="HEADING=VALUE", help="only these rows; A;B for several", **by_heading)
    group.add_argument("--repeats", choices=("modes", "separate", "first"), help="what rows with one name are")
    group.add_argument("--needed", choices=("one", "all"), help="of a row's units, where no column says")
    group.add_argument("--trains", metavar="SHARE|series", help="what each train can carry, such as 60%%")
    group.add_argument("--all-sheets", action="store_true", help="also several for one table")
    group.add_argument("--leave-out-bad-rows", action="store_true")
    add_dialect(parser)


def run(options: argparse.Namespace) -> None:
    names = [each.name for each in (*fields(Dialect), *fields(Answers))] + ["model", "all_sheets", "leave_out_bad_rows"]
    settings = {name: getattr(options, name) for name in names}
    settings.update((name, dict(settings[name])) for name in _BY_HEADING)
    if options.out.exists() and Path(options.file).exists() and options.out.samefile(options.file):
        raise sojourn.InputError(f"{options.out}: That is the sheet itself. Give --out another name.")
    into = sojourn.load(options.into) if options.into else None
    try:
        done = sojourn.import_sheet(options.file, into, **settings)
    except UnclearError as error:
        lines = [f"  {' '.join(_flags(given))}   ({label})" for label, given in error.options]
        raise sojourn.InputError("\n".join([f"{options.file}: {error}", "Settle it with", *lines])) from None
    except AmbiguityError as error:
        flag = "--" + error.setting.replace("_", "-")
        raise sojourn.InputError(f"{options.file}: {error} Settle it with {flag} {'|'.join(error.choices)}.") from None
    except sojourn.InputError as error:
        raise error.at(options.file) from None
    sojourn.save(done.project, options.out)
    shared.warn(done.warnings)
    print(*done.notes, f"Wrote {options.out}.", sep="\n")


def _flags(given: dict[str, Any]) -> Iterator[str]:
    for name, value in given.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, dict):
            yield from (f'{flag} "{heading}={each}"' for heading, each in value.items())
        else:
            yield flag if value is True else f'{flag} "{value}"' if " " in value else f"{flag} {value}"
