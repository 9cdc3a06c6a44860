"""A narrow range whose draws are kept from every block, so that repeats across blocks show."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.draws.common.block import DrawBlock
from rngcheck.checks.draws.common.context import DrawContext
from rngcheck.checks.tally import First

_KEPT = 2**16
_MOST_BLOCKS = 256


class Window:
    """A run of cells that holds about 2^16 draws. It behaves like `fewest` values or more."""

    def __init__(self, context: DrawContext) -> None:
        grid, grain = context.grid, context.grain
        draws = min(context.setting.draws or 2**24, 2**28)
        fine = np.cumsum(grid.mass * (grain.group > 0))
        # Off the median, where rounding is often unlike that of the rest.
        self.first = int(np.searchsorted(fine, 0.6 * fine[-1]).clip(0, max(grid.x.size - 2, 0)))
        end = grid.cdf[self.first] + min(_KEPT / draws, 1 / 8)
        self.last = int(np.searchsorted(grid.cdf, end).clip(self.first, grid.x.size - 1))
        cells = slice(self.first + 1, self.last + 1)
        self.mass = float(grid.mass[cells].sum())
        self.fewest = self.mass**2 / max(float(grid.mass[cells] @ grain.single[cells]), 1e-300)
        self.usable = bool((grain.group[cells] > 0).all()) and context.in_order

    def observe(self, block: DrawBlock) -> First:
        start, stop = block.below[[self.first, self.last]]
        # A block that crowds the range is wrong in its shape, and must not fill memory.
        fits = self.usable and stop - start < 2 * self.mass * block.size + 100
        return First((block.ordered[start:stop].copy(),) if fits else (), _MOST_BLOCKS)

    @staticmethod
    def values(kept: First) -> np.ndarray:
        return np.concatenate(kept.items) if kept.items else np.zeros(0)
