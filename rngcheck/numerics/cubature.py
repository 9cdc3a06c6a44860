"""Integrates a function of two or three numbers over the cells of a grid, with an error for each.

A box is integrated by Simpson's rule on its corners and midpoints. Its error is taken as half its
volume times the largest second difference there. That is far more than the truth where the function
is smooth, and still holds where it jumps. The boxes with the largest errors are halved.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

_SIMPSON = np.array([1, 4, 1]) / 6
_DEEPEST = 40
_CHUNK = 2**18
# The function may rise this much above a box's nodes before the box counts as misjudged.
_HEADROOM = 1.05


class Cubature:
    """A tree of boxes, whose roots are the cells between `edges` in C order.

    Points are given as (axes, points). Boxes are halved until the errors sum to `tolerance` of the
    whole, or the function has been evaluated `budget` times.
    """

    def __init__(
        self,
        function: Callable[[np.ndarray], np.ndarray],
        edges: Sequence[np.ndarray],
        tolerance: float,
        budget: int,
    ) -> None:
        self.function, self.edges, self.d = function, edges, len(edges)
        self.grid = tuple(each.size - 1 for each in edges)
        self.low = _product([each[:-1] for each in edges])
        self.width = _product([np.diff(each) for each in edges])
        self.root = np.arange(self.low.shape[1])
        self.child = np.full(self.root.size, -1)
        """The first of a box's halves, or -1 for a leaf."""
        self.found = self._measure(self.low, self.width)
        """Each box's mass and error, and a floor and a ceiling of the function in it."""
        boxes = budget // 3**self.d
        for depth in range(_DEEPEST):
            mass, error = self.found[:2] * (self.child < 0)
            # Each round leaves most of the budget for faults that take many halvings.
            room = (boxes - self.root.size) // 2**self.d // (3 if depth < _DEEPEST - 1 else 1)
            if room < 1 or error.sum() <= tolerance * mass.sum():
                break
            worst = np.argsort(-error, kind="stable")[:room]
            self._halve(worst[: np.searchsorted(error[worst].cumsum(), 0.8 * error.sum()) + 1])
        self.leaves = np.flatnonzero(self.child < 0)

    def by_cell(self) -> tuple[np.ndarray, np.ndarray]:
        """The mass and the error of each cell of the grid."""
        root, found = self.root[self.leaves], self.found[:, self.leaves]
        return np.bincount(root, found[0]).reshape(self.grid), np.bincount(root, found[1]).reshape(
            self.grid
        )

    def quantiles(self, axis: int, cells: int) -> np.ndarray:
        """Points that cut an axis into about so many slabs of equal mass."""
        low, width = self.low[axis, self.leaves], self.width[axis, self.leaves]
        points, at = np.unique(np.append(low, low + width), return_inverse=True)
        slopes = self.found[0, self.leaves] / width
        slope = np.bincount(at, np.append(slopes, -slopes)).cumsum().clip(0)
        below = np.append(0, (slope[:-1] * np.diff(points)).cumsum())
        return np.interp(np.arange(1, cells) / cells, below / below[-1], points)

    def excess(self, points: np.ndarray) -> np.ndarray:
        """How far the function lies above what its box's nodes foretold, or (negative) below."""
        heights = self.function(points)
        return heights - heights.clip(*self.found[2:, self._leaf_of(points)])

    def missed(self, rng: np.random.Generator, n: int) -> float:
        """The share of the mass that n random points show to lie in features between the nodes."""
        mass = self.found[0, self.leaves]
        box = np.repeat(self.leaves, rng.multinomial(n, mass / mass.sum()))
        points = self.low[:, box] + self.width[:, box] * rng.random((self.d, n))
        means = self.found[0, box] / self.width[:, box].prod(axis=0)
        heights = self.function(points)
        # What lies above a ceiling shows in the draws themselves, and is left to them.
        return float(((self.found[2, box] - heights).clip(0) / means).mean())

    def _leaf_of(self, points: np.ndarray) -> np.ndarray:
        cell = [each[1:-1].searchsorted(x) for each, x in zip(self.edges, points, strict=True)]
        box = np.ravel_multi_index(cell, self.grid)
        while (inner := np.flatnonzero(self.child[box] >= 0)).size:
            parent = box[inner]
            upper = points[:, inner] > self.low[:, parent] + self.width[:, parent] / 2
            box[inner] = self.child[parent] + 2 ** np.arange(self.d)[::-1] @ upper
        return box

    def _halve(self, boxes: np.ndarray) -> None:
        corners, parts = _product([np.arange(2)] * self.d), 2**self.d
        half = self.width[:, boxes] / 2
        low = (self.low[:, boxes, None] + half[:, :, None] * corners[:, None]).reshape(self.d, -1)
        width = half.repeat(parts, axis=1)
        self.child[boxes] = self.root.size + parts * np.arange(boxes.size)
        self.child = np.append(self.child, np.full(low.shape[1], -1))
        self.root = np.append(self.root, self.root[boxes].repeat(parts))
        self.low, self.width = np.hstack([self.low, low]), np.hstack([self.width, width])
        self.found = np.hstack([self.found, self._measure(low, width)])

    def _measure(self, low: np.ndarray, width: np.ndarray) -> np.ndarray:
        nodes = _product([np.array([0, 0.5, 1])] * self.d)
        weights, step, parts = _product([_SIMPSON] * self.d).prod(axis=0), _CHUNK // 3**self.d, []
        for start in range(0, low.shape[1], step):
            at, size = low[:, start : start + step], width[:, start : start + step]
            points = at[:, None] + nodes[:, :, None] * size[:, None]
            heights = self.function(points.reshape(self.d, -1)).reshape(weights.size, -1)
            cube, volume = heights.reshape(*[3] * self.d, -1), size.prod(axis=0)
            bends = (abs(np.diff(cube, 2, axis)).reshape(-1, volume.size) for axis in range(self.d))
            rough = np.max([each.max(axis=0) for each in bends], axis=0)
            floor = heights.min(axis=0) / _HEADROOM - rough
            ceiling = heights.max(axis=0) * _HEADROOM + rough
            parts.append([weights @ heights * volume, rough * volume / 2, floor, ceiling])
        return np.hstack(parts)


def _product(axes: Sequence[np.ndarray]) -> np.ndarray:
    """Every choice of one value from each, in C order, as (axes, choices)."""
    return np.array([each.ravel() for each in np.meshgrid(*axes, indexing="ij")])
