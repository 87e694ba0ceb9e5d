"""Print what to fix first: the gain from halving each piece of equipment's failures, repair time and the like."""

import argparse

import sojourn
from sojourn_app.cli import options as shared
from sojourn_app.cli import study_options
from sojourn_app.presentation.sheets import Cell, Table
from sojourn_app.presentation.studies import actions

_COLUMNS = ("equipment", "change", "measure", "time", "gain", "error", "money", "money_error", "action", "effect")


def describe(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    shared.add_one_time(parser)
    parser.add_argument("--measure", metavar="NAME", help="default: output at part load, or else unavailability")
    parser.add_argument("--method", choices=("auto", "lambda-tau", "exact", "simulation"), default="auto")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of a simulation")
    study_options.add_scheduler(parser)


def run(options: argparse.Namespace) -> None:
    with shared.opened(options) as (project, progress), study_options.executor(options) as executor:
        advice = sojourn.advise(
            project,
            options.measure,
            case=sojourn.Case(options.model),
            time=options.time,
            method=options.method,
            seed=options.seed,
            executor=executor,
            progress=progress,
        )
    shared.warn(advice.warnings)
    if options.format == "table":
        print(actions.finding(project, advice), end="\n\n")
        shared.print_aligned(_as_text(actions.actions_table(project, advice).for_reading()))
        return
    wording, rows = actions.Wording(project, advice), list[list[Cell]]()
    for each in (*advice.actions, *advice.ceilings):
        money = [each.money, None if each.money is None else each.money_error]
        words = [each.sentence, each.note or wording.effect(each)]
        rows.append([each.equipment, each.change, advice.measure, advice.time, each.gain, each.error, *money, *words])
    shared.print_csv(Table("advice", "", _COLUMNS, rows))


def _as_text(table: Table) -> Table:
    """With the digits and the ± that the window shows."""
    rows = [[table.shown(at, x, 3) if isinstance(x, float) else x for at, x in enumerate(row)] for row in table.rows]
    return Table(table.name, table.title, table.headers, rows)
