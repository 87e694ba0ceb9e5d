"""Open-PSA as real models use it. Expected values are closed forms."""

import gzip
import math
from pathlib import Path

import pytest

import sojourn
from sojourn import InputError
from sojourn.files.open_psa import reading, sources, tops
from sojourn.files.opening import load_any
from tests.builders import close, value

TREES = Path(__file__).parents[1] / "inputs" / "trees"
TIME = "<system-mission-time/>"


def failed(rate, t=8760):
    return -math.expm1(-rate * t)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("mission-time-in-years", failed(0.1, 1)),
        ("tree-beside-event-tree", 0.28),
        ("private-names", 0.02),
        ("component", 0.28),
        ("ccf-beta", 0.001 + 0.999 * 0.009**2),
        ("xfta-dialect", 0.2 + 0.8 * failed(1e-5)),
        ("weibull", 0.2 + 0.8 * failed(1, (8760 / 20000) ** 2)),
        ("nor", 0.72),
        ("law-in-parameter", failed(1e-5)),
        ("unit-fit", failed(500e-9)),
        ("histogram", (3 * 0.05 + 0.2) / 4),
        ("slow-repair", (1e-7 / 1.001e-4 * failed(1.001e-4)) ** 2),
    ],
)
def test_each_sample_gives_its_answer(name, expected):
    assert value(sojourn.load(TREES / f"{name}.xml"), "unavailability", 8760) == close(expected)


def test_a_periodic_test_with_a_repair_rate_agrees_with_scram():
    assert value(sojourn.load(TREES / "periodic-test-5.xml"), "unavailability", 8760) == close(0.00119871, rel=5e-6)


def xml(tag, *children, **attributes):
    inner = "".join(child if isinstance(child, str) else f'<float value="{child!r}"/>' for child in children)
    return f"<{tag}{''.join(f' {key}={text!r}' for key, text in attributes.items())}>{inner}</{tag}>"


def use(name):
    return xml("parameter", name=name)


def event(name, probability, **attributes):
    return xml("define-basic-event", probability, name=name, **attributes)


def gate(name, kind, *inputs, **attributes):
    refs = (each if each.startswith("<") else xml("event", name=each) for each in inputs)
    return xml("define-gate", xml(kind, *refs), name=name, **attributes)


def model(*parts):
    return xml("opsa-mef", *parts)


def one_event(expression, **parameters):
    """A parameter is its expression, or that and its unit."""
    given = {name: each if isinstance(each, tuple) else (each, "float") for name, each in parameters.items()}
    defined = (xml("define-parameter", body, name=name, unit=unit) for name, (body, unit) in given.items())
    return model(gate("top", "or", "a"), event("a", expression), *defined)


