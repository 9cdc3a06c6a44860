"""Ranks of draws by table look-up, for the checks of dependence.

Any fixed function of independent draws is independent, so the table need not be exact, and it
comes from the pilot rather than the target: a wrong law is then never reported as dependence.
"""

from __future__ import annotations

import numpy as np
from scipy import special

SERIES = ("values", "squared values")
_LEVELS = 256
_KEYS = 2**16


class Ranks:
    def __init__(self, pilot: np.ndarray, draws: int | None) -> None:
        x = np.sort(pilot[np.isfinite(pilot)].astype(float))
        x = x if x.size else np.zeros(1)
        self._centre = x[x.size // 2]
        spread = x[3 * x.size // 4] / 2 - x[x.size // 4] / 2
        self._scale = 1 / spread if spread > 1e-300 else 1.0
        # The keys of negative numbers come last and run backwards.
        order = np.concatenate([np.arange(_KEYS - 1, _KEYS // 2 - 1, -1), np.arange(_KEYS // 2)])
        counts = np.bincount(self._keys(x), minlength=_KEYS)[order]
        middle = (np.cumsum(counts) - counts / 2) / x.size
        self._table = np.empty(_KEYS, np.uint8)
        self._table[order] = np.minimum(middle * _LEVELS, _LEVELS - 1)

        # The tail bounds pay for the largest score, which few draws cannot afford.
        self.wide = special.ndtri((np.arange(_LEVELS) + 0.5) / _LEVELS).clip(-2.5, 2.5)
        """The normal score of each code, for a bound that does not."""
        scores = self.wide.clip(-1.3, 1.3) if draws is not None and draws < 10_000 else self.wide
        self.tables = scores, scores**2
        """The normal score of each code, and its square."""
        below = np.cumsum(np.bincount(self.codes(x), minlength=_LEVELS)) / x.size
        upper = np.arange(_LEVELS) > np.argmin(abs(below - 0.5) + (below == 0))
        self.marks = upper, abs(scores) > 0.675
        """Whether each code lies in the upper half of the law, and whether in its outer half."""

    def codes(self, values: np.ndarray) -> np.ndarray:
        return self._table.take(self._keys(values))

    def _keys(self, values: np.ndarray) -> np.ndarray:
        """The sign, exponent and first seven bits of the distance from the median."""
        with np.errstate(all="ignore"):
            distance = np.subtract(values, self._centre, dtype=float)
            distance *= self._scale
            return distance.astype(np.float32).view(np.uint32) >> 16
