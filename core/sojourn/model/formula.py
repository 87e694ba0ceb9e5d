"""Parses formulas into trees. Nothing is ever passed to `eval`."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Container, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from sojourn.errors import InputError, quoted, suggestion

MAX_LENGTH = 10_000
MAX_DEPTH = 64
FUNCTIONS = ("exp", "log", "sqrt", "gamma", "sin", "cos", "min", "max")
PI = "pi"
TIME = "t"

_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+−]?[0-9]+)?")
_SIGNS = {"−": "-", "×": "*", "÷": "/"} | {sign: sign for sign in "+-*/^(),"}


@dataclass(frozen=True)
class Sum:
    """Terms with signs of ±1. It is flat, so a long sum does not nest."""

    terms: tuple[tuple[int, Node], ...]


@dataclass(frozen=True)
class Product:
    """Factors with powers of ±1."""

    factors: tuple[tuple[int, Node], ...]


@dataclass(frozen=True)
class Call:
    """One of FUNCTIONS, or "^" with a base and an exponent."""

    function: str
    arguments: tuple[Node, ...]


Node = float | str | Sum | Product | Call


class _Token(NamedTuple):
    kind: str  # "number", "name", "end" or the sign itself
    text: str
    start: int


@dataclass(frozen=True)
class Formula:
    text: str
    tree: Node
    uses: tuple[tuple[str, int], ...]  # each name that is not a function, and where it starts

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(name for name, _ in self.uses))

    def renamed(self, old: str, new: str) -> str:
        """The text with one name replaced and everything else as typed."""
        text = self.text
        for name, start in reversed(self.uses):
            if name == old:
                text = text[:start] + new + text[start + len(old) :]
        return text


def is_constant(node: Node) -> bool:
    """Whether a part of a formula is made of numbers alone."""
    match node:
        case Sum(parts) | Product(parts):
            return all(is_constant(part) for _, part in parts)
        case Call(_, arguments):
            return all(map(is_constant, arguments))
    return not isinstance(node, str)


def is_name(text: str) -> bool:
    """Whether the text can name a parameter: an identifier, in which subscript digits count as digits."""
    return text[:1].isidentifier() and all(map(_continues_name, text))


def _continues_name(character: str) -> bool:
    return ("_" + character).isidentifier() or "₀" <= character <= "₉"


@lru_cache(maxsize=20_000)
def parse(text: str) -> Formula:
    if len(text) > MAX_LENGTH:
        raise InputError(f"The formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}.")
    parser = _Parser(text)
    tree = parser.sum()
    parser.expect("end", "an operator such as * or +")
    return Formula(text, tree, tuple(parser.uses))


def names_in(quantity: float | str | None) -> tuple[str, ...]:
    """The names that a quantity uses. A formula that does not parse uses none."""
    try:
        return parse(quantity).names if isinstance(quantity, str) else ()
    except InputError:
        return ()


def _tokens(text: str) -> Iterator[_Token]:
    at = 0
    while at < len(text):
        end = at + 1
        if number := _NUMBER.match(text, at):
            end = number.end()
            yield _Token("number", number.group(), at)
        elif text[at].isidentifier():
            while end < len(text) and _continues_name(text[end]):
                end += 1
            yield _Token("name", text[at:end], at)
        elif text.startswith("**", at):
            end += 1
            yield _Token("^", "**", at)
        elif text[at] in _SIGNS:
            yield _Token(_SIGNS[text[at]], text[at], at)
        elif not text[at].isspace():
            raise InputError(f"The formula {quoted(text)} cannot contain {quoted(text[at])}.")
        at = end
    yield _Token("end", "", at)


class _Parser:
    """Recursive descent with the usual precedence: -a^b is -(a^b), and a^b^c is a^(b^c)."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = list(_tokens(text))[::-1]
        self.uses: list[tuple[str, int]] = []
        self.depth = 0

    def take(self, *kinds: str) -> _Token | None:
        return self.tokens.pop() if self.tokens[-1].kind in kinds else None

    def expect(self, kind: str, wanted: str) -> _Token:
        found = self.tokens.pop()
        if found.kind == kind:
            return found
        place = "at its end" if found.kind == "end" else f"before {quoted(found.text)}"
        hint = " Formulas take a decimal point, not a comma." if found.kind == "," else ""
        raise InputError(f"The formula {quoted(self.text)} needs {wanted} {place}.{hint}")

    def sum(self) -> Node:
        terms = [(1, self.product())]
        while sign := self.take("+", "-"):
            terms.append((1 if sign.kind == "+" else -1, self.product()))
        return Sum(tuple(terms)) if len(terms) > 1 else terms[0][1]

    def product(self) -> Node:
        factors = [(1, self.factor())]
        while sign := self.take("*", "/"):
            factors.append((1 if sign.kind == "*" else -1, self.factor()))
        return Product(tuple(factors)) if len(factors) > 1 else factors[0][1]

    def factor(self) -> Node:
        if self.depth > MAX_DEPTH:
            raise InputError(f"The formula {quoted(self.text)} nests deeper than the limit of {MAX_DEPTH}.")
        self.depth += 1
        node: Node
        if sign := self.take("+", "-"):
            node = Sum(((-1, self.factor()),)) if sign.kind == "-" else self.factor()
        else:
            node = self.atom()
            if self.take("^"):
                node = Call("^", (node, self.factor()))
        self.depth -= 1
        return node

    def atom(self) -> Node:
        if number := self.take("number"):
            value = float(number.text.replace("−", "-"))
            if math.isinf(value):
                raise InputError(f"The number {quoted(number.text)} is too large.")
            return value
        if self.take("("):
            node = self.sum()
            self.expect(")", "a closing bracket")
            return node
        name = self.expect("name", "a number or a name")
        if self.take("("):
            return self.call(name.text)
        self.uses.append((name.text, name.start))
        return name.text

    def call(self, function: str) -> Node:
        if function not in FUNCTIONS:
            hint = suggestion(function, FUNCTIONS) or f" The functions are {', '.join(FUNCTIONS)}."
            raise InputError(f"There is no function {quoted(function)}.{hint}")
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.expect(")", "a closing bracket")
        several = function in ("min", "max")
        if several != (len(arguments) > 1):
            wanted = "two or more values" if several else "one value"
            raise InputError(f"In the formula {quoted(self.text)}, {function} takes {wanted}.")
        return Call(function, tuple(arguments))


def name_from(words: str) -> str:
    """A parameter's name made of any text."""
    name = re.sub("_+", "_", "".join(c if _continues_name(c) else "_" for c in words[:60])).strip("_")
    return name if is_name(name) else f"p_{name}"


def unused(stem: str, taken: Container[str], joint: str = " ") -> str:
    """The stem, or the stem with the first number that makes it new."""
    numbered = (f"{stem}{joint}{number}" for number in itertools.count(2))
    return next(name for name in itertools.chain([stem], numbered) if name not in taken)
