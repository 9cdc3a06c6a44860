"""The gap test."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.context import Block, Context
from rngcheck.checks.words.common.fields import ends
from rngcheck.checks.words.common.tables import LawCheck

_CELLS = 128
# A field's width, and how many lengths of gap share a cell.
_SPANS = {3: 1, 8: 16}


class Gap(LawCheck):
    """Are the waits between words whose top or bottom bits are all 0 geometric?

    The gap test (Knuth, TAOCP vol. 2, 3.3.2), for fields of 3 and of 8 bits. Each block gives a
    fixed number of gaps, so that long ones are not cut off and each table is multinomial. It is
    tested by an exact chi-square at every scale and by its worst cell. This sees generators whose
    output depends on values many steps back.
    """

    name = "gap"
    least = 2**11
    fine = "the waits between rare words are geometric"
    quantity = "length"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.fields = {
            f"the gaps between words with zeros in {field}"
            + (f", counted in steps of {span}" if span > 1 else ""): field
            for width, span in _SPANS.items()
            for field in ends(self.bits, width)
        }

    def count(self, block: Block) -> Tally:
        tally = {}
        for table, field in self.fields.items():
            words = block.portion(2**12 << min(field.width, 6))
            mean = words.size >> field.width
            # A sound stream has fewer hits than this with probability under exp(-32).
            wanted = int(mean - 8 * mean**0.5)
            if wanted >= 16:
                hits = np.flatnonzero(words & (2**field.width - 1 << field.low) == 0)[:wanted]
                cells = (np.diff(hits, prepend=-1) - 1) // _SPANS[field.width]
                tally[table] = np.bincount(np.minimum(cells, _CELLS - 1), minlength=_CELLS)
        return tally

    def law(self, table: str) -> np.ndarray:
        width = self.fields[table].width
        beyond = (1 - 2.0**-width) ** (_SPANS[width] * np.arange(_CELLS))
        return beyond - np.append(beyond[1:], 0)
