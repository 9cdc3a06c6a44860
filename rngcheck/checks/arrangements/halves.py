"""The `halves` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.arrangements.common.context import Arrangements, Block
from rngcheck.checks.arrangements.common.counted import Counted, hypergeometric_law


class Halves(Counted):
    """Do the items of a subset bunch up, or spread out, as much as they should?

    The number of chosen items that lie in the lower half is hypergeometric. Its law is judged by an
    exact chi-square, and its mean by Chernoff's bound. Stratified and clustered choices show here,
    though they choose each item as often as they should.
    """

    name = "halves"
    noun = "items from the lower half"

    @classmethod
    def suits(cls, context: Arrangements) -> bool:
        return 1 < context.k < context.n

    def law(self) -> np.ndarray:
        return hypergeometric_law(self.context.n, self.context.n // 2, self.context.k)

    def measure(self, block: Block) -> np.ndarray:
        return np.count_nonzero(block.items < self.context.n // 2, axis=1)

    def hint(self, counts: np.ndarray, excess: float) -> str:
        return "Are the items taken at a stride, in clusters, or in one pass at a fixed chance?"
