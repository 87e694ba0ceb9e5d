"""Plant availability and reliability from rates that are known only roughly.

    import sojourn

    project = sojourn.load("plant.sojourn.json")
    estimate = sojourn.solve(project, "availability", alphas=0).get("availability")
    print(estimate.value, estimate.cut(0).lower, estimate.cut(0).upper)

The names exported here are the public interface. The submodules are not.
"""

from sojourn.errors import AccuracyError, InputError, SojournError
from sojourn.files.opening import load
from sojourn.files.project_file import save
from sojourn.model.project import Project
from sojourn.result import Cut, Estimate, Result
from sojourn.solving import solve
from sojourn.trees import CutSet, CutSets, Importance, cut_sets, importance

__all__ = [
    "AccuracyError",
    "Cut",
    "CutSet",
    "CutSets",
    "Estimate",
    "Importance",
    "InputError",
    "Project",
    "Result",
    "SojournError",
    "cut_sets",
    "importance",
    "load",
    "save",
    "solve",
]
