"""A voted group of like channels, such as 2oo3 transmitters, built in one edit."""

import re
from dataclasses import dataclass
from typing import Any

from sojourn import InputError
from sojourn.errors import code_of, quoted
from sojourn.model.fault_tree import CommonCause, Event, Gate, Part
from sojourn.model.formula import name_from, unused
from sojourn.model.parameters import Dimension
from sojourn_app.editing import parameters
from sojourn_app.editing.draft import Draft
from sojourn_app.kinds.fault_tree import edits
from sojourn_app.kinds.fault_tree.common_causes import TABLE

MOST_CHANNELS = 20


@dataclass(frozen=True)
class Figure:
    title: str
    tip: str
    prefix: str  # of the name of its parameter
    dimension: Dimension | None = None
    example: str = ""
    is_needed: bool = False


FIGURES = {
    "failure_rate": Figure(
        "Dangerous failure rate λD",
        "Of one channel, detected and undetected together.",
        "lam",
        "rate",
        "such as 5e-7 ± 30% or 500 FIT",
        is_needed=True,
    ),
    "detected": Figure("Diagnostic coverage", "The share that diagnostics find at once.", "DC", example="none"),
    "test_interval": Figure(
        "Proof-test interval", "Time between proof tests.", "test", "time", "such as 1 yr", is_needed=True
    ),
    "repair_time": Figure("Repair time", "Mean time to repair, once a fault is found.", "tau", "time", "instant"),
    "test_coverage": Figure(
        "Proof-test coverage", "The share of hidden faults that a test finds.", "PTC", None, "100%"
    ),
    "overhaul_interval": Figure(
        "Overhaul interval", "When the faults that no proof test finds are found.", "overhaul", "time", "never"
    ),
    "beta": Figure(
        "Common cause β", "The share of undetected failures that strike all.", "beta", None, "such as 10%", True
    ),
    "beta_detected": Figure("β of detected failures", "The same for detected failures.", "betaD", example="as β"),
}
OF_GROUP = ("beta", "beta_detected")


def read_vote(text: str) -> tuple[int, int]:
    """How many channels must work, and how many there are."""
    found = re.fullmatch(r"([0-9]{1,3})\s*(?:oo|00|of|out of|/)\s*([0-9]{1,3})", text.strip().lower())
    if not found or not 1 <= int(found[1]) <= int(found[2]) <= MOST_CHANNELS:
        raise InputError(f"A vote is like 1oo2 or 2oo3, with up to {MOST_CHANNELS} channels, not {quoted(text)}.")
    return int(found[1]), int(found[2])


def add_voted_group(draft: Draft, parent: str | None, name: str, vote: str, part: Part, texts: dict[str, str]) -> None:
    """Each figure becomes a parameter, so that the channels stay alike and a study can vary it."""
    needed, count = read_vote(vote)
    if not (name := " ".join(name.split())):
        raise InputError("Give the group a name.")
    wanted = [field for field in FIGURES if count > 1 or field not in OF_GROUP]
    for field in wanted:
        if FIGURES[field].is_needed and not texts.get(field, "").strip():
            raise InputError(f"{FIGURES[field].title} is needed.")
    before = len(draft.rows("parameters"))
    numbers: dict[str, Any] = {
        field: _parameter(draft, FIGURES[field], name, texts[field]) for field in wanted if texts.get(field, "").strip()
    }
    if added := [each.name for each in draft.rows("parameters")[before:]]:
        draft.notes[:] = [note for note in draft.notes if code_of(note) != parameters.ADDED]
        draft.notes.append(f"The figures of {quoted(name)} are in Parameters: {', '.join(added)}.")
    of_group = {field: numbers.pop(field) for field in OF_GROUP if field in numbers}

    row = edits.add(draft, "gates", parent)
    edits.rename(draft, "gates", row, name)
    channels = []
    for number in range(1, count + 1):
        channels.append(unused(f"{name} {number}", edits.all_names(draft)))
        draft.append("events", Event(channels[-1], **numbers))
    fatal = count - needed + 1  # so many failed channels defeat the vote
    label, inputs = f"Voted {needed}oo{count}", tuple(channels)
    if 1 < fatal < count:
        draft.rows("gates")[row] = Gate(name, "atleast", fatal, inputs, label, part=part)
    else:
        draft.rows("gates")[row] = Gate(name, "or" if fatal == 1 else "and", None, inputs, label, part=part)
    if count > 1:
        draft.append(TABLE, CommonCause(unused(f"{name} common cause", draft.names(TABLE)), inputs, **of_group))


def _parameter(draft: Draft, figure: Figure, group: str, text: str) -> str:
    if text.strip() in draft.names("parameters"):
        return text.strip()
    name = unused(name_from(f"{figure.prefix} {group}"), draft.names("parameters"), "_")
    try:
        held = parameters.quantity(draft, f"{name} = {text}", name, figure.dimension, None, named=True)
    except InputError as error:
        raise error.at(figure.title) from None
    return str(held)
