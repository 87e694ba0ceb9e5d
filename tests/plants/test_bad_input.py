"""A faulty plant is refused in words that name the element and the cause, and a doubtful one draws a warning."""

import itertools
import json

import pytest

import sojourn
from sojourn import InputError
from sojourn.model import equipment_checks, plant_checks
from sojourn.model.checks import problems
from sojourn.model.scope import Scope
from sojourn_app.cli.main import main
from tests.builders import read
from tests.plants.builders import RATES, fixed, parallel, plant, series

PARAMETERS = {"rough": {"points": [50, 150]}, "some": {"points": [0, 0.5]}}
WEIBULL = {"distribution": "weibull", "shape": 2, "scale": 1000}


def having(**model):
    return plant({"pump": RATES, "fan": RATES}, PARAMETERS, **model)


def pump(**fields):
    """With constant rates, unless it is given distributions."""
    rates = {"failure_rate": 0.001} if "life" not in fields else {}
    rates |= {"repair_rate": 0.1} if "repair" not in fields else {}
    return plant({"pump": rates | fields}, PARAMETERS)


def block(*members, **fields):
    return having(blocks=[parallel("feed", *members, **fields)])


def task(**fields):
    return having(tasks=[{"name": "check", "every": 100, "duration": 5} | fields])


def store(**fields):
    return plant({"pump": RATES | {"spare": "rotor"}}, stores=[{"name": "rotor", "lead_time": 100} | fields])


def flow(**fields):
    return having(blocks=[series("train", "pump")], cash_flows=[{"name": "bill", "amount": -5} | fields])


FAULTS = {
    'Block "feed" is inside itself: "feed" holds "feed"': block("pump", "feed"),
    '"a" holds "b" holds "c" holds "a"': having(blocks=[series("a", "b"), series("b", "c"), series("c", "fan", "a")]),
    'Block "feed": Its member "pmup" is no row or block. Did you mean "pump"': block("pmup", "fan"),
    'Its member "check" is no row or block': having(
        blocks=[series("a", "check")], tasks=[{"name": "check", "every": 9, "duration": 1}]
    ),
    'Block "feed": It lists the same member twice': block("pump", "pump"),
    'Block "feed": It is empty': block(),
    'Block "feed": It needs 3 members but has only 2': block("pump", "fan", needed=3),
    'Block "feed": Its number needed must be an exact whole number': block("pump", "fan", needed=1.5),
    'Block "a": A series needs all its members': having(blocks=[series("a", "pump", "fan", standby="cold")]),
    'Block "feed": Its capacity is below': block("pump", capacity=0),
    'Block "feed": Its bypass is above 1': block("pump", bypass=90),
    'Block "feed": Its buffer has no time': block("pump", buffer={"refill": 2}),
    'Block "feed": Its refill time is negative': block("pump", buffer={"time": 1, "refill": -2}),
    'Two rows, blocks or tasks are called "pump"': having(blocks=[series("pump", "fan")]),
    'Two rows, blocks or tasks are called "fan"': task(name="fan"),
    'Two teams are called "a"': having(teams=[{"name": "a"}, {"name": "a"}]),
    'Subsystem "pump": There is no team "fitters"': pump(team="fitters"),
    'Subsystem "pump": There is no store "rotor". Did you mean "rotors"': store(name="rotors"),
    'Team "crews": That is the name of the crews': having(teams=[{"name": "crews"}]),
    'Team "fitters": Its size must be an exact whole number from 1': having(teams=[{"name": "fitters", "size": 0}]),
    'Team "rota": Its size must be an exact': having(teams=[{"name": "rota", "size": "rough"}]),
    'Spare "rotor": Its stock must be an exact whole number from 0': store(stock=-1),
    'Spare "rotor": Its lead time is negative': store(lead_time=-1),
    'Spare "rotor": It has no lead time': store(lead_time=None),
    'Task "check": It lasts as long as its interval or longer': task(duration=101),
    'Task "equal": It lasts as long as its interval': task(name="equal", duration=100),
    'Task "at worst": It lasts as long as its interval': task(name="at worst", duration="rough"),
    'Task "check": It goes by age but removes no age': task(by="age", restoration=0),
    'Task "at worst": It goes by age but removes no age': task(name="at worst", by="age", restoration="some"),
    'Task "weak": It goes by age but removes no age': task(name="weak", by="age", restoration=1e-18, duration=0),
    'Task "check": Its interval is zero': task(every=0, duration=0),
    'Task "check": Its first time is negative': task(first=-1),
    'Task "check": Its restoration is above 1': task(restoration=80),
    'Task "check": It has no duration': task(duration=None),
    'Task "check": It is on "fans", which is no row or block. Did you mean "fan"': task(on=["fans"]),
    'Task "check": Its interval cannot be read. There is no parameter "yearly"': task(every="yearly"),
    'Subsystem "pump": It can fail again the moment it is repaired': pump(life=fixed(0), repair=fixed(0)),
    "its repair takes no time, so time cannot pass": pump(life=fixed(9), repair=fixed(0), restoration=0),
    "so time cannot pass": pump(life={"distribution": "uniform", "low": 0, "high": "some"}, repair=fixed("some")),
    'Subsystem "pump": It has both a failure rate and a life': pump(life=WEIBULL, failure_rate=1),
    'Subsystem "pump": It has both a repair rate and a distribution': pump(repair=WEIBULL, repair_rate=1),
    'Subsystem "pump": Common causes and degraded running need a failure rate': pump(life=WEIBULL, beta=0.1),
    'Subsystem "pump": In its life: It needs its shape': pump(life={"distribution": "weibull", "scale": 9}),
    "In its repair: Its high end lies below": pump(repair={"distribution": "uniform", "low": 2, "high": 1}),
    'Subsystem "pump": Its life scale is negative': pump(life=WEIBULL | {"scale": -1}),
    'Subsystem "pump": Its age is negative': pump(age=-1),
    'Subsystem "pump": Its delay is negative': pump(delay="some - 0.1"),
    'Subsystem "pump": Its share is below': pump(share=0),
    'Subsystem "pump": Its start failure is above 1': pump(units=2, standby="cold", start_failure=3),
    "Only a rate can use t": pump(delay="t"),
    "The discount rate is above 1": having(discount_rate=8),
    'Cash flow "bill": There is no row or task "train"': flow(each="train"),
    'Cash flow "bill": It is paid per output or "each", not both': flow(each="pump", per_output=True),
}


