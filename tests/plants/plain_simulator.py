"""A second simulator of plants, written from docs/plants.md, to check the fast one and the exact methods.

It reads a project's JSON, with numbers and no formulas, and imports nothing of Sojourn. After each event it works out
everything afresh. It is slow, so keep it plain: it is only of use while a reader can see that it is right.
"""

import itertools
import math
import random
from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from statistics import NormalDist

from scipy import special

TINY = 1e-9  # levels, or times, that differ by less are the same
YEAR = {"hour": 8760, "day": 365, "week": 8760 / 168, "month": 12, "year": 1}
TOP = ""  # the name of the series of whatever no block names


def draw(law, dice, age=0.0):
    """A random time, given that it is above `age`."""
    kind, chance = law["distribution"], 1 - dice.random()
    if kind == "fixed":
        return max(age, law["value"])
    if kind == "uniform":
        return max(age, law["high"] - chance * (law["high"] - max(age, law["low"])))
    if kind == "exponential":
        rate = law["rate"] if "rate" in law else 1 / law["mean"]
        return age - math.log(chance) / rate if rate else math.inf
    if kind in ("weibull", "rayleigh"):
        shape = law.get("shape", 2)
        scale = law.get("scale") or law["mean"] / math.gamma(1 + 1 / shape)
        return scale * ((age / scale) ** shape - math.log(chance)) ** (1 / shape)
    if kind == "gamma":
        shape = law["shape"]
        scale = law.get("scale") or law["mean"] / shape
        return scale * float(special.gammainccinv(shape, chance * special.gammaincc(shape, age / scale)))
    assert kind == "lognormal"
    sigma = math.sqrt(math.log(1 + (law["sd"] / law["mean"]) ** 2))
    median = law["mean"] * math.exp(-(sigma**2) / 2)
    survival = math.erfc(math.log(age / median) / sigma / math.sqrt(2)) / 2 if age else 1.0
    return median * math.exp(-sigma * NormalDist().inv_cdf(chance * survival))


def nothing():
    """For an event that `settle` sees to."""


def at_rate(rate):
    return {"distribution": "exponential", "rate": rate}


@dataclass(eq=False)
class Unit:
    age: float
    life: float = math.inf  # the age at which it fails
    is_worn: bool = False
    is_failed: bool = False
    has_part: bool = False
    delay_ends: float = 0.0
    ready_as: int | None = None  # its place among all units that ever became ready for repair
    work_left: float = 0.0
    service: dict | None = None  # the task by age that it is out for
    service_ends: float = 0.0


@dataclass(eq=False)
class Store:
    stock: int
    lead_time: float
    deliveries: list = field(default_factory=list)  # when each order comes
    waiting: list = field(default_factory=list)  # units, in turn


class Row:
    def __init__(self, fields):
        self.fields, self.name, self.wear = fields, fields["name"], fields.get("degraded")
        self.needed = fields.get("needed", 1)
        self.share = fields.get("share", 1 / fields.get("full", self.needed))
        self.worn_capacity = self.wear.get("capacity", 1) if self.wear else 1
        self.team = fields.get("team", "crews")
        self.units = [Unit(fields.get("age", 0)) for _ in range(fields.get("units", 1))]
        self.wanted = len(self.units)
        if fields.get("standby") == "cold":
            self.wanted = max(self.needed, math.ceil((1 - TINY) / self.share))
        self.spares = self.units[self.wanted :]  # the one that has waited longest is first
        self.services = []  # its tasks by age
        self.overhauls = []  # the calendar tasks that it is out for just now

    def at_hand(self):
        return [] if self.overhauls else [unit for unit in self.units if not unit.is_failed and not unit.service]

    def on_duty(self):
        """A calendar task leaves the duties as they are."""
        return [unit for unit in self.units if not unit.is_failed and not unit.service and unit not in self.spares]

    def level(self, tasks_alone):
        if tasks_alone:
            parts = [1 for unit in self.units if not self.overhauls and not unit.service]
        else:
            parts = [self.worn_capacity if unit.is_worn else 1 for unit in self.at_hand()]
        return self.share * sum(parts) if len(parts) >= self.needed else 0.0


