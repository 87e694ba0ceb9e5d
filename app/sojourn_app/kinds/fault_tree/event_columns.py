"""The columns of the event table."""

from dataclasses import replace
from functools import partial
from typing import Any

from msgspec import structs

from sojourn import InputError
from sojourn.errors import quoted
from sojourn.model.distributions import Law
from sojourn.model.fault_tree import EVENT_FIGURES, Event, TestDetails
from sojourn.model.headings import MTBF
from sojourn.model.nesting import with_inner
from sojourn.quantities.distributions import is_distribution
from sojourn_app.editing import parameters, plausible, typed
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.durations import EXAMPLES, in_words, read_duration
from sojourn_app.editing.field_columns import FieldColumns, name_column, or_with_value, with_value
from sojourn_app.editing.grids import Column, Grid, Lookup
from sojourn_app.kinds.fault_tree import common_causes, edits
from sojourn_app.kinds.fault_tree.columns import part_column

_EVENT = FieldColumns("events", Event)
_TEST = FieldColumns("events", TestDetails)

_SAFETY = "Diagnostics and proof test"
_DURING_TEST = "During the test"
_AGEING = "Ageing"
_TEST_TIPS = {
    "duration": "How long each test lasts.",
    "failure_rate": "While it is tested. Empty: as at other times.",
    "breaks": "The chance that a test breaks it.",
    "finds": "The chance that a test finds a fault that is there. One that it misses, the next may find.",
    "bad_restart": "The chance that it comes back from a repair with a hidden fault.",
}
_OF_TESTS = ("first_test", "detected", "test_coverage", "overhaul_interval", "test")


def _become(draft: Draft, row: int, **fields: Any) -> None:
    """The event takes another form, and loses the figures of the old one."""
    draft.put("events", row, **(dict.fromkeys(EVENT_FIGURES) | fields))


def _figure(field: str, prefix: str, hint: str = "", **changes: Any) -> Column:
    """A range that is typed here goes into a parameter whose name begins with `prefix`."""
    return with_value(_EVENT.quantity(field, hint, stem=lambda event: f"{prefix} {event.name}", named=True, **changes))


def _value(figure: Column, title: str) -> Column:
    """The value of the parameter that a cell names, which can be typed over and is exported with it."""
    field, follows = figure.field, figure.title

    def read(lookup: Lookup, event: Event, short: bool = False) -> str:
        quantity = getattr(event, field)
        is_named = isinstance(quantity, str) and not (short and lookup.is_automatic(quantity))
        return lookup.as_rate(quantity, short=short) if is_named else ""

    def write(draft: Draft, row: int, text: str) -> None:
        name = getattr(draft.rows("events")[row], field)
        known = draft.names("parameters")
        if name not in known or not text.strip() or draft.rows("parameters")[known[name]].automatic:
            raise InputError(f"This shows the value of the parameter that “{follows}” names. Type there.")
        parameters.set_from_cell(draft, name, text)

    tip = f"The value of the parameter or formula in “{follows}”. Typing here changes the parameter in all its uses."
    return Column(
        title,
        tip,
        read,
        write,
        unit=figure.unit,
        short=lambda lookup, event: read(lookup, event, True),
        follows=follows,
        applies=lambda _: False,
    )


def _set_house(draft: Draft, row: int, text: str) -> None:
    if text.strip():
        _become(draft, row, house=typed.read_yes(text))
    else:
        draft.put("events", row, house=None)


def _is_tested(event: Event) -> bool:
    return event.test_interval is not None


def _interval() -> Column:
    """With the tests goes all that describes them."""
    column = _figure("test_interval", "test", plausible=lambda _lookup, _event: plausible.INTERVAL)

    def write(draft: Draft, row: int, text: str) -> None:
        assert column.write
        column.write(draft, row, text)
        if not text.strip():
            draft.put("events", row, **dict.fromkeys(_OF_TESTS))

    return replace(column, write=write)


def _needing_tests(column: Column) -> Column:
    def write(draft: Draft, row: int, text: str) -> None:
        assert column.write
        if text.strip() and not _is_tested(event := draft.rows("events")[row]):
            raise InputError(f"Give {quoted(event.name)} a test interval first.")
        column.write(draft, row, text)

    return replace(column, write=write)


def _plausible_overhaul(lookup: Lookup, event: Event) -> plausible.Plausible:
    return plausible.INTERVAL.longer_than(lookup.hours(lookup.nominal(event.test_interval)), "the test interval")


def _plausible_life(lookup: Lookup, event: Event) -> plausible.Plausible:
    return plausible.LIFE.longer_than(lookup.hours(lookup.nominal(event.repair_time)), "its repair")


def _plausible_repair(lookup: Lookup, event: Event) -> plausible.Plausible:
    rate = lookup.nominal(event.failure_rate)
    return plausible.REPAIR.shorter_than(lookup.hours(rate and 1 / rate), "the time between failures")


def _of_tests(field: str, prefix: str) -> Column:
    make = _EVENT.long_time if field == "overhaul_interval" else _EVENT.percentage
    column = make(field, stem=lambda event: f"{prefix} {event.name}", named=True, section=_SAFETY, width=12)
    if column.unit:
        column = replace(column, plausible=_plausible_overhaul)
    return _needing_tests(or_with_value(column))


