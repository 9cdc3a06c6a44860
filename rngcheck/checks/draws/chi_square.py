"""The `chi-square` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.kinds import DrawCheck, require_draws
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import count
from rngcheck.numerics.multinomial import fit_by_scale, worst_fit

_PER_CELL = 64


class ChiSquare(DrawCheck):
    """Do the counts in 2, 4, 8, ... cells scatter as much as they should, and no more?

    Sparse cells are pooled into at most 65,536 of about equal probability. Each halving of a range
    gives a binomial count, which a randomised probability transform turns into an exactly normal
    score; the sum of squares down to each scale is then exactly chi-square, at any n. Both tails
    count: a fit that is too even is not a random sample.
    """

    name = "chi-square"

    def observe(self, block: DrawBlock) -> Tally:
        return block.counted()

    def judge(self, tally: Tally, threshold: float) -> Finding:
        n, grid = require_draws(tally), self.context.grid
        edges = grid.pooled(2 ** int(np.log2(max(n // _PER_CELL, 8))))
        counts = np.diff(tally["below"][edges], prepend=0, append=n)
        masses = np.diff(grid.cdf[edges], prepend=0.0, append=1.0)
        slack = np.pad(grid.slack[edges], 1)
        fits = fit_by_scale(counts, masses, self.context.setting.rng(1), slack=slack)
        p_value, fit = worst_fit(fits)
        fit = fit if p_value <= threshold else fits[-1]
        sums = f"chi-square is {count(fit.statistic)} on {fit.freedom:,} degrees of freedom"
        if fit.even:
            fault = f"the counts in {fit.cells:,} cells are too even: {sums}"
            hint = "Are the draws stratified, quasi-random, or drawn without replacement?"
        else:
            # The relative error that, spread over all the cells, would give this excess.
            error = np.sqrt(max(fit.statistic - fit.freedom, 0) / n)
            size = f", a typical cell being {error * 100:.2g}% off" if error < 0.9 else ""
            fault, hint = f"the counts in {fit.cells:,} cells do not fit: {sums}{size}", ""
        return self.decide(
            p_value,
            threshold,
            fine=f"the counts fit at every scale down to {fits[-1].cells:,} cells",
            fault=fault,
            hint=hint,
            statistic=fit.statistic,
            cells=fit.cells,
            freedom=fit.freedom,
        )
