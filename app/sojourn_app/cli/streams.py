"""Standard output and error, which may be closed, full or missing."""

import contextlib
import errno
import io
import os
import sys
from collections.abc import Iterator
from typing import TextIO

from sojourn import InputError


class ClosedPipeError(Exception):
    """The reader of the output, such as `head`, has seen enough."""


class _Messages(io.TextIOBase):
    """A stream whose failure is no reason to stop the work. Under Windows' windowed launcher there is none."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")

    def write(self, text: str) -> int:
        if self._stream is not None:
            with self._guarding(self._stream):
                self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        if self._stream is not None:
            with self._guarding(self._stream):
                self._stream.flush()

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def close(self) -> None:
        """The stream is only borrowed."""

    @contextlib.contextmanager
    def _guarding(self, stream: TextIO) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._stream = None
            # Python flushes once more as it exits, and would complain then.
            with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
                os.dup2(nowhere.fileno(), stream.fileno())
            self._fail(error)

    def _fail(self, error: OSError) -> None:
        pass


class _Results(_Messages):
    def _fail(self, error: OSError) -> None:
        if error.errno in (errno.EPIPE, errno.EINVAL):  # Windows gives the latter
            raise ClosedPipeError from None
        raise InputError(f"The output cannot be written: {error.strerror or error}.") from None


def guarded_messages() -> contextlib.AbstractContextManager[object]:
    return contextlib.redirect_stderr(_Messages(sys.stderr))


@contextlib.contextmanager
def guarded_results() -> Iterator[None]:
    with contextlib.redirect_stdout(_Results(sys.stdout)) as results:
        try:
            yield
        finally:
            results.flush()
