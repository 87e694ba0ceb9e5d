"""Picks the evaluator for a model."""

from sojourn.errors import InputError, quoted
from sojourn.model.project import Model, Project
from sojourn.model.scope import Scope
from sojourn.model.states import StateModel
from sojourn.solvers.evaluator import Evaluator


def refusal(project: Project, model: Model) -> str | None:
    """Why no solver takes this model, or None."""
    if not isinstance(model, StateModel):
        kind = model.__struct_config__.tag
        return f"This version of Sojourn cannot solve a model of the kind {quoted(kind)}."
    scope = Scope(project.parameters)
    for transition in model.transitions:
        if transition.timer is not None:
            return f"{transition.title} has a timer, and this version solves constant rates only."
        if scope.uses_time(transition.rate):
            return f"{transition.title} depends on t, and this version solves constant rates only."
    return None


def compile_model(project: Project, model: Model) -> Evaluator:
    """The evaluator of a model that has passed its checks."""
    if reason := refusal(project, model):
        raise InputError(f"Model {quoted(model.name)}: {reason}")
    assert isinstance(model, StateModel)
    # Imported here because scipy is slow to load, and reading a file does not need it.
    from sojourn.solvers.markov.diagram import DiagramChain
    from sojourn.solvers.markov.evaluator import MarkovEvaluator

    return MarkovEvaluator(DiagramChain(project, model))
