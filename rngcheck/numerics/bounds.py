"""Tail probabilities that hold far out, where normal and chi-square approximations do not."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import special


def binomial_at_least(k: Any, n: Any, p: Any) -> Any:
    """P(X >= k) for X binomial(n, p), exactly."""
    k, n = np.asarray(k, float), np.asarray(n, float)
    inside = special.betainc(np.maximum(k, 1), np.maximum(n - k + 1, 1), np.clip(p, 0, 1))
    return np.where(k <= 0, 1.0, np.where(k > n, 0.0, inside))


def binomial_at_most(k: Any, n: Any, p: Any) -> Any:
    """P(X <= k) for X binomial(n, p), exactly."""
    return binomial_at_least(np.asarray(n, float) - k, n, 1 - np.asarray(p, float))


def binomial_two_sided(k: Any, n: Any, low: Any, high: Any = None) -> Any:
    """The doubled smaller tail of k, at the most favourable probability from `low` to `high`."""
    tail = np.minimum(
        binomial_at_least(k, n, low if high is None else high), binomial_at_most(k, n, low)
    )
    return np.minimum(1.0, 2 * tail)


def binomial_deviance(k: Any, n: Any, p: Any) -> Any:
    """n KL(k/n, p). By Chernoff's bound the tail beyond k is at most exp(-deviance)."""
    return special.rel_entr(k, n * p) + special.rel_entr(n - k, n * (1 - p))


def poisson_at_least(k: Any, mean: Any) -> Any:
    """P(X >= k) for X Poisson(mean), exactly."""
    return np.where(np.asarray(k) <= 0, 1.0, special.gammainc(np.maximum(k, 1), mean))


def poisson_at_most(k: Any, mean: Any) -> Any:
    """P(X <= k) for X Poisson(mean), exactly."""
    return special.gammaincc(np.asarray(k) + 1, mean)


def bennett(excess: Any, variance: Any, step: Any) -> Any:
    """Bound P(S >= excess) for a martingale S of that total variance and increments <= `step`.

    Bennett's inequality, in Freedman's form for martingales. It is near the normal tail while the
    increments are small, and near the Poisson tail when a few large ones carry the variance.
    """
    variance, step = np.maximum(variance, 1e-100), np.maximum(step, 1e-100)
    u = np.maximum(excess, 0) * step / variance
    h = np.where(u < 1e-4, u * u / 2 * (1 - u / 3), (1 + u) * np.log1p(u) - u)
    return np.exp(-variance / step**2 * h)


def changed_rate(seen: np.ndarray, expected: np.ndarray) -> tuple[np.ndarray, float]:
    """p-values of counts of events that exclude each other: of each count, and of all together.

    `expected` sums each event's chance, given the past, over the steps. For any rates r, the
    product of r^seen exp((1 - r) expected) then has a mean of at most 1. So has its average over
    gamma priors on r, and by Markov's inequality the inverse of that is a p-value.
    """
    shape = 4.0 ** np.arange(-1, 14)[:, None]
    logs = special.gammaln(shape + seen) - special.gammaln(shape) + expected
    logs -= shape * np.log1p(expected / shape) + seen * np.log(shape + expected)
    logs = np.column_stack([logs, logs.sum(axis=1)])
    p_values = np.exp(np.minimum(np.log(shape.size) - np.logaddexp.reduce(logs), 0))
    return p_values[:-1], float(p_values[-1])


def variance_proxy(values: np.ndarray, masses: np.ndarray) -> float:
    """The least v with E exp(t X) <= exp(v t^2 / 2) for all t, where X has mean zero.

    A sum of such variables, each times a factor c that is known before it, exceeds s with
    probability at most exp(-s^2 / (2 v sum c^2)).
    """
    values, masses = values[masses > 0], masses[masses > 0]
    if not (largest := abs(values).max()):
        return 0.0
    tilts = np.outer([-1, 1], np.geomspace(0.01, 64, 48)).ravel() / largest
    growth = np.log1p(np.expm1(np.outer(tilts, values)) @ masses)
    # The margin covers the tilts between those that were tried.
    return float(1.01 * (2 * growth / tilts**2).max())


def dkw(distance: float, n: int) -> float:
    """Bound P(sup |F_n - F| >= distance) for any law (Dvoretzky, Kiefer, Wolfowitz; Massart)."""
    return float(min(1.0, 2 * np.exp(-2 * n * distance**2)))


def dkw_distance(p: float, n: int) -> float:
    """The distance at which `dkw` gives p."""
    return float(np.sqrt(np.log(2 / p) / (2 * n)))


def bonferroni(p_values: Any, weights: Any = None) -> tuple[float, int]:
    """Combine dependent p-values into one, and say which of them decided it."""
    p = np.asarray(p_values, float).ravel()
    shares = np.ones(p.size) if weights is None else np.asarray(weights, float).ravel()
    adjusted = p * (shares.sum() / shares)
    worst = int(np.argmin(adjusted))
    return float(min(adjusted[worst], 1.0)), worst
