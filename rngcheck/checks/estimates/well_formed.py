"""The `well-formed` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.base import Check
from rngcheck.checks.estimates.common.context import Block, Estimates
from rngcheck.checks.tally import First, Tally
from rngcheck.core.records import Finding


class WellFormed(Check):
    """Is every estimate a finite number, with an interval whose ends are in order?

    The answer is exact. Only runs at the greatest size count, since a ratio may well be undefined
    after a few draws.
    """

    name = "well-formed"
    weight = 0.0
    context: Estimates

    def observe(self, block: Block) -> Tally:
        sound = np.isfinite(block.estimates) & (block.below + block.above >= 0)
        broken = block.calls.values[~sound[:, -1], -1]
        return {"broken": len(broken), "first": First(tuple(map(tuple, broken[:1].tolist())))}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally.get("broken"):
            return self.finding("pass", "every estimate is finite")
        value, low, high, _ = tally["first"].items[0]
        bug = "Are the ends swapped?" if low > high else "Is there a 0 / 0, or a negative variance?"
        message = (
            f"{tally['broken']:,} runs with n = {self.context.n:,} are malformed: the first gave "
            f"{value:.6g}, with an interval from {low:.6g} to {high:.6g}. {bug}"
        )
        return self.finding("fail", message, statistic=tally["broken"], likely_bug=bug)
