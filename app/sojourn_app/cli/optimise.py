"""Print the best values of some parameters within their ranges."""

import argparse
import re
from typing import Literal

import sojourn
from sojourn import InputError, Limit
from sojourn.errors import quoted
from sojourn_app.cli import options as shared
from sojourn_app.cli import study_options
from sojourn_app.presentation.sheets import Cell, Table
from sojourn_app.presentation.studies.optimisation import KIND


def _limit(text: str) -> Limit:
    if not (match := re.fullmatch(r"(.+?)\s*([<>])=\s*([^<>=]+)", text)):
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not of the form MEASURE>=VALUE or MEASURE<=VALUE")
    return Limit(match[1], shared.number(match[3]), "at least" if match[2] == ">" else "at most")


def describe(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    shared.add_one_time(parser)
    goal = parser.add_mutually_exclusive_group(required=True)
    goal.add_argument("--maximise", metavar="MEASURE")
    goal.add_argument("--minimise", metavar="MEASURE")
    study_options.add_vary(parser)
    parser.add_argument("--limit", type=_limit, metavar="MEASURE>=VALUE", help="or <=")
    parser.add_argument("--worst-case", action="store_true", help="over the other parameters' ranges")
    study_options.add_scheduler(parser)


def run(options: argparse.Namespace) -> None:
    with shared.opened(options) as (project, progress), study_options.executor(options) as executor:
        case, vary = sojourn.Case(options.model), study_options.ranges(project, options)
        found = sojourn.optimise(
            project,
            vary,
            options.maximise or options.minimise or "",
            maximise=options.minimise is None,
            limit=options.limit,
            worst_case=options.worst_case,
            case=case,
            time=options.time,
            executor=executor,
            progress=progress,
        )
        if not found.values:
            raise InputError(found.warnings[-1])
    shared.warn(found.warnings)
    if options.format == "table":
        goal: Literal["maximise", "minimise"] = "maximise" if options.minimise is None else "minimise"
        time = None if options.time == "steady" else options.time
        study = sojourn.Study(
            "",
            "optimisation",
            (case,),
            (found.measure,),
            time,
            tuple(vary),
            goal=goal,
            limit=options.limit,
            worst_case=options.worst_case,
        )
        print(KIND.verdict(project, study, found), end="\n\n")
    rows: list[list[Cell]] = [
        [name, value, found.measure, found.value, found.limited, found.error or None]
        for name, value in found.values.items()
    ]
    shared.print_table(
        Table("best", "Best values", ["parameter", "value", "measure", "result", "limited", "error"], rows),
        options.format,
    )
