"""The `chi-square` check on categories."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.categories.common.kinds import CensusCheck
from rngcheck.checks.draws.common.census import Census
from rngcheck.core.records import Finding
from rngcheck.core.wording import chi_squared
from rngcheck.numerics.bounds import bonferroni
from rngcheck.numerics.multinomial import fit_by_scale, worst_fit

_PER_CELL = 16
_MOST_CELLS = 2**13


class ChiSquare(CensusCheck):
    """Do the counts of categories scatter as much as they should, and no more?

    Categories are pooled by rank into 2, 4, 8, ... cells of about equal probability, and judged by
    the exact chi-square of the check on numbers, in both tails. Under a tolerance, the total
    variation over the cells is held to it as well, by the bound 2^k exp(-2 n e^2) for k cells.
    """

    name = "chi-square"

    def examine(self, census: Census, threshold: float) -> Finding:
        n, nouns = census.n, f"{census.law.noun}s"
        starts = census.pooled(min(max(n // _PER_CELL, 128), _MOST_CELLS))
        counts, masses = (np.add.reduceat(each, starts) for each in (census.counts, census.p))
        rest = census.rest[starts[1:]]
        slack = np.pad(census.law.relative_error * np.minimum(rest, 1 - rest) + census.slack, 1)
        fits = fit_by_scale(counts, masses, self.context.setting.rng(1), slack=slack)
        p_value, fit = worst_fit(fits)
        sums = chi_squared(fit.statistic, fit.freedom)
        manner = "are too even" if fit.even else "do not fit"
        fault = f"the counts in {fit.cells:,} groups of {nouns} {manner}: {sums}"
        if tolerance := self.context.setting.tolerance:
            beyond, variation = _variation(census)
            if beyond < p_value:
                fault = f"a set of {nouns} has its share off by {variation:.2g}"
                fault += f", and the tolerance is {tolerance:g}"
            p_value = 2 * min(p_value, beyond)
        return self.decide(
            p_value,
            threshold,
            fine=f"the counts fit at every scale down to {fits[-1].cells:,} groups of {nouns}",
            fault=fault,
            hint="Are the draws stratified, or drawn without replacement?" * fit.even,
            statistic=fit.statistic,
            cells=fit.cells,
            freedom=fit.freedom,
        )


def _variation(census: Census) -> tuple[float, float]:
    """A p-value and the total variation at the worst scale: Hoeffding's bound on every union."""
    tests = []
    for cells in (4**k for k in range(1, census.scales // 2 + 3)):
        starts = census.pooled(cells)
        variation = abs(np.add.reduceat(census.counts / census.n - census.p, starts)).sum() / 2
        beyond = max(variation - census.slack - census.law.relative_error, 0.0)
        exponent = starts.size * np.log(2) - 2 * census.n * beyond**2
        tests.append((float(np.exp(min(exponent, 0.0))), float(variation)))
    p_value, worst = bonferroni([p for p, _ in tests])
    return p_value, tests[worst][1]
