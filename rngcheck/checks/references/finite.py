"""The `finite` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.base import Check
from rngcheck.checks.references.common.context import Block, References
from rngcheck.checks.tally import First, Tally
from rngcheck.core.records import Finding


class Finite(Check):
    """Is every draw a finite number, as the reference's are?

    The answer is exact: one NaN fails. So does one infinity, unless the reference's own draws are
    so large that an overflow is to be expected.
    """

    name = "finite"
    weight = 0.0
    context: References

    def observe(self, block: Block) -> Tally:
        broken = np.isnan(block.x) if self.context.overflows else ~np.isfinite(block.x)
        draws, columns = np.nonzero(broken.T)
        first = [
            (block.calls.start + i, block.x[j, i])
            for i, j in zip(draws[:1], columns[:1], strict=True)
        ]
        return {"count": np.unique(draws).size, "first": First(tuple(first))}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally.get("count"):
            return self.finding("pass", "no draw is NaN or overflows")
        index, value = tally["first"].items[0]
        message = (
            f"draw {index:,} holds {value}, and {tally['count']:,} in all are not finite. "
            "Is there a log of 0, or a 0 / 0?"
        )
        return self.finding("fail", message, statistic=tally["count"])
