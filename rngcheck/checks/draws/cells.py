"""The `cells` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.figures import close_up
from rngcheck.checks.draws.common.kinds import DrawCheck, against, require_draws
from rngcheck.checks.draws.common.ranges import worst_range
from rngcheck.checks.tally import Tally
from rngcheck.core.records import Finding


class Cells(DrawCheck):
    """Does any one range, wide or narrow, hold too many or too few draws?

    Every run of 1, 2, 4, ... cells of the grid is counted, overlapping by half, so holes and spikes
    show down to a probability of about 64 / n, as do single values of a discrete law. The worst
    count is judged by its exact binomial tail, times the number of ranges.
    """

    name = "cells"
    takes_counts = True

    def observe(self, block: DrawBlock) -> Tally:
        return block.counted()

    def judge(self, tally: Tally, threshold: float) -> Finding:
        n, grid = require_draws(tally), self.context.grid
        worst = worst_range(grid, tally["below"], n)
        first, last, failed = worst.first, worst.last, worst.p_value <= threshold
        return self.decide(
            worst.p_value,
            threshold,
            fine=f"no hole or spike at any of {worst.scales} scales, in {grid.mass.size:,} cells",
            fault=against(worst.seen, worst.least, self.context.where(first, last), worst.most),
            statistic=worst.seen,
            plots=[close_up(grid, tally["below"], n, first, last)] if failed else [],
            range=np.concatenate([[-np.inf], grid.x, [np.inf]])[[first, last + 1]].tolist(),
            seen=worst.seen,
            expected=min(max(worst.seen, worst.least), worst.most),
        )
