"""The `same-law` check."""

from __future__ import annotations

from collections.abc import Iterator

from rngcheck.checks.references.common.comparison import Comparison
from rngcheck.checks.references.common.counts import Counts


class SameLaw(Comparison):
    """Does the subject fall in each range as often as the reference does?

    As many draws of each are counted in up to 16,384 cells, cut at the quantiles of a separate
    pilot. Given both counts together, the subject's count in a range is hypergeometric and is held
    to Bennett's and Chernoff's bounds. The chi-square sum at each scale has a moment generating
    function below that of its limit, and is held to Chernoff's bound. Draws that rounding leaves in
    doubt count in the subject's favour. Vectors are compared column by column, and whole numbers
    by their remainders modulo 120 too.
    """

    name = "same-law"
    weight = 2.0
    fine = "the draws fall in each range as often as the reference's do"
    overview = True

    def names(self) -> list[str]:
        return self.context.columns if self.context.projections else list(self.context.edges)

    def tests(self, counts: Counts) -> Iterator[tuple[float, str]]:
        return counts.body()
