"""Write a file as a project (.json), or one of its fault trees as Open-PSA (.xml)."""

import argparse
from pathlib import Path

import sojourn
from sojourn.files.text import write_atomically
from sojourn_app.cli import options as shared
from sojourn_app.kinds.fault_tree.open_psa import open_psa


def describe(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    parser.add_argument(
        "more_files", nargs="*", default=[], metavar="MORE", help="further Open-PSA files of the same model"
    )
    parser.add_argument("--out", type=Path, required=True, metavar="FILE")


def run(options: argparse.Namespace) -> None:
    to_xml = options.out.suffix.lower() == ".xml"
    with shared.opened(options, takes_one=to_xml) as (project, _):
        if to_xml:
            data, note = open_psa(project, options.model)
            write_atomically(options.out, data)
            shared.warn(filter(None, [note]))
        else:
            sojourn.save(project, options.out)
