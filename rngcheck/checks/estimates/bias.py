"""The `bias` check."""

from __future__ import annotations

from scipy import special

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.estimates.common.context import BIAS_ALLOWED, Block, Estimates
from rngcheck.checks.estimates.common.moments import mean_and_spread, moments
from rngcheck.checks.tally import Greatest, Least, Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import number
from rngcheck.numerics.bounds import binomial_at_least


class Bias(Check):
    """Do the estimates centre on the known value?

    At the greatest size, the number of estimates on either side of the known value is binomial, and
    is judged by its exact tail. A bias of 0.15 standard errors is allowed, as a sound ratio or
    delta-method estimator has a little. The mean must be off by as much too, so that an unbiased
    estimator with a skewed law is not accused.
    """

    name = "bias"
    context: Estimates

    def observe(self, block: Block) -> Tally:
        errors = block.errors[:, -1]
        return moments(block.errors) | {
            "over": int((errors > 0).sum()),
            "under": int((errors < 0).sum()),
            "least": Least(errors.min()),
            "greatest": Greatest(errors.max()),
        }

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally or not tally["runs"][-1]:
            raise Skip("no estimate is finite")
        runs, known = int(tally["runs"][-1]), self.context.target.value
        means, spreads = mean_and_spread(tally)
        bias, spread = float(means[-1]), float(spreads[-1])
        side = "over" if bias > 0 else "under"
        tail = binomial_at_least(tally[side], runs, special.ndtr(BIAS_ALLOWED))
        p_value = 2 * tail if abs(bias) > BIAS_ALLOWED * spread else 1.0
        average = (
            f"with n = {self.context.n:,} the estimates average {number(known + bias, abs(bias))}, "
            f"and the known value is {number(known, abs(bias))}"
        )
        if tally["least"].value == tally["greatest"].value:
            bug = "Every run gives the same estimate. Does the estimator seed its own generator?"
        elif abs(means[-2]) > 2.5 * abs(bias):
            bug = (
                "The bias shrinks as n grows. Is a count off by one, or is there a start-up effect?"
            )
        else:
            bug = "The bias does not shrink with n. Is a factor missing, or the known value wrong?"
        return self.decide(
            p_value,
            threshold,
            fine=average,
            fault=f"{average}: {tally[side] / runs:.0%} of them are {side} it",
            hint=bug,
            statistic=bias,
            bias=bias,
            standard_deviation=spread,
            likely_bug=bug if p_value <= threshold and abs(bias) > spread / 4 else "",
        )
