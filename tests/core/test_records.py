import math
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import sojourn
from sojourn.errors import AmbiguityError
from sojourn.files.tables.reading import read_table
from sojourn.quantities.reading import reciprocal
from sojourn.records.groups import Scope, fit_log
from sojourn.records.layout import Layout
from sojourn.records.lifetimes import Sample, fit_distributions
from sojourn.records.rates import mean_time, rate
from sojourn.records.seasons import fit_seasons
from sojourn.sampling.draws import quantile
from tests.builders import CASES, close

YEAR = Scope("2025-01-01 00:00", "2026-01-01 00:00")
EXPECTED = {"Feed pump A": (3, 8712, 16), "Deaerator": (2, 8740, 10), "Condensate pump": (2, 8737, 23)}
OUTAGES = [
    (name, *(datetime.fromisoformat(cell) if cell else None for cell in (start, end)))
    for name, start, end, _ in (line.split(",") for line in (CASES / "outage-log.csv").read_text().splitlines()[1:])
]


@pytest.fixture(scope="session")
def table(tmp_path_factory):
    def read(*lines):
        (path := tmp_path_factory.getbasetemp() / "log.csv").write_text("\n".join(lines), encoding="utf-8")
        return read_table(path)

    return read


def figures(found):
    return {g.name: (g.failures, close(g.up_time), close(g.mean_repair_time.value)) for g in found.groups}


def test_the_reference_log():
    found = fit_log(read_table(CASES / "outage-log.csv"), scope=YEAR)
    assert figures(found) == EXPECTED and (found.duplicates, found.merged, found.bad) == (1, 1, {})
    assert found.groups[0].failure_rate.value == 3 / 8712


def _or_blank(end, show):
    return show(end) if end else ""


LAYOUTS = {
    "minutes": ["Down since;Tag;Downtime (min)"]
    + [f"{a:%d.%m.%Y %H:%M};{n};{_or_blank(b, lambda b, a=a: (b - a).total_seconds() / 60)}" for n, a, b in OUTAGES],
    "clocks apart": ["ASSET,START DATE,START TIME,END DATE,END TIME"]
    + [f"{n},{a:%m/%d/%y,%I:%M %p},{_or_blank(b, lambda b: f'{b:%m/%d/%y,%I:%M %p}')}" for n, a, b in OUTAGES],
    "separate rows": ["When,Unit,Event"]
    + [f"{t},{n},{what}" for n, a, b in reversed(OUTAGES) for t, what in ((a, "Failed"), (b, "Restored")) if t],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_other_layouts_give_the_same(table, layout):
    assert figures(fit_log(table(*LAYOUTS[layout]), scope=YEAR)) == EXPECTED


@given(st.lists(st.tuples(st.integers(0, 1), st.integers(0, 90), st.integers(1, 20)), min_size=1, max_size=12))
def test_merging_matches_counting_the_hours(table, outages):
    down = np.zeros((2, 120), dtype=bool)
    for unit, start, length in outages:
        down[unit, start + 1 : start + 1 + length] = True
    rows = (f"u{unit},{start + 1},{start + 1 + length}" for unit, start, length in outages)
    found = fit_log(table("Unit,Start [h],End [h]", *rows), scope=Scope("10.5", "80.5", units=2)).together
    hours = down[:, 11:80].sum() + down[:, [10, 80]].sum() / 2
    changes = np.diff(down[:, 10:81].astype(int))
    assert (found.failures, found.completed_repairs) == ((changes == 1).sum(), (changes == -1).sum())
    assert (found.up_time, found.down_time) == (140 - hours, hours)


PLANT = ("Unit,Site,Cause,Start [h],End [h]", "a,north,seal,10,20", "a,north,motor,50,55", "b,south,seal,30,40")


def test_a_cause_has_all_the_running_time_and_a_site_only_its_own(table):
    def grouped(**scope):
        found = fit_log(table(*PLANT), scope=Scope("0", "100", **scope))
        return {each.name: (each.failures, each.up_time) for each in found.groups}

    assert grouped(group_by="Cause", units=3) == {"seal": (2, 275), "motor": (1, 275)}
    assert grouped(group_by="Site", units=3) == {"north": (2, 85), "south": (1, 90), "Units not in the log": (0, 100)}
    assert grouped(where={"Cause": ["motor"]}) == {"a": (1, 85), "b": (0, 90)}
    assert grouped(where={"site": ["SOUTH"]}) == {"b": (1, 90)}


def test_bad_rows_are_reported_by_number(table):
    found = fit_log(table(*PLANT, "b,south,x,70,60", "b,south,x,soon,", "a,north,x,5,", "b,south,x,90,95"))
    assert sorted(found.bad) == [5, 6, 7] and found.together.failures == 4
    assert found.warnings[0] == "Row 5 is left out: It ends before it starts."


def test_lists_and_ages_at_repeated_failures(table):
    for header, failed, alive in (("censored", 0, 1), ("failed", 1, 0), ("State", "F", "S")):
        found = fit_log(table(f"Hours,{header},Count", f"100,{failed},2", f"400,{alive},3")).together
        assert (found.failures, found.up_time, found.units) == (2, 1400, 5)
    ages = table("engine,days,event", "a,10,replacement", "a,25,replacement", "a,30,end", "b,40,end")
    assert (fit_log(ages).together.failures, fit_log(ages).together.up_time) == (2, 70 * 24)
    with pytest.raises(AmbiguityError, match="unit"):
        fit_log(table("time", "3", "5"))
    assert fit_log(table("time", "3", "5"), Layout(time_unit="day")).together.up_time == 192


def test_rate_intervals_are_the_chi_square_ones():
    assert rate(7, 1000).outer == close((stats.chi2.ppf(0.025, 14) / 2000, stats.chi2.ppf(0.975, 16) / 2000))
    assert rate(0, 1000).outer == (0, close(-math.log(0.025) / 1000))
    per_day = rate(0, 1000).parameter("lam", "From a log.", 24)
    assert per_day.value == close(24 * math.log(2) / 1000, 1e-4) and per_day.points[:2] == (0, 0)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("name", "family", "shape"),
    [("weibull", stats.weibull_min, 2.2), ("lognormal", stats.lognorm, 0.8), ("gamma", stats.gamma, 0.6)],
)
def test_fits_agree_with_scipy_on_censored_data(name, family, shape, seed):
    random = np.random.default_rng(seed)
    lives, limits = family.rvs(shape, scale=900, size=80, random_state=random), random.uniform(100, 2500, 80)
    times, ended = np.minimum(lives, limits), lives <= limits
    k, _, scale = family.fit(stats.CensoredData.right_censored(times, ~ended), shape, floc=0, scale=900)
    law = family(k, scale=scale)
    fits = fit_distributions(Sample(times, ended))
    fit = next(each for each in fits if each.distribution == name)
    wanted = {"shape": k, "scale": scale, "mean": law.mean(), "sd": law.std()}
    assert {field: each.value for field, each in fit.fields.items()} == {f: close(wanted[f], 1e-4) for f in fit.fields}
    assert fit.aic == close(4 - 2 * (law.logpdf(times[ended]).sum() + law.logsf(times[~ended]).sum()), 1e-8)
    assert [each.aic for each in fits] == sorted(each.aic for each in fits)


