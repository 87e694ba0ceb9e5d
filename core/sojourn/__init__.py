"""Plant availability and reliability from rates that are known only roughly.

    import sojourn

    project = sojourn.load("plant.sojourn.json")
    estimate = sojourn.solve(project, "availability", alphas=0).get("availability")
    print(estimate.value, estimate.cut(0).lower, estimate.cut(0).upper)

The names exported here are the public interface. The submodules are not.
"""

from sojourn.errors import AccuracyError, InputError, SojournError
from sojourn.files.project_file import load, save
from sojourn.model.project import Project
from sojourn.result import Cut, Estimate, Result
from sojourn.solving import solve

__all__ = [
    "AccuracyError",
    "Cut",
    "Estimate",
    "InputError",
    "Project",
    "Result",
    "SojournError",
    "load",
    "save",
    "solve",
]
