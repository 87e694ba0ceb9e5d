"""Print two or more models side by side, with their differences."""

import argparse

import sojourn
from sojourn_app.cli import options as shared
from sojourn_app.cli import study_options
from sojourn_app.presentation.studies.comparison import comparison_table


def describe(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser, repeats=True)
    shared.add_one_time(parser)
    parser.add_argument("--measure", action="append", metavar="NAME", help="may repeat")
    study_options.add_scheduler(parser)


def run(options: argparse.Namespace) -> None:
    with shared.opened(options) as (project, progress), study_options.executor(options) as executor:
        cases = [sojourn.Case(name) for name in options.model or [model.name for model in project.models]]
        found = sojourn.compare(
            project, cases, options.measure, time=options.time, executor=executor, progress=progress
        )
    shared.warn(found.warnings)
    shared.print_table(comparison_table(found), options.format)
