"""From the solved draws of one result to its quantiles and chances, each with its sampling error."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from sojourn.arrays import Flags, Floats
from sojourn.model.targets import Target
from sojourn.sampling.draws import SCRAMBLINGS
from sojourn.sampling.response import Scale

# Standard errors in half a 95% interval. Student's t for eight scramblings is 2.37, but a quantile's jackknife runs
# low with few draws: in trials against known answers, this much was needed to cover 95% of them.
_WIDTH = 2.8
_NEIGHBOURS = np.array([-1.0, -0.5, 0.0, 0.5, 1.0])  # standard errors of a quantile's share
_NONE_SEEN = 3.0  # what never happened in n draws has a chance below 3/n, with 95% confidence
_MOST_UNEXPLAINED = 0.25  # of a result's variance. A response that leaves more is of little help
_DOUBTED_NOISE = 0.25  # the share of the noise's removal that counts as error, as it assumes noise of one size
PERCENTILES = (np.arange(100) + 0.5) / 100


@dataclass(frozen=True)
class Summary:
    ends: Floats  # lower, median and upper
    errors: Floats  # of those: half the width of a 95% interval
    chances: Floats  # one for each target
    chance_errors: Floats
    percentiles: Floats
    shortfall_errors: Floats  # the part of `errors`, and then of `chance_errors`, that more draws would shrink


@dataclass(frozen=True)
class Cloud:
    """One result at the solved draws, as [scrambling, draw] on its `scale`, and what else is known of its spread."""

    solved: Floats
    scale: Scale
    response: Floats | None = None  # at many more draws, of which the solved ones are the first
    noise: Floats | None = None  # for a simulation: a measure of each solved value's noise, whose mean square it has
    doubt: float = 0.0  # for a simulation: by how much the whole cloud may be off, with the nominal result

    def with_response(self, response: Floats) -> "Cloud":
        """If that explains most of the spread."""
        unexplained = np.var(self.solved - response[:, : self.solved.shape[1]])
        return replace(self, response=response) if unexplained < _MOST_UNEXPLAINED * np.var(self.solved) else self

    def _spread(self, kept: Flags, noise_removed: float = 1.0) -> Floats:
        """Equally likely values in order, on the scale, going by these scramblings."""
        values = np.sort(self.solved[kept], axis=None)
        variance = float(np.var(values)) if self.noise is not None else 0.0
        if self.response is not None:
            # Rank for rank, the solved values correct the response at the same draws, and so at all the others.
            guesses = np.sort(self.response[kept, : self.solved.shape[1]], axis=None)
            many = np.sort(self.response[kept], axis=None)
            values = many + np.interp(many, guesses, values - guesses)
        if self.noise is not None and variance:
            real = max(1 - noise_removed * float(np.mean(self.noise[kept] ** 2)) / variance, 0.0)
            values = values.mean() + (values - values.mean()) * np.sqrt(real)
        return values

    def summary(self, probability: float, targets: Sequence[Target]) -> Summary:
        shares = np.array([(1 - probability) / 2, 0.5, (1 + probability) / 2])

        def figures(spread: Floats) -> Floats:
            values = self.scale.back(spread)
            return np.array([*_quantiles(values, shares), *(np.mean(target.is_met_by(values)) for target in targets)])

        every = np.ones(SCRAMBLINGS, dtype=bool)
        spread = self._spread(every)
        found = figures(spread)
        sampling = self._jackknife(spread, shares, targets)
        sampling[3:] = np.maximum(sampling[3:], [self._unseen(target) for target in targets])
        if self.solved.size * shares[0] < 1:  # no solved draw lies so far out
            with np.errstate(invalid="ignore"):
                sampling[[0, 2]] = np.fmax(sampling[[0, 2]], np.abs(found[[0, 2]] - found[1]))
        errors = sampling
        if self.noise is not None:
            shifted = np.maximum(*(np.abs(figures(spread + side * self.doubt) - found) for side in (-1, 1)))
            noisier = figures(self._spread(every, 1 - _DOUBTED_NOISE)) - found
            errors = np.sqrt(sampling**2 + shifted**2 + noisier**2)
        percentiles = _quantiles(self.scale.back(spread), PERCENTILES)
        return Summary(found[:3], errors[:3], found[3:], np.minimum(errors[3:], 1.0), percentiles, sampling)

    def _jackknife(self, spread: Floats, shares: Floats, targets: Sequence[Target]) -> Floats:
        """The errors of the quantiles and then of the chances, from how far they move when a scrambling is left out.

        One quantile moves in jumps from draw to draw, so its neighbours are heard too.
        """
        whole = self.scale.back(spread)
        step = np.minimum(np.sqrt(shares * (1 - shares) / self.solved.size), np.minimum(shares, 1 - shares) / 3)
        around = (shares[:, None] + step[:, None] * _NEIGHBOURS).ravel()
        moved = []
        for values in (whole, *(self.scale.back(self._spread(kept)) for kept in ~np.eye(SCRAMBLINGS, dtype=bool))):
            moved.append([*_quantiles(values, around), *(np.mean(target.is_met_by(values)) for target in targets)])
        first, *others = np.array(moved)
        with np.errstate(invalid="ignore"):
            moves = np.where(others == first, 0.0, others - first)
            variances = np.nan_to_num((SCRAMBLINGS - 1) * moves.var(axis=0), nan=np.inf, posinf=np.inf)
        of_quantiles, of_chances = variances[: len(around)].reshape(len(shares), -1), variances[len(around) :]
        return np.asarray(_WIDTH * np.sqrt(np.concatenate([of_quantiles.mean(axis=1), of_chances])))

    def _unseen(self, target: Target) -> float:
        """The least error of a chance: a limit, if the solved draws all meet the target or all miss it."""
        met = target.is_met_by(self.scale.back(self.solved))
        drawn = self.solved.size if self.response is None else self.response.size
        return _NONE_SEEN / self.solved.size if met.all() or not met.any() else _NONE_SEEN / drawn


def _quantiles(ordered: Floats, shares: Floats) -> Floats:
    """The k-th of n values stands for the share (k - ½)/n. Some may be infinite."""
    places = np.clip(shares * len(ordered) - 0.5, 0, len(ordered) - 1)
    below, above = ordered[np.floor(places).astype(np.intp)], ordered[np.ceil(places).astype(np.intp)]
    with np.errstate(invalid="ignore"):
        return np.where(np.isinf(below) | (below == above), below, below + (above - below) * (places % 1))
