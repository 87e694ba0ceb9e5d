"""Print the paths of the example projects."""

import argparse

from sojourn_resources import examples


def describe(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", choices=examples(), help="default: all")


def run(options: argparse.Namespace) -> None:
    for name, path in examples().items():
        if options.name in (None, name):
            print(path)
