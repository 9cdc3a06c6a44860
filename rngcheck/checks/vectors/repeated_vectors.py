"""The `repeated-vectors` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.base import Check
from rngcheck.checks.rows import repeated_rows, row_text
from rngcheck.checks.tally import Least, Tally
from rngcheck.checks.vectors.common.context import Block, Vectors
from rngcheck.core.records import Finding
from rngcheck.targets.vectors.rows import Rows

EXAMINED = 256
# No coordinate is expected to be finer than a 31-bit generator can make it.
FINEST = 2.0**-30


class RepeatedVectors(Check):
    """Does a whole vector come up twice only when it is likely enough to?

    The chance that a draw equals a given vector is at most the product, over its independent
    coordinates, of the probability within rounding of it. The least likely repeated vector is
    judged by that chance times the number of pairs of draws that share a block.
    """

    name = "repeated-vectors"
    context: Vectors

    @classmethod
    def applies(cls, context: Vectors) -> bool:
        return not context.setting.tolerance and bool(context.pilot.coordinates)

    def observe(self, block: Block) -> Tally:
        again = repeated_rows(block.rows.x.T)
        again = again[~(block.rows.nan.any(axis=0) | block.rows.overflowed)[again]]
        tally: Tally = {"pairs": block.size * (block.size - 1) // 2, "repeats": again.size}
        if again.size:
            rows = Rows(block.calls.values[again[:EXAMINED]], self.context.precisions)
            chance = np.ones(rows.size)
            for each in self.context.target.coordinates(rows, None):
                mass = each.ruler.between(each.low, each.high) + 2 * each.ruler.error
                chance *= np.fmin(mass + max(FINEST, 4 * rows.eps), 1)
            tally["rarest"] = Least((chance.min(), row_text(rows.x[:, chance.argmin()])))
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally.get("repeats"):
            return self.finding("pass", "no vector comes up twice", p_value=1.0)
        chance, example = tally["rarest"].value
        bug = "Is it seeded anew for each call, or is there a fallback value or a stale buffer?"
        return self.decide(
            tally["pairs"] * chance,
            threshold,
            fine="the vectors that come up twice are likely enough to",
            fault=f"{tally['repeats']:,} draws repeat an earlier one, such as {example}",
            hint=bug,
            statistic=tally["repeats"],
            likely_bug=bug,
        )
