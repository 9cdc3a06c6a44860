"""The `moments` check."""

from __future__ import annotations

import numpy as np
from scipy import special

from rngcheck.checks.base import Skip
from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.checks.draws.common.kinds import DrawCheck, require_draws
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import percent
from rngcheck.numerics.bounds import bonferroni

_NAMES = ("location", "scale", "skew", "kurtosis", "fifth", "sixth")
_WEIGHTS = (3, 3, 2, 2, 1, 1)
_TILTS = 2.0 ** np.arange(-6, 1.1, 0.25)


class Moments(DrawCheck):
    """Are location, scale, skew and kurtosis right?

    Draws become normal scores through the target's CDF, so this works where the law has no moments.
    The means of the first six orthogonal polynomials of the scores (Hermite's, for a continuous
    law) see smooth errors far sooner than a test of cells does. Each is judged by Chernoff's bound,
    with the exact moment generating function over the cells.
    """

    name = "moments"
    takes_counts = True

    def __init__(self, context: DrawContext) -> None:
        super().__init__(context)
        self.edges = np.union1d(context.grid.pooled(256), context.grid.ladder())

    def observe(self, block: DrawBlock) -> Tally:
        return block.counted(self.edges)

    def judge(self, tally: Tally, threshold: float) -> Finding:
        n, grid = require_draws(tally), self.context.grid
        # Further out than 4 / n, one draw would outweigh the rest. That is for `tails`.
        cdf = grid.cdf[self.edges]
        inner = np.flatnonzero((cdf > 4 / n) & (cdf < 1 - 4 / n))
        inner = inner[np.diff(cdf[inner], prepend=0.0) > 0.1 / n]
        if not inner.size:
            raise Skip("nearly all of the target's mass is on one value")
        bounds = np.concatenate([[0.0], cdf[inner], [1.0]])
        masses, scores = np.diff(bounds), special.ndtri(bounds[:-1] / 2 + bounds[1:] / 2)
        shares = np.diff(tally["below"][inner], prepend=0, append=n) / n
        polynomials = _orthonormal(scores, masses)
        means = polynomials @ shares
        doubts = abs(np.diff(polynomials)) @ grid.slack[self.edges][inner]
        p_values = [
            2 * _chernoff(np.sign(mean) * values, masses, abs(mean) - doubt, n)
            for values, mean, doubt in zip(polynomials, means, doubts, strict=True)
        ]
        weights = _WEIGHTS[: len(p_values)]
        p_value, worst = bonferroni(p_values, weights)
        # A gross error in one moment upsets all the higher ones, so name the lowest.
        own = np.array(p_values) * sum(weights) / weights
        certain = np.flatnonzero(own <= threshold)
        if certain.size:
            worst = next(int(k) for k in certain if abs(means[k]) > abs(means[certain]).max() / 3)
            p_value = own[worst]
        centre = scores @ shares
        spread = np.sqrt(
            (scores - centre) ** 2 @ shares / ((scores - scores @ masses) ** 2 @ masses)
        )
        return self.decide(
            p_value,
            threshold,
            fine=f"the first {len(means)} moments of the normal scores fit",
            fault=_describe(worst, float(means[worst]), float(spread)),
            statistic=means[worst] * np.sqrt(n),
            coefficients=dict(zip(_NAMES, means.tolist(), strict=False)),
        )


def _orthonormal(scores: np.ndarray, masses: np.ndarray) -> np.ndarray:
    """Rows of polynomials of degree 1, 2, ... with mean 0 and variance 1 under `masses`."""
    degree, root = min(len(_NAMES), scores.size - 1), np.sqrt(masses)
    q, r = np.linalg.qr(np.polynomial.hermite_e.hermevander(scores, degree) * root[:, None])
    return (q * np.sign(np.diag(r))).T[1:] / root


def _chernoff(values: np.ndarray, masses: np.ndarray, mean: float, n: int) -> float:
    """Bound the chance that n values of mean zero average `mean` or more."""
    if mean <= 0:
        return 1.0
    tilts = mean * _TILTS
    growth = np.log1p(np.expm1(np.outer(tilts, values).clip(max=700)) @ masses)
    return float(np.exp(n * min(0.0, (growth - tilts * mean).min())))


def _describe(degree: int, mean: float, spread: float) -> str:
    if degree == 0:
        side = "high" if mean > 0 else "low"
        return f"the draws are too {side}, by about {abs(mean):.2g} standard deviations"
    if degree == 1:
        manner = "widely" if spread > 1 else "narrowly"
        return f"the draws are spread {percent(abs(spread - 1))} too {manner}"
    if degree == 2:
        side = "right" if mean > 0 else "left"
        return f"the draws lean to the {side}: the scores' skew is off by {mean * 6**0.5:+.2g}"
    if degree == 3:
        weight = "heavy" if mean > 0 else "light"
        return f"the tails are too {weight}: the scores' kurtosis is off by {mean * 24**0.5:+.2g}"
    return f"the shape is off: the {_NAMES[degree]} moment of the scores is {mean:+.2g} from zero"
