"""Print how much each parameter and plain number matters, largest elasticity first."""

import argparse

import sojourn
from sojourn_app.cli import options as shared
from sojourn_app.cli import study_options
from sojourn_app.presentation.studies.ranking import ranking_table


def describe(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    shared.add_one_time(parser)
    parser.add_argument("--measure", default="availability", metavar="NAME")
    parser.add_argument("--ranges", action="store_true", help="also find whose uncertainty widens the result most")
    study_options.add_scheduler(parser)


def run(options: argparse.Namespace) -> None:
    with shared.opened(options) as (project, progress), study_options.executor(options) as executor:
        found = sojourn.rank(
            project,
            options.measure,
            case=sojourn.Case(options.model),
            time=options.time,
            ranges=options.ranges,
            numbers=True,
            executor=executor,
            progress=progress,
        )
    shared.warn(found.warnings)
    shared.print_table(ranking_table(found), options.format)
