"""One line on a terminal that says how far the work is, and what a simulation has found so far."""

import contextlib
import sys
import time
from collections.abc import Iterator

from sojourn import Result

_QUIET_SECONDS = 1.0  # work that is over sooner needs no line
_SECONDS_APART = 0.2
_MOST_CHARACTERS = 78  # a line that wraps cannot be written over


class Progress:
    def __init__(self) -> None:
        self._due = time.monotonic() + _QUIET_SECONDS
        self._figure, self._width = "", 0

    def __call__(self, fraction: float) -> None:
        if time.monotonic() > self._due:
            self._due = time.monotonic() + _SECONDS_APART
            self._write(f"solving {fraction:4.0%}{self._figure}")

    def preview(self, rough: Result) -> None:
        first = rough.estimates[0]
        self._figure = f", so far {first.value:.5g} ± {first.error:.2g} for {first.measure}"

    def clear(self) -> None:
        if self._width:
            self._write("")
            print("\r", end="", file=sys.stderr)

    def _write(self, line: str) -> None:
        line = line[:_MOST_CHARACTERS]
        print("\r" + line.ljust(self._width), end="", file=sys.stderr, flush=True)
        self._width = len(line)


@contextlib.contextmanager
def on_terminal() -> Iterator[Progress | None]:
    progress = Progress()
    try:
        yield progress if sys.stderr.isatty() else None
    finally:
        progress.clear()