class History:
    """One life of a plant. `now` has each measure's present value, and `totals` its integral or its count so far."""

    def __init__(self, project, seed=0):
        self.model = model = project["models"][0]
        self.dice, self.year = random.Random(seed), YEAR[project.get("time_unit", "hour")]
        self.stops = model.get("stops_when_failed", True)
        self.discount = math.log(1 + model.get("discount_rate", 0)) / self.year
        self.rows = {fields["name"]: Row(fields) for fields in model["subsystems"]}
        self.parts = {part["name"]: part for part in (*model["subsystems"], *model.get("blocks", ()))}
        named = {name for block in model.get("blocks", ()) for name in block["members"]}
        self.parts[TOP] = {"type": "series", "members": [name for name in self.parts if name not in named]}
        self.stock = {name: part["buffer"]["time"] for name, part in self.parts.items() if "buffer" in part}
        self.teams = {"crews": model.get("crews", math.inf)}
        self.teams |= {team["name"]: team.get("size", 1) for team in model.get("teams", ())}
        self.stores = {each["name"]: Store(each.get("stock", 0), each["lead_time"]) for each in model.get("stores", ())}

        self.tasks = {task["name"]: task for task in model.get("tasks", ())}
        self.next_start, self.task_ends = {}, {}  # of calendar tasks; the second holds only those under way
        for name, task in self.tasks.items():
            if task.get("by") == "age":
                for row in self.rows_of(task):
                    row.services.append(task)
            else:
                self.next_start[name] = task.get("first", task["every"])

        self.time, self.totals, self.turns = 0.0, Counter(), itertools.count()
        self.status, self.first_failure = "up", math.inf
        for row in self.rows.values():
            for unit in row.units:
                self.draw_life(row, unit)
        self.settle()

    def rows_of(self, task):
        def under(name):
            return {name} if name in self.rows else set().union(*map(under, self.parts[name]["members"]))

        names = set().union(*map(under, task.get("on") or [TOP]))
        return [row for row in self.rows.values() if row.name in names]

    # What can happen

    def draw_life(self, row, unit):
        alone = at_rate(row.fields.get("failure_rate", 0) * (1 - row.fields.get("beta", 0)))
        unit.life = draw(row.fields.get("life", alone), self.dice, unit.age)

    def restore(self, row, unit, restoration):
        unit.age *= 1 - restoration
        unit.is_worn = unit.is_worn and restoration < 1
        self.draw_life(row, unit)

    def wear_out(self, row, unit):
        unit.is_worn = True
        self.draw_life(row, unit)

    def mend(self, unit):
        unit.is_worn = False

    def count(self, name):
        """A unit's failure or the start of a task, and what it costs."""
        self.totals[f"F({name})"] += 1
        for flow in self.model.get("cash_flows", ()):
            if flow.get("each") == name:
                self.totals[f"cash({flow['name']})"] += flow["amount"]
                self.totals["profit"] += flow["amount"]
                self.totals["present_value"] += flow["amount"] * math.exp(-self.discount * self.time)

    def fail(self, row, unit):
        self.count(row.name)
        if unit in row.spares:
            row.spares.remove(unit)
        unit.is_failed, unit.is_worn, unit.has_part = True, False, "spare" not in row.fields
        unit.delay_ends = self.time + row.fields.get("delay", 0)
        unit.work_left = draw(row.fields.get("repair") or at_rate(row.fields["repair_rate"]), self.dice)
        if not unit.has_part:
            store = self.stores[row.fields["spare"]]
            store.waiting.append(unit)
            store.deliveries.append(self.time + store.lead_time)
        self.make_ready()  # now, so that it is ahead of a spare that fails to start

    def end_life(self, row, unit):
        """Unless planned work has taken the unit at this very instant."""
        if unit in row.at_hand():
            self.fail(row, unit)

    def strike(self, row):
        for unit in row.at_hand():
            if unit.is_worn or not row.wear:
                self.fail(row, unit)

    def deliver(self, store):
        store.deliveries.pop(0)
        store.stock += 1

    def end_repair(self, row, unit):
        unit.is_failed, unit.ready_as = False, None
        self.come_back(row, unit, row.fields.get("restoration", 1))

    def end_service(self, row, unit):
        task, unit.service = unit.service, None
        self.come_back(row, unit, task.get("restoration", 1))

    def come_back(self, row, unit, restoration):
        self.restore(row, unit, restoration)
        if len(row.on_duty()) > row.wanted:
            row.spares.append(unit)

    def start_overhaul(self, name):
        task = self.tasks[name]
        self.count(name)
        self.task_ends[name] = self.next_start[name] + task["duration"]
        self.next_start[name] += task["every"]
        for row in self.rows_of(task):
            row.overhauls.append(name)

    def end_overhaul(self, name):
        del self.task_ends[name]
        for row in self.rows_of(self.tasks[name]):
            row.overhauls.remove(name)
            for unit in row.units:
                if not unit.is_failed:
                    self.restore(row, unit, self.tasks[name].get("restoration", 1))

    # What follows at once

    def settle(self):
        for row in self.rows.values():
            self.call_spares(row)
            self.start_service(row)
            self.call_spares(row)
        self.make_ready()
        self.inner, self.levels = self.find_levels()
        for name in self.stock:
            if self.inner[name] == 1 and not self.parts[name]["buffer"].get("refill"):
                self.stock[name] = self.parts[name]["buffer"]["time"]
        self.find_status()
        self.running = self.find_running()
        self.assign_crews()
        self.now = self.measure()

    def call_spares(self, row):
        while row.spares and len(row.on_duty()) < row.wanted:
            unit = row.spares.pop(0)
            if self.dice.random() < row.fields.get("start_failure", 0):
                self.fail(row, unit)

    def start_service(self, row):
        if not row.services or len(row.at_hand()) < len(row.units):
            return
        unit = max(row.units, key=lambda unit: unit.age)
        for task in row.services:
            if unit.age >= task["every"] - TINY:
                self.count(task["name"])
                unit.service, unit.service_ends = task, self.time + task["duration"]
                if unit in row.spares:
                    row.spares.remove(unit)
                return

    def make_ready(self):
        for store in self.stores.values():
            while store.stock and store.waiting:
                store.stock -= 1
                store.waiting.pop(0).has_part = True
        for row in self.rows.values():
            for unit in row.units:
                if unit.is_failed and unit.ready_as is None and unit.has_part and self.time >= unit.delay_ends - TINY:
                    unit.ready_as = next(self.turns)

    def flows(self, name, levels):
        return {each: self.parts[each].get("capacity", 1) * levels[each] for each in self.parts[name]["members"]}

    def find_levels(self, tasks_alone=False):
        """Each part's level without its own buffer, and with it."""
        inner, levels = {}, {}

        def visit(name):
            part = self.parts[name]
            if name in self.rows:
                level = self.rows[name].level(tasks_alone)
            else:
                for member in part["members"]:
                    visit(member)
                flows = self.flows(name, levels).values()
                if part["type"] == "series":
                    level = min(flows)
                else:
                    level = sum(flows) if sum(flow > 0 for flow in flows) >= part.get("needed", 1) else 0.0
            level = max(level, part.get("bypass", 0))
            inner[name] = 1.0 if level > 1 - TINY else level
            levels[name] = 1.0 if self.stock.get(name, 0) > 0 else inner[name]

        visit(TOP)
        return inner, levels

    def find_status(self):
        self.shutdowns = [name for name in self.task_ends if not self.tasks[name].get("on")]
        if self.shutdowns:
            self.levels[TOP] = 0.0
        self.output, before = self.levels[TOP], self.status
        if self.output > 0:
            is_worn = any(unit.is_worn for row in self.rows.values() for unit in row.units)
            self.status = "up" if self.output == 1 and not is_worn else "reduced"
        elif self.shutdowns or self.find_levels(tasks_alone=True)[1][TOP] == 0:
            self.status = "down"
        else:
            self.status = "failed"
        if self.status == "failed" and before != "failed":
            self.totals["failure_frequency"] += 1
            self.first_failure = min(self.first_failure, self.time)

    def rows_in_use(self, name):
        if name in self.rows:
            return {name}
        block, found, total, above_zero = self.parts[name], set(), 0.0, 0
        for member, flow in self.flows(name, self.levels).items():
            found |= self.rows_in_use(member)
            total, above_zero = total + flow, above_zero + (flow > 0)
            if block.get("standby") == "cold" and total > 1 - TINY and above_zero >= block.get("needed", 1):
                break
        return found

    def find_running(self):
        if self.output == 0 and self.stops is not False:
            return []
        in_use = self.rows_in_use(TOP)
        rows = [row for row in self.rows.values() if row.name in in_use and not row.overhauls]
        return [(row, unit) for row in rows for unit in row.on_duty()]

    def rows_that_stop(self, name):
        if self.levels[name] > 0:
            return set()
        return {name} if name in self.rows else set().union(*map(self.rows_that_stop, self.parts[name]["members"]))

    def assign_crews(self):
        allowed = self.rows_that_stop(TOP) if self.status == "failed" and self.stops is True else self.rows
        ready = []
        for place, row in enumerate(self.rows.values()):
            priority = 0 if self.model.get("repair_order") == "first-come" else place
            ready += [(priority, unit.ready_as, row, unit) for unit in row.units if unit.ready_as is not None]
        self.in_repair, self.queueing, free = {}, {}, dict(self.teams)
        for _, _, row, unit in sorted(ready):
            if free[row.team] > 0 and row.name in allowed:
                free[row.team] -= 1
                self.in_repair[unit] = row
            else:
                self.queueing[unit] = row

    # Measures

    def measure(self):
        now = Counter({"output": self.output, f"P({self.status})": 1, f"level({round(self.output, 9):.9g})": 1})
        now["availability" if self.output > 0 else "unavailability"] = 1
        now.update(f"busy({row.team})" for row in self.in_repair.values())
        now.update(f"queue({row.team})" for row in self.queueing.values())
        for name, store in self.stores.items():
            now[f"waiting({name})"] = len(store.waiting)
        for flow in self.model.get("cash_flows", ()):
            if "each" not in flow and self.status in flow.get("while", [self.status]):
                amount = flow["amount"] * (self.output if flow.get("per_output") else 1)
                now[f"cash({flow['name']})"] += amount
                now["profit"] += amount
        for name, cause, amount in self.blame():
            now[f"loss({name})"] += amount
            if self.output == 0:
                now[f"downtime({name})"] += amount
            if cause:
                now[f"cause({cause})"] += amount
        return now

    def blame(self):
        """Who loses how much of the output, and by what cause. A block only passes its part on, so it has no cause."""
        if self.shutdowns:
            return [(name, "planned", 1 / len(self.shutdowns)) for name in self.shutdowns]
        if self.output == 1:
            return []
        levels = self.find_levels(tasks_alone=True)[1] if self.status == "down" else self.levels
        return self.hand_down(TOP, 1 - self.output, levels)

    def hand_down(self, name, amount, levels):
        if name in self.rows:
            lacking = self.lacking(self.rows[name]) or [(name, "capacity", 1)]
            whole = sum(part for _, _, part in lacking)
            return [(who, cause, amount * part / whole) for who, cause, part in lacking]
        flows = self.flows(name, levels)
        if self.parts[name]["type"] == "series":
            weights = {member: 1 for member, flow in flows.items() if flow < min(flows.values()) + TINY}
        else:
            capacities = {member: self.parts[member].get("capacity", 1) for member in flows}
            weights = {each: capacities[each] - flows[each] for each in flows if levels[each] < 1} or capacities
        found = [] if name == TOP else [(name, None, amount)]
        for member, weight in weights.items():
            found += self.hand_down(member, amount * weight / sum(weights.values()), levels)
        return found

    def lacking(self, row):
        """What each of a row's units lacks of a whole one, whose fault that is, and the cause."""
        if row.overhauls:
            return [(name, "planned", 1) for name in row.overhauls]
        found = []
        for unit in row.units:
            if unit.service:
                found.append((unit.service["name"], "planned", 1))
            elif self.status == "down":
                continue
            elif unit.is_failed:
                cause = "parts" if not unit.has_part else "crew" if unit in self.queueing else "failure"
                found.append((row.name, cause, 1))
            elif unit.is_worn and row.worn_capacity < 1:
                found.append((row.name, "failure", 1 - row.worn_capacity))
        return found

    # Time

    def by_running(self):
        """What would happen to running units if nothing else did first: how long until then, and what to do.

        An event at a constant rate has no memory, so its time may be drawn afresh at each step.
        """

        def after(rate):
            return draw(at_rate(rate), self.dice)

        exposed = {}  # the rows that a common cause can strike
        for row, unit in self.running:
            if row.wear and not unit.is_worn:
                yield after(row.wear["rate"]), partial(self.wear_out, row, unit)
            else:
                yield unit.life - unit.age, partial(self.end_life, row, unit)
                exposed[row] = True
            if unit.is_worn:
                yield after(row.wear.get("repair_rate", 0)), partial(self.mend, unit)
            for task in row.services:
                if unit.age < task["every"] - TINY:
                    yield task["every"] - unit.age, nothing
        for row in exposed:
            if "beta" in row.fields:
                yield after(row.fields["beta"] * row.fields["failure_rate"]), partial(self.strike, row)

    def by_the_clock(self):
        """The same for all that goes on whether or not a unit runs."""
        for row in self.rows.values():
            for unit in row.units:
                if unit in self.in_repair:
                    yield unit.work_left, partial(self.end_repair, row, unit)
                if unit.is_failed and self.time < unit.delay_ends - TINY:
                    yield unit.delay_ends - self.time, nothing
                if unit.service:
                    yield unit.service_ends - self.time, partial(self.end_service, row, unit)
        for store in self.stores.values():
            for time in store.deliveries:
                yield time - self.time, partial(self.deliver, store)
        for name, time in self.task_ends.items():
            yield time - self.time, partial(self.end_overhaul, name)
        for name, time in self.next_start.items():
            yield time - self.time, partial(self.start_overhaul, name)
        for name, stock in self.stock.items():
            if stock > 0 and self.inflow(name) < 0:
                yield stock / -self.inflow(name), partial(self.stock.update, {name: 0.0})

    def inflow(self, name):
        buffer = self.parts[name]["buffer"]
        if self.inner[name] == 1:
            return buffer["time"] / buffer["refill"] if buffer.get("refill") else 0.0
        return self.inner[name] - 1 if self.output > 0 else 0.0

    def let_pass(self, span):
        for measure, value in self.now.items():
            self.totals[measure] += value * span
        discounted = -math.expm1(-self.discount * span) / self.discount if self.discount else span
        self.totals["present_value"] += self.now["profit"] * discounted * math.exp(-self.discount * self.time)
        for _, unit in self.running:
            unit.age += span
        for unit in self.in_repair:
            unit.work_left -= span
        for name, stock in self.stock.items():
            self.stock[name] = min(max(stock + self.inflow(name) * span, 0.0), self.parts[name]["buffer"]["time"])
        self.time += span

    def run_to(self, end):
        """Up to and including what happens at that time. Returns the totals then."""
        while True:
            events = [*self.by_the_clock(), *self.by_running()]  # at one instant, they happen in this order
            span = max(0.0, min((wait for wait, _ in events), default=math.inf))
            if self.time + span > end + TINY:
                self.let_pass(max(0.0, end - self.time))
                return Counter(self.totals)
            self.let_pass(span)
            for wait, happen in events:
                if wait <= span + TINY:
                    happen()
                    self.settle()


