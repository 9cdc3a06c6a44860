"""The serial test on a few bits of successive words."""

from __future__ import annotations

from functools import partial

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import WordCheck, strongest
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.fields import Field, ends
from rngcheck.checks.words.common.tables import cells_plot, equal_cells
from rngcheck.core.records import Finding

_CELL_BITS = 12


class Serial(WordCheck):
    """Are tuples of successive words spread evenly over a coarse grid?

    The serial test. The top or bottom bits of 2, 3, 6 or 12 successive words pick one of 4,096
    cells. The tuples are disjoint, so each table is multinomial, and it is judged as those of
    `chi-square` are: as a whole, by its worst cell and by its worst XOR of bits.
    """

    name = "serial"
    least = 2**10

    def count(self, block: Block) -> Tally:
        words = block.portion(2**16)
        return {
            (field, dimensions): np.bincount(
                field.points(words, dimensions), minlength=2**_CELL_BITS
            )
            for dimensions in (2, 3, 6, 12)
            for field in ends(self.bits, _CELL_BITS // dimensions)
        }

    def judge(self, tally: Tally, threshold: float) -> Finding:
        rng = self.context.rng(3)
        tests = {
            (field, size): equal_cells(
                counts, field.tuples(size), partial(_masked, field, size), rng
            )
            for (field, size), counts in tally.items()
        }
        evidence, plots = strongest(tests.values()), []
        if evidence.p_value <= threshold:
            field, size = min(tests, key=lambda key: tests[key].p_value)
            plots = [cells_plot(tally[field, size], field.tuples(size))]
        fine = "tuples of 2 to 12 words fill their cells evenly"
        return self.weigh(evidence, threshold, fine=fine, plots=plots)


def _masked(field: Field, dimensions: int, mask: int) -> str:
    places = [divmod(bit, field.width) for bit in reversed(range(_CELL_BITS)) if mask >> bit & 1]
    return ", ".join(
        f"bit {field.low + bit} of word n+{dimensions - 1 - word}".removesuffix("+0")
        for word, bit in places
    )
