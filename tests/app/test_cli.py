import csv
import io
import json
import os
import subprocess
import sys

import pytest
from PySide6.QtGui import QImage

import sojourn
from sojourn_app.cli.main import main
from sojourn_resources import WHOLE_PLANTS, examples
from tests.builders import CASES, close, document, unit

BUTTER = str(CASES / "butter-oil.json")


def headless(*arguments):
    environment = {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")}
    return subprocess.run([sys.executable, *arguments], capture_output=True, encoding="utf-8", env=environment)


def test_csv_has_the_contracted_columns(capsys):
    assert main(["solve", BUTTER, "--measure", "mttf", "--measure", "availability", "--format", "csv"]) == 0
    header, mttf, availability = csv.reader(io.StringIO(capsys.readouterr().out))
    assert ",".join(header) == "model,measure,time,alpha,value,lower,upper,centroid,error,method"
    assert mttf[:4] + mttf[5:8] == ["diagram", "mttf", "", "", "", "", ""]
    assert availability[2] == "steady" and len(availability[4]) > 15


def test_json_is_strict_and_holds_the_values_behind_the_bounds(tmp_path, capsys):
    sojourn.save(unit(parameters={"lam": {"points": [0, 0.5]}, "mu": 1}), tmp_path / "p.json")
    assert main(["solve", str(tmp_path / "p.json"), "--measure", "mttf", "--alpha", "0", "--format", "json"]) == 0
    cut = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)["estimates"][0]["cuts"][0]
    assert cut == {"alpha": 0, "lower": close(2), "upper": "inf", "lower_at": {"lam": 0.5}, "upper_at": {"lam": 0}}


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["solve", "missing.json"], "missing.json: The file cannot be read"),
        (["solve", str(CASES)], "cannot be read"),
        (["solve", BUTTER, "--set", "lam_seperator=1"], 'butter-oil.json: There is no parameter "lam_seperator"'),
        (["solve", BUTTER, "--set", "lam_separator=-1"], "negative"),
        (["solve", BUTTER, "--spread", "1.5"], "negative"),
        (["solve", BUTTER, "--method", "lambda-tau"], "fault trees"),
        (["report", BUTTER, "--out", BUTTER], "folder cannot be made"),
    ],
)
def test_bad_input_exits_2(arguments, cause, capsys, qapp):
    assert main(arguments) == 2
    printed = capsys.readouterr()
    assert cause in printed.err and not printed.out


def test_a_number_beyond_the_arithmetic_exits_3(tmp_path, capsys):
    states = {str(i): "failed" if i == 20 else "up" for i in range(21)}
    arrows = [arrow for i in range(20) for arrow in ((str(i), str(i + 1), 1e-20), (str(i + 1), str(i), 1))]
    (tmp_path / "p.json").write_text(json.dumps(document(states, arrows)))
    assert main(["solve", str(tmp_path / "p.json"), "--measure", "mttf"]) == 3
    assert "beyond the arithmetic" in capsys.readouterr().err


def test_solve_imports_no_qt():
    script = f"import sys; from sojourn_app.cli.main import main; main(['solve', {BUTTER!r}]); print(*sys.modules)"
    printed = headless("-c", script).stdout
    assert "0.9572709" in printed and "PySide6" not in printed


def test_report_needs_no_display(tmp_path):
    done = headless(
        "-m", "sojourn_app", "report", str(examples()["butter-oil"]), "--out", str(tmp_path), "--dpi", "192"
    )
    assert done.returncode == 0, done.stderr
    cuts = list(csv.DictReader((tmp_path / "diagram-alpha-cuts.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert float(cuts[0]["Lower"]) == pytest.approx(0.9431705, abs=1e-7)
    assert QImage(str(tmp_path / "diagram-over-time.png")).size().toTuple() == (1440, 840)
    assert {"diagram-diagram.png", "diagram-membership.png", "parameters.csv"} <= {p.name for p in tmp_path.iterdir()}


def test_names_stay_text_in_reports_and_out_of_paths(tmp_path, qapp):
    data = document({"=1+1": "up", "@A<B": "failed"}, [("=1+1", "@A<B", 1), ("@A<B", "=1+1", 2)])
    data["models"][0]["name"] = "../../-x"
    (tmp_path / "p.json").write_text(json.dumps(data))
    assert main(["report", str(tmp_path / "p.json"), "--out", str(tmp_path / "out"), "--dpi", "48"]) == 0
    rows = list(csv.reader((tmp_path / "out" / "x-transitions.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert rows[1][:3] == ["'=1+1", "'@A<B", "1"]


@pytest.mark.parametrize("name", examples())
def test_examples_solve_and_credit_their_source(name, capsys):
    assert main(["examples", name]) == 0
    plant = sojourn.load(capsys.readouterr().out.strip())
    assert len(plant.note) > 100
    histories = 100 if name in WHOLE_PLANTS else None
    assert 0.9 < sojourn.solve(plant, "availability", times=1, histories=histories).get("availability").value <= 1
