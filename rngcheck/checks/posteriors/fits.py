"""The `fits` check."""

from __future__ import annotations

from rngcheck.checks.base import Check
from rngcheck.checks.posteriors.common.context import Block
from rngcheck.checks.tally import First, Tally
from rngcheck.core.records import Finding


class Fits(Check):
    """Does every fit return draws of the parameters?

    Each draw must have the form and the shape of one from the prior, and be finite. The answer is
    exact, and names the first fit for which it was not so.
    """

    name = "fits"
    weight = 0.0

    def observe(self, block: Block) -> Tally:
        faults = block.calls.faults
        return {"count": len(faults), "first": First(faults[:1]), "fits": block.size}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally.get("count"):
            return self.finding("pass", "every fit returns finite draws of the right shape")
        others = f"; {tally['count']:,} of {tally['fits']:,} fits went wrong" * (tally["count"] > 1)
        return self.finding("fail", f"{tally['first'].items[0]}{others}.", statistic=tally["count"])
