"""For a tree that leads with the exact result: lambda-tau still gives the one measure that only it has."""

from collections.abc import Sequence

import numpy as np

from sojourn.arrays import Floats
from sojourn.model.measures import Query
from sojourn.solvers.evaluator import Evaluation
from sojourn.solvers.fault_tree.exact import ExactEvaluator
from sojourn.solvers.fault_tree.lambda_tau import LambdaTauEvaluator
from sojourn.watch import Watch

_ONLY_LAMBDA_TAU = "failure_rate"


class ExactFirstEvaluator(ExactEvaluator):
    """Of a tree to which lambda-tau applies."""

    def refusal(self, name: str) -> str | None:
        return None if name == _ONLY_LAMBDA_TAU else super().refusal(name)

    def review(self, queries: Sequence[Query], found: Evaluation, watch: Watch) -> Evaluation:
        columns = [column for column, query in enumerate(queries) if query.measure.name == _ONLY_LAMBDA_TAU]
        if not columns:
            return found
        rough, errors = LambdaTauEvaluator(self.tree, self._options), found.errors.copy()
        errors[:, columns] = rough.review([queries[each] for each in columns], found.of(columns), watch).errors
        self.notes.update(rough.notes)
        return Evaluation(found.values, errors, found.methods)

    def evaluate(self, points: Floats, queries: Sequence[Query], watch: Watch) -> Evaluation:
        rough = [column for column, query in enumerate(queries) if query.measure.name == _ONLY_LAMBDA_TAU]
        if not rough:
            return super().evaluate(points, queries, watch)
        exact = [column for column in range(len(queries)) if column not in rough]
        found = LambdaTauEvaluator(self.tree, self._options).evaluate(
            points, [queries[each] for each in rough], watch.part(0.0, 0.5)
        )
        if not exact:
            return found
        rest = super().evaluate(points, [queries[each] for each in exact], watch.part(0.5, 1.0))
        values, errors = np.hstack([found.values, rest.values]), np.hstack([found.errors, rest.errors])
        return Evaluation(values, errors, found.methods + rest.methods).of(np.argsort(rough + exact).tolist())
