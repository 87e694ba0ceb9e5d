"""Print a model's measures, with their bounds."""

import argparse
import dataclasses
import json
import math
from typing import Any, get_args

import sojourn
from sojourn import Estimate, Project, Result
from sojourn.model.measures import Measure
from sojourn.model.view import BoundsMethod
from sojourn_app.cli import options as shared
from sojourn_app.cli import targets
from sojourn_app.presentation import uncertainty
from sojourn_app.presentation.numbers import unit_of
from sojourn_app.presentation.sheets import Cell, Table

COLUMNS = ("model", "measure", "time", "alpha", "value", "lower", "upper", "centroid", "error", "method")
LIKELY_COLUMNS = ("likely_lower", "likely_median", "likely_upper", "likely_error")


def describe(parser: argparse.ArgumentParser) -> None:
    describe_shared(parser)
    parser.add_argument(
        "--likely", type=shared.number, metavar="P", help="add the median and the central range of this probability"
    )
    targets.add_targets(parser)


def describe_shared(parser: argparse.ArgumentParser) -> None:
    """The options that `solve` and `sweep` share."""
    add = parser.add_argument
    shared.add_model(parser)
    add("--measure", action="append", metavar="NAME", help="availability, mttf, P(set), ...; may repeat")
    add("--time", type=shared.moment, action="append", metavar="T|steady", help="default: steady; may repeat")
    add("--alpha", type=shared.number, action="append", metavar="A", help="give bounds at this α; may repeat")
    add("--bounds", choices=get_args(BoundsMethod), default="tight", help="default: tight")
    add("--timers", choices=("age", "mean", "calendar"), help="how to read timers")
    add("--method", choices=("auto", "lambda-tau", "exact", "simulation"), default="auto")
    add("--seed", type=int, default=0, metavar="N", help="for the swarm and the simulator")
    add("--runs", type=int, default=1, metavar="N", help="swarm runs for each bound")
    add("--histories", type=int, metavar="N", help="simulate exactly so many histories")
    add("--format", choices=("table", "csv", "json"), default="table")


def settings(options: argparse.Namespace) -> dict[str, Any]:
    """The arguments that `solve` and `sweep` share."""
    named = {name: getattr(options, name) for name in ("bounds", "method", "timers", "seed", "runs", "histories")}
    return named | {"times": options.time or "steady", "alphas": options.alpha or ()}


def run(options: argparse.Namespace) -> None:
    with shared.opened(options) as (project, progress):
        watching: dict[str, Any] = {"progress": progress, "preview": progress and progress.preview}
        sampling = {"likely": options.likely, "samples": options.samples, "targets": targets.given(options, project)}
        result = sojourn.solve(
            project, options.measure, model=options.model, **watching, **sampling, **settings(options)
        )
    shared.warn(result.warnings)
    if options.format == "json":
        data = {"time_unit": project.time_unit} | dataclasses.asdict(result)
        print_json(data | {"warning_codes": [warning.code for warning in result.warnings]})
    elif options.format == "csv":
        shared.print_csv(_table(result, with_likely=options.likely is not None))
    else:
        shared.print_aligned(_for_people(project, result))
        if options.likely is not None:
            print(uncertainty.likely_sentence(options.likely))
        targets.print_sentences(result, project)


def _table(result: Result, *, with_likely: bool) -> Table:
    """A row for each result at each α, and then one for each target."""
    rows: list[list[Cell]] = []
    for each, outcome in [*((each, None) for each in result), *((each.estimate, each) for each in result.targets)]:
        cuts: list[tuple[Cell, ...]] = [(cut.alpha, cut.lower, cut.upper) for cut in each.cuts]
        more: list[Cell] = []
        if with_likely:
            found = each.likely
            more += [found.lower, found.median, found.upper, found.error] if found else [None] * len(LIKELY_COLUMNS)
        if result.targets:
            more += targets.cells(outcome) if outcome else [None] * len(targets.COLUMNS)
        for alpha, lower, upper in cuts[: 1 if outcome else None] or [(None,) * 3]:
            row = [result.model, each.measure, each.time, alpha, each.value, lower, upper]
            rows.append([*row, each.centroid, each.error, each.method, *more])
    headers = (*COLUMNS, *(LIKELY_COLUMNS if with_likely else ()), *(targets.COLUMNS if result.targets else ()))
    return Table("results", "", headers, rows)


def _for_people(project: Project, result: Result) -> Table:
    rows = []
    words: dict[tuple[str, Cell], str] = {(each.measure, each.time): _kind_of_range(each) for each in result}
    for row in _table(dataclasses.replace(result, targets=()), with_likely=True).rows:
        _, measure, *middle, error, method, lower, median, upper, doubt = row
        unit = unit_of(Measure.parse(str(measure)), project.time_unit)
        likely = [lower, median, upper, f"{doubt:.0e}" if doubt else None]
        rows.append(
            [measure, *middle, *likely, unit, f"{error:.0e}" if error else "0", method, words[str(measure), middle[0]]]
        )
    title = f"{project.name or 'Project'}, model {result.model}; times in {project.time_unit}s"
    return Table("results", title, [*COLUMNS[1:-2], *LIKELY_COLUMNS, "unit", *COLUMNS[-2:], "range"], rows)


def _kind_of_range(estimate: Estimate) -> str:
    if all(cut.lower == cut.upper for cut in estimate.cuts):
        return ""
    return "proven" if estimate.is_proven else "simulated" if estimate.is_sampled else "searched"


def print_json(data: object) -> None:
    print(json.dumps(_finite(data), indent=1, ensure_ascii=False))


def _finite(value: Any) -> Any:
    """JSON has no infinity, so it is written as the text "inf"."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value
