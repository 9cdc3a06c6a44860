"""The `same-projections` check."""

from __future__ import annotations

from collections.abc import Iterator

from rngcheck.checks.references.common.comparison import Comparison
from rngcheck.checks.references.common.context import References
from rngcheck.checks.references.common.counts import Counts


class SameProjections(Comparison):
    """Do the columns depend on each other as the reference's do?

    Sums and differences of columns, the directions of least and most variance, two oblique
    directions and the whitened distance from the centre are each compared as in `same-law`,
    `same-tails` and `same-moments`.
    """

    name = "same-projections"
    fine = "projections and distances have the reference's laws"

    @classmethod
    def applies(cls, context: References) -> bool:
        return context.projections is not None

    def names(self) -> list[str]:
        return [name for name in self.context.edges if name not in self.context.columns]

    def tests(self, counts: Counts) -> Iterator[tuple[float, str]]:
        yield from counts.body()
        yield from counts.tails()
        yield from counts.moments()
