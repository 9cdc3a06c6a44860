"""The `independence` check."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rngcheck.checks.nested import ANY_LAW, OF_ORDER, Nested
from rngcheck.checks.references.common.context import Block
from rngcheck.targets.law import Law
from rngcheck.targets.vectors.base import ends


class Independence(Nested):
    """Is each draw independent of the earlier ones, whatever the size of the call?

    The draws, or the first and the last column of vectors, go through the checks of dependence for
    scalar draws. Those work on ranks, so they need neither a CDF nor the reference.
    """

    name = "independence"
    weight = 2.0
    kinds = OF_ORDER
    fine = "no draw depends on an earlier one, or on its place in a call"

    def series(self, block: Block) -> Iterator[tuple[str, Law, np.ndarray]]:
        for j in ends(len(block.x), 2):
            yield f"column {j}" if self.context.target.shape else "the draws", ANY_LAW, block.x[j]
