"""A number typed into a cell belongs to that cell, whatever parameter holds it behind the scenes."""

import pytest

from sojourn import Case, Change, InputError, Study, run_study
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.models import add, blanks, duplicate
from sojourn_app.editing.parameters import set_from_cell
from sojourn_app.editing.studies import families
from sojourn_app.kinds.equipment.columns import SUBSYSTEMS
from sojourn_app.kinds.states.columns import set_rate_or_timer
from sojourn_app.presentation.studies import verdict
from tests.app.test_studies import finished, new_study
from tests.builders import close, equipment, project, tree, unit, value

TITLES = [column.title for column in SUBSYSTEMS.columns]


def downtime(units=3, crews=1, mtbf=2000, repair=24):
    """Hours a year of a 2-of-n station that stops when failed: a birth-death chain."""
    weights = [1.0]
    for failed in range(1, units):
        weights.append(weights[-1] * (units - failed + 1) / mtbf * repair / min(failed, crews))
    return 8760 * weights[-1] / sum(weights)


def enter(user, title, text, row=0):
    view = user.window.editors.current.view
    user.cell(view, row, [column.title for column in view.grid.columns].index(title))
    user.type(text)


def shown(user, title, row=0):
    return user.window.editors.current.view.model().index(row, TITLES.index(title)).data()


@pytest.fixture
def station(user):
    user.click(user.window.welcome.new["equipment list"])
    for title, text in {"Name": "pumps", "Units": "2oo3", "MTBF": "2000 +/- 20%", "Repair time": "about a day"}.items():
        enter(user, title, text)
    user.fill(user.window.inspector.forms["model"].fields["Crews"], "1")
    return user


def test_cells_show_values_and_not_made_up_names(station):
    assert station.cards()["Downtime"][0] == f"{downtime():.1f} h/yr"
    assert (shown(station, "MTBF"), shown(station, "Failure rate")) == ("2000 ± 20%", "0.0005 (0.000417 to 0.000625)")
    enter(station, "Repair time", "12-36")
    assert shown(station, "Repair time") == "12 to 36"
    for title in ("MTBF", "Repair time"):
        enter(station, title, "100")
    assert station.project.parameters == ()


@pytest.mark.parametrize("text", ["4000", "4000 ± 20%"])
def test_changing_a_duplicate_leaves_the_original(station, text):
    station.window.document.edit("Duplicate", duplicate)
    enter(station, "MTBF", text)
    hours = [8760 * value(station.project, "unavailability", model=model.name) for model in station.project.models]
    assert hours == close([downtime(), downtime(mtbf=4000)])


def test_a_named_parameter_is_shared_until_the_user_says_otherwise(user):
    user.open(equipment({"a": {"failure_rate": "lam", "repair_rate": 1}}, {"lam": 0.25}))
    user.window.document.edit("Duplicate", duplicate)
    enter(user, "MTBF", "9")
    assert 'also changes in "m"' in user.notice and value(user.project, "availability") == close(0.9)
    user.click(next(each for each in user.window.editors.notice.buttons if each.text() == "Only in this model"))
    assert [value(user.project, "availability", model=name) for name in ("m", "m 2")] == close([0.8, 0.9])


def test_a_crew_is_compared_with_a_pump_and_the_study_follows_the_cells(station):
    form = new_study(station, "Compare").form
    station.fill(form.changes[1], "crews = 2")
    station.pick(form.adders[2], "units of pumps")
    answer = finished(station)
    assert answer.startswith("“units of pumps = 4” has the best availability")
    assert f"“crews = 2” saves {downtime() - downtime(crews=2):.3g} h" in answer
    assert f"“units of pumps = 4” saves {downtime() - downtime(4):.3g} h" in answer

    station.window.sidebar.leave_study()
    assert shown(station, "Units") == "3"
    enter(station, "Units", "5")
    station.window.sidebar.studies.setCurrentRow(0)
    assert f"“units of pumps = 4” adds {downtime(4) - downtime(5):.3g} h" in finished(station)


