"""Recovers a, c and m from the full outputs of an unknown congruential generator."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from rngcheck.generators.congruence import MAX_MODULUS, Congruence

_LEAST_DISTINCT = 8


def recover(outputs: Sequence[int]) -> Congruence | None:
    """The recurrence that every one of these outputs obeys, seeded with the first, or None.

    Differences obey d[i+1] = a d[i] mod m, so m divides each d[i] d[i+2] - d[i+1]^2.
    """
    if len(set(outputs)) < _LEAST_DISTINCT:
        return None
    unit = math.gcd(*outputs)
    states = [x // unit for x in outputs]
    differences = [y - x for x, y in pairwise(states)]
    # States that all agree modulo some factor of m, as RANDU's odd ones do, hide that factor.
    hidden = math.gcd(*differences)
    d = [difference // hidden for difference in differences]
    visible, largest = 0, max(states)
    for first, second, third in zip(d, d[1:], d[2:], strict=False):
        visible = math.gcd(visible, first * third - second**2)
        if 0 < visible * hidden <= largest:
            return None
    m = visible * hidden
    if not 0 < m <= MAX_MODULUS:
        return None
    # Where several multipliers fit, the one that needs no increment is tried first.
    for a in _ratio(states, m), _ratio(d, visible):
        if a is not None:
            c = (states[1] - a * states[0]) % m
            if all((a * x + c) % m == y for x, y in pairwise(states)):
                return Congruence(a, c, m, states[0])
    return None


def common_denominator(fractions: Sequence[float]) -> int:
    """The m, up to about 2^48, for which these doubles are each x / m. Noise if there is none."""
    from flint import fmpz_mat

    # A short vector is (m, 2^53 (m u - x) for each u), whose entries are all below m.
    sample = fractions[:16]
    rows = [[1, *(round(u * 2**53) for u in sample)]]
    rows += [[0, *(2**53 * (i == j) for j in range(len(sample)))] for i in range(len(sample))]
    return abs(int(fmpz_mat(rows).lll()[0, 0]))


def _ratio(values: Sequence[int], m: int) -> int | None:
    """One value over the one before it, modulo m, at the first place where that is defined."""
    return next((y * pow(x, -1, m) % m for x, y in pairwise(values) if math.gcd(x, m) == 1), None)
