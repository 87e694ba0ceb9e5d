"""Tables of lives, and fits to censored and truncated times."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import sojourn
from sojourn.errors import AmbiguityError
from sojourn.records.lifetimes import fit_distributions
from sojourn.records.samples import Sample
from tests.builders import close


@pytest.fixture
def fit(tmp_path):
    def run(*lines, **settings):
        (tmp_path / "lives.csv").write_text("\n".join(lines), encoding="utf-8")
        return sojourn.fit(tmp_path / "lives.csv", **settings)

    return run


@pytest.mark.parametrize(
    "lines",
    [
        ("Betriebsstunden,Zustand", "1000,ausgefallen", "2000,Ausfall", "5000,in Betrieb"),
        ("Durée de vie (heures),État", "1000,Défaillant", "2000,En panne", "5000,Censuré"),
        ("Horas,Estado", "1000,Falla", "2000,Falla", "5000,Sin falla"),
        ("Tempo (horas),Falhou", "1000,Sim", "2000,Sim", "5000,Não"),
        ("Hours,Failed", "1000,TRUE", "2000,TRUE", "5000,FALSE"),
        ("Hours,State", "1000,F", "2000,F", "1000,S", "1500,S", "2500,S"),
        ("Hours", "1000", "2000", ">5000"),
        ("Kilohours", "1", "2", "5+"),
        ("Hours,Status (0 = failed)", "1000,0", "2000,0", "5000,1"),
        ("Failures (h),Suspensions (h)", "1000,2000", "2000,3000"),
        ("Failure no,Cumulative hours", "1,3000", "2,8000"),
        ("Hours,Failures,Suspensions", "1000,2,1", "2500,,2"),
        ("Number in state,State F or S,State end time (h)", "2,F,1500", "5,S,1000"),
        ("Age at entry (h),Age (h),Event", "500,1500,1", "0,2000,1", "4000,9000,0"),
        ("Serial,Hours at installation,Hours at removal,Status", "a,500,1500,F", "b,0,2000,F", "c,4000,9000,S"),
        ("Machine,Operating hours,Failures", "A,3000,2", "B,5000,0", "Total,8000,2"),
        ("Machine,Calendar hours,Downtime (h),Failures", "A,4030,30,2", "B,4000,0,0"),
        ("Month,Machine,Run hours,Breakdowns", "2025-01-01,A,3000,2", "2025-07-01,A,5000,0"),
        ("Engine,Hours,Count,Event", "a,900,2,Replacement", "a,3000,0,End", "b,5000,0,End"),
        ("Unit,Hours,Event", "a,500,Start", "a,900,Fail", "a,3500,End", "a,4000,Start", "a,7000,Fail", "a,9000,End"),
        ("id,hours,status", "7,100,1", "7,400,1", "7,3000,0", "9,5000,0"),
    ],
    ids=lambda lines: lines[0],
)
def test_two_failures_in_8000_hours(fit, lines):
    found = fit(*lines)
    assert (found.together.failures, found.together.up_time, found.bad) == (2, 8000, {})


@pytest.mark.parametrize(
    ("lines", "setting", "answer"),
    [
        (("Hours,Status", "1000,2", "2000,2", "5000,1"), "failed", ["2"]),
        (("Hours,Failed", "1000,1", "2000,", "5000,0"), "failed", ["1", ""]),
        (("Hours,Failed", "1000,1", "2000,n/a", "5000,0"), "failed", ["1", "n/a"]),
        (("Hours,Mode", "1000,Wear", "2000,Surge", "5000,Suspended"), "failed", ["Wear", "Surge"]),
        (("Hours,Failed,Censored", "1000,1,0", "2000,1,1", "5000,0,1"), "status", "Failed"),
        (("Hours,W,Event", "1500,500,1", "2000,0,1", "9000,4000,0"), "entry", "W"),
        (("Hours,Failures", "3000,2", "5000,0"), "kind", "totals"),
        (
            ("Serial,Date,Run hours,Status", "a,2025-01-13,1500,F", "b,2025-01-14,1500,F", "c,2025-03-01,5000,S"),
            "kind",
            "times",
        ),
        (("Hours,Remarks", "1000,", "2000,", "5000,still running"), "failed", [""]),
        (("Hours,Status,Weight", "1500,F,2", "1000,S,5"), "count", "Weight"),
        (("Unit,Hours", "a,3000", "a,8000"), "kind", "events"),
        (("id,start (h),stop (h),event", "a,0,1000,1", "a,1000,3000,1", "b,0,5000,0"), "kind", "times"),
        (("Type,Units,Operating hours,Failures", "A,3,1000,2", "B,1,5000,0"), "quantity", "Units"),
        (("Test (h),Field (h)", "4000,3000", "4500,5000"), "start", "Field (h)"),
    ],
    ids=lambda each: each[0] if isinstance(each, tuple) else "",
)
def test_a_doubt_is_asked_about_and_its_answer_settles_it(fit, lines, setting, answer):
    with pytest.raises(AmbiguityError) as asked:
        fit(*lines)
    found = fit(*lines, **{setting: answer}).together
    assert (asked.value.setting, found.failures, found.up_time) == (setting, 2, 8000)


def test_a_column_of_ones_and_zeros_is_never_passed_over(fit):
    for header in ("D", "c", "Flag"):
        with pytest.raises(AmbiguityError, match="failures from survivors"):
            fit(f"Hours,{header}", "1000,1", "2000,1", "5000,0")


def test_installations_enter_late_and_are_censored_by_the_period(fit):
    rows = (
        "a,2024-12-01,2025-01-11,Failed",
        "b,2025-01-21,,",
        "c,2024-01-01,2024-06-01,Failed",
        "d,2025-01-01,2025-03-01,Failed",
    )
    found = fit("Serial,Installed,Removed,Status", *rows, since="2025-01-01", until="2025-01-31").together
    assert (found.failures, found.up_time, found.lives.entries[0]) == (1, (10 + 10 + 30) * 24, 31 * 24)
    with pytest.raises(AmbiguityError, match="Is every date"):
        fit("Serial,Installed,Removed", "a,2024-12-01,2025-01-11")


def test_a_life_that_another_cause_ended_is_censored(fit):
    lines = ("Hours,Status,Failure mode", "1000,F,seal", "2000,F,bearing", "5000,S,")
    assert {each.name: (each.failures, each.up_time) for each in fit(*lines, group_by="Failure mode").groups} == {
        "seal": (1, 8000),
        "bearing": (1, 8000),
    }
    assert fit(*lines, where={"Failure mode": ["seal"]}).together.up_time == 8000


@pytest.mark.parametrize(
    "lines",
    [
        ("Hours,Censoring,Count", "100,Left,30", "100,Right,70"),
        ("Lower (h),Upper (h),n", ",100,30", "100,inf,70"),
        ("Lower (h),Upper (h),Event,Count", "100,100,Left,30", "100,100,Censored,70"),
        ("Hours,Inspected,Failed", "100,100,30"),
        ("Hours,Qty", "<100,30", "100+,70"),
    ],
    ids=lambda lines: lines[0],
)
def test_one_inspection_gives_the_binomial_rate(fit, lines):
    rate = fit(*lines).together.failure_rate
    error = math.sqrt(0.3 * 0.7 / 100) / (0.7 * -math.log(0.7))  # of its logarithm, by the delta method
    assert (rate.value, rate.outer[1]) == close((-math.log(0.7) / 100, rate.value * math.exp(1.959964 * error)), 1e-7)


def test_lives_that_are_truncated_on_the_right_are_refused(fit):
    with pytest.raises(sojourn.InputError, match="truncated on the right"):
        fit("Hours,TrunTime,TrunType", "10,100,Right", "30,100,Right")


LAWS = {
    "exponential": lambda mean: stats.expon(scale=mean),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "gamma": lambda shape, mean: stats.gamma(shape, scale=mean / shape),
    "lognormal": lambda mean, sd: stats.lognorm(
        math.sqrt(math.log1p((sd / mean) ** 2)), scale=mean / math.hypot(1, sd / mean)
    ),
}


@pytest.mark.parametrize("name", LAWS)
def test_every_kind_of_observation_together_agrees_with_a_separate_likelihood(fit, name):
    random = np.random.default_rng(3)
    lives, entries = 900 * random.weibull(1.8, 150), random.choice([0, 0, 200, 500], 150)
    lives, entries = lives[lives > entries].round(2), entries[lives > entries]
    is_exact, is_alive = np.arange(len(lives)) % 2 == 0, lives > 1200
    lower = np.where(is_alive, 1200, np.where(is_exact, lives, np.maximum(lives // 300 * 300, entries)))
    upper = np.where(is_alive, np.inf, np.where(is_exact, lives, lives // 300 * 300 + 300))
    rows = (f"{a},{b},{c}" for a, b, c in zip(lower, upper, entries, strict=True))
    found = next(
        each for each in fit("Lower (h),Upper (h),Entry (h)", *rows).together.life_fits() if each.distribution == name
    )

    def cost(logs):
        law = LAWS[name](*np.exp(logs))
        return -np.log(
            np.where(lower == upper, law.pdf(lower), law.cdf(upper) - law.cdf(lower)) / law.sf(entries)
        ).sum()

    start = np.log([1.5 if field == "shape" else 700.0 for field in found.fields])
    best = optimize.minimize(cost, start, method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-10})
    assert [each.value for each in found.fields.values()] == close(np.exp(best.x), 1e-5)
    assert found.log_likelihood == close(-best.fun, 1e-9)
    steps, x = np.eye(len(start)) * 1e-3, best.x
    bend = [[cost(x + a + b) - cost(x + a - b) - cost(x - a + b) + cost(x - a - b) for b in steps] for a in steps]
    errors = np.sqrt(np.diag(np.linalg.inv(np.array(bend) / 4e-6)))
    assert [each.outer[1] for each in found.fields.values()] == close(np.exp(x + 1.959964 * errors), 1e-4)


def test_data_that_cannot_show_a_shape_get_none():
    sample = Sample(np.full(10, 100.0), np.arange(10) < 4, np.where(np.arange(10) < 4, 0.0, 100))
    assert [each.distribution for each in fit_distributions(sample) if not each.failure] == ["exponential"]


def test_the_plot_allows_for_late_entry_and_intervals():
    late = Sample(np.array([2.0, 5, 6, 7]), np.array([True, True, False, False]), entered=np.array([0.0, 0, 3, 3]))
    assert late.plotting_positions()[1] == close([1 / 4, 1 - (1 / 2 + 1 / 3) / 2])
    # One of 4 had failed at the first inspection, and 3 of 4 others at the second.
    times, ended = np.repeat([10.0, 20], 4), np.array([1, 0, 0, 0, 1, 1, 1, 0], dtype=bool)
    assert Sample(times, ended, np.where(ended, 0, times)).plotting_positions()[1] == close([1 / 4, 3 / 4], 1e-5)


def test_a_flag_beside_lives_is_understood_or_asked_about(fit):
    rows = ("a,1000,", "b,2000,", "c,5000,x")
    found = fit("Serial,Hours,Still in service", *rows).together
    assert (found.failures, found.up_time) == (2, 8000)
    with pytest.raises(AmbiguityError) as asked:
        fit("Serial,Hours,Planned", *rows)
    assert asked.value.setting == "status"


def test_the_end_of_an_interval_is_not_passed_over(fit):
    rows = ("0,500,2", "500,1000,3", "1000,,11")
    assert fit("Last OK (h),Found failed (h),Qty", *rows).together.failures == 5
    lines = ("Passed (h),Found failed (h),Qty", *rows)
    with pytest.raises(AmbiguityError) as asked:
        fit(*lines, start="Passed (h)")
    assert asked.value.setting == "upper"
    assert fit(*lines, start="Passed (h)", upper="Found failed (h)").together.failures == 5


def test_the_down_time_among_totals(fit):
    rows = ("A,3000,2,120", "B,5000,3,480")
    assert fit("Machine,Run hours,Breakdowns,Breakdown minutes", *rows).together.mean_repair_time.value == close(2)
    with pytest.raises(AmbiguityError) as asked:
        fit("Machine,Run hours,Breakdowns,Planned downtime (h)", *rows)
    assert asked.value.setting == "duration"


def test_period_hours_are_calendar_time(fit):
    found = fit("Unit,Period hours,Number of trips,Downtime (h)", "a,8760,2,40", "b,8760,3,60").together
    assert (found.failures, found.up_time) == (5, 17_420)


@pytest.mark.parametrize(
    ("heading", "failed", "other"),
    [("Failure mode", "Seal", ""), ("Failure mode", "Seal", "None"), ("Ergebnis", "Bruch", "Durchläufer")],
)
def test_cells_that_may_mark_survivors_are_asked_about(fit, heading, failed, other):
    lines = (f"Unit,Hours,{heading}", f"P1,100,{failed}", f"P2,500,{other}", f"P3,300,{failed}", f"P4,500,{other}")
    with pytest.raises(AmbiguityError, match=heading):
        fit(*lines)
    found = fit(*lines, status=heading, failed=[failed]).together
    assert (found.failures, found.up_time) == (2, 1400)
