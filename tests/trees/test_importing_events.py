"""Everyday headings in a sheet of events."""

from sojourn.importing.matching import match_columns
from sojourn.importing.tables import tables


def test_a_registers_model_and_part_are_not_guessed_to_be_an_events():
    events = next(table for table in tables().values() if "test_interval" in table.targets)
    register = ["Name", "Model", "Part", "Detected", "Failure rate"]
    assert match_columns(register, events) == ["name", "", "", "", "failure_rate"]
    assert match_columns([*register, "House", "Life starts"], events)[1:4] == ["model", "part", "detected"]
