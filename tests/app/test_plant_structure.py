"""The edits of a plant's structure, without a window."""

import pytest
from msgspec.structs import replace

from sojourn import InputError, Project, Study
from sojourn.model.checks import problems
from sojourn.model.equipment import Block, EquipmentModel, Subsystem, Task
from sojourn.model.money import CashFlow
from sojourn.model.parameters import Parameter
from sojourn.model.study import Limit
from sojourn_app.editing.draft import Draft
from sojourn_app.kinds.equipment import parts, structure
from sojourn_app.kinds.equipment.arrangement import TOP, Arrangement, Place
from sojourn_app.kinds.equipment.duplicating import duplicate


def plant(names="a b c d", *blocks, parameters=(), studies=(), **fields):
    names = names.split() if isinstance(names, str) else names
    rows = tuple(Subsystem(name, 0.01, 0.1) if isinstance(name, str) else name for name in names)
    model = EquipmentModel(name="plant", subsystems=rows, blocks=blocks, **fields)
    return Draft(Project(models=(model,), parameters=parameters, studies=studies), 0)


def trains(**fields):
    return plant(
        "in a b c d out",
        Block("one", "series", ("a", "b"), capacity=0.6),
        Block("two", "series", ("c", "d"), capacity=0.6),
        Block("both", "parallel", ("one", "two")),
        **fields,
    )


def done(draft):
    project = draft.finish()
    assert [p.message for p in problems(project) if p.severity == "error"] == []
    return project.models[0]


def written(model):
    """The structure as text: (a - b) is a series, and [a | b] a parallel block."""
    found = Arrangement(model.subsystems, model.blocks)

    def text(name):
        members = [text(member) for member in found.members(name)]
        return {"series": f"({' - '.join(members)})", "parallel": f"[{' | '.join(members)}]", None: name}[
            found.type_of(name)
        ]

    return text(TOP)[1:-1]


@pytest.mark.parametrize(
    ("target", "side", "expected"),
    [
        (Place("in"), "before", "x - in - [(a - b) | (c - d)] - out"),
        (Place("in"), "after", "in - x - [(a - b) | (c - d)] - out"),
        (Place("in"), "below", "[in | x] - [(a - b) | (c - d)] - out"),
        (Place("both"), "after", "in - [(a - b) | (c - d)] - x - out"),
        (Place("both"), "above", "in - [x | (a - b) | (c - d)] - out"),
        (Place("one", "both"), "after", "in - [(a - b - x) | (c - d)] - out"),
        (Place("one", "both"), "below", "in - [(a - b) | x | (c - d)] - out"),
        (Place("a", "one"), "above", "in - [([x | a] - b) | (c - d)] - out"),
        (Place("two", "both"), "inside", "in - [(a - b) | (c - d - x)] - out"),
        (structure.END, "inside", "in - [(a - b) | (c - d)] - out - x"),
    ],
)
def test_a_row_is_added_on_any_side_and_the_table_reads_like_the_diagram(target, side, expected):
    draft = trains()
    parts.rename(draft, *parts.locate(draft, structure.add(draft, target, side)), "x")
    model = done(draft)
    assert written(model) == expected
    assert [row.name for row in model.subsystems] == "".join(c if c.isalpha() else " " for c in expected).split()
    assert [model.subsystems[row].name for row in draft.selection["subsystems"]] == ["x"]


def test_a_plain_list_stays_plain_until_a_block_is_made():
    draft = plant()
    structure.add(draft, Place("a"), "after")
    structure.move(draft, [Place("d")], Place("a"), "before")
    structure.shift(draft, [Place("a"), Place("b")], 1)
    structure.delete(draft, [Place("d")])
    assert written(done(draft)) == "subsystem 5 - a - c - b"
    assert done(draft).is_plain_list


def test_deleting_what_was_added_in_parallel_leaves_the_list_as_it_was():
    draft = plant()
    name = structure.add(draft, Place("b"), "below")
    structure.delete(draft, [Place(name, "group 1")])
    assert done(draft) == done(plant())


