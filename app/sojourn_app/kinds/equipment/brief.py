"""What page 1 of a report says of a plain equipment list, and of a whole plant."""

from collections.abc import Iterator

from sojourn.model.equipment import EquipmentModel
from sojourn_app.analysis import Analysis
from sojourn_app.kinds.equipment.results import losses, words
from sojourn_app.kinds.equipment.results.figures import Figures, figures_of
from sojourn_app.kinds.equipment.results.headline import headlines
from sojourn_app.kinds.equipment.results.questions import BAD_YEAR, blamed
from sojourn_app.kinds.equipment.rules import rules_used
from sojourn_app.kinds.equipment.sheets import described
from sojourn_app.presentation.accounts import Part, adding_up, listed, parts_chart, parts_table, share_of_others
from sojourn_app.presentation.brief import (
    FULL_LOAD_HOUR,
    HOURS,
    Brief,
    KeyFigure,
    headline_of,
    profit_figure,
    usual_answer,
    usual_figures,
)
from sojourn_app.presentation.numbers import counted
from sojourn_app.presentation.readings import PERCENT
from sojourn_app.presentation.results import when
from sojourn_app.presentation.shares import shares_of
from sojourn_app.presentation.units import FULL_LOAD_HOURS, Unit, in_few_digits

_LOST_TO = {
    "failure": "failures and their repair",
    "parts": "waiting for parts",
    "crew": "waiting for a crew",
    "capacity": "too little capacity",
    "planned": "planned work",
}
_SHARED_SPARES = "A gain can be larger than its bar suggests, as a spare part that is used less is more often in stock."
_MOST_UNNAMED = 0.25  # of the loss: if a chart of equipment would lump more together, it shows sections instead
_NEGLIGIBLE = 1e-6  # of the downtime: a loss that exceeds it by less is only rounding


def _model(model: EquipmentModel) -> str:
    sizes = {
        "row": len(model.subsystems),
        "planned task": len(model.tasks),
        "spare part": len(model.stores),
    }
    parts = [counted(count, noun) + " of equipment" * (noun == "row") for noun, count in sizes.items() if count]
    return f"The model has {listed(parts)}."


def _with_key(text: str, unit: Unit) -> str:
    return f"{text.strip()} {FULL_LOAD_HOUR * (unit.name == FULL_LOAD_HOURS.name and bool(text))}".strip()


def list_brief(analysis: Analysis) -> Brief:
    model, figures = analysis.model, list(usual_figures(analysis))
    assert isinstance(model, EquipmentModel)
    lost, down = (
        [Part(described(analysis, name), each.value) for name, each in shares_of(analysis, measure)]
        for measure in ("loss", "downtime")
    )
    unit, time = words.yearly_loss(analysis.project), when(analysis)
    is_derated = sum(part.value for part in lost) > (1 + _NEGLIGIBLE) * sum(part.value for part in down)
    accounts = (
        parts_table(f"Lost output by equipment{time}", "Equipment", lost, {"Of full output": PERCENT, "A year": unit}),
        parts_table(f"Downtime by equipment{time}", "Equipment", down, {"A year": HOURS}),
    )
    return Brief(
        answer=usual_answer(analysis, figures),
        figures=figures,
        model=_model(model),
        loss_chart=parts_chart(f"Lost output [{unit.name} a year]", lost, unit),
        losses=_with_key(_list_losses(analysis, figures[1], sum(part.value for part in lost), unit), unit),
        accounts=[each for each in accounts[: 2 if is_derated else 1] if each],  # or the two would say the same
        rules=rules_used(model),
    )


def _list_losses(analysis: Analysis, downtime: KeyFigure, lost: float, unit: Unit) -> str:
    down = headline_of(analysis)["unavailability"].value
    if not lost or downtime.unit != HOURS:
        return ""
    text = f"All {downtime.text()} of downtime a year come from failures: the model has no planned work." * bool(down)
    if lost - down > _NEGLIGIBLE * down:
        stopped, reduced, total = adding_up([down * unit.factor, (lost - down) * unit.factor])
        text += (
            f" The plant loses {unit.after(total)} a year in all: {stopped} while it is stopped, and {reduced} while "
            "it runs at reduced output."
        )
    return text.strip()


