"""The `target` check."""

from __future__ import annotations

from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.checks.draws.common.kinds import DrawCheck
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding

_IMPRECISE = 1e-7


class TargetAccuracy(DrawCheck):
    """Is the target's own CDF precise enough to judge by?

    The CDF is compared with the target's survival function and the integral of its density, and
    searched for steps back, leaps and rounding. Four times the error found is allowed for in every
    other check, so it is never blamed on the subject. Above 1e-7 the result remarks on it; above
    0.01 there is no verdict.
    """

    name = "target"
    weight = 0.0
    early = False
    takes_counts = True

    @classmethod
    def applies(cls, context: DrawContext) -> bool:
        return context.grid.error > _IMPRECISE

    def judge(self, tally: Tally, threshold: float) -> Finding:
        error = self.context.grid.error
        message = (
            f"the target's own CDF is imprecise, so errors below {error:.1g} were allowed. "
            "That is no fault of the draws."
        )
        remark = f"The target's own CDF is good only to {error:.1g}."
        return self.finding("pass", message, statistic=error, cdf_error=error, remark=remark)
