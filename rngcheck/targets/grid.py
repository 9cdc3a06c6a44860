"""A law as bounds on its CDF at fixed edges. Draws are only ever counted against these.

The bounds take in the rounding of the draws, the error of the CDF and any stated tolerance, and
every check of shape holds the draws to the most favourable law between them.
"""

from __future__ import annotations

import copy
from dataclasses import replace

import numpy as np

from rngcheck.numerics.precision import Precision
from rngcheck.targets.law import Law
from rngcheck.targets.rounded import Rounded
from rngcheck.targets.survey import Survey

_FLOOR = 1e-14
_EVEN_EDGES = 256
# Below this, it is not worth more evaluations of the CDF to state the power more closely.
_SMALL_ALLOWANCE = 0.002


class Grid:
    """Edges x[0] < x[1] < ... with `low` <= P(draw <= x) <= `high`, and `cdf` midway.

    Cell i lies between edges i - 1 and i, so there is one more cell than there are edges.
    `most_below` and `most_above` bound the two tails with relative precision, however small.
    `allowed` is the CDF error that the user tolerates; `slack` holds it, and `blur` does not.
    """

    def __init__(
        self, law: Law, precision: Precision, found: Survey, cells: int, allowed: float = 0.0
    ) -> None:
        self.law, self.precision, self.allowed = law, precision, allowed
        self.survey, self.error, self.budget = found, found.error, found.budget
        self.rounded = Rounded(law, precision)
        self.lumps = self.rounded.lumps(found.x, found.below, 2 / min(cells, found.budget))
        self.x = found.x if law.discrete else self._edges()
        self.cuts = self.rounded.cuts(self.x)
        self._bound()

    def at_precision(self, precision: Precision) -> Grid:
        """The same edges, with the bounds for draws that are rounded otherwise."""
        other = copy.copy(self)
        other.precision, other.rounded = precision, Rounded(self.law, precision)
        other._bound()
        return other

    def tolerance(self, x: np.ndarray) -> np.ndarray:
        """How far a correct draw at x may lie from its exact value; 0 if it can still be told."""
        return self.rounded.tolerance(x)

    def bounds(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The most that P(draw <= x) and P(draw > x) can be, by rounding alone."""
        return self.rounded.bounds(x)

    def around(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The least that P(draw < x) can be and the most that P(draw <= x) can, for draws x."""
        step = np.zeros(1)
        if self.law.discrete:
            step = np.maximum(
                self.rounded.reach(x), 0.5 * (self.law.whole or self.law.atoms is None)
            )
        return 1 - self.bounds(x - step)[1], self.bounds(x + step)[0]

    def hidden_error(self) -> float:
        """The largest CDF error that need not show at any edge beyond the bounds there.

        An error at x shows at the next edge, less the mass between them and that edge's allowance.
        A value of a discrete law and a lump are each one value, within which nothing can be wrong.
        """
        low, high = np.append(0.0, self.low), np.append(self.high, 1.0)
        within = high - low - self.allowed
        if self.law.discrete:
            width = self.high - self.low - self.allowed
            alone = np.maximum(np.append(width, 0.0), np.append(0.0, width))
            within = np.where(self.rounded.holds_one_value(self.x), alone, within)
        elif self.precision.printed and within.max() > _SMALL_ALLOWANCE:
            # The bounds allow for digits that are cut off, but a printer rounds to the nearest.
            sharp = self.at_precision(replace(self.precision, decimals=None, digits=None))
            within = np.maximum(high - np.append(0.0, sharp.low), np.append(sharp.high, 1.0) - low)
            within -= self.allowed
        for lump in self.lumps:
            within[np.searchsorted(self.x, lump.centre)] -= lump.mass
        return max(float(within.max()), self.allowed)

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

    def _edges(self) -> np.ndarray:
        x, precision = self.survey.x, self.precision
        with np.errstate(over="ignore", invalid="ignore"):
            # Evenly spaced edges give a gap in the support cells of its own.
            first, last = np.interp([0.001, 0.999], self.survey.below, x)
            even = np.linspace(first, last, min(_EVEN_EDGES, self.budget // 16))
            x = np.concatenate([x, even, *((lump.start, lump.stop) for lump in self.lumps)])
            if precision.printed:
                # Midway between printed values, where no rounding of the printed form can reach.
                digit = precision.last_digit(x)
                x = (np.floor(x / digit) + 0.5) * digit
        for lump in self.lumps:
            x = x[(x <= lump.start) | (x >= lump.stop)]
        x = np.unique(x[np.isfinite(x)])
        return x if x.size else np.array([self.law.centre])

    def _bound(self) -> None:
        found, x = self.survey, self.x
        known = np.searchsorted(found.x, x).clip(max=found.x.size - 1)
        gaps = np.diff(found.x, prepend=-np.inf, append=np.inf)
        # Where rounding moves an edge by a billionth of a cell, the survey's own value serves.
        exact = (found.x[known] == x) & (abs(x) < self.rounded.largest)
        exact &= self.tolerance(x) <= 1e-9 * np.minimum(gaps[known], gaps[known + 1])
        below, above = found.below[known], found.above[known]
        below[~exact], above[~exact] = self.bounds(x[~exact])
        below = np.maximum.accumulate(self._widen(below, self.law.support[0]))
        above = np.maximum.accumulate(self._widen(above, self.law.support[1])[::-1])[::-1]
        high, low = np.minimum(below + _FLOOR, 1.0), np.maximum(1 - above - _FLOOR, 0.0)
        self.cdf, self.blur = (low + high) / 2, abs(high - low) / 2
        self.mass = np.diff(self.cdf, prepend=0.0, append=1.0)
        self.most_below = np.minimum(below + self.allowed, 1.0)
        self.most_above = np.minimum(above + self.allowed, 1.0)
        self.high, self.low = np.minimum(high + self.allowed, 1), np.maximum(low - self.allowed, 0)
        self.slack = self.blur + self.allowed

    def _widen(self, tail: np.ndarray, bound: float) -> np.ndarray:
        eps = self.precision.eps
        # A uniform of the draws' type moves any probability by eps, but not out to any distance.
        coarse = np.where(np.isfinite(bound) | (tail > eps**2), eps, 0.0)
        # A tail computed as 1 - cdf reads 0 from about 1e-16 on, so 0 is trusted no further.
        positive = tail[tail > 0]
        unseen = min(positive.min(initial=1.0), 1e-15)
        measured = self.error if self.error > _FLOOR else 0.0
        return np.minimum(np.maximum(tail, unseen) + coarse + measured, 1.0)
