"""Safety functions, the newer gates and events, and models inside models, as a user meets them."""

import math

import pytest
from msgspec.structs import replace
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QDialogButtonBox

import sojourn
from sojourn.model.fault_tree import Factor
from sojourn_app.editing import models
from sojourn_app.editing.grids import Lookup
from sojourn_app.editing.models import new_project
from sojourn_app.kinds.fault_tree import drawings
from sojourn_app.kinds.fault_tree.event_columns import EVENTS
from sojourn_app.kinds.fault_tree.safety import sil_of
from sojourn_app.kinds.fault_tree.safety_sheets import ONLY_THE_PROBABILITY
from sojourn_app.presentation.sheets import csv_bytes
from sojourn_resources import examples
from tests.app.test_importing import imported
from tests.app.test_tree_editor import inputs, spot
from tests.app.user import LEFT
from tests.builders import case, close, equipment, tree
from tests.core.test_open_psa_export import PLANTS


def select(user, name):
    user.click(user.canvas.viewport(), spot(user, name))
    return user.window.inspector.forms["events"]


def view(user, name):
    user.result("Safety")
    user.pick(user.window.results.switch, name)
    return user.result("Safety").sheet


def filling(refusals, name, vote, **texts):
    def fill(dialog):
        dialog.name.setText(name)
        dialog.vote.setCurrentText(vote)
        for field, text in texts.items():
            QTest.keyClicks(dialog.fields[field], text)
        QTest.mouseClick(dialog.findChild(QDialogButtonBox).button(QDialogButtonBox.StandardButton.Ok), LEFT)
        if dialog.isVisible():
            refusals.append(dialog.refusal.text())
            dialog.reject()

    return fill


def test_a_voted_group_is_one_dialog_and_one_undo_step(user):
    user.click(user.window.welcome.new["fault tree"])
    before, refusals = user.project, []
    figures = {"failure_rate": "500 FIT", "detected": "90%", "test_interval": "1 yr", "repair_time": "8"}
    for vote, more in (("3oo2", {}), ("2oo3", {}), ("2oo3", {"beta": "200%"})):
        with user.answering(filling(refusals, "PT", vote, **figures, **more)):
            user.press("V")
    assert [text[:14] for text in refusals] == ["A vote is like", "Common cause β", 'Common cause "']
    assert user.project is before
    with user.answering(filling(refusals, "PT", "2oo3", **figures, beta="2%", beta_detected="1%")):
        user.press("V")
    assert inputs(user) == {"plant fails": ("PT",), "PT": ("PT 1", "PT 2", "PT 3")}
    assert user.notice == 'The figures of "PT" are in Parameters: lam_PT, DC_PT, test_PT, tau_PT, beta_PT, betaD_PT.'
    # IEC 61508-6's approximate formula gives 4.62e-6, which lies up to 2% above the exact value.
    assert view(user, "Table").rows[0][1] == close(4.6203e-6, rel=0.02)
    assert user.cards()["Band of PFDavg"][0] == "SIL 4"
    user.press("Ctrl+Z")
    assert user.project is before


@pytest.mark.parametrize(("vote", "kind", "k"), [("1oo1", "or", None), ("1oo2", "and", None), ("2oo4", "atleast", 3)])
def test_a_vote_counts_working_channels_and_its_gate_failed_ones(user, vote, kind, k):
    user.click(user.window.welcome.new["fault tree"])
    with user.answering(filling([], "valve", vote, failure_rate="1e-6", test_interval="1000", beta="0")):
        user.press("V")
    assert (user.model.gates[1].type, user.model.gates[1].k) == (kind, k)


def test_the_safety_tab_gives_the_closed_forms(user):
    tested = {"failure_rate": "lam", "test_interval": 8760, "part": "final element"}
    events = {"valve": tested, "relay": {"probability": 1e-3, "part": "logic"}}
    user.open(tree({"top": ("or", "valve", "relay")}, events, {"lam": {"value": 2e-6, "spread": 0.5}}))

    def valve(rate):
        return 1 + math.expm1(-rate * 8760) / (rate * 8760)

    pfd, low, high = (1e-3 + 0.999 * valve(rate) for rate in (2e-6, 1e-6, 3e-6))
    table = view(user, "Table")
    assert table.title == ONLY_THE_PROBABILITY
    assert table.rows[0][1:4] == close([pfd, low, high], rel=1e-7)
    assert table.rows[1][1:4] == close([1 / pfd, 1 / high, 1 / low], rel=1e-7)
    assert user.cards()["Band of PFDavg"] == ("SIL 2", "range: SIL 1 to SIL 2")
    bars = view(user, "Shares of the parts").bars
    assert (bars[0].label, bars[0].end) == ("Logic", close(0.1 / (1e-3 + valve(2e-6)), rel=1e-7))
    teeth = view(user, "Sawtooth").lines[0]
    after_test = teeth.x.index(8760) + 1
    assert teeth.y[after_test - 1 : after_test + 1] == close([1 - 0.999 * math.exp(-0.01752), 1e-3], rel=1e-6)
    band = view(user, "SIL band")
    assert (band.lines[1].x[0], band.lines[1].x[-1]) == close((low, high), rel=1e-7)
    assert ONLY_THE_PROBABILITY in band.x_label