def _plant_figures(analysis: Analysis) -> Iterator[KeyFigure]:
    """A manager's figures come first: what is made, what stops it, and what that earns."""
    figures = figures_of(analysis)
    bad_year, output = figures.percentile(BAD_YEAR), figures.average("output")
    shown = [(each, each.estimate) for each in headlines(figures) if each.estimate and each.estimate is not bad_year]
    for each, estimate in sorted(shown, key=lambda pair: pair[1] == figures.average("availability")):
        if estimate == figures.average("profit"):
            yield profit_figure(analysis, estimate)
        else:
            in_a_bad_year = bad_year.value if bad_year and estimate == output else None
            yield KeyFigure(each.title, estimate, in_few_digits(each.unit, estimate.value), each.meaning, in_a_bad_year)


def plant_brief(analysis: Analysis) -> Brief:
    figures, shown = figures_of(analysis), list(_plant_figures(analysis))
    production, made, basis = shown[0], shown[1], words.basis(figures)
    amount = made.text() + (" on average" if words.has_unknown_unit(analysis.project) else " a year")
    unit = words.yearly_loss(analysis.project)
    by_equipment, by_section, by_cause = (
        [Part(loss.label.removesuffix(" ▸"), loss.value, loss.colour) for loss in found]
        for found in (losses.of_equipment(figures), losses.of_sections(figures), losses.of_causes(figures))
    )
    is_scattered = by_section and share_of_others(by_equipment) > max(_MOST_UNNAMED, share_of_others(by_section))
    units, hours = {"Of full output": PERCENT, "A year": unit}, {"A year": HOURS}
    accounts = (
        parts_table(f"Lost output by cause, {basis}", "Cause", by_cause, units),
        parts_table(f"Lost output by equipment and task, {basis}", "Equipment or task", by_equipment, units),
        parts_table(f"Downtime by equipment and task, {basis}", "Equipment or task", _downtimes(figures), hours),
    )
    downtime = next((each for each in shown if each.estimate == figures.average("unavailability")), None)
    ranked = by_section if is_scattered else by_equipment
    return Brief(
        answer=f"{basis.capitalize()} the plant makes {production.text()} of its full output, or {amount}.",
        figures=shown,
        model=_model(figures.model),
        loss_chart=parts_chart(f"Lost output [{unit.name} a year]", ranked, unit, colour_of_others=losses.OTHERS),
        gains=_SHARED_SPARES if figures.model.stores else "",
        losses=_with_key(
            f"{_by_cause(figures, production, unit)} {_downtime(figures, downtime) if downtime else ''}", unit
        ),
        bad_year=(
            f"A bad year is luck, not doubt about the inputs: of {words.years_covered(figures)}, one in ten does "
            f"worse than this{', overhaul years included' if figures.model.tasks else ''}."
        ),
        accounts=[each for each in accounts if each],
        rules=rules_used(figures.model),
    )


def _downtimes(figures: Figures) -> list[Part]:
    labels = (loss.label for loss in losses.of_equipment(figures))
    found = (figures.average("downtime", name) for name in blamed(figures))
    return [Part(label, each.value) for label, each in zip(labels, found, strict=False) if each]


def _by_cause(figures: Figures, production: KeyFigure, unit: Unit) -> str:
    found = {label: each.value for cause, label in _LOST_TO.items() if (each := figures.average("cause", cause))}
    causes = sorted((label for label in found if found[label] > 0), key=lambda label: -found[label])
    if not causes:
        return "The plant loses no output."
    percentages = [100 * found[label] for label in causes]
    *parts, total = (f"{each}%" for each in adding_up(percentages, production.step))
    *amounts, amount = map(unit.after, adding_up([found[label] * unit.factor for label in causes]))
    if len(causes) == 1:
        return f"The plant loses {amount} a year, or {total} of its full output, all to {causes[0]}."
    if not production.can_show(percentages):  # in whole points, 2.7% could read 2%
        parts = amounts
    told = listed([f"{part} to {label}" for part, label in zip(parts, causes, strict=True)])
    return f"The plant loses {amount} a year, or {total} of its full output: {told}."


def _downtime(figures: Figures, downtime: KeyFigure) -> str:
    planned, forced, output = figures.average("P", "down"), figures.average("P", "failed"), figures.average("output")
    if not (planned and forced and output and downtime.estimate.value):
        return ""
    if planned.value and forced.value:
        parts = downtime.split([planned.value, forced.value])
        text = f"In a year it is down {downtime.text()}: {parts[0]} for planned work and {parts[1]} after failures."
    else:
        text = (
            f"Its {downtime.text()} of downtime a year {'are all planned' if planned.value else 'all follow failures'}."
        )
    reduced = 1 - output.value - downtime.estimate.value
    if reduced > _NEGLIGIBLE * downtime.estimate.value:
        share = adding_up([100 * reduced / (1 - output.value)], 1.0)[0]
        text += f" Running at reduced output is no downtime, and causes {share}% of the loss."
    return text
