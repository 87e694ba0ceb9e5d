"""Finds the row of the equipment that a log's tag stands for."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

# One of several like units: "P-101A", "Feed pump B", "Fan #2". The 101 of "P-101" is no such mark.
_ONE_OF_SEVERAL = re.compile(r"(.*\d)[ _-]?[A-Ha-h]|(.*\w)[ _-]+[A-H]|(.*[^\W\d_]{3})(?: |#| #| no\.? ?)\d")
_SEVERAL = re.compile(r"[ _-]?[A-H](?:/[A-H])+$")  # as in a row called "P-101A/B"


def _key(name: str) -> str:
    """Without case, spaces and signs, but for those between two numbers: P-1-12 is not P-11-2."""
    return re.sub(r"(?<!\d)[\W_]+|[\W_]+(?!\d)", "", name.casefold())


def family_of(tag: str) -> str:
    """A tag without the letter or digit that tells like units apart."""
    found = _ONE_OF_SEVERAL.fullmatch(tag)
    return next(filter(None, found.groups())) if found else tag


def match_tags(tags: Sequence[str], rows: Sequence[Any], *, pools: bool, adds: bool) -> dict[str, str]:
    """By tag, the name of its row, or of a new one if it `adds` those. A tag that has no row is missing."""
    by_name = _unique({row.name: [row.name, _SEVERAL.sub("", row.name), row.name.removesuffix("s")] for row in rows})
    by_label = _unique({row.name: [row.label] for row in rows if row.label})
    names, found = {row.name for row in rows}, {}
    sizes = Counter(map(family_of, tags))
    for tag in tags:
        keys = [_key(tag), *([_key(family_of(tag))] if pools else [])]
        matches = (known[key] for key in keys for known in (by_name, by_label) if key in known)
        if name := tag if tag in names else next(matches, None):
            found[tag] = name
        elif adds:
            found[tag] = family_of(tag) if pools and sizes[family_of(tag)] > 1 else tag
    return found


def _unique(spellings: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """Each name by its keys. A key that two rows share finds neither."""
    pairs = {(_key(text), name) for name, texts in spellings.items() for text in texts}
    counts = Counter(key for key, _ in pairs)
    return {key: name for key, name in pairs if counts[key] == 1}
