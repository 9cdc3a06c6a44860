"""The `conditionals` check."""

from __future__ import annotations

from collections.abc import Iterable

from rngcheck.checks.vectors.common.context import Block, Vectors
from rngcheck.checks.vectors.common.fit import Fit
from rngcheck.targets.vectors.readings import Reading


class Conditionals(Fit):
    """Does each column follow its law given the other columns before it?

    The vector is mapped to independent coordinates: a normal or t vector is whitened, a Dirichlet
    one is broken as a stick, a multinomial count is binomial given the earlier counts, and a
    direction is split into angles. Each coordinate is judged as in `margins`.
    """

    name = "conditionals"
    fine = "each column follows its law given those before it"

    @classmethod
    def applies(cls, context: Vectors) -> bool:
        return not context.separate and super().applies(context)

    @staticmethod
    def readings(block: Block) -> Iterable[Reading]:
        return block.coordinates
