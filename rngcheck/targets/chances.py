"""The probabilities of a list of categories, of which some may or may not be kept."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Chances:
    """`p` sums to 1. A right sampler draws in proportion to it, but may leave out some of the
    `doubtful` categories, so long as those that it keeps hold `least` of `p`.
    """

    p: np.ndarray
    doubtful: np.ndarray
    least: float = 1.0

    @classmethod
    def of(cls, weights: np.ndarray) -> Chances:
        """In proportion to these weights, with none in doubt."""
        scaled = weights / weights.max()
        return cls(scaled / scaled.sum(), np.zeros(weights.size, bool))

    @classmethod
    def cut(cls, order: np.ndarray, ranked: np.ndarray, sure: int, fewest: int) -> Chances:
        """The first categories of `order` have the weights `ranked`, and the others none.

        The first `sure` are kept for certain, and at least `fewest` are kept in all.
        """
        p, doubtful, total = np.zeros(order.size), np.zeros(order.size, bool), ranked.sum()
        p[order[: ranked.size]], doubtful[order[sure : ranked.size]] = ranked / total, True
        return cls(p, doubtful, float(ranked[:fewest].sum() / total))
