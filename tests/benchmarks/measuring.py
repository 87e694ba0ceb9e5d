import statistics
import time

missed = []


def seconds(work, repeats=7):
    """The median wall time after one warm-up run."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def report(what, figure, unit="", *, at_most=None, at_least=None):
    met = (at_most is None or figure <= at_most) and (at_least is None or figure >= at_least)
    target = f"≤ {at_most:g}" if at_most is not None else f"≥ {at_least:g}" if at_least is not None else ""
    print(f"  {what:<72}{figure:>10.3g} {unit:<4}{target:<12}{'' if met else 'MISSED'}", flush=True)
    if not met:
        missed.append(what)
