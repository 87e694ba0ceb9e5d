"""Logs as other systems export them. Each is read right, or asked about."""

import pytest

import sojourn
from sojourn.errors import AmbiguityError
from tests.builders import close

YEAR = {"since": "2025-01-01", "until": "2026-01-01"}


@pytest.fixture
def fit(tmp_path):
    def run(*lines, **settings):
        (tmp_path / "log.csv").write_text("\n".join(lines), encoding="utf-8")
        return sojourn.fit(tmp_path / "log.csv", **settings)

    return run


def figures(found):
    return {each.name: (each.failures, close(each.down_time)) for each in found.groups}


A, B = "2025-03-13 22:00,2025-03-14 02:30", "2025-05-20 08:00,2025-05-20 18:00"  # of 4.5 and 10 hours
ONE_FAILURE = {
    "Maximo": (
        "WONUM,DESCRIPTION,ASSETNUM,LOCATION,WORKTYPE,STATUS,REPORTDATE,TARGSTARTDATE,ACTSTART,ACTFINISH,ACTLABHRS",
        f"1001,Seal leak,P,L1,CM,CLOSE,2025-03-13 21:00,2025-03-15 08:00,{A},9",
        f"1002,Grease,P,L1,PM,COMP,2025-05-01 09:00,2025-05-19 08:00,{B},2",
        "1003,Noise,P,L1,CM,CAN,2025-06-01 09:00,2025-06-02 08:00,,,0",
    ),
    "SAP with a breakdown flag": (
        "Notification;Equipment;Breakdown;MalfEnd (T);Malfunct.end;Start Malfn (T);Malfunct. start;Breakdown dur.;Unit",
        "1;P;X;02:30:00;14.03.2025;22:00:00;13.03.2025;4,50;H",
        "2;P;;00:00:00;00.00.0000;08:00:00;20.05.2025;0,00;H",
    ),
    "SAP's field names": ("QMNUM,EQUNR,AUSVN,AUSBS,AUZTV,AUZTB,MSAUS", "1,P,20250313,20250314,220000,023000,X"),
    "SAP in German": (
        "Meldung;Equipment;Störungsbeginn;Störungsende;Störungsbeginn Uhrzeit;Störungsende Uhrzeit;Ausfall",
        "1;P;13.03.2025;14.03.2025;22:00;02:30;X",
        "2;P;20.05.2025;20.05.2025;08:00;18:00;",
    ),
    "GADS": (
        "Unit Name,Event Number,Event Type,Start of Event,End of Event,Net Available Capacity,Cause Code",
        f"P,1,U1,{A},0,1000",
        f"P,2,D1,{B},150,310",
        "P,3,PO,2025-03-14 02:30,2025-03-20 00:00,0,1800",
        "P,4,RS,2025-07-14 00:00,2025-07-20 00:00,,0",
    ),
    "a period in one cell": (
        "Status,Nature,Unit Name,Unavailability period (UTC),Installed [MW],Available [MW]",
        "Active,Forced,P,13.03.2025 22:00 - 14.03.2025 02:30 (UTC),400,0",
        "Active,Forced,P,20.05.2025 08:00 - 20.05.2025 18:00 (UTC),400,250",
        "Cancelled,Forced,P,20.06.2025 08:00 - 20.06.2025 18:00 (UTC),400,0",
        "Active,Planned,P,20.07.2025 08:00 - 20.08.2025 18:00 (UTC),400,0",
    ),
    "curtailments": (
        "OUTAGE MRID,RESOURCE ID,OUTAGE TYPE,CURTAILMENT START DATE TIME,CURTAILMENT END DATE TIME,CURTAILMENT MW,"
        "RESOURCE PMAX MW",
        f"11,P,FORCED,{A},50,50",
        f"12,P,FORCED,{B},20,50",
    ),
    "messages in versions": ("Message ID,Version,Asset,Start,End", f"m1,1,P,{B}", f"m1,2,P,{A}"),
    "a turbine's statuses": (
        "Turbine,Timestamp start,Timestamp end,Duration,IEC category",
        f"P,{A},04:30:00,Forced outage",
        "P,2025-03-01 00:00,-,-,Full Performance",
        f"P,{B},10:00:00,Scheduled Maintenance",
    ),
    "French": ("Équipement,Type d'intervention,Début,Fin", f"P,Correctif,{A}", f"P,Préventif,{B}"),
    "Spanish": ("Máquina,Tipo de parada,Fecha inicio,Fecha fin", f"P,No programada,{A}", f"P,Programada,{B}"),
    "Portuguese": ("Equipamento,Planejada,Início,Término", f"P,Não,{A}", f"P,Sim,{B}"),
    "hours in one cell": ("Date,Machine,Time", "2025-03-13,P,22:00-02:30"),
    "the duration shows the start": (
        "Asset,Failure date,Repair start,Repair end,Repair (h)",
        f"P,2025-03-12 10:00,{A},4.5",
    ),
    "the cells show the unit": ("Asset,Start,End,Duration", f"P,{A},270"),
    "a duration where the end is missing": ("Asset,Start,End,Duration (h)", "P,2025-03-13 22:00,,4.5"),
    "minutes and seconds": ("Asset,Start,Downtime (min)", "P,2025-03-13 22:00,270:00"),
    "the lines of one order": ("Order,Asset,Date,Downtime (h)", "7,P,2025-03-13,4.5", "7,P,2025-03-13,4.5"),
    "a row of totals": ("Asset,Date,Downtime (h)", "P,2025-03-13,4.5", "Total,,4.5"),
    "shut down and started up": ("Asset,Shutdown,Startup", f"P,{A}"),
    "out of service": ("Asset,Out of service,In service", f"P,{A}"),
    "the machine stops first": ("Asset,Date,Stop time,Start time", "P,2025-03-13,22:00,02:30"),
    "a length like a clock": ("Asset,Date,Time,Down time", "P,2025-03-13,22:00,4:30"),
    "a date in three columns": ("Asset,Year,Month,Day,Downtime (h)", "P,2025,3,13,4.5"),
    "GADS's own dates": ("Unit,Year,Event Type,Start of Event,End of Event", "P,2025,U1,03132200,03140230"),
    "seconds since 1970": ("Asset,Start,End", "P,1741903200,1741919400"),
    "a type that only its cells show": ("Asset,Start,End,Level", f"P,{A},Fault", f"P,{B},Warning"),
    "a derate in per cent": ("Asset,Start,End,Derate %", f"P,{A},100", f"P,{B},30"),
    "the steps of a repair": (
        "Asset,Time,Event",
        "P,2025-03-13 22:00,Failure",
        "P,2025-03-13 23:00,Repair start",
        "P,2025-03-14 02:30,Repair end",
    ),
    "a signal that repeats": (
        "Time,Tag,State",
        *(
            f"2025-03-{at},P,{state}"
            for at, state in (("13 21:00", "Running"), ("13 22:00", "Down"), ("13 23:00", "Down"))
        ),
        *(f"2025-03-14 {at},P,Running" for at in ("02:30", "03:00")),
    ),
    "states with planned stops": (
        "Zeitpunkt,Anlage,Zustand",
        "2025-03-13 22:00,P,Störung",
        "2025-03-14 02:30,P,Betrieb",
        "2025-05-20 08:00,P,Wartung",
        "2025-05-20 18:00,P,Betrieb",
    ),
}


