"""The collision test on tuples of words."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import WordCheck, strongest
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.fields import corners
from rngcheck.checks.words.common.occupancy import against_poisson, collisions, expected_collisions
from rngcheck.core.records import Finding

_SORTED_BITS = 15


class Collisions(WordCheck):
    """Do tuples of successive words fall in the same cell of a fine grid as often as they should?

    The collision test. The top or bottom bits of 2 to 16 successive words pick a cell, among far
    more cells than there are tuples. Only the tuples in one slab of the grid are sorted, which
    keeps the power of the whole at a fraction of the cost. Given their number, the collisions have
    a known mean and tails within those of the Poisson law. Too few fail, as do too many.
    """

    name = "collisions"
    least = 2**11

    def count(self, block: Block) -> Tally | None:
        grids = [
            (size, side) for size in (2, 4, 8, 16) for side in range(len(corners(self.bits, 1)))
        ]
        words = block.words
        if block.index % 2:
            return None
        if block.index:
            grids = [grids[block.index // 2 % len(grids)]]
        else:
            words = words[: 2**16 << 2 * min(self.context.effort, 1)]
        tally = {}
        for dimensions, side in grids:
            point_bits = (words.size // dimensions).bit_length() - 1
            width = min((point_bits + 11) // dimensions, 16)
            field = corners(self.bits, width)[side]
            cells = field.points(words, dimensions)
            slab = 2 ** (width * dimensions - max(0, point_bits - _SORTED_BITS))
            cells = cells[cells < slab]
            counted = [collisions(cells), expected_collisions(cells.size, slab)]
            tally[field.tuples(dimensions)] = np.array(counted)
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        evidence = strongest(
            against_poisson(int(seen), mean, f"{grid} repeated an earlier tuple")
            for grid, (seen, mean) in tally.items()
        )
        return self.weigh(evidence, threshold, fine="tuples collide as often as they should")
