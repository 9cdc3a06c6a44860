"""Exact linear relations over GF(2) among different bits of many words."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.words.common.base import Evidence
from rngcheck.checks.words.common.confirmation import NOTHING
from rngcheck.checks.words.common.fields import Field
from rngcheck.checks.words.common.xors import count_odd, name_places
from rngcheck.numerics.bounds import binomial_at_most

_CONFIRMED = 2**9
_NAMED = 8


def shortest_relation(words: np.ndarray, field: Field) -> list[tuple[int, int]]:
    """The terms (j, b) of the shortest XOR of bit b of word n - j that is 0 throughout the words.

    With the bits as power series S_b, this is the Hermite-Pade problem: polynomials P_b of least
    degree for which the sum of P_b S_b has no greater degree. An order basis (Beckermann and
    Labahn, 1994) solves it in `width` XORs a word. A residual holds its first term highest.
    """
    n, width = words.size, field.width
    planes = (np.packbits((words >> field.low + b & 1).astype(np.uint8)) for b in range(width))
    residuals = [int.from_bytes(plane.tobytes()) >> -n % 8 for plane in planes] + [1 << n - 1]
    polynomials, degrees = [1 << b for b in range(width)] + [0], [0] * width + [1]
    rows, first = range(width + 1), 1 << n - 1
    while all(residuals):
        unmet = [row for row in rows if residuals[row] >= first]
        pivot = min(unmet, key=degrees.__getitem__)
        residual, polynomial = residuals[pivot], polynomials[pivot]
        for row in unmet:
            residuals[row] ^= residual
            polynomials[row] ^= polynomial
        residuals[pivot], polynomials[pivot] = residual >> 1, polynomial << width
        degrees[pivot] += 1
        first >>= 1
    best = polynomials[min((row for row in rows if not residuals[row]), key=degrees.__getitem__)]
    terms = (divmod(at, width) for at, digit in enumerate(f"{best:b}"[::-1]) if digit == "1")
    return [(lag, field.low + bit) for lag, bit in terms]


def try_relation(words: np.ndarray, bits: int, field: Field, side: int) -> Evidence:
    """Search a field for a relation that spans up to `side` of its bits, and try it on fresh words.

    That is what the rank of a matrix of `side` rows would show, at a small part of the cost.
    """
    searched = side + side // field.width + 2 * field.width
    terms = shortest_relation(words[:searched], field)
    if not terms:
        return NOTHING
    longest = terms[-1][0]
    reach = longest - terms[0][0]
    places = [(longest - lag) * bits + bit for lag, bit in terms]
    odd, n = count_odd(words[searched : searched + reach + _CONFIRMED], bits, places)
    what = f"{len(places):,} bits of {reach + 1:,} successive words"
    if len(places) <= _NAMED:
        what = name_places(places, bits)
    return Evidence(
        float(binomial_at_most(odd, n, 0.5)),
        f"{'the XOR of ' * (len(places) > 1)}{what} is 0 in {n - odd} of {n} cases",
        details={"terms": len(places), "words": reach + 1},
    )
