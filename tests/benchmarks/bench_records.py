"""A log is read, grouped and fitted; ten times the rows must cost about ten times as much."""

import tempfile
from pathlib import Path

import numpy as np

from sojourn.files.tables.reading import read_table
from sojourn.records.groups import fit_log
from sojourn.records.lifetimes import fit_distributions
from tests.benchmarks.measuring import report, seconds


def write_log(path, rows, day_first):
    random = np.random.default_rng(1)
    gaps = np.stack([random.weibull(1.4, (rows // 500, 500)) * 2e4, random.lognormal(6, 0.7, (rows // 500, 500))], 1)
    times = np.datetime64("1960-01-01T00:00") + np.cumsum(gaps.reshape(-1, 500) + 1, axis=0).astype("timedelta64[m]")
    texts = np.datetime_as_string(times).reshape(-1, 2, 500).transpose(0, 2, 1).reshape(-1, 2).tolist()
    show = (lambda t: f"{t[8:10]}/{t[5:7]}/{t[:4]} {t[11:]}") if day_first else str
    lines = (f"pump {at % 500},{show(start)},{show(end)},seal leak" for at, (start, end) in enumerate(texts))
    path.write_text("Equipment,Failed,Restored,Description\n" + "\n".join(lines))


def fit(path):
    together = fit_log(read_table(path)).together
    return fit_distributions(together.lives), fit_distributions(together.repairs)


def run():
    with tempfile.TemporaryDirectory() as folder:
        times = []
        for rows, day_first, repeats in ((100_000, True, 3), (100_000, False, 3), (1_000_000, False, 1)):
            write_log(path := Path(folder, "log.csv"), rows, day_first)
            times.append(seconds(lambda path=path: fit(path), repeats))
    report("100,000 rows with day-first dates, read and fitted", times[0], "s", at_most=3)
    report("100,000 rows with ISO dates", times[1], "s", at_most=3)
    report("1,000,000 rows against 100,000", times[2] / times[1], "×", at_most=14)
