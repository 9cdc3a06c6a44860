"""The CDFs of a batch of laws on the integers, summed from their probabilities."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from rngcheck.targets.law import Law

MOST_SUMMED = 2**23
_SPENT = 1e-20


class SummedLaw(Law):
    """The probabilities of `first` and the integers after it."""

    discrete = True

    def __init__(
        self, name: str, support: tuple[float, float], first: float, masses: np.ndarray
    ) -> None:
        self.name, self.support, self._first = name, support, first
        self.total = float(masses.sum())
        self._masses = masses / self.total
        self._below = np.append(0.0, self._masses.cumsum())
        self._above = np.append(self._masses[::-1].cumsum()[::-1], 0.0)
        quartiles = first - 1 + np.searchsorted(self._below, [0.25, 0.5, 0.75])
        self._median, self.spread = float(quartiles[1]), max(float(np.ptp(quartiles)), 1.0)
        # The logarithm of a probability is a difference of terms as large as x log x.
        terms = abs(self._median) * np.log(2 + abs(self._median))
        self.error = 1e-13 + (masses.size + 8 * terms) * 2.0**-53

    @property
    def centre(self) -> float:
        return self._median

    def cdf(self, x: Any) -> np.ndarray:
        return self._below[self._steps(x)]

    def sf(self, x: Any) -> np.ndarray:
        return self._above[self._steps(x)]

    def density(self, x: Any) -> np.ndarray:
        index = np.asarray(x, float) - self._first
        known = (index >= 0) & (index < self._masses.size) & (index % 1 == 0)
        return np.where(known, self._masses[np.where(known, index, 0).astype(np.int64)], 0.0)

    def _steps(self, x: Any) -> np.ndarray:
        steps = np.floor(np.asarray(x, float)) - self._first + 1
        return np.nan_to_num(steps).clip(0, self._masses.size).astype(np.int64)


def tabulate(
    mass: Callable[[np.ndarray], np.ndarray], low: np.ndarray, high: np.ndarray, samples: np.ndarray
) -> tuple[np.ndarray, np.ndarray, bool]:
    """Each column's first value, its probabilities from there, and whether both tails are spent."""
    middle = np.median(samples, axis=0) if len(samples) else np.zeros(low.size)
    middle = np.floor(middle).clip(low, high)
    size = max(2**12, min(4 * int(abs(samples - middle).max(initial=0)), MOST_SUMMED // low.size))
    while True:
        first = np.maximum(np.minimum(middle - size // 2, high - size + 1), np.ceil(low))
        x = first + np.arange(size)[:, None]
        masses = mass(np.minimum(x, high)) * (x <= high)
        ends = masses[[0, -1]] * [first > low, x[-1] < high]
        spent = bool(
            (ends * size <= _SPENT * masses.sum(axis=0)).all() and masses.any(axis=0).all()
        )
        if spent or 2 * size * low.size > MOST_SUMMED:
            return first, masses, spent
        size = min(8 * size, MOST_SUMMED // low.size)