@pytest.mark.parametrize("words", FAULTS)
def test_a_fault_is_named(words):
    with pytest.raises(InputError) as caught:
        sojourn.solve(read(FAULTS[words]), "availability")
    assert words in str(caught.value)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (having(stops_when_failed="aging"), ["stops_when_failed", "ageing"]),
        (having(repair_order="fifo"), ["repair_order", "first-come"]),
        (pump(life={"distribution": "weibul"}), ["pump", "weibull"]),
        (pump(life=1000), ["pump", "life"]),
        (pump(buffer=8), ["pump", "buffer"]),
        (task(on="pump"), ["check", "on"]),
        (store(leadtime=3), ["rotor", "lead_time"]),
        (block("pump", "feed"), ["feed", "inside itself"]),
    ],
)
def test_the_command_line_names_the_file_and_the_place(data, words, tmp_path, capsys):
    (tmp_path / "mine.json").write_text(json.dumps(data))
    assert main(["solve", str(tmp_path / "mine.json")]) == 2
    message = capsys.readouterr().err
    assert [word for word in ("mine.json", *words) if word not in message] == []


TWO_SERVICES = [
    {"name": "major", "by": "age", "every": 8000, "duration": 90},
    {"name": "minor", "by": "age", "every": 2000, "duration": 8, "on": ["fan"]},
]
DOUBTS = {
    'never give more than 80% of its full output: "pump" is the bottleneck': pump(units=2, share=0.4),
    'more than 90% of its full output: "feed" is the bottleneck': plant(
        {"a": RATES | {"capacity": 0.45}, "b": RATES | {"capacity": 0.45}, "fan": RATES | {"capacity": 0.95}},
        blocks=[parallel("feed", "a", "b"), series("line", "feed", "fan")],
    ),
    'more than 50% of its full output: "pump"': pump(share=0.5, buffer={"time": 8}),
    'Subsystem "pump": Its share is 60 times its duty': pump(units=2, share=60),
    'Block "feed": Its capacity is 60 times its duty': block("pump", capacity=60),
    'Task "major": It will seldom or never be due on "fan", as "minor" comes first': having(tasks=TWO_SERVICES),
    'Task "check": It lasts as long as a unit runs between services': task(by="age", duration=200),
    'Task "check": It goes by age, so its first time has no effect': task(by="age", first=5),
    'Spare "rotor": No equipment uses it': having(stores=[{"name": "rotor", "lead_time": 1}]),
    'Subsystem "pump": Its age is at or past its longest life': pump(life=fixed(100), age=100),
    "its start failure has no effect": pump(units=2, start_failure=0.1),
}


