"""Whether counts in batches of draws scatter like binomial ones."""

from __future__ import annotations

import numpy as np
from scipy import special

from rngcheck.numerics.multinomial import binomial_scores

HALVES = ("upper half", "outer half")
_LEAST_BATCHES = 8


def scatter(counts: np.ndarray, sizes: np.ndarray, rng: np.random.Generator) -> tuple[float, float]:
    """A two-sided p-value, and the counts' variance as a multiple of the binomial one.

    The common probability is estimated from the counts, which takes up to one degree of freedom:
    each tail is given the benefit of that doubt.
    """
    share = counts.sum() / max(sizes.sum(), 1)
    if counts.size < _LEAST_BATCHES or share in (0, 1):
        return 1.0, 1.0
    scores = binomial_scores(counts, sizes, np.full(counts.size, share), rng.random(counts.size))
    total = float(scores @ scores)
    tail = min(special.chdtrc(counts.size, total), special.chdtr(counts.size - 1, total))
    ratio = np.mean((counts - sizes * share) ** 2 / (sizes * share * (1 - share)))
    return min(1.0, 2 * float(tail)), float(ratio)
