"""Options that the study commands share."""

import argparse
import contextlib
import fnmatch
from collections.abc import Iterator

from sojourn import Case, InputError, Project, Vary
from sojourn.errors import quoted
from sojourn.model.naming import plain_numbers
from sojourn.studies.execution import Where
from sojourn_app.cli import cluster
from sojourn_app.cli.options import number


def _range(text: str) -> Vary:
    name, _, rest = text.partition("=")
    factor = rest.startswith("x")
    parts = rest.removeprefix("x").removesuffix(":log").split(":")
    if len(parts) not in (2, 3) or not all(part.isascii() and part.isdigit() for part in parts[2:]):
        raise argparse.ArgumentTypeError(f"{quoted(text)} is not of the form NAME=LOW:HIGH or NAME=LOW:HIGH:COUNT")
    names = tuple(each.strip() for each in name.split(","))
    return Vary(
        names, number(parts[0]), number(parts[1]), int(parts[2]) if parts[2:] else 11, factor, rest.endswith(":log")
    )


def add_vary(parser: argparse.ArgumentParser) -> None:
    hint = "may repeat; 'lam_*=x0.5:2:4' multiplies several by a factor, and a final :log makes steps of equal ratio"
    parser.add_argument(
        "--vary", type=_range, action="append", required=True, metavar="NAME=LOW:HIGH[:COUNT]", help=hint
    )


def ranges(project: Project, options: argparse.Namespace) -> list[Vary]:
    found = []
    for axis in options.vary:
        names = tuple(name for pattern in axis.parameters for name in _matching(project, options, pattern))
        found.append(Vary(names, axis.low, axis.high, axis.count, axis.factor, axis.log))
    return found


def _matching(project: Project, options: argparse.Namespace, pattern: str) -> list[str]:
    """The parameters that a pattern such as lam_* stands for; if there are none, the first model's plain numbers."""
    if names := fnmatch.filter((parameter.name for parameter in project.parameters), pattern):
        return names
    model = project.model(options.model[0] if isinstance(options.model, list) else options.model)
    return fnmatch.filter(plain_numbers(project, model), pattern) or [pattern]


def cases(options: argparse.Namespace) -> list[Case]:
    return [Case(name) for name in options.model or [None]]


def add_scheduler(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    hint = "how long the cluster may be silent or without workers; default: %(default)s"
    parser.add_argument("--wait", type=number, default=15, metavar="SECONDS", help=hint)


@contextlib.contextmanager
def executor(options: argparse.Namespace) -> Iterator[Where]:
    if options.scheduler is None:
        yield "auto"
        return
    if options.wait <= 0:
        raise InputError("--wait must be above 0.")
    with cluster.connected(options.scheduler, options.wait) as connection:
        yield connection
