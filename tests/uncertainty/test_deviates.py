"""Open-PSA's deviates keep their distributions, in and out."""

import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

import sojourn
from sojourn.files.open_psa import reading, writing
from tests.builders import close, cut, tree, value

SIGMA_90 = np.log(3) / stats.norm.ppf(0.9)


def xml(tag, *parts):
    inner = "".join(part if isinstance(part, str) else f'<float value="{part}"/>' for part in parts)
    return f"<{tag}>{inner}</{tag}>"


def one_event(expression, parameters=""):
    gate = '<define-gate name="top"><basic-event name="valve"/></define-gate>'
    event = f'<define-basic-event name="valve">{expression}</define-basic-event>'
    return f'<opsa-mef><define-fault-tree name="t">{gate}{event}{parameters}</define-fault-tree></opsa-mef>'


def exported(plant):
    return writing.dumps(plant, plant.models[0]).decode()


DEVIATES = {
    "lognormal at 90%": (
        xml("lognormal-deviate", 0.01, 3, 0.9),
        stats.lognorm(SIGMA_90, scale=0.01 * np.exp(-(SIGMA_90**2) / 2)),
    ),
    "lognormal by its logarithm": (xml("lognormal-deviate", -5, 0.5), stats.lognorm(0.5, scale=np.exp(-5))),
    "gamma": (xml("gamma-deviate", 0.5, 0.02), stats.gamma(0.5, scale=0.02)),
    "normal": (xml("normal-deviate", 0.1, 0.03), stats.norm(0.1, 0.03)),
    "uniform": (xml("uniform-deviate", 0.1, 0.3), stats.uniform(0.1, 0.2)),
    "beta": (xml("beta-deviate", 2, 30), stats.beta(2, 30)),
    "histogram": (
        xml("histogram", 0, xml("bin", 0.1, 3), xml("bin", 0.3, 1)),
        stats.rv_histogram(([3, 1], [0, 0.1, 0.3]), density=False),
    ),
}


@pytest.mark.parametrize("name", DEVIATES)
def test_a_deviate_keeps_its_distribution_both_ways(name):
    expression, expected = DEVIATES[name]
    plant, warnings = reading.read_text(one_event(expression))
    assert not warnings
    for each in (plant, reading.loads(exported(plant))):
        found = cut(each, "unavailability")
        assert value(each, "unavailability") == close(expected.mean())
        assert (found.lower, found.upper) == close(expected.interval(0.95), 1e-7)


def test_a_mean_that_is_a_parameter_is_still_followed():
    mean = '<define-parameter name="p"><float value="0.01"/></define-parameter>'
    plant = reading.loads(one_event(xml("lognormal-deviate", '<parameter name="p"/>', 3, 0.95), mean))
    assert cut(plant.with_values({"p": 0.02}), "unavailability").upper == close(2 * cut(plant, "unavailability").upper)


@pytest.mark.parametrize(
    ("expression", "code", "upper"),
    [
        (xml("lognormal-deviate", 0.5, 3, 0.95), "tail-held", 1),
        (xml("mul", 2, xml("lognormal-deviate", 0.25, 3, 0.95)), "tail-dropped", 0.5),
        (xml("lognormal-deviate", 0.5, 0, 0.95), "deviates", 0.5),
    ],
)
def test_a_deviate_that_cannot_be_kept_whole_opens_and_says_so(expression, code, upper):
    plant, warnings = reading.read_text(one_event(expression))
    assert [warning.code for warning in warnings] == [code]
    assert (value(plant, "unavailability"), cut(plant, "unavailability").upper) == close((0.5, upper))


@pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
def test_scram_accepts_an_export_whose_tails_reach_past_the_limits_and_samples_the_same_range(tmp_path):
    parameters = {
        "wide": {"distribution": "lognormal", "median": 0.2, "error_factor": 3},
        "share": {"distribution": "beta", "alpha": 2, "beta": 3},
        "lam": {"distribution": "gamma", "mean": 1e-4, "shape": 2},
        "tau": {"distribution": "normal", "mean": 200, "sd": 50},
    }
    events = {"a": {"probability": "wide"}, "b": {"probability": "share"}, "c": ("lam", "tau")}
    plant = tree({"top": ("or", "both", "c"), "both": ("and", "a", "b")}, events, parameters)
    (tmp_path / "tree.xml").write_text(exported(plant))
    options = ["--uncertainty", "true", "--num-trials", "40000", "--num-quantiles", "20", "--seed", "1"]
    done = subprocess.run(["scram", *options, tmp_path / "tree.xml"], capture_output=True, text=True, check=True)
    theirs = [float(each.get("upper-bound")) for each in ElementTree.fromstring(done.stdout).iter("quantile")]
    ours = sojourn.solve(plant, "unavailability", times=8760, likely=0.9, samples=2048).estimates[0].likely
    assert [ours.lower, ours.median, ours.upper] == close([theirs[0], theirs[9], theirs[18]], 0.04)
