"""The `same-moments` check."""

from __future__ import annotations

from collections.abc import Iterator

from rngcheck.checks.references.common.comparison import Comparison
from rngcheck.checks.references.common.counts import Counts


class SameMoments(Comparison):
    """Has the subject the reference's centre, spread, skew and weight of tail?

    Each draw gets the normal score of its rank among both samples, and the first four Hermite
    polynomials of it are summed over each. Given the draws of both together, the difference of the
    sums is sub-Gaussian, which bounds its tail. This sees small, smooth errors that no range does.
    """

    name = "same-moments"
    fine = "the centre, spread, skew and weight of tail are the reference's"

    def tests(self, counts: Counts) -> Iterator[tuple[float, str]]:
        return counts.moments()
