"""The table of common-cause groups, and an event's membership of one."""

from dataclasses import replace

from sojourn import InputError
from sojourn.errors import quoted, suggestion
from sojourn.model.fault_tree import CommonCause, Event, Factor
from sojourn.model.formula import unused
from sojourn_app.editing import parameters, typed
from sojourn_app.editing.draft import Draft
from sojourn_app.editing.field_columns import FieldColumns, name_column, or_with_value
from sojourn_app.editing.grids import Column, Grid, Lookup

TABLE = "common_causes"

_CAUSE = FieldColumns(TABLE, CommonCause)
_VALUE = FieldColumns(TABLE, Factor).quantity("value")
_SCHEMES = ("beta", "MGL", "alpha", "phi")


def groups_by_member(lookup: Lookup) -> dict[str, str]:
    return {member: cause.name for cause in lookup.rows(TABLE) for member in cause.members}


def follow(draft: Draft, names: dict[str, str | None]) -> None:
    """Keeps the groups in step with events that have new names, or none as they are deleted. Empty groups go."""
    emptied = []
    for row, cause in enumerate(draft.rows(TABLE)):
        if names.keys() & set(cause.members):
            members = tuple(filter(None, (names.get(name, name) for name in cause.members)))
            draft.put(TABLE, row, members=members)
            if not members:
                emptied.append(row)
    if emptied:
        selection = draft.selection
        draft.remove(TABLE, emptied)
        draft.selection = selection


def _join(draft: Draft, row: int, text: str) -> None:
    """A name that no group has yet starts one."""
    event, name = draft.rows("events")[row].name, " ".join(text.split())
    if name in draft.names(TABLE) and event in draft.rows(TABLE)[draft.names(TABLE)[name]].members:
        return
    follow(draft, {event: None})
    if name and name not in draft.names(TABLE):
        draft.append(TABLE, CommonCause(name))
        draft.notes.append(f"{quoted(name)} is a new group. Give its β under Common causes.")
    if name:
        group = draft.names(TABLE)[name]
        draft.put(TABLE, group, members=(*draft.rows(TABLE)[group].members, event))


def _group_of(lookup: Lookup, event: Event) -> str:
    return lookup.once(groups_by_member).get(event.name, "")


MEMBERSHIP = Column(
    "Common cause",
    "The group of like events that one cause can strike together. Select them all, and type a name for it.",
    _group_of,
    _join,
    suggests=lambda lookup: [cause.name for cause in lookup.rows(TABLE)],
    is_used=lambda lookup, event: bool(_group_of(lookup, event)),
    exported="never",
    width=16,
)


def _add(draft: Draft) -> int:
    return draft.append(TABLE, CommonCause(unused(f"group {len(draft.rows(TABLE)) + 1}", draft.names(TABLE))))


def _set_members(draft: Draft, row: int, text: str) -> None:
    members = typed.read_names(text)
    for name in members:
        if name not in draft.names("events"):
            raise InputError(f"There is no event {quoted(name)}.{suggestion(name, draft.names('events'))}")
    draft.put(TABLE, row, members=members)


def _first_level(cause: CommonCause) -> int:
    return 2 if cause.scheme == "MGL" else 1


def _set_scheme(draft: Draft, row: int, text: str) -> None:
    """The factors of one scheme mean nothing in another, except that β is MGL's first."""
    scheme = next((each for each in _SCHEMES if each.lower() == text.strip().lower()), None)
    if scheme is None:
        raise InputError(f"A scheme is one of {', '.join(_SCHEMES)}, not {quoted(text)}.")
    cause = draft.rows(TABLE)[row]
    if scheme == cause.scheme:
        return
    beta = cause.beta
    if cause.scheme == "MGL":
        beta = next((factor.value for factor in cause.factors if factor.level == 2), None)
    factors = (Factor(2, beta),) if scheme == "MGL" and beta is not None else ()
    draft.put(TABLE, row, scheme=scheme, factors=factors, beta=beta if scheme == "beta" else None, beta_detected=None)


def _factors(lookup: Lookup, cause: CommonCause, *, short: bool = False) -> str:
    texts = {factor.level: _VALUE.text(lookup, factor, short=short) for factor in cause.factors}
    return "; ".join(texts.get(level, "0") for level in range(_first_level(cause), max(texts, default=0) + 1))


def _set_factors(draft: Draft, row: int, text: str) -> None:
    cause, texts = draft.rows(TABLE)[row], [each for each in text.split(";") if each.strip()]
    if texts and cause.scheme == "beta":
        raise InputError("Choose the scheme MGL, alpha or phi first. The beta scheme has only β.")
    old = {factor.level: factor.value for factor in cause.factors}
    factors = (
        Factor(level, parameters.quantity(draft, each, f"factor {level} {cause.name}", None, old.get(level)))
        for level, each in enumerate(texts, _first_level(cause))
    )
    draft.put(TABLE, row, factors=tuple(factors))


def _is_beta(cause: CommonCause) -> bool:
    return cause.scheme == "beta"


def _beta(field: str, prefix: str, hint: str = "") -> Column:
    return or_with_value(
        _CAUSE.percentage(field, hint, stem=lambda cause: f"{prefix} {cause.name}", applies=_is_beta, width=16)
    )


COMMON_CAUSES = Grid(
    TABLE,
    "common cause",
    [
        name_column(lambda draft, row, text: draft.put(TABLE, row, name=draft.new_name(TABLE, row, text)), width=18),
        _CAUSE.names("members", write=_set_members, width=40),
        _beta("beta", "beta", "Type 10%, or 5% to 10%."),
        _beta("beta_detected", "betaD"),
        Column(
            "Scheme",
            "beta: a cause strikes one or all. MGL, alpha and phi: it may also strike some.",
            lambda _, cause: cause.scheme,
            _set_scheme,
            lambda _: _SCHEMES,
            width=8,
            usual="beta",
        ),
        Column(
            "Factors",
            "Separated by semicolons. MGL: β; γ; δ and so on. alpha and phi: for 1 member; for 2; and so on.",
            _factors,
            _set_factors,
            short=lambda lookup, cause: _factors(lookup, cause, short=True),
            applies=lambda cause: not _is_beta(cause),
            width=20,
            usual="",
        ),
        replace(
            _CAUSE.choice("shares_out"),
            title="Shares out",
            tip="rate: as in IEC 61508. probability: as in Open-PSA. They differ only where failures are likely.",
            usual="rate",
        ),
    ],
    _add,
    lambda draft, rows: draft.remove(TABLE, rows),
    invitation="Like events that one cause can strike together. β is the share of their failures that strike them all.",
)
