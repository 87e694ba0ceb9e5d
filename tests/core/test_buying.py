"""What to buy, against closed forms and against sets that are edited by hand and solved one by one."""

import itertools
import math
import pickle
import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from msgspec.structs import replace

import sojourn
from sojourn import InputError, Purchase, Study
from sojourn.files.project_file import dumps, loads
from sojourn.model.purchases import Buying
from sojourn.model.rescaling import in_unit
from sojourn.studies.buying import gains, search, study
from tests.builders import close, equipment, read, wrap

YEAR = 8760


def project_of(model, parameters=()):
    return read(wrap(model) | {"parameters": list(parameters)})


def plant(*rows, parameters=(), **more):
    model = {"name": "plant", "kind": "equipment", "stops_when_failed": False, "subsystems": list(rows), **more}
    return project_of(model, parameters)


def row(name, mtbf=1000, repair=10, **more):
    return {"name": name, "failure_rate": 1 / mtbf, "repair_rate": 1 / repair, **more}


def gain_of(project, purchase, measure="availability", **how):
    found = sojourn.buy(project, [purchase], measure, **how)
    assert found.alone[0], found.warnings
    return found.alone[0].gain


def test_a_third_unit_keeps_the_share_and_the_numbers_needed():
    up = 100 / 110
    down = 1 - up
    two_by_sixty = plant(row("pumps", 100, units=2, share=0.6))
    before, after = up**2 + 0.6 * 2 * up * down, up**3 + 3 * up**2 * down + 0.6 * 3 * up * down**2
    assert gain_of(two_by_sixty, Purchase("pumps", "unit"), "output") == close(YEAR * (after - before))
    # One parameter gives both the units and the number needed, and only the units may grow.
    both = plant(row("pumps", 100, units="n", needed="n"), parameters=[{"name": "n", "value": 2}])
    assert gain_of(both, Purchase("pumps", "unit"), "output") == close(YEAR * (up**3 + 3 * up**2 * down - up**2))


def test_a_third_train_is_the_plant_that_one_would_draw():
    def station(letters):
        rows = [row("air", 5000), *(row(f"{kind} {letter}", 300) for letter in letters for kind in ("pump", "motor"))]
        trains = [
            {"name": letter, "type": "series", "members": [f"pump {letter}", f"motor {letter}", "air"], "capacity": 0.6}
            for letter in letters
        ]
        flows = [{"name": "repairs", "amount": -50, "each": f"pump {letter}"} for letter in letters]
        blocks = [*trains, {"name": "all", "type": "parallel", "members": list(letters)}]
        return plant(*rows, blocks=blocks, cash_flows=[{"name": "sales", "amount": 90, "per_output": True}, *flows])

    two, three = (sojourn.solve(station(letters), "profit").get("profit").value for letters in ("AB", "ABC"))
    assert gain_of(station("AB"), Purchase("A", "train"), "profit") == close(YEAR * (three - two))


def test_the_calendar_work_of_a_new_train_follows_that_of_the_old():
    """With no failures, each of two 60% pumps costs 40% of the output for 100 h a year. A third makes that up."""
    rows = [row(name, capacity=0.6) | {"failure_rate": 0} for name in "ab"]
    tasks = [
        {"name": f"clean {name}", "on": [name], "every": YEAR, "first": first, "duration": 100}
        for name, first in (("a", 1000), ("b", 5000))
    ]
    pumps = plant(*rows, blocks=[{"name": "both", "type": "parallel", "members": ["a", "b"]}], tasks=tasks)
    assert gain_of(pumps, Purchase("a", "train"), "output", time=2 * YEAR, histories=64) == close(2 * 0.4 * 100)


RATIO = 10 / 1000
TODAY = RATIO / (1 + RATIO)


