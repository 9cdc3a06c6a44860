"""The `coverage` check."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.estimates.common.context import BIAS_ALLOWED, WIDTH_ALLOWED, Block, Estimates
from rngcheck.checks.estimates.common.moments import mean_and_spread, moments
from rngcheck.checks.tally import Tally
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import binomial_two_sided, bonferroni

SHRUNK = np.array([1.0, 0.5])


class Coverage(Check):
    """Do the intervals hold the known value as often as they claim?

    At the greatest size, the number of intervals that hold the value is binomial, and is judged by
    its exact tails. So is the number that hold it when shrunk to half, which tells sooner when they
    are too wide. A width that is off by a tenth is allowed, as intervals from the central limit
    theorem are only approximate. So is the chance of one value, for estimates that move in steps.
    """

    name = "coverage"
    context: Estimates

    def observe(self, block: Block) -> Tally:
        errors, below, above = (x[..., None] for x in (block.errors, block.below, block.above))
        held = (errors == 0) | ((-SHRUNK * above <= errors) & (errors <= SHRUNK * below))
        widths = (block.below + block.above)[:, -1]
        return moments(block.errors) | {
            "held": held.sum(axis=0),
            "ties": int((block.errors[1:, -1] == block.errors[:-1, -1]).sum()),
            "stated": int(np.isfinite(widths).sum()),
            "squared_widths": float((widths[np.isfinite(widths)] ** 2).sum()),
        }

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally.get("stated"):
            raise Skip("the estimator gives no interval and no standard error")
        if not tally["squares"][-1]:
            raise Skip("every estimate is exact")
        target, runs, held = self.context.target, int(tally["runs"][-1]), tally["held"][-1]
        narrow, wide = target.z * SHRUNK / WIDTH_ALLOWED, target.z * SHRUNK * WIDTH_ALLOWED
        least = special.ndtr(narrow - BIAS_ALLOWED) - special.ndtr(-narrow - BIAS_ALLOWED)
        most, step = 2 * special.ndtr(wide) - 1, tally["ties"] / runs / (2 * SHRUNK)
        p_value, _ = bonferroni(binomial_two_sided(held, runs, least - step, most + step))
        stated = math.sqrt(tally["squared_widths"] / tally["stated"]) / (2 * target.z)
        spread, share = float(mean_and_spread(tally)[1][-1]), held[0] / runs
        holds = (
            f"with n = {self.context.n:,} the {100 * target.level:g}% intervals hold the known "
            f"value in {share:.1%} of runs"
        )
        bug = self._bug(stated, spread, runs) if p_value <= threshold else ""
        hint = "Are the draws dependent, or is n too small for the estimate to be nearly normal?"
        if not spread / 1.25 <= stated <= spread * 1.25:
            hint = "Is a variance used for a standard deviation, or a factor missing?"
            hint += " Or are the draws dependent?" if stated < spread else ""
        return self.decide(
            p_value,
            threshold,
            fine=holds,
            fault=(
                f"{holds}; they imply a standard error of {stated:.3g}, and the estimates vary by "
                f"{spread:.3g}"
            ),
            hint=bug or hint,
            statistic=share,
            plots=[self._plot(tally["held"][:, 0] / np.maximum(tally["runs"], 1))],
            stated_error=stated,
            standard_deviation=spread,
            likely_bug=bug,
        )

    def _bug(self, stated: float, spread: float, runs: int) -> str:
        """Name the slip that would turn the true standard error into the stated one."""
        if not (stated > 0 and spread > 0):
            return ""
        root, z = math.sqrt(self.context.n), self.context.target.z
        variance = "Is the variance used where the standard deviation belongs?"
        slips = [
            (spread, ""),
            (spread**2 * root, variance),
            (spread**2, variance),
            (spread * root, "Is the standard deviation not divided by sqrt(n)?"),
            (spread / root, "Is the standard deviation divided by n rather than by sqrt(n)?"),
            (spread / z, f"Is the factor z = {z:.3g} left out?"),
            (spread * z, f"Is the factor z = {z:.3g} applied twice?"),
        ]
        gaps = [(abs(math.log(stated / error)), slip) for error, slip in slips]
        close = 0.02 + 4 / math.sqrt(runs)
        fitting = [slip for gap, slip in sorted(gaps) if gap < close and slip]
        # With some variances two slips give the same width.
        return "" if min(gaps)[1] == "" else " Or: ".join(dict.fromkeys(fitting))

    def _plot(self, shares: np.ndarray) -> Plot:
        target = self.context.target
        layers = (
            layer("points", "seen", "seen", target.sizes, shares),
            layer("hline", "expected", "stated level", y=[target.level]),
        )
        return Plot("Intervals that hold the known value", "n", "share", layers, x_scale="log")
