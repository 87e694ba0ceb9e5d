"""Estimate failure and repair rates, in hours, from an outage log or a list of times."""

import argparse

from sojourn.errors import quoted
from sojourn.model.units import SECONDS
from sojourn.records.groups import Scope, fit_log
from sojourn.records.history import Evidence
from sojourn.records.layout import ALL_ROLES, KINDS, Layout
from sojourn.records.work_orders import READINGS
from sojourn_app.cli import options as shared
from sojourn_app.cli.table_options import add_table, opened_table, settings
from sojourn_app.presentation import records
from sojourn_app.presentation.sheets import Cell, Table

_ROLE_HELP = {
    "start": "or the time of an event, the time to failure, the installation, or a total time",
    "end": "or the removal, or survivors' times",
    "start_clock": "the time of day beside a bare date",
    "upper": "the end of the interval in which a unit failed",
    "entry": "the age at which a unit came under observation",
    "survivors": "how many units were still running",
    "quantity": "how many units were inspected, or each ran the total time",
    "last_seen": "when a unit that was not removed last ran",
}


def _condition(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not of the form COLUMN=VALUE")
    return column, value


def describe(parser: argparse.ArgumentParser) -> None:
    add_table(parser, "LOG")
    parser.add_argument("--from", dest="since", default="", metavar="DATE", help="when observation began")
    parser.add_argument("--to", dest="until", default="", metavar="DATE", help="when it ended")
    parser.add_argument("--units", type=int, metavar="N", help="how many were observed, with those that never failed")
    parser.add_argument("--where", type=_condition, action="append", default=[], metavar="COLUMN=VALUE")
    parser.add_argument("--group-by", metavar="COLUMN", help="default: the equipment")
    parser.add_argument("--together", dest="group_by", action="store_const", const="", help="one row for all")
    parser.add_argument("--groups-are", choices=("units", "causes"), help="what --where and --group-by select")
    parser.add_argument("--keep-duplicates", action="store_true", help="count like rows without a length each")
    parser.add_argument("--distributions", action="store_true", help="print fitted distributions in place of rates")
    parser.add_argument("--preview", action="store_true", help="print the first rows as they were understood")
    group = parser.add_argument_group("what the columns hold, where the guess is wrong")
    group.add_argument("--layout", dest="kind", choices=list(KINDS))
    for role in ALL_ROLES:
        group.add_argument(f"--{role.replace('_', '-')}", metavar="COLUMN", help=_ROLE_HELP.get(role))
    group.add_argument("--within", action="append", metavar="COLUMN", help="such as the line, if names repeat in each")
    group.add_argument("--ignore", action="append", metavar="COLUMN", help="it says nothing about the rows")
    group.add_argument("--failed", action="append", metavar="VALUE", help="a status that is a failure; may repeat")
    group.add_argument("--failed-before", action="append", metavar="VALUE", help="one that is left-censored")
    group.add_argument("--empty-tags", choices=("above", "missing"), help="the equipment of a row that names none")
    group.add_argument("--zero-lengths", choices=("count", "skip"), help="whether a duration of 0 is a failure")
    group.add_argument("--orders", choices=list(READINGS), help="what the rows of one work order are")
    group.add_argument("--derates", choices=("count", "skip"), help="whether a partial outage is a failure")
    group.add_argument("--time-unit", choices=[*SECONDS, "excel"], help="of times that are plain numbers")


def run(options: argparse.Namespace) -> None:
    conditions = options.where
    options.where = {column: [v for c, v in conditions if c == column] for column, _ in conditions}
    with opened_table(options) as table:
        found = fit_log(table, settings(Layout, options), settings(Scope, options))
    groups, is_csv = list(found.groups) or [found.together], options.format == "csv"
    groups += [found.together] if len(groups) > 1 and not is_csv else []
    shared.warn([*found.warnings, *records.trend_warnings(groups)])
    if options.preview:
        sheet = records.first_rows(found)
    else:
        sheet = _fits(groups) if options.distributions else records.rates(groups, titled=not is_csv)
    shared.print_table(sheet, options.format)


def _fits(groups: list[Evidence]) -> Table:
    rows: list[list[Cell]] = []
    for group in groups:
        fits = [("up", fit) for fit in group.life_fits()] if len(group.lives.times) else []
        fits += [("repair", fit) for fit in group.repair_fits()] if len(group.repairs.times) else []
        for what, fit in fits:
            known: list[Cell] = [group.name, what, fit.distribution, fit.aic]
            rows += [[*known, name, each.value, *each.outer, None] for name, each in fit.fields.items()]
            rows += [[*known, None, None, None, None, fit.failure]] if fit.failure else []
        if process := group.power_law:
            known, note = [group.name, "age", "power-law", process.aic], "A Weibull life with restoration 0"
            rows += [[*known, name, each.value, *each.outer, note] for name, each in process.fields.items()]
    headers = ["equipment", "times", "distribution", "aic", "field", "value", "lower", "upper", "note"]
    return Table("fits", "Distributions, the best first (hours, 95% intervals)", headers, rows)
