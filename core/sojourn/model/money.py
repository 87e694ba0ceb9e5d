"""Cash flows."""

from msgspec import field

from sojourn.errors import quoted
from sojourn.model.record import Quantity, Record


class CashFlow(Record, frozen=True):
    QUANTITIES = ("amount",)

    name: str
    amount: Quantity | None = None
    during: tuple[str, ...] | None = field(default=None, name="while")
    each: str | None = None

    @property
    def title(self) -> str:
        return f"Cash flow {quoted(self.name)}"