def _during_test(column: Column, field: str) -> Column:
    """A field of the event's `test`, which is there only while it says something."""

    def write(draft: Draft, row: int, text: str) -> None:
        event = draft.rows("events")[row]
        test = event.test or TestDetails()
        if text.strip() and column.choices:
            test = structs.replace(test, **{field: typed.read_yes(text)})
        else:
            test = _TEST.typed_into(draft, test, field, text, f"{column.title.lower()} {event.name}")
        draft.put("events", row, test=None if test == TestDetails() else test)

    def shown(lookup: Lookup, event: Event, *, short: bool = False) -> str:
        return column.text(lookup, event.test, short=short) if event.test else ""

    changed = replace(
        column,
        read=lambda lookup, event: column.read(lookup, event.test) if event.test else None,
        write=write,
        field="",
        typed=shown,
        short=partial(shown, short=True),
        is_used=lambda lookup, event: bool(event.test) and column.is_used_in(lookup, [event.test]),
        exported="if used",
        section=_DURING_TEST,
    )
    return _needing_tests(changed)


def _life(lookup: Lookup, event: Event, *, short: bool = False) -> str:
    return in_words(lookup, event.life, short=short) if event.life else ""


def _set_life(draft: Draft, row: int, text: str) -> None:
    event = draft.rows("events")[row]
    if not text.strip():
        draft.put("events", row, life=None, life_starts=None)
    elif is_distribution(text):
        life = read_duration(draft, text, f"life {event.name}", event.life)
        _become(draft, row, life=life, life_starts=event.life_starts)
    else:
        raise InputError(f"A life is a distribution, such as “{EXAMPLES['weibull']}”, not {quoted(text)}.")


def _law(lookup: Lookup, event: Event) -> Law | None:
    return lookup.law(event.life.distribution, event.life.given) if event.life else None


def _other_models(lookup: Lookup) -> list[str]:
    """Those that would make no cycle."""
    project, own = lookup.project, lookup.shown.name
    return ["", *(each.name for each in project.models if all(m.name != own for m in with_inner(project, [each])))]


def _set_model(draft: Draft, row: int, text: str) -> None:
    if text.strip():
        _become(draft, row, model=text.strip())
    else:
        draft.put("events", row, model=None)


_RATE = _figure(
    "failure_rate", "lam", "Type 1e-4, 2 /yr or 1e-4 ± 15%, or fill in the MTBF.", plausible=_plausible_life
)
_REPAIR_TIME = _figure(
    "repair_time",
    "tau",
    "With a test interval, it runs from when a fault is found.",
    short_title="Repair time τ",
    plausible=_plausible_repair,
)
_FIRST = (
    name_column(lambda draft, row, text: edits.rename(draft, "events", row, text), width=18),
    _RATE,
    _EVENT.mean_time(_RATE, "The mean running time between failures: 2000, 2 yr or 2000 ± 20%.", MTBF),
    _REPAIR_TIME,
    _interval(),
    _figure("probability", "p"),
    Column(
        "Kind",
        "What these figures make of the event.",
        lambda _, event: "no figures yet" if event.kind == "blank" else event.kind,
        width=14,
    ),
    _EVENT.text("label", "Shown in its tooltip."),
    _figure("first_test", "first test", applies=_is_tested),
    _figure("initial_probability", "p0", applies=lambda event: event.initial_probability is not None),
    _EVENT.plain(
        "house",
        read=lambda _, event: {None: "", True: "yes", False: "no"}[event.house],
        write=_set_house,
        choices=lambda _: ["", "yes", "no"],
        width=6,
    ),
    _value(_RATE, "λ value"),
    _value(_REPAIR_TIME, "τ value"),
)

EVENTS = Grid(
    "events",
    "event",
    [
        *_FIRST,
        common_causes.MEMBERSHIP,
        _of_tests("detected", "DC"),
        _of_tests("test_coverage", "PTC"),
        _of_tests("overhaul_interval", "overhaul"),
        replace(part_column("events", Event), section=_SAFETY),
        *(_during_test(_TEST.quantity(field, tip), field) for field, tip in _TEST_TIPS.items()),
        _during_test(_TEST.yes_or_no("is_available"), "is_available"),
        _EVENT.plain(
            "life",
            f"Type {EXAMPLES['weibull']}.",
            read=_life,
            write=_set_life,
            plausible=_plausible_life,
            short=partial(_life, short=True),
            if_empty=EXAMPLES["weibull"],
            section=_AGEING,
            width=24,
        ),
        _EVENT.quantity("life_starts", section=_AGEING, applies=lambda event: event.life is not None),
        _EVENT.text(
            "model",
            "Double-click the event in the tree to open that model.",
            write=_set_model,
            choices=_other_models,
            section="Another model",
        ),
    ],
    lambda draft: edits.add(draft, "events"),
    lambda draft, rows: edits.remove(draft, "events", rows),
    drops_repeats=True,
    law=_law,
    first_columns=tuple(column.title for column in _FIRST),
)
