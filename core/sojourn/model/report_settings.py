"""What the user has chosen for a project's report. `solve` does not read it."""

from typing import Annotated, Literal

from sojourn.model.fields import Meaning
from sojourn.model.record import Record

Section = Literal["summary", "diagram", "results", "studies", "assumptions", "inputs", "details"]

USUAL_SECTIONS: tuple[Section, ...] = ("summary", "diagram", "results", "studies", "assumptions", "inputs")


class ReportSettings(Record, frozen=True):
    title: Annotated[str, Meaning("Title", tip="At the top of page 1. By default it is the project’s name.")] = ""
    author: Annotated[str, Meaning("Author", tip="Who answers for the report.")] = ""
    revision: Annotated[str, Meaning("Revision", tip="Such as B, or 2 (draft). It stands on every page.")] = ""
    logo: Annotated[str, Meaning("Logo", tip="A PNG, JPEG or SVG file, shown at the top of page 1.")] = ""
    sections: Annotated[tuple[Section, ...], Meaning("Sections")] = USUAL_SECTIONS
