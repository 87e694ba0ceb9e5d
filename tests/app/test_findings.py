"""What the studies say, in the window, the report and the commands."""

import pytest
from msgspec.structs import replace

import sojourn
from sojourn import Case, Change, Limit, Study, Vary
from sojourn.watch import Watch
from sojourn_app.cli.main import main
from sojourn_app.presentation import studies
from sojourn_app.presentation.studies.gains import with_error
from sojourn_app.reports.first_steps import best_actions
from tests.app.test_studies import finished, new_study, printed
from tests.builders import CASES, close, read
from tests.core.test_studies import age_replacement
from tests.plants.builders import plant


def station(**settings):
    """Two pumps of 50%, each up 95% of the time, that make 100 MW and earn 2000 EUR an hour at full output."""
    rows = {"pumps": {"units": 2, "full": 2, "failure_rate": "lam1", "repair_rate": 0.019}}
    flows = [{"name": "sales", "amount": "price", "per_output": True}]
    made = read(plant(rows, {"lam1": 0.001, "price": 2000}, stops_when_failed=False, cash_flows=flows))
    return replace(made, rated_output=100.0, output_unit="MW", currency="EUR", **settings)


HALVED = 19 / 19.5 - 0.95  # the output that half the failures gain
GAIN, WORTH = f"{HALVED * 876:.3g} GWh", f"{HALVED * 2 * 8760:.3g} thousand EUR"


def told(project, study):
    outcome = sojourn.run_study(project, study)
    return studies.verdict(project, study, outcome), studies.sheets(project, study, outcome)


def test_the_best_actions_are_in_the_projects_own_units_and_two_ways_to_one_gain_are_one():
    (first,) = best_actions(station(), station().model(), Watch())
    assert (
        first.instruction == "Halve the failures of “pumps”, or halve the repair time of “pumps”, from 52.6 to 26.3 h"
    )
    assert first.outcome.startswith(
        f"Either gains about {HALVED * 876:.0f} GWh of output a year, worth 430\u202f000 EUR"
    )


def test_the_best_actions_go_by_money_with_twins_together_and_trifles_left_out():
    """In series, each running on while another is down. Only the fans' repairs cost money."""
    fan = {"failure_rate": 0.001, "repair_rate": 1}
    rows = {"mill": {"failure_rate": 0.01, "repair_rate": 1}, "fan A": fan, "fan B": fan}
    rows["lamp"] = {"failure_rate": 1e-5, "repair_rate": 1, "bypass": 0.5}
    flows = [{"name": "sales", "amount": 100, "per_output": True}]
    flows += [{"name": "repairs", "amount": -5000, "each": name} for name in ("fan A", "fan B")]
    made = read(plant(rows, {}, stops_when_failed=False, crews=None, cash_flows=flows))
    fans, mill = best_actions(made, made.model(), Watch())
    assert fans.instruction == "Halve the failures of “fan A” and “fan B”" and fans.outcome.startswith("For each one")
    assert f"of which {round(5000 * 0.0005 * 8.76)}\u202f000 is saved costs" in fans.outcome
    assert "“mill”" in mill.instruction and "saved costs" not in mill.outcome


def test_a_new_study_of_a_plant_at_part_load_advises_in_output(user):
    user.open(station())
    page = new_study(user, "fix first")
    assert f"Either gains {GAIN} of output a year, worth {WORTH} a year." in finished(user)
    assert page.view.sheet.x_label == "Output gained [GWh a year]" and not page.button.isVisible()
    user.pick(page.switch, "By equipment: output gained [GWh a year]")
    assert page.view.sheet.rows == [["pumps", close(HALVED * 876), close(HALVED * 876), close(0.05 * 876)]]
    user.pick(page.switch, "Sensitivity to each number (elasticity)")
    assert {bar.label for bar in page.view.sheet.bars} >= {"failure rate of pumps", "repair rate of pumps"}


def test_the_advise_command(capsys, tmp_path):
    sojourn.save(station(), path := tmp_path / "plant.json")
    first, _, ceiling = printed(capsys, "advise", str(path))
    assert (first["equipment"], first["change"], ceiling["change"]) == ("pumps", "halve failures", "never fails")
    assert (float(first["gain"]), float(first["money"])) == close((HALVED, 2000 * HALVED))
    assert main(["advise", str(CASES / "butter-oil.json"), "--model", "equipment"]) == 0
    assert capsys.readouterr().out.startswith("Halve the failures of “separator”")


def test_a_sweep_names_the_equipment_and_not_its_parameter():
    text, sheets = told(station(), Study("s", "sweep", measures=("output",), vary=(Vary(("lam1",), 5e-4, 1e-3, 3),)))
    assert text == (
        "Raising the failure rate of pumps from 0.0005 to 0.001 per h lowers the expected output in the long run "
        f"from 97.44% to 95.00%. The difference is {GAIN} of output a year."
    )
    assert (sheets[0].x_label, sheets[0].y_factor) == ("Failure rate of pumps [per h]", 100)


def test_a_break_even_and_an_optimum_have_their_currency_and_their_limit():
    dearer = Case(changes=(Change("lam1", 5e-4), Change("price", "price - 100")), name="New pumps")
    text, _ = told(
        station(), Study("s", "break-even", (Case(), dearer), ("profit",), vary=(Vary(("price",), 200, 9000),))
    )
    assert "“No change” is better with the amount of “sales” below 4000 EUR per h, and “New pumps” above" in text
    vary, limit = (Vary(("lam1",), 1e-4, 1e-2),), Limit("output", 0.95)
    text, _ = told(station(), Study("s", "optimisation", measures=("profit",), vary=vary, goal="minimise", limit=limit))
    assert "lowest, 1900 EUR per h, with the failure rate of pumps at 0.001 per h" in text
    assert "keeping the expected output at least 95%" in text


def test_an_optimum_far_down_its_range_is_drawn_close_up():
    text, sheets = told(
        age_replacement(), Study("s", "optimisation", measures=("profit",), vary=(Vary(("T",), 0, 87600),))
    )
    curve, best, today = sheets[0].lines
    assert "with T at 493 h" in text and (best.x, list(today.x)) == ([close(493.047, rel=1e-5)], [500])
    assert min(curve.x) > 100 and max(curve.x) < 2000 and max(curve.y) == best.y[0]
    assert sheets[-1].is_log and max(sheets[-1].lines[0].x) == 87600


def test_simulated_sweeps_and_comparisons_show_their_error():
    cases = (Case(method="simulation"), Case(changes=(Change("lam1", 5e-4),), method="simulation"))
    text, sheets = told(station(), Study("s", "comparison", cases, ("output",)))
    (bar,) = sheets[0].bars
    assert " ± " in text and " ± " in bar.text and bar.range[0] < bar.end < bar.range[1]
    assert bar.end == pytest.approx(HALVED * 876, abs=bar.range[1] - bar.range[0])
    text, sheets = told(station(), Study("s", "sweep", cases[:1], ("output",), vary=(Vary(("lam1",), 5e-4, 1e-3, 2),)))
    assert "% ± " in text and "95% interval" in sheets[0].bands[0].label and "± simulated" in sheets[-1].headers[-1]


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (45.703, 0.68, "45.7 ± 0.7"),
        (-1423.0, 141.0, "−1420 ± 140"),
        (7.2988, 1e-4, "7.30 ± 0.01"),
        (79.1234, 0, "79.1"),
    ],
)
def test_a_figure_has_no_more_digits_than_its_error_leaves(value, error, text):
    assert with_error(value, error) == text
