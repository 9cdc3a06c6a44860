"""The `same-moments` check."""

from __future__ import annotations

from collections.abc import Iterator

from rngcheck.checks.base import Skip
from rngcheck.checks.references.common.comparison import Comparison
from rngcheck.checks.references.common.context import References
from rngcheck.checks.references.common.counts import Counts, Test
from rngcheck.checks.references.common.figures import score_plot
from rngcheck.core.plots import Plot


class SameMoments(Comparison):
    """Has the subject the reference's centre, spread, skew and weight of tail?

    Each draw gets the normal score of its rank among both samples, and the first four Hermite
    polynomials of it are summed over each. Given the draws of both together, the difference of the
    sums is sub-Gaussian, which bounds its tail. This sees small, smooth errors that no range does.
    """

    name = "same-moments"
    fine = "the centre, spread, skew and weight of tail are the reference's"

    def __init__(self, context: References) -> None:
        super().__init__(context)
        if context.setting.tolerance:
            raise Skip("a tolerance excuses small errors of shape")

    @classmethod
    def applies(cls, context: References) -> bool:
        return not context.labels

    def plots(self, counts: Counts) -> list[Plot]:
        return [score_plot(counts)]

    def tests(self, counts: Counts) -> Iterator[Test]:
        return counts.moments(1.0)
