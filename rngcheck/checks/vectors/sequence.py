"""The `sequence` check."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rngcheck.checks.base import Skip
from rngcheck.checks.nested import ANY_LAW, OF_ORDER, Nested
from rngcheck.checks.vectors.common.context import Block, Vectors
from rngcheck.targets.law import Law
from rngcheck.targets.vectors.base import ends


class Sequence(Nested):
    """Is each vector independent of the earlier ones, whatever the size of the call?

    The first and the last independent coordinate each go through the checks of dependence for
    scalar draws: correlation at every lag, successive calls, position within a call, and drift.
    """

    name = "sequence"
    weight = 2.0
    of_order = True
    kinds = OF_ORDER
    fine = "no vector depends on an earlier one, or on its place in a call"

    def __init__(self, context: Vectors) -> None:
        if not context.in_order:
            raise Skip("the data is sorted, so the order in which it was drawn is lost")
        super().__init__(context)

    def series(self, block: Block) -> Iterator[tuple[str, Law, np.ndarray]]:
        readings = block.coordinates or list(self.context.target.margins(block.rows))
        for i in ends(len(readings), 2):
            yield readings[i].name.rstrip(","), ANY_LAW, readings[i].low
