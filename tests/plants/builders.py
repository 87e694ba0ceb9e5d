"""Short ways to write a plant's JSON."""

from tests.builders import wrap

RATES = {"failure_rate": 0.001, "repair_rate": 0.1}


def plant(rows, parameters=None, **model):
    """`rows` maps names to fields."""
    listed = [{"name": name} | fields for name, fields in rows.items()]
    return wrap({"name": "m", "kind": "equipment", "subsystems": listed, **model}, parameters) | {"version": 2}


def fixed(time):
    return {"distribution": "fixed", "value": time}


def series(name, *members, **fields):
    return {"name": name, "type": "series", "members": list(members), **fields}


def parallel(name, *members, **fields):
    return {"name": name, "type": "parallel", "members": list(members), **fields}
