"""Seeded random plants, small and busy, so that every rule comes into play within a few lives. Times are in days."""

import random

from tests.plants.builders import fixed, parallel, plant, series

CAUSES = ("failure", "planned", "parts", "crew", "capacity")


class Maker:
    """`times` is "fixed" for a plant with no chance in it, "constant" for one that a chain solves, or "any"."""

    def __init__(self, seed, times):
        self.dice, self.times = random.Random(seed), times

    def maybe(self, chance, **fields):
        return fields if self.dice.random() < chance else {}

    def about(self, size):
        """Unlike numbers keep unrelated events from falling at the same moment."""
        return size * self.dice.uniform(0.5, 1.5)

    def law(self, mean):
        shape = self.dice.uniform(0.8, 3)
        laws = [
            {"distribution": "exponential", "mean": mean},
            {"distribution": "weibull", "shape": shape, "scale": mean},
            {"distribution": "gamma", "shape": shape, "mean": mean},
            {"distribution": "rayleigh", "mean": mean},
            {"distribution": "lognormal", "mean": mean, "sd": mean / shape},
            {"distribution": "uniform", "low": mean / 3, "high": 2 * mean},
        ]
        return fixed(mean) if self.times == "fixed" else self.dice.choice(laws)

    def size(self):
        """What both rows and blocks have."""
        fields = self.maybe(0.15, bypass=self.dice.choice([0.3, 0.9]))
        if self.times != "constant":
            fields |= self.maybe(0.2, buffer={"time": self.about(4)} | self.maybe(0.7, refill=self.about(20)))
        return fields

    def row(self):
        dice, units = self.dice, self.dice.choice([1, 1, 1, 2, 2, 3])
        needed = dice.randint(1, units)
        row = {"units": units, "needed": needed} | self.size() | self.maybe(0.3, team="fitters")
        row |= self.maybe(0.3, full=dice.randint(needed, units)) or self.maybe(0.3 * (units > 1), share=0.6)
        if units > 1 and dice.random() < 0.5:
            row["standby"] = "cold"
            row |= self.maybe(0.5, start_failure=1 if self.times == "fixed" else self.about(0.2))
        if self.times == "constant" or (self.times == "any" and dice.random() < 0.4):
            row |= {"failure_rate": 1 / self.about(80), "repair_rate": 1 / self.about(7)}
            row |= self.maybe(0.4, beta=self.about(0.2))
            if "standby" not in row:
                wear = {"rate": 1 / self.about(40), "repair_rate": 1 / self.about(30), "capacity": 0.7}
                row |= self.maybe(0.4, degraded=wear)
        else:
            row |= {"life": self.law(self.about(80)), "repair": self.law(self.about(7))}
            row |= self.maybe(0.4, age=self.about(15)) | self.maybe(0.4, restoration=self.about(0.6))
        if self.times != "constant":
            row |= self.maybe(0.3, spare="parts") | self.maybe(0.3, delay=self.about(3))
        return row

    def blocks(self, rows):
        """Each takes parts that stand free, and now and then one that another block holds too."""
        dice, parts, free, blocks = self.dice, dict(rows), list(rows), []
        for index in range(dice.randint(0, 3)):
            members = dice.sample(free, min(len(free), dice.randint(2, 3)))
            free = [name for name in free if name not in members]
            if (repeated := dice.choice(list(parts))) not in members and dice.random() < 0.4:
                members.append(repeated)
                free = [name for name in free if name != repeated]
            if len(members) > 1 and dice.random() < 0.65:
                block = parallel(f"block {index}", *members) | self.maybe(0.4, standby="cold")
                block |= self.maybe(0.3, needed=2)
                for name in members:
                    parts[name] |= self.maybe(0.5, capacity=dice.choice([0.5, 0.6, 0.75]))
            else:
                block = series(f"block {index}", *members)
                parts[members[0]] |= self.maybe(0.2, capacity=dice.choice([0.9, 1.25]))
            block |= self.size()
            parts[block["name"]] = block
            free.append(block["name"])
            blocks.append(block)
        return blocks

    def tasks(self, names):
        def on():
            return self.dice.sample(names, self.dice.randint(1, 2))

        found = [
            {"name": "overhaul", "every": self.about(200), "duration": self.about(8)},
            {"name": "cleaning", "on": on(), "every": self.about(70), "duration": self.about(5)},
            {"name": "inspection", "on": on(), "every": self.about(70), "duration": self.about(5)},
            {"name": "service", "on": on(), "by": "age", "every": self.about(45), "duration": self.about(3)},
        ]
        for task in found:
            task |= self.maybe(0.5, restoration=self.about(0.6))
            if "by" not in task:
                task |= self.maybe(0.5, first=self.about(30))
        return [task for task in found if self.dice.random() < 0.45]

    def plant(self):
        dice = self.dice
        rows = {f"row {index}": self.row() for index in range(dice.randint(2, 4 if self.times == "constant" else 5))}
        model = {"blocks": self.blocks(rows), "teams": [{"name": "fitters", "size": dice.randint(1, 2)}]}
        model |= {"stops_when_failed": dice.choice([True, False, "ageing"]), "discount_rate": 0.2}
        model |= self.maybe(0.7, crews=dice.randint(1, 2))
        if self.times != "constant":
            model["tasks"] = self.tasks([*rows, *(block["name"] for block in model["blocks"])])
            model["stores"] = [{"name": "parts", "stock": dice.randint(0, 2), "lead_time": self.about(25)}]
            model |= self.maybe(0.5, repair_order="first-come")
        counted = [*rows, *(task["name"] for task in model.get("tasks", ()))]
        model["cash_flows"] = [
            {"name": "sales", "amount": 90, "per_output": True},
            {"name": "staff", "amount": -20},
            {"name": "penalty", "amount": -7, "while": ["reduced", "failed"]},
            *({"name": f"bill {name}", "amount": -self.about(50), "each": name} for name in counted),
        ]
        return plant(rows, **model) | {"time_unit": "day"}


def random_plant(seed, times):
    return Maker(seed, times).plant()


def names(data, *tables):
    return [each["name"] for table in tables for each in data["models"][0].get(table, ())]


def state_measures(data):
    """Those that have a value at each moment, and an average that is called mean_…"""
    return [
        *("availability", "unavailability", "output", "level(0)", "at_least(0.55)", "at_least(1)"),
        *(f"P({status})" for status in ("up", "reduced", "down", "failed")),
        *(
            f"{blame}({name})"
            for blame in ("loss", "downtime")
            for name in names(data, "subsystems", "blocks", "tasks")
        ),
        *(f"cause({cause})" for cause in CAUSES),
        *(f"waiting({store})" for store in names(data, "stores")),
        *(f"{use}({team})" for use in ("busy", "queue") for team in ("crews", *names(data, "teams"))),
    ]


def summed_measures(data):
    """Those that add up or average a history."""
    return [
        *(f"mean_{measure}" for measure in state_measures(data)),
        *("failures", "total_profit", "present_value"),
        *("year_availability", "year_output", "year_failures", "year_profit"),
        *(f"year_cash({name})" for name in names(data, "cash_flows")),
    ]


def steady_measures(data):
    return [
        *state_measures(data),
        *("failure_frequency", "profit"),
        *(f"F({name})" for name in names(data, "subsystems", "tasks")),
        *(f"cash({name})" for name in names(data, "cash_flows")),
    ]
