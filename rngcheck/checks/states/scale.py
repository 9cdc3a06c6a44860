"""Cuts one statistic's law into cells, from a pilot that is not judged."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import special

from rngcheck.core.wording import interval
from rngcheck.numerics.precision import Precision

_LEVELS = np.concatenate([[1 / 512, 1 / 128], np.arange(1, 32) / 32, [1 - 1 / 128, 1 - 1 / 512]])


class Scale:
    """A share `levels` of the pilot lies below `edges`, none of which is at an atom.

    Rounding may carry a share `blur` of the law across each edge. `error` is the rounding of each
    value of the pilot, and 0 for whole numbers.
    """

    def __init__(self, name: str, pilot: np.ndarray, error: np.ndarray | float) -> None:
        order, n = np.argsort(pilot), pilot.size
        x, errors = pilot[order], np.broadcast_to(error, pilot.shape)[order]
        at = (_LEVELS * n).astype(int)
        after = np.searchsorted(x, x[at] + 4 * errors[at], "right")
        before = np.searchsorted(x, x[at] - 4 * errors[at])
        gaps = np.unique(np.concatenate([after, before[after - before > n / 64]]))
        gaps = gaps[(gaps > 0) & (gaps < n)]
        margins = np.where(errors[[0, -1]] > 0, 4 * errors[[0, -1]], 0.5)
        middles = x[gaps - 1] / 2 + x[gaps] / 2
        self.name, self.constant = name, not gaps.size
        self.edges = np.concatenate([[x[0] - margins[0]], middles, [x[-1] + margins[1]]])
        self.levels = np.concatenate([[0], gaps, [n]]) / n
        self.whole = not errors.any()
        reach = 2 * errors[np.concatenate([[0], gaps, [n - 1]])]
        near = np.searchsorted(x, self.edges + reach) - np.searchsorted(x, self.edges - reach)
        density = np.pad(np.diff(self.levels) / np.diff(self.edges).clip(1e-300), 1, "edge")
        self.blur = np.maximum(near / n, reach * np.maximum(density[:-1], density[1:])).clip(max=1)
        self._scores = special.ndtri(self.levels.clip(0.5 / n, 1 - 0.5 / n)) * (not self.constant)

    @property
    def cells(self) -> int:
        return self.edges.size + 1

    @property
    def usual_blur(self) -> float:
        return 0.0 if self.constant else float(np.median(self.blur))

    def cell(self, x: np.ndarray) -> np.ndarray:
        """Among so few edges, a comparison with each is several times faster than a search."""
        x, cell = np.ascontiguousarray(x), np.zeros(x.shape, np.uint8)
        for edge in self.edges:
            cell += (x > edge).view(np.uint8)
        return cell.astype(np.intp)

    def score(self, x: np.ndarray) -> np.ndarray:
        """A rising function that makes the pilot's values about normal, whatever their tails."""
        return np.interp(x, self.edges, self._scores)

    def ranges(self) -> tuple[np.ndarray, np.ndarray]:
        """Each run of cells from `first` up to `stop`, leaving out the complements of others."""
        return np.triu_indices(self.cells, 1)

    def range_blur(self, first: np.ndarray, stop: np.ndarray) -> np.ndarray:
        blur = np.append(0.0, self.blur)
        return blur[first] + blur[stop]

    def where(self, first: int, stop: int) -> str:
        """Name such a run, as in `between 0.5 and 0.7`."""
        low, high = np.append(-np.inf, self.edges)[[first, stop]]
        if self.whole:
            low, high = np.floor([low, high])
            if first:
                return f"at {high:.0f}" if high == low + 1 else f"from {low + 1:.0f} to {high:.0f}"
        return interval(low, high, float(np.median(np.diff(self.edges))))


def rounding(rows: np.ndarray, precisions: Sequence[Precision], whole: np.ndarray) -> np.ndarray:
    """How far each entry of these states may lie from its exact value."""
    typical = np.median(abs(rows), axis=0)
    errors = [each.error(rows[:, j], typical[j]) for j, each in enumerate(precisions)]
    return np.column_stack(errors) * ~whole
