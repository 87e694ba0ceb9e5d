"""What happens between one regeneration point and the next.

While timers with distribution G run, ∫exp(St)(1 − G(t))dt is the time spent in each state and
∫exp(St)dG(t) says where they end. Integration by parts ties the two, which checks the quadrature.
"""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from sojourn.arrays import Floats, chunks
from sojourn.errors import AccuracyError, quoted
from sojourn.model.distributions import Law
from sojourn.solvers.markov.many_times import Exponentials
from sojourn.solvers.regenerative.quadrature import LEVELS, cached_rule
from sojourn.solvers.regenerative.structure import Spell
from sojourn.watch import Watch

TOLERANCE = 1e-9  # relative, in that check: a hundredth of the promised accuracy
_ROUNDING = 1e-13  # relative: what sums over thousands of nodes lose, which the check cannot see
_NEGLIGIBLE = 1e-250  # the check is relative to at least this, since less is too close to underflow
_SAME_DIGITS = 14  # timers that agree to so many, once scaled, differ only by the rounding of that scaling
_EXTRA_MATRICES = 20  # held for each parameter set, beside one for each event of the longest path
_BATCH_CHUNK = 300_000  # numbers in those matrices, so that they stay in the processor's cache

Races = list[tuple[tuple[Law, ...], list[int]]]


def races(timers: tuple[str, ...], laws: Mapping[str, Law]) -> tuple[Floats, Races]:
    """A unit of time for each parameter set, and the sets whose timers are the same in those units."""
    unit = np.max([laws[name].mean for name in timers], axis=0)
    unit = np.where(unit > 0, unit, 1.0)
    scaled = [laws[name].in_units_of(unit) for name in timers]
    table = np.column_stack([column for law in scaled for column in vars(law).values()])
    mantissa, exponent = np.frexp(table)
    groups = defaultdict(list)
    for row, key in enumerate(np.ldexp(mantissa.round(_SAME_DIGITS), exponent)):
        groups[key.tobytes()].append(row)
    return unit, [(tuple(law.at(rows[0]) for law in scaled), rows) for rows in groups.values()]


def spell_integrals(spell: Spell, rates: Floats, unit: Floats, groups: Races, watch: Watch) -> tuple[Floats, float]:
    """[batch, driver, entry, state] and its relative error. Driver 0 is time spent; the others are endings."""
    size = len(spell.states)
    found = np.empty((len(rates), 1 + len(spell.timers), len(spell.entries), size))
    error = 0.0
    for laws, members in groups:
        for part in chunks(len(members), size * size * (spell.depth + _EXTRA_MATRICES), _BATCH_CHUNK):
            rows = members[part]
            scaled = spell.rates(rates[rows]) * unit[rows, None, None]
            chain = Exponentials(scaled, spell.depth)
            for level in range(LEVELS):
                watch()
                rule = cached_rule(laws, level)
                integrals = chain.integrals(rule.nodes, rule.weights, watch)[:, :, spell.entries, :size]
                gained = np.eye(size)[spell.entries] + integrals[:, 0] @ scaled[:, :size, :size]
                lost = integrals[:, 1:].sum(axis=1) + integrals[:, 0] * scaled[:, None, :size].sum(axis=3)
                if (residual := float((np.abs(gained - lost) / (gained + _NEGLIGIBLE)).max())) <= TOLERANCE:
                    break
            else:
                names = ", ".join(map(quoted, spell.timers))
                raise AccuracyError(f"The integrals over the timer {names} do not converge. Use simulation.")
            found[rows], error = integrals, max(error, residual)
    found[:, 0] *= unit[:, None, None]
    return found, error + _ROUNDING
