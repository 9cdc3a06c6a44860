"""The statistics that the checks on categories share with the search for a slip."""

from __future__ import annotations

import numpy as np
from scipy import special

from rngcheck.checks.draws.common.census import Census
from rngcheck.checks.draws.common.kinds import worst_count
from rngcheck.numerics.bounds import bennett
from rngcheck.targets.chances import Chances

_CONCENTRATIONS = 4.0 ** np.arange(-4, 5)
# A category must expect this many draws in all that are as rare, to have a score of its own.
_SCORED = 16
# Below this many grains, rounding a uniform scatters single probabilities measurably.
_GRAINS = 16


def gaps(census: Census, order: np.ndarray | slice) -> tuple[np.ndarray, np.ndarray]:
    """The share of the draws less the probability, summed in this order; and what is unexcused."""
    expected = np.cumsum(census.p[order])
    gap = np.cumsum(census.counts[order]) / census.n - expected
    doubt = census.law.relative_error * np.minimum(expected, 1 - expected) + census.slack
    return gap, (abs(gap) - doubt - census.law.error).clip(0)


def mean_score(census: Census) -> tuple[float, float]:
    """How far the draws' mean log-probability is from the law's, with Bennett's bound on that.

    Where all are equally likely, the score falls from 1 to -1 along the list.
    """
    p, n = census.p, census.n
    floor = p[max(int((census.rest * n >= _SCORED).sum()), min(2, p.size)) - 1]
    scores = np.log(np.maximum(p, floor if floor < p.max() else p.min()))
    scores = np.linspace(1, -1, p.size) if census.even else scores
    scores = scores - scores @ p
    mean = float(scores @ census.counts) / n
    doubt = census.law.relative_error * (abs(scores) @ p) + census.slack * np.ptp(scores)
    step = (scores if mean > 0 else -scores).max()
    variance = scores**2 @ p + doubt * abs(scores).max()
    return min(1.0, 2 * float(bennett(n * (abs(mean) - doubt), n * variance, step))), mean


def scatter(census: Census) -> tuple[float, float]:
    """A bound on the chance of counts this scattered, and their typical relative error.

    The counts' likelihood under a Dirichlet mixture about the law, over that under the law, has
    mean 1. By Markov's inequality its inverse is a p-value, at any size and sparseness.
    """
    single = census.p >= _GRAINS * census.law.grain
    p = np.append(census.p[single], census.p[~single].sum())
    counts, n = np.append(census.counts[single], census.counts[~single].sum()), census.n
    p_seen, seen = p[counts > 0], counts[counts > 0]
    weights = n * _CONCENTRATIONS[:, None]
    ratios = (special.gammaln(weights * p_seen + seen) - special.gammaln(weights * p_seen)).sum(1)
    ratios -= special.gammaln(weights[:, 0] + n) - special.gammaln(weights[:, 0])
    log_ratio = special.logsumexp(ratios) - np.log(ratios.size) - seen @ np.log(p_seen)
    # Errors e in the probabilities move its logarithm by n sum(e^2 / p), and by 7 times the root.
    bias = n * (p @ (census.law.relative_error + census.slack / 2 / p.clip(census.slack)) ** 2)
    # The logarithms of the factorials are rounded, too.
    log_ratio -= bias + 7 * np.sqrt(bias) + 1e-14 * weights.max() * np.log(weights.max())
    excess = seen**2 @ (1 / p_seen) / n - n - (np.count_nonzero(p) - 1)
    return float(np.exp(-max(log_ratio, 0.0))), float(np.sqrt(max(excess, 0.0) / n))


def in_doubt(
    chances: Chances, counts: np.ndarray, relative: float, slack: float
) -> tuple[float, np.ndarray, float, float]:
    """The worst count among the doubtful categories, each alone and all together.

    Returns its p-value, the places of its categories, and the least and the most that they expect.
    """
    places, n = np.flatnonzero(chances.doubtful), int(counts[:-1][chances.p > 0].sum())
    p, seen = chances.p[places], counts[places]
    sure = max(1 - p.sum(), 0.0)
    # One that is drawn at all is kept. A count from 1 to k is no likelier than k or less.
    low = np.append(p * (seen > 0), 1 - sure / chances.least) * (1 - relative) - slack
    high = np.append(p / chances.least, 1 - sure) * (1 + relative) + slack
    p_value, at = worst_count(np.append(seen, seen.sum()), n, low, high)
    members = places[at : at + 1] if at < places.size else places
    return p_value, members, n * max(float(low[at]), 0.0), n * min(float(high[at]), 1.0)
