"""The `sojourn` command."""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from sojourn import AccuracyError, InputError
from sojourn_app import __version__
from sojourn_app.cli import streams
from sojourn_app.cli.options import needing_qt

COMMANDS = (
    "solve",
    "targets",
    "report",
    "advise",
    "rank",
    "sweep",
    "compare",
    "break-even",
    "optimise",
    "buy",
    "import",
    "fit",
    "seasons",
    "cut-sets",
    "importance",
    "convert",
    "examples",
)


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    with streams.guarded_messages():
        try:
            with streams.guarded_results():
                return _run(arguments)
        except (InputError, AccuracyError) as error:
            print(f"sojourn: {error}", file=sys.stderr)
            return 2 if isinstance(error, InputError) else 3
        except MemoryError:
            print("sojourn: There is not enough memory to solve this model.", file=sys.stderr)
            return 3
        except KeyboardInterrupt:
            return 130
        except streams.ClosedPipeError:
            return 0


def _run(arguments: list[str]) -> int:
    if not arguments or (len(arguments) == 1 and _is_file(arguments[0])):
        return _window(arguments[0] if arguments else None)
    gc.set_threshold(50_000)  # loading libraries and logs makes many objects, and no garbage
    atexit.register(gc.freeze)  # a last collection would only delay the exit
    options = _parser(arguments[0]).parse_args(arguments)
    options.run(options)
    return 0


def _is_file(argument: str) -> bool:
    """A lone word with no dot is taken for a mistyped command, unless a file has that name."""
    if argument in COMMANDS or argument.startswith("-"):
        return False
    return "." in argument or os.path.exists(argument)  # noqa: PTH110 (Path.exists raises on odd names)


def _parser(wanted: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="sojourn",
        usage="sojourn [FILE]  |  sojourn COMMAND ...",
        description="Plant availability from rates that are known only roughly. With no command, opens the window.",
    )
    parser.add_argument("--version", action="version", version=f"Sojourn {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, prog="sojourn", metavar="COMMAND")
    for name in [wanted] if wanted in COMMANDS else COMMANDS:  # each command starts with only what it needs
        module = import_module(f"sojourn_app.cli.{name.replace('-', '_')}")
        module.describe(command := commands.add_parser(name, help=module.__doc__, description=module.__doc__))
        command.set_defaults(run=module.run)
    return parser


def has_display() -> bool:
    named = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    return sys.platform in ("win32", "darwin") or any(os.environ.get(name) for name in named)


def _window(file: str | None) -> int:
    if not has_display():
        raise InputError("There is no display for the window. `sojourn solve FILE` needs none.")
    with needing_qt():
        from sojourn_app.window.launch import launch

    return launch(file)