@pytest.mark.parametrize("words", DOUBTS)
def test_a_doubt_draws_one_warning(words):
    (found,) = problems(read(DOUBTS[words]))
    assert found.severity == "warning"
    assert words in found.message


@pytest.mark.parametrize(
    "data",
    [
        pump(units=3, share="1/3"),
        pump(units=3, share=0.3333333333),
        pump(share=0.5, capacity=2),
        pump(life=fixed(9), repair=fixed(0)),
        pump(life=fixed(0), repair=fixed(0), delay=1),
        task(duration=0, first=0),
        task(every="rough", duration="0.9*rough"),
        having(blocks=[series("a", "pump", "fan"), parallel("b", "a", "fan")]),
        having(tasks=[TWO_SERVICES[0] | {"on": ["pump"]}, TWO_SERVICES[1]]),
    ],
)
def test_what_only_looks_wrong_is_accepted(data):
    assert problems(read(data)) == []


def nested(rows, levels):
    """Each level is a block of its share of the rows, and of the level below."""
    names = [f"row {index}" for index in range(rows)]
    fields = {"life": WEIBULL | {"scale": "100*rough"}, "repair": fixed("rough"), "team": "fitters"}
    blocks = [(series if level % 2 else parallel)(f"level {level}", *names[level::levels]) for level in range(levels)]
    for below, above in itertools.pairwise(blocks):
        above["members"].append(below["name"])
    tasks = [{"name": f"check {name}", "on": [name], "every": "9*rough", "duration": "some"} for name in names[::10]]
    return plant(dict.fromkeys(names, fields), PARAMETERS, blocks=blocks, tasks=tasks, teams=[{"name": "fitters"}])


def test_5000_rows_in_20_levels_are_checked_with_no_search_and_saved_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(Scope, "breach", lambda *_: pytest.fail("A search for each row would take seconds."))
    project = read(nested(5000, 20))
    assert problems(project) == []
    sojourn.save(project, tmp_path / "large.json")
    assert sojourn.load(tmp_path / "large.json") == project


def test_the_deepest_plant_is_accepted_and_a_far_deeper_one_is_refused():
    assert problems(read(nested(100, plant_checks.MAX_LEVELS))) == []
    chain = [series(f"b{level}", f"b{level - 1}" if level else "pump") for level in range(5000)]
    (found,) = problems(read(having(blocks=chain)))
    assert found.message == f'Block "b4999" holds 5,000 levels of blocks; the limit is {plant_checks.MAX_LEVELS}.'


def test_a_long_loop_of_blocks_gives_a_short_message():
    (found,) = problems(read(having(blocks=[series(f"b{at}", f"b{(at + 1) % 5000}") for at in range(5000)])))
    assert found.code == "cycle"
    assert len(found.message) < 250


@pytest.mark.parametrize(
    ("rows", "fields", "tasks", "words"),
    [
        (equipment_checks.MAX_SUBSYSTEMS + 1, {}, 0, "There are 10,001 subsystems; the limit is 10,000."),
        (1001, {"units": 200}, 0, "There are 200,200 units; the limit is 200,000."),
        (1001, {}, 1000, "The tasks cover more than 1,000,000 rows"),
    ],
)
def test_past_a_limit_the_limit_is_stated(rows, fields, tasks, words):
    work = [{"name": f"task {index}", "every": 9, "duration": 1} for index in range(tasks)]
    (found,) = problems(read(plant({f"row {index}": RATES | fields for index in range(rows)}, tasks=work)))
    assert (found.code, words in found.message) == ("too-large", True)
