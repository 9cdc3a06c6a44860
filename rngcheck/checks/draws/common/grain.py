"""How likely one single value is in each cell, given the law and the type of the draws."""

from __future__ import annotations

import numpy as np

from rngcheck.targets.grid import Grid

GROUPS = 32
_COARSEST = 2.0**-14
# Within one cell of a smooth discrete law, probabilities differ by far less than this factor.
_UNEVEN = 1.1


class Grain:
    """Cells are grouped by that probability, in steps of four. Group 0 holds the coarse cells,
    where repeats are the rule and say nothing.

    `mass` is each group's probability. It behaves like at least `fewest` equally likely values,
    and for integers like at most `most`.
    """

    def __init__(self, grid: Grid) -> None:
        law, precision = grid.law, grid.precision
        with np.errstate(all="ignore"):
            far = np.maximum(abs(grid.x[:-1]), abs(grid.x[1:]))
            width = np.diff(grid.x)
            if law.discrete:
                step = _UNEVEN * np.maximum(2 * grid.rounded.reach(far), 1.0)
            else:
                # A cell that reaches into the underflow is as coarse as that is.
                near = np.clip(0.0, grid.x[:-1], grid.x[1:])
                error = np.maximum(grid.rounded.error(far), grid.rounded.error(near))
                step = 2 * error + precision.last_digit(far)
            values = np.pad((width / step).clip(1, 1e300), 1, constant_values=1)
        most_mass = grid.mass + np.pad(grid.blur, (1, 0)) + np.pad(grid.blur, (0, 1))
        self.single = most_mass / values
        """The most that one value's probability can be, cell by cell."""
        level = np.floor(np.log2(_COARSEST / self.single.clip(1e-300)) / 2) + 1
        self.group = level.clip(0, GROUPS - 1).astype(np.int64)
        self.group[[0, -1]] = 0
        if law.discrete and not law.smooth:
            self.group[:] = 0
        self.mass = np.bincount(self.group, grid.mass, GROUPS)
        collisions = np.bincount(self.group, most_mass * self.single, GROUPS)
        self.fewest = (self.mass**2 / collisions.clip(1e-300)).clip(1)
        self.most = np.bincount(self.group, np.pad(width, 1), GROUPS).clip(1)

    @property
    def usable(self) -> bool:
        return bool(self.mass[1:].sum() > 0.01)


def expected_repeats(draws: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The mean number of draws that repeat an earlier one, among equally likely values."""
    values = np.maximum(values, 1 + 1e-9)
    crowded = draws + values * np.expm1(draws * np.log1p(-1 / values))
    return np.where(draws < 1e-4 * values, draws * (draws - 1) / (2 * values), crowded.clip(0))
