import numpy as np
import pytest
from scipy import optimize

import sojourn
from sojourn.files.tables.table import RawTable
from sojourn.records.groups import fit_log
from tests.builders import CASES, close


def fitted(tmp_path, lines, **settings):
    (tmp_path / "log.csv").write_text("\n".join(lines))
    return sojourn.fit(tmp_path / "log.csv", **settings).together


def test_the_public_function_takes_the_flags_of_the_command():
    found = sojourn.fit(CASES / "outage-log.csv", since="2025-01-01", until="2026-01-01", equipment="Equipment")
    assert (found.groups[0].name, found.groups[0].failure_rate.value) == ("Feed pump A", 3 / 8712)
    with pytest.raises(TypeError, match="sinse"):
        sojourn.fit(CASES / "outage-log.csv", sinse="2025-01-01")


def test_the_power_law_of_one_unit_has_crows_closed_form(tmp_path):
    ages = np.array([120, 410, 600, 720, 850, 910, 980])
    fit = fitted(tmp_path, ["Unit,Start [h],End [h]", *(f"a,{t},{t}" for t in ages)], until="1000").power_law
    shape = 7 / np.log(1000 / ages).sum()
    assert (fit.fields["shape"].value, fit.fields["scale"].value) == (close(shape), close(1000 / 7 ** (1 / shape)))
    assert fit.fields["shape"].outer[1] == close(shape * np.exp(1.959964 / np.sqrt(7)), 1e-6)


def test_the_power_law_of_a_fleet_agrees_with_a_separate_likelihood(tmp_path):
    ages, ends = {"a": [300, 700, 950], "b": [420, 1300, 1500, 1750], "c": []}, {"a": 1000, "b": 1800, "c": 600}
    rows = [f"{unit},{age},failure" for unit in ages for age in ages[unit]] + [f"{u},{t},end" for u, t in ends.items()]
    fit = fitted(tmp_path, ["unit,hours,event", *rows]).power_law
    every, spans = np.array(ages["a"] + ages["b"]), np.array(list(ends.values()))

    def cost(logs):
        shape, scale = np.exp(logs)
        return np.sum((spans / scale) ** shape) - np.sum(np.log(shape / scale * (every / scale) ** (shape - 1)))

    best = optimize.minimize(cost, [0, 6], method="Nelder-Mead", options={"xatol": 1e-9, "fatol": 1e-13})
    assert [each.value for each in fit.fields.values()] == close(np.exp(best.x), 1e-6)
    assert fit.log_likelihood == close(-best.fun)
    steps = np.eye(2) * 1e-4
    bend = [
        [cost(best.x + a + b) - cost(best.x + a - b) - cost(best.x - a + b) + cost(best.x - a - b) for b in steps]
        for a in steps
    ]
    errors = np.sqrt(np.diag(np.linalg.inv(np.array(bend) / 4e-8)))
    assert [each.outer[1] for each in fit.fields.values()] == close(np.exp(best.x + 1.959964 * errors), 1e-5)


def test_the_power_law_counts_only_the_ages_that_were_observed(tmp_path):
    ages = np.array([600, 720, 850, 910, 980])
    rows = ["a,400,start", *(f"a,{age},failure" for age in ages), "a,1000,end"]
    shape, scale = (each.value for each in fitted(tmp_path, ["unit,hours,event", *rows]).power_law.fields.values())
    expected = (np.array([400, 1000]) / scale) ** shape
    assert np.diff(expected) == close([5])  # the two equations of the maximum
    assert 5 / shape + np.log(ages / scale).sum() == close(np.diff(expected * np.log([400 / scale, 1000 / scale]))[0])


def test_with_no_given_end_the_last_failure_is_not_evidence_of_a_rise(tmp_path):
    ages = [500, 700, 850, 1000]
    trend = fitted(tmp_path, ["Unit,Start [h],End [h]", *(f"a,{t},{t}" for t in ages)]).trend
    assert trend.score == close((np.mean(ages[:-1]) - 500) / (1000 / np.sqrt(36)))


def test_a_constant_rate_is_seldom_called_rising_after_four_failures():
    random, verdicts = np.random.default_rng(1), []
    for _ in range(400):
        times = np.cumsum(random.exponential(100, 4)).tolist()
        table = RawTable("log", ["Start [h]", "End [h]"], [times, times], [2, 3, 4, 5])
        verdicts.append(fit_log(table).together.trend.verdict)
    assert 2 <= verdicts.count("rising") <= 20  # 2.3% of 400 are 9; counting the last failure gives 40
