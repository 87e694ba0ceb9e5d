"""Write every table as CSV, and every plot and diagram as PNG."""

import argparse
from pathlib import Path

from sojourn import InputError
from sojourn.watch import Watch
from sojourn_app.cli import options as shared
from sojourn_app.reports.contents import DEFAULT_DPI, DPI_RANGE, gather


def describe(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="FOLDER", help="created if need be")
    parser.add_argument("--dpi", type=int, default=DEFAULT_DPI, help=f"default: {DEFAULT_DPI}")


def run(options: argparse.Namespace) -> None:
    if not DPI_RANGE[0] <= options.dpi <= DPI_RANGE[1]:
        raise InputError(f"--dpi must be from {DPI_RANGE[0]} to {DPI_RANGE[1]}.")
    with shared.opened(options) as (project, progress):
        contents = gather(project, Watch(progress), options.model)
    shared.warn(contents.warnings)
    with shared.needing_qt():
        from sojourn_app.reports.folder import write_report
        from sojourn_app.reports.images import start_offscreen

    start_offscreen()
    for path in write_report(contents, options.out, options.dpi):
        print(path)
