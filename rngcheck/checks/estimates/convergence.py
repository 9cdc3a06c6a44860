"""The `convergence` check."""

from __future__ import annotations

import math

import numpy as np

from rngcheck.checks.base import Skip
from rngcheck.checks.estimates.common.base import AssumingCheck
from rngcheck.checks.estimates.common.context import Block
from rngcheck.checks.estimates.common.runs import JUDGED, NORMAL_KURTOSIS, Runs
from rngcheck.checks.tally import Tally
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import binomial_at_least

ALLOWED = 1.4
SUSPECT = 2.0
"""An error that falls this many times less than it should is never a pass."""


class Convergence(AssumingCheck):
    """Does the error fall as 1 / sqrt(n)?

    Each run at the greatest size is paired with one at a sixteenth of it, whose error should be
    four times as large. The number of pairs in which it is less than that is binomial, and is
    judged by its exact tail. An error that falls 1.4 times less is allowed, and the root mean
    square errors must fall short by as much too. An error that falls faster, as a stratified
    estimator's does, is no fault. The estimates must be nearly normal: with a kurtosis above 5, as
    of a rare event or a heavy tail, an error that falls too slowly gets no verdict.
    """

    name = "convergence"
    assumption = "the estimates are nearly normal"

    def observe(self, block: Block) -> Tally:
        small = abs(block.errors[:, 1]) + self.context.rounding
        large = abs(block.errors[:, -1]) - self.context.rounding
        return block.moments | {"slow": int((4 * large > small).sum()), "pairs": block.size}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        context = self.context
        if not tally or not ((runs := Runs(tally)).error[[1, -1]] > context.rounding).all():
            raise Skip("the estimates are exact, or are not finite")
        sizes, errors = context.target.sizes, runs.error * context.unit
        rate = math.log(runs.error[-1] / runs.error[1]) / math.log(sizes[-1] / sizes[1])
        shortfall = 4 * (runs.error[-1] - context.rounding) / (runs.error[1] + context.rounding)
        # The ratio of two independent normal errors is Cauchy.
        tail = binomial_at_least(tally["slow"], tally["pairs"], 2 / math.pi * math.atan(ALLOWED))
        unguarded = float(tail) if shortfall > ALLOWED else 1.0
        falls = (
            f"the error goes from {errors[1]:.3g} at n = {sizes[1]:,} to {errors[-1]:.3g} at "
            f"n = {sizes[-1]:,}, as n^{rate:.2f}"
        )
        return self.conclude(
            runs,
            unguarded if (runs.kurtosis[JUDGED] <= NORMAL_KURTOSIS).all() else 1.0,
            threshold,
            suspect=unguarded <= threshold or shortfall > SUSPECT,
            fine=falls,
            fault=(
                f"{falls} rather than n^-0.5, and fell less than fourfold in {tally['slow']:,} of "
                f"{tally['pairs']:,} pairs of runs"
            ),
            hint="Is it biased, are draws reused, or is n ignored?",
            statistic=rate,
            plots=[_plot(np.array(sizes), errors)],
            sizes=sizes,
            errors=errors,
        )


def _plot(sizes: np.ndarray, errors: np.ndarray) -> Plot:
    layers = (
        layer("line", "expected", "1 / sqrt(n)", sizes, errors[1] * np.sqrt(sizes[1] / sizes)),
        layer("points", "seen", "seen", sizes, errors),
    )
    return Plot("Convergence", "n", "root mean square error", layers, "", "log", "log", True)
