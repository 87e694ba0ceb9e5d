"""A plant's results history by history, at many parameter sets, for differences on the same random numbers."""

import dataclasses
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import numpy as np

from sojourn.arrays import Floats
from sojourn.errors import AccuracyError
from sojourn.model.measures import Query
from sojourn.solvers.evaluator import Draw, Sampler
from sojourn.solvers.plant.plant import Laws, PlantNumbers
from sojourn.solvers.plant.simulation.building import Blueprint, Filling, fill
from sojourn.solvers.plant.simulation.forms import Form, Formulary
from sojourn.solvers.plant.simulation.loading import PATIENCE, loaded_kernel, new_world
from sojourn.solvers.plant.simulation.questions import Questions
from sojourn.solvers.plant.simulation.runner import EVENTS_A_HISTORY, READINGS_AN_EVENT, cores
from sojourn.solvers.plant.simulation.scales import whole_cycles
from sojourn.watch import Watch

_ONE = Form(1.0, {})
_PIECE = 1_000_000  # events that a core takes on at once: a tenth of a second, beside which setting up costs little
_PIECE_NUMBERS = 1_000_000  # that the readings of a piece may hold
_OVERRUN = 100  # a point whose histories take so many times the usual ones' events is given up
# The numbers that decide what is read off a history, and how it starts.
_IN_QUESTIONS = ("amounts", "discount", "every", "restoration", "task_restoration")
_ENDLESS = 2**62  # events. A run in step has shown that the usual histories end
_PILOT = 4  # histories that tell what one costs


class PlantSampler(Sampler):
    """Every point is followed over the span that suits the usual one: the `job`'s warm-up and length."""

    def __init__(
        self,
        blueprint: Blueprint,
        usual: PlantNumbers,
        queries: Sequence[Query],
        job: str,
        span: tuple[float, float],
        seed: int,
    ) -> None:
        self._blueprint, self._queries, self._job, self.span = blueprint, queries, job, span
        self._seed, self._usual = np.uint64(seed % 2**64), usual
        self._questions = Questions(blueprint, self._usual, queries)
        self._prepare()

    def _prepare(self) -> None:
        self._formulary, memory = self._forms(self._questions), new_world()
        self._run(memory, self._usual, 0, np.empty((_PILOT, len(self._queries), 2)), _ENDLESS)
        reading = EVENTS_A_HISTORY + len(self._formulary.reads.times) / READINGS_AN_EVENT
        self.cost = int(memory["events"][0]) / _PILOT + reading

    def follow(self, span: tuple[float, float]) -> None:
        if self._job == "steady" and self.span[0] <= span[0]:
            self.span = span
            self._prepare()

    def keep_step_with(self, other: Sampler) -> None:
        if isinstance(other, PlantSampler) and other.span != self.span:
            self.span = other.span = max(self.span[0], other.span[0]), max(self.span[1], other.span[1])
            self._prepare()
            other._prepare()

    def _forms(self, questions: Questions) -> Formulary:
        warm_up, length = self.span
        if self._job == "steady":
            end = warm_up + 2 * whole_cycles(length / 2, questions.scales.cycle)
            figures = questions.in_the_long_run(warm_up, end)
        elif self._job == "mttf":
            figures = questions.until_failure(length)[:1] * len(self._queries)
        else:
            figures = questions.over_time()
        return Formulary([form for figure in figures for form in (*figure.forms, _ONE)[:2]])

    def _filling(self, numbers: PlantNumbers, questions: Questions) -> Filling:
        scales, is_steady = questions.scales, self._job == "steady"
        filling = self._blueprint.filling(numbers, questions.books.edges, scales.midlife if is_steady else ())
        is_discounted = any(query.measure.name == "present_value" for query in self._queries)
        return filling | {
            "longest_shift": whole_cycles(self.span[0], scales.cycle) if is_steady else 0.0,
            "discount": numbers.discount[0] if is_discounted else 0.0,
            "until_failure": self._job in ("mttf", "reliability"),
        }

    def _run(self, memory: Any, numbers: PlantNumbers, first: int, found: Floats, most_events: int) -> None:
        questions, formulary = self._questions, self._formulary
        if any((getattr(numbers, name) != getattr(self._usual, name)).any() for name in _IN_QUESTIONS):
            questions = Questions(self._blueprint, numbers, self._queries)
            formulary = self._forms(questions)
        fill(memory, self._filling(numbers, questions) | {"events": 0, "most_events": most_events})
        readings = np.empty((len(found), len(formulary.reads.times)))
        if not loaded_kernel(Watch())(memory.ctypes.data, self._seed, first, *formulary.reads, readings):
            raise AccuracyError("The changed plant has far more events than can be simulated.", code="too-many-events")
        found[:] = formulary.values(readings).reshape(found.shape)

    def draw(self, draws: Sequence[Draw], watch: Watch) -> list[Floats]:
        numbers = self._blueprint.plant.numbers(np.array([each.point for each in draws]))
        found = [np.empty((each.size, len(self._queries), 2)) for each in draws]
        size = max(min(int(_PIECE / self.cost), _PIECE_NUMBERS // self._formulary.width), 1)
        pieces = [(row, start) for row, each in enumerate(draws) for start in range(0, each.size, size)]
        total = len(pieces)

        def waiting() -> Iterator[tuple[int, int]]:
            try:
                while True:
                    yield pieces.pop()
            except IndexError:
                return

        def work() -> None:
            memory = new_world()
            for row, start in waiting():
                part = found[row][start : start + size]
                most = max(int(_OVERRUN * self.cost * len(part)), _OVERRUN * _PIECE)
                self._run(memory, _one_of(numbers, row), draws[row].first + start, part, most)

        with ThreadPoolExecutor(cores()) as pool:
            jobs = [pool.submit(work) for _ in range(cores())]
            try:
                while wait(jobs, PATIENCE, "FIRST_EXCEPTION").not_done and not any(map(_has_failed, jobs)):
                    watch(1 - len(pieces) / total)
            finally:
                pieces.clear()
        for job in jobs:
            job.result()
        return found


def _has_failed(job: Any) -> bool:
    return bool(job.done() and job.exception())


def _one_of(numbers: PlantNumbers, row: int) -> PlantNumbers:
    """A batch of one of its parameter sets."""

    def cut(value: Any) -> Any:
        if isinstance(value, list):
            return [Laws(group.rows, group.law.mapped(lambda _, values: values[row : row + 1])) for group in value]
        return value[row : row + 1]

    return PlantNumbers(**{field.name: cut(getattr(numbers, field.name)) for field in dataclasses.fields(numbers)})
