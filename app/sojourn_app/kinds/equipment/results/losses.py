"""Where the lost output goes: by equipment, by train and by cause."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from sojourn import Estimate
from sojourn.model.units import YEAR
from sojourn_app.analysis import Analysis
from sojourn_app.kinds.equipment.results import words
from sojourn_app.kinds.equipment.results.figures import Figures, figures_of
from sojourn_app.kinds.equipment.results.questions import MOST_BARS, blamed
from sojourn_app.presentation.measures import ends
from sojourn_app.presentation.numbers import counted, share_in_words
from sojourn_app.presentation.readings import PERCENT, Figure, Reading, Unit, read_alone, reading
from sojourn_app.presentation.sheets import Bar, Cell, Chart, Table
from sojourn_app.presentation.tabs import Make

BY_TRAIN = "By train"
EQUIPMENT, WAITING_FOR_PARTS, BLOCK, WAITING_FOR_CREW, FAILURE, TOO_SMALL, OTHERS, PLANNED = range(8)  # colours
CAUSES = {
    "failure": ("Failure", FAILURE),
    "parts": ("Waiting for parts", WAITING_FOR_PARTS),
    "crew": ("Waiting for a crew", WAITING_FOR_CREW),
    "capacity": ("Too little capacity", TOO_SMALL),
    "planned": ("Planned work", PLANNED),
}
_DWARFING = 4  # times the worst: a longer bar for all the others would leave the ranking too small to read
_NEGLIGIBLE = 1e-9  # of a loss: what is left of it after its parts are taken away is then only rounding


@dataclass(frozen=True)
class _Loss:
    label: str
    value: float
    colour: int
    estimate: Estimate | None = None  # none for a sum or a remainder
    opens: str = ""

    def read(self, unit: Unit) -> Reading:
        return read_alone(self.estimate, unit) if self.estimate else reading(self.value, unit=unit)

    def number(self, unit: Unit) -> str:
        return self.read(unit).number


def _loss_of(figures: Figures, name: str) -> _Loss | None:
    found, hierarchy = figures.average("loss", name), figures.plant.hierarchy
    if found is None:
        return None
    node = hierarchy.index.get(name)
    if node is None:
        return _Loss(f"{name} (planned)", found.value, PLANNED, found)
    label = f"{name} {hierarchy.nodes[node].label}".strip()
    if node < hierarchy.row_count:
        return _Loss(label, found.value, EQUIPMENT, found)
    return _Loss(f"{label} ▸", found.value, BLOCK, found, _inside(name))


def _inside(block: str) -> str:
    return f"Inside {block}"


def of_equipment(figures: Figures) -> list[_Loss]:
    return [loss for name in blamed(figures) if (loss := _loss_of(figures, name))]


def of_causes(figures: Figures) -> list[_Loss]:
    found = ((label, colour, figures.average("cause", cause)) for cause, (label, colour) in CAUSES.items())
    return [_Loss(label, each.value, colour, each) for label, colour, each in found if each and each.value > 0]


def _ranked(losses: Sequence[_Loss]) -> list[_Loss]:
    return sorted(losses, key=lambda loss: -loss.value)


def _within(figures: Figures, block: int) -> list[_Loss]:
    """What a block's loss is made of. A row's own loss leaves out its planned work, so that is the remainder."""
    hierarchy = figures.plant.hierarchy
    members, is_top = hierarchy.members[block], block == hierarchy.top
    names = [hierarchy.nodes[member].name for member in members]
    if is_top:
        names += [task.name for task in figures.model.tasks if task.by == "calendar" and not task.on]
    found = {name: loss for name in names if (loss := _loss_of(figures, name))}
    shared = [hierarchy.nodes[member].name for member in members if len(hierarchy.holders[member]) > 1]
    for name in found.keys() & shared:
        loss = found[name]
        found[name] = _Loss(f"{name} (in all its places)", loss.value, loss.colour, loss.estimate, loss.opens)
    losses, own = list(found.values()), figures.average("loss", hierarchy.nodes[block].name)
    whole = figures.total_loss if is_top else own.value if own else 0.0
    remainder = whole - sum(loss.value for loss in losses)
    if figures.model.tasks and not shared and remainder > _NEGLIGIBLE * whole:
        losses.append(_Loss("planned work on single rows", remainder, PLANNED))
    return losses


def of_sections(figures: Figures) -> list[_Loss]:
    """Of what stands in series at the top. Nothing if they do not add up, as where one is also inside another."""
    found = _within(figures, figures.plant.hierarchy.top)
    return found if math.isclose(sum(loss.value for loss in found), figures.total_loss, rel_tol=1e-6) else []


def _chart(figures: Figures, name: str, title: str, losses: Sequence[_Loss], back: str = "") -> Chart | None:
    total, unit = figures.total_loss, words.yearly_loss(figures.plant.project)
    ranked = [loss for loss in _ranked(losses) if loss.value > 0]
    if not total or not (ranked or back):
        return None
    shown, rest = ranked or list(losses[:MOST_BARS]), []
    if len(shown) > MOST_BARS:
        shown, rest = shown[:MOST_BARS], shown[MOST_BARS:]
    # Whiskers on only some bars would make the others look certain.
    has_ranges = all(loss.estimate.cuts for loss in shown if loss.estimate)
    others, remark = _Loss(counted(len(rest), "other"), sum(loss.value for loss in rest), OTHERS), ""
    if rest and others.value > _DWARFING * shown[0].value:
        remark = f": {others.label} lose {share_in_words(others.value / total)}"
    elif rest:
        shown.append(others)
    bars = [
        Bar(
            loss.label,
            100 * loss.value,
            range=ends(loss.estimate, 100) if has_ranges and loss.estimate else None,
            colour=loss.colour,
            text=f"{loss.read(unit).value} a year, {share_in_words(loss.value / total)} of the loss",
            opens=loss.opens,
        )
        for loss in shown
    ]
    tip = "Click a bar marked ▸ to see what is inside it." if any(bar.opens for bar in bars) else ""
    title = f"{title}, {words.basis(figures)}"
    numbers = _table(figures, name, title, "Lost to", _ranked(losses))
    return Chart(
        name, title + remark, "Lost output [% of full output]", "", bars=bars, tip=tip, back=back, numbers=numbers
    )


def _table(
    figures: Figures,
    name: str,
    title: str,
    subject: str,
    losses: Sequence[_Loss],
    downtimes: Sequence[float | None] = (),
) -> Table:
    total, unit = figures.total_loss, words.yearly_loss(figures.plant.project)
    rows: list[list[Cell]] = [
        [
            loss.label.removesuffix(" ▸"),
            *(words.with_doubt(loss.estimate, PERCENT) if loss.estimate else [100 * loss.value, None, None, None]),
            Figure.of(loss.value * unit.factor, partial(loss.number, unit)),
            loss.value / total if total else None,
            downtimes[row] if downtimes else None,
        ]
        for row, loss in enumerate(losses)
    ]
    share = "Share of the loss"
    headers = [subject, "Lost output [%]", *words.UNCERTAINTY, unit.header("A year"), share, "Downtime [h/yr]"]
    headers, rows = words.without_empty_columns(headers, rows)
    return Table(name, title, headers, rows, percentages=[share], digits=3)


def by_equipment(analysis: Analysis) -> Chart | None:
    figures = figures_of(analysis)
    return _chart(figures, "loss-by-equipment", "Lost output by equipment and task", of_equipment(figures))


def by_cause(analysis: Analysis) -> Chart | None:
    figures = figures_of(analysis)
    return _chart(figures, "loss-by-cause", "Lost output by cause", of_causes(figures))


def by_train(analysis: Analysis) -> Chart | None:
    figures = figures_of(analysis)
    if not figures.model.blocks:
        return None
    return _chart(figures, "loss-by-train", "Lost output by train", _within(figures, figures.plant.hierarchy.top))


def inside_blocks(analysis: Analysis) -> dict[str, Make]:
    figures = figures_of(analysis)
    names = (block.name for block in figures.model.blocks if figures.average("loss", block.name))
    return {_inside(name): partial(_inside_chart, name) for name in names}


def _inside_chart(name: str, analysis: Analysis) -> Chart | None:
    figures = figures_of(analysis)
    hierarchy = figures.plant.hierarchy
    block = hierarchy.index[name]
    holder = hierarchy.holders[block][0]
    back = BY_TRAIN if holder == hierarchy.top else _inside(hierarchy.nodes[holder].name)
    return _chart(figures, "loss-inside", f"Lost output inside “{name}”", _within(figures, block), back)


def equipment_table(analysis: Analysis) -> Table | None:
    figures = figures_of(analysis)
    found = {name: loss for name in blamed(figures) if (loss := _loss_of(figures, name))}
    if not found:
        return None
    names = sorted(found, key=lambda name: -found[name].value)
    hours = [each.value * YEAR if (each := figures.average("downtime", name)) else None for name in names]
    title = f"Lost output and downtime by equipment and task, {words.basis(figures)}"
    return _table(figures, "loss-by-equipment", title, "Equipment or task", [found[name] for name in names], hours)


def train_table(analysis: Analysis) -> Table | None:
    """Every block that loses anything, each followed by its own blocks."""
    figures = figures_of(analysis)
    hierarchy, seen = figures.plant.hierarchy, set[int]()

    def walk(block: int, path: str) -> Iterator[_Loss]:
        inner = [member for member in hierarchy.members[block] if member >= hierarchy.row_count and member not in seen]
        seen.update(inner)
        found = [(each, loss) for each in inner if (loss := figures.average("loss", hierarchy.nodes[each].name))]
        for member, loss in sorted(found, key=lambda pair: -pair[1].value):
            label = path + hierarchy.nodes[member].name
            yield _Loss(label, loss.value, BLOCK, loss)
            yield from walk(member, f"{label} ▸ ")

    losses, title = list(walk(hierarchy.top, "")), f"Lost output by block, {words.basis(figures)}"
    return _table(figures, "loss-by-block", title, "Block", losses) if losses else None


def cause_table(analysis: Analysis) -> Table | None:
    chart = by_cause(analysis)
    return chart.numbers if chart else None


def worst_actor(figures: Figures) -> str:
    """Sentences on the equipment that loses most output, and on how sure that is."""
    rows = _ranked([loss for loss in of_equipment(figures) if loss.colour == EQUIPMENT and loss.value > 0])
    if not rows:
        return ""
    worst, *rest = rows
    share = share_in_words(worst.value / figures.total_loss)
    text = f"Of the equipment, “{worst.label}” loses most output: {share} of all the loss."
    if rival := next((loss for loss in rest if _reach(loss)[1] > _reach(worst)[0]), None):
        text += f" Within the uncertainty, “{rival.label}” could be worse."
    return text


def _reach(loss: _Loss) -> tuple[float, float]:
    """The least and the most that it could be, by the inputs' ranges and by the simulation's interval."""
    error = loss.estimate.error if loss.estimate else 0.0
    low, high = (ends(loss.estimate) if loss.estimate else None) or (loss.value, loss.value)
    return low - error, high + error