def test_the_weibull_interval_has_its_known_width():
    """Without censoring, the log of the shape has the variance 6/(π² n)."""
    times = stats.weibull_min.ppf((np.arange(4000) + 0.5) / 4000, 1.7)
    low, high = fit_distributions(Sample(times, times > 0))[0].fields["shape"].outer
    assert math.log(high / low) == close(2 * 1.959964 * math.sqrt(6 / math.pi**2 / 4000), 5e-3)


def test_a_failed_fit_does_not_stop_the_others():
    best, *failed = fit_distributions(Sample(np.full(5, 8.0), np.ones(5, dtype=bool)))
    assert best.fields["mean"].value == 8 and all("not all the same" in fit.failure for fit in failed)


def test_the_trend_is_laplaces(table):
    times = [500, 700, 850, 900, 950, 990]
    trend = fit_log(
        table("Unit,Start [h],End [h]", *(f"a,{t},{t}" for t in times)), scope=Scope("0", "1000")
    ).together.trend
    assert trend.score == close((np.mean(times) - 500) / (1000 / math.sqrt(72))) and trend.verdict == "rising"


def test_seasons(table):
    heat = [20, 22, 24, 30, 32, 34, 20, 26] * 50
    output = [0 if at in (1, 11, 20) else 300 - 2 * t for at, t in enumerate(heat)]
    rows = (f"{datetime(2025, 1, 1) + timedelta(hours=2 * at)},{heat[at]},{output[at]}" for at in range(400))
    found = {each.name: each.estimate.value for each in fit_seasons(table("Date,Temp,Power", *rows)).figures}
    assert found == {
        "to_summer": close(50 / 498),
        "to_winter": close(50 / 300),
        "lam_winter": close(2 / 498),
        "lam_summer": close(1 / 296),
        "output_winter": close(300 - 2 * 22.4),
        "output_summer": close(300 - 2 * 32),
    }
    with pytest.raises(sojourn.InputError, match="temperature"):
        fit_seasons(table("Date,Power", "2025-01-01,3"))


DAY = Scope("2025-01-15", "2025-01-17")


