"""The `same-tails` check."""

from __future__ import annotations

from collections.abc import Iterator

from rngcheck.checks.references.common.comparison import Comparison
from rngcheck.checks.references.common.counts import Counts


class SameTails(Comparison):
    """Does the subject go as far out as the reference does, and as often?

    The draws beyond each edge in the outer hundredth of the law are compared as in `same-law`. The
    edges run on past the pilot's extremes, so about 35 draws on one side and none on the other are
    enough to fail.
    """

    name = "same-tails"
    fine = "the tails are as heavy as the reference's"
    hint = "Is a tail cut off, or drawn by a branch of its own?"

    def tests(self, counts: Counts) -> Iterator[tuple[float, str]]:
        return counts.tails()
