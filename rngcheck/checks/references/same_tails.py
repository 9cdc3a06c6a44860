"""The `same-tails` check."""

from __future__ import annotations

from collections.abc import Iterator

from rngcheck.checks.base import Skip
from rngcheck.checks.references.common.comparison import Comparison
from rngcheck.checks.references.common.context import References
from rngcheck.checks.references.common.counts import Counts, Test
from rngcheck.checks.references.common.figures import tail_plot
from rngcheck.core.plots import Plot


class SameTails(Comparison):
    """Does the subject go as far out as the reference does, and as often?

    The draws beyond each edge in the outer hundredth of the law are compared as in `same-law`. The
    edges run on past the pilot's extremes, so about 35 draws on one side and none on the other are
    enough to fail.
    """

    name = "same-tails"
    fine = "the tails are as heavy as the reference's"

    def __init__(self, context: References) -> None:
        super().__init__(context)
        if context.setting.tolerance:
            raise Skip("a tolerance excuses the tails")

    @classmethod
    def applies(cls, context: References) -> bool:
        return not context.labels

    def plots(self, counts: Counts) -> list[Plot]:
        return [tail_plot(counts)]

    def tests(self, counts: Counts) -> Iterator[Test]:
        yield counts.tails(1.0)
