"""Parameters that are probability distributions: their numbers, their checks, and how they are typed."""

import json

import numpy as np
import pytest
from scipy import stats

import sojourn
from sojourn import InputError
from sojourn.files.project_file import dumps, loads
from sojourn.model.parameters import FuzzyNumber, Parameter
from sojourn.model.rescaling import in_unit
from sojourn.quantities.deviates import is_deviate, name_and_value, write_deviate
from sojourn.quantities.distributions import is_distribution
from sojourn.quantities.reading import read_quantity
from sojourn.sampling.draws import quantile
from tests.builders import close, cut, unit, value

SIGMA = np.log(3) / stats.norm.ppf(0.95)
LAWS = {
    "median": ({"distribution": "lognormal", "median": 2e-4, "error_factor": 3}, stats.lognorm(SIGMA, scale=2e-4)),
    "mean": (
        {"distribution": "lognormal", "mean": 2e-4, "error_factor": 3},
        stats.lognorm(SIGMA, scale=2e-4 * np.exp(-(SIGMA**2) / 2)),
    ),
    "gamma": ({"distribution": "gamma", "mean": 2e-4, "shape": 0.5}, stats.gamma(0.5, scale=4e-4)),
    "normal": ({"distribution": "normal", "mean": 2e-4, "sd": 3e-5}, stats.norm(2e-4, 3e-5)),
    "uniform": ({"distribution": "uniform", "low": 1e-4, "high": 5e-4}, stats.uniform(1e-4, 4e-4)),
    "beta": ({"distribution": "beta", "alpha": 0.5, "beta": 200}, stats.beta(0.5, 200)),
    "histogram": (
        {"distribution": "histogram", "edges": (1e-4, 2e-4, 6e-4), "weights": (3, 1)},
        stats.rv_histogram(([3, 1], [1e-4, 2e-4, 6e-4]), density=False),
    ),
}


def with_rate(fields):
    return unit(parameters={"lam": fields, "mu": 0.02})


@pytest.mark.parametrize("law", LAWS)
def test_the_mean_is_nominal_and_the_cuts_are_the_central_95_and_50_percent(law):
    fields, expected = LAWS[law]
    plant = with_rate(fields)
    assert 1 / value(plant, "mttf") == close(expected.mean())
    for alpha, level in ((0, 0.95), (1, 0.5)):
        found = cut(plant, "mttf", alpha=alpha)
        assert (1 / found.upper, 1 / found.lower) == close(expected.interval(level), 1e-7)
    assert json.loads(dumps(plant))["version"] == 2 and loads(dumps(plant)) == plant
    assert value(plant.with_values({"lam": 0.01}), "mttf") == close(100)


@pytest.mark.parametrize("law", [law for law in LAWS if law != "beta"])
def test_another_unit_of_time_leaves_the_plant_as_it_is(law):
    plant = with_rate(LAWS[law][0])
    before, after = cut(plant, "mttf"), cut(in_unit(plant, "day"), "mttf")
    assert (24 * after.lower, 24 * after.upper) == close((before.lower, before.upper))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"distribution": "lognormal", "mean": 1e-4}, "takes its mean or median and its error factor"),
        ({"distribution": "lognormal", "mean": 1, "median": 1, "error_factor": 3}, "not both"),
        ({"distribution": "lognormal", "mean": 1, "error_factor": 0.3}, "error factor must lie between 1"),
        ({"distribution": "lognormal", "mean": 1, "error_factor": 3, "value": 1}, "has no value"),
        ({"distribution": "gamma", "mean": 0, "shape": 1}, "must be above 0"),
        ({"distribution": "uniform", "low": 2, "high": 1}, "lowest value lies above"),
        ({"distribution": "histogram", "edges": [1, 2], "weights": [1, 1]}, "needs 3 edges"),
        ({"distribution": "normal", "mean": 1, "sd": 1}, "negative"),
        ({"value": 1, "error_factor": 3}, 'needs a "distribution"'),
    ],
)
def test_a_faulty_distribution_is_named_with_its_cause(fields, cause):
    with pytest.raises(InputError, match=cause):
        sojourn.solve(with_rate(fields))


@pytest.mark.parametrize(
    ("number", "expected"),
    [
        (FuzzyNumber(1, 2, 2, 6), stats.triang(0.2, 1, 5)),
        (FuzzyNumber(1, 1, 6, 6), stats.uniform(1, 5)),
        (FuzzyNumber(1, 1, 1, 6), stats.triang(0, 1, 5)),
        (FuzzyNumber(1, 2, 4, 6, 0.5, 0.5), stats.trapezoid(0.2, 0.6, 1, 5)),
    ],
)
def test_a_fuzzy_outline_is_the_density(number, expected):
    shares = np.linspace(1e-6, 1 - 1e-6, 41)
    assert quantile(number, shares) == close(expected.ppf(shares), 1e-8)


