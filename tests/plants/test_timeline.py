"""The worked timeline of docs/plants.md, whose figures were found by hand."""

import re
from pathlib import Path

import pytest

import sojourn
from tests.builders import read
from tests.plants import plain_simulator
from tests.plants.builders import fixed, plant, series

PAGE = (Path(__file__).parents[2] / "docs" / "plants.md").read_text(encoding="utf-8").partition("## A worked")[2]
STEPS = [tuple(map(float, row)) for row in re.findall(r"^\| (\d+) \|.*\| ([\d.]+) \| ([\d.]+) \|$", PAGE, re.MULTILINE)]
HOURS = {measure: float(hours) for measure, hours in re.findall(r"^\| `(.+?)` \| (\d+) \|", PAGE, re.MULTILINE)}
END = 150

PLANT = plant(
    {
        "pump": {"life": fixed(100), "repair": fixed(10), "spare": "seal"},
        "filter": {"life": fixed(500), "repair": fixed(5)},
        "fan": {"life": fixed(102), "repair": fixed(8), "bypass": 0.5},
    },
    blocks=[series("feed train", "pump", "filter", buffer={"time": 4, "refill": 20})],
    stores=[{"name": "seal", "stock": 0, "lead_time": 6}],
    tasks=[{"name": "service", "on": ["filter"], "by": "age", "every": 60, "duration": 3}],
    crews=1,
    repair_order="first-come",
    stops_when_failed="ageing",
)


def test_the_plain_simulator_follows_the_timeline():
    assert (len(STEPS), len(HOURS)) == (11, 10)
    history = plain_simulator.History(PLANT)
    for hour, tank, output in STEPS:
        history.run_to(hour)
        assert (history.stock["feed train"], history.output) == pytest.approx((tank, output)), hour
    assert [END * mean for mean in plain_simulator.at_time(PLANT, HOURS, END)] == pytest.approx([*HOURS.values()])


def test_sojourn_follows_the_timeline():
    outputs = sojourn.solve(read(PLANT), "output", times=[hour for hour, _, _ in STEPS])
    assert [each.value for each in outputs] == pytest.approx([output for _, _, output in STEPS])
    means = sojourn.solve(read(PLANT), HOURS, times=END)
    assert {each.measure: END * each.value for each in means} == pytest.approx(HOURS)
