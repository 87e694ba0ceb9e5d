"""Text that cells refused. It stays in sight, so that whoever types on without looking can come back to it."""

from collections.abc import Callable
from typing import NamedTuple

from sojourn.errors import quoted


class Place(NamedTuple):
    table: str
    row: int
    column: int


class Refusal(NamedTuple):
    text: str
    reason: str
    title: str  # of the column
    held: str  # what the cell holds instead


class Refusals(dict[Place, Refusal]):
    def drop_outdated(self, text_at: Callable[[Place], str]) -> None:
        """Those whose cell has been given another value since."""
        for place in [place for place, refusal in self.items() if text_at(place) != refusal.held]:
            del self[place]

    def reminder(self, *, but: set[Place]) -> str:
        """A sentence on the first that still waits, apart from these."""
        waiting = [(place, refusal) for place, refusal in self.items() if place not in but]
        if not waiting:
            return ""
        place, refusal = waiting[0]
        more = f" So were {len(waiting) - 1} more, marked ⚠." if len(waiting) > 2 else ""
        more = " So was one more, marked ⚠." if len(waiting) == 2 else more
        return f"{quoted(refusal.text)} in row {place.row + 1}, {refusal.title}, was refused.{more}"
