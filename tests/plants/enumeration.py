"""The rules of docs/plants.md for constant rates, written plainly, one state at a time.

A plant is the dictionary of its file. A state holds each row's numbers of worn and failed units.
"""

import math

import numpy as np
from scipy.linalg import expm


class Enumeration:
    def __init__(self, plant):
        self.plant, self.rows = plant, {row["name"]: row for row in plant["subsystems"]}
        self.blocks = {block["name"]: block for block in plant.get("blocks", [])}
        named = {member for block in self.blocks.values() for member in block["members"]}
        top = [name for name in (*self.rows, *self.blocks) if name not in named]
        self.blocks["top"] = {"type": "series", "members": top}
        self.parts, self.stops = self.rows | self.blocks, plant.get("stops_when_failed", True)
        self.states = [((0, 0),) * len(self.rows)]
        number, arrows = {self.states[0]: 0}, []
        for source, state in enumerate(self.states):
            for rate, target in self.moves(state):
                if number.setdefault(target, len(self.states)) == len(self.states):
                    self.states.append(target)
                arrows.append((source, number[target], rate))
        self.rates = np.zeros((len(self.states),) * 2)
        for source, target, rate in arrows:
            self.rates[source, target] += rate
        self.generator = self.rates - np.diag(self.rates.sum(axis=1))
        self.outputs = np.array([self.level("top", state) for state in self.states])

    def units(self, name, state):
        """Good, worn and failed."""
        worn, failed = state[list(self.rows).index(name)]
        return self.rows[name].get("units", 1) - worn - failed, worn, failed

    def flow(self, name, state):
        return self.parts[name].get("capacity", 1) * self.level(name, state)

    def level(self, name, state):
        part = self.parts[name]
        if name in self.rows:
            good, worn, _ = self.units(name, state)
            level = part["share"] * (good + worn * part.get("degraded", {}).get("capacity", 1))
            giving = good + worn
        else:
            flows = [self.flow(member, state) for member in part["members"]]
            level, giving = min(flows) if part["type"] == "series" else sum(flows), sum(flow > 0 for flow in flows)
        level = 0 if giving < part.get("needed", 1) else 1 if level > 1 - 1e-9 else level
        return max(level, part.get("bypass", 0))

    def on_duty(self, name, state):
        """The rows at or under a part that is not idle."""
        if name in self.rows:
            return {name}
        block, found, flows = self.blocks[name], set(), []
        for member in block["members"]:
            is_enough = sum(flows) > 1 - 1e-9 and sum(flow > 0 for flow in flows) >= block.get("needed", 1)
            if not (is_enough and block.get("standby") == "cold"):
                found |= self.on_duty(member, state)
                flows.append(self.flow(member, state))
        return found

    def causing_stop(self, name, state):
        if self.level(name, state) > 0:
            return set()
        if name in self.rows:
            return {name}
        return set().union(*(self.causing_stop(member, state) for member in self.blocks[name]["members"]))

    def under_repair(self, state):
        free = {team["name"]: team["size"] for team in self.plant.get("teams", [])}
        free["crews"], found = self.plant.get("crews") or math.inf, {}
        is_stopped = self.stops is True and self.level("top", state) == 0
        allowed = self.causing_stop("top", state) if is_stopped else self.rows
        for name, row in self.rows.items():
            team = row.get("team", "crews")
            found[name] = min(self.units(name, state)[2], free[team]) if name in allowed else 0
            free[team] -= found[name]
        return found

    def moves(self, state):
        running = set() if self.stops and self.level("top", state) == 0 else self.on_duty("top", state)
        repairs = self.under_repair(state)
        for index, (name, row) in enumerate(self.rows.items()):
            good, worn, failed = self.units(name, state)
            options = [(repairs[name] * row["repair_rate"], worn, failed - 1)]
            if name in running:
                options += self.running_moves(row, good, worn, failed)
            yield from ((rate, (*state[:index], tuple(own), *state[index + 1 :])) for rate, *own in options if rate)

    @staticmethod
    def running_moves(row, good, worn, failed):
        common = row["failure_rate"] * row.get("beta", 0)
        alone = row["failure_rate"] - common
        if wear := row.get("degraded"):
            changes = [(good * wear["rate"], worn + 1, failed), (worn * wear["repair_rate"], worn - 1, failed)]
            return [*changes, (worn * alone, worn - 1, failed + 1), (common if worn else 0, 0, failed + worn)]
        on_duty = good
        if row.get("standby") == "cold":
            on_duty = min(good, max(row.get("needed", 1), math.ceil(1 / row["share"] - 1e-9)))
        found, rate, refuses = [(common if good else 0, 0, failed + good)], on_duty * alone, row.get("start_failure", 0)
        for refused in range(good - on_duty):
            found.append((rate * (1 - refuses), 0, failed + 1 + refused))
            rate *= refuses
        return [*found, (rate, 0, failed + 1 + good - on_duty)]

    def hand_down(self, name, loss, state, blame):
        blame[name] += loss
        if name in self.rows:
            return
        members = self.blocks[name]["members"]
        capacities, flows = [self.parts[m].get("capacity", 1) for m in members], [self.flow(m, state) for m in members]
        if self.blocks[name]["type"] == "series":
            claims = [flow < min(flows) + 1e-12 for flow in flows]
        else:
            claims = [capacity - flow for capacity, flow in zip(capacities, flows, strict=True)]
            claims = claims if any(claims) else capacities
        for member, claim in zip(members, claims, strict=True):
            self.hand_down(member, loss * claim / sum(claims), state, blame)

    def measures_in(self, index):
        state, output = self.states[index], self.outputs[index]
        blame, repairs = dict.fromkeys(self.parts, 0.0), self.under_repair(state)
        self.hand_down("top", 1 - output, state, blame)
        is_up = output == 1 and not any(worn for worn, _ in state)
        is_reduced = output > 0 and not is_up
        found = {"unavailability": output == 0, "P(up)": is_up, "P(reduced)": is_reduced, "output": output}
        found |= {"at_least(0.6)": output > 0.6 - 1e-9, "cash(low sales)": 5 * output * is_reduced}
        found["failure_frequency"] = (output > 0) * self.rates[index, self.outputs == 0].sum()
        found |= {f"level({each:.9g})": round(output, 9) == each for each in set(self.outputs.round(9))}
        found |= {f"cause({cause})": 0.0 for cause in ("failure", "crew", "capacity")}
        for name in set(self.parts) - {"top"}:
            found[f"loss({name})"], found[f"downtime({name})"] = blame[name], blame[name] * (output == 0)
        for place, (name, row) in enumerate(self.rows.items()):
            _, worn, failed = self.units(name, state)
            found[f"F({name})"] = sum(rate * max(to[place][1] - failed, 0) for rate, to in self.moves(state))
            team, waiting = row.get("team", "crews"), failed - repairs[name]
            found[f"busy({team})"] = found.get(f"busy({team})", 0) + repairs[name]
            found[f"queue({team})"] = found.get(f"queue({team})", 0) + waiting
            if lacking := failed + worn * (1 - row.get("degraded", {}).get("capacity", 1)):
                found["cause(crew)"] += blame[name] * waiting / lacking
                found["cause(failure)"] += blame[name] * (lacking - waiting) / lacking
            else:
                found["cause(capacity)"] += blame[name]
        found["profit"] = 9 * output + found["cash(low sales)"] - 2 - 3 * found["F(r0)"]
        return found

    def results(self, time, discount):
        """By measure and time."""
        size = len(self.states)
        by_state = [self.measures_in(index) for index in range(size)]
        rewards = {name: np.array([each[name] for each in by_state], dtype=float) for name in by_state[0]}
        steady = np.linalg.lstsq(np.vstack([self.generator.T, np.ones(size)]), np.eye(size + 1)[-1], rcond=None)[0]

        def total(reward, until, rate=0.0):
            grown = np.block([[self.generator - rate * np.eye(size), reward[:, None]], [np.zeros((1, size + 1))]])
            return expm(grown * until)[0, -1]

        now = expm(self.generator * time)[0]
        found = {(name, "steady"): steady @ reward for name, reward in rewards.items()}
        found |= {(name, time): now @ reward for name, reward in rewards.items()}
        found["failures", time] = total(rewards["failure_frequency"], time)
        found["mean_loss(r0)", time] = total(rewards["loss(r0)"], time) / time
        found["year_output", time] = total(rewards["output"], time) - total(rewards["output"], time - 1)
        found["year_profit", time] = total(rewards["profit"], time) - total(rewards["profit"], time - 1)
        found["present_value", time] = total(rewards["profit"], time, math.log(1 + discount))
        alive = self.generator[np.ix_(self.outputs > 0, self.outputs > 0)]
        found["reliability", time] = expm(alive * time)[0].sum()
        found["mttf", None] = np.linalg.solve(-alive, np.ones(len(alive)))[0] if len(alive) < size else math.inf
        return found
