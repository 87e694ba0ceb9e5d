"""Random edits of a plant's structure, and what must hold after each."""

import itertools
import random
from typing import get_args

import pytest
from PySide6.QtCore import QRectF

import sojourn
from sojourn import InputError
from sojourn.model.checks import check_structure, problems
from sojourn.model.measures import Measure
from sojourn_app.canvas.symbols import rect_of
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Lookup
from sojourn_app.kinds.equipment import duplicating, parts, structure
from sojourn_app.kinds.equipment.arrangement import TOP, Arrangement
from sojourn_app.kinds.equipment.diagram import layout
from sojourn_app.kinds.equipment.diagram.targets import Targets
from tests.app.test_plant_structure import referred_to, trains
from tests.builders import close

SIDES = get_args(structure.Side)
MOST_ROWS = 30


def assert_sound(project):
    """No error, no empty block, no task that has spread to the whole plant, and no measure of what is gone."""
    check_structure(project)
    model = project.models[0]
    assert [each.message for each in problems(project) if each.severity == "error"] == []
    assert all(block.members for block in model.blocks) and all(task.on for task in model.tasks)
    names = {each.name for each in (*model.subsystems, *model.blocks, *model.tasks)}
    assert {Measure.parse(text).subject for study in project.studies for text in study.measures} <= {None, *names}


def assert_drawn_apart(project):
    """Each place lies within the frame of its holder, and clear of its neighbours."""
    areas = Targets(layout.draw(Lookup(project, 0))).areas
    frames = {place.name: rect_of(area) for place, area in areas.items() if area.kind == "frame"}
    for place, area in areas.items():
        assert place.holder == TOP or frames[place.holder].adjusted(-1, -1, 1, 1).contains(rect_of(area))
    for first, second in itertools.combinations(areas.values(), 2):
        assert first.parent != second.parent or rect_of(first).intersected(rect_of(second)) == QRectF()


def random_edit(chance, plant):
    places = [place for place, _ in plant.walk()]
    if not places:
        return structure.add
    one, other, side = chance.choice(places), chance.choice(places), chance.choice(SIDES)
    some = [one, *(place for place in places if place.holder == one.holder and chance.random() < 0.3)]
    shrinking = [lambda d: structure.delete(d, some), lambda d: structure.ungroup(d, one.name)]
    changing = [
        lambda d: structure.move(d, some, other, side),
        lambda d: structure.move(d, [one, chance.choice(places)], other, side),
        lambda d: structure.use_again(d, one.name, other, side),
        lambda d: structure.move_out(d, some),
        lambda d: structure.shift(d, some, chance.choice([-1, 1])),
        lambda d: structure.group(d, some, chance.choice(["series", "parallel"])),
        lambda d: structure.collapse(d, [one.name], chance.random() < 0.3),
        lambda d: parts.rename(d, *plant.locate(one.name), chance.choice(["x", "P-1", "a (old)", "wash", other.name])),
    ]
    growing = [
        lambda d: structure.add(d, one, side),
        lambda d: duplicating.add_twin(d, some),
        lambda d: duplicating.paste(d, [place.name for place in some], other, side),
    ]
    return chance.choice(shrinking + changing + (growing if len(plant.rows) < MOST_ROWS else []))


@pytest.mark.parametrize("seed", range(12))
def test_every_edit_is_refused_or_leaves_a_sound_plant(seed):
    chance, project, made = random.Random(seed), referred_to().finish(), 0
    for _ in range(60):
        model, draft = project.models[0], Draft(project, 0)
        try:
            random_edit(chance, Arrangement(model.subsystems, model.blocks))(draft)
        except InputError:
            continue
        project, made = draft.finish(), made + 1
        assert_sound(project)
        assert_drawn_apart(project)
        assert all(row < len(draft.rows(table)) for table, rows in (draft.selection or {}).items() for row in rows)
    assert made > 25


@pytest.mark.parametrize("seed", range(6))
def test_grouping_in_series_reordering_and_renaming_never_change_the_output(seed):
    def output(project):
        return sojourn.solve(project, measures=["output"]).estimates[0].value

    chance, draft = random.Random(seed), trains(stops_when_failed=False)
    expected = output(draft.finish())
    for step in range(12):
        plant = parts.arrangement(draft)
        place = chance.choice([place for place, _ in plant.walk()])
        structure.shift(draft, [place], chance.choice([-1, 1]))
        name = structure.group(draft, [place], "series")
        parts.rename(draft, *parts.locate(draft, place.name), f"part {step}")
        if chance.random() < 0.5:
            structure.ungroup(draft, name)
    assert output(draft.finish()) == close(expected)
