"""Matches a sheet's headings with a table's targets, by the headings that each field declares."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from sojourn.importing import totals
from sojourn.importing.headings import bare, end_of, is_per_repair, without_middle
from sojourn.importing.tables import Table
from sojourn.importing.targets import ABOUT_REPAIR, HIGHEST, LOWEST


class RangeEnd(NamedTuple):
    """A column such as "MTBF (low)"."""

    end: str  # the key of `LOWEST` or `HIGHEST`
    heading: str  # without the word for the end
    figure: str  # the key of what it is an end of


def match_columns(headers: Sequence[str], table: Table) -> list[str]:
    """For each heading its target's key, or "".

    An end of a range is never the figure itself: it is an end of the main figure, or left out.
    """
    ends = range_ends(headers, table)
    ranged = {bare(each.heading) for each in ends.values()}
    headers = [without_middle(each) if bare(without_middle(each)) in ranged else each for each in headers]
    summed = totals.find(headers) if table.means else {}
    found = match_headings(headers, table, skipped=ends.keys() | summed.keys())
    vague = table.rules.too_vague(found)
    found = ["" if key in vague else key for key in found]
    given = {table.targets[key].field_key for key in found if key}
    wanted = {
        at: key for at, key in summed.items() if key not in table.means or table.means[key].field_key not in given
    }
    if len(wanted) > 1:  # the count, and a total whose mean the sheet does not give itself
        for at, key in wanted.items():
            found[at] = key
    if (main := main_among(table, found)) and LOWEST.key not in found and HIGHEST.key not in found:
        heading = bare(headers[found.index(main)])
        own = {each.end: at for at, each in ends.items() if bare(each.heading) == heading}
        if len(own) == 2:
            for end, at in own.items():
                found[at] = end
    return found


def main_among(table: Table, keys: Collection[str]) -> str | None:
    """Of these targets, the one that a range or a ± belongs to."""
    return next((key for key in table.main if key in keys), None)


def is_figure(table: Table, key: str) -> bool:
    """Whether a target is a rate, a time or the table's main figure."""
    return key in table.main or (key in table.targets and table.targets[key].dimension is not None)


def range_ends(headers: Sequence[str], table: Table) -> dict[int, RangeEnd]:
    found = {}
    for at, header in enumerate(headers):
        end, rest = end_of(header, headers)
        if end and bare(rest) and is_figure(table, key := match_headings([rest], table)[0]):
            found[at] = RangeEnd(end, rest, key)
    return found


def match_headings(headers: Sequence[str], table: Table, skipped: Collection[int] = ()) -> list[str]:
    """By title first, then by declared heading, then by keywords. Each target takes at most one column."""
    found = [""] * len(headers)
    free = {at: bare(header) for at, header in enumerate(headers) if at not in skipped}
    targets = [target for target in table.targets.values() if target not in (*totals.TOTALS, *ABOUT_REPAIR)]

    def take(key: str, places: list[int]) -> None:
        if places and key not in found:
            found[places[0]] = key
            del free[places[0]]

    def headed(headings: Sequence[str]) -> list[int]:
        return [at for heading in headings for at, text in free.items() if text == heading]

    for target in targets:
        if target.form != "value":
            take(target.key, headed([bare(target.title)]))
    for target in targets:
        take(target.key, headed(target.meaning.headings))
    for target in targets:
        if target.form == "value":  # last, because "Value" is the rate itself unless the sheet has both
            take(target.key, headed([bare(target.title)]))
        elif keywords := target.meaning.keywords:
            take(target.key, [at for at, text in free.items() if keywords.fit(text.split())])
    return ["" if "down" in bare(h) and not is_per_repair(h) else key for h, key in zip(headers, found, strict=True)]
