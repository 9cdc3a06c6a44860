"""The `period` check for a sampler's generator."""

from __future__ import annotations

from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.checks.draws.common.kinds import DrawCheck
from rngcheck.checks.tally import Greatest, Tally
from rngcheck.core.records import Finding


class Period(DrawCheck):
    """Is the generator's period long enough for the draws asked of the sampler?

    Each block of draws gets its own stretch of a congruential generator's cycle. If a block uses
    more outputs than its stretch holds, uniforms are used twice. The answer is exact.
    """

    name = "period"
    weight = 0.0

    @classmethod
    def applies(cls, context: DrawContext) -> bool:
        bench = context.setting.bench
        return bench is not None and bench.room is not None

    def observe(self, block: DrawBlock) -> Tally:
        used = block.calls.used or 0
        return {"used": used, "most": Greatest(used)}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        bench = self.context.setting.bench
        assert bench is not None and bench.room is not None
        used, most = tally["used"], tally["most"].value
        if most <= bench.room:
            return self.finding("pass", f"the draws took {used:,} outputs, none twice", used=used)
        message = (
            f"the generator's period is too short for these draws: one block took {most:,} outputs "
            f"and its share of the cycle is {bench.room:,}. Use a longer period, or fewer draws."
        )
        return self.finding("fail", message, used=used)
