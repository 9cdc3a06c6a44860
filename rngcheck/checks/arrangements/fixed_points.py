"""The `fixed-points` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.arrangements.common.context import Arrangements, Block
from rngcheck.checks.arrangements.common.counted import Counted, fixed_point_law


class FixedPoints(Counted):
    """Do as many items stay in place as should?

    A uniform shuffle leaves one item in place on average, and the number has the law of
    rencontres, close to Poisson. The law is judged by an exact chi-square, and the mean by
    Chernoff's bound.
    """

    name = "fixed-points"
    noun = "fixed points"

    @classmethod
    def suits(cls, context: Arrangements) -> bool:
        return context.target.shuffle

    def law(self) -> np.ndarray:
        return fixed_point_law(self.context.n)

    def measure(self, block: Block) -> np.ndarray:
        return np.count_nonzero(block.items == np.arange(self.context.n), axis=1)

    def hint(self, counts: np.ndarray, excess: float) -> str:
        return "Is a swap in place too rare?" if excess < 0 else "Are some items left untouched?"

    def bug(self, counts: np.ndarray) -> str:
        if counts[0] == counts.sum():
            return "An item is never swapped with itself. Let it stay where it is now and then."
        if counts @ np.arange(counts.size) > 1.2 * counts.sum():
            return "The input order shows through. Too few swaps, or a sort by random comparisons?"
        return ""
