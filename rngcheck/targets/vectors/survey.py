"""A density on a box, integrated over a grid whose slabs have about equal mass."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable
from typing import Any

import numpy as np

from rngcheck.numerics.cubature import Cubature
from rngcheck.targets.vectors.rulers import Ruler

# By the number of axes: the even slabs of each, the most of equal mass, and the most evaluations.
_SIZES = {2: (32, 256, 2**22), 3: (8, 32, 2**23)}
_LOBES = 8


class DensitySurvey:
    """`mass` and `error` are each cell's shares of the `total`. `hints` were made nodes."""

    def __init__(self, cubature: Cubature, even: list[np.ndarray], hints: np.ndarray, probes: int):
        self.cubature, self.even, self.hints = cubature, even, hints
        mass, error = cubature.by_cell()
        self.total = float(mass.sum())
        if self.total > 0:
            self.mass, self.error = mass / self.total, error / self.total
            self.missed = 2 * cubature.missed(np.random.default_rng(0), probes) + 1e-12
            self.rulers = [self._ruler(axis) for axis in range(cubature.d)]

    def shares(self, mass: np.ndarray, error: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The least and the most probability of regions with these sums of `mass` and `error`."""
        rest, rest_error = 1 - mass, self.error.sum() - error
        least, most = (mass - error).clip(0), mass + error
        low = least / np.maximum(least + rest + rest_error, 1e-300)
        high = most / np.maximum(most + (rest - rest_error).clip(0), 1e-300)
        return (low - self.missed).clip(0, 1), (high + self.missed).clip(0, 1)

    def lobes(self, points: np.ndarray) -> np.ndarray:
        """A few of these points at which the density is higher than the integration saw."""
        excess = self.cubature.excess(points)
        highest = np.argsort(-excess)[: np.count_nonzero(excess > 0)]
        return points[:, highest[:: 1 + highest.size // _LOBES]]

    def strays(self, points: np.ndarray, error: np.ndarray) -> np.ndarray:
        """Whether the density is 0 at each point, and in every cell that is within its error."""
        stray = self.cubature.function(points) == 0
        at, edges = np.flatnonzero(stray), self.cubature.edges
        held = np.pad(self.mass + self.error > 0, (1, 0)).astype(int)
        held = functools.reduce(np.cumsum, range(len(edges)), held)
        ends = [
            (each[1:-1].searchsorted(x - e), each[1:-1].searchsorted(x + e, "right") + 1)
            for each, x, e in zip(edges, points[:, at], error[:, at], strict=True)
        ]
        near = sum(
            (-1) ** sum(corner) * held[tuple(end[k] for end, k in zip(ends, corner, strict=True))]
            for corner in itertools.product((0, 1), repeat=len(edges))
        )
        stray[at] = near == 0
        return stray

    def _ruler(self, axis: int) -> Ruler:
        others = tuple(set(range(self.mass.ndim)) - {axis})
        mass, error = (each.sum(axis=others).cumsum().clip(0) for each in (self.mass, self.error))
        levels, edges = np.append(0, mass.clip(max=1)), self.cubature.edges[axis]
        low, high = self.shares(mass, error)
        doubt = float(max((mass - low).max(), (high - mass).max()))
        cdf: Any = functools.partial(np.interp, xp=edges, fp=levels / levels[-1])
        return Ruler(cdf, edges[1:-1], levels[1:-1], doubt, float(np.diff(levels).max()))


def survey_density(
    height: Callable[[np.ndarray], np.ndarray], box: np.ndarray, cells: int, hints: np.ndarray
) -> DensitySurvey:
    """Integrate to about 1 / cells: roughly at first, to find where the slabs belong."""
    slabs, finest, budget = _SIZES[len(box)]
    even = [np.linspace(low, high, slabs + 1) for low, high in box]
    edges = [np.union1d(each, x) for each, x in zip(even, hints, strict=True)]
    found = Cubature(height, edges, 4 / cells, budget // 8)
    if 0 < found.by_cell()[0].sum() < np.inf:
        cuts = [found.quantiles(axis, min(cells, finest)) for axis in range(len(box))]
        found = Cubature(height, list(map(np.union1d, edges, cuts)), 1 / cells, budget)
    return DensitySurvey(found, even, hints, min(16 * cells**2, 2**19))
