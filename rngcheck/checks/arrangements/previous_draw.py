"""The `previous-draw` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.arrangements.common.context import Block
from rngcheck.checks.arrangements.common.counted import Counted, fixed_point_law, hypergeometric_law


class PreviousDraw(Counted):
    """Is each draw independent of the one before it?

    For shuffles this counts the items that are where they were, which has the law of rencontres.
    For subsets it counts the items chosen both times, which is hypergeometric. Either law holds
    whatever the earlier draw was, so the counts are independent. The law is judged by an exact
    chi-square, and the mean by Chernoff's bound.
    """

    name = "previous-draw"
    noun = "matches with the draw before"

    def law(self) -> np.ndarray:
        n, k = self.context.n, self.context.k
        return fixed_point_law(n) if k == n else hypergeometric_law(n, k, k)

    def measure(self, block: Block) -> np.ndarray:
        if self.context.target.shuffle:
            return np.count_nonzero(block.items[1:] == block.items[:-1], axis=1)
        both = np.sort(np.hstack([block.rising[1:], block.rising[:-1]]), axis=1)
        return np.count_nonzero(both[:, 1:] == both[:, :-1], axis=1)

    def hint(self, counts: np.ndarray, excess: float) -> str:
        return "Unless the draws themselves are biased: does each start from the one before?"