@pytest.mark.parametrize("name", ONE_FAILURE)
def test_one_failure_among_what_else_an_export_holds(fit, name):
    found = fit(*ONE_FAILURE[name], **YEAR)
    assert figures(found) == {"P": (1, 4.5)} and not found.bad


DOUBTS = {
    "order types": (("Asset,Order Type,Start,End", f"P,PM01,{A}", f"P,PM02,{B}"), "where", {"Order Type": ["PM01"]}),
    "reasons": (("Asset,Reason,Start,End", f"P,Breakdown,{A}", f"P,Weather,{B}"), "where", {"Reason": ["Breakdown"]}),
    "a warning as a reason": (
        ("Asset,Reason,Start,End", f"P,Heat warning,{A}", f"P,Fault,{B}"),
        "where",
        {"Reason": ["Heat warning"]},
    ),
    "end against duration": (("Asset,Start,End,Downtime (h)", f"P,{B},4.5"), "duration", "Downtime (h)"),
    "two durations": (("Asset,Date,Repair (h),Downtime (h)", "P,2025-03-13,2,4.5"), "duration", "Downtime (h)"),
    "an unknown length": (("Asset,Date,Impact (h)", "P,2025-03-13,4.5"), "duration", "Impact (h)"),
    "an unknown date": (("Asset,Start,Signed", f"P,{A}"), "end", "Signed"),
    "an unknown name": (("Who,What,Start,End", f"Q,P,{A}"), "equipment", "What"),
    "a quantity": (("Asset,Start,End,Qty", f"P,{A},3"), "count", ""),
    "losses with no capacity": (("Asset,Start,End,Unavailable MW", f"P,{A},50", f"P,{B},20"), "derates", "skip"),
    "open and closed": (
        ("Asset,Time,Status", "P,2025-03-13 22:00,Open", "P,2025-03-14 02:30,Closed"),
        "kind",
        "events",
    ),
    "days with no down time": (
        ("Asset,Date,Downtime (h)", "P,2025-03-13,4.5", "P,2025-03-14,0"),
        "zero_lengths",
        "skip",
    ),
    "rows of running": (("Asset,State,Start,End", f"P,Down,{A}", f"P,Running,{B}"), "where", {"State": ["Down"]}),
    "an unknown signal": (("Asset,Time,State", "P,2025-03-13 22:00,2", "P,2025-03-14 02:30,1"), "failed", ["2"]),
}


