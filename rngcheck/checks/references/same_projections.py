"""The `same-projections` check."""

from __future__ import annotations

from collections.abc import Iterator

from rngcheck.checks.references.common.comparison import Comparison
from rngcheck.checks.references.common.context import References
from rngcheck.checks.references.common.counts import Counts, Test


class SameProjections(Comparison):
    """Do the columns depend on each other as the reference's do?

    Sums and differences of columns, the directions of least and most variance, two oblique
    directions and the whitened distance from the centre are each compared as in `same-law`,
    `same-tails` and `same-moments`. So is the distance between neighbours along each axis of an
    array.
    """

    name = "same-projections"
    fine = "projections and distances have the reference's laws"

    @classmethod
    def applies(cls, context: References) -> bool:
        return context.projections is not None

    def names(self) -> list[str]:
        return list(self.context.scales)[len(self.context.columns) :]

    def tests(self, counts: Counts) -> Iterator[Test]:
        return counts.every_test()
