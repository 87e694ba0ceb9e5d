"""Page 1, for someone who reads nothing else: how the plant does, how sure that is, and what to do first."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sojourn.model.nesting import formulas_within, with_inner
from sojourn.model.space import ParameterSpace, reach
from sojourn_app.analysis import Analysis
from sojourn_app.presentation import studies, uncertainty
from sojourn_app.presentation.accounts import listed
from sojourn_app.presentation.brief import Brief, KeyFigure, without_a_long_run
from sojourn_app.presentation.kind import presentation_of
from sojourn_app.presentation.numbers import counted, rounded
from sojourn_app.reports.blocks import Block, Heading, Paragraph, TextTable, clipped
from sojourn_app.reports.contents import Contents
from sojourn_app.reports.tables import figure_of

MOST_FIGURES = 5  # across a page
MOST_WARNINGS = 2  # the others follow on page 2
LONGEST_NAME = 60
MOST_TARGETS = 2
_LONGEST_SENTENCES, _LONGEST_NOTE, _MOST_NOTES = 420, 260, 3
_LONGEST_WARNING, _LONGEST_ACTION = 260, 200
_MOST_DECISIONS = 2
_OF_THE_METHOD = ("states-left-out",)  # the codes of warnings that say nothing to a manager, and wait for page 2
_SENTENCE_END = re.compile(r"(?<=[^\sA-Z][.!?])\s+(?=[A-Z])|(?<=[A-Z]{2}[.!?])\s+(?=[A-Z])")  # not after an initial


def brief_of(contents: Contents, analysis: Analysis) -> Brief:
    return without_a_long_run(presentation_of(analysis.model).brief(contents.as_headlined(analysis)))


def _header(figure: KeyFigure) -> str:
    return f"{figure.title}\n[{figure.unit.name}]" if figure.unit.name else figure.title


def figures_table(figures: Sequence[KeyFigure], title: str = "") -> TextTable:
    """A column for each figure, so that a column has one unit, and a row for each kind of doubt."""
    rows = {
        "Expected": [", ".join(filter(None, (each.number(each.estimate.value), each.remark))) for each in figures],
        "Likely range": [figure.likely for figure in figures],
        "Possible range": [figure.possible for figure in figures],
        "A bad year": ["" if figure.bad_year is None else figure.number(figure.bad_year) for figure in figures],
    }
    filled = [[name, *(cell or "–" for cell in cells)] for name, cells in rows.items() if any(cells)]
    return TextTable(title, ["", *map(_header, figures)], filled, [False, *(True for _ in figures)], is_headline=True)


def how_sure(analysis: Analysis, figure: KeyFigure) -> str:
    """A sentence on the first figure's ranges."""
    likely, possible = (figure.unit.after(each) if each else "" for each in (figure.likely, figure.possible))
    if likely or possible:
        ranges = [
            f"is likely to be {likely}" if likely else "",
            f"could be anywhere from {possible}" if possible else "",
        ]
        told = ", and ".join(filter(None, ranges))
        if figure.bad_year is None:
            return f"As the inputs are in doubt, the {figure.name} {told}."
        luck = f"Single years vary too: one in ten falls below {figure.text(figure.bad_year)}."
        return f"As the inputs are in doubt, that average {told}. {luck}"
    if analysis.is_fuzzy and not figure.estimate.cuts:
        return "Its range was not found, so how sure this is cannot be said."
    return "" if analysis.is_fuzzy else "No input was given a range, so the report cannot say how sure this is."


def key_to_ranges(brief: Brief) -> Iterator[Paragraph]:
    figures = brief.figures
    if any(figure.likely for figure in figures):
        yield Paragraph(uncertainty.LIKELY, "note")
    for figure in figures[:MOST_FIGURES]:
        if figure.possible and not figure.likely and any(each.likely for each in figures):
            why = "is lost in the simulation’s noise" if figure.estimate.is_sampled else "could not be found"
            yield Paragraph(f"That of the {figure.name} {why}, so go by the possible range.", "note")
    if any(figure.possible for figure in figures):
        yield Paragraph(uncertainty.POSSIBLE, "note")
    if any(figure.bad_year is not None for figure in figures):
        yield Paragraph(brief.bad_year, "note")


