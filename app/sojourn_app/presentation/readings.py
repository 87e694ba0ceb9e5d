"""Results with their units, and with only the digits that their doubt supports."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from sojourn import Estimate
from sojourn.model.measures import Measure
from sojourn.model.units import convert_time
from sojourn_app.presentation.numbers import figure, percent, unit_of
from sojourn_app.presentation.units import Unit as Unit

if TYPE_CHECKING:
    from sojourn_app.analysis import Analysis

Ends = tuple[float, float]

_WRITTEN_OUT = (1e-4, 1e9)  # a number outside these is written with a power of ten
_SAME = 1e-10  # ends that differ by less than this share differ only by rounding
_PERCENT_DIGITS = 4
_BARE_PROBABILITIES = ("unavailability",)  # the trade reads these as 2e-5, not as 0.002%


PLAIN, PERCENT = Unit(1, ""), Unit(100, "%")


def unit_for(measure: Measure, analysis: "Analysis") -> Unit:
    """The unit in which people read a measure."""
    project = analysis.project
    if measure.kind.unit == "probability":
        return PLAIN if measure.base.name in _BARE_PROBABILITIES else PERCENT
    if measure.kind.unit == "output":
        # Capacities are shares of full output, unless someone has typed them in MW or t/h.
        outputs = (each.value for each in analysis.headline if Measure.parse(each.measure).kind.unit == "output")
        return Unit(1, project.output_unit) if any(output > 1 + _SAME for output in outputs) else PERCENT
    if measure.kind.unit == "rate":
        return Unit(convert_time(1, "year", project.time_unit), "/yr")
    return Unit(1, unit_of(measure, project.time_unit, project.currency))


class Figure(float):
    """A table's number that knows how it is shown. Sorting, copying and exports still have all its digits."""

    _text: str | Callable[[], str]

    @classmethod
    def of(cls, value: float, text: str | Callable[[], str]) -> "Figure":
        """A function puts the work off until the cell is seen, which most of a long table's never are."""
        made = cls(value)
        made._text = text
        return made

    @property
    def text(self) -> str:
        return self._text if isinstance(self._text, str) else self._text()


@dataclass(frozen=True)
class Reading:
    """A result as it is written. The numbers are without their unit, and empty where there is none."""

    number: str
    low: str
    high: str
    error: str  # half a simulation's 95% interval, unless the range makes it too small to show
    unit: Unit

    @property
    def value(self) -> str:
        """As in "92.5%" or "620 h/yr"."""
        return self.number if self.number in ("∞", "−∞", "undefined") else self.unit.after(self.number)

    @property
    def range(self) -> str:
        """As in "90.1 to 93.8%" or "500 to 730", to stand beside the value."""
        return f"{self.low} to {self.high}{'%' if self.unit.name == '%' else ''}" if self.low else ""

    @property
    def interval(self) -> str:
        return f"± {self.error}" if self.error else ""

    @property
    def text(self) -> str:
        """As in "620 h/yr (500 to 730)", for a sentence."""
        return " ".join(filter(None, (self.value, self.interval, self.range and f"({self.range})")))


def read(estimate: Estimate, unit: Unit = PLAIN, digits: int = 3) -> Reading:
    """An estimate with its widest range, and with its interval if it is simulated."""
    ends = (estimate.cuts[0].lower, estimate.cuts[0].upper) if estimate.cuts else None
    return reading(estimate.value, ends, estimate.error if estimate.is_sampled else 0.0, unit, digits)


def read_alone(estimate: Estimate, unit: Unit = PLAIN, digits: int = 3) -> Reading:
    """For a value that is written without its range, so that a very narrow one earns it no more digits."""
    is_narrow = bool(estimate.cuts) and math.isclose(
        estimate.cuts[0].lower, estimate.cuts[0].upper, rel_tol=10.0**-digits * 10
    )
    return read(replace(estimate, cuts=()) if is_narrow else estimate, unit, digits)


def _likely_reading(estimate: Estimate, unit: Unit, digits: int) -> Reading | None:
    """To no more digits than the possible range beside it, as long as that leaves five steps between its ends."""
    if (likely := estimate.likely) is None:
        return None
    possible = estimate.cuts[0].upper - estimate.cuts[0].lower if estimate.cuts else 0.0
    coarseness = min(possible / 5, (likely.upper - likely.lower) / 2.5)
    return reading(likely.median, (likely.lower, likely.upper), max(likely.error, coarseness), unit, digits)


def read_likely(estimate: Estimate, unit: Unit = PLAIN, digits: int = 3) -> str:
    """Its likely range, as in "91.5 to 93.1%", to the digits that its sampling supports. Empty if it has none."""
    shown = _likely_reading(estimate, unit, digits)
    return shown.range if shown else ""


