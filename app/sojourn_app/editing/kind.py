"""What a kind of model declares about editing it, in `kinds/<kind>/editing.py`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

from msgspec.structs import replace

from sojourn import Project
from sojourn.model.project import Model, kind_of
from sojourn_app import registry
from sojourn_app.editing.draft import Instead
from sojourn_app.editing.grids import Grid

M = TypeVar("M", bound=Model)


class Conversion(NamedTuple):
    """An entry of the Model menu that adds the same plant as another kind of model."""

    menu_text: str
    convert: Callable[[Project, Any], Model]


class FileExport(NamedTuple):
    """An entry of the File menu that writes a model in another program's format."""

    menu_text: str
    dialog_title: str
    format_name: str
    suffix: str
    write: Callable[[Project, str], tuple[bytes, str]]  # from a model's name: the file, and a note of what it loses


def _unchanged(model: M) -> M:
    return model


@dataclass(frozen=True, kw_only=True)
class KindEditing(Generic[M]):
    title: str  # in lower case, as in "New fault tree"
    summary: str  # one line for the welcome page
    icon: str  # its name among the Material Design icons
    manual_page: str  # what F1 opens
    blank: M  # what a new model starts as
    settings: Grid  # the model's own fields, from `columns.settings_grid`
    tables: Sequence[Grid]
    conversions: Sequence[Conversion] = ()
    exports: Sequence[FileExport] = ()
    remedies: Mapping[str, Instead] = field(default_factory=dict)  # by a warning's code: the edit offered beside it
    with_layout: Callable[[M], M] = _unchanged  # fills in the positions that its picture needs
    without_layout: Callable[[M], M] = _unchanged  # drops what only its picture depends on


def editing_of_kind(kind: str) -> KindEditing[Any]:
    return registry.load(kind, "editing", KindEditing)


def editing_of(model: Model) -> KindEditing[Any]:
    return editing_of_kind(kind_of(model))


def every_kind() -> dict[str, KindEditing[Any]]:
    return {kind: editing_of_kind(kind) for kind in registry.KINDS}


def laid_out(project: Project) -> Project:
    """The project with a position for everything that is drawn. It is the same object if none was missing."""
    models = tuple(editing_of(model).with_layout(model) for model in project.models)
    unchanged = all(new is old for new, old in zip(models, project.models, strict=True))
    return project if unchanged else replace(project, models=models)