@pytest.mark.parametrize("name", DOUBTS)
def test_a_doubt_is_asked_about_and_its_answer_settles_it(fit, name):
    lines, setting, answer = DOUBTS[name]
    with pytest.raises(AmbiguityError) as asked:
        fit(*lines, **YEAR)
    assert asked.value.setting == setting
    assert figures(fit(*lines, **YEAR, **{setting: answer})) == {"P": (1, 4.5)}


def test_values_that_take_turns_are_asked_about_whatever_their_words(fit):
    times = [at for outage in (A, B) for at in outage.split(",")]
    lines = ["Asset,Time,Stan", *(f"P,{at},{word}" for at, word in zip(times, ["awaria", "praca"] * 2, strict=True))]
    with pytest.raises(AmbiguityError, match="starts and ends"):
        fit(*lines, **YEAR)
    assert figures(fit(*lines, **YEAR, kind="events", failed=["awaria"])) == {"P": (2, 14.5)}


def test_two_parts_that_fail_in_turn_need_no_question(fit):
    rows = (f"P,2025-03-{13 + at},{part}" for at, part in enumerate(["belt", "motor"] * 3))
    assert fit("Asset,Date,Part", *rows, **YEAR).together.failures == 6


def test_outages_that_overlap_and_differ_may_be_of_two_units(fit):
    lines = ("Asset,Side,Start,End", f"P,A,{A}", f"P,B,{A}")
    with pytest.raises(AmbiguityError, match="tell units apart"):
        fit(*lines, **YEAR)
    assert figures(fit(*lines, **YEAR, within=["Side"])) == {"A / P": (1, 4.5), "B / P": (1, 4.5)}
    assert figures(fit(*lines, **YEAR, within=[])) == {"P": (1, 4.5)}


def test_a_warning_is_running_time_and_a_planned_stop_is_not(fit):
    lines = ("Unit,Type,Start [h],End [h]", "a,Warning,0,50", "a,Fault,10,12", "a,Planned,60,80", "a,Fault,70,74")
    for settings in ({}, {"where": {"Type": ["Fault"]}}):
        found = fit(*lines, until="100", **settings).together
        assert (found.failures, found.up_time, found.down_time) == (2, 78, 6)


def test_overlapping_rows_are_one_failure_unless_their_causes_differ(fit):
    found = fit("Unit,Cause,Start [h],End [h]", "a,seal,10,20", "a,Seal,15,25", "a,motor,18,30", until="100").together
    assert (found.failures, found.up_time, found.down_time) == (2, 80, 27)


def test_rows_of_one_day_are_distinct_and_their_down_times_add_up(fit):
    found = fit("Date,Machine,Downtime (h)", "2025-03-13,P,2", "2025-03-13,P,2", "2025-03-13,P,3", **YEAR).together
    assert (found.failures, found.up_time, found.down_time) == (3, 8753, 7)


def test_rounding_opens_no_gap_between_rows_that_touch(fit):
    rows = [f"2025-03-{day},P,{hours}" for day in (13, 14) for hours in (0.1, 0.7, 1.3, 0.123456789)]
    found = fit("Date,Machine,Downtime (h)", *rows).together
    assert found.failures == 8 and found.lives.times[found.lives.times > 0] == close([24 - 2.223456789])
    assert fit("Unit,Start [h],Duration [h]", "a,0.1,0.7", "a,0.8,1", until="5").together.failures == 1


