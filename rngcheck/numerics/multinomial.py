"""A chi-square statistic whose null law is exact at any sample size and any depth in the tail.

Pearson's statistic is only near its limit law, and not at p = 1e-9 when cells are sparse. Here the
cells are halved again and again. Given a range's count, its left half's count is binomial, and a
randomised probability transform turns that into a score that is exactly N(0, 1) and independent of
all the others. So a sum of squared scores is exactly chi-square. With full cells it agrees with
Pearson's.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from rngcheck.numerics.bounds import binomial_at_least, binomial_deviance, bonferroni


@dataclass(frozen=True)
class Fit:
    """A chi-square verdict on `cells` cells. `even` says that the fit is too good, not too bad."""

    p_value: float
    statistic: float
    freedom: int
    cells: int
    even: bool


def binomial_scores(k: np.ndarray, n: np.ndarray, p: np.ndarray, jitter: np.ndarray) -> np.ndarray:
    """Scores that are N(0, 1) when k is binomial(n, p) and `jitter` is uniform.

    Beyond +-37 the tail underflows, and the signed root of the deviance stands in.
    """
    k, n = k.astype(float), n.astype(float)
    p = np.clip(p, 1e-300, 1 - 2.0**-53)
    upper = k > n * p
    # Work in the nearer tail, so that no precision is lost to 1 - x.
    j, q = np.where(upper, k, n - k), np.where(upper, p, 1 - p)
    log_choose = -np.log1p(n) - special.betaln(k + 1, n - k + 1)
    atom = np.exp(log_choose + k * np.log(p) + (n - k) * np.log1p(-p))
    tail = binomial_at_least(j + 1, n, q) + np.where(upper, 1 - jitter, jitter) * atom
    size = -special.ndtri(np.clip(tail, 0, 1 - 2.0**-53))
    far = np.isinf(size)
    size[far] = np.sqrt(2 * binomial_deviance(k[far], n[far], p[far]))
    return np.where(upper, size, -size)


def fit_by_scale(
    counts: np.ndarray,
    probabilities: np.ndarray,
    rng: np.random.Generator,
    *,
    slack: np.ndarray | None = None,
    two_sided: bool = True,
) -> list[Fit]:
    """Test the counts pooled into 2, 4, 8, ... runs of neighbouring cells, down to single cells.

    `slack[i]` is the doubt about the total probability of the first i cells; the statistic is then
    the one most favourable to the null hypothesis. `rng` supplies the randomisation.
    """
    seen = np.concatenate([[0], np.cumsum(counts)])
    mass = np.concatenate([[0.0], np.cumsum(probabilities)])
    doubt = np.zeros(mass.size) if slack is None else slack
    level, start, middle, stop = _halvings(len(counts))
    k, n = seen[middle] - seen[start], seen[stop] - seen[start]
    left, right = mass[middle] - mass[start], mass[stop] - mass[middle]
    left_doubt, right_doubt = doubt[start] + doubt[middle], doubt[middle] + doubt[stop]
    low = _share(left - left_doubt, right + right_doubt)
    high = 1 - _share(right - right_doubt, left + left_doubt)
    used = (n > 0) & (left + right + left_doubt + right_doubt > 0)
    smallest, largest = _score_range(k[used], n[used], low[used], high[used], rng)
    cells = 1 + np.cumsum(np.bincount(level))
    least, most, freedom = (
        np.cumsum(np.bincount(level[used], terms, cells.size))
        for terms in (smallest**2, largest**2, None)
    )
    sums = zip(least, most, freedom.tolist(), cells.tolist(), strict=True)
    return [_fit(*each, two_sided) for each in sums] or [Fit(1.0, 0.0, 0, 1, False)]


def _halvings(cells: int) -> np.ndarray:
    """Rows of the level, start, middle and stop of each range that is halved, the widest first."""
    start, stop, rows = np.array([0]), np.array([cells]), [np.zeros((4, 0), np.int64)]
    while (wide := stop - start > 1).any():
        start, stop = start[wide], stop[wide]
        middle = (start + stop) // 2
        rows.append(np.array([np.full(start.size, len(rows) - 1), start, middle, stop]))
        start, stop = np.concatenate([start, middle]), np.concatenate([middle, stop])
    return np.hstack(rows)


def fit_cells(
    counts: np.ndarray,
    probabilities: np.ndarray,
    rng: np.random.Generator,
    *,
    slack: np.ndarray | None = None,
    two_sided: bool = True,
) -> Fit:
    """Test the counts cell by cell, as one chi-square."""
    return fit_by_scale(counts, probabilities, rng, slack=slack, two_sided=two_sided)[-1]


def worst_fit(fits: list[Fit]) -> tuple[float, Fit]:
    """One p-value for several fits, and the fit that decided it, which now holds that p-value."""
    p_value, worst = bonferroni([fit.p_value for fit in fits])
    return p_value, replace(fits[worst], p_value=p_value)


def fit_in_turn(
    hits: np.ndarray, trials: np.ndarray, chances: np.ndarray, rng: np.random.Generator
) -> Fit:
    """Test cells that are filled in turn, as the items of a draw without replacement are.

    Each row is a cell, and its columns are groups of trials that have one chance. Given the rows
    before it, a row's hits must be independent binomials. Their scores, weighted by their standard
    deviations, then add up to one that is N(0, 1).
    """
    variance = trials * chances * (1 - chances)
    used = np.nonzero(variance > 0)
    chance, jitter = np.broadcast_to(chances, hits.shape)[used], rng.random(used[0].size)
    parts = binomial_scores(hits[used], trials[used], chance, jitter) * np.sqrt(variance[used])
    sums, total = (
        np.bincount(used[0], parts, len(hits)),
        np.bincount(used[0], variance[used], len(hits)),
    )
    # Noise stands in for a cell that had no trial, so that the degrees of freedom are fixed.
    scores = np.where(total > 0, sums / np.sqrt(total + (total == 0)), rng.normal(size=len(hits)))
    statistic = float(scores @ scores)
    return _fit(statistic, statistic, len(hits), len(hits), two_sided=False)


def _share(part: np.ndarray, other: np.ndarray) -> np.ndarray:
    part = np.maximum(part, 0)
    return part / np.maximum(part + other, 1e-300)


def _score_range(
    k: np.ndarray, n: np.ndarray, low: np.ndarray, high: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """The smallest and the largest size of each score, as p runs from `low` to `high`."""
    jitter = rng.random(k.size)
    top = binomial_scores(k, n, low, jitter)
    bottom = top.copy()
    # A range of p that moves the score by less than 1e-5 is not worth a second evaluation.
    loose = (high - low) ** 2 * n > 1e-10 * low * (1 - high)
    if loose.any():
        bottom[loose] = binomial_scores(k[loose], n[loose], high[loose], jitter[loose])
    smallest = np.where(top * bottom <= 0, 0.0, np.minimum(abs(top), abs(bottom)))
    return smallest, np.maximum(abs(top), abs(bottom))


def _fit(least: float, most: float, freedom: int, cells: int, two_sided: bool) -> Fit:
    if freedom == 0:
        return Fit(1.0, 0.0, 0, cells, False)
    bad, good = float(special.chdtrc(freedom, least)), float(special.chdtr(freedom, most))
    if not two_sided:
        return Fit(bad, float(least), freedom, cells, False)
    even = good < bad
    return Fit(min(1.0, 2 * min(bad, good)), float(most if even else least), freedom, cells, even)
