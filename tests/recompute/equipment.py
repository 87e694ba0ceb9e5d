"""Writes an equipment list out as a state diagram. A state holds each subsystem's worn and failed units."""


def _is_failed(subsystem, failed):
    return subsystem.get("units", 1) - failed < subsystem.get("needed", 1)


def _full(subsystem):
    return subsystem.get("full", subsystem.get("needed", 1))


def _events(model, state):
    """Yields the subsystem's row, its worn and failed units afterwards, how many units can do it, and their rate."""
    rows = list(enumerate(zip(model["subsystems"], state, strict=True)))
    culprits = [row for row, (subsystem, (_, failed)) in rows if _is_failed(subsystem, failed)]
    is_stopped = bool(culprits) and model.get("stops_when_failed", True)
    crews = model.get("crews", float("inf"))
    for row, (subsystem, (worn, failed)) in rows:
        if is_stopped and row not in culprits:
            continue
        repairing = min(failed, crews)
        crews -= repairing
        yield row, (worn, failed - 1), repairing, subsystem["repair_rate"]
        if is_stopped:
            continue
        good = subsystem.get("units", 1) - worn - failed
        if wear := subsystem.get("degraded"):
            yield row, (worn + 1, failed), good, wear["rate"]
            yield row, (worn - 1, failed), worn, wear.get("repair_rate", 0)
            yield row, (worn - 1, failed + 1), worn, subsystem["failure_rate"]
        else:
            running = min(good, _full(subsystem)) if subsystem.get("standby") == "cold" else good
            yield row, (worn, failed + 1), running, subsystem["failure_rate"]


def _described(model, state):
    output = 1
    for subsystem, (worn, failed) in zip(model["subsystems"], state, strict=True):
        if _is_failed(subsystem, failed):
            return {"name": state, "status": "failed"}
        good = subsystem.get("units", 1) - worn - failed
        output = min(output, (good + worn * subsystem.get("degraded", {}).get("capacity", 1)) / _full(subsystem))
    is_reduced = output < 1 or any(worn for worn, _ in state)
    return {"name": state, "status": "reduced" if is_reduced else "up", "capacity": output}


def as_diagram(model):
    found, transitions = [((0, 0),) * len(model["subsystems"])], []
    for state in found:  # grows while it is walked
        for row, after, count, rate in _events(model, state):
            if count and rate:
                target = (*state[:row], after, *state[row + 1 :])
                transitions.append({"from": state, "to": target, "rate": f"{count} * ({rate})"})
                if target not in found:
                    found.append(target)
    states = [_described(model, state) for state in found]
    states[0]["initial"] = 1
    return {"states": states, "transitions": transitions}