def test_a_count_shares_out_the_down_time(fit):
    found = fit("Date,Machine,Stops,Downtime (h)", "2025-03-13,P,3,6", "2025-03-15,P,1,2", count="Stops", **YEAR)
    assert (found.together.failures, found.together.up_time, found.together.mean_repair_time.value) == (4, 8752, 2)


def test_spellings_of_one_name_are_one_unit(fit):
    rows = ("Kühler,2025-03-13", "Ku\u0308hler,2025-03-14", "KÜHLER.,2025-03-15")
    assert [(each.name, each.failures) for each in fit("Asset,Date", *rows).groups] == [("Kühler", 3)]


def test_impossible_dates_and_durations_are_bad_rows(fit):
    rows = ("P,9999-12-31,2", "P,2025-03-13,1e12", "P,2025-03-14,2", "P,2025-03-15,2")
    assert list(fit("Asset,Date,Downtime (h)", *rows).bad) == [2, 3]


def test_numbered_units_are_named_with_their_plant(fit):
    found = fit("Plant,Unit,Start,End", f"North,1,{A}", f"South,1,{A}", f"South,1,{B}", **YEAR)
    assert figures(found) == {"North / 1": (1, 4.5), "South / 1": (2, 14.5)}


def test_a_tag_on_the_first_row_of_its_group_holds_for_the_rest(fit):
    assert figures(fit("Tag,Start,End", f"P,{A}", f",{B}", f"Q,{A}", **YEAR)) == {"P": (2, 14.5), "Q": (1, 4.5)}
    assert list(fit("Tag,Start,End", f"P,{A}", f"P,{B}", f",{B}", **YEAR).bad) == [4]


def test_a_unit_given_for_one_column_leaves_the_others_their_own(fit):
    found = fit("Unit,Start [d],Duration", "a,1,90", until="2", time_unit="minute").together
    assert (found.up_time, found.down_time) == (46.5, 1.5)


def test_the_first_rows_show_what_was_understood(fit):
    rows = fit(*ONE_FAILURE["GADS"], **YEAR).first_rows
    assert (rows[0].number, rows[0].equipment, rows[0].start, rows[0].hours) == (2, "P", "2025-03-13 22:00", 4.5)
    assert [row.meaning for row in rows[:3]] == ["failure", "neither a failure nor a stop", "a stop, but no failure"]


@pytest.mark.parametrize(("orders", "expected"), [("span", (2, 18)), ("sum", (2, 15)), ("each", (3, 15))])
def test_one_work_order_on_several_rows_is_asked_about(fit, orders, expected):
    lines = (
        "Work order,Equipment,Craft,Start,End",
        "W1,P,Fitter,2025-03-13 08:00,2025-03-13 10:00",
        "W1,P,Electrician,2025-03-13 13:00,2025-03-13 16:00",
        f"W2,P,Fitter,{B}",
    )
    with pytest.raises(AmbiguityError, match='Rows 2 and 3 both have "W1"') as asked:
        fit(*lines, **YEAR)
    assert asked.value.setting == "orders"
    found = fit(*lines, orders=orders, **YEAR)
    assert figures(found) == {"P": expected}
    assert found.together.up_time == close(8760 - expected[1])


def test_an_order_number_that_is_missing_or_given_out_anew_joins_nothing(fit):
    later = "2025-11-20 08:00,2025-11-20 09:00"
    assert figures(fit("Event no,Unit,Start,End", f"1,P,{A}", f"1,P,{later}", **YEAR)) == {"P": (2, 5.5)}
    lines = ("Order,Unit,Start,End", f"-,P,{A}", f"-,P,{B}", f"7,P,{later}")
    assert figures(fit(*lines, **YEAR)) == {"P": (3, 15.5)}


def test_a_tag_is_one_unit_with_or_without_its_dash(fit):
    found = fit("Equipment,Start,End", f"P-11,{A}", f"p11,{B}", f"P1-1,{B}", **YEAR)
    assert figures(found) == {"P-11": (2, 14.5), "P1-1": (1, 10)}


