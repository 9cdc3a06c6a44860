"""The `cycles` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.arrangements.common.context import Arrangements, Block
from rngcheck.checks.arrangements.common.counted import Counted


class Cycles(Counted):
    """Does a shuffle have the right number of cycles?

    The number of cycles of n items is a sum of independent Bernoulli variables with chances 1,
    1/2, ..., 1/n: one for each step at which a Fisher-Yates shuffle swaps an item with itself. Its
    law is judged by an exact chi-square, and its mean by Chernoff's bound.
    """

    name = "cycles"
    noun = "cycles"

    @classmethod
    def suits(cls, context: Arrangements) -> bool:
        return context.target.shuffle

    def law(self) -> np.ndarray:
        law = np.ones(1)
        for i in range(1, self.context.n + 1):
            law = np.convolve(law, [1 - 1 / i, 1 / i])[:100]
        return law

    def measure(self, block: Block) -> np.ndarray:
        return block.cycles

    def hint(self, counts: np.ndarray, excess: float) -> str:
        return "Are there too few swaps?" if excess > 0 else "Is a swap in place too rare?"

    def bug(self, counts: np.ndarray) -> str:
        if counts[1] < counts.sum():
            return ""
        return (
            "An item is never swapped with itself, which makes this Sattolo's algorithm. "
            "Let the random index reach i too."
        )
