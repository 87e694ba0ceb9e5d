"""The engine's import, with no window. tests/app/test_importing.py has the sheets that people bring."""

from typing import Annotated, Literal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace

import sojourn
from sojourn.files.tables.table import Dialect, RawTable
from sojourn.importing import tables
from sojourn.importing.plan import Plan, guess_plan
from sojourn.importing.running import import_table
from sojourn.model import durations, headings
from sojourn.model.base import Model
from sojourn.model.fields import Meaning
from sojourn.model.kinds import MODEL_KINDS, ModelKind
from sojourn.model.naming import plain_numbers
from sojourn.model.record import Quantity, Record
from sojourn.model.units import SECONDS
from tests.builders import close, value


def sheet(*lines):
    headers, *rows = (line.split(",") for line in lines)
    return RawTable("sheet", headers, list(zip(*rows, strict=True)), range(2, len(rows) + 2), Dialect(header_row=1))


def imported(*lines, into=None, table=None):
    project, raw = into or sojourn.Project(), sheet(*lines)
    return import_table(project, 0, raw, guess_plan(raw, project.time_unit, table=table))


def test_a_plan_names_fields_by_their_keys_in_the_file():
    plan = guess_plan(sheet("Tag,Qty,MTBF (1000 h),MTTR,Wear rate (1/yr),Colour", "a,1,2,3,4,red"), "day")
    keys = ["name", "units", "1/failure_rate", "1/repair_rate", "degraded.rate", ""]
    assert plan == Plan("subsystems", keys, ["", "", "1000 hours", "day", "per year", ""])


@given(*[st.sampled_from(list(SECONDS))] * 3, st.sampled_from([1, 1000, 10**6]), st.booleans())
def test_one_plant_in_any_units(own, failing, mending, count, as_rate):
    life, repair = 7.2e6 / SECONDS[failing] / count, 36_000 / SECONDS[mending]  # 2,000 h and 10 h
    span = failing if count == 1 else f"{count} {failing}s"
    heading, figure = (f"Failures per {span}", 1 / life) if as_rate else (f"MTBF ({span})", life)
    lines = f"Tag,{heading},MTTR [{mending}s]", f"pump,{figure!r},{repair!r}"
    (pump,) = imported(*lines, into=sojourn.Project(time_unit=own), table="subsystems").project.models[0].subsystems
    assert (SECONDS[own] / pump.failure_rate, SECONDS[own] / pump.repair_rate) == close((7.2e6, 36_000))


def test_a_range_gets_the_name_that_its_number_has_when_plain():
    head = "Tag,MTBF,Repair rate,Wear rate"
    plain = imported(head, "pump,900,0.1,0.01").project
    rough = imported(head, "pump,900 ± 5%,0.1 ± 5%,0.01 ± 5%").project
    numbers = plain_numbers(plain, plain.models[0])
    assert len(rough.parameters) == 3 and all(
        numbers[each.name].value == close(each.value) for each in rough.parameters
    )


def test_an_update_reuses_a_ranges_parameter_and_drops_it_with_the_range():
    first = imported("Tag,MTBF,MTTR", "pump,900 ± 5%,100 ± 5%").project
    second = imported("Tag,MTBF,MTTR", "pump,400 ± 9%,100", into=first).project
    assert [(each.name, each.value, each.spread) for each in second.parameters] == [("mtbf_pump", 400, 0.09)]
    assert value(second, "availability") == close(0.8)


def test_an_update_keeps_the_parameter_that_a_study_varies():
    first = imported("Tag,MTBF,MTTR", "pump,900 ± 5%,100").project
    study = sojourn.Study("s", "sweep", vary=(sojourn.Vary(("mtbf_pump",), 1, 2),))
    second = imported("Tag,MTBF", "pump,400", into=replace(first, studies=(study,)), table="subsystems").project
    assert second.models[0].subsystems[0].failure_rate == "1/mtbf_pump" and second.parameters[0].value == 400


@pytest.mark.parametrize(
    "lines",
    [("Tag,Failure rate,MTBF,MTTR", "pump,lam,730,8"), ("Tag,Failures per year,MTTR", "pump,lam = 12,8")],
    ids=["a mean time beside the name", "the column's unit"],
)
def test_a_named_rate_gets_its_value_in_the_projects_unit(lines):
    assert imported(*lines).project.parameters[0].value == close(1 / 730)


@pytest.mark.parametrize("heading", ["Failure rate (%/yr)", "Failure rate per year"])
def test_a_percentage_in_a_rates_cell_counts_once(heading):
    assert value(imported(f"Tag,{heading},MTTR", "pump,2%,8").project, "mttf") == close(50 * 8760)


def test_an_empty_value_does_not_wipe_a_parameter():
    first = imported("Parameter,Value", "lam,2").project
    done = imported("Parameter,Value", "lam,", into=first)
    assert done.project == first and list(done.bad) == [2]


