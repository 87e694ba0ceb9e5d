"""Questions about what a column holds: one that is left out must not be able to change the answer."""

import itertools
from collections import Counter
from collections.abc import Collection

from sojourn.files.tables.numbers import is_number
from sojourn.files.tables.table import Raw, text_of, words
from sojourn.importing import totals, vocabulary
from sojourn.importing.answers import Answers, Choice, leave_out
from sojourn.importing.headings import is_per_repair
from sojourn.importing.marks import mark_in
from sojourn.importing.matching import is_figure, match_headings, range_ends
from sojourn.importing.reading import Reading
from sojourn.quantities.headings import unexplained_in
from sojourn.quantities.vocabulary import ALL_UNIT_WORDS, PER_WORDS

_MOST_CHOICES = 6
_LARGEST_COMMON_CAUSE = 0.3  # a larger beta is more likely a Weibull shape
_LARGEST_SHARE = 2  # of a duty; a larger number with no per cent sign is a rating, such as 40 t/h
_MOST_UNITS = 200
_COUNTS = ("units", "needed")


def ask(reading: Reading) -> None:
    if reading.sheet.dialect.header_row == 0:
        _ask_for_headings(reading)
        return
    ends = range_ends(reading.headers, reading.table)
    for at in list(reading.unused()):
        if at in ends:
            text = f"“{reading.headers[at]}” is one end of a range, and no column goes with it as the other."
            if sum(each.figure == ends[at].figure for each in ends.values()) > 1:
                text = f"“{reading.headers[at]}” is an end of a range for a figure that is not imported."
            _ask_end(reading, at, ends[at].figure, text)
        elif like := match_headings([reading.headers[at]], reading.table)[0]:
            _ask_rival(reading, at, like)
        elif reading.table.rules.lists_parts:
            _ask_lookalike(reading, at)
    _ask_exclusive(reading)
    running, units = reading.place(totals.RUNNING.key), reading.place("units")
    if (
        running is not None
        and units is not None
        and not reading.is_answered(running)
        and set(reading.values(units)) - {1}
    ):
        text = f"Is “{reading.headers[running]}” summed over a row’s units? If it is that of each, multiply it first."
        reading.ask(text, [reading.holding(running, totals.RUNNING.key, "It is their sum")], running, units)
    if (beta := reading.place("beta")) is not None and not reading.is_answered(beta):
        _ask_beta(reading, beta)


def _ask_exclusive(reading: Reading) -> None:
    """A row cannot fill two fields of which one replaces the other, such as a rate and a probability."""
    targets = ((at, reading.table.targets[key]) for at, key in enumerate(reading.keys) if key)
    fields = {at: target.path[0] for at, target in targets if len(target.path) == 1 and target.content == "quantity"}
    for one, other in itertools.combinations(fields, 2):
        pairs = zip(reading.sheet.columns[one], reading.sheet.columns[other], strict=True)
        if fields[other].name in fields[one].meaning.replaces and any(all(map(_is_given, pair)) for pair in pairs):
            first, second = reading.headers[one], reading.headers[other]
            choices = [leave_out(second, label=f"Use “{first}”"), leave_out(first, label=f"Use “{second}”")]
            reading.ask(f"A row gives both “{first}” and “{second}”, but only one can count.", choices, one, other)


def _is_given(cell: Raw) -> bool:
    return cell != "" and not mark_in(text_of(cell))


def _ask_beta(reading: Reading, at: int) -> None:
    is_share = "%" in reading.headers[at] or "common" in reading.name(at)
    if not is_share and max(reading.values(at), default=0) > _LARGEST_COMMON_CAUSE:
        choices = [reading.holding(at, "life.shape", "The Weibull shape"), reading.holding(at, "beta")]
        reading.ask(f"Is “{reading.headers[at]}” a Weibull shape, or the share of common causes?", choices, at)


def _ask_for_headings(reading: Reading) -> None:
    if reading.answers.column:  # once the user names some columns, the rest are no longer taken by their order
        for at in range(1, len(reading.keys)):
            reading.give(at, "")
        return
    titles = {reading.headers[at]: reading.table.targets[key].title for at, key in enumerate(reading.keys) if key}
    choice = Choice("Read them in this order", Answers(column=titles))
    text = f"No row of headings was found. Do the columns hold {', '.join(titles.values())}?"
    reading.ask(text, [choice], *range(len(titles)))


def _ask_end(reading: Reading, at: int, figure: str, text: str) -> None:
    choices = [leave_out(reading.headers[at])]
    if not reading.filling(figure):
        choices.insert(0, reading.holding(at, figure))
    reading.ask(text, choices, at)


def _ask_rival(reading: Reading, at: int, like: str) -> None:
    """A column with a heading that fits a target, but that did not get it."""
    table, header = reading.table, reading.headers[at]
    taken = reading.place(like)
    if taken is None:
        if like in table.rules.too_vague(reading.keys) and table.rules.explain(like) and _could_hold(reading, at, like):
            text = f"“{header}” may change the result, but the word has several meanings. {table.rules.explain(like)}"
            reading.ask(text, [reading.holding(at, like), leave_out(header)], at)
        return
    is_same = reading.sheet.columns[at] == reading.sheet.columns[taken]
    if (is_figure(table, like) or like in _COUNTS) and not reading.is_answered(taken) and not is_same:
        title = table.targets[like].title
        choices = [reading.holding(each, like, f"Use “{reading.headers[each]}”") for each in (taken, at)]
        text = f"“{reading.headers[taken]}” and “{header}” both look like the {title}. Which is meant?"
        reading.ask(text, choices, taken, at)


