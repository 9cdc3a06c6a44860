"""The `tails` check on categories."""

from __future__ import annotations

from rngcheck.checks.categories.common.figures import ratios
from rngcheck.checks.categories.common.kinds import CensusCheck
from rngcheck.checks.draws.common.census import Census
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import bonferroni


class Tails(CensusCheck):
    """Are the rarest categories drawn as often as they should be?

    They are pooled, into a ladder of sets that shrink by a factor of 1.4 in probability, so that
    10,000 which each expect a hundredth of a draw are one cell. Each set is judged by its exact
    binomial tail, and so is the set of all that are rarer than the rarest one drawn.
    """

    name = "tails"

    def examine(self, census: Census, threshold: float) -> Finding:
        tests = census.rarest
        p_value, worst = bonferroni([test.p_value for test in tests])
        # A set that is never drawn is the plainer statement.
        lost = tests[0].p_value * len(tests) <= threshold
        found = tests[0 if lost else worst]
        drawn = census.law.listed[census.places[census.counts > 0]]
        return self.decide(
            found.p_value * len(tests),
            threshold,
            fine=f"the rarest {census.law.noun}s fit, down to {census.name(tests[0].first - 1)}",
            fault=census.fault(found),
            statistic=found.seen,
            plots=[ratios(census, found)] if p_value <= threshold else [],
            least=float(drawn.min()),
            greatest=float(drawn.max()),
            lost=found.stop - found.first if lost else 0,
        )
