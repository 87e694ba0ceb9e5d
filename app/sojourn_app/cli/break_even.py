"""Print where one model stops being better than another."""

import argparse

import sojourn
from sojourn_app.cli import options as shared
from sojourn_app.cli import study_options
from sojourn_app.presentation.sheets import Cell, Table
from sojourn_app.presentation.studies.crossings import answers


def describe(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser, repeats=True)
    shared.add_one_time(parser)
    parser.add_argument("--measure", default="profit", metavar="NAME")
    study_options.add_vary(parser)
    study_options.add_scheduler(parser)


def run(options: argparse.Namespace) -> None:
    with shared.opened(options) as (project, progress), study_options.executor(options) as executor:
        cases, vary = study_options.cases(options), study_options.ranges(project, options)
        found = sojourn.break_even(
            project, cases, options.measure, vary, time=options.time, ranges=True, executor=executor, progress=progress
        )
    shared.warn(found.warnings)
    words = answers(project, sojourn.Study("", "break-even", tuple(cases), vary=tuple(vary)), found)
    if options.format == "table":
        print(*words, sep="\n")
        return
    shared.warn(text for text, balance in zip(words, found.balances, strict=True) if not balance.crossings)
    rows: list[list[Cell]] = []
    for balance in found.balances:
        for each in balance.crossings:
            doubt = next((ends for ends in balance.uncertain if ends[0] <= each.value <= ends[1]), (None, None))
            rows.append(
                [
                    vary[0].title,
                    each.value,
                    each.better_below,
                    each.better_above,
                    *doubt,
                    *[balance.at] * (len(vary) - 1),
                    each.error or None,
                ]
            )
    headers = ["parameter", "value", "better_below", "better_above", "uncertain_from", "uncertain_to"]
    shared.print_csv(Table("break-even", "", [*headers, *(axis.title for axis in vary[1:]), "error"], rows))
