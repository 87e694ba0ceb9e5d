"""Opens any file that holds a project."""

import os
from pathlib import Path

from sojourn.errors import InputError
from sojourn.files import project_file
from sojourn.files.open_psa import reading
from sojourn.files.text import read_text
from sojourn.model.project import Project


def load_any(path: str | os.PathLike[str]) -> tuple[Project, bool]:
    """The project, and whether it was imported from another format, which saving must then not overwrite."""
    try:
        text = read_text(Path(path))
        is_xml = text.lstrip().startswith("<")
        return (reading.loads if is_xml else project_file.loads)(text), is_xml
    except InputError as error:
        raise error.at(os.fspath(path)) from None


def load(path: str | os.PathLike[str]) -> Project:
    """Reads a project file or Open-PSA XML. A half-built model loads; `solve` says what it lacks."""
    return load_any(path)[0]
