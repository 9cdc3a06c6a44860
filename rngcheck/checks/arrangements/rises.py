"""The `rises` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.arrangements.common.context import Arrangements, Block
from rngcheck.checks.arrangements.common.counted import Counted


class Rises(Counted):
    """Is an item greater than the one before it as often as it should be?

    The number of rises in a uniform order has the law of the Eulerian numbers. The law is judged by
    an exact chi-square, and the mean by Chernoff's bound. Ties among sort keys show here, since a
    stable sort leaves tied items rising.
    """

    name = "rises"
    noun = "rises"

    @classmethod
    def suits(cls, context: Arrangements) -> bool:
        return context.target.ordered and context.k > 1

    def law(self) -> np.ndarray:
        law, least = np.ones(1), 0
        for size in range(2, self.context.k + 1):
            # The greatest item adds no rise if it goes first, or into one of the rises.
            same = law * (least + 1 + np.arange(law.size)) / size
            law = np.append(same, 0) + np.append(0, law - same)
            if law[0] < 1e-100:
                law, least = law[1:-1], least + 1
        return np.pad(law, (least, self.context.k - least - law.size))

    def measure(self, block: Block) -> np.ndarray:
        return np.count_nonzero(block.items[:, 1:] > block.items[:, :-1], axis=1)

    def hint(self, counts: np.ndarray, excess: float) -> str:
        return "Is it a sort by random keys that can tie, or too few rounds of mixing?"

    def bug(self, counts: np.ndarray) -> str:
        if counts[-1] < counts.sum() or self.context.target.shuffle:
            return ""
        return "The items come sorted. If their order does not matter, leave out ordered=True."