def targets(analysis: Analysis) -> list[Paragraph]:
    return [
        Paragraph(
            f"{uncertainty.answer(each)} {uncertainty.luck_sentence(each)}".strip(),
            lead=f"Target: {uncertainty.target_title(each, analysis.project.time_unit)}.",
        )
        for each in analysis.targets
    ]


def front_warnings(contents: Contents) -> list[str]:
    """Those that page 1 shows. One that is too long to be shown whole waits for page 2."""
    technical = tuple(text for each in contents.analyses for text in each.warnings if text.code in _OF_THE_METHOD)
    plain = (each for each in contents.warnings if not each.endswith(technical))  # they may start with a model's name
    return [each for each in plain if len(each) <= _LONGEST_WARNING][:MOST_WARNINGS]


def summary(contents: Contents) -> Iterator[Block]:
    analysis = contents.leading
    brief = brief_of(contents, analysis)
    name = f"Model “{clipped(analysis.model.name, LONGEST_NAME)}”." if len(contents.analyses) > 1 else ""
    answer = f"{clipped(brief.answer, _LONGEST_SENTENCES)} {how_sure(analysis, brief.figures[0])}"
    notes, (inputs, are_few) = _notes(contents), _inputs(analysis)
    if notes:
        yield Paragraph("", lead=notes[0])
    yield Paragraph(answer.strip(), "answer", name)
    if are_few:
        yield Paragraph(inputs)
    yield from targets(analysis)[:MOST_TARGETS]
    yield figures_table(brief.figures[:MOST_FIGURES])
    yield from key_to_ranges(brief)
    if brief.loss_chart or brief.losses:
        yield Heading(brief.loss_title, 3)
    if brief.loss_chart:
        yield figure_of(brief.loss_chart)
    if brief.losses:
        yield Paragraph(brief.losses)
    yield Heading("What to do first", 3)
    yield from _decisions(contents)
    yield from _actions(contents, brief)
    yield Heading("What the figures rest on", 3)
    sentences = (
        clipped(brief.model, _LONGEST_SENTENCES),
        "" if are_few else inputs,
        _from_records(analysis),
        _simulation(brief.figures[0]),
    )
    if text := " ".join(filter(None, sentences)):
        yield Paragraph(text, "bullet")
    if text := " ".join(notes[1:_MOST_NOTES]):
        text += " …" * (len(notes) > _MOST_NOTES and not text.endswith("…"))
        yield Paragraph(text, "bullet", "From the notes:")
    if others := len(contents.analyses) - 1:
        yield Paragraph(f"The report also covers {counted(others, 'other model')}.", "bullet")
    yield from _warnings(contents)


def side_by_side(contents: Contents) -> Iterator[Block]:
    """All the models in the columns and the units of the leading one, so that they can be compared."""
    figures, rows = brief_of(contents, contents.leading).figures[:MOST_FIGURES], []
    for analysis in contents.analyses:
        own = {(each.title, each.estimate.time): each for each in brief_of(contents, analysis).figures}
        cells = [_cell(figure, own.get((figure.title, figure.estimate.time))) for figure in figures]
        if any(cells):
            rows.append([clipped(analysis.model.name, LONGEST_NAME), *(cell or "–" for cell in cells)])
    if len(rows) > 1:
        has_ranges = any("\n" in cell for row in rows for cell in row)
        title = "The models side by side" + ", with their possible ranges" * has_ranges
        yield TextTable(title, ["Model", *map(_header, figures)], rows, [False, *(True for _ in figures)])


def _cell(column: KeyFigure, own: KeyFigure | None) -> str:
    if own is None or (own.unit != column.unit and own.estimate.measure.endswith("output")):
        return ""  # an output may be a share in one model and an amount in another
    figure = replace(column, estimate=own.estimate)
    return f"{figure.number(figure.estimate.value)}\n{figure.possible}".strip()


def _decisions(contents: Contents) -> list[Paragraph]:
    """From the studies that choose something for the leading model, and the first that sets it against another."""
    project, found, has_compared = contents.project, [], False
    for study, outcome in contents.studies:
        models = {project.model(case.model).name for case in study.cases}
        if contents.leading.model.name not in models:
            continue
        text = studies.decision(project, study, outcome)
        if len(models) > 1 and not has_compared:
            text, has_compared = studies.verdict(project, study, outcome), True
        if text:
            lead = f"Study “{clipped(study.name, LONGEST_NAME)}”:"
            found.append(Paragraph(clipped(text, _LONGEST_SENTENCES), lead=lead))
    return found[:_MOST_DECISIONS]


