"""What the words of a log's headings and statuses mean."""

from typing import Literal

from sojourn.files.tables.table import words

Meaning = Literal["failed", "restored", "survived"]

# For a column, earlier words are the stronger evidence.
WORDS = {
    "equipment": "equipment asset tag unit machine component item engine node server device system vehicle turbine "
    "pump serial name location id",
    "start": "stopped tripped start failed failure from down begin began occurred reported opened date",
    "end": "end ended restored restoration repaired to until up finish completed returned closed resolved",
    "duration": "duration downtime ttr repair down outage length hours minutes days h hrs min",
    "time": "time times life lifetime ttf tbf age hours days",
    "status": "censor suspended suspension status event state type failed failure observed",
    "count": "count quantity qty frequency failures breakdowns",
    "tally": "failures breakdowns",
    "planned": "scheduled sched planned target estimated preventive pm cancelled canceled",
    "censored": "censor cens suspended suspension susp survived survivor",
    "exposure": "operating running run runtime uptime total service",
    "failed": "start started begin down off trip tripped open opened stop stopped",
    "restored": "restored repaired up on fixed recovered resolved closed cleared",
    "well": "running run working ok normal",
    "survived": "end ended censored suspended suspension survived alive right s c scheduled planned preventive no not",
    "failure": "fail failed failure fault replacement replaced breakdown dead event f",
}
_YES = dict.fromkeys(("1", "yes", "y", "true", "x"), True) | dict.fromkeys(("0", "no", "n", "false", ""), False)


def names(text: str, word: str) -> bool:
    """A long word also counts inside another, as in ACTSTART."""
    return word in words(text) or (len(word) > 4 and word in text.casefold())


def has(text: str, role: str) -> bool:
    return any(names(text, word) for word in WORDS[role].split())


def is_unclear(header: str, values: set[str]) -> bool:
    """Whether a column of 1 and 0 fails to say which of them is running."""
    says = any(has(header, role) for role in ("censored", "well", "failed", "failure")) or "up" in words(header)
    return not says and all(value.casefold() in _YES for value in values)


def meanings(header: str, values: set[str], *, is_dated: bool = False) -> dict[str, Meaning]:
    """What the words of a status column say. Those that say nothing known are left out."""
    if all(value.casefold() in _YES for value in values):
        is_inverted = has(header, "censored") or has(header, "well") or "up" in words(header)
        other: Meaning = "restored" if is_dated and not has(header, "censored") else "survived"
        return {value: other if _YES[value.casefold()] == is_inverted else "failed" for value in values}
    said = {value: set(words(value)) for value in values}

    def says(value: str, role: str) -> bool:
        return not said[value].isdisjoint(WORDS[role].split())

    has_starts = any(says(value, "failed") for value in values)
    has_stops = any(said[value] in ({"stop"}, {"stopped"}, {"trip"}, {"tripped"}) for value in values)
    ends = {"end", "ended"} if has_starts else set()
    ends |= {"start", "started", "restart", "restarted"} if has_stops else set()
    found: dict[str, Meaning] = {}
    for value in values:
        if says(value, "restored") or said[value] & ends or (says(value, "well") and (is_dated or has_starts)):
            found[value] = "restored"
        elif says(value, "survived") or says(value, "well"):
            found[value] = "survived"
        elif says(value, "failed") or says(value, "failure"):
            found[value] = "failed"
    return found
