"""Estimate failure and repair rates, in hours, from an outage log or a list of times."""

import argparse

from sojourn.errors import quoted
from sojourn.model.units import SECONDS
from sojourn.records.groups import Scope, fit_log
from sojourn.records.history import Evidence
from sojourn.records.layout import KINDS, Layout
from sojourn.records.lifetimes import fit_distributions
from sojourn_app.cli import options as shared
from sojourn_app.cli.table_options import add_table, opened_table, settings
from sojourn_app.presentation import records
from sojourn_app.presentation.sheets import Cell, Table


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
    group = parser.add_argument_group("what the columns hold, where the guess is wrong")
    group.add_argument("--layout", dest="kind", choices=list(KINDS))
    for role in ("equipment", "start", "end", "duration", "status", "count"):
        group.add_argument(f"--{role}", metavar="COLUMN")
    group.add_argument("--time-unit", choices=[*SECONDS, "excel"], help="of times that are plain numbers")


def run(options: argparse.Namespace) -> None:
    conditions = options.where
    options.where = {column: [v for c, v in conditions if c == column] for column, _ in conditions}
    with opened_table(options) as table:
        found = fit_log(table, settings(Layout, options), settings(Scope, options))
    groups, is_csv = list(found.groups) or [found.together], options.format == "csv"
    groups += [found.together] if len(groups) > 1 and not is_csv else []
    shared.warn([*found.warnings, *records.trend_warnings(groups)])
    shared.print_table(
        _fits(groups) if options.distributions else records.rates(groups, titled=not is_csv), options.format
    )


def _fits(groups: list[Evidence]) -> Table:
    rows: list[list[Cell]] = []
    for group in groups:
        for what, sample in (("up", group.lives), ("repair", group.repairs)):
            for fit in fit_distributions(sample) if len(sample.times) else ():
                known: list[Cell] = [group.name, what, fit.distribution, fit.aic]
                rows += [[*known, name, each.value, *each.outer, None] for name, each in fit.fields.items()]
                rows += [[*known, None, None, None, None, fit.failure]] if fit.failure else []
    headers = ["equipment", "times", "distribution", "aic", "field", "value", "lower", "upper", "note"]
    return Table("fits", "Distributions, the best first (hours, 95% intervals)", headers, rows)
