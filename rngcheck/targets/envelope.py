"""Exact draws from a density on a box or the sphere, by rejection under a step function."""

from __future__ import annotations

import numpy as np
from scipy import ndimage

from rngcheck.core.errors import InputError
from rngcheck.targets.vectors.densities import BoxDensity, SphereDensity

_CELLS = {2: 512, 3: 64}
_MARGIN = 1.5
_FLOOR = 0.25
"""This much of the mean height is added everywhere, so that a peak between nodes is found out."""
_PROPOSALS = 2**16


class Envelope:
    """Each cell's height is above the density at its own centre and at those of its neighbours."""

    def __init__(self, law: BoxDensity) -> None:
        self.law, self.shape = law, (_CELLS[len(law.box)],) * len(law.box)
        cells = np.indices(self.shape).reshape(len(law.box), -1)
        centres = law.height(self._points(cells + 0.5)).reshape(self.shape)
        heights = _MARGIN * ndimage.maximum_filter(centres, 3, mode="nearest").ravel()
        self.heights = heights + _FLOOR * centres.mean()
        if not centres.sum() > self.heights.sum() / 100:
            raise self._too_sharp()
        self.cumulative = self.heights.cumsum()

    def draw(self, rng: np.random.Generator, n: int) -> np.ndarray:
        kept: list[np.ndarray] = []
        while (missing := n - sum(map(len, kept))) > 0:
            size = min(4 * missing, _PROPOSALS)
            cell = np.searchsorted(self.cumulative[:-1], self.cumulative[-1] * rng.random(size))
            corners = np.array(np.unravel_index(cell, self.shape))
            points = self._points(corners + rng.random(corners.shape))
            ratio = self.law.height(points) / self.heights[cell]
            if ratio.max() > 1:
                raise self._too_sharp()
            kept.append(points[:, rng.random(size) < ratio].T)
        rows = np.concatenate(kept)[:n]
        if not isinstance(self.law, SphereDensity):
            return rows
        polar, around = rows.T
        across = np.sin(polar)
        return np.column_stack([across * np.cos(around), across * np.sin(around), np.cos(polar)])

    def _points(self, cells: np.ndarray) -> np.ndarray:
        low, high = self.law.box[:, :1], self.law.box[:, 1:]
        return low + (high - low) * cells / self.shape[0]

    def _too_sharp(self) -> InputError:
        return InputError(
            f"the {self.law.name} is too sharp to draw from exactly. Give a box that fits its mass "
            "more closely, or in place of the target a reference: a sampler of exact draws."
        )