LAW = xml("exponential", 1e-3, TIME)
TESTED = xml("periodic-test", 1e-3, 70, 70, TIME)
IN_YEARS = '<system-mission-time unit="years"/>'


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (one_event(xml("mul", 0.3, LAW)), 0.3 * failed(1e-3, 100)),
        (one_event(xml("mul", 1.5, LAW)), 1.5 * failed(1e-3, 100)),
        (one_event(xml("div", use("q"), 4), q=use("r"), r=TESTED), failed(1e-3, 30) / 4),
        (one_event(xml("mul", LAW, use("q")), q=LAW), failed(1e-3, 100) ** 2),
        (one_event(xml("add", 0.1, xml("mul", 0.5, TESTED))), 0.1 + 0.5 * failed(1e-3, 30)),
        (one_event(xml("add", LAW, use("q")), q=LAW), 2 * failed(1e-3, 100)),
        (one_event(xml("sub", 1, LAW)), math.exp(-0.1)),
        (one_event(xml("sub", 1, xml("exp", xml("mul", xml("neg", use("l")), TIME))), l=2e-3), failed(2e-3, 100)),
        (one_event(xml("mul", 1e-5, TIME)), 1e-3),
        (one_event(xml("exponential", 1e-3, use("m")), m=xml("div", TIME, 2)), failed(1e-3, 50)),
        (one_event(xml("exponential", 1e-3, 24)), failed(1e-3, 24)),
        (one_event(xml("Weibull", 200, 3, 40, TIME)), failed(1, 0.3**3)),
        (one_event(xml("Weibull", 200, 3, 40, xml("mul", 2, TIME))), failed(1, 0.8**3)),
        (one_event(xml("Weibull", 200, 3, 40, 140)), failed(1, 0.5**3)),
        (one_event(xml("GLM", 0.1, 1e-3, 0.01, 50)), 1 / 11 + (0.1 - 1 / 11) * math.exp(-0.55)),
        (one_event(xml("exponential", use("l"), TIME), l=(2, "years-1")), failed(2 / 8760, 100)),
        (one_event(xml("exponential", use("l"), IN_YEARS), l=(2, "years-1")), failed(2 / 8760, 100)),
        (one_event(xml("exponential", use("l"), IN_YEARS), l=(1e-3, "hours-1")), failed(1e-3, 100)),
        (one_event(xml("exponential", 0.2, use("m")), m=(3, "years")), failed(0.2, 3)),
        (one_event(xml("exponential", xml("div", use("l"), 8760), TIME), l=(2, "years-1")), failed(2 / 8760, 100)),
        (one_event(xml("exponential", use("l"), xml("div", TIME, 8760)), l=(2, "years-1")), failed(2 / 8760, 100)),
        (one_event(xml("exponential", xml("mul", use("l"), 1e-9), TIME), l=(500, "fit")), failed(5e-7, 100)),
        (
            one_event(xml("exponential", xml("add", use("a"), use("b")), TIME), a=(500, "fit"), b=(1e-6, "hours-1")),
            failed(1.5e-6, 100),
        ),
        (one_event(xml("periodic-test", 1e-3, use("i"), 0, TIME), i=(0.01, "years")), failed(1e-3, 12.4)),
        (one_event(xml("mul", use("l"), use("m")), l=(500, "fit"), m=(2, "years")), 5e-7 * 17520),
        (one_event(use("frequency"), frequency=(0.01, "years-1")), 0.01),
        (one_event(xml("ite", xml("lt", use("load"), 2), 0.1, LAW), load=3), failed(1e-3, 100)),
        (one_event(xml("switch", xml("case", xml("eq", 1, 2), 0.1), xml("case", xml("eq", 2, 2), 0.2), 0.3)), 0.2),
        (one_event(xml("div", xml("floor", 2.7), xml("mod", 25, 15))), 0.2),
    ],
    ids=range(29),
)
def test_laws_units_and_conditions(text, expected):
    assert value(reading.loads(text), "unavailability", 100) == close(expected)


A, B, C = 0.1, 0.2, 0.4
ABC = (event("a", A), event("b", B), event("c", C))
NONE, ALL = (1 - A) * (1 - B) * (1 - C), A * B * C


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("<nand>{a}{b}{c}</nand>", 1 - ALL),
        ("<nor>{a}{b}{c}</nor>", NONE),
        ("<imply>{a}{b}</imply>", 1 - A * (1 - B)),
        ("<iff>{a}{b}</iff>", A * B + (1 - A) * (1 - B)),
        ('<cardinality min="1" max="2">{a}{b}{c}</cardinality>', 1 - NONE - ALL),
        ('<cardinality min="0" max="2">{a}{b}{c}</cardinality>', 1 - ALL),
        ('<cardinality min="1" max="3">{a}{b}{c}</cardinality>', 1 - NONE),
        ('<atleast min="0">{a}{b}</atleast>', 1),
        ("<and>{a}<true/><not><false/></not></and>", A),
    ],
)
def test_gates(formula, expected):
    top = xml("define-gate", formula.format(**{name: xml("event", name=name) for name in "abc"}), name="top")
    assert value(reading.loads(model(top, *ABC)), "unavailability") == close(expected)