def test_a_band_includes_its_lower_limit():
    assert [sil_of(pfd) for pfd in (0.1, 0.0999, 0.01, 1e-3, 9.99e-4, 1e-4, 1e-5, 0)] == [0, 1, 1, 2, 3, 3, 4, 4]


def test_the_example_is_mostly_its_valves_and_its_study_grows_with_the_interval():
    plant = sojourn.load(examples()["trip-system"])
    pfd = sojourn.solve(plant, "unavailability").get("unavailability").value
    half, hidden = 8760 / 2 + 8, 0.4 * 1.5e-6
    valves = 0.07 * 2e-6 * half + (0.93 * 2e-6 * 8760) ** 2 / 3
    assert pfd == close(
        valves + 0.05 * hidden * half + (0.95 * hidden * 8760) ** 2 + 1e-8 * half + 0.99e-6 * 8, rel=0.02
    )
    assert plant.studies[0].varied == {"interval"}


def test_events_join_a_common_cause_which_follows_renames_and_deletions(user):
    user.open(tree({"top": ("and", "a", "b", "c")}, {name: {"probability": 0.1} for name in "abc"}))
    for name in "abc":
        user.fill(select(user, name).fields["Common cause"], "pumps")
    user.cell(user.table("Common causes"), 0, 0)
    fields = user.window.inspector.forms["common_causes"].fields
    user.fill(fields["β"], "20%")
    assert float(user.cards()["Unavailability"][0]) == close(0.02 + 0.98 * 0.08**3, rel=5e-3)
    user.pick(fields["Scheme"], "MGL")
    user.fill(fields["Factors"], "20%; 0.5")
    assert user.model.common_causes[0].factors == (Factor(2, 0.2), Factor(3, 0.5))
    user.tab(user.window.editors.tabs, "Tree")
    select(user, "a")
    user.press("F2")
    user.type("pump A")
    select(user, "b")
    user.press("Del")
    assert user.model.common_causes[0].members == ("pump A", "c")


def test_an_event_gets_diagnostics_then_a_life_then_a_rate_again(user):
    user.open(tree({"top": ("or", "a")}, {"a": (1e-5, 8)}))
    form = select(user, "a")
    user.click(form.headings["Diagnostics and proof test"])
    user.fill(form.fields["Detected"], "60%")
    assert "test interval first" in user.notice
    user.press("Esc")
    for title, text in (("Test interval", "1 yr"), ("Detected", "60%"), ("Test coverage", "90%")):
        user.fill(form.fields[title], text)
    event = user.model.events[0]
    assert (event.repair_time, event.test_interval, event.detected, event.test_coverage) == (8, 8760, 0.6, 0.9)
    user.click(form.headings["Ageing"])
    user.fill(form.fields["Life"], "weibull beta 2 eta 20000")
    user.solved()
    assert "mission time" in user.window.results.notice.text
    user.click(user.window.results.notice.button)
    assert float(user.cards()["Unavailability"][0]) == close(-math.expm1(-((8760 / 20000) ** 2)), rel=5e-3)
    assert user.result("Cut sets").sheet.rows[0][2] == close(-math.expm1(-((8760 / 20000) ** 2)))
    user.fill(select(user, "a").fields["Failure rate λ"], "1e-4")
    assert user.model.events[0].kind == "never repaired"


