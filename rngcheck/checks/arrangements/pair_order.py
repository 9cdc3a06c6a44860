"""The `pair-order` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.arrangements.common.context import Arrangements, Block
from rngcheck.checks.arrangements.common.counted import ArrangementCheck
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import binomial_two_sided
from rngcheck.targets.vectors.base import ends

TRACKED = 64


class PairOrder(ArrangementCheck):
    """Does each of two items come before the other half of the time?

    Every pair among the first 32 and the last 32 items is followed. Each count is binomial, and is
    judged by its exact tails.
    """

    name = "pair-order"

    @classmethod
    def suits(cls, context: Arrangements) -> bool:
        return context.target.shuffle

    def observe(self, block: Block) -> Tally:
        places = block.places.T[ends(self.context.n, TRACKED)]
        ahead = [np.packbits(places[i] < places[i + 1 :], axis=1) for i in range(len(places) - 1)]
        counts = np.bitwise_count(np.concatenate(ahead)).sum(axis=1, dtype=np.int64)
        return {"draws": len(block.items), "ahead": counts}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        draws, ahead = self.valid_draws(tally), tally["ahead"]
        worst = int(abs(2 * ahead - draws).argmax())
        items = ends(self.context.n, TRACKED) + self.context.start
        first, second = (items[side[worst]] for side in np.triu_indices(items.size, 1))
        return self.decide(
            ahead.size * binomial_two_sided(ahead[worst], draws, 0.5),
            threshold,
            fine="each of two items comes first as often as the other",
            fault=f"item {first} is before item {second} in {ahead[worst] / draws:.2%} of draws",
            hint="Does the input order show through, as after a sort by keys that can tie?",
            statistic=ahead[worst] / draws,
        )
