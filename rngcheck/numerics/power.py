"""How large an error in the CDF a number of draws exposes, and the reverse."""

from __future__ import annotations

import math

MISS = 0.001
"""An error is said to be exposed when the `ks` check misses it with at most this probability."""

_KS_SHARE = 1 / 25
# An error can hide within one cell of the grid, which is at most this share of it, or the finest.
_CELL_SHARE = 0.07
_FINEST_CELL = 2.0**-16

NO_POWER = 0.5
"""Checks that could not have seen an error this large in a probability give no verdict."""


def exposed_error(draws: int, threshold: float) -> float:
    """The least sup |F - G| that `ks` at this threshold exposes, by Hoeffding's inequality."""
    return _margin(threshold) / math.sqrt(draws)


def draws_to_detect(error: float, alpha: float) -> int:
    """The draws with which an audit at `alpha` exposes a CDF error of this size, at least 1e-4."""
    draws = (_margin(alpha * _KS_SHARE) / (error * (1 - _CELL_SHARE) - _FINEST_CELL)) ** 2
    return max(1024, math.ceil(draws))


def _margin(threshold: float) -> float:
    return math.sqrt(math.log(2 / threshold) / 2) + math.sqrt(math.log(1 / MISS) / 2)
