"""The `movement` check."""

from __future__ import annotations

from typing import Any

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.kernels.common.context import Block, Kernels
from rngcheck.checks.kernels.common.figures import before_and_after
from rngcheck.checks.kernels.common.forgetting import forgotten
from rngcheck.checks.kernels.common.slips import lopsided
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding, FindingVerdict
from rngcheck.core.wording import percent, plural

LEAST_FORGOTTEN = 0.01


class Movement(Check):
    """Does the kernel move far enough for a wrong law to show?

    A kernel that stands still keeps every law. This measures how often a step moves, and the share
    of its start that a run forgets: one less the correlation of start and end, in whichever of the
    normal scores, their squares and the sides of each quantile is slowest, or for integers their
    remainders and the parity of their order. With a model it is measured against the posterior's
    own spread, by how much a second move undoes of the first. The stated power is divided by that
    share, and below 1% there is no verdict. It fails nothing.
    """

    name = "movement"
    weight = 0.0
    context: Kernels

    def observe(self, block: Block) -> Tally:
        counts = {"made": block.runs.made, "moved": block.runs.moved}
        return counts | {"tables": block.tables, "memory": block.memory}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally:
            raise Skip("there are no runs")
        context, moving = self.context, tally["moved"] / tally["made"]
        share, slowest = forgotten(context.statistics, tally["memory"], tally["tables"])
        steps = plural(context.steps, "step")
        forgets = percent(share) if share > 1e-4 else "under 0.01%"
        of = (
            f", in {slowest}"
            if slowest not in ("", *context.statistics.names[: context.statistics.width == 1])
            else ""
        )
        message = (
            f"{percent(moving)} of steps move, and in {steps} a run forgets {forgets} "
            f"of its start{of}"
        )
        details: dict[str, Any] = {"moving": moving, "forgotten": share}
        if slip := lopsided(context.statistics, tally["tables"], moving):
            details["slip"] = slip
        if not moving:
            message = "no step moves"
            details["doubt"] = "the kernel never moves, and so would keep any law."
        elif share < LEAST_FORGOTTEN:
            details["doubt"] = (
                f"the kernel hardly moves, or comes back, and so would keep a wrong law too: "
                f"{message}. Give it more steps or larger ones, and let it reach every state."
            )
        first = next(iter(context.statistics.live), 0)
        plots = [before_and_after(context.scales[first], tally["tables"][first], context.steps)]
        verdict: FindingVerdict = "skipped" if "doubt" in details else "pass"
        return self.finding(verdict, message, statistic=share, plots=plots, **details)
