"""Knows the table of rates that Sojourn exports from a log, whose "Units" are those observed, and no spares."""

from sojourn.files.tables.table import words
from sojourn.importing.reading import Reading
from sojourn.importing.targets import HIGHEST, LOWEST, REPAIR_HIGHEST, REPAIR_LOWEST

# By each target's key: its heading in the window, and on the command line. All are in hours.
_HEADINGS = {
    "name": ("group", "equipment"),
    "failure_rate": ("failure rate per h", "failure rate"),
    LOWEST.key: ("rate 95 % from", "failure rate lower"),
    HIGHEST.key: ("rate to", "failure rate upper"),
    "1/repair_rate": ("mean repair h", "mean repair time"),
    REPAIR_LOWEST.key: ("repair 95 % from", "mean repair time lower"),
    REPAIR_HIGHEST.key: ("repair to", "mean repair time upper"),
}
_SIGNS = ({"up h", "trend"}, {"up time", "trend p"})


def recognise(reading: Reading) -> bool:
    """If the sheet is that table, sets what its columns hold and their units."""
    said = [" ".join(words(header)) for header in reading.headers]
    form = next((form for form, signs in enumerate(_SIGNS) if signs <= set(said)), None)
    if form is None or not _HEADINGS.keys() <= reading.table.targets.keys():
        return False
    keys = {headings[form]: key for key, headings in _HEADINGS.items()}
    if not keys.keys() <= set(said):
        return False
    reading.keys = [keys.get(heading, "") for heading in said]
    reading.known_units = {"failure_rate": "per hour", "1/repair_rate": "hour"}
    reading.notes.append("These are rates from records. Each range is its 95% confidence interval.")
    return True
