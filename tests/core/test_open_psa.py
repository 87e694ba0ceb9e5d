import contextlib
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

import sojourn
from sojourn import InputError
from sojourn.files.open_psa import reading, writing
from tests.builders import case, close, random_trees, value

TEXT = """<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
 <define-fault-tree name="trip">
  <define-gate name="top"><label>Kühlung fails</label>
   <or><and><event name="pump"/><not><house-event name="bypass"/></not></and><gate name="sensors"/></or>
  </define-gate>
  <define-gate name="sensors"><atleast min="2"><event name="s1"/><event name="s2"/><event name="s3"/></atleast></define-gate>
  <define-house-event name="bypass"><constant value="false"/></define-house-event>
 </define-fault-tree>
 <model-data>
  <define-basic-event name="pump"><GLM><float value="0.1"/><parameter name="pump-rate"/><float value="0.05"/><system-mission-time/></GLM></define-basic-event>
  <define-basic-event name="s1"><exponential><float value="1e-3"/><mul><int value="2"/><system-mission-time/></mul></exponential></define-basic-event>
  <define-basic-event name="s2"><periodic-test><float value="4e-3"/><float value="20"/><float value="5"/><system-mission-time/></periodic-test></define-basic-event>
  <define-basic-event name="s3"><div><sub><int value="3"/><int value="1"/></sub><int value="10"/></div></define-basic-event>
  <define-parameter name="pump-rate"><lognormal-deviate><float value="0.01"/><float value="3"/><float value="0.95"/></lognormal-deviate></define-parameter>
 </model-data>
</opsa-mef>"""


def expected(t=30):
    pump = 1 / 6 + (0.1 - 1 / 6) * math.exp(-0.06 * t)
    a, b, c = -math.expm1(-2e-3 * t), -math.expm1(-4e-3 * 5), 0.2
    return 1 - (1 - pump) * (1 - (a * b + a * c + b * c - 2 * a * b * c))


def test_every_supported_construct_imports():
    plant = reading.loads(TEXT)
    assert value(plant, "unavailability", 30) == close(expected())
    assert (plant.parameters[0].mean, plant.parameters[0].error_factor) == (0.01, 3)
    assert plant.models[0].gates[0].label == "Kühlung fails"


@pytest.mark.parametrize(
    ("encoding", "declared"),
    [("utf-8-sig", "UTF-8"), ("utf-16", "UTF-16"), ("cp1252", "windows-1252"), ("utf-8", "UTF-16")],
)
def test_encodings(encoding, declared, tmp_path):
    (tmp_path / "t.xml").write_bytes(TEXT.replace("UTF-8", declared).encode(encoding))
    assert sojourn.load(tmp_path / "t.xml") == reading.loads(TEXT)


def again(plant):
    return reading.loads(writing.dumps(plant, plant.models[0]).decode())


def test_export_keeps_the_result_in_any_time_unit():
    assert value(again(reading.loads(TEXT)), "unavailability", 30) == close(expected())
    assert value(again(replace(reading.loads(TEXT), time_unit="day")), "unavailability", 30 * 24) == close(expected())
    assert value(again(case("water-circulation")), "failure_rate") == close(0.0001728332, rel=1e-6)


@given(random_trees(negation=True))
def test_random_trees_survive_the_round_trip(plant):
    copy = again(plant)
    top = next(model.name for model in copy.models if model.top == "top")
    assert value(copy, "unavailability", 3, method="exact", model=top) == close(
        value(plant, "unavailability", 3, method="exact")
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('<and><event name="pump"/><not><house-event name="bypass"/></not></and>', "<imply/>", "Line 5: .*<imply>"),
        ("<model-data>", '<define-markov-chain name="e"/><model-data>', "Line 10: .*<define-markov-chain>"),
        (" </model-data>", '<define-CCF-group name="c"/></model-data>', "Line 16: .*<define-CCF-group>"),
        (
            '<float value="5"/>',
            '<float value="5"/><float value="1"/><float value="1"/>',
            "Line 13: .*<periodic-test> takes 4 or 5 or 11 arguments, not 6",
        ),
        ('<int value="10"/>', "<Weibull/>", "Line 14: .*<Weibull>"),
        ('<int value="10"/>', "<system-mission-time/>", "Line 14: <system-mission-time>"),
        ('<int value="10"/>', '<float value="1,5"/>', 'Line 14: "1,5" is not a number'),
        ('<event name="s3"/>', '<event name="s4"/>', 'Line 7: Gate "sensors": Its input "s4" is not defined'),
        ('event name="s2"><', 'event name="s1"><', '"s1" is already defined on line 12'),
        ("<opsa-mef>", '<!DOCTYPE x [<!ENTITY a "b">]><opsa-mef>', "Entity declarations"),
        ("</or>", "", "broken at line 6"),
        ("<or>", "<not>" * 200, "nests deeper"),
    ],
    ids=lambda item: item[:18],
)
def test_anything_else_is_refused_by_name_and_line(old, new, message):
    with pytest.raises(InputError, match=message):
        reading.loads(TEXT.replace(old, new, 1))


@settings(max_examples=400)
@given(
    st.integers(0, 10**6),
    st.integers(0, 60),
    st.sampled_from(["", "0", "-1", "x", "<or/>", '<float value="0"/>', '<gate name="top"/>']),
)
def test_damaged_xml_gives_a_result_or_a_clear_error(place, length, text):
    cuts = [index + (character == '"') for index, character in enumerate(TEXT) if character in '<"']
    start = cuts[place % len(cuts)]
    end = next((cut for cut in cuts if cut >= start + length), start)
    with contextlib.suppress(InputError):
        assert 0 <= value(reading.loads(TEXT[:start] + text + TEXT[end:]), "unavailability", 30) <= 1


@given(random_trees(negation=True), st.floats(0, 1), st.integers(0, 40), st.text('<>/"= a1-&', max_size=3))
def test_damaged_xml_gives_a_project_or_a_clear_error(plant, place, length, filler):
    text = writing.dumps(plant, plant.models[0]).decode()
    start = int(place * len(text))
    try:
        assert reading.loads(text[:start] + filler + text[start + length :]).models
    except sojourn.InputError as error:
        assert len(str(error)) > 10
