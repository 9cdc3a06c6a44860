"""What the checks on integer draws share."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.base import Skip
from rngcheck.checks.calls import Context
from rngcheck.targets.grid import Grid


def is_wide(grid: Grid, least: int) -> bool:
    """Whether the law is on the integers, and its central 98% spans at least this many."""
    return grid.law.whole and bool(np.ptp(grid.quantile(np.array([0.01, 0.99]))) >= least)


def as_integers(x: np.ndarray) -> np.ndarray:
    """Whole numbers as 64-bit integers."""
    return np.rint(x).astype(np.int64) if x.dtype.kind == "f" else x


def peak_probabilities(grid: Grid) -> np.ndarray:
    """A bound on the probability of one integer in each cell, with room for a second mode."""
    if not grid.law.smooth:
        return np.ones(grid.mass.size)
    return 4 * grid.mass / np.pad(np.diff(grid.x), 1, constant_values=1)


def given_range(low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From bounds on some probabilities, bounds on each given that one of them is drawn."""
    return low / max(high.sum(), 1e-300), np.minimum(high / max(low.sum(), 1e-300), 1.0)


def require_exact(context: Context) -> None:
    """`Skip` a check of single integers where the user has excused their errors."""
    if context.setting.tolerance:
        raise Skip("a tolerance excuses the chances of single integers")