@pytest.mark.parametrize(
    ("key", "kind", "expected"), [("6", "nand", 0.98), ("7", "nor", 0.72), ("8", "imply", 0.92), ("9", "iff", 0.74)]
)
def test_the_negating_gates_are_one_key_away(user, key, kind, expected):
    user.open(tree({"top": ("or", "a", "b")}, {"a": {"probability": 0.1}, "b": {"probability": 0.2}}))
    user.click(user.canvas.viewport(), spot(user, "top"))
    user.press(key)
    assert float(user.cards()["Unavailability"][0]) == expected
    assert spot(user, "top", kind)
    inhibitors = [shape for shape in drawings.petri_net(user.model).shapes if shape.width == 9]
    assert len(inhibitors) == {"nand": 2, "nor": 2, "imply": 1, "iff": 0}[kind]


def test_an_exact_tree_shows_lambda_tau_beside_it(user):
    plant = tree({"top": ("and", "backup", "dips")}, {"backup": (1e-5, 168), "dips": (0.01, 0.05)})
    user.open(replace(plant, models=(replace(plant.models[0], exact_first=True),)))
    both = 1.68e-3 * 5e-4
    assert user.result("Method", "Lambda-tau beside exact").sheet.rows[0][1:3] == close(
        [both / (1 + both), both / 1.00168 / 1.0005]
    )
    assert any("Lambda-tau differs by +0.2%" in card.toolTip() for card in user.window.results.cards.views)
    assert not user.window.live.analysis.warnings


def test_a_probability_that_follows_time_is_drawn_and_gives_no_mttf(user):
    user.open(tree({"top": ("or", "a", "b")}, {"a": {"probability": "0.1*(1 - exp(-t))"}, "b": {"failure_rate": 0.01}}))
    assert "p 0.1*(1 - exp(-t))" in [shape.text for shape in user.canvas.picture.drawing.shapes]
    assert list(user.cards())[1:] == ["Unavailability"]


def with_inner(outer):
    inner = equipment({"pump": {"failure_rate": 0.01, "repair_rate": 0.09}})
    return replace(outer, models=(*outer.models, replace(inner.models[0], name="station")))


def test_an_event_that_is_another_model_follows_its_edits_and_its_name(user):
    user.open(with_inner(tree({"top": ("or", "supply")}, {"supply": {"probability": 0.5}})))
    document, form = user.window.document, select(user, "supply")
    user.click(form.headings["Another model"])
    assert [form.fields["Model"].itemText(row) for row in range(form.fields["Model"].count())] == ["", "station"]
    user.pick(form.fields["Model"], "station")
    assert float(user.cards()["Unavailability"][0]) == 0.1

    def slower_repair(draft):
        draft.model_index = 1
        draft.put("subsystems", 0, repair_rate=0.04)
        draft.restart(draft.finish())
        draft.model_index = 0

    document.edit("Slower repair", slower_repair)
    assert float(user.cards()["Unavailability"][0]) == 0.2
    user.double_click(spot(user, "supply"))
    assert user.model.name == "station"
    user.fill(user.window.inspector.forms["model"].fields["Name"], "pump house")
    assert user.project.models[0].events[0].model == "pump house"


def test_an_inner_tree_that_is_never_repaired_needs_a_mission_time_and_cannot_be_deleted(user):
    plant, inner = (tree({"top": ("or", "a")}, {"a": figures}) for figures in ({"model": "in"}, {"failure_rate": 1e-5}))
    user.open(replace(plant, models=(*plant.models, replace(inner.models[0], name="in"))))
    assert user.result("Cut sets").sheet.rows[0][2] == close(-math.expm1(-0.0876))
    user.double_click(spot(user, "a"))
    assert "cannot be deleted" in user.window.document.edit("Delete", models.remove)


def test_a_plants_row_opens_its_state_diagram(user):
    unit = case("single-unit")
    plant = equipment({"engine": {"model": unit.models[0].name}}, crews=None, stops_when_failed=False)
    user.open(replace(unit, models=(replace(plant.models[0], name="plant"), *unit.models)))
    editor = user.window.editors.current.blocks
    shape = next(each for each in editor.picture.drawing.shapes if each.name == "engine")
    QTest.mouseDClick(editor.viewport(), LEFT, pos=editor.mapFromScene(shape.x, shape.y))
    assert user.model.name == unit.models[0].name


@pytest.mark.parametrize("name", ["test details", "diagnostics", "weibull", "formula in t"])
def test_the_event_table_reads_back_whole(tmp_path, name):
    plant = PLANTS[name]
    copy, _ = imported(
        tmp_path, csv_bytes(EVENTS.sheet(Lookup(plant, 0))), replace(new_project(), parameters=plant.parameters)
    )
    assert copy.models[0].events == plant.models[0].events
