"""The `order` check."""

from __future__ import annotations

from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.checks.draws.common.kinds import DrawCheck
from rngcheck.checks.tally import First, Tally
from rngcheck.core.records import Finding

_MOST_BLOCKS = 4096


class Order(DrawCheck):
    """Is the data sorted?

    Sorted data has lost the order in which it was drawn, so only its distribution is judged. That
    is a note. Data that begins sorted and does not stay so is no independent sample, and fails.
    The check speaks only when the first values are in an order that chance would give less than
    once in 10^10 samples.
    """

    name = "order"
    weight = 0.0
    of_order = True

    @classmethod
    def applies(cls, context: DrawContext) -> bool:
        return not context.in_order

    def observe(self, block: DrawBlock) -> Tally:
        x = block.values[block.values == block.values]
        rises, falls = int((x[1:] > x[:-1]).sum()), int((x[1:] < x[:-1]).sum())
        return {"rises": rises, "falls": falls, "ends": First((*x[:1], *x[-1:]), 2 * _MOST_BLOCKS)}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        ends = tally["ends"].items
        joins = list(zip(ends[1::2], ends[2::2], strict=False))
        rises = tally["rises"] + sum(after > before for before, after in joins)
        falls = tally["falls"] + sum(after < before for before, after in joins)
        if not (rises or falls):
            return self.finding("pass", "all the values are equal")
        if rises and falls:
            message = (
                f"the data begins with a long sorted run and then changes direction "
                f"{min(rises, falls):,} times. Are sorted batches joined together?"
            )
            return self.finding("fail", message)
        direction = "increasing" if rises else "decreasing"
        message = f"the data is sorted in {direction} order, so only its distribution is judged."
        return self.finding("note", message, direction=direction)
