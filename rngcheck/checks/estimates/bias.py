"""The `bias` check."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from rngcheck.checks.base import Skip
from rngcheck.checks.estimates.common.base import AssumingCheck
from rngcheck.checks.estimates.common.context import Block
from rngcheck.checks.estimates.common.offset import exposed_bias, log_chance
from rngcheck.checks.estimates.common.runs import CARRIERS, Runs
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import number

# However few the runs, a kurtosis up to this does not stand in the way of a pass.
_TAME = 16


class Bias(AssumingCheck):
    """Do the estimates average the known value?

    At the greatest size, the sum of the errors is held to a self-normalised bound. It assumes that
    on the side which could make up the bias, the estimator's true spread is at most twice that of
    the runs. Runs with a heavy tail there, or that never vary, contradict that and get no verdict.
    A bias of 0.15 standard errors is allowed, as a sound ratio estimator has a little.
    """

    name = "bias"
    assumption = "outcomes too rare to be among these runs do not double their spread"

    def observe(self, block: Block) -> Tally:
        return block.moments

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally or not tally["runs"][-1]:
            raise Skip("no estimate is finite")
        context, runs = self.context, Runs(tally)
        bias, spread = float(runs.mean[-1]) * context.unit, float(runs.spread[-1]) * context.unit
        figures: dict[str, Any] = {"statistic": bias, "bias": bias, "standard_deviation": spread}
        if context.exact(tally):
            reach = 2 * context.rounding * context.unit
            message = "every estimate is the known value, but for rounding"
            return self.finding("pass", message, exact=True, detectable_bias=reach, **figures)
        known, near = context.target.value, int(bias > 0)
        average = (
            f"with n = {context.n:,} the estimates average {number(known + bias, abs(bias))}, "
            f"and the known value is {number(known, abs(bias))}"
        )
        if self._ignores_its_generator(runs):
            bug = "Every run gives the same estimate. Does the estimator seed its own generator?"
            return self.finding("fail", f"{average}. {bug}", likely_bug=bug, **figures)

        far = float(runs.variance_by_side[1 - near, -1])
        excess = abs(runs.mean[-1]) - context.rounding - context.allowed * math.sqrt(2 * far)
        unguarded = np.exp(log_chance(excess, runs.squares_by_side[near, -1], far, runs.count))
        p_value = float(unguarded) if runs.shows_tail(1 - near) else 1.0
        wild = runs.kurtosis[-1] > max(_TAME, runs.count / CARRIERS)
        if not wild and (exposed := self._exposed(runs, threshold)) < math.inf:
            figures["detectable_bias"] = exposed * spread
        bug = self._bug(runs, near)
        return self.conclude(
            runs,
            p_value,
            threshold,
            suspect=wild or unguarded <= threshold,
            fine=average,
            fault=f"{average}; they vary by {spread:.3g}",
            hint=bug,
            likely_bug=bug if p_value <= threshold and abs(bias) > spread / 4 else "",
            **figures,
        )

    def _ignores_its_generator(self, runs: Runs) -> bool:
        """A rare event may never come up, but that gives one estimate at every size."""
        bench = self.context.setting.bench
        fixed = runs.count > 1 and runs.constant and not runs.spread.any()
        by_size = np.ptp(runs.mean) > 2 * self.context.rounding + 1e-9 * abs(runs.mean[-1])
        return bool(fixed and by_size and bench and not bench.reproducible)

    def _exposed(self, runs: Runs, threshold: float) -> float:
        spread = float(runs.spread[-1])
        side = float(runs.variance_by_side[:, -1].max()) / spread**2
        allowed = self.context.allowed * math.sqrt(2 * side) + 2 * self.context.rounding / spread
        return exposed_bias(runs.count, threshold, allowed, side, float(runs.kurtosis[-1]))

    def _bug(self, runs: Runs, near: int) -> str:
        if runs.skewness[-1] * (1 if near else -1) > 1 and runs.spread[1] < 2 * runs.spread[-1]:
            return "Some runs lie far from the rest at every n. Does it give up, or fall back?"
        if abs(runs.mean[-2]) > 2.5 * abs(runs.mean[-1]):
            return (
                "The bias shrinks as n grows. Is a count off by one, or is there a start-up effect?"
            )
        return "The bias does not shrink with n. Is a factor missing, or the known value wrong?"
