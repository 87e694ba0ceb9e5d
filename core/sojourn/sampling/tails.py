"""Keeps the tails of distributions within what a model allows, and says how often that was needed.

A model's checks cover the α = 0 cuts. A distribution goes beyond its cut, to a probability over 1 or a negative rate.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sojourn.arrays import Flags, Floats, Ints
from sojourn.errors import AccuracyError, InputError, WarningText, quoted
from sojourn.model.arithmetic import evaluate
from sojourn.model.formula import PI, names_in
from sojourn.model.limits import Allowed
from sojourn.model.measures import Query
from sojourn.model.nesting import with_inner
from sojourn.model.project import Model, Project
from sojourn.model.record import slots
from sojourn.model.space import ParameterSpace
from sojourn.solvers.evaluator import Evaluation, Evaluator
from sojourn.watch import Watch

_HALVINGS = 20  # bring a value to within a millionth of the way from its limit
_MOST_NAMED = 3


@dataclass(frozen=True)
class _Limit:
    """A formula of the model, and the range that it must stay in."""

    formula: str
    allowed: Allowed
    space: ParameterSpace  # of this formula alone
    columns: Ints  # of its parameters in the model's space
    title: str

    def is_broken(self, values: Floats) -> Flags:
        with np.errstate(all="ignore"):
            return self.allowed.excludes(evaluate(self.formula, self.space.values(values)))


class Tails:
    def __init__(self, project: Project, model: Model, space: ParameterSpace) -> None:
        self._low, self._high = space.cut(0.0)
        self.exist = any(number.deviate is not None for number in space.numbers)
        self._limits = _limits(project, model, space) if self.exist else []
        self._drawn = self._held = self._refused = 0
        self._titles: Counter[str] = Counter()
        self._refusal = ""

    def held(self, points: Floats) -> Floats:
        """Where a number breaks its limit, its parameters move towards their cuts until it is at that limit."""
        points, is_held = points.copy(), np.zeros(len(points), dtype=bool)
        for limit in self._limits:
            rows = np.flatnonzero(limit.is_broken(points[:, limit.columns]))
            if not len(rows):
                continue
            outside = points[np.ix_(rows, limit.columns)]
            inside = np.clip(outside, self._low[limit.columns], self._high[limit.columns])
            for _ in range(_HALVINGS):
                middle = (inside + outside) / 2
                is_broken = limit.is_broken(middle)[:, None]
                inside, outside = np.where(is_broken, inside, middle), np.where(is_broken, middle, outside)
            points[np.ix_(rows, limit.columns)], is_held[rows] = inside, True
            self._titles[limit.title] += len(rows)
        self._drawn, self._held = self._drawn + len(points), self._held + int(is_held.sum())
        return points

    def evaluate(self, evaluator: Evaluator, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        """A point that the solver still refuses, such as for shares that add up to over 1, is moved into the cuts."""
        try:
            return evaluator.evaluate(points, queries, watch)
        except (InputError, AccuracyError) as error:
            inside = np.clip(points, self._low, self._high)
            if (inside == points).all():
                raise
            if len(points) == 1:
                self._refused, self._refusal = self._refused + 1, self._refusal or str(error)
                return evaluator.evaluate(inside, queries, watch)
        halves = [self.evaluate(evaluator, half, queries, watch.held_at(0.0)) for half in np.array_split(points, 2)]
        values, errors = np.vstack([each.values for each in halves]), np.vstack([each.errors for each in halves])
        return Evaluation(values, errors, tuple(map(max, halves[0].methods, halves[1].methods)))

    def warnings(self) -> list[WarningText]:
        found = []
        if self._held:
            named = [title for title, _ in self._titles.most_common(_MOST_NAMED)]
            more = f" and {len(self._titles) - len(named):,} more" if len(self._titles) > len(named) else ""
            text = (
                f"In {self._share(self._held)} of the samples a distribution’s tail took a number beyond what it "
                f"can be, so it was held at its limit: {'; '.join(named)}{more}."
            )
            found.append(WarningText("tail-held", text))
        if self._refused:
            text = (
                f"In {self._share(self._refused)} of the samples the distributions’ tails gave a model that cannot be "
                f"solved, so the parameters were held within their central 95%. In one of them: {self._refusal}"
            )
            found.append(WarningText("tail-refused", text))
        return found

    def _share(self, count: int) -> str:
        return f"{min(100 * count / self._drawn, 100):.2g}%".replace("1e+02", "100")


def _limits(project: Project, model: Model, space: ParameterSpace) -> list[_Limit]:
    """Those that a tail can reach. A formula of time is left to the solver."""
    known = {parameter.name: parameter for parameter in project.parameters}
    columns = {name: column for column, name in enumerate(space.names)}
    found: dict[tuple[str, Allowed], _Limit] = {}
    for slot in (slot for each in with_inner(project, [model]) for slot in slots(each, formulas_only=True)):
        formula, allowed = str(slot.quantity), slot.field.meaning.allowed
        if (formula, allowed) in found or not all(name in known or name == PI for name in names_in(formula)):
            continue
        own = ParameterSpace(known, [formula])
        if any(number.deviate is not None for number in own.numbers) and all(name in columns for name in own.names):
            row = f" of {quoted(slot.row.called)}" if slot.row and slot.row.called else ""
            places = np.array([columns[name] for name in own.names], dtype=np.intp)
            found[formula, allowed] = _Limit(formula, allowed, own, places, f"the {slot.noun}{row}")
    return list(found.values())
