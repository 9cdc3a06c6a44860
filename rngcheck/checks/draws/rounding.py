"""The `rounding` check."""

from __future__ import annotations

from dataclasses import replace

from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.checks.draws.common.kinds import DrawCheck
from rngcheck.checks.draws.common.ranges import worst_range
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding

_FITS = 1e-4


class Rounding(DrawCheck):
    """Are the values coarser than their type, and so judged at a lower precision?

    The first values show whether all are single-precision numbers, and for data, how many digits
    they were rounded to. The other checks allow for that. In printed text it is expected; in a
    sampler, an array or a binary file it is a note. Half precision, and a sampler's own rounding to
    decimals, are allowed only when `precision` states them: if the draws would then fit, a failure
    says so.
    """

    name = "rounding"
    takes_counts = True
    weight = 0.0

    @classmethod
    def applies(cls, context: DrawContext) -> bool:
        precision = context.precision
        if context.law.discrete:
            return precision.printed and bool(context.grid.tolerance(context.quartiles).any())
        told = precision.guessed if precision.printed else precision.widened
        return told or context.coarser is not None

    def observe(self, block: DrawBlock) -> Tally | None:
        return None if self.context.coarser is None else block.counted()

    def judge(self, tally: Tally, threshold: float) -> Finding:
        context, printed = self.context, self.context.setting.printed
        precision, coarser = context.precision, context.coarser
        if coarser is not None and tally.get("n"):
            grid = context.grid.at_precision(replace(coarser, guessed=False))
            fits = worst_range(grid, tally["below"], tally["n"]).p_value > _FITS
            fits &= grid.hidden_error() < 0.5
            lie = "are rounded to" if coarser.printed else "all lie on the grid of"
            message = f"the values {lie} {coarser}, which was not stated and is not allowed for"
            return self.finding("pass", message, grid=str(coarser), fits=fits, option=coarser.spec)
        if precision.printed:
            message = f"the values are rounded to {precision}, and are judged as such"
        else:
            kind = "single-precision" if precision.bits == 24 else precision.type.name
            message = (
                f"the values are {kind} numbers of {precision.bits} bits, and are judged as such"
            )
        return self.finding("pass" if printed else "note", message + "." * (not printed))
