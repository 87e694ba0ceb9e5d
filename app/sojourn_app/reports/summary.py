"""Page 1, for someone who reads nothing else: how the plant does, how sure that is, and what to do first."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sojourn.model.nesting import formulas_within
from sojourn.model.space import ParameterSpace
from sojourn_app.analysis import Analysis
from sojourn_app.presentation import studies, uncertainty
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
_MOST_OTHER_MODELS = 4
_LONGEST_SENTENCES, _LONGEST_NOTES, _MOST_NOTES = 420, 390, 3
_LONGEST_WARNING, _LONGEST_ACTION = 260, 200


def brief_of(contents: Contents, analysis: Analysis) -> Brief:
    return without_a_long_run(presentation_of(analysis.model).brief(contents.as_headlined(analysis)))


def _header(figure: KeyFigure) -> str:
    return f"{figure.title}\n[{figure.unit.name}]" if figure.unit.name else figure.title


def figures_table(figures: Sequence[KeyFigure], title: str = "") -> TextTable:
    """A column for each figure, so that a column has one unit, and a row for each kind of doubt."""
    rows = {
        "Expected": [figure.number(figure.estimate.value) for figure in figures],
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
        return f"As the inputs are in doubt, the {figure.name} {', and '.join(filter(None, ranges))}."
    if analysis.is_fuzzy and not figure.estimate.cuts:
        return "Its range was not found, so how sure this is cannot be said."
    return "" if analysis.is_fuzzy else "No input was given a range, so the report cannot say how sure this is."


def key_to_ranges(brief: Brief) -> Iterator[Paragraph]:
    figures = brief.figures
    if any(figure.likely for figure in figures):
        yield Paragraph(uncertainty.LIKELY, "note")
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
    return [each for each in contents.warnings if len(each) <= _LONGEST_WARNING][:MOST_WARNINGS]


def summary(contents: Contents) -> Iterator[Block]:
    analysis = contents.leading
    brief = brief_of(contents, analysis)
    name = f"Model “{clipped(analysis.model.name, LONGEST_NAME)}”." if len(contents.analyses) > 1 else ""
    answer = f"{clipped(brief.answer, _LONGEST_SENTENCES)} {how_sure(analysis, brief.figures[0])}"
    yield Paragraph(answer.strip(), "answer", name)
    yield from targets(analysis)[:MOST_TARGETS]
    yield figures_table(brief.figures[:MOST_FIGURES])
    yield from key_to_ranges(brief)
    yield from _other_models(contents, brief.figures[:MOST_FIGURES])
    if brief.loss_chart or brief.losses:
        yield Heading(brief.loss_title, 3)
    if brief.loss_chart:
        yield figure_of(brief.loss_chart)
    if brief.losses:
        yield Paragraph(brief.losses)
    yield Heading("What to do first", 3)
    yield from _actions(contents)
    yield Heading("What the figures rest on", 3)
    yield from _basis(contents, analysis, brief)


def _other_models(contents: Contents, figures: Sequence[KeyFigure]) -> Iterator[Block]:
    """In the columns and the units of the leading model, so that they can be compared."""
    others = [each for each in contents.analyses if each is not contents.leading]
    rows = []
    for analysis in others[:_MOST_OTHER_MODELS]:
        own = {(each.title, each.estimate.time): each for each in brief_of(contents, analysis).figures}
        cells = [_cell(figure, own.get((figure.title, figure.estimate.time))) for figure in figures]
        if any(cells):
            rows.append([clipped(analysis.model.name, LONGEST_NAME), *(cell or "–" for cell in cells)])
    if rows:
        has_ranges = any("\n" in cell for row in rows for cell in row)
        headers = ["Other models" + ", with possible range" * has_ranges, *map(_header, figures)]
        yield TextTable("", headers, rows, [False, *(True for _ in figures)])
    if len(others) > len(rows):
        yield Paragraph(f"The report covers {counted(len(others) - len(rows), 'further model')}.", "note")
    for study, outcome in contents.studies:
        if len({contents.project.model(case.model).name for case in study.cases}) > 1:
            verdict = studies.verdict(contents.project, study, outcome)
            yield Paragraph(clipped(verdict, _LONGEST_SENTENCES), lead=f"“{clipped(study.name, LONGEST_NAME)}”:")
            break


def _cell(column: KeyFigure, own: KeyFigure | None) -> str:
    if own is None or (own.unit != column.unit and own.estimate.measure.endswith("output")):
        return ""  # an output may be a share in one model and an amount in another
    figure = replace(column, estimate=own.estimate)
    return f"{figure.number(figure.estimate.value)}\n{figure.possible}".strip()


def _actions(contents: Contents) -> Iterator[Block]:
    if contents.actions is None:
        yield Paragraph("The actions could not be worked out. A warning says why.")
        return
    for action in contents.actions:
        lead = clipped(action.sentence, _LONGEST_ACTION)
        yield Paragraph(f"It {action.roughly}.", "numbered", f"{lead}.")
    if not contents.actions:
        yield Paragraph("No change to this model’s failures, repairs or planned work was found to gain anything.")
    else:
        text = "Each gain is for that action alone, at the likeliest inputs, and before what it costs."
        if (first := contents.actions[0]).money:  # by money the order may be another
            text += f" The order is by {first.heading.lower()}."
        yield Paragraph(text, "note")


def _basis(contents: Contents, analysis: Analysis, brief: Brief) -> Iterator[Block]:
    yield Paragraph(
        f"{clipped(brief.model, _LONGEST_SENTENCES)} {_inputs(analysis)} {_simulation(brief.figures[0])}".strip(),
        "bullet",
    )
    notes = [
        each for text in (contents.project.note, analysis.model.note) for each in text.split("\n\n") if each.strip()
    ]
    if notes:
        each = _LONGEST_NOTES // min(len(notes), _MOST_NOTES)
        text = " ".join(clipped(note, each) for note in notes[:_MOST_NOTES])
        yield Paragraph(text + " …" * (len(notes) > _MOST_NOTES), "bullet", "From the notes:")
    shown = front_warnings(contents)
    yield from (Paragraph(warning, "bullet", "Warning:") for warning in shown)
    if rest := len(contents.warnings) - len(shown):
        yield Paragraph(f"Page 2 lists {counted(rest, 'further warning' if shown else 'warning')}.", "bullet")


def _inputs(analysis: Analysis) -> str:
    known = {parameter.name: parameter for parameter in analysis.project.parameters}
    space = ParameterSpace(known, formulas_within(analysis.project, analysis.model))
    rough = sum(number.is_fuzzy for number in space.numbers)
    if not rough:
        return "Every number in it is taken as exact."
    have = "One input has a range" if rough == 1 else f"{rough:,} inputs have ranges"
    return f"{have}; any other number is taken as exact."


def _simulation(figure: KeyFigure) -> str:
    if not figure.estimate.is_sampled:
        return ""
    error = rounded(float(f"{figure.estimate.error * figure.unit.factor:.1g}"))
    amount = f"{error} points" if figure.unit.name == "%" else figure.unit.after(error)
    return f"The figures are simulated, which leaves the {figure.name} in doubt by a further ±{amount}."
