"""The `rank-bias` check."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from rngcheck.checks.posteriors.common.ranked import RankCheck, exposed_mean
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import percent
from rngcheck.numerics.bounds import bennett


class RankBias(RankCheck):
    """Do the draws lie above the true value as often as below it?

    Each draw of a right fit is as likely to be above as below, however the draws are correlated, so
    the rank has mean 1/2. The sum over the fits is held to Bennett's inequality, for the statistics
    of `rank-ecdf`. Its variance is 1/12 a fit, and up to 1/4 as the draws' effective size falls.
    """

    name = "rank-bias"

    def judge(self, tally: Tally, threshold: float) -> Finding:
        n, allowed = self.totals(tally)
        means, variance = tally["sums"] / n, np.minimum(1 / 12 + allowed / 2, 1 / 4)
        excess = (abs(means - 0.5) - self.context.allowed).clip(0)
        p_values = 2 * means.size * bennett(n * excess, n * variance, 0.5)
        strength = excess * np.sqrt(n / variance)
        at, question = self.worst(p_values, strength, threshold)
        width = self.context.statistics.width
        name, upward = self.context.names[at], means[at] < 0.5
        side = "above" if upward else "below"
        most = percent(max(means[at], 1 - means[at]))
        share = f"{most} of the draws are {side} its true value"
        fault = f"{name} is too {'high' if upward else 'low'}: {share}"
        if at < width:
            fault = (
                f"the posterior of {name} is biased {'upward' if upward else 'downward'}, by about "
                f"{_shift(abs(means[at] - 0.5)):.2g} standard deviations: {share}"
            )
        elif parameter := self.context.distant(name):
            fault = (
                f"the draws of {parameter} lie too {'far from' if upward else 'near'} what the "
                f"data suggest: {most} are {'further' if upward else 'nearer'} than the true value"
            )
        exposed = exposed_mean(n, variance[:width].max(), 0.5, threshold / means.size)
        return self.decide(
            p_values[at],
            threshold,
            fine="the draws lie above the true value as often as below it",
            fault=fault,
            hint=question,
            statistic=strength[at],
            upward=bool(upward),
            exposed=_shift(exposed + 2 * self.context.allowed),
            **self.described(tally, at),
        )


def _shift(excess: float) -> float:
    """The bias, in standard deviations of a normal posterior, that moves the mean rank so far."""
    return math.sqrt(2) * float(special.ndtri(min(0.5 + excess, 1 - 1e-9)))
