"""Multiply-with-carry generators with a long lag."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import Evidence
from rngcheck.checks.words.common.confirmation import NOTHING, SearchCheck, best_of
from rngcheck.checks.words.common.context import Block, Context
from rngcheck.checks.words.common.phases import combination, concentration

_LAGS = (2**13, 2**16, 2**18)
_TERMS, _FILTERS, _EQUATIONS = 20, 4, 8
_CONFIRMED = 2**10
# A congruential generator fits a lag of 1, and `lattice` sees any lag shorter than this.
_SHORTEST = 10


class Carry(SearchCheck):
    """Is an output a multiple of one long before it, plus a carry?

    In a multiply-with-carry generator x[n] is a x[n-r] plus the high part of a x[n-r-1]. LLL finds
    small weights under which 20 successive outputs sum to 0, and so do the 20 that start one later.
    Whatever a is, the same weights then cancel the outputs r later, which gives r, up to 65,536. A
    second reduction gives a. The recurrence is tried on fresh outputs as in `lattice`, and like a
    fine lattice it is a note.
    """

    name = "carry"
    least = 2**11
    fine = "no output is a multiple of an earlier one plus a carry"
    hint = "At so long a lag this rarely harms a simulation."
    severity = "note"

    @classmethod
    def applies(cls, context: Context) -> bool:
        return context.bits >= 16

    def observe(self, block: Block) -> Tally | None:
        # Joining outputs would hide an odd lag.
        return None if block.index else self.count(block)

    def count(self, block: Block) -> Tally:
        # The first outputs may be the seed's own, so the search starts half-way.
        x, bits = block.words[block.size // 2 :], block.bits
        longest = min(_LAGS[self.context.effort], x.size // 2)
        lag = _lag(x[: longest + _TERMS + 1], bits)
        a = _multiplier(x, bits, lag) if lag >= _SHORTEST else 0
        if abs(a) < 2:
            return best_of([NOTHING])
        fresh = x[longest + _TERMS + 1 - lag :][: lag + 1 + _CONFIRMED]
        now, before, carried = fresh[lag + 1 :], fresh[1:-lag], fresh[: -lag - 1]
        errors = combination(now, bits, [1]) - combination(before, bits, [a])
        strength, p_value = concentration(errors - a / 4**bits * carried)
        if strength < 0.9:
            # A loose fit would not bear out the name.
            return best_of([NOTHING])
        recurrence = f"x[n] = {a} x[n-{lag}] + carry"
        fault = f"the outputs obey {recurrence} modulo their range: this is multiply-with-carry"
        return best_of([Evidence(p_value, fault, strength, {"a": a, "lag": lag})])


def _lag(x: np.ndarray, bits: int) -> int:
    """The lag at which the weights that cancel the first outputs come nearest to doing so again."""
    import flint

    values, heavy = x[: _TERMS + 1].tolist(), 2**32
    unit = np.eye(_TERMS, dtype=int).tolist()
    # The weights also sum to 0, which cancels a constant.
    basis = [[*unit[i], heavy, heavy * values[i], heavy * values[i + 1]] for i in range(_TERMS)]
    filters = [list(map(int, row[:_TERMS])) for row in flint.fmpz_mat(basis).lll().tolist()]
    sums = np.array([combination(x[2:], bits, weights) for weights in filters[:_FILTERS]])
    misses = np.minimum(sums, 1 - sums).max(axis=0)
    # Twice the lag fits about as well, with a squared.
    return 1 + int(np.argmax(misses <= min(16 * misses.min(), max(misses.min(), 2**-8))))


def _multiplier(x: np.ndarray, bits: int, lag: int) -> int:
    """The a for which b x[n] - a (b x[n-lag] + x[n-lag-1]) hardly varies modulo b^2, b = 2^bits."""
    import flint

    early, late = (x[at : at + _EQUATIONS + 2].astype(object) for at in (0, lag))
    factors, products = np.diff((early[1:] << bits) + early[:-1]), np.diff(late[1:] << bits)
    basis = [[1, 0, *-factors], [0, 2**bits, *products]]
    basis += [[0, 0, *(4**bits * row)] for row in np.eye(_EQUATIONS, dtype=int).astype(object)]
    for a, sign, *_ in flint.fmpz_mat(basis).lll().tolist():
        if abs(sign) == 2**bits:
            return int(a if sign > 0 else -a)
    return 0