@pytest.mark.parametrize(
    ("purchase", "unavailability"),
    [
        (Purchase("pump", "unit", more=2), TODAY**3),
        (Purchase("pump", "standby"), RATIO**2 / 2 / (1 + RATIO + RATIO**2 / 2)),
        (Purchase("pump", "mtbf", times=3), 10 / 3010),
        (Purchase("pump", "mtbf", to=2500), 10 / 2510),
        (Purchase("pump", "repair"), 5 / 1005),
        (Purchase("pump", "repair", to=4), 4 / 1004),
        (Purchase("pump", "bypass", to=0.5), 0),
        (Purchase("life", "parameter", times=4), 10 / 4010),
    ],
)
def test_each_purchase_gains_what_its_closed_form_says(purchase, unavailability):
    pump = plant(row("pump") | {"failure_rate": "1/life"}, parameters=[{"name": "life", "value": 1000}])
    assert gain_of(pump, purchase) == close(YEAR * (TODAY - unavailability))


def test_a_new_mtbf_is_the_mean_of_a_life_that_ages():
    life = {"distribution": "weibull", "shape": 2, "scale": 1000}
    pump, mean = plant({"name": "pump", "life": life, "repair_rate": 0.1}), 1000 * math.gamma(1.5)
    assert gain_of(pump, Purchase("pump", "mtbf", to=2000)) == close(YEAR * (10 / (mean + 10) - 10 / 2010))


def test_a_tree_and_a_diagram_have_options_too():
    events = [{"name": "valve", "failure_rate": 1e-5, "test_interval": 8760}]
    gates = [{"name": "top", "type": "or", "inputs": ["valve"]}]
    tree = project_of({"name": "tree", "kind": "fault_tree", "top": "top", "gates": gates, "events": events})

    def mean(power, interval):
        """Of exp(-power * rate * t) between two tests."""
        return -math.expm1(-power * 1e-5 * interval) / (power * 1e-5 * interval)

    assert gain_of(tree, Purchase("valve", "test interval", to=2190)) == close(
        YEAR * (mean(1, 2190) - mean(1, 8760)), rel=1e-6
    )
    assert gain_of(tree, Purchase("valve", "unit")) == close(YEAR * (mean(1, 8760) - mean(2, 8760)), rel=1e-6)
    states = [{"name": "running", "status": "up", "initial": 1}, {"name": "broken", "status": "failed"}]
    arrows = [{"from": "running", "to": "broken", "rate": 0.001}, {"from": "broken", "to": "running", "rate": 0.1}]
    diagram = project_of({"name": "pump", "kind": "states", "states": states, "transitions": arrows})
    assert gain_of(diagram, Purchase("broken", "mtbf")) == close(YEAR * (TODAY - 10 / 2010))
    assert gain_of(diagram, Purchase("broken", "mtbf"), "mttf") == close(1000)


def random_case(seed, count):
    """A plant with a shared crew, and options as edits of its rows that the test can make itself."""
    dice = random.Random(seed)
    rows = [row(name, dice.uniform(100, 2000), dice.uniform(5, 60), units=dice.choice([1, 1, 2])) for name in "abc"]
    every = [(each["name"], buy) for each in rows for buy in ("unit", "unit", "mtbf", "repair")] + [("crews", "crew")]
    options = []
    for item, buy in dice.sample(every, count):
        amount = {"mtbf": {"times": dice.uniform(1.2, 4)}, "repair": {"times": dice.uniform(0.2, 0.9)}}
        costs = {"cost": dice.uniform(1, 100), "yearly_cost": dice.choice([None, dice.uniform(0, 5)])}
        options.append(Purchase(item, buy, **costs, **amount.get(buy, {"more": dice.choice([1, 2])})))
    return rows, options


def by_hand(rows, options):
    """Each set's cost and hours gained, by editing the rows and calling `solve`."""
    found = {}
    for size in range(len(options) + 1):
        for chosen in itertools.combinations(range(len(options)), size):
            bought, edited, crews = [options[i] for i in chosen], {each["name"]: dict(each) for each in rows}, 1
            if len({(each.item, each.buy) for each in bought}) < size:
                continue
            for each in bought:
                if each.buy == "crew":
                    crews += each.more
                elif each.buy == "unit":
                    edited[each.item]["units"] += each.more
                else:
                    edited[each.item]["failure_rate" if each.buy == "mtbf" else "repair_rate"] /= each.times
            down = sojourn.solve(plant(*edited.values(), crews=crews), "unavailability").get("unavailability").value
            found[chosen] = (sum(each.cost + 10 * (each.yearly_cost or 0) for each in bought), YEAR * down)
    return {chosen: (cost, found[()][1] - down) for chosen, (cost, down) in found.items()}