_TOTALS = {"failures": "failure_frequency", "total_profit": "profit", "present_value": "present_value"}
_YEARS_TOTALS = {"failures": "failure_frequency", "profit": "profit"}


def reading(values, measure):
    """One measure from a history's `now` or `totals`."""
    if not measure.startswith("at_least("):
        return values[measure]
    levels = {float(key[6:-1]): value for key, value in values.items() if key.startswith("level(")}
    return sum(value for level, value in levels.items() if level > float(measure[9:-1]) - TINY)


def at_time(project, measures, time, seed=0):
    """What one history gives for each measure, by Sojourn's name for it."""
    history = History(project, seed)
    year = min(time, history.year)
    year_before = history.run_to(time - year) if time > year else Counter()
    totals = history.run_to(time)

    def value(measure):
        if measure == "reliability":
            return float(history.first_failure > time)
        if measure in _TOTALS:
            return totals[_TOTALS[measure]]
        if measure.startswith("mean_"):
            return reading(totals, measure.removeprefix("mean_")) / time
        if measure.startswith("year_"):
            base = measure.removeprefix("year_")
            base = _YEARS_TOTALS.get(base, base)
            return (totals[base] - year_before[base]) / (year if base in ("availability", "output") else 1)
        return reading(history.now, measure)

    return [value(measure) for measure in measures]


def in_the_long_run(project, measures, span, batches, seed=0):
    """Each measure's average in each of some spans of one history, after a first span that is dropped."""
    history = History(project, seed)
    totals = [history.run_to(span * (batch + 1)) for batch in range(batches + 1)]
    return [
        [(reading(after, measure) - reading(before, measure)) / span for measure in measures]
        for before, after in itertools.pairwise(totals)
    ]


def time_to_failure(project, seed=0):
    history = History(project, seed)
    while history.first_failure == math.inf:
        history.run_to(history.time + history.year / 12)
    return history.first_failure
