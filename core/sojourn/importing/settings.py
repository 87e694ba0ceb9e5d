"""A model's own fields, such as its crews, from a sheet of Setting and Value as a report has it."""

from msgspec.structs import replace

from sojourn.errors import InputError, quoted
from sojourn.files.tables.table import RawTable, text_of
from sojourn.importing.answers import Answers
from sojourn.importing.cells import Cell
from sojourn.importing.targets import field_targets
from sojourn.importing.workspace import Workspace
from sojourn.importing.writing import Writer
from sojourn.model.project import Project

_EMPTY = "unlimited"  # as the window shows a field with no value


def holds_settings(sheet: RawTable) -> bool:
    return [header.casefold() for header in sheet.headers] == ["setting", "value"]


def with_settings(project: Project, index: int, sheet: RawTable) -> tuple[Project, list[str]]:
    """The project, and a note for each setting that is not the model's own."""
    work, model, notes = Workspace(project, index, Answers()), project.models[index], []
    targets = {each.title.casefold(): each for each in field_targets(type(model)) if len(each.path) == 1}
    for title, text in zip(*(map(text_of, cells) for cells in sheet.columns), strict=True):
        if target := targets.get(title.casefold()):
            try:
                model = Writer(work).write(model, target, Cell("" if text == _EMPTY else text))
            except InputError as error:
                raise error.at(quoted(title)) from None
        else:
            notes.append(f"The setting {quoted(title)} is left out.")
    models = (*project.models[:index], model, *project.models[index + 1 :])
    return replace(work.finish(), models=models), notes
