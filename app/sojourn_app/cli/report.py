"""Write a PDF report, a workbook, every table as CSV, and every plot and diagram as PNG and SVG."""

import argparse
from pathlib import Path

from sojourn import InputError
from sojourn.watch import Watch
from sojourn_app.cli import options as shared
from sojourn_app.reports.contents import DEFAULT_DPI, DPI_RANGE, FORMATS, PATIENCE, Style, gather

_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t"}


def describe(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="FOLDER", help="created if need be")
    parser.add_argument("--dpi", type=int, default=DEFAULT_DPI, help=f"default: {DEFAULT_DPI}")
    parser.add_argument("--format", choices=list(FORMATS), action="append", help="only these; default: all")
    parser.add_argument("--separator", choices=list(_SEPARATORS), help="in CSV; default: what suits the decimal mark")
    parser.add_argument("--patience", type=shared.number, default=PATIENCE, metavar="SECONDS", help="for slow ranges")
    parser.add_argument("--short", action="store_true", help="a PDF without its appendix")
    parser.add_argument("--decimal", choices=("point", "comma"), default="point", help="in CSV")


def run(options: argparse.Namespace) -> None:
    if not DPI_RANGE[0] <= options.dpi <= DPI_RANGE[1]:
        raise InputError(f"--dpi must be from {DPI_RANGE[0]} to {DPI_RANGE[1]}.")
    with shared.opened(options) as (project, progress):
        contents = gather(project, Watch(progress), options.model, options.patience)
    shared.warn(contents.warnings)
    with shared.needing_qt():
        from sojourn_app.reports.folder import write_report
        from sojourn_app.reports.images import start_offscreen

    start_offscreen()
    decimal = "," if options.decimal == "comma" else "."
    separator = _SEPARATORS.get(options.separator, ";" if decimal == "," else ",")
    style = Style(tuple(options.format or FORMATS), options.dpi, separator, decimal, not options.short)
    for path in write_report(contents, options.out, style):
        print(path)
