"""Sweeps of the butter-oil plant."""

import sojourn
from tests.benchmarks.measuring import report, seconds
from tests.builders import case


def run():
    plant = case("butter-oil")

    def sweep(count, **options):
        vary = [sojourn.Vary(("lam_separator",), 0.005, 0.015, count), sojourn.Vary(("mu_separator",), 0.3, 0.5, count)]
        return sojourn.sweep(plant, vary, "availability", **options)

    report("100 × 100 sweep of steady availability", seconds(lambda: sweep(100)), "s", at_most=0.5)
    for name, executor in (("one core", None), ("both cores", "auto")):
        report(
            f"30 × 30 sweep with bounds, {name}",
            seconds(lambda executor=executor: sweep(30, alphas=[0], executor=executor), 1),
            "s",
        )
