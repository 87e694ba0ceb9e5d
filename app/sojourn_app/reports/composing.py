"""Puts a report together: page 1, the contents, the sections that the user picked, and the appendices."""

import string
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

from sojourn.model.report_settings import ReportSettings, Section
from sojourn.quantities.shown import kept_unit
from sojourn_app import __version__
from sojourn_app.analysis import Analysis
from sojourn_app.editing.columns import PARAMETERS
from sojourn_app.editing.grids import Lookup
from sojourn_app.presentation import studies
from sojourn_app.presentation.kind import presentation_of
from sojourn_app.presentation.method import how_ranges_are_found
from sojourn_app.presentation.sheets import Chart, Sheet, Table
from sojourn_app.reports import summary
from sojourn_app.reports.blocks import (
    SHORT_TABLE,
    Block,
    Heading,
    ListOfContents,
    Paragraph,
    Plate,
    Report,
    clipped,
)
from sojourn_app.reports.contents import (
    Contents,
    for_reading,
    input_tables,
    result_sheets,
    settings,
    with_some_currency,
)
from sojourn_app.reports.summary import LONGEST_NAME, MOST_FIGURES, brief_of
from sojourn_app.reports.tables import blocks_of

SECTIONS: dict[Section, str] = {
    "summary": "Summary on page 1",
    "diagram": "Diagram",
    "results": "Results",
    "studies": "Studies",
    "assumptions": "Assumptions, rules, data and sources",
    "inputs": "Appendix of long input tables",
    "details": "Appendix of every other result and the equations",
}
MOST_INPUT_ROWS = 1000  # the workbook has the rest
_FEW_POINTS = 11  # a table of more numbers than this is left to its chart
_LONGEST_TITLE, _LONGEST_IN_FOOTER = 140, 50


class Diagrams(NamedTuple):
    """One model's diagram, fitted to pages."""

    main: Sequence[Plate] = ()
    details: Sequence[Plate] = ()  # what the main one has folded away
    is_cut_short: bool = False


def compose(contents: Contents, diagrams: Mapping[str, Diagrams], logo: bytes | None, *, appendix: bool) -> Report:
    """`diagrams` are by their model's name. Without `appendix` there is none, whichever sections are picked."""
    chosen = contents.project.report or ReportSettings()
    sections = set(chosen.sections) - (set() if appendix else {"inputs", "details"})
    title = clipped(chosen.title or contents.project.name, _LONGEST_TITLE) or "Reliability report"
    author, today = clipped(chosen.author, _LONGEST_TITLE), date.today().isoformat()
    revision = f"Revision {clipped(chosen.revision, 20)}" if chosen.revision.strip() else ""
    project = with_some_currency(contents.project)
    contents = replace(
        contents, project=project, analyses=[replace(each, project=project) for each in contents.analyses]
    )
    composer = _Composer(contents, diagrams, sections, appendix)
    return Report(
        title=title,
        author=author,
        byline=" · ".join(filter(None, (author, revision, today, f"Sojourn {__version__}"))),
        footer=" · ".join(filter(None, (clipped(title, _LONGEST_IN_FOOTER), revision, today))),
        logo=logo,
        front=list(summary.summary(contents)) if "summary" in sections else [],
        body=composer.body(),
    )


