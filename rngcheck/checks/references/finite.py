"""The `finite` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.base import Check
from rngcheck.checks.references.common.context import Block, References
from rngcheck.checks.rows import outside
from rngcheck.checks.tally import First, Tally
from rngcheck.core.records import Finding


class Finite(Check):
    """Is every draw a finite number, as the reference's are?

    The answer is exact: one NaN fails. So does one infinity, unless the reference's own draws are
    so large that an overflow is to be expected, and one value outside a stated support.
    """

    name = "finite"
    weight = 0.0
    context: References

    def observe(self, block: Block) -> Tally:
        context, x = self.context, block.values
        broken = np.isnan(x) | (np.isinf(x) & ~context.overflows)
        if context.setting.support is not None:
            broken |= outside(context.setting.support, x.astype(float))
        draws, columns = np.nonzero(broken)
        first = [
            (block.calls.start + i, float(x[i, j]))
            for i, j in zip(draws[:1], columns[:1], strict=True)
        ]
        return {"count": np.unique(draws).size, "first": First(tuple(first))}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally.get("count"):
            return self.finding("pass", "no draw is NaN or overflows")
        index, value = tally["first"].items[0]
        support = self.context.setting.support
        kind = "not finite" if support is None else f"not in {support}"
        message = f"draw {index:,} holds {value}, and {tally['count']:,} in all are {kind}."
        if not np.isfinite(value):
            message += " Is there a log of 0, or a 0 / 0?"
        return self.finding("fail", message, statistic=tally["count"], likely_bug=kind)
