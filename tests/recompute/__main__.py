"""Computes the "computed" values of tests/cases/expected.csv again, with none of Sojourn's code.

Run it as `python -m tests.recompute`. It knows only as much of the file format as those cases use.
"""

import argparse
import csv
import json
import math
import sys
from functools import partial
from pathlib import Path

import mpmath
from scipy import integrate

from tests.recompute import diagrams, equipment, parameters, trees

CASES = Path(__file__).parents[1] / "cases"
NEEDS_MANY_DIGITS = "rates-far-apart.json"


def read_options(text):
    parser = argparse.ArgumentParser()
    for flag in ("--bounds", "--method", "--timers", "--set"):
        parser.add_argument(flag)
    parser.add_argument("--spread", type=float)
    return parser.parse_args(text.split())


def read_parameters(project, options):
    """Those with values of their own, by name."""
    found = {each["name"]: each for each in project["parameters"] if "formula" not in each}
    if options.spread is not None:
        found = {name: {**each, "spread": options.spread} for name, each in found.items()}
    if options.set:
        name, value = options.set.split("=")
        found[name] = {"value": float(value)}
    return found


def result_function(project, model, options, measure, time):
    """The measure as a function of the parameters' values."""
    if model["kind"] == "fault_tree":
        tree = trees.Tree(model)
        return partial(tree.exact_unavailability, time) if options.method else partial(tree.measure, measure, time)
    if model["kind"] == "equipment":
        model = equipment.as_diagram(model)
    elif options.timers:
        model = {**model, "timer_reading": options.timers}
    elif time is not None and "timers" in model and "timer_reading" not in model:
        model = diagrams.erlang_stages(model)
    formulas = {each["name"]: each["formula"] for each in project["parameters"] if "formula" in each}

    def result(values):
        derived = {name: parameters.value_of(formula, values) for name, formula in formulas.items()}
        return float(diagrams.Diagram(model, values | derived).measure(measure, time))

    return result


def endpoint_bound(result, cuts, column):
    ends = [result({name: cut[end] for name, cut in cuts.items()}) for end in (0, 1)]
    return min(ends) if column == "lower" else max(ends)


def interval_centroid(tree, fuzzy):
    """Of the repair time, with the cuts found by interval arithmetic."""

    def moment(power):
        def width(alpha):
            values = {name: mpmath.iv.mpf(parameters.cut(each, alpha)) for name, each in fuzzy.items()}
            _, repair_time = tree.lambda_tau(values)
            return (float(repair_time.b) ** power - float(repair_time.a) ** power) / power

        return integrate.quad(width, 0, 1)[0]

    return moment(2) / moment(1)


def recompute(row):
    project = json.loads((CASES / row["file"]).read_bytes())
    (model,) = (each for each in project["models"] if each["name"] == row["model"])
    options, measure, column = read_options(row["options"]), row["measure"], row["column"]
    time = None if row["time"] in ("", "steady") else float(row["time"])
    fuzzy = read_parameters(project, options)
    result_of = partial(result_function, project, model, options, time=time)
    if column == "value":
        number = mpmath.mpf if row["file"] == NEEDS_MANY_DIGITS else float
        return result_of(measure)({name: number(parameters.nominal(each)) for name, each in fuzzy.items()})
    if column == "centroid":
        return interval_centroid(trees.Tree(model), fuzzy)
    cuts = {name: parameters.cut(each, float(row["alpha"])) for name, each in fuzzy.items()}
    if options.bounds != "endpoints":
        return parameters.extreme(result_of(measure), cuts, column)
    if measure != "profit":
        return endpoint_bound(result_of(measure), cuts, column)
    end = 0 if column == "lower" else 1  # the gas turbine's two cash flows, by interval arithmetic
    availability = endpoint_bound(result_of("availability"), cuts, column)
    return cuts["revenue"][end] * availability - cuts["repair_cost"][1 - end]


def main():
    with (CASES / "expected.csv").open(encoding="utf-8", newline="") as table:
        rows = [row for row in csv.DictReader(table) if row["source"] == "computed"]
    agreeing = 0
    for row in rows:
        found, expected = recompute(row), float(row["expected"])
        agrees = math.isclose(found, expected, abs_tol=float(row["abs_tol"]), rel_tol=float(row["rel_tol"]))
        agreeing += agrees
        what = " ".join(filter(None, (row[key] for key in ("file", "options", "measure", "time", "alpha", "column"))))
        print(f"{'agrees ' if agrees else 'DIFFERS'} by {abs(found / expected - 1):.0e}: {what}", flush=True)
    print(f"{agreeing} of {len(rows)} values agree")
    return 0 if agreeing == len(rows) else 1


if __name__ == "__main__":
    sys.exit(main())
