"""The options of "What to buy" as text, for its table and its command, and edits that keep them right."""

import contextlib
import re
from collections.abc import Iterable, Sequence
from typing import Any

from msgspec.structs import replace

from sojourn import Case, InputError, Project, Purchase, SojournError, Study
from sojourn.errors import quoted, suggestion
from sojourn.model.fields import part_fields
from sojourn.model.kinds import MODEL_KINDS, kind_of, offers_of
from sojourn.model.limits import LARGEST
from sojourn.model.measures import Measure
from sojourn.model.offers import WAYS, Offer, Way
from sojourn.model.project import Model
from sojourn.model.purchases import MAX_OPTIONS, PARAMETER, Buying
from sojourn.quantities.numbers import NUMBER, tidy, without_noise
from sojourn.solvers.options import Options
from sojourn.studies.buying.catalogue import Catalogue
from sojourn.studies.buying.gauge import has_cash_flows
from sojourn.studies.cases import compile_cases
from sojourn_app.editing import typed
from sojourn_app.editing.draft import Draft
from sojourn_app.presentation.numbers import exact

HEADINGS = ("Equipment", "What to buy", "How much", "Cost once", "Cost a year", "Name")
ITEM, BUY, AMOUNT, ONCE, YEARLY, NAME = range(len(HEADINGS))

_MULTIPLES = {"": 1.0, "k": 1e3, "thousand": 1e3, "m": 1e6, "mio": 1e6, "million": 1e6, "bn": 1e9, "billion": 1e9}
_MONEY = re.compile(rf"(?P<number>{NUMBER}) ?(?P<multiple>[a-z]*)")
_CURRENCIES = re.compile(r"[$€£¥₹]|usd|eur|gbp")
_FACTOR = re.compile(r"[×x*] ?(?P<after>[\d.,]+)|(?P<before>[\d.,]+) ?[×x]")
_PERCENT_MORE = re.compile(r"([-+]) ?([\d.,]+) ?%")
_MORE = re.compile(r"\+ ?(?P<after>[\d.,]+)|(?P<before>[\d.,]+) more")


def new_study(project: Project, model: Model, study: Study) -> Study:
    """Judged by money if the model has any, or else by output if it can run at part load."""
    measure = "profit" if has_cash_flows(model) else "availability"
    if measure != "profit" and "output" in MODEL_KINDS[kind_of(model)].topics:
        with contextlib.suppress(SojournError):  # it is not finished yet
            if Measure("output") in compile_cases(project, [Case(model.name)], Options()).headline():
                measure = "output"
    return replace(study, measures=(measure,), time=project.study_period, buying=Buying())


def read_money(text: str, currency: str = "") -> float | None:
    """Such as 250 000, 250,000, 250k or €1.2 million. Nothing for empty text."""
    if not (plain := tidy(text).lower()):
        return None
    bare = _CURRENCIES.sub("", plain).replace("'", " ")
    match = _MONEY.fullmatch(bare.removeprefix(currency.lower()).removesuffix(currency.lower()).strip())
    if match is None or match["multiple"] not in _MULTIPLES:
        raise InputError(f"{quoted(text)} is not a sum of money. Type one such as 25000, 25k or 1.2 million.")
    if match["multiple"]:
        value = without_noise(typed.read_number(match["number"]) * _MULTIPLES[match["multiple"]])
    else:  # no price has three decimals, so 250,000 and 250.000 are both a quarter of a million
        value = typed.read_number(match["number"], lambda number: "point" if "," in number else "comma")
    if not 0 <= value <= LARGEST:
        raise InputError(f"Type {quoted(text)} as a sum from 0 up, with no minus sign.")
    return value


def write_money(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:,.0f}".replace(",", "\u202f") if value >= 1e4 and value == round(value) else _plainly(value)


def _plainly(value: float) -> str:
    """Three decimals would read back as thousands."""
    return re.sub(r"\.\d{3}$", r"\g<0>0", exact(value))


