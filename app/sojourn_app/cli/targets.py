"""Say whether a model will meet its targets, or save new ones with it."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import replace

import sojourn
from sojourn import InputError, Project, Result, Target, TargetOutcome
from sojourn.quantities.targets import read_target
from sojourn_app.cli import options as shared
from sojourn_app.presentation.sheets import Cell, Table
from sojourn_app.presentation.uncertainty import target_sentence

COLUMNS = ("side", "target", "chance", "chance_error", "verdict", "chance_in_one_year")


def add_targets(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--target", action="append", default=[], metavar="TEXT", help='as in "availability at least 97%%"; may repeat')
    add("--samples", type=int, metavar="N", help="sample the parameters so many times, however precise that is")


def describe(parser: argparse.ArgumentParser) -> None:
    shared.add_model(parser)
    add_targets(parser)
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="for sampling and simulation")
    parser.add_argument("--out", type=Path, metavar="FILE", help="save the project with these targets as the model's")
    parser.add_argument("--format", choices=("table", "csv"), default="table")


def given(options: argparse.Namespace, project: Project) -> tuple[Target, ...]:
    return tuple(read_target(text, project.time_unit) for text in options.target)


def run(options: argparse.Namespace) -> None:
    with shared.opened(options) as (project, progress):
        model = project.model(options.model)
        if not (targets := given(options, project) or model.view.targets):
            raise InputError('The model has no target. Give one, as in --target "availability at least 97%".')
        result = sojourn.solve(
            project,
            targets[0].measure,
            model=model.name,
            times="steady" if targets[0].time is None else targets[0].time,
            method=model.view.method,
            seed=options.seed,
            progress=progress,
            samples=options.samples,
            targets=targets,
        )
    if options.out:
        aimed = replace(model, view=replace(model.view, targets=targets))
        models = tuple(aimed if each is model else each for each in project.models)
        sojourn.save(replace(project, models=models), options.out)
    shared.warn(result.warnings)
    if options.format == "csv":
        rows = [[result.model, each.measure, each.time, each.estimate.value, *cells(each)] for each in result.targets]
        shared.print_csv(Table("targets", "", ("model", "measure", "time", "value", *COLUMNS), rows))
    else:
        print_sentences(result, project)


def cells(outcome: TargetOutcome) -> Sequence[Cell]:
    error = None if outcome.chance is None else outcome.error
    return outcome.side, outcome.value, outcome.chance, error, outcome.verdict, outcome.in_one_year


def print_sentences(result: Result, project: Project) -> None:
    for outcome in result.targets:
        print(target_sentence(outcome, project.time_unit))