def likely_cells(estimate: Estimate, unit: Unit = PLAIN, digits: int = 4, *, scaled: bool = True) -> list[float | None]:
    """The two ends of its likely range, in the manner of `cells`."""
    likely, shown = estimate.likely, _likely_reading(estimate, unit, digits)
    if likely is None or shown is None:
        return [None, None]
    numbers = ((likely.lower, shown.low or shown.number), (likely.upper, shown.high or shown.number))
    factor = unit.factor if scaled else 1.0
    return [Figure.of(x * factor, text if scaled or math.isinf(x) else unit.after(text)) for x, text in numbers]


def reading(value: float, ends: Ends | None = None, error: float = 0.0, unit: Unit = PLAIN, digits: int = 3) -> Reading:
    """Rounded to the second digit of the range's width, or to the first of the error if that is coarser.

    So 40 676 within 29 014 to 61 846 reads 41 000 (29 000 to 62 000). A value with no doubt gets `digits`.
    """
    whole = 100.0 if unit.name == "%" else 1.0
    digits = max(digits, _PERCENT_DIGITS) if unit.name == "%" else digits
    value, error = value * unit.factor, abs(error * unit.factor) if math.isfinite(error) else 0.0
    is_wide = ends is not None and not any(map(math.isnan, (value, *ends))) and not math.isclose(*ends, rel_tol=_SAME)
    low, high = sorted(end * unit.factor for end in ends) if ends and is_wide else (value, value)
    if not (is_wide or error) or not all(map(math.isfinite, (value, low, high))):
        number, first, last = (_plainly(each, digits, whole) for each in (value, low, high))
        return Reading(number, first if is_wide else "", last if is_wide else "", "", unit)

    place = _usual_place(value or high or error, digits, whole)
    if is_wide:  # a narrow range needs more than the usual digits to tell its ends apart
        width = _magnitude(high - low)
        place = max(width - 1, min(place, width))
    if error:  # an error that starts with 1 keeps a second digit, or 0.14 would read 0.1
        place = max(place, _magnitude(error / 2))
    spans_zero = low < 0 < high
    own, lowest, highest = (place if spans_zero else _telling_place(each, place, whole) for each in (value, low, high))
    is_error_shown = error and (not is_wide or error >= 10.0**own / 2)
    return Reading(
        _to_place(value, own),
        _to_place(low, lowest) if is_wide else "",
        _to_place(high, highest) if is_wide else "",
        _to_place(max(error, 10.0**own), own) if is_error_shown else "",
        unit,
    )


def cells(estimate: Estimate, unit: Unit = PLAIN, digits: int = 4, *, scaled: bool = True) -> list[float | None]:
    """Its value and the two ends of its range, for a table.

    Unless `scaled`, the cells hold the estimate's own numbers, and only their text is in the unit, which it then names.
    """
    numbers = [estimate.value, *(end for cut in estimate.cuts[:1] for end in (cut.lower, cut.upper))]

    def text(at: int) -> str:
        shown = read(estimate, unit, digits)
        number = (shown.number, shown.low, shown.high)[at] or shown.number
        return number if scaled or math.isinf(numbers[at]) else unit.after(number)

    factor = unit.factor if scaled else 1.0
    found: list[float | None] = [Figure.of(x * factor, partial(text, at)) for at, x in enumerate(numbers)]
    return found if estimate.cuts else [*found, None, None]


def _plainly(value: float, digits: int, whole: float) -> str:
    return percent(value / whole, digits).removesuffix("%") if whole > 1 else figure(value, digits)


def _magnitude(value: float) -> int:
    """The power of ten of its first digit."""
    return math.floor(math.log10(abs(value)) + 1e-9)


def _usual_place(value: float, digits: int, whole: float) -> int:
    """Just under a whole, the digits that matter come after the nines."""
    place = _magnitude(value) - digits + 1
    return min(place, _magnitude(whole - value) - 1) if 0.99 * whole < value < whole else place


def _telling_place(value: float, place: int, whole: float) -> int:
    """Every number keeps two digits, and one that is below a whole never reads as a whole."""
    if value == 0:
        return place
    place = min(place, _magnitude(value) - 1)
    return min(place, _magnitude(whole - value)) if 0.9 * whole < value < whole * (1 - 1e-15) else place


def _to_place(value: float, place: int) -> str:
    """Rounded to this power of ten."""
    value = round(value, -place)
    if value == 0:
        return "0"
    if _WRITTEN_OUT[0] <= abs(value) < _WRITTEN_OUT[1]:
        return f"{value:,.{max(0, -place)}f}".replace(",", "\u202f" if abs(value) >= 1e4 else "")
    mantissa, _, power = f"{value:.{max(0, _magnitude(value) - place)}e}".partition("e")
    return f"{mantissa}e{int(power)}"
