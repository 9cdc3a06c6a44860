"""Marsaglia's birthday spacings test."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.base import WordCheck, strongest
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.fields import Field, corners
from rngcheck.checks.words.common.occupancy import against_poisson, collisions
from rngcheck.core.records import Finding

_SMALL = 2**11
_DIMENSIONS = (2, 3, 4, 8, 1, 16)


class BirthdaySpacings(WordCheck):
    """Do the gaps between sorted tuples repeat more often than they should?

    Marsaglia's birthday spacings. The top or bottom bits of 1 to 16 successive words make one of d
    birthdays. Among the spacings of n sorted birthdays, the number of repeats is nearly Poisson
    with mean n^3 / 4d. The true mean is a little lower, which the lower tail allows for. Points on
    a lattice repeat their spacings far too often.
    """

    name = "birthday-spacings"
    least = 2 * _SMALL

    def count(self, block: Block) -> Tally:
        tally = {}
        for dimensions, side, most in self._trials(block.index):
            n = min(most, block.size // dimensions)
            if n < _SMALL:
                continue
            # The finest grid that keeps the mean at 1/2 or more, and within the word.
            width = min((3 * n.bit_length() - 4) // dimensions, self.bits)
            days = 2 ** (width * dimensions)
            n = min(n, int((32 * days) ** (1 / 3)))
            fields = corners(self.bits, width)
            if n >= _SMALL // 2 and side < len(fields):
                key = f"{fields[side].tuples(dimensions)}, {n:,} at a time,"
                rows = max(1, min(most, block.size // dimensions) // n)
                seen = _repeats(
                    fields[side], block.words[: rows * n * dimensions], dimensions, rows
                )
                tally[key] = np.array([seen, rows * n**3 / 4 / days])
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        evidence = strongest(
            against_poisson(int(seen), mean, f"the spacings between {grid} repeated", slack=0.05)
            for grid, (seen, mean) in tally.items()
        )
        fine = "spacings repeat as often as they should, in 1 to 16 dimensions"
        return self.weigh(evidence, threshold, fine=fine)

    def _trials(self, index: int) -> Iterator[tuple[int, int, int]]:
        """The dimension, the side of the word and the most points of each of a block's trials."""
        sides = range(len(corners(self.bits, 1)))
        grids = [(dimensions, side) for side in sides for dimensions in _DIMENSIONS]
        if index == 0:
            yield from ((*grid, 2**13) for grid in grids)
        elif index % 8 == 2:
            # A lattice shows once there are enough points, so a few large trials beat many small.
            dimensions, side = grids[index // 8 % len(grids)]
            yield dimensions, side, 2**15 if dimensions == 1 else 2**18


def _repeats(field: Field, words: np.ndarray, dimensions: int, rows: int) -> int:
    birthdays = field.points(words, dimensions).reshape(rows, -1)
    birthdays.sort()
    return collisions(np.diff(birthdays))
