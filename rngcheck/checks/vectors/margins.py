"""The `margins` check."""

from __future__ import annotations

from collections.abc import Iterable

from rngcheck.checks.vectors.common.context import Block
from rngcheck.checks.vectors.common.fit import Fit
from rngcheck.targets.vectors.readings import Reading


class Margins(Fit):
    """Does each column follow its own law?

    A column is counted in every range between about 100 quantiles of its law, which reach 2^-24 in
    each tail. Each count is binomial and is judged by its exact tails, with draws that rounding
    leaves in doubt counted in the law's favour. The first column must not fit too well either, by
    an exact chi-square. Of more than 128 columns, the first and the last 64 are taken.
    """

    name = "margins"
    weight = 2.0
    fine = "each column follows its own law"
    overview = True

    @staticmethod
    def readings(block: Block) -> Iterable[Reading]:
        return block.context.target.margins(block.x, block.context.rounding)