@pytest.mark.parametrize("lengths", ["Down hours,Down minutes", "Hours,Minutes", "Dauer (h),Dauer (min)"])
def test_hours_and_minutes_in_two_columns_are_added(fit, lengths):
    found = fit(f"Equipment,Date,{lengths}", "P,2025-03-13,4,30", "P,2025-05-20,,45", "P,2025-06-20,2,", **YEAR)
    assert figures(found) == {"P": (3, 7.25)}


@pytest.mark.parametrize("heading", ["Acquisition_Date", "Installed", "Date de mise en service"])
def test_a_list_of_equipment_is_no_log(fit, heading):
    with pytest.raises(sojourn.InputError, match="when units were new"):
        fit(f"Equipment,{heading}", "P,2019-09-21", "Q,2020-02-24")


def test_a_later_date_is_asked_about_once_no_column_is_the_duration(fit):
    lines = ("Equipment,Start,Handover,Repair time (h)", f"P,{A},1", f"P,{B},2")
    with pytest.raises(AmbiguityError) as asked:
        fit(*lines, duration="")
    assert asked.value.setting == "end"
    assert figures(fit(*lines, duration="", end="Handover", **YEAR)) == {"P": (2, 14.5)}


@pytest.mark.parametrize("heading", ["Production stopped", "Still running"])
def test_a_flag_that_may_say_whether_the_unit_stopped_is_asked_about(fit, heading):
    with pytest.raises(AmbiguityError, match=heading):
        fit(f"Asset,Start,End,{heading}", f"P,{A},Yes", f"P,{B},No")


def test_a_reduction_of_load_is_a_derate(fit):
    assert figures(fit("Asset,Start,End,Load reduction %", f"P,{A},100", f"P,{B},20", **YEAR)) == {"P": (1, 4.5)}


def test_days_hours_and_minutes_are_added(fit):
    found = fit("Equipment,Date,Days,Hours,Minutes", "P,2025-03-13,0,4,30", "P,2025-05-20,1,3,45", **YEAR)
    assert figures(found) == {"P": (2, 32.25)}


@pytest.mark.parametrize(
    ("headings", "first", "second"),
    [
        ("Waiting for parts (days),Repair (min)", "1,90", "0,30"),
        ("Mechanical downtime (h),Electrical downtime (h)", "20,", ",6"),
    ],
)
def test_the_sum_of_an_outages_parts_is_offered(fit, headings, first, second):
    lines = (f"Equipment,Date,{headings}", f"P,2025-03-13,{first}", f"P,2025-05-20,{second}")
    with pytest.raises(AmbiguityError) as asked:
        fit(*lines)
    assert "Sum of the durations (h)" in asked.value.choices
    assert figures(fit(*lines, duration="Sum of the durations (h)", **YEAR)) == {"P": (2, 26)}


def test_a_part_that_cannot_be_read_spoils_only_its_row(fit):
    lines = ("Equipment,Date,Waiting (h),Repair (h)", "P,2025-03-13,1,2", "P,2025-04-13,soon,2", "P,2025-05-20,3,4")
    found = fit(*lines, duration="Sum of the durations (h)", **YEAR)
    assert figures(found) == {"P": (2, 10)} and list(found.bad) == [3]


def test_a_date_that_is_another_plus_the_duration_is_the_end(fit):
    found = fit("Equipamento,data_hora_abertura,data_hora_baixa,Duração (h)", f"P,{A},4.5", f"P,{B},10", **YEAR)
    assert (found.layout.start, found.layout.end) == ("data_hora_abertura", "data_hora_baixa")


@pytest.mark.parametrize(("heading", "kept", "other"), [("Counts toward MTBF", "Y", "N"), ("Exclude", "", "x")])
def test_any_column_of_yes_and_no_is_asked_about(fit, heading, kept, other):
    lines = (f"Asset,Start,End,{heading}", f"P,{A},{kept}", f"P,{B},{other}")
    with pytest.raises(AmbiguityError, match=heading):
        fit(*lines)
    assert figures(fit(*lines, where={heading: [kept]}, **YEAR)) == {"P": (1, 4.5)}


def test_a_stop_that_is_booked_as_scheduled_is_no_failure(fit):
    lines = ("Asset,Start,End,Scheduled downtime (h),Unscheduled downtime (h)", f"P,{A},0,4.5", f"P,{B},10,0")
    found = fit(*lines, **YEAR)
    assert figures(found) == {"P": (1, 4.5)} and found.together.up_time == close(8760 - 14.5)
