"""Distributions, likely ranges and targets, as a user meets them in the window."""

import pytest

import sojourn
from sojourn import Target
from sojourn.watch import Watch
from sojourn_app.analysis import analyse
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.scenarios import read_changes, write_changes
from sojourn_app.presentation import uncertainty
from sojourn_app.presentation.kind import presentation_of
from tests.builders import close, equipment, tree

LOGNORMAL = {"distribution": "lognormal", "median": 2e-4, "error_factor": 3}


def test_a_handbook_rate_is_typed_and_a_target_is_answered(user):
    user.open(equipment({"pump": {"failure_rate": "lam", "repair_rate": 0.02}}, {"lam": 1e-3}))
    view = user.table("Parameters")
    user.cell(view, 0, 1)
    user.type("median 2e-4/h EF=3")
    assert (user.project.parameters[0].median, user.project.parameters[0].error_factor) == (2e-4, 3)
    assert "median of a lognormal" in user.notice and view.model().index(0, 1).data() == "median 0.0002 EF 3"
    user.solved()
    card = user.window.results.cards.views[0]
    # 1/(1 + λ/0.02) at the rates 2e-4 × 3^±1 and 2e-4 × 3^±1.19
    assert (card.likely.text(), card.range.text()) == ("97.1 to 99.7%", "96.4 to 99.7%")
    assert uncertainty.LIKELY in card.toolTip().replace("&#x27;", "'")

    user.window.menus.target_wanted.emit()
    user.type("99%")
    assert user.model.view.targets == (Target("availability", 0.99),)
    shown = user.result("Uncertainty")
    assert shown.sheet.name == "spread" and {"likeliest inputs", "target 99%"} <= {
        line.label for line in shown.sheet.lines
    }
    assert "The chance of meeting it is 51% ± 1" in shown.caption.text()  # λ ≤ 2.02e-4
    assert uncertainty.POSSIBLE in shown.caption.text()
    assert user.cards()["Target: Availability ≥ 99%"] == ("51% ± 1", "possible")

    user.fill(user.window.results.controls.target, "at least 97")
    assert "97% or as 0.97" in user.notice and user.model.view.targets == (Target("availability", 0.99),)
    user.fill(user.window.results.controls.target, "")
    assert user.model.view.targets == ()


def test_the_first_figures_do_not_wait_for_the_likely_ranges():
    plant = tree(
        {"top": ("or", "valve")},
        {"valve": {"failure_rate": "lam", "test_interval": 10, "part": "sensor"}},
        {"lam": LOGNORMAL},
    )
    *earlier, last = analyse(plant, plant.model(), Watch(), patient=False)
    assert earlier[-1].headline[0].cuts and not any(each.complete or each.headline[0].likely for each in earlier)
    likely = last.own.safety.pfd.likely
    assert last.complete and [likely.lower, likely.upper] == close([1e-3 / 3, 3e-3], 0.01)  # λT/2


def test_a_whole_plant_has_likely_ranges_and_keeps_luck_apart():
    """Two like pumps, which is exact but no plain list. One year meets the target only by luck, or misses it."""
    rows = {name: {"failure_rate": "lam", "repair_rate": 0.02, "capacity": 0.5} for name in "ab"}
    blocks = [{"name": "pumps", "type": "parallel", "members": ["a", "b"]}]
    targets = [{"measure": "output", "value": 0.95}, {"measure": "loss(fan)", "value": 0.1}]
    parameters = {"lam": {"points": [5e-4, 1e-3]}}
    plant = equipment(rows, parameters, blocks=blocks, stops_when_failed=False, view={"targets": targets})
    *_, last = analyse(plant, plant.model(), Watch(), patient=False)
    assert presentation_of(last.model).cards(last)[0].likely == "95.4 to 97.4%"  # at the rates 9.75e-4 and 5.25e-4
    (outcome,) = last.targets
    assert (outcome.verdict, outcome.chance) == ("certain", 1) and 0.75 < outcome.in_one_year < 0.95
    assert any("target for loss(fan) is left out" in warning for warning in last.warnings)


@pytest.mark.parametrize("text", ["lam = 0.0003 per h EF 3", "lam = 0.0003 per h gamma shape 2"])
def test_a_scenario_may_give_a_distribution(text):
    draft = Draft(equipment({"pump": {"failure_rate": "lam", "repair_rate": 0.02}}, {"lam": 1e-3}), 0)
    changes = read_changes(draft, None, text)
    assert write_changes(draft.finish(), None, changes).endswith(text.partition(" = ")[2])
    cases = [sojourn.Case(), sojourn.Case(changes=changes)]
    assert [each[0].value for each in sojourn.compare(draft.finish(), cases, "mttf").estimates] == close(
        [1000, 1 / 3e-4]
    )


def test_a_plants_first_target_is_for_the_production_availability(user):
    rows = {"pumps": {"units": 2, "needed": 1, "share": 0.6, "failure_rate": 0.01, "repair_rate": 0.1}}
    user.open(equipment(rows, stops_when_failed=False))
    user.window.menus.target_wanted.emit()
    assert user.window.results.controls.measure.currentText() == "Production availability"
    user.type("at least 90%")
    assert user.model.view.targets == (Target("output", 0.9),)
