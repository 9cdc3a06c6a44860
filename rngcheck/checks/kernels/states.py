"""The `states` check."""

from __future__ import annotations

from rngcheck.checks.base import Check
from rngcheck.checks.kernels.common.context import Block
from rngcheck.checks.tally import First, Tally
from rngcheck.core.records import Finding


class States(Check):
    """Does every step return a state?

    It must have the form and the shape of the state that it was given, be finite, and be whole
    where that was. The answer is exact, and names the first step at which it was not so.
    """

    name = "states"
    weight = 0.0

    def observe(self, block: Block) -> Tally:
        return {"fault": First((block.runs.fault,))} if block.runs.fault else {}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally:
            return self.finding("pass", "every step returns a finite state of the right shape")
        return self.finding("fail", f"{tally['fault'].items[0]}.")
