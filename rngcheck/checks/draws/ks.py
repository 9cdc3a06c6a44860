"""The `ks` check."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.figures import cdf_difference, histogram
from rngcheck.checks.draws.common.kinds import DrawCheck, require_draws
from rngcheck.checks.draws.common.near_miss import Sketch, near_miss
from rngcheck.checks.tally import First, Tally
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import dkw, dkw_distance


class Ks(DrawCheck):
    """Does the empirical CDF stay close to the target's?

    Kolmogorov's statistic D is the largest gap between the two, taken over the edges of the grid.
    The p-value is the bound 2 exp(-2 n D^2) of Dvoretzky, Kiefer and Wolfowitz with Massart's
    constant, which holds for every n and every law, discrete ones too. On a failure, the laws that
    common slips would give are tried, and one that fits is named.
    """

    name = "ks"

    def observe(self, block: DrawBlock) -> Tally:
        tally = block.counted()
        if block.index == 0 and block.ordered.size:
            tally["sketch"] = First((Sketch.of(block.ordered),))
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        n, grid = require_draws(tally), self.context.grid
        seen = tally["below"] / n
        gap = seen - np.clip(seen, grid.low, grid.high)
        worst = int(np.argmax(abs(gap)))
        distance, limit = float(abs(gap[worst])), dkw_distance(threshold, n)
        p_value = dkw(distance, n)
        failed = p_value <= threshold
        sketch = tally["sketch"].items[0] if "sketch" in tally else None
        whole = sketch is not None and (self.context.in_order or sketch.n == n)
        suggestion = near_miss(sketch, grid) if failed and whole and sketch else ""
        digits = max(3, int(-np.log10(max(distance, 1e-12))) + 3)
        beyond = grid.x[abs(gap) > limit]
        plots = [histogram(grid, tally["below"], n, sketch if failed and whole else None)]
        plots.append(cdf_difference(grid, gap, limit))
        return self.decide(
            p_value,
            threshold,
            fine=f"the CDF is within {distance:.2g} of the target's; the limit is {limit:.2g}",
            fault=(
                f"the CDF is off by {distance:.2g}: a share of {seen[worst]:.{digits}g} of the "
                f"draws lie {self.context.where(0, worst)}, "
                f"where the target has {round(grid.cdf[worst], 12):.{digits}g}"
            ),
            hint=suggestion,
            statistic=distance,
            plots=plots,
            x=float(grid.x[worst]),
            seen=float(seen[worst]),
            expected=float(grid.cdf[worst]),
            limit=limit,
            range=beyond[[0, -1]].tolist() if beyond.size else None,
            near_miss=suggestion or None,
        )
