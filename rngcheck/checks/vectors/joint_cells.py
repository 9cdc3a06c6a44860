"""The `joint-cells` check."""

from __future__ import annotations

import functools
import math

import numpy as np

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.draws.common.kinds import against
from rngcheck.checks.tally import Tally
from rngcheck.checks.vectors.common.context import Block, Vectors
from rngcheck.checks.vectors.dependence import Dependence
from rngcheck.core.records import Finding
from rngcheck.numerics.bounds import binomial_deviance, binomial_two_sided
from rngcheck.targets.vectors.rulers import Ruler

# So many coordinates, each cut into so many parts.
GRIDS = ((2, 8), (2, 64), (3, 4), (3, 16), (4, 2), (4, 8), (6, 2), (6, 4), (12, 2))


class JointCells(Check):
    """Do the independent coordinates fill their cube evenly?

    The first 2, 3, 4, 6 and 12 coordinates are counted in grids of up to 4,096 cells, which see
    lattices, holes, and dependence that no two columns show. Each count is binomial and is judged
    by its exact tails, with draws that rounding leaves in doubt counted in the law's favour. It
    must be as unlikely under the coordinates' own frequencies, so a wrong margin cannot fail this.
    """

    name = "joint-cells"
    context: Vectors

    def __init__(self, context: Vectors) -> None:
        super().__init__(context)
        self.rulers = [reading.ruler for reading in context.pilot.coordinates[:12]]
        self.grids = sorted({(min(size, len(self.rulers)), parts) for size, parts in GRIDS})

    @classmethod
    def applies(cls, context: Vectors) -> bool:
        return Dependence.applies(context)

    def observe(self, block: Block) -> Tally:
        tally: Tally = {"draws": block.size}
        for size, parts in self.grids:
            cell, sure = np.zeros(block.size, np.uint16), np.ones(block.size, bool)
            for ruler, (first, last) in zip(self.rulers[:size], block.cells, strict=False):
                part = _parts(ruler, parts)
                low = part.take(first)
                cell = cell * parts + low
                sure &= low == part.take(last)
            tally[size, parts] = np.bincount(cell[sure], minlength=parts**size)
        return tally

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally:
            raise Skip("there are no draws")
        tests = [self._worst_cell(*grid, tally[grid], tally["draws"]) for grid in self.grids]
        p_value, fault = min(tests, key=lambda test: test[0])
        fine = "the independent coordinates fill their cube evenly"
        return self.decide(p_value * len(tests), threshold, fine=fine, fault=fault)

    def _worst_cell(self, size: int, parts: int, sure: np.ndarray, draws: int) -> tuple[float, str]:
        rulers = self.rulers[:size]
        sides = [np.bincount(_parts(ruler, parts), ruler.masses, parts) for ruler in rulers]
        mass = functools.reduce(np.multiply.outer, sides).ravel()
        doubt = 2 * math.fsum(map(self.context.doubt_of, rulers))
        low, high = (mass - doubt).clip(0, 1), (mass + doubt).clip(0, 1)
        known = int(sure.sum())
        seen = np.rint(draws * mass).clip(sure, sure + draws - known)
        table, axes = sure.reshape((parts,) * size) / max(known, 1), set(range(size))
        shares = [table.sum(axis=tuple(axes - {axis})) for axis in range(size)]
        product = functools.reduce(np.multiply.outer, shares).ravel()
        deviances = (
            binomial_deviance(k, n, p.clip(1e-300, 1 - 2.0**-53))
            for k, n, p in ((seen, draws, (seen / draws).clip(low, high)), (sure, known, product))
        )
        i = int(np.minimum(*deviances).argmax())
        lawful = float(binomial_two_sided(seen[i], draws, low[i], high[i]))
        own = float(binomial_two_sided(sure[i], known, product[i]))
        cell = ", ".join(map(str, np.unravel_index(i, table.shape)))
        where = f"in cell ({cell}) when {size} independent coordinates are each cut in {parts}"
        if own > lawful:
            return own * mass.size, against(int(sure[i]), known * product[i], where)
        return lawful * mass.size, against(int(seen[i]), draws * low[i], where, draws * high[i])


def _parts(ruler: Ruler, parts: int) -> np.ndarray:
    """The part, of about equal ones, to which each cell of the ruler belongs."""
    middles = np.append(0, ruler.levels) + ruler.masses / 2
    return np.minimum(middles * parts, parts - 1).astype(np.uint16)
