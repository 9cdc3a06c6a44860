"""Judges tables of counts whose rows are each multinomial."""

from __future__ import annotations

import numpy as np
from scipy import special

from rngcheck.core.plots import Plot, layer
from rngcheck.numerics.bounds import bonferroni
from rngcheck.numerics.multinomial import Fit, binomial_scores


def worst_row(counts: np.ndarray, law: np.ndarray, rng: np.random.Generator) -> tuple[Fit, int]:
    """The worst of the rows' exact chi-squares, with one p-value for them all, and its row.

    Given the cells before it, each cell's count is binomial, so the scores are independent.
    """
    left = counts[:, ::-1].cumsum(axis=1)[:, :0:-1]
    share = np.broadcast_to(law[:-1] / law[::-1].cumsum()[:0:-1], left.shape)
    scores = binomial_scores(counts[:, :-1], left, share, rng.random(left.shape))
    statistic, freedom = (scores**2).sum(axis=1), left.shape[1]
    tail = np.minimum(special.chdtrc(freedom, statistic), special.chdtr(freedom, statistic))
    p_value, row = bonferroni(2 * tail)
    return Fit(p_value, float(statistic[row]), freedom, law.size, statistic[row] < freedom), row


def departures(title: str, x: str, y: str, seen: np.ndarray, expected: np.ndarray) -> Plot:
    """An image of how far each count is from its expected value."""
    scores = np.round((seen - expected) / np.sqrt(np.maximum(expected, 1e-9)), 1)
    image = layer("image", "seen", "standard errors from the expected count", seen.shape, scores)
    return Plot(title, x, y, (image,))
