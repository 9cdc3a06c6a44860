"""The `constraints` check."""

from __future__ import annotations

from typing import Any

import numpy as np

from rngcheck.checks.base import Check
from rngcheck.checks.rows import outside, row_text
from rngcheck.checks.tally import First, Greatest, Tally
from rngcheck.checks.vectors.common.context import Block, Vectors
from rngcheck.core.records import Finding

# An overflow is allowed in a column whose law puts more than this beyond the type's range.
_POSSIBLE = 1e-18


class Constraints(Check):
    """Is every vector finite, and one that the law can give?

    A Dirichlet vector sums to 1, a multinomial one to n, a direction has length 1, a singular
    normal or t vector lies in its subspace, a Wishart matrix is symmetric and positive definite, a
    rotation is orthogonal with determinant 1, and no point lies where its density is 0.
    One draw that breaks a rule by more than rounding can
    explain fails. A direction whose variance is zero may hold noise of about the square root of the
    precision, as it does when a computed eigenvalue is not quite zero. An entry may be infinite
    where its law reaches beyond the range of its type.
    """

    name = "constraints"
    weight = 0.0
    context: Vectors

    def __init__(self, context: Vectors) -> None:
        super().__init__(context)
        beyond = {}
        for j, precision in enumerate(context.precisions):
            if (ruler := context.target.margin(j, precision)) is not None:
                low, high = ruler.cdf(np.array([-1, 1]) * precision.largest)
                beyond[j] = bool(low + (1 - high) > _POSSIBLE)
        others = any(beyond.values())
        self.bounded = ~np.array([beyond.get(j, others) for j in range(context.target.d)])

    def observe(self, block: Block) -> Tally:
        tally: Tally = {}
        rows, support = block.rows, self.context.setting.support

        def record(rule: str, bug: str, broken: Any, gap: np.ndarray) -> None:
            if (at := np.flatnonzero(broken)).size:
                draw = row_text(block.calls.values[at[0]].ravel())
                first = f"draw {block.calls.start + at[0]:,} is {draw}"
                worst = Greatest(float(gap[at].max()))
                tally[rule, bug] = {"count": at.size, "first": First((first,)), "gap": worst}

        bug = "Is there a 0 / 0 after an underflow, or a root of a negative eigenvalue?"
        broken = (rows.nan | (rows.infinite & self.bounded[:, None])).any(axis=0)
        no_gap = np.zeros(rows.size)
        record("every entry must be finite", bug, broken, no_gap)
        known = ~broken & ~(rows.overflowed & (not self.bounded.all()))
        for each in self.context.target.constraints(rows):
            if each.tolerance is None:
                record(each.rule, each.bug, known & each.gap, no_gap)
            else:
                record(each.rule, each.bug, known & (each.gap > each.tolerance), each.gap)
        if support is not None:
            strays = outside(support, block.calls.values.reshape(block.size, -1).astype(float))
            record(f"every entry must lie in {support}", "", strays.any(axis=1), no_gap)
        return {"draws": block.size, "broken": tally}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally.get("broken"):
            return self.finding("pass", "every vector is finite, and one that the law can give")
        (rule, bug), broken = next(iter(tally["broken"].items()))
        gap = broken["gap"].value
        message = (
            f"{rule}, and this fails in {broken['count']:,} of {tally['draws']:,} draws"
            f"{f', by up to {gap:.3g}' if gap else ''}: {broken['first'].items[0]}. {bug}"
        ).strip()
        return self.finding("fail", message, statistic=broken["count"], gap=gap, likely_bug=bug)
