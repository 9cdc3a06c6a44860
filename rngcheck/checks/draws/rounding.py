"""The `rounding` check."""

from __future__ import annotations

from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.checks.draws.common.kinds import DrawCheck
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding


class Rounding(DrawCheck):
    """Are the values coarser than their type, and so judged at a lower precision?

    The first values show whether all are single-precision numbers, and for data, how many digits
    they were rounded to. The other checks allow for that. In printed text it is expected; in a
    sampler, an array or a binary file it is a note.
    """

    name = "rounding"
    weight = 0.0

    @classmethod
    def applies(cls, context: DrawContext) -> bool:
        precision = context.precision
        return not context.law.discrete and (precision.widened or precision.decimals is not None)

    def judge(self, tally: Tally, threshold: float) -> Finding:
        precision, printed = self.context.precision, self.context.setting.printed
        if precision.widened:
            message = "the values are single-precision numbers of 24 bits, and are judged as such"
        else:
            message = f"the values are rounded to {precision}, and are judged as such"
        return self.finding("pass" if printed else "note", message + "." * (not printed))
