"""A bound on the G statistic's tail that holds however few draws a cell expects.

Multinomial counts are independent Poisson ones, given that they sum to n. So Chernoff's bound, with
each cell's exact moment generating function, holds after division by the chance of that sum
(Mitzenmacher and Upfal, Probability and Computing, 5.4).
"""

from __future__ import annotations

import functools

import numpy as np
from scipy import special

_MEANS = np.geomspace(1e-9, 64, 1500)
_COUNTS = np.arange(400)
_TILTS = np.concatenate([np.geomspace(0.005, 0.5, 40), np.linspace(0.53, 0.8, 10)])
# Below this many standard deviations no bound could reach a threshold, and 1 is a valid p-value.
_WORTH_BOUNDING = 2.0


def sparse_fit(counts: np.ndarray, means: np.ndarray) -> tuple[float, float]:
    """The p-value of multinomial counts whose `means` sum to their total, and their G."""
    n, half_g = float(counts.sum()), float(special.kl_div(counts, means.clip(_MEANS[0])).sum())
    # A cell's deviance has a mean above m / (1 + 2 m), and the sum a variance below the cells'.
    if half_g < (means / (1 + 2 * means)).sum() + _WORTH_BOUNDING * np.sqrt(means.size) / 2:
        return 1.0, 2 * half_g
    # The function is smooth in log m, and falls to its limit beyond the table.
    place = np.interp(np.log(means.clip(_MEANS[0])), np.log(_MEANS), np.arange(_MEANS.size))
    left = np.minimum(place.astype(int), _MEANS.size - 2)
    cells = np.bincount(left, left + 1 - place, _MEANS.size)
    cells += np.bincount(left + 1, place - left, _MEANS.size)
    exponent = (_log_mgf() @ cells - _TILTS * half_g).min()
    log_chance_of_sum = special.xlogy(n, n) - n - special.gammaln(n + 1)
    return float(np.exp(min(exponent - log_chance_of_sum, 0.0))), 2 * half_g


@functools.cache
def _log_mgf() -> np.ndarray:
    """log E exp(tilt * deviance) of a Poisson count, for each tilt and mean."""
    k, mean = _COUNTS, _MEANS[:, None]
    masses = special.xlogy(k, mean) - mean - special.gammaln(k + 1)
    deviances = special.kl_div(k, mean)
    # Terms that are negligible at the greatest tilt are so at every other.
    row, column = np.nonzero(masses + _TILTS[-1] * deviances > -40)
    masses, deviances = masses[row, column], deviances[row, column]
    return np.log([np.bincount(row, np.exp(masses + tilt * deviances)) for tilt in _TILTS])