def test_an_option_is_typed_in_the_words_that_are_shown_and_can_be_named(station):
    form = new_study(station, "Compare").form
    assert "pick what differs" in station.window.study_page.verdict.text()
    station.pick(form.adders[1], "MTBF of pumps")
    assert form.changes[1].text() == "MTBF of pumps × 2"
    station.fill(form.changes[1], "MTBF of pumps +20%; repair time of pumps -25%")
    assert form.changes[1].text() == "MTBF of pumps × 1.2; repair time of pumps × 0.75"
    station.fill(form.changes[1], "mtbf of pumps x 1,5; Crews = 2")
    assert form.changes[1].text() == "MTBF of pumps × 1.5; crews = 2"
    station.fill(form.titles[1], "Overhaul")
    assert f"“Overhaul” saves {downtime() - downtime(crews=2, mtbf=3000):.3g} h" in finished(station)
    assert finished(station).endswith("“Overhaul” is MTBF of pumps × 1.5, crews = 2.")

    station.fill(form.changes[1], "MTBF of pumps = 125 d +/- 10%")
    assert form.changes[1].text() == "MTBF of pumps = 125 d ± 10%"
    least, most = downtime(mtbf=2400) - downtime(mtbf=2700), downtime(mtbf=1600) - downtime(mtbf=3300)
    assert f"a year ({least:.3g} to {most:.3g} h within the inputs’ ranges)" in finished(station)
    station.fill(form.changes[1], "MTBF of pump = 1")
    assert '"MTBF of pumps"' in station.window.study_page.notice.text


def test_a_value_typed_over_a_refused_one_replaces_it(station):
    enter(station, "Repair time", "2,000")
    station.press("Up")
    station.type("12")
    field = station.window.inspector.forms["model"].fields["Crews"]
    station.fill(field, "1,000")
    station.type("2")
    assert value(station.project, "unavailability") == close(downtime(crews=2, repair=12) / 8760)


def test_the_result_tabs_are_laid_out_for_a_model_that_is_opened_from_a_study(station):
    station.window.document.edit("Add", lambda draft: add(draft, blanks()["fault tree"]))
    station.window.document.show_model(0)
    new_study(station, "Compare")
    models, bar = station.window.sidebar.models, station.window.results.tabs.tabBar()
    station.click(models.viewport(), models.visualItemRect(models.item(1)).center())
    laid_out = [bar.tabText(at) for at in range(bar.count()) if bar.isTabVisible(at) and bar.tabRect(at).width()]
    assert laid_out == ["Cut sets", "Importance", "Over time", "Summary", "Uncertainty", "Method"]


def test_a_count_is_swept_in_whole_steps(station):
    form = new_study(station, "Vary").form
    station.pick(form.varied[0], "units of pumps")
    station.fill(form.ends[0][1], "5")
    finished(station)
    (line,) = station.window.study_page.view.sheet.lines
    assert line.x == [3, 4, 5] and line.y == close([1 - downtime(units) / 8760 for units in (3, 4, 5)])


def test_the_ranking_speaks_of_hours_and_of_the_users_own_rows(user):
    rows = {"fan": {"failure_rate": 0.001, "repair_rate": 0.1}, "belt": {"failure_rate": 0.001, "repair_rate": 1}}
    user.open(equipment(rows))
    new_study(user, "fix first")
    gain = 8760 * (1 / (1 + 0.005 + 0.001) - 1 / (1 + 0.01 + 0.001))
    assert f"repair time of “fan”. Either saves {gain:.3g} h of downtime a year" in finished(user)
    labels = [bar.label for bar in user.window.study_page.view.sheet.bars[:2]]
    assert labels == ["fan: halve failures", "fan: halve repair time"]


def test_a_timer_is_typed_with_its_numbers(user):
    user.open(project({"run": "up", "out": "failed"}, [("run", "out", 0.01), ("out", "run", 1)]))
    user.double_click(user.label(1))
    user.type("Weibull(2, 24)")
    assert "weibull shape 2 mean 24" in user.notice
    user.press("Ctrl+A")
    user.type("weibull shape 3 mean 1 d")
    assert user.model.timers[0].given == {"shape": 3, "mean": 24}
    user.double_click(user.label(1))
    user.type("weibull beta 2 eta 48 h")
    assert [timer.given for timer in user.model.timers] == [{"shape": 2, "scale": 48}]


