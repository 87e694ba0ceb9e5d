"""Why two ways are kept where one would be simpler: each on the work of the other."""

import numpy as np

from sojourn.model.distributions import build
from sojourn.solvers.equipment.inputs import inputs_of
from sojourn.solvers.equipment.layout import layout_of
from sojourn.solvers.equipment.structure import Structure
from sojourn.solvers.markov.gauss_seidel import Sweeps
from sojourn.solvers.markov.many_times import Exponentials
from sojourn.solvers.markov.squaring import by_squaring
from sojourn.solvers.markov.uniformisation import MAX_PRODUCTS, by_uniformisation
from sojourn.solvers.plant.plant import Plant
from sojourn.solvers.regenerative.quadrature import race_rule
from sojourn.watch import Watch
from tests.benchmarks.bench_equipment import plant, rates
from tests.benchmarks.measuring import report, seconds


def chain(pairs):
    """The rates [to, from] of single units with two crews, and the edges of the layers."""
    project = plant(pairs)
    equipment = Plant(project, project.models[0])
    structure = Structure(layout_of(equipment), len(pairs), False, Watch())
    table = structure.kind_rates(inputs_of(equipment).rates, restart=0.0)
    return structure.inflow(table[0]), structure.edges


def ignore(*_):
    pass


def stopping_rules(count, stiff):
    pairs = rates(count, stiff)
    sweeps = Sweeps(*chain(pairs))
    slowness = max(2, sum(fail for fail, _ in pairs) / min(map(sum, pairs)))
    assert sweeps.settle(slowness, Watch()) is not None
    one, two = seconds(lambda: sweeps.settle(slowness, Watch()), 3), seconds(lambda: sweeps.agree(20_000, Watch()), 3)
    report(f"long run, N = {count}{', stiff' if stiff else ''}: two starts / one", two / one, "×", at_least=1.5)


def sparse_over_dense(pairs, time):
    matrix, times = chain(pairs)[0].T, np.array([time])
    start = np.eye(matrix.shape[0])[0]
    sparse = seconds(lambda: by_uniformisation(matrix, start, times, False, ignore, MAX_PRODUCTS, Watch()), 3)
    return sparse / seconds(lambda: by_squaring(matrix.toarray()[None], start[None], times, False, ignore, Watch()), 3)


def timer_nodes():
    matrix = chain(rates(3))[0].T.toarray()[None]
    law = build("weibull", {"shape": np.array([2.5]), "mean": np.array([10.0])}).at(0)
    nodes = race_rule((law,), 0).nodes
    each = seconds(lambda: by_squaring(matrix, np.eye(8)[:1], nodes, False, ignore, Watch()), 3)
    together = seconds(lambda: Exponentials(matrix, 7).at(nodes, Watch()))
    report(f"8 states at a Weibull timer's {len(nodes)} nodes: in turn / together", each / together, "×", at_least=10)


def run():
    stopping_rules(18, stiff=False)
    stopping_rules(14, stiff=True)
    report("16 states, stiff, t = 1000: sparse / squaring", sparse_over_dense(rates(4, True), 1e3), "×", at_least=10)
    report("1,024 states, t = 24: squaring / sparse", 1 / sparse_over_dense(rates(10), 24.0), "×", at_least=10)
    timer_nodes()