@pytest.mark.parametrize(
    ("scheme", "factors", "one", "two", "three"),
    [
        ("beta-factor", [0.2], 0.8, 0, 0.2),
        ("MGL", [0.2, 0.3], 0.8, 0.2 * 0.7 / 2, 0.06),
        ("alpha-factor", [0.7, 0.2, 0.1], 0.7 / 1.4, 0.2 / 1.4, 0.3 / 1.4),
    ],
)
def test_a_group_shares_out_the_probability_even_of_a_member_that_no_gate_uses(scheme, factors, one, two, three):
    members = xml("members", *(xml("basic-event", name=name) for name in "abc"))
    listed = xml("factors", *(xml("factor", each) for each in factors))
    group = xml("define-CCF-group", members, xml("distribution", LAW), listed, name="g", model=scheme)
    plant = reading.loads(model(gate("top", "and", "a", "b"), gate("other", "or", "c"), group))
    q = failed(1e-3, 500)
    alone, together = 1 - (1 - one * q) * (1 - two * q), 1 - (1 - two * q) * (1 - three * q)
    assert value(plant, "unavailability", 500) == close(together + (1 - together) * alone**2)


def nested(reference):
    skid = xml(
        "define-component",
        event("a", 0.2),
        gate("g", "or", "a"),
        event("b", 0.4, role="public"),
        name="Skid",
        role="private",
    )
    return model(
        xml("define-fault-tree", gate("top", "or", reference), skid, name="Plant"), xml("model-data", event("a", 0.1))
    )


@pytest.mark.parametrize(
    ("reference", "expected"),
    [("a", 0.1), ("Skid.a", 0.2), ("Plant.Skid.a", 0.2), ("Skid.g", 0.2), ("b", 0.4), ("Plant.Skid.b", 0.4)],
)
def test_names_and_paths(reference, expected):
    assert value(reading.loads(nested(reference)), "unavailability") == close(expected)


@pytest.mark.parametrize("reference", ["g", "Plant.a", "Other.a", "Plant.Pump.b"])
def test_a_wrong_path_is_an_error_that_offers_a_right_one(reference):
    with pytest.raises(InputError, match=f'"{reference}" is not defined. Did you mean "Plant.Skid'):
        reading.loads(nested(reference))


def test_what_is_left_out_is_said_with_its_meaning():
    extras = (xml(f"define-{tag}", name="x") for tag in ("event-tree", "alignment", "substitution", "rule"))
    plant, warnings = reading.read_text(model(*extras, gate("top", "or", "a"), *ABC))
    assert [each.partition(" was left out. ")[0] for each in warnings] == [
        "1 event tree",
        "1 alignment",
        "1 substitution",
    ]
    assert "results differ" in warnings[2] and all(each in plant.note for each in warnings)
    assert "no fault tree" in reading.loads(model(xml("define-event-tree", name="x"))).note


def test_each_top_gate_and_each_tree_is_a_model_with_only_its_own_events():
    trees = [xml("define-fault-tree", gate("TOP", "or", name, role="private"), name=f"FT{name}") for name in "ab"]
    plant = reading.loads(model(*trees, xml("define-fault-tree", gate("both", "and", "FTb.TOP", "c"), name="X"), *ABC))
    assert {each.name: [e.name for e in each.events] for each in plant.models} == {
        "FTa": ["a"],
        "both": ["b", "c"],
        "FTb": ["b"],
    }


def test_gates_in_a_cycle_beside_other_tops_are_not_dropped():
    plant = reading.loads(
        model(gate("one", "or", "a"), gate("two", "or", "b"), gate("x", "or", "y"), gate("y", "or", "x"), *ABC)
    )
    with pytest.raises(InputError, match="cycle"):
        sojourn.solve(plant)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "my data").mkdir()
    (tmp_path / "my data" / "a.xml").write_text(
        model(xml("model-data", ABC[0]), xml("include", file="b.xml")), "utf-16"
    )
    (tmp_path / "my data" / "b.xml").write_bytes(
        gzip.compress(model(ABC[1], xml("include", file="../top.xml")).encode())
    )
    return tmp_path


@pytest.mark.parametrize(
    "directive",
    [
        '<include file="my data/a.xml"/>',
        '<include file="my data\\a.xml"/><include file="my data/b.xml"/>',
        '<xi:include href="my%20data/a.xml" xpointer="xpointer(/opsa-mef/*)"/>',
        '<model-data><xi:include href="my data/a.xml" xpointer="xpointer(/opsa-mef/model-data/*)"/></model-data><include file="my data/b.xml"/>',
    ],
)
def test_includes_are_read_once_from_the_folder_of_the_file_that_names_them(folder, directive):
    (folder / "top.xml").write_text(model(gate("top", "or", "a", "b"), directive))
    assert value(sojourn.load(folder / "top.xml"), "unavailability") == close(0.28)