@pytest.mark.parametrize(
    "lines",
    [
        ("Date,Equipment,Start time,End time", "2025-01-15,P,22:00,02:30"),
        ("Equipment,Start Date,End Date,Start Time,End Time", "P,2025-01-15,2025-01-16,22:00,02:30"),
        ("Equipment,Start date,End date,Day shift downtime (min)", "P,2025-01-15,2025-01-16,270"),
        ("Equipment,Stopped,Started", "P,2025-01-15 22:00,2025-01-16 02:30"),
        ("Equipment,Start,Hours,Minutes", "P,2025-01-15 22:00,4,30"),
        ("Equipment,Start,Duration,UoM", "P,2025-01-15 22:00,270,min"),
        ("Equipment,Start,Duration", "P,20250115 2200,4h 30m"),
        ("Equipment,Start,Downtime (mm:ss)", "P,2025-01-15 22:00,270:00"),
        ("WONUM,ASSETNUM,SCHEDSTART,ACTSTART,ACTFINISH", "W,P,2025-01-15 8:00,2025-01-15 22:00,2025-01-16 2:30"),
        ("Time,Tag,State", "2025-01-15 22:00,P,TRIPPED", "2025-01-16 02:30,P,RUNNING"),
        ("Time,Tag,Event", "2025-01-15 22:00,P,Stop", "2025-01-16 02:30,P,Start"),
        ("Time,Tag,Running", "2025-01-15 22:00,P,0", "2025-01-16 02:30,P,1"),
    ],
    ids=lambda lines: lines[0],
)
def test_one_outage_as_other_systems_write_it(table, lines):
    assert figures(fit_log(table(*lines), scope=DAY)) == {"P": (1, 43.5, 4.5)}


@pytest.mark.parametrize(
    "lines",
    [
        ("Time to F or S (hr),F or S", "1000,F", "2000,F", "5000,S"),
        ("Unit's life (1000 h),Suspended", "1,", "2,", "5,x"),
        ("Hours", "1000", "2000", "5000+"),
        ("Failure hours,Suspension hours", "1000,", "2000,", ",5000"),
        ("Hours at removal,Reason", "1000,Failed", "2000,Failed", "5000,Scheduled"),
        ("Equipment,Operating hours,Number of failures", "A,3000,2", "B,5000,0"),
        ("Asset,Breakdowns 2021-2023,Total downtime (h),Run hours", "A,2,54,3000", "B,0,0,5000"),
        ("Equipment,Hours since last failure,Downtime (h)", "A,3000,4", "A,5000,9"),
    ],
    ids=lambda lines: lines[0],
)
def test_two_failures_in_8000_hours_as_people_list_them(table, lines):
    found = fit_log(table(*lines)).together
    assert (found.failures, found.up_time) == (2, 8000)


def test_planned_work_in_a_log_is_pointed_out(table):
    found = fit_log(table("Unit,Type,Start [h],End [h]", "a,Breakdown,3,5", "a,Planned,8,9"))
    assert any('"Planned" in "Type" count as failures' in line for line in found.warnings)
    assert any(line.startswith('No rows with "Planned"') for line in found.warnings)
    assert (found.together.failures, found.together.up_time) == (1, 6)


def test_excel_serials_are_dates_where_the_period_is(table):
    assert figures(fit_log(table("Unit,Failed,Restored", "P,45672.25,45672.4375"), scope=DAY)) == {"P": (1, 43.5, 4.5)}


def test_a_signal_of_ones_and_zeros_must_say_which_is_running(table):
    with pytest.raises(sojourn.InputError, match="running or failed"):
        fit_log(table("Time,Tag,Status", "2025-01-15 22:00,P,0", "2025-01-16 02:30,P,1"))


@pytest.mark.parametrize("repairs", [1, 3, 12])
def test_a_likely_range_draws_a_repair_time_as_its_confidence_limits_say(repairs):
    shares = np.array([0.01, 0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975, 0.99])
    parameter = mean_time(repairs, 20.0 * repairs).parameter("repair", "")
    drawn = quantile(parameter.fuzzy(), shares)
    # Twice the down time over the true mean has the chi-square distribution.
    assert stats.chi2.sf(40.0 * repairs / drawn, 2 * repairs) == pytest.approx(shares, abs=0.04)
    assert quantile(reciprocal(parameter).fuzzy(), 1 - shares) == close(1 / drawn)


def test_a_rate_with_no_failure_is_never_drawn_below_zero():
    drawn = quantile(rate(0, 1000).parameter("lam", "").fuzzy(), np.array([1e-6, 0.5, 0.975]))
    assert drawn == pytest.approx([0, math.log(2) / 1000, math.log(40) / 1000], rel=1e-4)
