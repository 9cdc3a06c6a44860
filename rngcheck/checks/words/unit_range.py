"""Floats that no uniform generator should give."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.base import Check
from rngcheck.checks.tally import First, Tally
from rngcheck.checks.words.common.context import Block, Context
from rngcheck.core.records import Finding


class UnitRange(Check):
    """Do a generator's floats all lie from 0 to 1?

    One value outside fails, as does a NaN. Exactly 1 is allowed, since rounding can give it.
    """

    name = "range"
    weight = 0.0

    @classmethod
    def applies(cls, context: Context) -> bool:
        return context.head.outputs.dtype.kind == "f"

    def observe(self, block: Block) -> Tally:
        outside = np.flatnonzero(~((block.outputs >= 0) & (block.outputs <= 1)))
        first = tuple((block.start + int(at), float(block.outputs[at])) for at in outside[:1])
        return {"outside": outside.size, "n": block.size, "first": First(first)}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally.get("outside"):
            return self.finding("pass", "every value lies from 0 to 1")
        at, value = tally["first"].items[0]
        shown = f"{value:g}" if np.isfinite(value) else "not a finite number"
        return self.finding(
            "fail",
            f"value {at + 1:,} is {shown}, and {tally['outside']:,} of {tally['n']:,} do not lie "
            "from 0 to 1.",
            outside=tally["outside"],
        )
