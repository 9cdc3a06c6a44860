"""The `chi-square` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.kinds import DrawCheck, require_draws
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.core.wording import chi_squared, percent
from rngcheck.numerics.multinomial import Fit, fit_by_scale, worst_fit
from rngcheck.numerics.sparse import sparse_fit

_PER_CELL = 4
# A continuous law has no single values to test, so beyond this many its cells are kept fuller.
_FINE, _PER_FINE_CELL = 1024, 64
_SPARSE = 16


class ChiSquare(DrawCheck):
    """Do the counts in 2, 4, 8, ... cells scatter as much as they should, and no more?

    Sparse cells are pooled into at most 65,536 of about equal probability. Each halving of a range
    gives a binomial count, which a randomised probability transform turns into an exactly normal
    score; the sum of squares down to each scale is then exactly chi-square, at any n. Both tails
    count: a fit that is too even is not a random sample. Where a discrete law's values expect
    under 16 draws each, their G statistic is also held to Chernoff's bound, with its exact moment
    generating function.
    """

    name = "chi-square"
    apart = True
    takes_counts = True

    def observe(self, block: DrawBlock) -> Tally:
        return block.counted()

    def judge(self, tally: Tally, threshold: float) -> Finding:
        n, grid = require_draws(tally), self.context.grid
        cells = max(n // _PER_CELL, 8)
        if not grid.law.discrete:
            cells = max(min(cells, _FINE), n // _PER_FINE_CELL)
        counts, masses, slack = self._cells(tally, 2 ** int(np.log2(cells)))
        fits = fit_by_scale(counts, masses, self.context.setting.rng(1), slack=slack)
        p_value, fit = worst_fit(fits)
        if grid.law.discrete and (sparse := self._sparse(tally)):
            fit = sparse if sparse.p_value < p_value else fit
            p_value = 2 * min(p_value, sparse.p_value)
        fit = fit if p_value <= threshold else fits[-1]
        sums = chi_squared(fit.statistic, fit.freedom)
        if fit.even:
            fault = f"the counts in {fit.cells:,} cells are too even: {sums}"
            hint = "Are the draws stratified, quasi-random, or drawn without replacement?"
        else:
            # The relative error that, spread over all the cells, would give this excess.
            error = np.sqrt(max(fit.statistic - fit.freedom, 0) / n)
            size = f", a typical cell being {percent(error)} off" if error < 0.9 else ""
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

    def _cells(self, tally: Tally, cells: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The counts in about so many cells, their probabilities, and the doubt at each edge."""
        grid = self.context.grid
        edges = grid.pooled(cells)
        counts = np.diff(tally["below"][edges], prepend=0, append=tally["n"])
        masses = np.diff(grid.cdf[edges], prepend=0.0, append=1.0)
        return counts, masses, np.pad(grid.slack[edges], 1)

    def _sparse(self, tally: Tally) -> Fit | None:
        """The fit of single values, if they are sparse and their probabilities beyond doubt."""
        n = tally["n"]
        counts, masses, slack = self._cells(tally, 32 * n)
        # An error e in a cell's probability m adds about n e^2 / m to the statistic's mean.
        bias = n * ((slack[:-1] + slack[1:]) ** 2 / masses.clip(1 / (32 * n))).sum()
        if n >= _SPARSE * masses.size or bias > 1e-3:
            return None
        p_value, statistic = sparse_fit(counts, n * masses)
        return Fit(p_value, statistic, masses.size - 1, masses.size, even=False)