class _Composer:
    def __init__(
        self, contents: Contents, diagrams: Mapping[str, Diagrams], sections: set[Section], has_appendix: bool
    ) -> None:
        self._contents, self._diagrams, self._sections = contents, diagrams, sections
        self._has_appendix = has_appendix
        self._briefs = {each.model.name: brief_of(contents, each) for each in contents.analyses}

    def body(self) -> list[Block]:
        main = {
            "diagram": self._diagram,
            "results": self._results,
            "studies": self._studies,
            "assumptions": self._assumptions,
        }
        found = {SECTIONS[name]: list(main[name]()) for name in SECTIONS if name in main and name in self._sections}
        appendices = {
            "The diagram in full": self._unfolded() if "diagram" in self._sections and self._has_appendix else (),
            "Input tables": self._long_inputs() if "inputs" in self._sections else (),
            "Further results and equations": self._details() if "details" in self._sections else (),
        }
        blocks: list[Block] = []
        for number, title in enumerate((title for title in found if found[title]), 1):
            blocks += [Heading(f"{number}  {title}", 1), *found[title]]
        filled = ((title, content) for title, each in appendices.items() if (content := list(each)))
        for letter, (title, content) in zip(string.ascii_uppercase, filled, strict=False):
            blocks += [Heading(f"Appendix {letter}  {title}", 1), *content]
        opening = [*self._warnings()]
        if blocks:
            opening = [Heading("Contents", 3), ListOfContents(), *opening, *self._meanings()]
        if opening and "summary" in self._sections:
            assert isinstance(opening[0], Heading)
            opening[0] = replace(opening[0], starts_page=True)
        return [*opening, *blocks]

    def _warnings(self) -> Iterator[Block]:
        """No choice of sections hides them."""
        shown = summary.front_warnings(self._contents) if "summary" in self._sections else []
        if rest := [each for each in self._contents.warnings if each not in shown]:
            yield Heading("Further warnings" if shown else "Warnings", 3)
            yield from (Paragraph(each, "bullet") for each in rest)

    def _meanings(self) -> Iterator[Block]:
        if self._sections & {"summary", "results"}:
            meanings = {figure.title: figure.meaning for brief in self._briefs.values() for figure in brief.figures}
            yield Heading("What the figures mean", 3)
            yield Paragraph("The figure with every input at its likeliest value.", "bullet", "Expected:")
            yield from (Paragraph(meaning, "bullet", f"{title}:") for title, meaning in meanings.items())

    def _lookup(self, analysis: Analysis) -> Lookup:
        return Lookup(self._contents.project, self._contents.project.models.index(analysis.model))

    def _under_its_name(self, analysis: Analysis, blocks: Sequence[Block]) -> Iterator[Block]:
        if blocks and len(self._contents.analyses) > 1:
            yield Heading(f"Model “{clipped(analysis.model.name, LONGEST_NAME)}”", 2)
        yield from blocks

    def _diagram(self) -> Iterator[Block]:
        for analysis in self._contents.analyses:
            drawn = self._diagrams.get(analysis.model.name, Diagrams())
            yield from drawn.main
            if drawn.is_cut_short and not (drawn.details and self._has_appendix):
                yield _CUT_SHORT

    def _unfolded(self) -> Iterator[Block]:
        for drawn in self._diagrams.values():
            yield from drawn.details
            if drawn.is_cut_short and drawn.details:
                yield _CUT_SHORT

    def _results(self) -> Iterator[Block]:
        yield from summary.side_by_side(self._contents)
        for analysis in self._contents.analyses:
            yield from self._under_its_name(analysis, list(self._results_of(analysis)))

    def _results_of(self, analysis: Analysis) -> Iterator[Block]:
        """What page 1 has shown is not shown again."""
        brief, kind = self._briefs[analysis.model.name], presentation_of(analysis.model)
        is_summed_up = "summary" in self._sections and analysis is self._contents.leading
        figures = brief.figures[MOST_FIGURES if is_summed_up else 0 :]
        if not is_summed_up:
            yield Paragraph(f"{brief.answer} {summary.how_sure(analysis, brief.figures[0])}".strip())
        if verdict := kind.verdict(self._contents.as_headlined(analysis)):
            yield Paragraph(verdict, keeps_next=True)
        yield from summary.targets(analysis)[summary.MOST_TARGETS if is_summed_up else 0 :]
        size = -(-len(figures) // -(-len(figures) // MOST_FIGURES)) if figures else 1  # tables of even width
        for start in range(0, len(figures), size):
            title = "Further figures" if is_summed_up or start else "Headline figures"
            yield replace(summary.figures_table(figures[start : start + size], title), is_headline=False)
        if "summary" not in self._sections:
            yield from summary.key_to_ranges(brief)
        if brief.losses and not is_summed_up:
            yield Paragraph(brief.losses)
        yield from (block for table in brief.accounts for block in blocks_of(table))
        if brief.accounts and analysis.is_fuzzy:
            yield _MORE_DIGITS
        for sheet in _overview(analysis):
            yield from _briefly(sheet)

    def _studies(self) -> Iterator[Block]:
        project = self._contents.project
        for study, outcome in self._contents.studies:
            used = {project.model(case.model).name for case in study.cases}
            yield Heading(clipped(study.name, _LONGEST_TITLE) or "Study", 2)
            lead = f"Model “{used.pop()}”." if len(used) == 1 and len(project.models) > 1 else ""
            yield Paragraph(studies.verdict(project, study, outcome), lead=lead, keeps_next=True)
            for sheet in _leading(studies.sheets(project, study, outcome)):
                yield from _briefly(sheet)

    def _assumptions(self) -> Iterator[Block]:
        project = self._contents.project
        if project.note.strip():
            yield Heading("Notes and sources", 2)
            yield from _notes(project.note)
        for analysis in self._contents.analyses:
            several = len(self._contents.analyses) > 1
            yield Heading(f"Model “{clipped(analysis.model.name, LONGEST_NAME)}”" if several else "Rules and method", 2)
            yield from _notes(analysis.model.note)
            yield from (Paragraph(rule, "bullet") for rule in self._briefs[analysis.model.name].rules)
            errors = summary.sampling_errors(self._briefs[analysis.model.name].figures)
            yield Paragraph(f"{_method(analysis)} {errors}".strip(), lead="Method:")
            if not several:
                yield Heading("Data", 2)
            yield from self._short_inputs(self._inputs(analysis))
        if (parameters := self._parameters()).rows:
            if len(self._contents.analyses) > 1:
                yield Heading("Data that the models share", 2)
            yield from self._short_inputs([parameters])

    def _inputs(self, analysis: Analysis) -> list[Table]:
        lookup = self._lookup(analysis)
        tables = sorted(input_tables(lookup, as_shown=True), key=lambda table: table.name == "cash-flows")  # money last
        return [*tables, settings(lookup, as_shown=True)]

    def _parameters(self) -> Table:
        """Without those that only hold one cell's number, unless their note tells where that came from."""
        project = self._contents.project
        told = [row for row, each in enumerate(project.parameters) if each.note or not each.automatic]
        table = for_reading(PARAMETERS, Lookup(project, 0), told)
        rows = [list(cells) for cells in table.rows]
        for row, cells in zip(told, rows, strict=True):
            unit = kept_unit(project.parameters[row])
            if unit and (project.parameters[row].dimension, unit.dimension) == ("rate", "time"):
                cells[0] = f"1/{cells[0]}"  # its name is a rate's, but what is shown is the mean time
        return replace(table, title="Parameters and their sources", rows=rows)

    def _short_inputs(self, tables: Sequence[Table]) -> Iterator[Block]:
        if long := [f"{each.title} ({len(each.rows):,} rows)" for each in tables if len(each.rows) > SHORT_TABLE]:
            place = "the appendix of input tables" if "inputs" in self._sections else "the workbook"
            yield Paragraph(f"In {place}: {'; '.join(long)}.")
        for table in tables:
            if len(table.rows) <= SHORT_TABLE:
                yield from blocks_of(table)

    def _long_inputs(self) -> Iterator[Block]:
        """All of them, if the section that holds the short ones is left out."""
        fewest = SHORT_TABLE + 1 if "assumptions" in self._sections else 1

        def long(tables: Sequence[Table]) -> list[Block]:
            return [block for each in tables if len(each.rows) >= fewest for block in blocks_of(each, MOST_INPUT_ROWS)]

        yield from long([self._parameters()])
        for analysis in self._contents.analyses:
            yield from self._under_its_name(analysis, long(self._inputs(analysis)))

    def _details(self) -> Iterator[Block]:
        project = self._contents.project
        for analysis in self._contents.analyses:
            sheets = _without(result_sheets(replace(analysis, warnings=())), _overview(analysis))
            yield from self._under_its_name(analysis, [block for sheet in sheets for block in blocks_of(sheet)])
        for study, outcome in self._contents.studies:
            found = studies.sheets(project, study, outcome)
            if sheets := _without(found, _leading(found)):
                yield Heading(f"Study “{clipped(study.name, _LONGEST_TITLE)}”", 2)
                yield from (block for sheet in sheets for block in blocks_of(sheet))


_MORE_DIGITS = Paragraph(
    "Sums may have more digits than the headline figures, which show only those that their ranges support.", "note"
)
_CUT_SHORT = Paragraph("The diagram goes on beyond these pages. Export it as SVG to see all of it.", "note")


def _overview(analysis: Analysis) -> list[Sheet]:
    return [sheet for make in presentation_of(analysis.model).overview if (sheet := make(analysis))]


def _leading(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Of a study's sheets: the main one, and the tables that ask to be shown with it."""
    return [*sheets[:1], *(each for each in sheets[1:] if isinstance(each, Table) and each.overview_rows)]


def _briefly(sheet: Sheet) -> Iterator[Block]:
    return (
        blocks_of(sheet, sheet.overview_rows) if isinstance(sheet, Table) and sheet.overview_rows else blocks_of(sheet)
    )


def _without(sheets: Sequence[Sheet], shown: Sequence[Sheet]) -> list[Sheet]:
    """Those not yet shown, with running text last. A table of many points is left to its chart."""
    has_chart = any(isinstance(sheet, Chart) for sheet in sheets)

    def is_wanted(sheet: Sheet) -> bool:
        if any(type(each) is type(sheet) and each.name == sheet.name for each in shown):
            return False
        if isinstance(sheet, Chart) or not has_chart or len(sheet.rows) <= _FEW_POINTS:
            return True
        return isinstance(sheet.rows[0][0], str)

    return sorted(filter(is_wanted, sheets), key=lambda sheet: isinstance(sheet, Table) and sheet.is_prose)


def _notes(text: str) -> Iterator[Paragraph]:
    return (Paragraph(each.strip()) for each in text.replace("\r\n", "\n").split("\n\n") if each.strip())


def _method(analysis: Analysis) -> str:
    sentences = [analysis.why, *analysis.remarks]
    ranged = [each for each in analysis.headline if each.cuts and not each.is_sampled]
    if analysis.is_fuzzy and ranged:
        if analysis.model.view.bounds != "tight":
            sentences.append(how_ranges_are_found(analysis))
        elif all(each.is_proven for each in ranged):
            sentences.append(
                "The possible ranges of the headline figures are proven: no input within its range goes beyond."
            )
        else:
            sentences.append(
                "A possible range is the best and the worst that a search found within the inputs’ ranges."
            )
    return " ".join(sentences)
