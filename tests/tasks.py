"""Tasks for worker processes, in a module that is quick to import. Run as a script, it keeps a worker busy."""

import os
import sys
import time
from functools import partial

from sojourn import InputError
from sojourn.studies.processes import run_in_processes
from sojourn.watch import Watch


def die(*_):
    os._exit(9)


def refuse(_watch):
    raise InputError("No such pump.", code="no-pump")


def sleep(*_):
    print("working", flush=True)
    time.sleep(60)


if __name__ == "__main__":
    try:
        run_in_processes([partial(sleep)], 1, Watch())
    except KeyboardInterrupt:
        sys.exit(130)