def _actions(contents: Contents, brief: Brief) -> Iterator[Block]:
    if contents.actions is None:
        yield Paragraph("The actions could not be worked out. A warning says why.")
        return
    for step in contents.actions:
        yield Paragraph(step.outcome, "numbered", f"{clipped(step.instruction, _LONGEST_ACTION)}.")
    if not contents.actions:
        yield Paragraph("No change to this model’s failures, repairs or planned work was found to gain anything.")
    else:
        text = "Each gain is for that action alone, at the likeliest inputs, and before what it costs."
        order = " The order is by money." * contents.actions[0].is_by_money
        yield Paragraph(f"{text}{order} {brief.gains}".strip(), "note")


def _notes(contents: Contents) -> list[str]:
    """The first sentence of each paragraph. The assumptions have them whole."""
    texts = (text.replace("\r\n", "\n") for text in (contents.project.note, contents.leading.model.note))
    paragraphs = (each.strip() for text in texts for each in text.split("\n\n") if each.strip())
    parts = (_SENTENCE_END.split(each, 1) for each in paragraphs)
    return [clipped(first + " …" * bool(rest), _LONGEST_NOTE) for first, *rest in parts]


def _warnings(contents: Contents) -> Iterator[Block]:
    shown = front_warnings(contents)
    yield from (Paragraph(warning, "bullet", "Warning:") for warning in shown)
    if rest := len(contents.warnings) - len(shown):
        yield Paragraph(f"Page 2 lists {counted(rest, 'further warning' if shown else 'warning')}.", "bullet")


def _inputs(analysis: Analysis) -> tuple[str, bool]:
    """A sentence on how many have ranges, and whether those are so few that the reader must be told at once."""
    project = analysis.project
    known = {parameter.name: parameter for parameter in project.parameters}
    space = ParameterSpace(known, formulas_within(project, analysis.model))
    rough = {name for name, number in zip(space.names, space.numbers, strict=True) if number.is_fuzzy}
    if not rough:
        return "Every number in the model is taken as exact.", False
    levers = (each for model in with_inner(project, [analysis.model]) for each in model.levers())
    formulas = (
        [slot.quantity for slot, _ in lever.cells.values() if isinstance(slot.quantity, str)]
        for lever in levers
        if lever.kind in ("failures", "repair") and lever.relation != "members"
    )
    is_rough = [not rough.isdisjoint(reach(known, each)) for each in formulas]
    have = "one input has a range" if len(rough) == 1 else f"{len(rough):,} inputs have ranges"
    if 2 * sum(is_rough) >= len(is_rough):
        return f"{have.capitalize()}; any other number is taken as exact.", False
    exact = f"{is_rough.count(False):,} of {len(is_rough):,} failure and repair figures count as exact"
    return f"The real doubt is wider: {exact}.", True


def _from_records(analysis: Analysis) -> str:
    """Confidence limits are what a log, or any other record, leaves on a parameter."""
    known = {parameter.name: parameter for parameter in analysis.project.parameters}
    used = ParameterSpace(known, formulas_within(analysis.project, analysis.model)).names
    count = sum(bool(known[name].confidence) for name in used)
    return f"Records, such as an outage log, give {counted(count, 'input')}." if count else ""


def sampling_errors(figures: Sequence[KeyFigure]) -> str:
    """Of the likely ranges, for the method."""
    told = [
        f"{_plus_minus(figure, likely.error)} for the {figure.name}"
        for figure in figures
        if (likely := figure.estimate.likely) and likely.error and not figure.shown_as
    ]
    return f"The sampling error of the likely range is {listed(told)}." if told else ""


def _plus_minus(figure: KeyFigure, error: float) -> str:
    size = rounded(float(f"{error * figure.unit.factor:.1g}"))
    return f"±{size} points" if figure.unit.name == "%" else figure.unit.after(f"±{size}")


def _simulation(figure: KeyFigure) -> str:
    if not figure.estimate.is_sampled:
        return ""
    error = _plus_minus(figure, figure.estimate.error)
    if figure.likely and (likely := figure.estimate.likely) and likely.error > figure.estimate.error:
        error += f", and the ends of its likely range by up to {_plus_minus(figure, likely.error)}"
    return f"The figures are simulated, which leaves the {figure.name} in doubt by a further {error}."
