"""Runs `python run.py` in a fresh clone, where nobody is there to close its window.

With no display, it must solve its example and succeed. With one, it must stay open without a traceback.
"""

import contextlib
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
INSTALLED = ROOT / ".venv" / "installed.txt"  # run.py writes this when the libraries are there
SET_UP_LIMIT = 600  # seconds
WATCHING = 60  # seconds after that, ample to compile the source and to show the window


def stop(process: subprocess.Popen[bytes]) -> None:
    """Ends run.py and the window, which is its child."""
    if sys.platform == "win32":
        subprocess.call(["taskkill", "/F", "/T", "/PID", str(process.pid)])
    else:
        os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def watch(process: subprocess.Popen[bytes]) -> None:
    deadline = time.monotonic() + SET_UP_LIMIT
    while process.poll() is None and not INSTALLED.exists() and time.monotonic() < deadline:
        time.sleep(1)
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(WATCHING)


def main() -> None:
    with tempfile.TemporaryFile() as log:  # a pipe could fill up, or be held open by a child
        process = subprocess.Popen(
            [sys.executable, "run.py"],
            cwd=ROOT,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        try:
            watch(process)
        finally:
            if is_running := process.poll() is None:
                stop(process)
        log.seek(0)
        output = log.read()
    sys.stdout.buffer.write(output)
    if not INSTALLED.exists():
        sys.exit("The set-up did not finish.")
    if b"Traceback" in output:
        sys.exit("It printed a traceback.")
    if b"There is no display" in output:
        if process.returncode != 0:
            sys.exit("It did not solve its example.")
    elif not is_running:
        sys.exit(f"The window ended by itself, with the exit code {process.returncode}.")


if __name__ == "__main__":
    main()