def undominated(sets):
    def is_beaten(cost, gain):
        return any(other < cost and more > gain - 1e-9 for other, more in sets.values())

    return sorted((chosen for chosen in sets if not is_beaten(*sets[chosen])), key=sets.get)


@pytest.mark.parametrize("seed", [0, 1, 18])
def test_the_front_is_that_of_plain_enumeration_also_when_it_is_searched(seed, monkeypatch):
    rows, options = random_case(seed, 5)
    sets = by_hand(rows, options)
    for found_by in ("enumeration", "search"):
        found = sojourn.buy(plant(*rows, crews=1), options, price=0.05)
        assert found.found_by == found_by
        assert [each.options for each in found.front] == undominated(sets)
        for each in found.front:
            assert (each.cost, each.gain) == pytest.approx(sets[each.options], rel=1e-9, abs=1e-8)
        assert found.choice.options == max(sets, key=lambda chosen: 0.5 * sets[chosen][1] - sets[chosen][0])
        monkeypatch.setattr(study, "every_set", lambda *_: None)


@pytest.mark.parametrize("seed", range(5))
def test_the_search_finds_the_whole_front_from_a_part_of_the_sets(seed):
    """Ten options on five independent rows, whose availability is a closed form."""
    dice = random.Random(seed)
    ratios = [dice.uniform(0.002, 0.1) for _ in range(5)]
    costs = {option: dice.uniform(1, 100) for option in range(10)}

    def availability(chosen):
        better = (ratio / (3 if chosen >> at & 1 else 1) for at, ratio in enumerate(ratios))
        return math.prod(1 - (r / (1 + r)) ** (2 if chosen >> at + 5 & 1 else 1) for at, r in enumerate(better))

    def cost(chosen):
        return sum(price for option, price in costs.items() if chosen >> option & 1)

    solved = {}

    def solve(sets):
        solved.update(found := {chosen: availability(chosen) - availability(0) for chosen in sets})
        return found

    assert search.Search(costs, [0] * 10, solve, lambda _, gains: gains).run(500)
    expected = []
    for chosen in sorted(range(1024), key=cost):
        if not expected or availability(chosen) > availability(expected[-1]):
            expected.append(chosen)
    assert search.front_of({chosen: cost(chosen) for chosen in solved}, solved) == expected


def test_money_is_counted_over_the_years_with_the_discount():
    flows = [{"name": "sales", "amount": 100, "while": ["up"]}]
    pump = plant(row("pump"), cash_flows=flows, discount_rate=0.1)
    options = [Purchase("pump", "unit", 20_000, 1000), Purchase("pump", "repair")]
    found = sojourn.buy(pump, options, years=5)
    money, annuity = 100 * YEAR * (TODAY - TODAY**2), (1 - 1.1**-5) / math.log(1.1)
    assert (found.choice.money, found.choice.cost) == close((money, 20_000 + 1000 * annuity))
    assert found.choice.payback == close(20_000 / (money - 1000))
    assert found.choice.net_value == close((money - 1000) * annuity - 20_000)
    unpriced = found.alone[1]
    assert unpriced.cost is None and unpriced.worth == close(100 * YEAR * (TODAY - 5 / 1005) * annuity)
    assert [each.options for each in found.front] == [(), (0,)]
    assert sojourn.buy(pump, options, years=5, budget=21_000).choice.options == ()
    assert sojourn.buy(pump, options, years=5, price=1).choice.options == ()


def test_a_gain_up_to_a_time_is_that_of_an_average_year():
    def downtime(repair_rate, time=50):
        total = 0.001 + repair_rate
        return 0.001 / total * (1 + math.expm1(-total * time) / (total * time))

    gain = gain_of(plant(row("pump")), Purchase("pump", "repair"), time=50)
    assert gain == close(YEAR * (downtime(0.1) - downtime(0.2)), rel=1e-7)


