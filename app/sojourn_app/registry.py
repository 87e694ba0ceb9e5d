"""The kinds of model that the front end knows.

Each has a folder in `kinds/`, named as the project file names the kind. Four of its modules are loaded from here by
name, when first wanted, and each defines `KIND`:

| Module            | Its `KIND` is a    | Declared in            |
|-------------------|--------------------|------------------------|
| `editing.py`      | `KindEditing`      | `editing/kind.py`      |
| `analysis.py`     | `KindAnalysis`     | `analysis.py`          |
| `presentation.py` | `KindPresentation` | `presentation/kind.py` |
| `window.py`       | `KindWindow`       | `workbench.py`         |

Only the last may use Qt.
"""

from importlib import import_module
from typing import TypeVar

# In the order of the menus and the welcome page.
KINDS = (
    "equipment",
    "states",
    "fault_tree",
)
DEFAULT_KIND = "states"  # of the model in a new project, unless the user picks another

Declaration = TypeVar("Declaration")


def load(kind: str, module: str, expected: type[Declaration]) -> Declaration:
    """What a kind declares in one of its four modules. Nothing stands in for a declaration that is missing."""
    if kind not in KINDS:
        raise LookupError(f"The kind of model {kind!r} is not listed in sojourn_app/registry.py.")
    name = f"sojourn_app.kinds.{kind}.{module}"
    declared = vars(import_module(name)).get("KIND")
    if not isinstance(declared, expected):
        raise TypeError(f"{name} must define KIND, a {expected.__name__}.")
    return declared
