"""The `adjacency` check."""

from __future__ import annotations

import numpy as np
from scipy import special

from rngcheck.checks.arrangements.common.context import Arrangements, Block
from rngcheck.checks.arrangements.common.counted import (
    Counted,
    derangement_share,
    hypergeometric_law,
)


class Adjacency(Counted):
    """Do neighbouring items stay together as often as they should?

    In a shuffle this counts the items that directly follow the one numbered before them, whose law
    comes from the derangement numbers. In a subset it counts the neighbours that are both chosen,
    which is hypergeometric. The law is judged by an exact chi-square, and the mean by Chernoff's
    bound.
    """

    name = "adjacency"
    noun = "pairs of neighbours"

    @classmethod
    def suits(cls, context: Arrangements) -> bool:
        return context.k > 1

    def law(self) -> np.ndarray:
        n, k = self.context.n, self.context.k
        if k < n:
            return hypergeometric_law(n, k - 1, k)
        m = np.arange(min(n, 100))
        ways = (n - m) * derangement_share(n - m) + derangement_share(n - m - 1)
        return ways / (n * special.factorial(m))

    def measure(self, block: Block) -> np.ndarray:
        items = block.items if self.context.target.shuffle else block.rising
        return np.count_nonzero(items[:, 1:] == items[:, :-1] + 1, axis=1)

    def hint(self, counts: np.ndarray, excess: float) -> str:
        if self.context.target.shuffle:
            return "Are items moved in blocks, or by a rotation or a stride?"
        if excess > 0:
            return "When an item is already taken, is the next one taken instead?"
        return "Are the items taken at a stride, or one from each stretch?"
