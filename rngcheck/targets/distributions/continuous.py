"""The CDFs of a batch of densities, integrated together into panels of polynomials.

Once made, they call no other library. The densities should integrate to 1, so whatever their
integrals miss of that is known, and is counted in each CDF's error.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from rngcheck.targets.law import Law

Density = Callable[[np.ndarray], np.ndarray]

# A panel's ends are among its nodes, so that no jump goes unseen.
_NODES = chebyshev.chebpts2(12)
_FIT = np.linalg.inv(chebyshev.chebvander(_NODES, _NODES.size - 1))
_ANTIDERIVATIVE = chebyshev.chebint(_FIT, lbnd=-1)
_LADDER = 4.0 ** np.arange(-500, 500)
_ROUNDS = 60
_MOST_PANELS = 2**13
_TOLERANCE = 1e-14
_NEGLIGIBLE = 1e-30
# Floats are too coarse to integrate nearer to a bound than this many of them.
_MARGIN = 2**20


class IntegratedLaw(Law):
    """One column of the panels. Between a bound and its nearest knot the CDF is a power."""

    def __init__(self, name: str, panels: Panels, j: int) -> None:
        self.name = name
        self.support = self._bounds = float(panels.low[j]), float(panels.high[j])
        wide = panels.stop[:, j] > panels.start[:, j]
        order = np.flatnonzero(wide)[np.argsort(panels.start[wide, j])]
        self._knots = np.append(panels.start[order, j], panels.stop[order[-1], j])
        self.total = float(panels.total[j])
        self._series = panels.series[:, order, j] / self.total
        self._ends = [(power[j], mass[j] / self.total) for power, mass in panels.ends]
        self._masses = masses = self._series.sum(axis=0).clip(0)
        self._below = self._ends[0][1] + np.append(0.0, masses.cumsum())
        self._above = self._ends[1][1] + np.append(masses[::-1].cumsum()[::-1], 0.0)
        self.error = float(panels.doubt[j]) / self.total + 1e-13
        first, self._median, third = np.interp([0.25, 0.5, 0.75], self._below, self._knots)
        self.spread = float(third - first) or 1.0
        # A law on the whole line is drawn about its middle, and any other from a bound.
        bounds = [end for end in self.support if np.isfinite(end)]
        self.magnitude = float(bounds[0] if bounds else self._median)

    @property
    def centre(self) -> float:
        return float(self._median)

    def cdf(self, x: Any) -> np.ndarray:
        return self._tails(np.asarray(x, float))[0]

    def sf(self, x: Any) -> np.ndarray:
        return self._tails(np.asarray(x, float))[1]

    def _tails(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        knots = self._knots
        panel = (np.searchsorted(knots, x, side="right") - 1).clip(0, knots.size - 2)
        with np.errstate(all="ignore"):
            place = (2 * (x - knots[panel]) / (knots[panel + 1] - knots[panel]) - 1).clip(-1, 1)
            part = chebyshev.chebval(place, self._series[:, panel], tensor=False)
            part = part.clip(0, self._masses[panel])
            below = self._below[panel] + part
            above = self._above[panel + 1] + (self._masses[panel] - part)
            near_low, near_high = (
                mass * np.nan_to_num((x - bound) / (knot - bound)).clip(0, 1) ** power
                for (power, mass), bound, knot in zip(
                    self._ends, self._bounds, knots[[0, -1]], strict=True
                )
            )
        under, over = x < knots[0], x > knots[-1]
        return (
            np.select([under, over], [near_low, 1 - near_high], below),
            np.select([under, over], [1 - near_low, near_high], above),
        )


class Panels:
    """Arrays have a row for each panel and a column for each density.

    `samples` show where to look. With `near`, nothing is sought beyond the first gap around them.
    """

    def __init__(
        self, density: Density, low: np.ndarray, high: np.ndarray, samples: np.ndarray, near: bool
    ) -> None:
        self.density, self.low, self.high = density, low, high
        with np.errstate(all="ignore"):
            first, last = low + _margin(low, high), high - _margin(high, low)
            knots = self._knots(first, last, samples, near)
            self.start, self.stop = knots[:-1], knots[1:]
            self.series, self.change = self._fit(self.start, self.stop)
            self._refine()
            self.ends = [self._end(low, knots[0]), self._end(high, knots[-1])]
        outer = sum(mass for _, mass in self.ends)
        self.total = self.series.sum(axis=(0, 1)) + outer
        self.doubt = self.change.sum(axis=0) + outer / _MARGIN

    def _knots(self, first: Any, last: Any, samples: np.ndarray, near: bool) -> np.ndarray:
        """Quantiles of the samples, and ladders out from their middle and in from each bound."""
        first, last = np.fmax(first, -1e300), np.fmin(last, 1e300)
        samples = (samples if len(samples) else np.zeros((1, first.size))).clip(first, last)
        seen = np.quantile(samples, np.linspace(0, 1, 129), axis=0, method="nearest")
        steps = _LADDER[:, None]
        ladders = [seen[64] + steps, seen[64] - steps, first + steps, last - steps]
        knots = np.sort(np.vstack([seen, *ladders, first, last]).clip(first, last), axis=0)
        knots = knots[np.append(True, np.diff(knots, axis=0).any(axis=1))]
        reach = np.minimum(abs(knots - seen[64]), np.minimum(knots - self.low, self.high - knots))
        empty = self.density(knots) * reach < _NEGLIGIBLE
        if near:
            above, below = empty & (knots > seen[-1]), empty & (knots < seen[0])
            empty = (above.cumsum(axis=0) > 0) | (below[::-1].cumsum(axis=0)[::-1] > 0)
            first = np.where(below, knots, first).max(axis=0)
            last = np.where(above, knots, last).min(axis=0)
        # Most rungs have no mass on either side.
        wanted = ~empty
        wanted[1:] |= wanted[:-1].copy()
        wanted[:-1] |= wanted[1:].copy()
        kept = np.sort(np.where(wanted, knots, np.nan), axis=0)[: max(wanted.sum(axis=0).max(), 1)]
        kept = np.where(np.isnan(kept), seen[64], kept)
        return np.sort(np.vstack([kept, seen]).clip(first, last), axis=0)

    def _fit(self, start: np.ndarray, stop: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The Chebyshev series of the mass from each panel's start, and the size of its error."""
        half = stop / 2 - start / 2
        x = (start + half * (1 + _NODES[:, None, None])).clip(start, stop)
        masses = self.density(x.reshape(-1, x.shape[-1])).reshape(x.shape) * half
        last_terms = np.tensordot(_FIT[-2:], masses, 1)
        return np.tensordot(_ANTIDERIVATIVE, masses, 1), 4 * abs(last_terms).sum(axis=0)

    def _refine(self) -> None:
        """Halve the worst panels, as many in each column, until their series have converged."""
        columns = np.arange(self.low.size)
        for _ in range(_ROUNDS):
            mass, width = abs(self.series.sum(axis=0)), self.stop - self.start
            # Rounding a node moves the mass by this share of it, however often it is halved.
            noise = 1e-12 + 64 * np.spacing(np.maximum(abs(self.start), abs(self.stop))) / width
            excess = np.nan_to_num(self.change - noise * mass) - _TOLERANCE * mass.sum(axis=0)
            count = min((excess > 0).sum(axis=0).max(), _MOST_PANELS - len(mass))
            if count <= 0:
                return
            worst = np.argsort(-excess, axis=0)[:count]
            start, stop = self.start[worst, columns], self.stop[worst, columns]
            middle = start / 2 + stop / 2
            series, change = self._fit(np.vstack([start, middle]), np.vstack([middle, stop]))
            self.stop = np.vstack([self.stop, stop])
            self.stop[worst, columns] = middle
            self.start = np.vstack([self.start, middle])
            self.series[:, worst, columns], self.change[worst, columns] = (
                series[:, :count],
                change[:count],
            )
            self.series = np.hstack([self.series, series[:, count:]])
            self.change = np.vstack([self.change, change[count:]])

    def _end(self, bound: np.ndarray, knot: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The CDF between a bound and a knot as a power law: its exponent, and its mass."""
        further = knot + (knot - bound)
        at_knot, beyond = self.density(np.nan_to_num(np.array([knot, further])))
        power = 1 + np.log(beyond / at_knot) / np.log((further - bound) / (knot - bound))
        mass = at_knot * abs(knot - bound) / power
        fits = np.isfinite(mass) & (power > 0)
        return np.where(fits, power, 1.0), np.where(fits, mass, 0.0)


def _margin(bound: np.ndarray, other: np.ndarray) -> np.ndarray:
    margin = np.maximum(_MARGIN * np.spacing(abs(bound)), 1e-300)
    return np.nan_to_num(np.minimum(margin, abs(other - bound) / 1024))


def integrate(density: Density, low: np.ndarray, high: np.ndarray, samples: np.ndarray) -> Panels:
    """Far out, a formula that overflows or clamps may give mass where there is none."""
    whole = Panels(density, low, high, samples, near=False)
    if (whole.total < 1 + 1e-6).all() or not len(samples):
        return whole
    return Panels(density, low, high, samples, near=True)
