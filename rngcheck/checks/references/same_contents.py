"""The `same-contents` check."""

from __future__ import annotations

from collections.abc import Iterator

from rngcheck.checks.references.common.comparison import Comparison
from rngcheck.checks.references.common.context import References
from rngcheck.checks.references.common.counts import Counts, Test


class SameContents(Comparison):
    """Do lists hold what the reference's lists of the same length do?

    Lengths are cut into classes, one for each common length, and each class gives as many lists of
    one sampler as of the other. The first four items, the middle and the last two, the least, the
    greatest, the mean and some differences are each compared as in `same-law`, `same-tails` and
    `same-moments`, in each class and in all together.
    """

    name = "same-contents"
    weight = 2.0
    fine = "lists of each length hold what the reference's do"

    @classmethod
    def applies(cls, context: References) -> bool:
        return context.contents is not None

    def names(self) -> list[str]:
        return list(self.context.scales)[1:]

    def tests(self, counts: Counts) -> Iterator[Test]:
        return counts.every_test()
