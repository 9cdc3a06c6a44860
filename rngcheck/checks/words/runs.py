"""Runs up and down."""

from __future__ import annotations

import functools
import math

import numpy as np

from rngcheck.checks.tally import Tally
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.tables import LawCheck

_STEPS = 8


@functools.cache
def pattern_law(steps: int) -> np.ndarray:
    """The probability of each pattern of rises (1) and falls (0), the first step highest."""
    # ways[pattern, r] counts the orders with that pattern whose last value has rank r.
    ways = np.ones((1, 1))
    for _ in range(steps):
        rise = np.pad(np.cumsum(ways, axis=1), ((0, 0), (1, 0)))
        fall = rise[:, -1:] - rise
        ways = np.stack([fall, rise], axis=1).reshape(2 * len(ways), -1)
    return ways.sum(axis=1) / math.factorial(steps + 1)


class Runs(LawCheck):
    """Do the words rise and fall in runs of the right lengths?

    The runs up and down within a group of nine words make one of 256 patterns, whose probability
    is the share of the 9! orders that have it. The groups are disjoint, so the table is exactly
    multinomial, which counts of overlapping runs are not. It is tested by an exact chi-square at
    every scale and by its worst cell.
    """

    name = "runs"
    fine = "runs up and down have the right lengths"
    quantity = "pattern"

    def count(self, block: Block) -> Tally:
        values = block.ordered
        groups = values[: values.size // (_STEPS + 1) * (_STEPS + 1)].reshape(-1, _STEPS + 1)
        patterns = np.packbits(groups[:, 1:] > groups[:, :-1])
        return {"the runs in groups of nine words": np.bincount(patterns, minlength=2**_STEPS)}

    def law(self, table: str) -> np.ndarray:
        return pattern_law(_STEPS)

    def cell(self, index: int) -> str:
        return "-".join("up" if digit == "1" else "down" for digit in f"{index:0{_STEPS}b}")
