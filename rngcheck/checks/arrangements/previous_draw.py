"""The `previous-draw` check."""

from __future__ import annotations

import dataclasses
import math

import numpy as np

from rngcheck.checks.arrangements.common.context import Arrangements, Block
from rngcheck.checks.arrangements.common.counted import Counted, fixed_point_law, hypergeometric_law
from rngcheck.checks.base import Skip
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import number

# Evidence this strong of dependence, whatever the law, makes it more than a symptom.
_CONFIRMED = 1e-4
_HINT = "Does each draw start from the one before, or from what that left over?"


class PreviousDraw(Counted):
    """Is each draw independent of the one before it?

    For shuffles this counts the items that are where they were, which has the law of rencontres.
    For subsets it counts the items chosen both times, which is hypergeometric. Either law holds
    whatever the earlier draw was, so the counts are independent. The law is judged by an exact
    chi-square, and the mean by Chernoff's bound. Where the draws have a wrong law, the failure
    stands only if pairs of neighbours also match differently once their second draws are exchanged.
    Weighted draws are judged by that alone, with Hoeffding's bound.
    """

    name = "previous-draw"
    noun = "matches with the draw before"
    of_order = True

    @classmethod
    def applies(cls, context: Arrangements) -> bool:
        return True

    def law(self) -> np.ndarray:
        n, k = self.context.n, self.context.k
        return fixed_point_law(n) if k == n else hypergeometric_law(n, k, k)

    def measure(self, block: Block) -> np.ndarray:
        return self._matches(block.items[1:], block.items[:-1])

    def hint(self, counts: np.ndarray, excess: float) -> str:
        return _HINT

    def observe(self, block: Block) -> Tally:
        counts = super().observe(block) if self.context.target.uniform else {}
        return counts | self._exchanged(block)

    def judge(self, tally: Tally, threshold: float) -> Finding:
        found = (super().judge if self.context.target.uniform else self._weighted)(tally, threshold)
        confirmed = _any_law(tally) <= _CONFIRMED
        return dataclasses.replace(found, details=found.details | {"under_any_law": confirmed})

    def _weighted(self, tally: Tally, threshold: float) -> Finding:
        if not tally.get("pairs"):
            raise Skip("too few of the draws are valid")
        near, far = tally["near"] / tally["pairs"], tally["far"] / tally["pairs"]
        means = (
            f"a draw has {number(near, abs(near - far))} {self.noun} on average, "
            f"and {number(far, abs(near - far))} with a distant one"
        )
        return self.decide(
            _any_law(tally), threshold, fine=means, fault=means, hint=_HINT, statistic=near
        )

    def _matches(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        if self.context.target.shuffle:
            return np.count_nonzero(first == second, axis=1)
        both = np.sort(np.hstack([first, second]), axis=1)
        return np.count_nonzero(both[:, 1:] == both[:, :-1], axis=1)

    def _exchanged(self, block: Block) -> Tally:
        """Pair each two neighbours (a, b) with two (c, d) half a block on, and exchange b and d."""
        items = block.items[block.index % 2 :]
        pairs = items[: len(items) // 4 * 4].reshape(2, -1, 2, self.context.k)
        (a, b), (c, d) = np.moveaxis(pairs, 2, 1)
        near = self._matches(a, b) + self._matches(c, d)
        far = self._matches(a, d) + self._matches(c, b)
        squares = int(((near - far) ** 2).sum())
        return {
            "pairs": 2 * len(a),
            "near": int(near.sum()),
            "far": int(far.sum()),
            "squares": squares,
        }


def _any_law(tally: Tally) -> float:
    """For independent draws each exchange is as likely to gain as to lose (Hoeffding's bound)."""
    return 2 * math.exp(-((tally["near"] - tally["far"]) ** 2) / (2 * max(tally["squares"], 1)))
