"""Write a report as PDF and Word, a workbook, every table as CSV, and every plot and diagram as PNG and SVG."""

import argparse
from pathlib import Path
from typing import get_args

from msgspec.structs import replace

from sojourn import InputError, Project, save
from sojourn.files.opening import load_any
from sojourn.model.report_settings import ReportSettings, Section
from sojourn.watch import Watch
from sojourn_app.cli import options as shared
from sojourn_app.reports.contents import DEFAULT_DPI, DPI_RANGE, FORMATS, PATIENCE, Style, gather, with_settings

_SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t"}
_SECTIONS = get_args(Section)


def describe(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="FOLDER", help="created if need be")
    parser.add_argument("--dpi", type=int, default=DEFAULT_DPI, help=f"default: {DEFAULT_DPI}")
    parser.add_argument("--format", choices=list(FORMATS), action="append", help="only these; default: all")
    parser.add_argument("--separator", choices=list(_SEPARATORS), help="in CSV; default: what suits the decimal mark")
    parser.add_argument("--patience", type=shared.number, default=PATIENCE, metavar="SECONDS", help="for slow ranges")
    parser.add_argument("--short", action="store_true", help="a PDF and a Word file without appendices")
    parser.add_argument("--decimal", choices=("point", "comma"), default="point", help="in CSV")
    document = parser.add_argument_group("the PDF and the Word file (default: as the project has them)")
    for name in ("title", "author", "revision"):
        document.add_argument(f"--{name}", metavar="TEXT")
    document.add_argument("--logo", metavar="FILE", help='a PNG, JPEG or SVG file, or "" for none')
    document.add_argument("--section", choices=(*_SECTIONS, "all"), action="append", help="only these; may repeat")
    document.add_argument("--remember", action="store_true", help="save these five choices in the project's file")


def run(options: argparse.Namespace) -> None:
    if not DPI_RANGE[0] <= options.dpi <= DPI_RANGE[1]:
        raise InputError(f"--dpi must be from {DPI_RANGE[0]} to {DPI_RANGE[1]}.")
    decimal = "," if options.decimal == "comma" else "."
    separator = _SEPARATORS.get(options.separator, ";" if decimal == "," else ",")
    formats, folder = tuple(options.format or FORMATS), Path(options.file).parent
    style = Style(formats, options.dpi, separator, decimal, not options.short, folder)
    with shared.needing_qt():
        from sojourn_app.reports.folder import write_report
        from sojourn_app.reports.images import start_offscreen
        from sojourn_app.reports.logo import read_logo

    start_offscreen()
    with shared.opened(options) as (project, progress):
        chosen = _settings(project, options)
        if style.has_document or options.remember:
            read_logo(chosen.logo, folder)  # a bad one is refused before the long wait
        if options.remember:
            _remember(options.file, chosen)
        project, watch = with_settings(project, chosen), Watch(progress)
        contents = gather(project, watch, options.model, options.patience, with_actions=style.has_document)
    shared.warn(contents.warnings)
    for path in write_report(contents, options.out, style):
        print(path)


def _settings(project: Project, options: argparse.Namespace) -> ReportSettings:
    given = {name: getattr(options, name) for name in ("title", "author", "revision", "logo")}
    if options.logo:
        given["logo"] = str(Path(options.logo).absolute())
    if options.section:
        given["sections"] = tuple(each for each in _SECTIONS if {each, "all"} & set(options.section))
    return replace(
        project.report or ReportSettings(), **{key: value for key, value in given.items() if value is not None}
    )


def _remember(file: str, chosen: ReportSettings) -> None:
    """The file is read afresh, since --set and --spread are not to be saved."""
    project, is_imported, _ = load_any(file)
    if is_imported:
        raise InputError("--remember needs a Sojourn project, as Open-PSA has no place for a report's settings.")
    save(with_settings(project, chosen), file)
