"""The public way to import a spreadsheet. Where the window would ask, it raises."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, fields
from dataclasses import replace as changed
from pathlib import Path
from typing import Any

from sojourn.errors import AmbiguityError, InputError, quoted
from sojourn.files.tables.reading import read_tables
from sojourn.files.tables.table import Dialect, RawTable, list_bad
from sojourn.importing.answers import Answers
from sojourn.importing.proposal import Part, Proposal, propose, rival_sheets
from sojourn.model.project import Project


@dataclass(frozen=True)
class ImportResult:
    project: Project
    warnings: tuple[str, ...]  # with the rows that were left out
    notes: tuple[str, ...]  # what was assumed


def import_sheet(
    path: str | os.PathLike[str],
    into: Project | None = None,
    *,
    model: str | None = None,
    all_sheets: bool = False,
    leave_out_bad_rows: bool = False,
    **settings: Any,
) -> ImportResult:
    """Imports every table of a spreadsheet into a new project, or `into` one, as the window does.

    The settings are the flags of `sojourn import`: `import_sheet("plant.csv", unit={"MTBF": "year"}, needed="one")`.
    Where the window would ask, an `InputError` with the code "ambiguous" names the `setting` that answers, and its
    `choices`.
    """

    def taken(kind: type[Any]) -> Any:
        given = {each.name: settings.pop(each.name, None) for each in fields(kind)}
        return kind(**{name: value for name, value in given.items() if value is not None})

    dialect, answers = taken(Dialect), taken(Answers)
    if settings:
        raise TypeError(f"import_sheet() has no setting {next(iter(settings))!r}")
    sheets, project = read_tables(path, dialect), into or Project(name=Path(path).stem)
    index = project.models.index(project.model(model)) if model else 0
    proposal = propose(project, index, _with_own_answers(sheets, answers), as_new=False if model else None)
    if not all_sheets:
        _refuse_rival_sheets(proposal)
    for part in proposal.parts:
        try:
            _refuse_unclear(part, leave_out_bad_rows)
        except InputError as error:
            raise (error.at(f"Sheet {quoted(part.sheet.dialect.sheet)}") if len(sheets) > 1 else error) from None
    return ImportResult(proposal.accepted(), (*proposal.warnings, *proposal.left_out), tuple(proposal.remarks))


def _with_own_answers(sheets: Sequence[RawTable], answers: Answers) -> list[tuple[RawTable, Answers]]:
    """Each sheet with the answers for its own columns, whose headings may be given in any letter case."""
    own = [changed(answers, column={}, unit={}, where={}) for _ in sheets]
    for name in ("column", "unit", "where"):
        for header, said in getattr(answers, name).items():
            having = [
                at for at, sheet in enumerate(sheets) if header.strip().casefold() in map(str.casefold, sheet.headers)
            ]
            for at in having or [0]:  # with none, the first sheet says which columns there are
                given: dict[str, Any] = {name: {sheets[at].headers[sheets[at].position(header)]: said}}
                own[at] |= Answers(**given)
    return list(zip(sheets, own, strict=True))


def _refuse_rival_sheets(proposal: Proposal) -> None:
    if names := rival_sheets(proposal):
        text = f"The sheets {' and '.join(map(quoted, names))} fit the same table. Which is meant?"
        options = [(f"Only {name}", {"sheet": name}) for name in names]
        raise UnclearError(text, [*options, ("All are parts of one model", {"all_sheets": True})])


def _refuse_unclear(part: Part, leave_out_bad_rows: bool) -> None:
    for question in part.questions:
        text = "\n  ".join([question.text, *question.samples(part.sheet)])
        raise UnclearError(text, [(choice.label, choice.answers.given()) for choice in question.choices])
    if part.error or part.done is None:
        raise part.error or InputError("It cannot be imported.")
    if not part.done.rows:
        raise InputError("\n".join(["No row can be imported.", *list_bad(part.done.bad)]))
    if part.done.bad and not leave_out_bad_rows:
        text = "\n  ".join(["Some rows cannot be used.", *list_bad(part.done.bad)])
        raise UnclearError(text, [("Import the others", {"leave_out_bad_rows": True})])


class UnclearError(AmbiguityError):
    """A question of an import. Each of its `options` is a label, and the settings that give that answer."""

    def __init__(self, message: str, options: Sequence[tuple[str, dict[str, Any]]] = ()) -> None:
        setting = next((name for _, given in options for name in given), "")
        super().__init__(
            message, setting, {_value_text(given[setting]): label for label, given in options if setting in given}
        )
        self.options = options


def _value_text(value: object) -> str:
    return "; ".join(f"{key}={each}" for key, each in value.items()) if isinstance(value, dict) else str(value)