def test_another_time_unit_converts_the_numbers_unless_told_not_to(user):
    user.open(unit())
    before = user.cards()["Downtime"], user.cards()["Failures"]
    user.pick(user.window.inspector.forms["project"].fields["Time unit"], "day")
    assert (user.cards()["Downtime"], user.cards()["Failures"]) == before
    assert [each.value for each in user.project.parameters] == close([0.24, 12])
    user.click(user.window.editors.notice.button)
    assert user.project.time_unit == "day" and [each.value for each in user.project.parameters] == [0.01, 0.5]


def test_the_exact_result_is_one_click_from_the_warning_and_studies_agree(user):
    user.open(tree({"top": ("and", "a", "b")}, {"a": (0.01, 25), "b": (0.01, 25)}))
    assert [line.label for line in user.result("Over time").sheet.lines] == ["result", "exact"]
    user.click(user.window.results.notice.button)
    assert user.cards()["Unavailability"][0] == "0.0400"
    assert f"{(3 * 0.01 + 1 / 25) / (2 * 0.01**2):.0f} h" in [figure for figure, _ in user.cards().values()]  # MTTF
    user.pick(new_study(user, "Compare").form.adders[1], "failure rate of a")
    assert f"saves {8760 * (0.2 * 0.2 - 0.2 / 9):.3g} h" in finished(user)


def on_arrow(text, parameters=None):
    draft = Draft(unit(0.01, 1, parameters or {}), 0)
    set_rate_or_timer(draft, 0, text)
    return draft.finish()


@pytest.mark.parametrize(
    ("text", "rate"), [("gamma = 0.25", 0.25), ("gamma + 0.1", 0.6), ("gamma(3)", 2), ("fixed = 4", 4)]
)
def test_a_rate_may_be_named_like_a_distribution(text, rate):
    assert value(on_arrow(text, {"gamma": 0.5}), "mttf") == close(1 / rate)


@pytest.mark.parametrize("text", ["weibull shape 2 100", "weibull mean 24 scale 10", "weibull 3 mean 24", "uniform 5"])
def test_a_timer_with_unclear_numbers_is_refused(text):
    with pytest.raises(InputError, match="which number is which"):
        on_arrow(text)


def test_only_in_this_model_takes_derived_parameters_and_every_changed_one():
    given = {"base": 0.01, "lam": {"formula": "2*base"}, "mu": 1}
    draft = Draft(unit(parameters=given), 0)
    duplicate(draft)
    draft = Draft(draft.finish(), 1)
    for name, text in (("base", "0.05"), ("mu", "0.4")):
        set_from_cell(draft, name, text)
    draft.instead.change(later := Draft(draft.finish(), 1))
    assert [value(later.finish(), "availability", model=name) for name in ("m", "m 2")] == close([1 / 1.02, 0.8])


def test_all_failure_rates_are_all_of_them(station):
    enter(station, "Name", "valve", row=1)
    enter(station, "MTBF", "9000", row=1)
    assert list(families(station.project, station.model)) == ["all times between failures"]
    assert len(families(station.project, station.model)["all times between failures"]) == 2


def test_a_fixed_cost_calls_for_no_action_and_an_untouched_measure_is_the_same():
    plant = unit(parameters={"lam": 0.01, "mu": 0.3, "c": -5}, cash_flows=[{"name": "k", "amount": "c"}])
    ranking = Study("a", "ranking", measures=("profit",))
    halved = Study("b", "comparison", (Case(), Case(changes=(Change("lam", "lam/7"),))), ("mttr",))
    first, second = (verdict(plant, study, run_study(plant, study)) for study in (ranking, halved))
    assert "would not improve the profit" in first and "has the same mean time to repair" in second
