"""Print a model's measures over a grid of parameter values."""

import argparse
from collections.abc import Iterator

import sojourn
from sojourn_app.cli import options as shared
from sojourn_app.cli import solve, study_options
from sojourn_app.presentation.sheets import Cell, Table


def describe(parser: argparse.ArgumentParser) -> None:
    solve.describe_shared(parser)
    study_options.add_vary(parser)
    study_options.add_scheduler(parser)


def run(options: argparse.Namespace) -> None:
    with shared.opened(options) as (project, progress), study_options.executor(options) as executor:
        model = project.model(options.model).name
        found = sojourn.sweep(
            project,
            study_options.ranges(project, options),
            options.measure,
            cases=[sojourn.Case(model)],
            centroids=True,
            executor=executor,
            progress=progress,
            **solve.settings(options),
        )
    shared.warn(found.warnings)
    headers, rows = [*(axis.title for axis in found.vary), *solve.COLUMNS], list(_rows(found, model))
    if options.format == "json":
        solve.print_json([dict(zip(headers, row, strict=True)) for row in rows])
    else:
        shared.print_table(Table("sweep", f"Sweep of {model}", headers, rows), options.format)


def _rows(found: sojourn.Sweep, model: str) -> Iterator[list[Cell]]:
    arrays = (found.points, found.values, found.errors, found.bounds, found.centroids)
    for row, (point, values, errors, bounds, centroids) in enumerate(zip(*(a.tolist() for a in arrays), strict=True)):
        for column, (measure, time) in enumerate(found.columns):
            method = f"not solved: {found.failures[row]}" if row in found.failures else found.methods[column]
            levels: list[tuple[Cell, list[Cell]]] = list(zip(found.alphas, bounds[column], strict=True))
            for alpha, ends in levels or [(None, [None, None])]:
                figures = [values[column], *ends, centroids[column], errors[column]]
                yield [*point, model, measure, time, alpha, *figures, method]
