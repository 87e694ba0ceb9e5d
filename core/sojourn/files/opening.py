"""Opens any file that holds a project."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from sojourn.errors import InputError, WarningText
from sojourn.files import project_file
from sojourn.files.text import read_text
from sojourn.model.project import Project


class Opened(NamedTuple):
    project: Project
    is_imported: bool = False  # from another format, which saving must then not overwrite
    warnings: Sequence[WarningText] = ()  # on what the import left out or simplified


def load_any(path: str | os.PathLike[str], *others: str | os.PathLike[str]) -> Opened:
    if others:
        from sojourn.files.open_psa import reading  # late, here and below, as it would slow every start

        project, warnings = reading.read_files([Path(each) for each in (path, *others)])
        return Opened(project, True, warnings)
    try:
        text = read_text(Path(path))
        if not text.lstrip().startswith("<"):
            return Opened(project_file.loads(text))
        from sojourn.files.open_psa import reading

        project, warnings = reading.read_text(text, Path(path))
    except InputError as error:
        raise error.at(os.fspath(path)) from None
    return Opened(project, True, warnings)


def load(path: str | os.PathLike[str], *others: str | os.PathLike[str]) -> Project:
    """Reads a project file, or one or more Open-PSA files. A half-built model loads; `solve` says what it lacks."""
    return load_any(path, *others).project
