"""Writes a plant, at one set of parameter values, into the kernel's memory."""

import hashlib
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sojourn.arrays import Floats, Ints
from sojourn.model.equipment import WHOLE_WITHIN
from sojourn.model.states import STATUSES
from sojourn.solvers.plant.plant import NO_STORE, Plant, PlantNumbers
from sojourn.solvers.plant.simulation import laws, world
from sojourn.solvers.plant.simulation.world import NONE

Filling = dict[str | tuple[str, str], Any]  # values by a field of the world, or by a table and its field

# In a plain list, a subsystem that has its needed units keeps the plant running even if all are worn and give nothing.
_BARELY_RUNNING = 1e-200
_STOPS = {False: world.STOPS_NOTHING, "ageing": world.STOPS_AGEING, True: world.STOPS_REPAIRS_TOO}


def fill(memory: Any, filling: Filling) -> None:
    """`memory` is an array of one world. A table is filled from its start."""
    for key, value in filling.items():
        target = memory[key] if isinstance(key, str) else memory[key[0]][key[1]]
        if target.ndim == 1:
            target[0] = value
        else:
            target[0, : len(value)] = value


def _starts(counts: ArrayLike) -> Ints:
    """Where each group starts, when groups of these sizes stand one after another."""
    sizes = np.asarray(counts, dtype=np.intp)
    return np.asarray(np.cumsum(sizes) - sizes)


def _table(name: str, **fields: Any) -> Filling:
    return {(name, field): values for field, values in fields.items()}


def _leaves(slots: int) -> int:
    return 1 << max(slots - 1, 1).bit_length()


