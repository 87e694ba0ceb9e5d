"""Estimate season changes, failure rates and output from a dated series of temperature and output."""

import argparse
from dataclasses import fields

from sojourn.records.seasons import THRESHOLD, Series, fit_seasons
from sojourn_app.cli import options as shared
from sojourn_app.cli.table_options import add_table, opened_table, settings
from sojourn_app.presentation.records import seasons_table


def describe(parser: argparse.ArgumentParser) -> None:
    add_table(parser, "SERIES")
    parser.add_argument("--threshold", type=shared.number, default=THRESHOLD, help=f"in °C; default: {THRESHOLD:g}")
    for field in fields(Series):
        parser.add_argument(f"--{field.name}", metavar="COLUMN")


def run(options: argparse.Namespace) -> None:
    with opened_table(options) as table:
        found = fit_seasons(table, settings(Series, options), options.threshold)
    shared.warn(found.warnings)
    shared.print_table(seasons_table(found), options.format)
