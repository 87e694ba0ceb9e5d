"""Picks the evaluator for a model. Each is imported when wanted, as their libraries are slow to load."""

from collections.abc import Callable
from typing import Any

from sojourn.errors import InputError, quoted
from sojourn.model.equipment import EquipmentModel
from sojourn.model.fault_tree import FaultTreeModel
from sojourn.model.project import Model, Project, kind_of
from sojourn.model.states import StateModel
from sojourn.model.timing import Timing
from sojourn.solvers.evaluator import Evaluator
from sojourn.solvers.options import Options
from sojourn.watch import Watch

_MOST_KERNEL_ARROWS = 5000  # the table of a larger diagram's kernel is slow to make, and nobody reads it


def compile_model(project: Project, model: Model, options: Options) -> Evaluator:
    """The evaluator of a model that has passed its checks."""
    return _COMPILERS[kind_of(model)](project, model, options)


def _refuse_tree_methods(options: Options) -> None:
    if options.bounds == "interval":
        raise InputError("The interval bounds are for fault trees only. Use tight, pso or endpoints.")
    if options.method == "lambda-tau":
        raise InputError("The lambda-tau method is for fault trees only.")


def _for_equipment(project: Project, model: EquipmentModel, options: Options) -> Evaluator:
    _refuse_tree_methods(options)
    from sojourn.solvers.plant.evaluator import PlantEvaluator
    from sojourn.solvers.plant.plant import Plant

    return PlantEvaluator(Plant(project, model), options)


def _for_tree(project: Project, model: FaultTreeModel, options: Options) -> Evaluator:
    from sojourn.solvers.fault_tree.exact import ExactEvaluator
    from sojourn.solvers.fault_tree.exact_first import ExactFirstEvaluator
    from sojourn.solvers.fault_tree.inner import with_trees_written_in
    from sojourn.solvers.fault_tree.lambda_tau import LambdaTauEvaluator
    from sojourn.solvers.fault_tree.tree import Tree

    tree = Tree(project, with_trees_written_in(project, model), options)
    if options.bounds == "endpoints":
        raise InputError("The endpoints bounds are for state models only. Use tight, pso or interval.")
    if options.simulates:
        raise InputError("Fault trees are not simulated on request: the exact method checks lambda-tau.")
    obstacle = "the exact method was asked for" if options.method == "exact" else tree.lambda_tau_obstacle()
    is_plain = not model.has_negation and model.format_version() == 1  # auto keeps lambda-tau for these alone
    if obstacle is None and not is_plain and options.method == "auto" and options.bounds != "interval":
        return ExactFirstEvaluator(tree, options, "The tree is solved exactly, with independent events.")
    if obstacle is None:
        return LambdaTauEvaluator(tree, options)
    if options.method == "lambda-tau" or options.bounds == "interval":
        what = (
            "Lambda-tau does" if options.method == "lambda-tau" else "Interval bounds belong to lambda-tau, which does"
        )
        raise InputError(f"{what} not apply, because {obstacle}.")
    return ExactEvaluator(tree, options, f"The tree is solved exactly, with independent events, because {obstacle}.")


def _for_states(project: Project, model: StateModel, options: Options) -> Evaluator:
    from sojourn.solvers.markov.evaluator import MarkovEvaluator
    from sojourn.solvers.markov.varying import VaryingEvaluator
    from sojourn.solvers.regenerative.evaluator import RegenerativeEvaluator
    from sojourn.solvers.regenerative.fallback import ExactOrSimulatedEvaluator
    from sojourn.solvers.simulation.evaluator import SimulationEvaluator
    from sojourn.solvers.states.diagram import DiagramChain

    _refuse_tree_methods(options)
    chain = DiagramChain(project, model)
    if options.simulates:
        return SimulationEvaluator(chain, options, "it was asked for")
    if not chain.ageing:
        return VaryingEvaluator(chain) if len(chain.varying) else MarkovEvaluator(chain)
    obstacle = Timing(model, chain.ageing).obstacle()
    if len(chain.varying):
        obstacle = "the model has both ageing timers and rates that depend on t"
    if obstacle is None:
        is_strict = options.method == "exact"
        evaluator = RegenerativeEvaluator(chain) if is_strict else ExactOrSimulatedEvaluator(chain, options)
        if (obstacle := evaluator.obstacle()) is None:
            return evaluator
    if options.method == "exact":
        message = f"Model {quoted(model.name)} has no exact solution, because {obstacle}. Use simulation."
        raise InputError(message, code="no-exact-solution")
    return SimulationEvaluator(chain, options, obstacle)


_COMPILERS: dict[str, Callable[[Project, Any, Options], Evaluator]] = {
    "states": _for_states,
    "equipment": _for_equipment,
    "fault_tree": _for_tree,
}


def kernel(project: Project, model: Model, watch: Watch) -> list[tuple[int, int | None, float, float]]:
    """The steps between the regeneration points of a diagram as it is drawn, or nothing if it has none."""
    if not isinstance(model, StateModel) or len(model.transitions) > _MOST_KERNEL_ARROWS:
        return []
    from sojourn.solvers.regenerative.evaluator import RegenerativeEvaluator
    from sojourn.solvers.states.diagram import DiagramChain

    for simplify in (False, True):
        chain = DiagramChain(project, model, simplify=simplify)
        if not len(chain.varying) and Timing(model, chain.ageing).obstacle() is None:
            evaluator = RegenerativeEvaluator(chain)
            return [] if evaluator.obstacle() else evaluator.kernel(watch)
    return []