def _read_amount(catalogue: Catalogue, offer: Offer, text: str) -> tuple[Way, float]:
    if match := _FACTOR.fullmatch(text):
        return "times", typed.read_number(match["after"] or match["before"])
    if match := _PERCENT_MORE.fullmatch(text):
        return "times", without_noise(1 + typed.read_number(match[1] + match[2]) / 100)
    if match := _MORE.fullmatch(text):
        return "more", typed.read_number(match["after"] or match["before"])
    figure = text.removeprefix("=").strip()
    if offer.dimension == "count":
        return "more" if figure == text else "to", typed.read_number(figure)
    found = typed.read(figure, catalogue.project.time_unit)
    if found.parameter.value is None or not found.is_plain:
        raise InputError(f"{quoted(text)} is not an amount. {amount_tip(catalogue, offer)}")
    if offer.dimension == "time" and found.dimension is None and figure == text and offer.ways != ("to",):
        raise InputError(f"{quoted(text)} could be a factor or a time. {amount_tip(catalogue, offer)}")
    if found.dimension is None or found.dimension == offer.dimension:
        return "to", found.parameter.value
    if offer.dimension not in ("time", "rate") or not found.parameter.value:
        raise InputError(f"{quoted(text)} has a unit that does not fit. {amount_tip(catalogue, offer)}")
    return "to", without_noise(1 / found.parameter.value)


def amount_tip(catalogue: Catalogue, offer: Offer) -> str:
    now = catalogue.now(offer)
    today = "" if now is None else f" Today: {catalogue.figure(offer, now, 4)}."
    if offer.dimension == "count":
        return f"Type how many more, such as 1.{today}"
    example = {"time": ", such as 12 h or 2 yr", "share": ", such as 50%"}.get(offer.dimension or "", "")
    factor = ", or a factor, such as × 2" if "times" in offer.ways else ""
    return f"Type the new {offer.noun}{example}{factor}.{today}"


def _named(text: str, names: Iterable[str]) -> str:
    """The name that a text means, whatever its capitals; or else the text."""
    names = list(names)
    return text if text in names else next((each for each in names if each.casefold() == text.casefold()), text)


def _with_offer(purchase: Purchase, offer: Offer) -> Purchase:
    """What is bought anew starts at its usual amount."""
    amount: dict[str, Any] = dict.fromkeys(WAYS) | dict([offer.usual] if offer.usual else [])
    return replace(purchase, item=offer.item, buy=offer.buy, **amount)


def with_cell(catalogue: Catalogue, purchase: Purchase | None, column: int, text: str) -> Purchase:
    """An option after one of its cells is typed. A new one must start with its equipment."""
    said = " ".join(text.split())
    if column == ITEM:
        item = _named(text if text in catalogue.offers else said, catalogue.offers)
        own = catalogue.offers_for(item)
        if purchase and purchase.buy in own:
            return replace(purchase, item=item)
        return _with_offer(purchase or Purchase("", ""), next(iter(own.values())))
    if purchase is None:
        raise InputError("Pick the equipment first.")
    if column == BUY:
        own = catalogue.offers_for(purchase.item)
        by_words = {words: offer for offer in own.values() for words in (offer.title, offer.buy)}
        if (offer := by_words.get(_named(said, by_words))) is None:
            hint = suggestion(said, by_words) or f" It has {', '.join(own)}."
            raise InputError(f"{quoted(said)} cannot be bought for {quoted(purchase.item)}.{hint}")
        return purchase if offer.buy == purchase.buy else _with_offer(purchase, offer)
    if column == AMOUNT:
        offer = catalogue.offer(purchase.item, purchase.buy)
        if not said:
            return _with_offer(purchase, offer)
        amount: dict[str, Any] = dict.fromkeys(WAYS) | dict([_read_amount(catalogue, offer, tidy(said))])
        catalogue.bought([catalogue.order(purchase := replace(purchase, **amount))])  # refuses what makes no sense
        return purchase
    if column == NAME:
        return replace(purchase, name=said)
    value = read_money(said, catalogue.project.currency)
    return replace(purchase, cost=value) if column == ONCE else replace(purchase, yearly_cost=value)