def test_moves_into_and_out_of_a_train():
    draft = trains()
    structure.move(draft, [Place("out")], Place("a", "one"), "after")
    assert written(done(draft)) == "in - [(a - out - b) | (c - d)]"
    structure.move(draft, [Place("c", "two"), Place("d", "two")], Place("in"), "before")
    assert written(done(draft)) == "c - d - in - [(a - out - b)]"
    structure.move_out(draft, [Place("b", "one")])
    assert written(done(draft)) == "c - d - in - [(a - out) | b]"
    structure.shift(draft, [Place("both")], -1)
    assert written(done(draft)) == "c - d - [(a - out) | b] - in"


def test_a_block_cannot_go_inside_itself():
    with pytest.raises(InputError, match="inside itself"):
        structure.move(trains(), [Place("both")], Place("a", "one"), "after")


def test_a_sized_row_grows_into_a_train_of_that_size():
    draft = plant([Subsystem("a", 1, 1, capacity=0.6), "b"], Block("both", "parallel", ("a", "b")))
    structure.add(draft, Place("a", "both"), "after")
    model = done(draft)
    assert (model.blocks[1].name, model.blocks[1].capacity, model.subsystems[0].capacity) == ("train A", 0.6, 1)


def test_ungrouping_undoes_grouping_and_passes_tasks_on():
    draft = plant()
    name = structure.group(draft, [Place("c"), Place("b")], "series")
    assert written(done(draft)) == "a - (b - c) - d"
    draft.append("tasks", Task("wash", (name,), every=100, duration=1))
    structure.ungroup(draft, name)
    assert (written(done(draft)), done(draft).tasks[0].on) == ("a - b - c - d", ("b", "c"))


def test_shared_equipment_is_one_thing_until_its_last_use_goes():
    draft = trains()
    structure.use_again(draft, "a", Place("c", "two"), "before")
    assert written(done(draft)) == "in - [(a - b) | (a - c - d)] - out"
    with pytest.raises(InputError, match="also serves"):
        structure.move(Draft(draft.finish(), 0), [Place("a", "two")], Place("in"), "after")
    structure.delete(draft, [Place("one", "both")])
    assert written(done(draft)) == "in - [(a - c - d)] - out"
    structure.delete(draft, [Place("a", "two")])
    assert [row.name for row in done(draft).subsystems] == ["in", "c", "d", "out"]


def referred_to():
    return trains(
        tasks=(Task("wash", ("a",), every=100, duration=1), Task("paint", ("a", "c"), every=100, duration=1)),
        cash_flows=(CashFlow("parts", -5, each="a"), CashFlow("soap", -1, each="wash")),
        studies=(Study("s", "ranking", measures=("loss(a)", "mean_loss(one)", "F(c)"), limit=Limit("F(a)", 1)),),
    )


def test_every_reference_follows_a_rename():
    draft = referred_to()
    for old, new in (("a", "pump"), ("one", "left"), ("wash", "clean")):
        parts.rename(draft, *parts.locate(draft, old), new)
    model, study = done(draft), draft.finish().studies[0]
    assert [task.on for task in model.tasks] == [("pump",), ("pump", "c")]
    assert [flow.each for flow in model.cash_flows] == ["pump", "clean"]
    assert (study.measures, study.limit.measure) == (("loss(pump)", "mean_loss(left)", "F(c)"), "F(pump)")
    with pytest.raises(InputError, match="already used for a task"):
        parts.rename(draft, "blocks", 0, "clean")


def test_a_task_on_deleted_equipment_does_not_become_a_stop_of_the_whole_plant():
    draft = referred_to()
    structure.delete(draft, [Place("one", "both")])
    model, study = done(draft), draft.finish().studies[0]
    assert ([(task.name, task.on) for task in model.tasks], model.cash_flows) == ([("paint", ("c",))], ())
    assert (study.measures, study.limit) == (("F(c)",), None)
    assert "wash" in draft.notes[0]


