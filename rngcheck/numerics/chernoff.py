"""Chernoff's bound on a sum of scores, from the exact moment generating function of one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

# Below this many standard deviations no bound could reach a threshold, and 1 is a valid p-value.
_WORTH_BOUNDING = 2.0
_TILTS = np.geomspace(0.1, 8, 40)


@dataclass(frozen=True)
class Score:
    """A value for each of some ordered cells, whose `masses` sum up to a CDF good to `error`."""

    values: np.ndarray
    masses: np.ndarray
    error: float = 0.0

    @property
    def square(self) -> float:
        return float(self.masses @ self.values**2)


_ONE = Score(np.ones(1), np.ones(1))


def sum_tail(total: float, n: int, first: Score, second: Score = _ONE) -> float:
    """Bound the doubled tail beyond `total` of a sum of n products of two independent scores.

    By summation by parts, an error in a CDF moves a mean by at most that times the variation.
    """
    variance = first.square * second.square
    if not total**2 > _WORTH_BOUNDING**2 * n * variance > 0:
        return 1.0
    products = np.outer(first.values, second.values) * np.sign(total)
    tilts = np.minimum(_TILTS * abs(total) / (n * variance), 300 / abs(products).max())
    growth = np.expm1(tilts[:, None, None] * products)
    by_first, by_second = growth @ second.masses, first.masses @ growth
    mean = by_first @ first.masses
    mean += first.error * abs(np.diff(by_first)).sum(axis=1)
    mean += second.error * abs(np.diff(by_second)).sum(axis=1)
    if first.error and second.error:
        mean += first.error * second.error * abs(np.diff(np.diff(growth), axis=1)).sum(axis=(1, 2))
    exponent = (n * np.log1p(mean) - tilts * abs(total)).min()
    return float(min(1.0, 2 * np.exp(min(exponent, 0.0))))
