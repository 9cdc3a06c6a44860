"""The `independence` check."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rngcheck.checks.base import Skip
from rngcheck.checks.nested import ANY_LAW, OF_ORDER, Nested
from rngcheck.checks.references.common.context import Block, References
from rngcheck.targets.law import Law
from rngcheck.targets.vectors.base import ends


class Independence(Nested):
    """Is each draw independent of the earlier ones, whatever the size of the call?

    The draws, or the first and the last column of vectors, go through the checks of dependence for
    scalar draws. Those work on ranks, so they need neither a CDF nor the reference.
    """

    name = "independence"
    weight = 2.0
    of_order = True
    kinds = OF_ORDER
    fine = "no draw depends on an earlier one, or on its place in a call"

    def __init__(self, context: References) -> None:
        if not context.in_order:
            raise Skip("the data is sorted, so the order in which it was drawn is lost")
        super().__init__(context)

    def series(self, block: Block) -> Iterator[tuple[str, Law, np.ndarray]]:
        target = self.context.target
        for j in ends(target.width, 2):
            name = target.form.name(j).rstrip(",") if target.shape else "the draws"
            yield name, ANY_LAW, block.x[j]
