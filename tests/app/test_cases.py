"""Published, closed-form and separately computed values, through the command line."""

import csv
import io
import shlex
from collections import defaultdict

import pytest

from sojourn_app.cli.main import main
from tests.builders import CASES

CALLS = defaultdict(list)
for expected in csv.DictReader((CASES / "expected.csv").read_text(encoding="utf-8").splitlines()):
    CALLS[expected["file"], expected["model"], expected["options"], expected["measure"]].append(expected)


def key(row):
    return [text if text in ("", "steady") else float(text) for text in (row["time"], row["alpha"])]


@pytest.mark.parametrize("call", CALLS, ids=" ".join)
def test_case(call, capsys):
    file, model, options, measure = call
    for with_alpha in (False, True):
        rows = [row for row in CALLS[call] if bool(row["alpha"]) == with_alpha]
        if not rows:
            continue
        arguments = ["solve", str(CASES / file), "--model", model, "--measure", measure, *shlex.split(options)]
        arguments += [f"--{name}={row[name]}" for row in rows for name in ("time", "alpha") if row[name]]
        assert main([*arguments, "--format", "csv"]) == 0
        printed = list(csv.DictReader(io.StringIO(capsys.readouterr().out)))
        for row in rows:
            (got,) = (float(line[row["column"]]) for line in printed if key(line) == key(row))
            assert got == pytest.approx(float(row["expected"]), abs=float(row["abs_tol"]), rel=float(row["rel_tol"]))
