"""Print a model's measures over a grid of parameter values."""

import argparse
import json

import sojourn
from sojourn_app.cli import options as shared
from sojourn_app.cli import solve, study_options
from sojourn_app.presentation.sheets import Cell, Table


def describe(parser: argparse.ArgumentParser) -> None:
    solve.describe(parser)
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
            times=options.time or "steady",
            alphas=options.alpha or (),
            centroids=True,
            bounds=options.bounds,
            method=options.method,
            timers=options.timers,
            seed=options.seed,
            runs=options.runs,
            executor=executor,
            progress=progress,
        )
    shared.warn(found.warnings)
    rows: list[list[Cell]] = []
    arrays = (found.points, found.values, found.errors, found.bounds, found.centroids)
    for row, (point, values, errors, bounds, centroids) in enumerate(
        zip(*(each.tolist() for each in arrays), strict=True)
    ):
        for column, (measure, time) in enumerate(found.columns):
            method = f"not solved: {found.failures[row]}" if row in found.failures else found.methods[column]
            levels: list[tuple[Cell, list[Cell]]] = list(zip(found.alphas, bounds[column], strict=True))
            for alpha, ends in levels or [(None, [None, None])]:
                rows.append(
                    [
                        *point,
                        model,
                        measure,
                        time,
                        alpha,
                        values[column],
                        *ends,
                        centroids[column],
                        errors[column],
                        method,
                    ]
                )
    table = Table("sweep", f"Sweep of {model}", [*(axis.title for axis in found.vary), *solve.COLUMNS], rows)
    if options.format == "json":
        print(
            json.dumps(
                solve.finite([dict(zip(table.headers, row, strict=True)) for row in rows]), indent=1, ensure_ascii=False
            )
        )
    else:
        shared.print_table(table, options.format)
