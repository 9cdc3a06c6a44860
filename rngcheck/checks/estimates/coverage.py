"""The `coverage` check."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special

from rngcheck.checks.base import Skip
from rngcheck.checks.estimates.common.base import AssumingCheck
from rngcheck.checks.estimates.common.context import BIAS_ALLOWED, WIDTH_ALLOWED, Block
from rngcheck.checks.estimates.common.runs import NORMAL_KURTOSIS, Runs
from rngcheck.checks.tally import Tally
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import binomial_two_sided, bonferroni
from rngcheck.numerics.power import MISS

SHRUNK = np.array([1.0, 0.5])
# An interval's coverage is off by a multiple of the squared skewness (its Edgeworth expansion).
# Wald's interval for a Poisson count loses up to about 0.45 of it.
_PER_SKEWNESS = 0.5
VARIANCE_ALLOWED = 1.1
"""The estimates' variance may be this many times that which the intervals imply."""


class Coverage(AssumingCheck):
    """Do the intervals hold the known value as often as they claim?

    At the greatest size, the number of intervals that hold the value is binomial, and is judged by
    its exact tails. So is the number that hold it when shrunk to half, which tells sooner when they
    are too wide. A width that is off by a tenth is allowed, as intervals from the central limit
    theorem are only approximate. So is the chance of one value, for estimates that move in steps.
    The variance of the estimates may be a tenth above that which the intervals imply, by a
    chi-square whose degrees of freedom are lowered for their kurtosis.
    The estimates must be nearly normal: where skewness or a heavy tail could account for the
    misses, there is no verdict.
    """

    name = "coverage"
    assumption = "the estimates are nearly normal"

    def observe(self, block: Block) -> Tally:
        errors, below, above = (x[..., None] for x in (block.errors, block.below, block.above))
        inside = np.minimum(errors + SHRUNK * above, SHRUNK * below - errors)
        widths = (block.below + block.above)[:, -1]
        return block.moments | {
            "held": (inside >= -self.context.rounding).sum(axis=0),
            "surely": (inside[:, -1] >= self.context.rounding).sum(axis=0),
            "ties": int((block.errors[1:, -1] == block.errors[:-1, -1]).sum()),
            "stated": int(np.isfinite(widths).sum()),
            "squared_widths": float((widths[np.isfinite(widths)] ** 2).sum()),
        }

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally.get("stated"):
            raise Skip("the estimator gives no interval and no standard error")
        if self.context.exact(tally):
            raise Skip("every estimate is exact")
        target, unit, runs = self.context.target, self.context.unit, Runs(tally)
        stated = math.sqrt(tally["squared_widths"] / tally["stated"]) / (2 * target.z) * unit
        spread, shares = float(runs.spread[-1]) * unit, tally["held"][-1] / runs.count
        unguarded, which = self._misfit(tally, 0.0)
        p_value, narrow = 1.0, False
        power: dict[str, Any] = {}
        if runs.kurtosis[-1] <= NORMAL_KURTOSIS and runs.shows_tail(0) and runs.shows_tail(1):
            p_value, which = self._misfit(tally, _PER_SKEWNESS * runs.skewness[-1] ** 2)
            if stated > 0 and tally["stated"] == runs.count > 1:
                p_narrow, error = self._too_narrow(runs, stated / unit, threshold / 2)
                narrow, p_value = p_narrow < p_value, 2 * min(p_narrow, p_value)
                power["detectable_width_error"] = error
        elif runs.constant and stated > 0 and not shares[0]:
            # One interval, which claims a random error and misses. No rare event gives that.
            p_value = unguarded
        holds = (
            f"with n = {self.context.n:,} the {100 * target.level:g}% intervals hold the known "
            f"value in {shares[0]:.1%} of runs"
        )
        due = 2 * special.ndtr(target.z / 2) - 1
        halves = f", and their middle halves in {shares[1]:.1%} rather than {due:.0%}" * which
        bug = self._bug(stated, spread, runs.count) if p_value <= threshold else ""
        hint = "Are the draws dependent, or is n too small for the estimate to be nearly normal?"
        if not spread / 1.25 <= stated <= spread * 1.25:
            hint = "Is a variance used for a standard deviation, or a factor missing?"
            hint += " Or are the draws dependent?" if stated < spread else ""
        widths = f"imply a standard error of {stated:.3g}, and the estimates vary by {spread:.3g}"
        fault = f"{holds}{halves}; they {widths}"
        if narrow and p_value <= threshold:
            fault = f"the intervals are too narrow: they {widths}; {holds}"
            hint = hint if spread > 1.25 * stated else "Is z that of a lower level?"
        return self.conclude(
            runs,
            p_value,
            threshold,
            suspect=unguarded <= threshold,
            fine=holds,
            fault=fault,
            hint=bug or hint,
            statistic=shares[0],
            plots=[self._plot(tally["held"][:, 0] / np.maximum(tally["runs"], 1))],
            stated_error=stated,
            standard_deviation=spread,
            likely_bug=bug,
            **power,
        )

    def _too_narrow(self, runs: Runs, stated: float, threshold: float) -> tuple[float, float]:
        """The p-value of the runs' variance, and the shortfall in width that it would expose."""
        # The sample variance varies as the kurtosis less 1. The stated errors vary a little too.
        freedom = 2 * (runs.count - 1) / (max(runs.kurtosis[-1], 3) - 0.75)
        rounding, spread = self.context.rounding, runs.spread[-1]
        ratio = (max(spread - rounding, 0) / (stated + rounding)) ** 2 / VARIANCE_ALLOWED
        critical, lowest = special.chdtri(freedom, [threshold, 1 - MISS])
        blur = rounding / spread
        width = (math.sqrt(lowest / freedom) - blur) / math.sqrt(
            VARIANCE_ALLOWED * critical / freedom
        )
        return float(special.chdtrc(freedom, freedom * ratio)), float(1 - width + blur)

    def _misfit(self, tally: Tally, slack: float) -> tuple[float, int]:
        """The p-value when a coverage may be off by `slack` more, and which width decided it."""
        reach, runs = self.context.target.z * SHRUNK, int(tally["runs"][-1])
        narrow, wide = reach / WIDTH_ALLOWED, reach * WIDTH_ALLOWED
        slack = slack + tally["ties"] / runs / (2 * SHRUNK)
        least = special.ndtr(narrow - BIAS_ALLOWED) - special.ndtr(-narrow - BIAS_ALLOWED) - slack
        most = 2 * special.ndtr(wide) - 1 + slack
        # Rounding counts in the estimator's favour, either way.
        held = np.clip(np.rint(runs * (least + most) / 2), tally["surely"], tally["held"][-1])
        return bonferroni(binomial_two_sided(held, runs, least, most))

    def _bug(self, stated: float, spread: float, runs: int) -> str:
        """Name the slip that would turn the true standard error into the stated one."""
        if not (stated > 0 and spread > 0):
            return ""
        root, z = math.sqrt(self.context.n), self.context.target.z
        variance = "Is the variance used where the standard deviation belongs?"
        slips = [
            (spread, ""),
            (spread * spread * root, variance),
            (spread * spread, variance),
            (spread * root, "Is the standard deviation not divided by sqrt(n)?"),
            (spread / root, "Is the standard deviation divided by n rather than by sqrt(n)?"),
            (spread / z, f"Is the factor z = {z:.3g} left out?"),
            (spread * z, f"Is the factor z = {z:.3g} applied twice?"),
        ]
        gaps = [(abs(np.log(stated) - np.log(error)), slip) for error, slip in slips]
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
