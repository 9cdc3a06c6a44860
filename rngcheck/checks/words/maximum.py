"""The maximum-of-t test."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.tables import LawCheck

_CELLS = 128
_LENGTHS = (4, 32)


class MaximumOfT(LawCheck):
    """Does the largest of several successive words follow its law?

    If u is the largest of t uniforms, u^t is uniform. Disjoint groups of 4 and of 32 words are
    counted into 128 equal cells of u^t. Each table is multinomial, and is tested by an exact
    chi-square at every scale and by its worst cell.
    """

    name = "maximum-of-t"
    fine = "the maxima of 4 and of 32 words follow their law"
    quantity = "cell"

    def count(self, block: Block) -> Tally:
        values, length, tally = block.ordered, 1, {}
        while length < _LENGTHS[-1]:
            values, length = np.maximum(values[:-1:2], values[1::2]), 2 * length
            if length in _LENGTHS:
                cells = (((values + 0.5) / 2**32) ** length * _CELLS).astype(np.intp)
                tally[f"the maxima of {length} words"] = np.bincount(cells, minlength=_CELLS)
        return tally

    def law(self, table: str) -> np.ndarray:
        return np.full(_CELLS, 1 / _CELLS)
