import math

import pytest

from sojourn_app.editing.draft import Draft
from sojourn_app.editing.grids import Lookup
from sojourn_app.editing.kind import laid_out
from sojourn_app.kinds.states import timers
from sojourn_app.kinds.states.canvas.scene import diagram_scene
from tests.builders import case, close, project, timed, timer, unit, value


def pair():
    arrows = [("both", "one", 0.01), ("one", "none", 0.01), ("one", "both", 0.05), ("none", "one", 0.05)]
    return project({"both": "up", "one": "up", "none": "failed"}, arrows)


def test_a_rate_becomes_a_shared_timer_that_keeps_its_age(user):
    user.open(pair())
    forms = user.window.inspector.forms
    user.click(user.canvas.viewport(), user.label(2))
    user.pick(forms["transitions"].fields["Timer"], "new weibull")
    assert user.window.inspector.sketch.accessibleName() == "Shape of mean 20 h"
    assert not forms["timers"].fields["Deviation"].isVisible()
    user.fill(forms["timers"].fields["Name"], "repair")
    user.pick(forms["timers"].fields["Distribution"], "fixed")
    user.double_click(user.label(3))
    user.type("repair")
    assert [item.look.is_entered_running for item in user.canvas.picture.states] == [False, False, True]
    assert [item.look.is_timer for item in user.canvas.picture.arrows] == [False, False, True, True]

    second = -math.expm1(-0.2)
    assert user.cards()["Mean time to first failure (MTTF)"][0] == f"{100 * (1 + 1 / second):.0f} h"
    assert "none: non-regenerative" in user.result("Method").prose.toPlainText()
    user.pick(user.window.results.switch, "Kernel")
    rows = user.result("Method").sheet.rows
    assert [row[:2] for row in rows] == [["both", "one"], ["one", "both"], ["one", "one"]]
    assert [*rows[2][2:], rows[0][3]] == close([second, 20, 100])


def test_money_is_typed_in_and_broken_down(user):
    user.open(unit())
    user.cell(user.table("Transitions"), 0, 6)
    user.type("call-out")
    view = user.table("Money")
    for row, cells in enumerate(({0: "sales", 1: "510", 2: "up"}, {0: "fitter", 1: "-1020", 3: "call-out"})):
        for column, text in cells.items():
            user.cell(view, row, column)
            user.type(text, then="Tab")
            user.activate()
    bars = user.result("Money").sheet.bars
    assert [(bar.label, bar.end) for bar in bars] == [
        ("sales", close(500)),
        ("fitter", close(-10)),
        ("Profit", close(490)),
    ]
    assert bars[2].range == close([(510 - 1020 * lam) * 0.5 / (0.5 + lam) for lam in (0.012, 0.008)])


def test_one_key_checks_the_results_by_simulation(user):
    user.open(case("fixed-repair"))
    user.solved()
    user.press("Ctrl+K")
    rows = user.result("Method").sheet.rows
    assert len(rows) == 6 and {row[-1] for row in rows} <= {"agrees", "close"}
    assert rows[0][2] == pytest.approx(1 / 1.4, abs=0.004)


def test_the_gas_turbine_opens_on_three_shapes(user):
    user.click(user.window.welcome.examples["gas-turbine"])
    chart = user.result("Over time").sheet
    assert [line.label for line in chart.lines] == ["shape = 0.5", "shape = 1", "shape = 2"]
    assert (chart.bands[1].lower[40], chart.bands[1].upper[40]) == close((0.914074667887, 0.956551494913), rel=1e-8)


def test_the_station_opens_on_its_time_shares(user):
    user.click(user.window.welcome.examples["combined-cycle"])
    user.solved()
    shares = {bar.label: bar.end for bar in user.window.results.tabs.currentWidget().sheet.bars}
    assert shares["summer II"] == close(1.73263445783, rel=1e-7)


def test_a_model_with_no_long_run_shows_its_figures_at_a_time(user):
    user.open(case("seasonal-rate"))
    user.fill(user.window.results.controls.time, "3000")
    assert "Availability at 3000 h" in user.cards()


def test_a_simulated_model_shows_its_interval_and_the_reason(user):
    user.open(case("two-clocks"))
    user.solved()
    card = user.window.results.cards.views[0]
    assert card.interval.text().startswith("± ") and "95% interval" in card.toolTip()
    assert "is simulated, because" in user.result("Method").prose.toPlainText()


@pytest.mark.parametrize("law", ["fixed 20", "fixed 20 ± 10%"])
def test_the_same_repair_typed_twice_is_queried_until_it_is_settled(user, law):
    user.open(pair())
    for row in (2, 3):
        user.double_click(user.label(row))
        user.type(law)
    (warning,) = user.window.document.problems
    assert "its twin" in warning.message and warning.row == 3
    user.click(user.window.editors.notice.button)
    assert len(user.model.timers) == 1 and not user.window.document.problems
    # A cycle is one repair, with an idle spell after it unless the other unit failed meanwhile.
    cycle = 20 + 100 * math.exp(-0.2)
    assert value(user.project, "unavailability") == close((20 + 100 * math.expm1(-0.2)) / cycle)

    user.press("Ctrl+Z")
    user.cell(user.table("Transitions"), 1, 7)
    user.type("yes")
    assert len(user.model.timers) == 2 and not user.window.document.problems


@pytest.mark.parametrize(("name", "kept"), [(None, []), ("winter ends", ["winter ends"])])
def test_only_a_timer_that_the_user_never_named_is_hidden_and_dropped(name, kept, qapp):
    draft = Draft(unit(), 0)
    timers.assign(draft, 1, "weibull 24 h")
    if name:
        timers.rename(draft, 0, name)
    label = diagram_scene(Lookup(laid_out(draft.finish()), 0)).arrows[1].look.text
    assert label == ("◷ winter ends" if name else "◷ weibull mean 24 h")
    timers.assign(draft, 1, "lognormal")
    assert [timer.name for timer in draft.rows("timers")[:-1]] == kept


def test_a_timer_that_never_ends_is_put_right_in_one_click(user):
    arrows = [("running", "tripped", 4 / 8760), ("tripped", "running", 0.05), ("overhaul", "running", 1 / 480)]
    states = {"running": "up", "overhaul": "down", "tripped": "failed"}
    due = timer("fixed", value=17_520)
    user.open(project(states, [*arrows, ("running", "overhaul", timed())], timers=[due]))
    user.solved()
    assert [problem.code for problem in user.window.document.problems] == ["timer-never-ends"]
    assert "hardly ever reaches its end" in user.window.results.notice.text
    user.click(user.window.results.notice.button)
    assert not user.window.document.problems
    assert value(user.project, "P(overhaul)") == close(480 / 18_000, rel=1e-7)