def test_a_sloping_top_is_part_of_the_density():
    # The areas are 0.25, 1.5 and 1 under (1, 0), (2, 0.5), (4, 1), (6, 0), and 0.875 lies left of 3.
    assert quantile(FuzzyNumber(1, 2, 4, 6, 0.5, 1), np.array([0.25, 0.875, 1.75]) / 2.75) == close([2, 3, 4])


LOGNORMAL = {"distribution": "lognormal", "error_factor": 3}


@pytest.mark.parametrize(
    ("text", "fields", "dimension"),
    [
        ("3e-5 EF 3", LOGNORMAL | {"mean": 3e-5}, None),
        ("3e-5/h EF=3", LOGNORMAL | {"mean": 3e-5}, "rate"),
        ("3E-05 ef3", LOGNORMAL | {"mean": 3e-5}, None),
        ("3e-5 (EF 3)", LOGNORMAL | {"mean": 3e-5}, None),
        ("3e-5, error factor: 3", LOGNORMAL | {"mean": 3e-5}, None),
        ("3,0e-5 EF 3,0", LOGNORMAL | {"mean": 3e-5}, None),
        ("30 per million hours EF 3", LOGNORMAL | {"mean": 3e-5}, "rate"),
        ("3 × 10⁻⁵ EF 3 per hour", LOGNORMAL | {"mean": 3e-5}, "rate"),
        ("median 3e-5 EF 3", LOGNORMAL | {"median": 3e-5}, None),
        ("lognormal(median=3e-5, EF=3)", LOGNORMAL | {"median": 3e-5}, None),
        ("MTBF 2 yr EF 3", LOGNORMAL | {"mean": 17520}, "time"),
        ("30% EF 3 at most 100%", LOGNORMAL | {"mean": 0.3, "high": 1}, None),
        ("8.76 /yr gamma shape 0.5", {"distribution": "gamma", "mean": 1e-3, "shape": 0.5}, "rate"),
        ("gamma shape 2 mean 1e-3", {"distribution": "gamma", "mean": 1e-3, "shape": 2}, None),
        ("2 d normal sd 0.25", {"distribution": "normal", "mean": 48, "sd": 6}, "time"),
        ("1 to 3 d uniform", {"distribution": "uniform", "low": 24, "high": 72}, "time"),
        ("beta(0.5, 200)", {"distribution": "beta", "alpha": 0.5, "beta": 200}, None),
        (
            "histogram (1; 2; 4) d weights (3; 1)",
            {"distribution": "histogram", "edges": (24, 48, 96), "weights": (3, 1)},
            "time",
        ),
    ],
)
def test_a_distribution_is_typed_as_handbooks_give_it(text, fields, dimension):
    found = read_quantity(text, "hour")
    assert (found.parameter, found.dimension) == (Parameter("", **fields), dimension)
    assert not found.is_plain
    written = write_deviate(found.parameter, repr)
    assert read_quantity(written, "hour").parameter == found.parameter
    assert not is_distribution(written) or fields["distribution"] == "beta"  # in a rate's cell, that would be a life
    if dimension:
        assert read_quantity(f"{written} {'per hour' if dimension == 'rate' else 'h'}", "hour") == found


@pytest.mark.parametrize(
    "text",
    [
        "lognormal(3e-5, 3)",
        "3e-5 EF 0.5",
        "3e-5 EF 3 EF 4",
        "3e-5 ± 10% EF 3",
        "3e-5 EF 300%",
        "3e-5 widgets EF 3",
        "2 d normal sd 6 h",
        "3e-5 gamma",
        "3e-5 gamma EF 3",
        "0 EF 3",
    ],
)
def test_an_unclear_distribution_is_refused(text):
    with pytest.raises(InputError):
        read_quantity(text, "hour")


@pytest.mark.parametrize("text", ["2*EF", "2 * EF3", "gamma(2)", "beta * lam", "beta", "1 - beta", "2 / (EF3 + 1)"])
def test_formulas_stay_formulas(text):
    assert not is_deviate(text) and read_quantity(text, "hour").parameter.formula == text


def test_an_equals_sign_can_name_a_parameter_or_give_an_error_factor():
    assert name_and_value("3e-5/h EF=3") == ("", "3e-5/h EF=3")
    assert name_and_value("beta = 0.05 EF = 3") == ("beta", "0.05 EF = 3")
    assert name_and_value("EF = 3") == ("EF", "3")


@pytest.mark.parametrize(("heading", "figure"), [("Failure rate (/h)", "mean"), ("Median failure rate (/h)", "median")])
def test_a_sheet_may_give_error_factors_in_a_column_or_in_the_cells(tmp_path, heading, figure):
    sheet = tmp_path / "list.csv"
    sheet.write_text(f"Name,{heading},EF,MTTR (h)\npump,3e-5,3,10\nfan,median 1e-5 EF=10,,4 EF 2\n")
    found = sojourn.import_sheet(sheet).project
    laws = [(each.mean, each.median, each.error_factor) for each in found.parameters]
    pump = (3e-5, None, 3) if figure == "mean" else (None, 3e-5, 3)
    assert sorted(laws, key=lambda law: law[2]) == [(4, None, 2), pump, (None, 1e-5, 10)]
