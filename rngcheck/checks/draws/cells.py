"""The `cells` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.figures import close_up
from rngcheck.checks.draws.common.kinds import DrawCheck, against, require_draws, worst_count
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import bonferroni


class Cells(DrawCheck):
    """Does any one range, wide or narrow, hold too many or too few draws?

    Every run of 1, 2, 4, ... cells of the grid is counted, overlapping by half, so holes and spikes
    show down to a probability of about 64 / n, as do single values of a discrete law. The worst
    count is judged by its exact binomial tail, times the number of ranges.
    """

    name = "cells"

    def observe(self, block: DrawBlock) -> Tally:
        return block.counted()

    def judge(self, tally: Tally, threshold: float) -> Finding:
        n, grid = require_draws(tally), self.context.grid
        below = np.concatenate([[0], tally["below"], [n]])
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
        count = int(below[end] - below[first])
        expected = n * float(grid.mass[first:end].sum())
        failed = p_value <= threshold
        return self.decide(
            p_value,
            threshold,
            fine=f"no hole or spike at any of {len(worst)} scales, in {grid.mass.size:,} cells",
            fault=against(count, expected, self.context.where(first, end - 1)),
            statistic=count,
            plots=[close_up(grid, tally["below"], n, first, end - 1)] if failed else [],
            range=np.concatenate([[-np.inf], grid.x, [np.inf]])[[first, end]].tolist(),
            seen=count,
            expected=expected,
        )
