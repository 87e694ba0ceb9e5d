"""Declarations that several records share, with the headings that sheets give them. Headings are in lower case."""

from typing import Annotated

from sojourn.model.fields import Keywords, Meaning

_COUNTING = ("qty", "quantity", "no", "number", "of", "units", "total")
_QUALIFYING = ("observed", "actual", "est", "estimated", "avg", "average", "mean", "typical", "approx", "unit", "each")
_EQUIPMENT = ("equipment", "item", "asset")


def _listed(text: str) -> tuple[str, ...]:
    """Where a sheet has several of these headings, the earlier one is taken."""
    return tuple(text.split(", "))


NAME = Meaning(
    "Name",
    headings=_listed(
        "parameter, symbol, state, equipment, subsystem, component, item, asset, tag, event, basic event, gate, timer"
    ),
    keywords=Keywords(("tag", "name"), (*_EQUIPMENT, "no", "number", "id")),
)
LABEL = Meaning(
    "Description",
    headings=_listed("label, equipment description, note, notes"),
    keywords=Keywords(("description", "desc"), _EQUIPMENT),
)
Name = Annotated[str, NAME]
Label = Annotated[str, LABEL]

FAILURE_RATE = _listed("failure rate, λ, lambda, rate, failures, mean failure rate, median failure rate")
MTBF = Meaning(
    "MTBF",
    "time",
    words="MTBF",
    headings=_listed("mttf, mean time between failures, mean time to failure"),
    keywords=Keywords(("mtbf", "mttf"), _QUALIFYING),
)
REPAIR_TIME = _listed(
    "mttr, repair time, mean repair time, τ, tau, mean time to repair, repair, mdt, mean down time, mean downtime, "
    "avg downtime, average downtime"
)
REPAIR_TIME_KEYWORDS = Keywords(("mttr", "repair"), (*_QUALIFYING, "time", "duration"))
UNITS = _listed(
    "quantity, qty, count, number, n, installed, qty installed, number installed, units installed, no of units"
)
UNITS_KEYWORDS = Keywords(("qty", "quantity", "installed", "fitted"), _COUNTING)
NEEDED = _listed(
    "required, k, duty, qty required, number required, units required, qty needed, units needed, redundancy, voting, "
    "configuration, config, arrangement"
)
NEEDED_KEYWORDS = Keywords(
    ("req", "reqd", "required", "needed", "duty"), (*_COUNTING, "d", "min", "minimum", "to", "run", "running")
)
PROBABILITY = ("p", "prob", "mean probability", "median probability")
VALUE = _listed(
    "rate, nominal, failure rate, likeliest, most likely, estimate, best estimate, mean, median, mtbf, mttr"
)
NOTE = _listed("notes, source, comment, comments, description, remarks")
