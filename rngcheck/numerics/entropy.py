"""Estimates of a source's entropy, in bits for each sample."""

from __future__ import annotations

import numpy as np
from scipy import special

# The upper 99.5% point of the normal law, and the length of a run, as SP 800-90B gives them.
_Z, _RUN = 2.576, 128


def shannon(counts: np.ndarray) -> float:
    """The entropy of the observed shares."""
    return float(special.entr(counts / counts.sum()).sum() / np.log(2))


def most_common_value(counts: np.ndarray) -> float:
    """Min-entropy from an upper bound on the likeliest value's share (NIST SP 800-90B, 6.3.1)."""
    n = counts.sum()
    share = counts.max() / n
    return float(np.log2(1 / min(1.0, share + _Z * np.sqrt(share * (1 - share) / (n - 1)))))


def markov(bits: np.ndarray) -> float:
    """Min-entropy a bit, from the likeliest 128 bits of a fitted chain (NIST SP 800-90B, 6.3.3)."""
    pairs, ones = 2 * bits[:-1] + bits[1:], np.count_nonzero(bits)
    steps = np.array([np.count_nonzero(pairs == pair) for pair in range(4)]).reshape(2, 2)
    with np.errstate(divide="ignore"):
        costs = -np.log2(steps / np.maximum(steps.sum(axis=1, keepdims=True), 1))
        # The cost of the likeliest run that ends in each bit.
        least = -np.log2(np.array([bits.size - ones, ones]) / bits.size)
    for _ in range(_RUN - 1):
        least = (least[:, None] + costs).min(axis=0)
    return min(float(least.min()) / _RUN, 1.0) + 0.0
