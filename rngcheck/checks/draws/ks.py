"""The `ks` check."""

from __future__ import annotations

from typing import Any

import numpy as np

from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.figures import cdf_difference, histogram
from rngcheck.checks.draws.common.kinds import DrawCheck, require_draws
from rngcheck.checks.draws.common.near_miss import Sketch, counted_miss, near_miss
from rngcheck.checks.tally import First, Tally
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import dkw, dkw_distance
from rngcheck.targets.grid import Grid


class Ks(DrawCheck):
    """Does the empirical CDF stay close to the target's?

    Kolmogorov's statistic D is the largest gap between the two, taken over the edges of the grid.
    The p-value is the bound 2 exp(-2 n D^2) of Dvoretzky, Kiefer and Wolfowitz with Massart's
    constant, which holds for every n and every law, discrete ones too. On a failure, the laws that
    common slips would give are tried, and one that fits is named.
    """

    name = "ks"
    takes_counts = True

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
        suggestion = suggestion or counted_miss(grid, tally["below"], n)
        digits = max(3, int(-np.log10(max(distance, 1e-12))) + 3)
        beyond = grid.x[abs(gap) > limit]
        plots = [histogram(grid, tally["below"], n, sketch if failed and whole else None)]
        plots.append(cdf_difference(grid, gap, limit))
        expected = float(seen[worst] - gap[worst]) if distance else float(grid.cdf[worst])
        fine = f"the CDF is within {distance:.2g} of the target's; the limit is {limit:.2g}"
        off, has = f"the CDF is off by {distance:.2g}", "has"
        measured: dict[str, Any] = {}
        if grid.slack[worst] > distance / 10:
            off += " more than is allowed"
            has = "allows at most" if gap[worst] > 0 else "allows at least"
        if grid.allowed:
            error, least, most = _measure(grid, seen, limit)
            measured = {"measured_cdf_error": error, "cdf_error_bounds": [least, most]}
            fine = f"the CDF is off by {error:.2g}: by {least:.2g} at least and {most:.2g} at most"
            off = f"{fine}, and the tolerance is {grid.allowed:g}"
        return self.decide(
            p_value,
            threshold,
            fine=fine,
            fault=(
                f"{off}: a share of {seen[worst]:.{digits}g} of the draws lie "
                f"{self.context.where(0, worst)}, "
                f"where the target {has} {round(expected, 12):.{digits}g}"
            ),
            hint=suggestion,
            statistic=distance,
            plots=plots,
            x=float(grid.x[worst]),
            seen=float(seen[worst]),
            expected=expected,
            limit=limit,
            range=beyond[[0, -1]].tolist() if beyond.size else None,
            near_miss=suggestion or None,
            **measured,
        )


def _measure(grid: Grid, seen: np.ndarray, limit: float) -> tuple[float, float, float]:
    """The CDF's error, tolerated or not, and bounds on it that hold as surely as the check does."""
    error = float((abs(seen - grid.cdf) - grid.blur).max().clip(0))
    unseen = grid.hidden_error() - grid.allowed
    return error, max(error - limit, 0.0), min(error + limit + unseen, 1.0)
