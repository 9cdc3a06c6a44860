"""The `constraints` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.base import Check
from rngcheck.checks.rows import row_text
from rngcheck.checks.tally import First, Greatest, Tally
from rngcheck.checks.vectors.common.context import Block, Vectors
from rngcheck.core.records import Finding


class Constraints(Check):
    """Is every vector finite, and one that the law can give?

    A Dirichlet vector sums to 1, a multinomial one to n, a direction has length 1, and a singular
    normal or t vector lies in its subspace. One draw that breaks a rule by more than rounding can
    explain fails. A direction whose variance is zero may hold noise of about the square root of the
    precision, as it does when a computed eigenvalue is not quite zero.
    """

    name = "constraints"
    weight = 0.0
    context: Vectors

    def observe(self, block: Block) -> Tally:
        tally: Tally = {}

        def record(rule: str, bug: str, broken: np.ndarray, gap: np.ndarray) -> None:
            if (at := np.flatnonzero(broken)).size:
                first = (
                    f"draw {block.calls.start + at[0]:,} is {row_text(block.calls.values[at[0]])}"
                )
                worst = Greatest(float(gap[at].max()))
                tally[rule, bug] = {"count": at.size, "first": First((first,)), "gap": worst}

        bug = "Is there a 0 / 0 after an underflow, or a root of a negative eigenvalue?"
        record("every entry must be finite", bug, ~block.finite, np.zeros(block.size))
        for each in self.context.target.constraints(block.x, self.context.rounding):
            record(each.rule, each.bug, block.finite & (each.gap > each.tolerance), each.gap)
        return {"draws": block.size, "broken": tally}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally.get("broken"):
            return self.finding("pass", "every vector is finite, and one that the law can give")
        (rule, bug), broken = next(iter(tally["broken"].items()))
        gap = broken["gap"].value
        message = (
            f"{rule}, and this fails in {broken['count']:,} of {tally['draws']:,} draws"
            f"{f', by up to {gap:.3g}' if gap else ''}: {broken['first'].items[0]}. {bug}"
        )
        return self.finding("fail", message, statistic=broken["count"], gap=gap, likely_bug=bug)
