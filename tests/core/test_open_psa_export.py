"""An exported tree means what the tree does: to Sojourn's reader, and to SCRAM where that is installed."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from msgspec.structs import replace

from sojourn import InputError
from sojourn.files.open_psa import reading, writing
from sojourn.model.fault_tree import CommonCause, Factor
from tests.builders import close, tree, value

TESTED = {"failure_rate": "lam", "test_interval": 400, "repair_time": 8}
CHANNEL = TESTED | {"detected": 0.6, "test_coverage": "cover", "overhaul_interval": 700}
DETAILS = {"duration": 5, "is_available": False, "breaks": 0.01, "finds": 0.9, "bad_restart": 0.02}
WEIBULL = {"life": {"distribution": "weibull", "shape": 2, "mean": 3000}, "life_starts": 100}
BETA = {"beta": 0.1, "beta_detected": 0.05}
MGL = {"scheme": "MGL", "factors": (Factor(2, 0.2), Factor(3, "cover"))}
ALPHA = {"scheme": "alpha", "factors": (Factor(1, 0.8), Factor(2, 0.15), Factor(3, 0.05))}
OF_PROBABILITY = {"shares_out": "probability"}


def three(figures, group=None, last=None):
    events = {"a 1": figures, "b": figures, "c": last or figures}
    plant = tree({"top": (2, *events)}, events, {"lam": 2e-4, "cover": 0.7})
    causes = (CommonCause("all three", tuple(events), **group),) if group else ()
    return replace(plant, models=(replace(plant.models[0], common_causes=causes),))


def logic(kind, *inputs):
    return tree({"top": (kind, *inputs)}, {name: {"probability": 0.1 * len(name)} for name in inputs})


PLANTS = {
    **{kind: logic(kind, "a", "bb") for kind in ("nand", "nor", "imply", "iff")},
    "xor of five": logic("xor", "a", "bb", "ccc", "d", "ee"),
    "nor of one": logic("nor", "a"),
    "iff of the same": logic("iff", "a", "a"),
    "repair after a test": three(TESTED),
    "no failures": three(TESTED, last=TESTED | {"failure_rate": 0}),
    "test details": three(TESTED | {"test": DETAILS}),
    "test details, instant repair": three(TESTED | {"test": DETAILS, "repair_time": 0}),
    "diagnostics": three(CHANNEL),
    "never found": three(TESTED | {"test_coverage": 0.9}),
    "weibull": three(WEIBULL),
    "rayleigh": three({"life": {"distribution": "rayleigh", "scale": 3000}}),
    "formula in t": three({"probability": "0.1 + 0.2*(1 - exp(-lam*t))^2"}),
    "beta of rates": three(CHANNEL, BETA),
    "beta of lives": three(WEIBULL, BETA),
    "beta of unlike members": three(TESTED, BETA, last=TESTED | {"failure_rate": 5e-4, "test_interval": 900}),
    "beta of probabilities": three({"probability": 0.1}, {"beta": 0.2}),
    "MGL of rates": three((1e-3, 50), MGL),
    "MGL of a law": three(TESTED, MGL | OF_PROBABILITY),
    "alpha of rates": three(TESTED | {"test": DETAILS}, ALPHA),
    "alpha of a law": three(WEIBULL, ALPHA | OF_PROBABILITY),
    "alpha of several laws": three(CHANNEL, ALPHA | OF_PROBABILITY),
    "in years": replace(three({"failure_rate": 0.3, "test_interval": 0.04}, BETA), time_unit="year"),
}


def unavailability_at_1000_hours(plant):
    return value(plant, "unavailability", 1000 / 8760 if plant.time_unit == "year" else 1000, method="exact")


@pytest.mark.parametrize("name", PLANTS)
def test_the_export_reads_back_with_the_same_result(name):
    plant = PLANTS[name]
    copy = reading.loads(writing.dumps(plant, plant.models[0]).decode())
    assert unavailability_at_1000_hours(copy) == close(unavailability_at_1000_hours(plant))


@pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
@pytest.mark.parametrize("name", PLANTS)
def test_scram_validates_the_export_and_agrees(name, tmp_path):
    plant, file = PLANTS[name], tmp_path / "tree.xml"
    file.write_bytes(writing.dumps(plant, plant.models[0]))
    checked = subprocess.run(["scram", "--validate", file], capture_output=True, text=True)
    assert checked.returncode == 0, checked.stderr
    flags = ["--bdd", "--probability", "true", "--ccf", "true", "--mission-time", "1000"]
    report = ElementTree.fromstring(subprocess.run(["scram", *flags, file], capture_output=True, check=True).stdout)
    theirs = float(next(report.iter("sum-of-products")).get("probability"))
    assert theirs == close(unavailability_at_1000_hours(plant), rel=1e-5)  # it prints six digits


def test_a_group_that_the_format_has_stays_a_group():
    plant = PLANTS["MGL of a law"]
    [cause] = reading.loads(writing.dumps(plant, plant.models[0]).decode()).models[0].common_causes
    assert (cause.scheme, cause.factors) == ("MGL", MGL["factors"])


def test_a_life_that_the_format_lacks_is_refused():
    plant = three({"life": {"distribution": "lognormal", "mean": 100, "sd": 50}})
    with pytest.raises(InputError, match="no lognormal life"):
        writing.dumps(plant, plant.models[0])