@pytest.mark.parametrize(("spread", "lost"), [(0.05, 0), (0.5, 1)])
@pytest.mark.parametrize("others", [0, 8])
def test_the_choice_is_checked_at_corners_of_the_ranges(spread, lost, others):
    """The budget buys one of two options. With many parameters, a corner is aimed at the choice."""
    names = ["a", "b", *(f"c{index}" for index in range(others))]
    lives = [1000, 1500, *[1e6] * others]
    parameters = [{"name": name, "value": life, "spread": spread} for name, life in zip(names, lives, strict=True)]
    pumps = plant(*(row(name) | {"failure_rate": f"1/{name}"} for name in names), parameters=parameters)
    found = sojourn.buy(pumps, [Purchase("a", "mtbf", 10), Purchase("b", "mtbf", 10)], budget=10)
    check = found.check
    assert found.choice.options == (0,) and check.has_every_corner == (not others) and bool(check.aimed) == bool(others)
    assert check.holds == (not lost)
    if lost and not others:
        assert (check.lost, check.upset.options, check.upset.at) == (1, (1,), {"a": 1500, "b": 750})
        assert check.upset.by == close(YEAR * (1500 / 1510 * 1500 / 1510 - 3000 / 3010 * 750 / 760))


def test_simulated_gains_are_paired_and_hold_their_exact_values():
    """A tank needs the simulator, and the plant without it does not."""
    pumps = plant(row("pump"), row("noise", 200, 20), row("gauge", 1e5, 1))
    options = [Purchase("pump", "tank", 10, to=10), Purchase("gauge", "repair", 1)]
    found = sojourn.buy(pumps, options, time=87_600, histories=256)
    tank, gauge = found.alone
    assert tank.is_simulated and not gauge.is_simulated and found.histories == 256
    alone = sojourn.buy(plant(row("pump")), options[:1], time=87_600, histories=256).alone[0]
    # A repair outlasts the tank with probability 1/e, and then lasts as long as a fresh one.
    assert alone.gain == pytest.approx(YEAR * TODAY * (1 - math.exp(-1)), abs=1.5 * alone.error)
    unpaired = sojourn.solve(pumps, "mean_unavailability", times=87_600, histories=256).estimates[0].error * YEAR
    assert tank.error < unpaired / 4
    # The gauge's 0.04 h a year are told from the tank alone only because both sets have the same luck.
    assert found.front[-1].options == (0, 1) and found.front[-1].as_good is None


def test_a_simulated_long_run_is_paired_too():
    pumps = plant(row("pump"), row("noise", 200, 20))
    how = {"case": sojourn.Case(method="simulation"), "histories": 64}
    found = sojourn.buy(pumps, [Purchase("pump", "repair")], **how).alone[0]
    assert found.gain == pytest.approx(YEAR * (TODAY - 5 / 1005) * 200 / 220, abs=1.5 * found.error)
    assert found.error < sojourn.solve(pumps, "unavailability", histories=64).estimates[0].error * YEAR / 3


def test_sets_that_the_simulation_cannot_tell_apart_are_named():
    twins = plant(row("a"), row("b"))
    options = [Purchase("a", "tank", 10, to=10), Purchase("b", "tank", 10, to=10)]
    found = sojourn.buy(twins, options, time=8760, histories=64, budget=10)
    assert {found.choice.options, found.choice.as_good} == {
        (0,),
        (1,),
    } and found.runner_up.options == found.choice.as_good


def test_options_that_change_one_number_are_alternatives():
    pump = plant(row("pump") | {"failure_rate": "1/life"}, parameters=[{"name": "life", "value": 1000}])
    units = [Purchase("pump", "unit", 1), Purchase("pump", "unit", 2, more=2), Purchase("pump", "standby", 4)]
    assert sojourn.buy(pump, units).sets == 4
    assert sojourn.buy(pump, [Purchase("pump", "mtbf", 1), Purchase("life", "parameter", 1, times=3)]).sets == 3


