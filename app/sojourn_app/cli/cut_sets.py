"""Print a fault tree's largest minimal cut sets."""

import argparse

import sojourn
from sojourn_app.cli import options as shared
from sojourn_app.kinds.fault_tree.sheets import cut_set_table, left_out


def describe(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    shared.add_one_time(parser)
    parser.add_argument("--count", type=int, default=100, metavar="N", help="list at most so many; default: 100")
    parser.add_argument("--order", type=int, metavar="N", help="list only sets of at most so many events")


def run(options: argparse.Namespace) -> None:
    with shared.opened(options) as (project, progress):
        found = sojourn.cut_sets(
            project, model=options.model, time=options.time, count=options.count, order=options.order, progress=progress
        )
    if options.format == "csv" and len(found.listed) < found.total:
        shared.warn([left_out(found) + "."])
    shared.print_table(cut_set_table(found), options.format)
