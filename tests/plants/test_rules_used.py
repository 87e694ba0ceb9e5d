"""The Method tab and the report list the rules that a model uses, and no others."""

import pytest

import sojourn
from sojourn_app.cli.main import main
from sojourn_app.kinds.equipment.rules import rules_used
from tests.builders import read
from tests.plants.builders import RATES, parallel, plant, series

CHECK = {"name": "check", "every": 100, "duration": 5}
BILL = {"name": "bill", "amount": -5}


def rules(row=None, **model):
    return " ".join(rules_used(read(plant({"pump": RATES | (row or {}), "fan": RATES}, **model)).model()))


@pytest.mark.parametrize(
    ("words", "row", "model"),
    [
        ("shares of its units", {"units": 2}, {}),
        ("parallel block adds up", {}, {"blocks": [parallel("both", "pump", "fan")]}),
        ("stands in several blocks", {}, {"blocks": [series("a", "pump", "fan"), series("b", "fan")]}),
        ("bypass", {}, {"blocks": [series("a", "pump", bypass=0.5)]}),
        ("buffer starts full", {"buffer": {"time": 8}}, {}),
        ("go on ageing", {}, {"stops_when_failed": False}),
        ("All repairs go on", {}, {"stops_when_failed": "ageing"}),
        ("survived to that age", {"age": 5}, {}),
        ("waited longest", {"units": 2, "standby": "cold"}, {}),
        ("fails to start", {"units": 2, "standby": "cold", "start_failure": 0.1}, {}),
        ("cold block", {}, {"blocks": [parallel("both", "pump", "fan", standby="cold")]}),
        ("common cause", {"units": 2, "beta": 0.1}, {}),
        ("only a worn unit", {"degraded": {"rate": 0.1}}, {}),
        ("Kijima", {"restoration": 0.5}, {}),
        ("takes a part", {"spare": "rotor"}, {"stores": [{"name": "rotor", "lead_time": 9}]}),
        ("delay runs", {"delay": 2}, {}),
        ("that team alone", {"team": "fitters"}, {"teams": [{"name": "fitters"}]}),
        ("higher row takes the crew", {}, {"crews": 1}),
        ("became ready", {}, {"crews": 1, "repair_order": "first-come"}),
        ("all its units out together", {}, {"tasks": [CHECK | {"on": ["fan"]}]}),
        ("on the whole plant", {}, {"tasks": [CHECK]}),
        ("service by age runs on", {}, {"tasks": [CHECK | {"by": "age"}]}),
        ("when a unit fails", {}, {"cash_flows": [BILL | {"each": "fan"}]}),
        ("when the task starts", {}, {"tasks": [CHECK], "cash_flows": [BILL | {"each": "check"}]}),
        ("per output", {}, {"cash_flows": [BILL | {"per_output": True}]}),
        ("discounted", {}, {"cash_flows": [BILL], "discount_rate": 0.1}),
    ],
)
def test_a_rule_is_listed_only_where_it_is_used(words, row, model):
    assert words in rules(row, **model)
    assert words not in rules()


def test_a_rule_gives_way_to_its_opposite():
    usual = ("no unit ages", "Other repairs pause", "as good as new", "No repair waits")
    changed = rules({"restoration": 0.5}, crews=1, stops_when_failed=False)
    assert [(words in rules(), words in changed) for words in usual] == [(True, False)] * len(usual)


def test_the_report_lists_them(tmp_path, qapp):
    project = read(plant({"pump": RATES | {"units": 2, "standby": "cold"}}, crews=1))
    sojourn.save(project, tmp_path / "p.json")
    assert main(["report", str(tmp_path / "p.json"), "--out", str(tmp_path)]) == 0
    text = (tmp_path / "m-method.csv").read_text(encoding="utf-8-sig")
    assert [rule for rule in rules_used(project.model()) if rule not in text] == []
    assert "waited longest" in text
