"""A law given by a density that need not be normalised, integrated once into panels."""

from __future__ import annotations

import math
import pkgutil
from collections.abc import Callable
from typing import Any, overload

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.numerics.functions import evaluate, function_name
from rngcheck.targets.base import Target
from rngcheck.targets.law import Law, checked_support

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_TOLERANCE = 1e-15
_ROUNDS = 60
_MAX_PANELS = 200_000
# Panels grow 4% at a time where peaks usually are, and double elsewhere.
_LADDER = 2.0 ** np.concatenate(
    [np.arange(-600, -20, 2), np.arange(-20, 30, 1 / 16), np.arange(30, 330)]
)


class DensityLaw(Law):
    def __init__(self, function: Callable[..., Any], support: Any) -> None:
        self.function, self.support = function, checked_support(support)
        self.name = f"density {function_name(function)}"
        self._knots, masses, doubt = self._integrate(_first_knots(*self.support))
        self._total = float(masses.sum())
        self._below = np.concatenate([[0.0], np.cumsum(masses)])
        self._above = np.concatenate([np.cumsum(masses[::-1])[::-1], [0.0]])
        # What floats cannot reach, at a pole or far out, is judged by what lies next to it.
        low, high = self._knots[[0, -1]]
        outer = (self._knots[:-1] <= low + 256 * np.spacing(abs(low))) | (
            self._knots[1:] >= high - 256 * np.spacing(abs(high))
        )
        self.error = float(doubt + 10 * masses[outer].sum()) / self._total + 1e-13
        if not self.error < 1e-3:
            raise InputError(
                f"the {self.name} has no finite integral over {self.support} that could be "
                "computed. Give its support, or give its CDF to rngcheck.targets.from_cdf."
            )
        quartiles = np.interp([0.25, 0.5, 0.75], self._below / self._total, self._knots)
        self._median, self.spread = float(quartiles[1]), float(quartiles[2] - quartiles[0])

    @property
    def centre(self) -> float:
        return self._median

    def cdf(self, x: Any) -> np.ndarray:
        x, panel = self._locate(x)
        return (self._below[panel] + self._area(self._knots[panel], x)) / self._total

    def sf(self, x: Any) -> np.ndarray:
        x, panel = self._locate(x)
        return (self._above[panel + 1] + self._area(x, self._knots[panel + 1])) / self._total

    def _locate(self, x: Any) -> tuple[np.ndarray, np.ndarray]:
        x = np.clip(x, self._knots[0], self._knots[-1])
        return x, np.searchsorted(self._knots, x, side="right").clip(max=self._knots.size - 1) - 1

    def _area(self, start: np.ndarray, stop: np.ndarray) -> np.ndarray:
        half = (stop - start) / 2
        x = (start + half)[..., None] + half[..., None] * _NODES
        heights = evaluate(self.function, x, "density")
        if (heights < -1e-12).any():
            raise InputError(
                f"the {self.name} is negative at x = {x[heights < -1e-12][0]:g}. "
                "Give its support, and the density itself rather than its logarithm."
            )
        # Far out, or on a pole, a formula gives inf * 0 or 1 / 0.
        return np.where(np.isfinite(heights), heights, 0.0).clip(0) @ _WEIGHTS * half

    def _integrate(self, knots: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
        """Halve each panel until halving no longer changes its area."""
        start, stop = knots[:-1], knots[1:]
        starts, areas, settled, doubt = [], [], 0.0, 0.0
        for remaining in reversed(range(_ROUNDS)):
            # Off centre, so that the two estimates cannot agree by symmetry about a jump.
            cut = start + (stop - start) * 0.47
            with np.errstate(all="ignore"):
                area = self._area(start, stop)
                change = abs(self._area(start, cut) + self._area(cut, stop) - area)
                total = settled + area.sum()
            if not 0 < total < math.inf:
                raise InputError(
                    f"the {self.name} integrates to {total:g} over {self.support}. "
                    "Give a support that closely holds its mass."
                )
            split = (change > _TOLERANCE * total) & (start < cut) & (cut < stop)
            split &= remaining > 0 and start.size < _MAX_PANELS
            starts.append(start[~split])
            areas.append(area[~split])
            settled, doubt = settled + area[~split].sum(), doubt + change[~split].sum()
            if not split.any():
                break
            start = np.concatenate([start[split], cut[split]])
            stop = np.concatenate([cut[split], stop[split]])
        order = np.argsort(every := np.concatenate(starts))
        return np.append(every[order], knots[-1]), np.concatenate(areas)[order], doubt


def _first_knots(low: float, high: float) -> np.ndarray:
    parts = [low + _LADDER, high - _LADDER, _LADDER, -_LADDER, np.array([0.0, low, high])]
    if math.isfinite(high - low):
        parts.append(np.linspace(low, high, 2049))
    knots = np.unique(np.concatenate(parts))
    knots = knots[np.isfinite(knots) & (knots >= low) & (knots <= high)]
    # Nodes within a few floats of a bound would round onto it.
    near = np.minimum(knots - low, high - knots)
    return knots[(near == 0) | (near > 64 * np.spacing(abs(knots)))]


@overload
def from_density(density: Callable[..., Any], support: tuple[float, float] = ...) -> Law: ...


@overload
def from_density(density: Callable[..., Any], support: str | list[Any]) -> Target: ...


def from_density(density: Callable[..., Any], support: Any = (-math.inf, math.inf)) -> Target:
    """The continuous law whose density on `support` is proportional to `density`.

    The support is `(low, high)` for one number. It is a list of two or three of those for points
    in a box, or `"sphere"` for directions; the density then takes n points as (n, 2) or (n, 3).

    It is integrated numerically. On an infinite support, a peak narrower than about a thousandth
    of its distance from zero can be missed: give a finite support for such a density.
    """
    if not callable(density):
        raise InputError(f"from_density takes a function, not {type(density).__name__}.")
    sides = support if isinstance(support, list | tuple | np.ndarray) else ()
    if isinstance(support, str) or any(np.iterable(side) for side in sides):
        # By name, as in the registry: the laws of vectors are built on those of numbers.
        return pkgutil.resolve_name("rngcheck.targets.vectors.densities:in_space")(density, support)
    return DensityLaw(density, support)
