"""A law as bounds on its CDF at fixed edges. Draws are only ever counted against these.

The bounds take in the rounding of the draws and the error of the CDF, and every check of shape
holds the draws to the most favourable law between them.
"""

from __future__ import annotations

import numpy as np

from rngcheck.numerics.precision import ULPS, Precision
from rngcheck.targets.law import Law
from rngcheck.targets.survey import Survey

_FLOOR = 1e-14
_EVEN_EDGES = 256


class Grid:
    """Edges x[0] < x[1] < ... with `low` <= P(draw <= x) <= `high`, and `cdf` midway.

    Cell i lies between edges i - 1 and i, so there is one more cell than there are edges.
    `most_below` and `most_above` bound the two tails with relative precision, however small.
    """

    def __init__(self, law: Law, precision: Precision, found: Survey, cells: int) -> None:
        self.law, self.precision = law, precision
        self.survey, self.error, self.budget = found, found.error, found.budget
        self.x = self._edges(found.x, found.below, 2 / min(cells, found.budget))

        known = np.searchsorted(found.x, self.x).clip(max=found.x.size - 1)
        gaps = np.diff(found.x, prepend=-np.inf, append=np.inf)
        # Where rounding moves an edge by a billionth of a cell, the survey's own value serves.
        exact = (found.x[known] == self.x) & (abs(self.x) < precision.largest)
        exact &= self.tolerance(self.x) <= 1e-9 * np.minimum(gaps[known], gaps[known + 1])
        below, above = found.below[known], found.above[known]
        below[~exact], above[~exact] = self.bounds(self.x[~exact])
        self.most_below = np.maximum.accumulate(self._widen(below, law.support[0]))
        self.most_above = np.maximum.accumulate(self._widen(above, law.support[1])[::-1])[::-1]

        self.high = np.minimum(self.most_below + _FLOOR, 1.0)
        self.low = np.maximum(1 - self.most_above - _FLOOR, 0.0)
        self.cdf, self.slack = (self.low + self.high) / 2, abs(self.high - self.low) / 2
        self.mass = np.diff(self.cdf, prepend=0.0, append=1.0)
        self.cuts = self._cuts()

    def tolerance(self, x: np.ndarray) -> np.ndarray:
        """How far a correct draw at x may lie from its exact value."""
        ulp = self.precision.ulp(np.maximum(abs(x), abs(self.law.magnitude)))
        if self.law.discrete:
            return np.where((ulp > 1) & (self.law.atoms is None), ULPS * ulp, 0.0)
        return self.precision.error(x, self.law.magnitude, self.law.spread)

    def bounds(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The most that P(draw <= x) and P(draw > x) can be, by rounding alone."""
        with np.errstate(over="ignore"):
            up, down = x + self.tolerance(x), x - self.tolerance(x)
        # A value beyond the type's range overflows to infinity, or is held at the largest one.
        down, up = down.clip(max=self.precision.largest), up.clip(min=-self.precision.largest)
        below, above = self.law.tails(up)[0], self.law.tails(down)[1]
        return np.nan_to_num(below, nan=1.0), np.nan_to_num(above, nan=1.0)

    def around(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The least that P(draw < x) can be and the most that P(draw <= x) can, for draws x."""
        if not self.law.discrete:
            below, above = self.bounds(x)
            return 1 - above, below
        step = 0.5 if self.law.atoms is None else 2 * ULPS * self.precision.ulp(x) + 1e-12 * abs(x)
        return 1 - self.bounds(x - step)[1], self.bounds(x + step)[0]

    def pooled(self, cells: int) -> np.ndarray:
        """The edges that give about this many cells of equal probability, heavy atoms apart."""
        heavy = self.mass >= 1 / cells
        crossing = np.diff(np.floor(self.cdf * cells + 1e-6), prepend=0.0) > 0
        inner = (self.cdf > 2 * _FLOOR) & (self.cdf < 1 - 2 * _FLOOR)
        return np.flatnonzero((crossing | heavy[:-1] | heavy[1:]) & inner)

    def ladder(self) -> np.ndarray:
        """The edges at which either tail has shrunk by another factor of about 1.4."""
        rung = np.floor(2 * np.log2(self.cdf.clip(_FLOOR) / (1 - self.cdf).clip(_FLOOR)))
        changes = np.diff(rung) > 0
        return np.flatnonzero(np.append(changes, False) | np.append(False, changes))

    def quantile(self, u: np.ndarray) -> np.ndarray:
        """The first edge at which the CDF reaches u."""
        return self.x[np.searchsorted(self.cdf, u).clip(max=self.x.size - 1)]

    def _edges(self, x: np.ndarray, below: np.ndarray, heavy: float) -> np.ndarray:
        if self.law.discrete:
            return x
        with np.errstate(over="ignore", invalid="ignore"):
            # An atom is measured from just outside its tolerance.
            jumps = np.flatnonzero(np.diff(below) > heavy)
            start, stop = x[jumps], x[jumps + 1]
            around = [start - 2 * self.tolerance(start), stop + 2 * self.tolerance(stop)]
            # Evenly spaced edges give a gap in the support cells of its own.
            first, last = np.interp([0.001, 0.999], below, x)
            even = np.linspace(first, last, min(_EVEN_EDGES, self.budget // 16))
            x = np.concatenate([x, even, *around])
            if self.precision.decimals is not None:
                # Midway between printed values, where no rounding of the printed form can reach.
                digit = self.precision.last_digit(x)
                x = (np.floor(x / digit) + 0.5) * digit
        return np.unique(x[np.isfinite(x)])

    def _widen(self, tail: np.ndarray, bound: float) -> np.ndarray:
        eps = self.precision.eps
        # A uniform of the draws' type moves any probability by eps, but not out to any distance.
        coarse = np.where(np.isfinite(bound) | (tail > eps**2), eps, 0.0)
        # A tail computed as 1 - cdf reads 0 from about 1e-16 on, so 0 is trusted no further.
        positive = tail[tail > 0]
        unseen = min(positive.min(initial=1.0), 1e-15)
        measured = self.error if self.error > _FLOOR else 0.0
        return np.minimum(np.maximum(tail, unseen) + coarse + measured, 1.0)

    def _cuts(self) -> np.ndarray:
        """What draws are compared with: for a discrete law, points midway to the next value."""
        atoms = self.law.atoms
        if atoms is None:
            return self.x + 0.5 * (self.law.discrete & (abs(self.x) < 2.0**51))
        following = np.append(atoms, np.inf)[np.searchsorted(atoms, self.x, side="right")]
        with np.errstate(invalid="ignore"):
            half = np.where(np.isfinite(following), (following - self.x) / 2, abs(self.x) / 2**10)
        return self.x + half
