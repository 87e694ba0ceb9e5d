"""Plant availability and reliability from rates that are known only roughly.

    import sojourn

    project = sojourn.load("plant.sojourn.json")
    estimate = sojourn.solve(project, "availability", alphas=0).get("availability")
    print(estimate.value, estimate.cut(0).lower, estimate.cut(0).upper)

The names exported here are the public interface. The submodules are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sojourn.errors import AccuracyError, InputError, SojournError
from sojourn.files.opening import load
from sojourn.files.project_file import save
from sojourn.model.project import Project
from sojourn.model.purchases import Purchase
from sojourn.model.study import Case, Change, Limit, Study, Vary
from sojourn.model.targets import Target
from sojourn.result import Cut, Estimate, Likely, Result, TargetOutcome
from sojourn.solving import solve

if TYPE_CHECKING:
    from sojourn.importing.scripting import ImportResult, import_sheet
    from sojourn.records.fitting import fit
    from sojourn.records.groups import Findings
    from sojourn.records.history import Evidence
    from sojourn.studies.actions import Action, Advice, advise
    from sojourn.studies.buying.outcome import Basket, BestBuys
    from sojourn.studies.buying.study import buy
    from sojourn.studies.buying.suggesting import suggest_purchases
    from sojourn.studies.comparison import Comparison, compare
    from sojourn.studies.crossings import BreakEven, break_even
    from sojourn.studies.optimisation import Optimum, optimise
    from sojourn.studies.ranking import Ranking, rank
    from sojourn.studies.saved import run_study
    from sojourn.studies.sweeps import Sweep, sweep
    from sojourn.trees import CutSet, CutSets, Importance, cut_sets, importance

# These are loaded on first use, since together they would add a fifth of a second to every start.
_LATE = {
    "importing.scripting": ("ImportResult", "import_sheet"),
    "records.fitting": ("fit",),
    "records.groups": ("Findings",),
    "records.history": ("Evidence",),
    "studies.actions": ("Action", "Advice", "advise"),
    "studies.buying.outcome": ("Basket", "BestBuys"),
    "studies.buying.study": ("buy",),
    "studies.buying.suggesting": ("suggest_purchases",),
    "studies.comparison": ("Comparison", "compare"),
    "studies.crossings": ("BreakEven", "break_even"),
    "studies.optimisation": ("Optimum", "optimise"),
    "studies.ranking": ("Ranking", "rank"),
    "studies.saved": ("run_study",),
    "studies.sweeps": ("Sweep", "sweep"),
    "trees": ("CutSet", "CutSets", "Importance", "cut_sets", "importance"),
}

__all__ = [
    "AccuracyError",
    "Action",
    "Advice",
    "Basket",
    "BestBuys",
    "BreakEven",
    "Case",
    "Change",
    "Comparison",
    "Cut",
    "CutSet",
    "CutSets",
    "Estimate",
    "Evidence",
    "Findings",
    "ImportResult",
    "Importance",
    "InputError",
    "Likely",
    "Limit",
    "Optimum",
    "Project",
    "Purchase",
    "Ranking",
    "Result",
    "SojournError",
    "Study",
    "Sweep",
    "Target",
    "TargetOutcome",
    "Vary",
    "advise",
    "break_even",
    "buy",
    "compare",
    "cut_sets",
    "fit",
    "import_sheet",
    "importance",
    "load",
    "optimise",
    "rank",
    "run_study",
    "save",
    "solve",
    "suggest_purchases",
    "sweep",
]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:  # so that a misspelt name is still a type error

    def __getattr__(name: str) -> object:
        for module, names in _LATE.items():
            if name in names:
                globals()[name] = found = getattr(import_module(f"sojourn.{module}"), name)
                return found
        if name in {module.partition(".")[0] for module in _LATE}:
            return import_module(f"sojourn.{name}")
        raise AttributeError(f"module 'sojourn' has no attribute {name!r}")
