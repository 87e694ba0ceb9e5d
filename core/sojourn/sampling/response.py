"""A cheap stand-in for the model: a fitted response, which can be worked out for far more draws than can be solved.

It only says how the solved draws lie among all the others, so a poor fit costs precision and never truth.
"""

from dataclasses import dataclass

import numpy as np

from sojourn.arrays import Floats
from sojourn.sampling.draws import SCRAMBLINGS, SobolDraws

_MOST_NUMBERS = 2**23  # of draws that are kept, which is 64 MB
_FEWEST_DRAWS = 256  # in each scrambling. With room for fewer, nothing is fitted
_WORTH = 4  # the draws must be so many times those that are solved, or the solved ones do as well alone
_MOST_TERMS = 300
_POINTS_A_TERM = 3
_RIDGE = 1e-9  # keeps the fit defined where two terms are nearly the same
_FARTHEST = 8.0  # standard deviations, so that one draw far out in a tail does not steer the fit


@dataclass(frozen=True)
class Scale:
    """The scale on which a result is nearly linear in the logarithms of the parameters."""

    is_positive: bool = False
    is_share: bool = False

    @classmethod
    def of(cls, values: Floats, *, is_share: bool) -> "Scale":
        if values.min() <= 0 or (is_share and values.max() >= 1):
            return cls()
        return cls(True, is_share)

    def onto(self, values: Floats) -> Floats:
        if not self.is_positive:
            return values
        return np.log(values) - np.log1p(-values) if self.is_share else np.log(values)

    def slope(self, value: float) -> float:
        """Of `onto`."""
        if not self.is_positive:
            return 1.0
        return 1 / (value * (1 - value)) if self.is_share else 1 / value

    def back(self, values: Floats) -> Floats:
        if not self.is_positive:
            return values
        with np.errstate(over="ignore"):
            return 1 / (1 + np.exp(-values)) if self.is_share else np.exp(values)


class Response:
    def __init__(self, draws: SobolDraws, wanted: int) -> None:
        """`wanted` is the number of draws in each scrambling, a power of 2."""
        self._draws, self.width = draws, len(draws.columns)
        room = _MOST_NUMBERS // (SCRAMBLINGS * self.width)
        self.size = min(wanted, 1 << (room.bit_length() - 1)) if room >= _FEWEST_DRAWS else 0
        self._is_log = np.array([number.a > 0 and _stays_positive(draws, i) for i, number in enumerate(draws.numbers)])
        self._logs: Floats | None = None
        self._spreads = np.ones(self.width)

    def suits(self, solved: int) -> bool:
        """Whether it can help, with so many draws solved in each scrambling."""
        return _WORTH * solved <= self.size

    def can_fit(self, solved: int) -> bool:
        """Whether they are enough for a term for each parameter."""
        return self.width < _most_terms(solved)

    def _standard_logs(self) -> Floats:
        if self._logs is None:
            logs = np.ascontiguousarray(self._draws.block(0, self.size))
            np.log(logs, out=logs, where=self._is_log)
            self._spreads = np.maximum(logs.std(axis=(0, 1)), np.finfo(float).tiny)
            logs -= logs.mean(axis=(0, 1))
            logs /= self._spreads
            self._logs = np.clip(logs, -_FARTHEST, _FARTHEST, out=logs)
        return self._logs

    def fitted(self, results: Floats) -> Floats:
        """From results as [scrambling, solved draw, query], the response at every draw, in the same form.

        Each scrambling gets the response that is fitted to the others, so that no draw is judged by a fit to itself.
        """
        logs, solved = self._standard_logs(), results.shape[1]
        terms = [_terms(own[:solved], _most_terms(solved)) for own in logs]
        squares = np.array([own.T @ own for own in terms])
        middle = results.mean(axis=(0, 1))
        products = np.array([own.T @ (values - middle) for own, values in zip(terms, results, strict=True)])
        ridge = _RIDGE * SCRAMBLINGS * solved * np.eye(squares.shape[1])
        weights = np.linalg.solve(squares.sum(axis=0) - squares + ridge, products.sum(axis=0) - products)
        return np.array([_terms(own, _most_terms(solved)) @ w + middle for own, w in zip(logs, weights, strict=True)])

    def along(self, slopes: Floats, centre: Floats, results: Floats) -> Floats:
        """The same for more parameters than can be fitted, from the slopes [query, parameter] at one point."""
        logs, solved = self._standard_logs(), results.shape[1]
        lines = logs @ np.nan_to_num(slopes * np.where(self._is_log, centre, 1.0) * self._spreads, posinf=0, neginf=0).T
        lines -= lines[:, :solved].mean(axis=(0, 1))
        sizes, middle = (lines[:, :solved] ** 2).sum(axis=(0, 1)), results.mean(axis=(0, 1))
        factors = (lines[:, :solved] * (results - middle)).sum(axis=(0, 1)) / np.where(sizes > 0, sizes, 1.0)
        return np.asarray(lines * factors + middle)


def _stays_positive(draws: SobolDraws, index: int) -> bool:
    deviate = draws.numbers[index].deviate
    return deviate is None or bool(deviate.quantile(np.array([1e-7]))[0] > 0)


def _most_terms(solved: int) -> int:
    return min(SCRAMBLINGS * solved // _POINTS_A_TERM, _MOST_TERMS)


def _terms(logs: Floats, most: int) -> Floats:
    """A constant and the logarithms; as far as there is room, also their squares, and their products in pairs."""
    width, terms = logs.shape[1], [np.ones((len(logs), 1)), logs]
    if (width + 1) * (width + 2) // 2 <= most:
        terms += [logs[:, first:] * logs[:, [first]] for first in range(width)]
    elif 2 * width < most:
        terms.append(logs**2)
    return np.hstack(terms)
