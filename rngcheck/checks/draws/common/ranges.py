"""The search for the one run of a grid's cells whose count is furthest from the law's."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from rngcheck.checks.draws.common.kinds import worst_count
from rngcheck.numerics.bounds import bonferroni
from rngcheck.targets.grid import Grid


@dataclass(frozen=True)
class Range:
    """The cells from `first` to `last` hold `seen` draws, where `least` to `most` were expected."""

    p_value: float
    first: int
    last: int
    seen: int
    least: float
    most: float
    scales: int


def worst_range(grid: Grid, below: np.ndarray, n: int) -> Range:
    """Among runs of 1, 2, 4, ... cells that overlap by half. The p-value counts them all."""
    below = np.concatenate([[0], below, [n]])
    low, high = (np.concatenate([[0.0], bound, [1.0]]) for bound in (grid.low, grid.high))
    worst = []
    for width in (2**k for k in range(grid.x.size.bit_length())):
        start = np.arange(0, below.size - width, max(1, width // 2))
        stop = start + width
        seen = below[stop] - below[start]
        p_value, at = worst_count(seen, n, low[stop] - high[start], high[stop] - low[start])
        worst.append((p_value, int(start[at]), int(stop[at])))
    p_value, scale = bonferroni([each[0] for each in worst])
    _, first, end = worst[scale]
    least, most = n * max(low[end] - high[first], 0.0), n * (high[end] - low[first])
    seen = below[end] - below[first]
    return Range(p_value, first, end - 1, int(seen), float(least), float(most), len(worst))
