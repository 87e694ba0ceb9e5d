"""Time at each output, stock-outs, and the load on the crews."""

from sojourn import Estimate
from sojourn.model.equipment import MAX_CREWS, SHARED_CREWS
from sojourn.model.units import YEAR
from sojourn_app.analysis import Analysis
from sojourn_app.kinds.equipment.results import losses, words
from sojourn_app.kinds.equipment.results.figures import Figures, figures_of
from sojourn_app.kinds.equipment.results.questions import MOST_BARS
from sojourn_app.presentation.numbers import percent, rounded
from sojourn_app.presentation.readings import PERCENT, Unit, cells, read
from sojourn_app.presentation.sheets import Bar, Cell, Chart, Table

_WHOLE_AXIS = [(float(share), str(share)) for share in range(0, 101, 20)]
_HOURS = Unit(YEAR, "h a year")


def _hours(share: Estimate) -> Cell:
    return cells(share, _HOURS, 3)[0]


def _levels(figures: Figures) -> list[tuple[str, Estimate]]:
    """Those that occur, the highest first, each in words."""
    project, found = figures.plant.project, []
    for measure in figures.levels:
        level, time = float(measure.subject or 0), figures.average(measure.name, measure.subject)
        if time and time.value > 0:
            label = f"{100 * level:.4g}%" + (" or more" if measure.name == "at_least" and level < 1 else "")
            if project.rated_output and level:
                label += f" ({rounded(level * project.rated_output)} {project.output_unit}".rstrip() + ")"
            found.append((label, time))
    return found


def level_chart(analysis: Analysis) -> Chart | None:
    figures = figures_of(analysis)
    levels = _levels(figures)
    longest = sorted(levels, key=lambda pair: -pair[1].value)[:MOST_BARS]
    bars = [
        Bar(label, 100 * time.value, text=f"{percent(time.value, 3)}, {read(time, _HOURS).value}")
        for label, time in levels
        if (label, time) in longest
    ]
    title = f"Time at each output, {words.basis(figures)}"
    if len(levels) > len(bars):
        title += f": the {len(bars)} commonest of {len(levels)}"
    ticks = _WHOLE_AXIS if any(bar.end > 50 for bar in bars) else ()  # the axis runs on to make room for the text
    return Chart("output-levels", title, "Share of the time [%]", "", bars=bars, x_ticks=ticks) if bars else None


def level_table(analysis: Analysis) -> Table | None:
    figures = figures_of(analysis)
    rows: list[list[Cell]] = [
        [label, cells(time, PERCENT)[0], words.interval(time, 100), _hours(time)] for label, time in _levels(figures)
    ]
    headers = ["Output", "Share of the time [%]", words.INTERVAL, "Hours a year"]
    return _table("output-levels", f"Time at each output, {words.basis(figures)}", headers, rows)


def _table(name: str, title: str, headers: list[str], rows: list[list[Cell]]) -> Table | None:
    return Table(name, title, *words.without_empty_columns(headers, rows), digits=3) if rows else None


def _stores(figures: Figures) -> list[tuple[str, int, float, Estimate]]:
    """Each store's name, stock and lead time, and the mean number of units that wait for it."""
    plant = figures.plant
    stores = zip(figures.model.stores, plant.stocks.tolist(), plant.nominal.lead_time[0].tolist(), strict=True)
    return [
        (store.name, stock, lead_time, waiting)
        for store, stock, lead_time in stores
        if (waiting := figures.average("waiting", store.name))
    ]


def stock_out_chart(analysis: Analysis) -> Chart | None:
    figures = figures_of(analysis)
    bars = [
        Bar(
            f"{name} ({stock} in stock)",
            waiting.value * YEAR,
            colour=losses.WAITING_FOR_PARTS,
            text=read(waiting, _HOURS).value,
        )
        for name, stock, _, waiting in sorted(_stores(figures), key=lambda store: -store[-1].value)[:MOST_BARS]
    ]
    title, axis = f"Stock-outs, {words.basis(figures)}", "Time that failed units wait for a part [h a year]"
    return Chart("stock-outs", title, axis, "", bars=bars, numbers=stock_out_table(analysis)) if bars else None


def stock_out_table(analysis: Analysis) -> Table | None:
    figures = figures_of(analysis)
    weeks = 365 / 7 / figures.plant.year
    rows: list[list[Cell]] = [
        [name, stock, lead_time * weeks, _hours(waiting), words.interval(waiting, YEAR)]
        for name, stock, lead_time, waiting in _stores(figures)
    ]
    headers = ["Spare part", "Stock", "Lead time [wk]", "Units wait [h/yr]", words.INTERVAL]
    return _table("stock-outs", f"Stock-outs, {words.basis(figures)}", headers, rows)


def _teams(figures: Figures) -> list[tuple[str, int | None, Estimate, Estimate]]:
    """Each team that has rows: its name and size, if limited, its crews at work, and the units that wait for it."""
    plant, found = figures.plant, []
    for index, (team, size) in enumerate(zip(plant.team_names, plant.team_sizes.tolist(), strict=True)):
        busy, queue = figures.average("busy", team), figures.average("queue", team)
        if busy and queue and index in plant.team:
            name = "shared crews" if team == SHARED_CREWS else team
            found.append((name, size if size < MAX_CREWS else None, busy, queue))
    return found


def crew_chart(analysis: Analysis) -> Chart | None:
    figures, bars = figures_of(analysis), []
    for name, size, busy, queue in sorted(_teams(figures), key=lambda team: -team[2].value)[:MOST_BARS]:
        text = read(busy, _HOURS).value
        if size:
            text = f"{percent(busy.value / size, 3)} busy; units wait {read(queue, _HOURS).value}"
        label = f"{name} ({size or 'no limit'})"
        bars.append(Bar(label, busy.value * YEAR, colour=losses.WAITING_FOR_CREW, text=text))
    title, axis = f"Crew load, {words.basis(figures)}", "Repair work [crew-hours a year]"
    return Chart("crew-load", title, axis, "", bars=bars, numbers=crew_table(analysis)) if bars else None


def crew_table(analysis: Analysis) -> Table | None:
    figures = figures_of(analysis)
    rows: list[list[Cell]] = [
        [
            name,
            size or "no limit",
            _hours(busy),
            words.interval(busy, YEAR),
            100 * busy.value / size if size else None,
            _hours(queue),
        ]
        for name, size, busy, queue in _teams(figures)
    ]
    headers = ["Team", "Crews", "Repair work [h/yr]", words.INTERVAL, "Busy [%]", "Units wait [h/yr]"]
    return _table("crew-load", f"Crew load, {words.basis(figures)}", headers, rows)