@pytest.mark.parametrize(
    ("directive", "message"),
    [
        ('<include file="gone.xml"/>', 'Line 1: The file "gone.xml" is not found'),
        ('<include file="my data"/>', "is not found"),
        ('<xi:include href="https://example.invalid/a.xml"/>', "is an address"),
        ('<xi:include href="my data/a.xml" xpointer="xpointer(//*[@name])"/>', "only plain pointers"),
        ('<include file="my data/a.xml"/>' + ABC[0], '"a" is already defined on line 1 of a.xml'),
    ],
)
def test_a_bad_include_is_named(folder, directive, message):
    (folder / "top.xml").write_text(model(gate("top", "or", "a", "b"), directive))
    with pytest.raises(InputError, match=message):
        sojourn.load(folder / "top.xml")


def test_a_file_may_be_the_template_of_several_components_but_not_of_itself(tmp_path):
    skids = [xml("define-component", xml("include", file="skid.xml"), name=name, role="private") for name in "AB"]
    (tmp_path / "top.xml").write_text(
        model(xml("define-fault-tree", gate("top", "and", "A.a", "B.a"), *skids, name="T"))
    )
    (tmp_path / "skid.xml").write_text(model(event("a", 0.1)))
    assert value(sojourn.load(tmp_path / "top.xml"), "unavailability") == close(0.01)
    (tmp_path / "skid.xml").write_text(model(xml("include", file="skid.xml")))
    with pytest.raises(InputError, match="circular"):
        sojourn.load(tmp_path / "top.xml")


def test_several_files_or_a_scram_project_are_one_model(tmp_path):
    logic, data = TREES / "logic.xml", TREES / "data.xml"
    assert value(sojourn.load(logic, data), "unavailability") == close(0.28)
    for alone in (logic, data):
        with pytest.raises(InputError, match="open them together"):
            sojourn.load(alone)
    (tmp_path / "p.xml").write_text(
        f"<scram><model><file>{TREES / 'weibull.xml'}</file></model><mission-time>24</mission-time></scram>"
    )
    assert load_any(tmp_path / "p.xml").project.models[0].view.time == 24


def doubling(tag, first):
    return one_event(use("p60"), p0=first, **{f"p{n + 1}": xml(tag, use(f"p{n}"), use(f"p{n}")) for n in range(60)})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (doubling("mul", LAW), "limit of 60"),
        (doubling("add", LAW), "limit of 10,000 characters"),
        (one_event(use("p"), p=use("q"), q=use("p")), "depends on itself"),
        (one_event(use("p"), p=(1, "weeks")), 'no unit "weeks"'),
        (one_event(xml("sqrt", TESTED)), "<periodic-test> must follow the mission time"),
        (one_event(xml("ite", xml("lt", TIME, 5), 0, 1)), "condition on the mission time"),
        (one_event(xml("extern-function", name="f")), "<extern-function>"),
        (one_event(xml("histogram", 0)), "bins"),
    ],
    ids=range(8),
)
def test_what_cannot_be_read_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        reading.loads(text)


def test_limits_on_files_and_tops(folder, monkeypatch):
    monkeypatch.setattr(sources, "MAX_FILES", 1)
    monkeypatch.setattr(tops, "MAX_PARTS", 5)
    (folder / "top.xml").write_text(model(gate("top", "or", "a", "b"), xml("include", file="my data/a.xml")))
    with pytest.raises(InputError, match="more files than the limit of 1"):
        sojourn.load(folder / "top.xml")
    with pytest.raises(InputError, match="3 top gates hold more"):
        reading.loads(model(*(gate(f"g{n}", "or", "a") for n in range(3)), *ABC))


def test_an_imported_tree_is_solved_exactly_and_still_has_lambda_taus_failure_rate():
    result = sojourn.solve(sojourn.load(TREES / "slow-repair.xml"), ["unavailability", "failure_rate", "mttr"])
    assert [each.value for each in result] == close([(1e-7 / 1.001e-4) ** 2, 2 * 1e-14 * 1e4, 5000])
    assert [each.method == "lambda-tau" for each in result] == [False, True, False]
