"""The `density-map` check."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np

from rngcheck.checks.base import Check, Skip
from rngcheck.checks.draws.common.kinds import against, worst_count
from rngcheck.checks.tally import Tally
from rngcheck.checks.vectors.common.context import Block, Vectors
from rngcheck.core.plots import Plot, layer
from rngcheck.core.records import Finding
from rngcheck.core.wording import interval
from rngcheck.targets.vectors.densities import BoxDensity

_PARTS = {2: (2, 4, 8, 16, 32, 64), 3: (2, 4, 8, 16)}


class DensityMap(Check):
    """Does each region hold as many draws as the density gives it?

    Each axis is cut into 2, 4, 8, ... slabs of equal probability, up to 4,096 cells in all, and
    once into slabs of equal width. Each count is binomial and is judged by its exact tails, at the
    most favourable probability that the error of integration allows. Draws that rounding leaves in
    doubt count in the law's favour, as do those in a feature too narrow for the integration to see.
    """

    name = "density-map"
    weight = 2.0
    context: Vectors

    def __init__(self, context: Vectors) -> None:
        super().__init__(context)
        assert isinstance(context.target, BoxDensity)
        self.axes, self.survey = context.target.axes, context.target.survey
        self.edges = self.survey.cubature.edges
        # A grid gives, for each axis, the survey's slab at which each of its own begins.
        even = zip(self.edges, self.survey.even, strict=True)
        self.grids = [[fine.searchsorted(wide[:-1]) for fine, wide in even]]
        for parts in _PARTS[len(self.axes)]:
            wanted = (np.arange(1, parts) - 0.01) / parts
            cuts = (ruler.levels[:-1].searchsorted(wanted) + 1 for ruler in self.survey.rulers)
            self.grids.append([np.union1d(0, each) for each in cuts])

    @classmethod
    def applies(cls, context: Vectors) -> bool:
        return isinstance(context.target, BoxDensity)

    def observe(self, block: Block) -> Tally:
        cells = [reading.cells() for reading in self.context.target.margins(block.rows)]
        counts = {i: self._count(grid, cells) for i, grid in enumerate(self.grids)}
        return {"draws": block.size, "counts": counts}

    def judge(self, tally: Tally, threshold: float) -> Finding:
        if not tally:
            raise Skip("there are no draws")
        draws, maps, tests = tally["draws"], [], []
        for i, grid in enumerate(self.grids):
            mass, error = (_pooled(each, grid) for each in (self.survey.mass, self.survey.error))
            low, high = self.survey.shares(mass, error + 4 * self.context.pilot.rows.eps)
            seen = np.rint(draws * mass).clip(*tally["counts"][i])
            p_value, at = worst_count(seen.ravel(), draws, low.ravel(), high.ravel())
            where = self._where(grid, np.unravel_index(at, mass.shape))
            fault = against(int(seen.flat[at]), draws * low.flat[at], where, draws * high.flat[at])
            maps.append((seen, draws * mass))
            tests.append((p_value * len(self.grids), fault))
        p_value, fault = min(tests, key=lambda test: test[0])
        return self.decide(
            p_value,
            threshold,
            fine="each region holds as many draws as the density gives it",
            fault=fault,
            plots=self._plots(maps, p_value <= threshold),
        )

    def _count(self, grid: list[np.ndarray], cells: Sequence[tuple[np.ndarray, ...]]) -> np.ndarray:
        """How many draws surely lie in each cell of a grid, and how many may."""
        shape, ends = tuple(starts.size + 1 for starts in grid), []
        for starts, fine, (first, last) in zip(grid, self.edges, cells, strict=True):
            slab = starts.searchsorted(np.arange(fine.size), "right") - 1
            ends.append((slab.take(first), slab.take(last) + 1))
        doubtful = np.any([stop - start > 1 for start, stop in ends], axis=0)
        at = np.ravel_multi_index([start for start, _ in ends], shape)
        sure = np.bincount(at[~doubtful], minlength=np.prod(shape)).reshape(shape)
        # Each doubtful draw covers a box of cells, which its corners mark and running sums fill.
        may = np.zeros(shape, int)
        for corner in itertools.product((0, 1), repeat=len(shape)):
            places = tuple(end[k][doubtful] for end, k in zip(ends, corner, strict=True))
            np.add.at(may, places, (-1) ** sum(corner))
        for axis in range(len(shape)):
            may = may.cumsum(axis)
        inner = (slice(-1),) * len(shape)
        return np.array([sure[inner], (sure + may)[inner]])

    def _where(self, grid: list[np.ndarray], cell: Sequence[np.intp]) -> str:
        sides = []
        for name, fine, starts, k in zip(self.axes, self.edges, grid, cell, strict=True):
            ends = np.append(fine[starts], fine[-1])
            sides.append(f"{name} {interval(ends[k], ends[k + 1])}")
        return f"with {' and '.join(sides)}"

    def _plots(self, maps: list[tuple[np.ndarray, np.ndarray]], failed: bool) -> list[Plot]:
        """The draws seen and expected in even slabs, and their misfit in equally likely ones."""
        summed = f"Summed over {self.axes[2]}." if len(self.axes) > 2 else ""

        def plot(title: str, values: np.ndarray, unit: str, likely: bool = False) -> Plot:
            down, across = (name + ", as a quantile" * likely for name in self.axes[:2])
            ends = [(0, 1) if likely else fine[[0, -1]] for fine in self.edges[1::-1]]
            image = layer("image", "seen", unit, values.shape, values, ends)
            return Plot(title, across, down, (image,), summed, overview=likely)

        even, likely = ([x.reshape(*x.shape[:2], -1).sum(2) for x in maps[i]] for i in (0, -2))
        misfit = (likely[0] - likely[1]) / np.sqrt(np.maximum(likely[1], 1))
        plots = [plot("Draws seen less expected", misfit, "standard errors", likely=True)]
        if failed:
            plots += map(plot, ("Draws seen", "Draws expected"), even, ["draws in a cell"] * 2)
        return plots


def _pooled(values: np.ndarray, grid: list[np.ndarray]) -> np.ndarray:
    for axis, starts in enumerate(grid):
        values = np.add.reduceat(values, starts, axis)
    return values