@pytest.mark.parametrize(
    ("purchase", "cause"),
    [
        (Purchase("pumpp", "unit"), 'Did you mean "pump"'),
        (Purchase("pump", "spare"), '"spare" cannot be bought for "pump"'),
        (Purchase("pump", "unit", more=1.5), "whole numbers"),
        (Purchase("pump", "unit", more=500), "from 1 to 200"),
        (Purchase("pump", "mtbf", times=0), "above 0"),
        (Purchase("pump", "mtbf", times=2, to=5), "Keep one"),
        (Purchase("pump", "tank"), "Say how much"),
        (Purchase("pump", "bypass", to=2), "bypass"),
    ],
)
def test_a_faulty_option_is_left_out_with_its_cause(purchase, cause):
    found = sojourn.buy(plant(row("pump")), [purchase, Purchase("pump", "repair", 5)])
    (warning,) = found.warnings
    assert warning.code == "option-left-out" and cause in warning and found.choice.options == (1,)


def test_bad_terms_are_refused():
    pump, option = plant(row("pump")), Purchase("pump", "unit", 1)
    for options, terms, cause in [
        ([option] * 201, {}, "the limit is 200"),
        ([replace(option, cost=-1)], {}, "cost"),
        ([option], {"budget": math.nan}, "budget"),
        ([option], {"years": 0}, "years"),
        ([option], {"time": 0}, "above 0"),
    ]:
        with pytest.raises(InputError, match=cause):
            sojourn.buy(pump, options, **terms)


def test_a_saved_study_keeps_its_answer_in_another_unit_of_time():
    parameters = [{"name": "life", "value": 1000, "dimension": "time"}]
    pumps = plant(row("a") | {"failure_rate": "1/life"}, row("b"), parameters=parameters)
    options = (
        Purchase("life", "parameter", 5, to=3000),
        Purchase("b", "repair", 9, 1, to=4),
        Purchase("b", "unit", 30),
    )
    saved = replace(pumps, studies=(Study("mine", "buying", time=500, buying=Buying(options, price=2)),))
    assert '"version": 2' in dumps(saved) and loads(dumps(saved)) == saved
    hours, days = (sojourn.run_study(each, each.studies[0]) for each in (saved, in_unit(saved, "day")))
    assert [each.net_value for each in days.front] == close([each.net_value for each in hours.front], rel=1e-7)
    assert days.names[0] == "life = 125 d"


def test_suggestions_are_for_the_worst_actors_and_have_no_cost():
    pumps = plant(row("good", 1e7), row("bad", 100), crews=1)
    found = sojourn.suggest_purchases(pumps, listed=[Purchase("bad", "repair")])
    assert {(each.item, each.buy) for each in found} == {("bad", "mtbf"), ("bad", "unit"), ("crews", "crew")}
    assert not any(each.has_cost for each in found)


class Pickling(ThreadPoolExecutor):
    """Asks of a task what another process would, without the seconds that it takes to start one."""

    def submit(self, *call):
        return super().submit(*pickle.loads(pickle.dumps(call)))


def test_it_runs_on_an_executor_reports_progress_and_cancels():
    rows, options = random_case(9, 3)
    pumps, seen = plant(*rows, crews=1), []
    here = sojourn.buy(pumps, options, progress=seen.append)
    assert seen == sorted(seen) and seen[-1] == 1
    gains.forget()
    with Pickling() as pool:
        assert sojourn.buy(pumps, options, executor=pool) == here

    def cancel(fraction):
        if fraction > 0.3:
            raise KeyboardInterrupt

    gains.forget()
    with pytest.raises(KeyboardInterrupt):
        sojourn.buy(pumps, options, progress=cancel)
    assert sojourn.buy(pumps, options) == here


def test_a_better_mtbf_is_suggested_for_what_wears_out():
    boiler = {"life": {"distribution": "weibull", "shape": 2.5, "scale": 7000}, "repair_rate": 0.01}
    found = sojourn.suggest_purchases(equipment({"boiler": boiler}, stops_when_failed=False))
    assert ("boiler", "mtbf") in {(each.item, each.buy) for each in found}
