"""Solves a toy model in closed form."""

import numpy as np

from sojourn.errors import InputError
from sojourn.model.arithmetic import evaluate
from sojourn.model.measures import Measure
from sojourn.model.record import formulas
from sojourn.model.space import ParameterSpace
from sojourn.solvers.evaluator import Evaluation, Evaluator


class ToyEvaluator(Evaluator):
    why = "The parts are independent, so their availabilities multiply."

    def __init__(self, project, model, options):
        super().__init__(ParameterSpace({each.name: each for each in project.parameters}, formulas(model)))
        self._parts = model.parts

    def headline(self):
        return [Measure("availability"), Measure("unavailability")]

    def check(self, measure):
        if measure not in self.headline():
            raise InputError(f"A toy model has no {measure}.")

    def evaluate(self, points, queries, watch):
        known, times = self.space.values(points), np.array([query.time for query in queries])
        up = np.ones((len(points), len(queries)))
        for part in self._parts:
            failing = np.reshape(evaluate(part.failure_rate, known), (-1, 1))
            mending = 1 / np.reshape(evaluate(part.repair_time, known), (-1, 1))
            up *= (mending + failing * np.exp(-(failing + mending) * times)) / (failing + mending)
        wants_up = [(query.measure.name == "availability") != query.measure.opposite for query in queries]
        values = np.where(wants_up, up, 1 - up)
        return Evaluation(values, np.zeros_like(values), ("closed form",) * len(queries))
