"""Cash flows."""

from typing import Annotated

from msgspec import field

from sojourn.errors import quoted
from sojourn.model import headings
from sojourn.model.fields import Field, FieldDimension, Meaning
from sojourn.model.record import Quantity, Record


class CashFlow(Record, frozen=True):
    NAMES_MAY_REPEAT = True  # cash(name) adds them up

    name: headings.Name
    amount: Annotated[
        Quantity | None,
        Meaning(
            "Amount",
            "money",
            tip="Revenue is positive and a cost negative: -500, or -500 ± 20%. Any currency, the same throughout.",
            role="money",
        ),
    ] = None
    during: Annotated[
        tuple[str, ...] | None,
        Meaning(
            "While",
            tip="Paid per unit of time in these states, statuses or groups, separated by semicolons. Empty: always.",
            replaces=("each",),
        ),
    ] = field(default=None, name="while")
    each: Annotated[
        str | None,
        Meaning(
            "Each",
            tip="Paid once for every transition of this group, such as a repairer’s visit.",
            replaces=("during",),
        ),
    ] = None
    per_output: Annotated[bool, Meaning("Per output", since=2)] = False  # whether the output multiplies the amount

    def dimension_of(self, field: Field) -> FieldDimension:
        return "money rate" if self.each is None else "money"

    @property
    def title(self) -> str:
        return f"Cash flow {quoted(self.name)}"
