"""Print the importance of each event of a fault tree."""

import argparse

import sojourn
from sojourn_app.cli import options as shared
from sojourn_app.kinds.fault_tree.sheets import importance_table


def describe(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    shared.add_one_time(parser)


def run(options: argparse.Namespace) -> None:
    with shared.opened(options) as (project, progress):
        found = sojourn.importance(project, model=options.model, time=options.time, progress=progress)
    shared.print_table(importance_table(found), options.format)
