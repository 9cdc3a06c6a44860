"""The `rank-spread` check."""

from __future__ import annotations

import math

import numpy as np

from rngcheck.checks.posteriors.common.context import Block
from rngcheck.checks.posteriors.common.ranked import RankCheck, exposed_mean
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import percent
from rngcheck.numerics.bounds import bennett


class RankSpread(RankCheck):
    """Are the draws spread as widely as the true value is about them?

    For a uniform rank u, (2u - 1)^2 has mean 1/3 and variance 4/45. It is larger where the
    posterior is too narrow. The sum over the fits is held to Bennett's inequality, for the
    statistics of `rank-ecdf` and with twice its allowance for correlated draws.
    """

    name = "rank-spread"

    def observe(self, block: Block) -> Tally:
        away = abs(2 * block.ranks - 1)
        sums = {"squares": (away**2).sum(axis=1), "covered": (away < 0.9).sum(axis=1)}
        return super().observe(block) | sums

    def judge(self, tally: Tally, threshold: float) -> Finding:
        n, allowed = self.totals(tally)
        means, variance = tally["squares"] / n, np.minimum(4 / 45 + 2 * allowed, 1 / 4)
        excess = (abs(means - 1 / 3) - 2 * allowed).clip(0)
        p_values = 2 * means.size * bennett(n * excess, n * variance, 2 / 3)
        strength = excess * np.sqrt(n / variance)
        at, question = self.worst(p_values, strength, threshold)
        width = self.context.statistics.width
        name, mean = self.context.names[at], means[at]
        covered = percent(tally["covered"][at] / n)
        held = f"its 90% interval holds the true value in {covered} of {n:,} fits"
        fault = (
            f"the posterior of {name} is too {'narrow' if mean > 1 / 3 else 'wide'}, with about "
            f"{_width(mean):.2g} times the right spread: {held}"
        )
        # Ranks that crowd to one end lie far from the middle too.
        if off_centre := bool(mean > 1 / 3 > mean - (2 * tally["sums"][at] / n - 1) ** 2):
            fault = f"the posterior of {name} is off centre: {held}"
        exposed = exposed_mean(n, variance[:width].max(), 2 / 3, threshold / means.size)
        exposed += 4 * allowed[:width].max()
        return self.decide(
            p_values[at],
            threshold,
            fine="the draws are spread as widely as the true value is about them",
            fault=fault,
            hint=question,
            vague=off_centre,
            statistic=strength[at],
            exposed=[_width(1 / 3 + exposed), _width(1 / 3 - exposed)] if exposed < 0.3 else None,
            **self.described(tally, at),
        )


def _width(mean: float) -> float:
    """How much too wide a normal posterior is, if (2u - 1)^2 has this mean.

    For a ratio r the mean is 2/pi arcsin(1 / (1 + r^2)), by Sheppard's formula for an orthant.
    """
    return math.sqrt(1 / math.sin(math.pi / 2 * min(max(mean, 1e-9), 1)) - 1)
