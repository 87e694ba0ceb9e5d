"""The rules of docs/plants.md that a model uses, in a sentence each. Tools of this kind disagree on them."""

from collections.abc import Iterator

from sojourn.model.equipment import Block, EquipmentModel, Subsystem
from sojourn.model.hierarchy import Hierarchy
from sojourn_app.analysis import Analysis
from sojourn_app.presentation.method import method
from sojourn_app.presentation.sheets import Table


def method_sheet(analysis: Analysis) -> Table:
    assert isinstance(analysis.model, EquipmentModel)
    return method(analysis, equations=[("Rules", rule) for rule in rules_used(analysis.model)])


def rules_used(model: EquipmentModel) -> list[str]:
    """For a model that has passed its checks. A formula counts as in use, whatever it comes to."""
    return [*_output(model), *_running(model), *_repairs(model), *_planned_work(model), *_money(model), *_blame(model)]


def _output(model: EquipmentModel) -> Iterator[str]:
    parts: list[Subsystem | Block] = [*model.subsystems, *model.blocks]
    yield "The plant's output is that of the weakest part in series, and at most 100%."
    if any(row.units != 1 or row.share is not None for row in model.subsystems):
        yield "A row gives the shares of its units at hand, up to its full duty, and nothing with fewer than it needs."
    if any(block.type == "parallel" for block in model.blocks):
        yield (
            "A parallel block adds up what its members give, up to its full duty, and gives nothing if fewer than "
            "the needed members give anything."
        )
    if any(len(holders) > 1 for holders in Hierarchy(model).holders):
        yield "A row or block that stands in several blocks is one thing, and serves each of them in full."
    if any(part.bypass != 0 for part in parts):
        yield "A part with a bypass never gives less than the bypass."
    if any(part.buffer for part in parts):
        yield (
            "A buffer starts full, and gives the full duty while it has stock. It drains by what its equipment lacks, "
            "except while the plant's output is 0, and refills only while that equipment can give its full duty."
        )


def _running(model: EquipmentModel) -> Iterator[str]:
    rows = model.subsystems
    if model.stops_when_failed is False:
        yield "Units go on ageing and failing while the plant's output is 0."
    else:
        yield "While the plant's output is 0, no unit ages or fails."
    if any(row.age != 0 for row in rows):
        yield "Units start good, at their row's age. A life is drawn given that the unit has survived to that age."
    if any(row.standby == "cold" for row in rows):
        yield (
            "In a cold row only the units for full output run and age. The spare that has waited longest is called "
            "first, and a unit that returns waits unless it is needed."
        )
    if any(row.standby == "cold" and row.start_failure != 0 for row in rows):
        yield (
            "A spare that fails to start is repaired like any failed unit, and the next is called. A unit that "
            "returns straight to duty always starts."
        )
    if any(block.standby == "cold" for block in model.blocks):
        yield (
            "A cold block takes its members in order until it has its full duty. The rest are idle and do not age, "
            "and the duty returns to an earlier member once it is repaired."
        )
    if any(row.beta != 0 for row in rows):
        yield "A common cause fails all of a row's units at hand, cold spares too; where units wear, all the worn ones."
    if any(row.degraded for row in rows):
        yield "Where units wear, only a worn unit can fail. Mending wear takes no crew and does not stop the unit."


def _repairs(model: EquipmentModel) -> Iterator[str]:
    rows = model.subsystems
    if any(row.restoration != 1 for row in rows):
        yield "A repair removes the row's restoration as a share of the unit's whole age (Kijima's type II)."
    else:
        yield "A repaired unit is as good as new."
    if any(row.spare for row in rows):
        yield (
            "A failed unit takes a part from its store, or waits its turn for one, and orders one. It holds no crew "
            "while it waits."
        )
    if any(row.delay != 0 for row in rows):
        yield "A delay runs from the failure, alongside any wait for a part, and holds no crew."
    if model.crews is None and not any(row.team for row in rows):
        yield "No repair waits for a crew."
    else:
        if any(row.team for row in rows):
            yield "A row with a team is repaired by that team alone. The other rows share the plant's crews."
        if model.repair_order == "priority":
            yield (
                "Each repair takes one crew, in table order. A higher row takes the crew from a lower one, whose "
                "repair later resumes where it stopped."
            )
        else:
            yield "Each repair takes one crew, in the order in which the units became ready for it."
    if model.stops_when_failed is True:
        yield "While the plant is failed, only the rows that cause the stop are repaired. Other repairs pause."
    else:
        yield "All repairs go on while the plant is failed."


def _planned_work(model: EquipmentModel) -> Iterator[str]:
    if not model.tasks:
        return
    yield (
        "A task needs no crew and no part, and repairs go on meanwhile. At its end it removes its restoration as a "
        "share of each unfailed unit's age."
    )
    by_calendar = [task for task in model.tasks if task.by == "calendar"]
    if by_calendar:
        yield "A task by the calendar takes all its units out together, on time, whatever else has failed."
    if any(not task.on for task in by_calendar):
        yield "A calendar task on the whole plant makes the output 0, whatever buffers and bypasses there are."
    if any(task.by == "age" for task in model.tasks):
        yield "A unit that is due for a service by age runs on while another unit of its row is failed or out."
    yield "A stop that tasks alone would cause is planned: it lowers availability, but is no failure."


def _money(model: EquipmentModel) -> Iterator[str]:
    paid_on = {flow.each for flow in model.cash_flows}
    if any(row.name in paid_on for row in model.subsystems):
        yield "A cash flow for each failure is paid when a unit fails, whether or not the plant stops."
    if any(task.name in paid_on for task in model.tasks):
        yield "A cash flow for each task is paid when the task starts; for a service by age, once for each unit."
    if any(flow.per_output for flow in model.cash_flows):
        yield "A cash flow per output is its amount times the plant's output."
    if model.cash_flows and model.discount_rate != 0:
        yield "Only the present value is discounted: each sum from the moment it is paid, at the yearly rate."


def _blame(model: EquipmentModel) -> Iterator[str]:
    yield "Lost output is blamed on the bottleneck, evenly where several parts are equally weak."
    if any(block.type == "parallel" for block in model.blocks):
        yield "Within a parallel block, blame is shared by the flow that each member lacks."