def _could_hold(reading: Reading, at: int, key: str) -> bool:
    """Whether an everyday heading's cells could mean what a plant's field does."""
    header, target = reading.headers[at], reading.table.targets[key]
    if key == "age":
        return any(each.startswith("life.") for each in reading.keys)  # a constant rate knows no age
    if target.meaning.role != "output":
        return True
    is_percentage = "%" in header or reading.mostly(at, lambda cell: text_of(cell).endswith("%"))
    is_fraction = bool(reading.values(at)) and max(reading.values(at)) <= _LARGEST_SHARE and not unexplained_in(header)
    return is_percentage or is_fraction


def _ask_lookalike(reading: Reading, at: int) -> None:
    header, table = reading.headers[at], reading.table
    said = f" {reading.name(at)} "

    def shows(signs: Collection[str]) -> bool:
        return any(f" {sign} " in said for sign in signs) and vocabulary.OTHER_MATTERS.isdisjoint(words(header))

    has_figures = reading.mostly(at, lambda cell: is_number(cell) or text_of(cell)[:1].isdigit())
    keys: list[str] = []
    if " ".join(words(header)) in vocabulary.STATUS_HEADINGS:
        _ask_status(reading, at)
    elif has_figures and shows(vocabulary.FAILURE_SIGNS):
        keys = [key for key in table.main if (table.targets[key].dimension == "time") == (" mt" in said)][:1]
    elif has_figures and shows(vocabulary.REPAIR_SIGNS) and is_per_repair(header):
        keys = [key for key in table.repair if (table.targets[key].dimension == "rate") == (" rate" in said)]
    elif has_figures and shows(vocabulary.DELAY_SIGNS) and "delay" in table.targets:
        keys = ["delay"]
    elif shows(vocabulary.SPARE_SIGNS) and "needed" in table.targets and "needed" not in reading.keys:
        text = f"“{header}” may speak of installed spares. Give those as Units and Needed, or as 2x100%."
        reading.ask(text, [leave_out(header)], at)
    elif (
        (shows(vocabulary.COUNT_SIGNS) or _is_things_per(header))
        and "units" in table.targets
        and _could_count(reading, at)
    ):
        keys = ["units"]
    elif has_figures and (sign := next((each for each in vocabulary.SIGNS_FOR_ELSEWHERE if shows([each])), None)):
        text = f"“{header}” may change the result, but is not imported. {vocabulary.SIGNS_FOR_ELSEWHERE[sign]}"
        reading.ask(text, [leave_out(header)], at)
    for key in keys:
        _ask_if_holds(reading, at, key)


def _is_things_per(header: str) -> bool:
    """Such as "Pumps per train", but not "Starts per day"."""
    said = words(header)
    return len(said) == 3 and said[1] in PER_WORDS and said[2] not in ALL_UNIT_WORDS and said[0].endswith(("s", "n"))


def _could_count(reading: Reading, at: int) -> bool:
    """Whether a column has the small whole numbers of units, and is no running number."""
    values = reading.values(at)
    is_running_number = values == list(range(1, len(values) + 1))
    are_small = all(value.is_integer() and 1 <= value <= _MOST_UNITS for value in values)
    return "units" not in reading.keys and are_small and not is_running_number and max(values) > 1


def _ask_if_holds(reading: Reading, at: int, key: str) -> None:
    """Taking the column for this target leaves out those that fill the same field now."""
    header, target, rivals = reading.headers[at], reading.table.targets[key], reading.filling(key)
    if not any(map(reading.is_answered, rivals)):
        dropped = leave_out(*(reading.headers[each] for each in rivals)).answers
        instead = Choice(f"It is “{target.title}”", dropped | reading.holding(at, key).answers)
        reading.ask(f"“{header}” may hold the {target.meaning.noun}.", [instead, leave_out(header)], at, *rivals)


def _ask_status(reading: Reading, at: int) -> None:
    header, counts = reading.headers[at], Counter(map(text_of, reading.sheet.columns[at]))
    if len(counts) > 1:
        usual = [text for text, _ in counts.most_common(_MOST_CHOICES) if text]
        choices = [Choice(f"Only “{text}”", Answers(where={header: text})) for text in usual]
        text = f"“{header}” may say that some equipment is not part of the plant. Which rows are?"
        reading.ask(text, [leave_out(header, label="All of them"), *choices], at)


def ask_for_missing_figures(reading: Reading) -> None:
    """For new equipment with no failure or repair figure, in a sheet with numbers that are not used."""
    table, spare = reading.table, [at for at in reading.unused() if reading.mostly(at, is_number)]
    spare.sort(key=lambda at: vocabulary.FIGURE_WORDS.isdisjoint(words(reading.headers[at])))
    for role, keys in (("failure", table.main), ("repair", table.repair)):
        targets = [table.targets[key] for key in reading.keys if key]
        has_role = any(each.path and each.path[0].meaning.role == role and each.key != "beta" for each in targets)
        stands_in = {"failure": ("@running", "@lowest"), "repair": ("@downtime", "@repair lowest")}[role]
        if spare and keys and not has_role and reading.place(*stands_in) is None and not reading.questions:
            offered = [(at, key) for at in spare[:_MOST_CHOICES] for key in keys[:2]]
            choices = [
                reading.holding(at, key, f"“{reading.headers[at]}” is the {table.targets[key].title}")
                for at, key in offered
            ]
            none = leave_out(*(reading.headers[at] for at in spare), label="None does")
            reading.ask(f"No heading names a {role} figure. Which column holds it?", [*choices, none], *spare)