def test_guesses_that_change_the_result_are_doubted():
    assert "multiplier but no unit" in imported("Tag,Failure rate (1e-6),MTTR", "pump,2,8").doubts[0]
    done = imported("Event,Failure rate,Probability", "a,0.1,0.5")
    assert done.project.models[0].events[0].probability == 0.5 and "only the second" in done.doubts[0]


def test_an_event_cannot_take_a_gates_name():
    done = imported("Event,Probability", "plant fails,0.5", "b,0.5", table="events")
    assert list(done.bad) == [2] and [event.name for event in done.project.models[0].events] == ["b"]


def test_a_transitions_cell_can_describe_its_timer():
    done = imported("From,To,Rate,Timer", "run,failed,0.01,", "failed,run,,weibull shape 2 mean 1 d")
    assert value(done.project, "availability") == close(100 / 124, 1e-6)


def test_everyday_headings_count_only_in_a_sheet_like_sojourns_own():
    register = guess_plan(sheet("Tag,MTBF,MTTR,Capacity (m3/h),Spare", "pump,900,8,0.5,yes"), "hour")
    own = guess_plan(sheet("Name,MTBF,For 100%,Capacity,Spare", "pump,900,1,0.5,seals"), "hour")
    assert (register.keys[3:], own.keys[3:]) == (["", ""], ["capacity", "spare"])


def test_a_whole_plant_comes_in_table_by_table():
    project = None
    for lines in (
        ("Name,Stock,Lead time (wk)", "seals,2,3"),
        ("Tag,MTBF,MTTR,Life distribution", "a,900,8,", "b,-,8,weibull shape 2 scale 1 yr"),
        ("Name,Type,Members,Buffer time (min)", "pumps,parallel,a; b,90"),
        ("Name,On,Every (yr),Duration", "overhaul,pumps,2,1 d 12 h"),
    ):
        done = imported(*lines, into=project)
        assert (done.bad, done.gaps) == ({}, [])
        project = done.project
    (plant,) = project.models
    assert (plant.stores[0].lead_time, plant.subsystems[1].life.scale, plant.blocks[0].buffer.time) == (504, 8760, 1.5)
    assert (plant.tasks[0].on, plant.tasks[0].every, plant.tasks[0].duration) == (("pumps",), 17_520, 36)


class Life(durations.RandomTime, frozen=True):
    distribution: durations.DistributionName
    mean: durations.Mean = None
    shape: durations.Shape = None
    scale: durations.Scale = None
    value: durations.Length = None


class Barge(Record, frozen=True):
    name: headings.Name
    drive: Literal["sail", "motor"]
    trip: Annotated[Quantity | None, Meaning("Trip", "time", headings=("voyage",))] = None
    life: Annotated[Life | None, Meaning("Life", words="life")] = None
    ports: tuple[str, ...] = ()
    insured: bool = False


class Fleet(Model, frozen=True, tag="fleet"):
    barges: tuple[Barge, ...] = ()


@pytest.fixture
def fleets(monkeypatch):
    monkeypatch.setitem(MODEL_KINDS, "fleet", ModelKind(Fleet, "fleets", lambda *_: (), (), "barges"))
    tables.tables.cache_clear()
    yield
    tables.tables.cache_clear()


def test_a_new_kind_with_nested_records_needs_only_its_declarations(fleets):
    done = imported(
        "Name,Drive,Voyage (d),Life distribution,Life shape,Life scale (yr),Ports,Insured",
        "a,sail,2,weibull,1.5,2,x; y,yes",
        "b,Motor,1:30,fixed 3 d,,,,",
        "c,,1,,,,,",
        "d,sail,1,,2,,,",
    )
    a = Barge("a", "sail", 48, Life("weibull", shape=1.5, scale=17_520, shown_in="scale: year"), ("x", "y"), True)
    assert done.project.models == (
        Fleet("fleet", barges=(a, Barge("b", "motor", 1.5, Life("fixed", value=72, shown_in="value: day")))),
    )
    assert done.bad == {4: "It has no drive.", 5: '"Life shape": Its life needs "Distribution" too.'}
    again = imported(
        "Name,Life distribution,Life mean", "a,weibull,5", "b,,", into=done.project, table="barges"
    ).project
    assert [barge.life for barge in again.models[0].barges] == [Life("weibull", mean=5, shape=1.5), None]


def test_cash_flows_may_share_a_name_and_are_updated_in_their_order():
    first = imported("Name,Amount,While", "wages,-10,up", "fuel,-3,up", "wages,-25,failed", table="cash_flows")
    again = imported("Name,Amount", "wages,-11", "wages,-26", "wages,-1", into=first.project, table="cash_flows")
    flows = [(flow.name, flow.amount, flow.during) for flow in again.project.model().cash_flows]
    assert not first.bad and not again.bad
    assert flows == [("wages", -11, ("up",)), ("fuel", -3, ("up",)), ("wages", -26, ("failed",)), ("wages", -1, None)]
