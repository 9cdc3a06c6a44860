"""Samplers for three laws whose CDFs take milliseconds a point, and a CDF that SciPy lacks."""

import numpy as np
from scipy import stats


def _gaps(rng: np.random.Generator, n: int, points: int) -> np.ndarray:
    """How far the empirical CDF of uniform points lies above the true one, at each point."""
    return np.arange(1, points + 1) / points - np.sort(rng.random((n, points)))


def ksone(rng: np.random.Generator, n: int, points: int) -> np.ndarray:
    return _gaps(rng, n, points).max(axis=1)


def kstwo(rng: np.random.Generator, n: int, points: int) -> np.ndarray:
    gaps = _gaps(rng, n, points)
    return np.maximum(gaps, 1 / points - gaps).max(axis=1)


def studentized_range(rng: np.random.Generator, n: int, k: int, df: float) -> np.ndarray:
    return np.ptp(rng.standard_normal((n, k)), axis=1) / np.sqrt(rng.chisquare(df, n) / df)


def double_sided_maxwell(x: np.ndarray) -> np.ndarray:
    return (1 + np.sign(x) * stats.maxwell.cdf(abs(x))) / 2
