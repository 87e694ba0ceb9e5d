"""A plant of any size with a real one's mix of parts, for the diagram's tests and benchmark."""

from sojourn import Project
from sojourn.model.equipment import Block, EquipmentModel, Subsystem

TRAIN = ("suction scrubber", "compressor", "aftercooler")
COMMON = ("inlet valve", "separator", "filter", "heat exchanger", "dryer", "analyser", "flow meter", "outlet valve")


def large_plant(areas=25):
    """Each area has 20 rows: three 50% trains, and eleven rows in series with them."""
    rows, blocks = [], []

    def add(name, **fields):
        rows.append(Subsystem(name, 1e-6 * (1 + 7 * len(rows) % 23), 0.05, **fields))
        return name

    for area in range(1, areas + 1):
        members = [add(f"{name} {area}") for name in COMMON[:3]]
        for letter in "ABC":
            train = tuple(add(f"{name} {area}{letter}") for name in TRAIN)
            blocks.append(Block(f"train {area}{letter}", "series", train, capacity=0.5))
        blocks.append(Block(f"compression {area}", "parallel", tuple(block.name for block in blocks[-3:])))
        members += [blocks[-1].name, *(add(f"{name} {area}") for name in COMMON[3:])]
        members.append(add(f"pumps {area}", units=2, share=0.6))
        members.append(add(f"preheater {area}", bypass=0.9))
        members.append(add(f"fans {area}", units=3, needed=2))
        blocks.append(Block(f"area {area}", "series", tuple(members)))
    model = EquipmentModel(name="plant", subsystems=tuple(rows), blocks=tuple(blocks), stops_when_failed=False)
    return Project("Large plant", models=(model,))