def test_a_block_needs_no_more_members_than_it_has_left():
    draft = plant("a b c", Block("vote", "parallel", ("a", "b", "c"), needed=3))
    structure.move(draft, [Place("a", "vote")], Place("c", "vote"), "below")
    assert done(draft).blocks[0].needed == 3
    structure.delete(draft, [Place("a", "vote")])
    assert done(draft).blocks[0].needed == 2


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("pump", "[pump A | pump B]"),
        ("pump 1", "[pump 1 | pump 2]"),
        ("P-101", "[P-101A | P-101B]"),
        ("P-101A", "[P-101A | P-101B]"),
        ("line A filter", "[line A filter | line B filter]"),
        ("A/C", "[A/C A | A/C B]"),
    ],
)
def test_a_copy_is_named_as_a_plant_would(name, expected):
    draft = plant([name])
    duplicate(draft, Place(name))
    assert written(done(draft)) == expected


def test_a_third_train_comes_last_and_is_overhauled_last():
    draft = plant("fan", tasks=(Task("wash", ("fan",), every=100, duration=5),))
    duplicate(draft, Place("fan"))
    duplicate(draft, Place("fan A", "group 1"))
    assert written(done(draft)) == "[fan A | fan B | fan C]"
    assert [task.first for task in done(draft).tasks] == [None, 105, 110]


def test_a_second_train_has_its_own_numbers_and_work_but_the_same_utilities():
    typed = Parameter("lam_pump", 0.01, spread=0.2, automatic=True)
    draft = plant(
        [Subsystem("pump", "lam_pump", "mu"), "air", "fan"],
        Block("train A", "series", ("pump", "air"), capacity=0.6),
        Block("draught", "series", ("fan", "air")),
        parameters=(typed, Parameter("mu", 0.1)),
        tasks=(Task("wash", ("train A",), every=100, duration=5), Task("oil", ("pump",), "age", 50, duration=1)),
        cash_flows=(CashFlow("parts", -5, each="pump"),),
    )
    assert duplicate(draft, Place("train A")) == "train B"
    model = done(draft)
    assert written(model) == "[(pump A - air) | (pump B - air)] - (fan - air)"
    assert model.subsystems[1] == Subsystem("pump B", "lam_pump_B", "mu")
    assert draft.finish().parameters[-1] == replace(typed, name="lam_pump_B")
    assert [(task.on, task.first) for task in model.tasks] == [
        (("train A",), None),
        (("pump A", "pump B"), None),
        (("train B",), 105),
    ]
    assert [flow.each for flow in model.cash_flows] == ["pump A", "pump B"]


LISTED = [
    "feed pump A",
    "feed pump B",
    "feed pump motor",
    "P-101A",
    "P-101B",
    "P-1012",
    "fan",
    "fan 2",
    "oil, gas and air",
]


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("feed pump A, Feed pump B", ("feed pump A", "feed pump B")),
        ("fan, P-101A, and feed pump B", ("fan", "P-101A", "feed pump B")),
        ("feed pumps", ("feed pump A", "feed pump B")),
        ("P-101 and fan", ("P-101A", "P-101B", "fan")),
        ("oil, gas and air; fan", ("oil, gas and air", "fan")),
        ("", ()),
    ],
)
def test_equipment_is_listed_as_one_would_write_it(text, meant):
    assert parts.listed(parts.arrangement(plant(LISTED)), text) == meant


@pytest.mark.parametrize(("text", "unknown"), [("fan, boiler", "boiler"), ("feed", "feed"), ("fa", "fa"), (",", ",")])
def test_a_list_of_equipment_is_refused_for_the_name_that_is_unknown(text, unknown):
    with pytest.raises(InputError, match=f'no row or block "{unknown}"'):
        parts.listed(parts.arrangement(plant(LISTED)), text)


def test_a_new_train_takes_the_letter_of_its_members():
    draft = plant("P-1A E-2A P-1B E-2B P-3B P-4C P-5D")
    chosen = ("P-1B E-2B", "P-1A E-2A", "P-3B", "P-4C P-5D")
    names = [structure.group(draft, [Place(name) for name in each.split()], "series") for each in chosen]
    assert names == ["train B", "train A", "train C", "train D"]  # a letter that is taken, or mixed, gives the next
