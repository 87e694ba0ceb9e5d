"""An equipment list as a block diagram: subsystems in series, wrapped into rows, with their units in parallel."""

import math
from collections.abc import Callable

from sojourn.model.equipment import EquipmentModel, Subsystem
from sojourn.model.record import Quantity
from sojourn_app.presentation.drawing import Drawing, Shape

_STEP, _WIDTH, _UNIT, _GAP = 150.0, 104.0, 20.0, 6.0
_MOST_DRAWN = 4  # units of one subsystem


def plant(model: EquipmentModel, nominal: Callable[[Quantity | None], float | None]) -> Drawing:
    drawing, rows = Drawing(), model.subsystems
    if not rows:
        return drawing
    across = min(len(rows), max(9, math.ceil(math.sqrt(4 * len(rows)))))
    top, end = 0.0, None
    for start in range(0, len(rows), across):
        line = rows[start : start + across]
        tallest = max(min(int(nominal(each.units) or 1), _MOST_DRAWN) for each in line) * (_UNIT + _GAP)
        y = top + 36 + tallest / 2
        if end is not None:  # back to the left, between the rows
            drawing.lines.append([end, (end[0], top - 4), (0.0, top - 4), (0.0, y)])
        else:
            drawing.shapes.append(Shape("dot", 0.0, y, 9, 9))
        for place, subsystem in enumerate(line):
            _subsystem(drawing, subsystem, nominal, place * _STEP, y)
        top, end = y + tallest / 2 + 28, (len(line) * _STEP, y)
    assert end
    drawing.shapes.append(Shape("dot", *end, 9, 9))
    return drawing


def _subsystem(
    drawing: Drawing, subsystem: Subsystem, nominal: Callable[[Quantity | None], float | None], left: float, y: float
) -> None:
    units, needed = (max(1, int(nominal(count) or 1)) for count in (subsystem.units, subsystem.needed))
    full, drawn, x, name = (
        int(nominal(subsystem.full) or needed),
        min(units, _MOST_DRAWN),
        left + _STEP / 2,
        subsystem.name,
    )
    start, end, half = x - _WIDTH / 2 - 9, x + _WIDTH / 2 + 9, drawn * (_UNIT + _GAP) / 2
    drawing.lines += [[(left, y), (start, y)], [(end, y), (left + _STEP, y)]]
    for unit in range(drawn):
        level = y - half + (unit + 0.5) * (_UNIT + _GAP)
        is_spare = subsystem.standby == "cold" and unit >= full
        text = f"+ {units - drawn + 1} more" if unit == drawn - 1 and units > drawn else "spare" if is_spare else ""
        drawing.lines.append([(start, y), (start, level), (end, level), (end, y)])
        drawing.shapes.append(Shape("box", x, level, _WIDTH, _UNIT, text, name, tone="plain" if is_spare else "event"))
    facts = []
    if units > 1:
        facts.append(f"{needed} of {units}, {full} for full" if full > needed else f"{needed} of {units}")
    if subsystem.degraded:
        facts.append("wears")
    if subsystem.beta != 0:
        facts.append("β")
    drawing.shapes.append(Shape("text", x, y - half - 15, _STEP, 34, name, name))
    drawing.shapes.append(Shape("text", x, y + half + 8, _STEP + 20, 16, ", ".join(facts), name))
