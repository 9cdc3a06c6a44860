"""The `convergence` check."""

from __future__ import annotations

import math

import numpy as np

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.estimates.common.context import Block, Estimates
from rngcheck.checks.estimates.common.moments import moments
from rngcheck.checks.tally import Tally
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import binomial_at_least

ALLOWED = 1.4


class Convergence(Check):
    """Does the error fall as 1 / sqrt(n)?

    Each run at the greatest size is paired with one at a sixteenth of it, whose error should be
    four times as large. The number of pairs in which it is less than that is binomial, and is
    judged by its exact tail. An error that falls 1.4 times less is allowed, and the root mean
    square errors must fall short by as much too. An error that falls faster, as a stratified
    estimator's does, is no fault.
    """

    name = "convergence"
    context: Estimates

    def observe(self, block: Block) -> Tally:
        small, large = abs(block.errors[:, 1]), abs(block.errors[:, -1])
        return moments(block.errors) | {"slow": int((4 * large > small).sum()), "pairs": block.size}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally or not tally["squares"][[1, -1]].all():
            raise Skip("the estimates are exact, or are not finite")
        sizes = self.context.target.sizes
        errors = np.sqrt(tally["squares"] / np.maximum(tally["runs"], 1))
        rate = math.log(errors[-1] / errors[1]) / math.log(sizes[-1] / sizes[1])
        # The ratio of two independent normal errors is Cauchy.
        tail = binomial_at_least(tally["slow"], tally["pairs"], 2 / math.pi * math.atan(ALLOWED))
        falls = (
            f"the error goes from {errors[1]:.3g} at n = {sizes[1]:,} to {errors[-1]:.3g} at "
            f"n = {sizes[-1]:,}, as n^{rate:.2f}"
        )
        return self.decide(
            tail if 4 * errors[-1] > ALLOWED * errors[1] else 1.0,
            threshold,
            fine=falls,
            fault=f"{falls} rather than n^-0.5",
            hint="Is it biased, are draws reused or n ignored, or is the variance infinite?",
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
