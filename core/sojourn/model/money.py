"""Cash flows."""

from msgspec import field

from sojourn.model.record import Quantity, Record


class CashFlow(Record, frozen=True):
    QUANTITIES = ("amount",)

    name: str
    amount: Quantity
    during: tuple[str, ...] | None = field(default=None, name="while")
    each: str | None = None