class Blueprint:
    """What does not depend on the parameters is worked out once."""

    def __init__(self, plant: Plant) -> None:
        self.plant, model, hierarchy = plant, plant.model, plant.hierarchy
        self.task_rows = [hierarchy.rows_of(task) for task in model.tasks]
        self.row_tasks: list[list[int]] = [[] for _ in model.subsystems]
        for task, rows in enumerate(self.task_rows):
            for row in rows:
                self.row_tasks[row].append(task)
        self.wears = np.array([row.degraded is not None for row in model.subsystems])
        self.clocks = plant.units + np.array([row.beta != 0 for row in model.subsystems])
        self.first_units = _starts(self.clocks)

        blamed, teams = len(hierarchy.nodes) + len(model.tasks), len(plant.team_names)
        sizes = {"event": len(model.subsystems) + len(model.tasks), "loss": blamed, "downtime": blamed}
        sizes |= {"waiting": len(model.stores), "busy": teams, "queue": teams, "bin": 0}
        starts = (world.FIXED_BOOKS + _starts(list(sizes.values()))).tolist()
        self.books: dict[str, int] = dict(zip(sizes, starts, strict=True))  # the first book of each group

        self._fixed = self._settings() | self._units() | self._links() | self._resources()
        self._fixed |= {f"{group}_books": first for group, first in self.books.items()}

    def filling(self, numbers: PlantNumbers, edges: Sequence[float], midlife: Collection[int] = ()) -> Filling:
        """For the first parameter set of `numbers`. The rows in `midlife` start as if they had long been running."""
        filling = self._fixed | self._rows(numbers, midlife) | self._nodes(numbers) | self._money(numbers)
        filling |= {"edges": edges, "edge_count": len(edges), "book_count": self.books["bin"] + len(edges) + 1}
        filling |= _table("stores", lead_time=numbers.lead_time[0])
        return filling | _table(
            "tasks",
            every=numbers.every[0],
            first=numbers.first[0],
            duration=numbers.duration[0],
            restoration=numbers.task_restoration[0],
        )

    def _settings(self) -> Filling:
        model, units = self.plant.model, int(self.clocks.sum())
        return {
            "log_hazards": laws.log_hazards(),
            "stops": _STOPS[model.stops_when_failed],
            "is_first_come": model.repair_order == "first-come",
            "least_level": _BARELY_RUNNING if model.is_plain_list else 0.0,
            "row_count": len(model.subsystems),
            "unit_count": units,
            "node_count": len(self.plant.hierarchy.nodes),
            "has_twins": bool(model.tasks),
            "team_count": len(self.plant.team_names),
            "store_count": len(model.stores),
            "task_count": len(model.tasks),
            "store_slots": units,
            "task_slots": units + len(model.stores),
            "buffer_slots": units + len(model.stores) + len(model.tasks),
            ("running", "leaves"): _leaves(units),
        }

    def _units(self) -> Filling:
        plant, rows = self.plant, self.plant.model.subsystems
        owners = np.repeat(np.arange(len(rows)), self.clocks)
        places = np.arange(len(owners)) - self.first_units[owners]
        places[places == plant.units[owners]] = NONE  # a common cause keeps its key when a unit is added
        digests = b"".join(hashlib.blake2b(row.name.encode(), digest_size=8).digest() for row in rows)
        keys = np.frombuffer(digests, dtype="<u8")[owners] + places.astype(np.uint64)
        task_counts = [len(tasks) for tasks in self.row_tasks]
        return _table("units", row=owners, key=keys) | _table(
            "rows",
            first_unit=self.first_units,
            units=plant.units,
            clocks=self.clocks,
            needed=plant.needed[: len(rows)],
            team=plant.team,
            store=np.where(plant.store == NO_STORE, NONE, plant.store),
            first_task=_starts(task_counts),
            tasks=task_counts,
            wears=self.wears,
        )

    def _twice(self, values: ArrayLike, offset: int = 0) -> Any:
        """For the nodes or links, and again for their twins if there are any."""
        own = np.asarray(values)
        return np.concatenate([own, own + offset if offset else own]) if self.plant.model.tasks else own

    def _links(self) -> Filling:
        plant, hierarchy = self.plant, self.plant.hierarchy
        nodes, counts = len(hierarchy.nodes), [len(members) for members in hierarchy.members]
        members = self._twice(np.concatenate(hierarchy.members[hierarchy.row_count :]), nodes)
        holder_counts = self._twice([len(holders) for holders in hierarchy.holders])
        kinds = [world.ROW] * hierarchy.row_count
        kinds += [
            world.SERIES if hierarchy.block(node).type == "series" else world.PARALLEL for node in hierarchy.blocks
        ]
        is_cold_block = plant.is_cold & (np.array(kinds) == world.PARALLEL)
        return {
            "link_count": len(members),
            "holder_links": np.argsort(members, kind="stable"),
            **_table("links", holder=self._twice(np.repeat(np.arange(nodes), counts), nodes), member=members),
            **_table(
                "nodes",
                kind=self._twice(kinds),
                original=self._twice(np.arange(nodes)),
                needed=self._twice(plant.needed),
                first_link=_starts(self._twice(counts)),
                members=self._twice(counts),
                first_holder=_starts(holder_counts),
                holders=holder_counts,
                is_cold=np.concatenate([is_cold_block, np.zeros(nodes, dtype=bool)]),  # twins idle nothing
            ),
        }

    def _resources(self) -> Filling:
        plant, tasks = self.plant, self.plant.model.tasks
        supplied = plant.store != NO_STORE
        # No more orders can be open than there are parts and units to ask for them.
        rooms = plant.stocks + np.bincount(plant.store[supplied], plant.units[supplied], len(plant.stocks)) + 1
        row_counts = [len(rows) for rows in self.task_rows]
        return {
            "task_rows": [row for rows in self.task_rows for row in rows],
            "row_tasks": [task for own in self.row_tasks for task in own],
            **_table("teams", size=plant.team_sizes),
            **_table("stores", stock=plant.stocks, room=rooms, first_order=_starts(rooms)),
            **_table(
                "tasks",
                by_age=[task.by == "age" for task in tasks],
                is_whole_plant=[task.by == "calendar" and not task.on for task in tasks],
                first_row=_starts(row_counts),
                rows=row_counts,
            ),
        }

    def on_duty(self, numbers: PlantNumbers) -> Ints:
        """By row: how many units run when all are good."""
        plant, rows = self.plant, slice(self.plant.hierarchy.row_count)
        for_full_output = np.ceil((1 - WHOLE_WITHIN) / numbers.share[0]).astype(np.intp)
        return np.where(plant.is_cold[rows], np.clip(for_full_output, plant.needed[rows], plant.units), plant.units)

    def _rows(self, numbers: PlantNumbers, midlife: Collection[int]) -> Filling:
        tables, lives, repairs = laws.Tables(), laws.by_row(numbers.lives), laws.by_row(numbers.repairs)
        with np.errstate(invalid="ignore"):  # a life of no length has an infinite rate, and no common cause
            alone, common = (numbers.failure_rate[0] * share for share in (1 - numbers.beta[0], numbers.beta[0]))
            worn_rate = alone + numbers.mend_rate[0]
            mending = np.nan_to_num(numbers.mend_rate[0] / worn_rate)
        good_rate = np.where(self.wears, numbers.wear_rate[0], alone)
        life, worn_life, common_life, repair = (
            [laws.at_rate(rate) for rate in rates.tolist()]
            for rates in (good_rate, worn_rate, common, numbers.repair_rate[0])
        )
        for given, drawn in ((lives, life), (repairs, repair)):
            for row, law in given.items():
                drawn[row] = tables.law(law)
        first_life = [tables.rest_of(lives[row]) if row in midlife else own for row, own in enumerate(life)]
        service_age = np.full(len(life), np.inf)
        for task, every, rows in zip(self.plant.model.tasks, numbers.every[0], self.task_rows, strict=True):
            if task.by == "age":
                service_age[rows] = np.minimum(service_age[rows], every)
        starts_midlife = np.isin(np.arange(len(life)), list(midlife))
        return {"tables": np.concatenate([np.empty(0), *tables.values])} | _table(
            "rows",
            wanted=self.on_duty(numbers),
            starts_midlife=starts_midlife,
            share=numbers.share[0],
            worn_capacity=numbers.worn_capacity[0],
            start_age=np.where(starts_midlife, 0.0, numbers.age[0]),
            restoration=numbers.restoration[0],
            start_failure=numbers.start_failure[0],
            delay=numbers.delay[0],
            service_age=service_age,
            mending=mending,
            life=life,
            worn_life=worn_life,
            common_life=common_life,
            first_life=first_life,
            repair=repair,
        )

    def _nodes(self, numbers: PlantNumbers) -> Filling:
        hierarchy, capacity = self.plant.hierarchy, numbers.capacity[0]
        all_capacity = np.zeros(len(capacity))
        for node in hierarchy.blocks:
            own = capacity[hierarchy.members[node]]
            all_capacity[node] = own.min() if hierarchy.block(node).type == "series" else own.sum()
        buffered = np.flatnonzero(numbers.buffer_time[0])
        buffers = np.full(len(capacity), NONE)
        buffers[buffered] = np.arange(len(buffered))
        return {
            "buffer_count": len(buffered),
            ("calendar", "leaves"): _leaves(self._fixed["buffer_slots"] + len(buffered)),
            **_table(
                "buffers", node=buffered, time=numbers.buffer_time[0, buffered], refill=numbers.refill[0, buffered]
            ),
            **_table(
                "nodes",
                capacity=self._twice(capacity),
                bypass=self._twice(numbers.bypass[0]),
                all_capacity=self._twice(all_capacity),
                buffer=self._twice(buffers),
            ),
        }

    def _money(self, numbers: PlantNumbers) -> Filling:
        """For the present value alone. Other money is worked out from the books afterwards."""
        model = self.plant.model
        earning: Floats = np.zeros((2, len(STATUSES)))
        costs = dict.fromkeys([*(row.name for row in model.subsystems), *(task.name for task in model.tasks)], 0.0)
        for flow, amount in zip(model.cash_flows, numbers.amounts[0].tolist(), strict=True):
            if flow.each is not None:
                costs[flow.each] += amount
            else:
                earning[int(flow.per_output), [flow.during is None or s in flow.during for s in STATUSES]] += amount
        each = list(costs.values())
        return {
            "earning": earning[0],
            "earning_per_output": earning[1],
            ("rows", "cost"): each[: len(model.subsystems)],
            ("tasks", "cost"): each[len(model.subsystems) :],
        }
