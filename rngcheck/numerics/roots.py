"""Root finding among floats."""

from __future__ import annotations

import numpy as np

from rngcheck.numerics.functions import Curve


def bisect(cdf: Curve, u: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The least float above `low`, up to `high`, with F >= u, in at most 64 halvings."""
    below, above = _flip(low.view(np.int64)), _flip(high.view(np.int64))
    while (below + 1 < above).any():
        middle = (below >> 1) + (above >> 1) + ((below | above) & 1)
        under = cdf(_flip(middle).view(np.float64)) < u
        below = np.where(under, middle, below)
        above = np.where(under, above, middle)
    return _flip(above).view(np.float64) + 0.0


def _flip(bits: np.ndarray) -> np.ndarray:
    """Map the bits of floats to integers in the same order, and back."""
    return bits ^ ((bits >> 63) & (2**63 - 1))