def from_cells(catalogue: Catalogue, cells: Sequence[str]) -> Purchase:
    """From a row in the order of the `HEADINGS`."""
    if len(cells) <= BUY or any(cell.strip() for cell in cells[len(HEADINGS) :]):
        raise InputError(f"An option has these parts, of which it needs the first two: {'; '.join(HEADINGS)}.")
    purchase = with_cell(catalogue, None, ITEM, cells[ITEM])
    for column, text in enumerate(cells[BUY : len(HEADINGS)], BUY):
        purchase = with_cell(catalogue, purchase, column, text)
    return purchase


def cell_text(catalogue: Catalogue, purchase: Purchase, column: int) -> str:
    """Typing it back changes nothing."""
    offer = catalogue.offers.get(purchase.item, {}).get(purchase.buy)
    if column == BUY:
        return offer.title if offer else purchase.buy
    if column != AMOUNT:
        costs = {ONCE: write_money(purchase.cost), YEARLY: write_money(purchase.yearly_cost)}
        return {ITEM: purchase.item, NAME: purchase.name, **costs}[column]
    given = next(((way, value) for way in WAYS if (value := getattr(purchase, way)) is not None), None)
    if offer is None or (amount := given or offer.usual) is None:
        return ""
    way, value = amount
    if way == "to":
        return f"{'= ' if offer.dimension == 'count' else ''}{catalogue.figure(offer, value, 12)}"
    return f"× {exact(value)}" if way == "times" else f"{exact(value)} more"


def fault_in(catalogue: Catalogue, purchase: Purchase) -> str:
    try:
        catalogue.order(purchase)
    except InputError as error:
        return str(error)
    return ""


def set_terms(draft: Draft, row: int, **changes: Any) -> None:
    if len(changes.get("options", ())) > MAX_OPTIONS:
        raise InputError(f"A study takes up to {MAX_OPTIONS} options.")
    draft.put("studies", row, buying=replace(draft.rows("studies")[row].buying or Buying(), **changes))


def follow_equipment(before: Project, draft: Draft) -> None:
    """After any edit: options go with equipment that was renamed, and go away with equipment that was deleted."""
    if not any(study.buying and study.buying.options for study in before.studies):
        return
    after, earlier = draft.finish(), {study.name: study for study in before.studies}
    for row, study in enumerate(after.studies):
        if not (study.buying and study.cases) or study != earlier.get(study.name):
            continue
        try:
            old, new = (each.model(study.cases[0].model) for each in (before, after))
        except InputError:  # its model is gone, which the study says when it is run
            continue
        if old is new or old.name != new.name or _outline(old) == _outline(new):
            continue
        moved = _Moves(old, new)
        kept = [replace(each, item=item) for each in study.buying.options if (item := moved.item_of(each)) is not None]
        if len(kept) < len(study.buying.options):
            draft.notes.append(f"The study {quoted(study.name)} no longer lists the options for what was deleted.")
        set_terms(draft, row, options=tuple(kept))


def _outline(model: Model) -> list[tuple[str, str]]:
    """Each row's table and name."""
    tables = ((field.name, getattr(model, field.name)) for field in part_fields(type(model)))
    return [(table, row.called) for table, rows in tables if isinstance(rows, tuple) for row in rows]


class _Moves:
    """What one edit did to the items of a model."""

    def __init__(self, old: Model, new: Model) -> None:
        self._old, self._new = ({(each.item, each.buy): each for each in offers_of(model)} for model in (old, new))
        self._rows = [set(_outline(model)) for model in (old, new)]

    def item_of(self, purchase: Purchase) -> str | None:
        """What its equipment is called now, or None if it was deleted."""
        key = purchase.item, purchase.buy
        if purchase.buy == PARAMETER or key in self._new or key not in self._old:
            return purchase.item
        was = self._old[key]
        born = [offer for at, offer in self._new.items() if at not in self._old and offer.buy == was.buy]
        same_place = [offer for offer in born if offer.paths == was.paths]
        # A row that is duplicated is renamed and may move, and its copy comes after it.
        same_numbers = [offer for offer in born if _numbers(offer) == _numbers(was)]
        if found := same_place or same_numbers:
            return found[0].item
        before, after = (sum(name == purchase.item for _, name in rows) for rows in self._rows)
        return None if after < before else purchase.item


def _numbers(offer: Offer) -> list[object]:
    return [slot.quantity for slot in offer.slots]
