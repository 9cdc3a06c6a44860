"""Readings: numbers taken from each vector, whose laws are known."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from rngcheck.numerics.functions import Curve
from rngcheck.numerics.roots import bisect
from rngcheck.targets.law import Law
from rngcheck.targets.survey import survey

_TAIL = 2.0 ** -np.arange(24, 6, -1)
LEVELS = np.concatenate([_TAIL, np.arange(1, 64) / 64, 1 - _TAIL[::-1]])
_FAR = 1e150


def binomial_cdf(n: Any, p: float, x: Any) -> np.ndarray:
    """P(X <= x) for X binomial(n, p)."""
    k = np.floor(x)
    inside = 1 - special.betainc(np.maximum(k + 1, 1), np.maximum(n - k, 1), p)
    return np.where(k < 0, 0.0, np.where(k >= n, 1.0, inside))


# The CDF of each law that readings follow, with its support.
_CDFS: dict[str, tuple[Any, float, float]] = {
    "uniform": (lambda x: x, 0, 1),
    "normal": (special.ndtr, -_FAR, _FAR),
    "t": (special.stdtr, -_FAR, _FAR),
    "chi2": (special.chdtr, 0, _FAR),
    "f": (special.fdtr, 0, _FAR),
    "beta": (special.betainc, 0, 1),
    "binomial": (binomial_cdf, -1, 2**31),
    "cosine": (lambda a, x: special.betainc(a, a, (1 + x) / 2), -1, 1),
}


@dataclass(frozen=True, eq=False)
class Ruler:
    """A scalar law cut at about 100 `edges`, at which its CDF is `levels` to within `error`."""

    cdf: Curve
    edges: np.ndarray
    levels: np.ndarray
    error: float

    @property
    def masses(self) -> np.ndarray:
        """The probability of each cell, from the one below the first edge."""
        return np.diff(self.levels, prepend=0, append=1)

    def scaled(self, centre: float, scale: float) -> Ruler:
        """The ruler of centre + scale X."""
        return Ruler(
            lambda x: self.cdf((x - centre) / scale),
            centre + scale * self.edges,
            self.levels,
            self.error,
        )


@dataclass(frozen=True)
class Reading:
    """One number from each draw. Whatever the rounding, its exact value is from `low` to `high`."""

    name: str
    low: np.ndarray
    high: np.ndarray
    ruler: Ruler

    @classmethod
    def around(cls, name: str, value: np.ndarray, error: Any, ruler: Ruler) -> Reading:
        return cls(name, value - error, value + error, ruler)

    def below(self) -> np.ndarray:
        """How many draws surely lie at or below each edge of the ruler, and how many may."""
        edges = self.ruler.edges
        return np.array([np.sort(x).searchsorted(edges, "right") for x in (self.high, self.low)])


@functools.lru_cache(maxsize=1024)
def ruler(name: str, *parameters: float) -> Ruler:
    """The ruler of a law that is known by name."""
    function, low, high = _CDFS[name]
    cdf = functools.partial(function, *parameters)
    edges = np.unique(bisect(cdf, LEVELS, *(np.full(LEVELS.size, float(x)) for x in (low, high))))
    if name == "beta":
        # With tiny shapes, every quantile lies within rounding of 0 or of 1.
        edges = np.union1d(edges, [0.01, 0.5, 0.99])
    return Ruler(lambda x: cdf(x.clip(low, high)), edges, np.maximum.accumulate(cdf(edges)), 1e-12)


def ruler_of(law: Law) -> Ruler:
    """The ruler of any scalar target. A discrete one is cut midway between its values."""
    found = survey(law, 128)
    kept = np.unique(np.searchsorted(found.below, LEVELS).clip(max=found.x.size - 1))
    edges = found.x[kept] + (least_gap(law) / 2 if law.discrete else 0)
    return Ruler(lambda x: law.tails(x)[0], edges, found.below[kept], found.error + 1e-12)


def least_gap(law: Law) -> float:
    """The least distance between two values of a discrete law, or 1 if that is less."""
    return 1.0 if law.atoms is None else float(np.diff(law.atoms).min(initial=1.0))


def squares(value: np.ndarray, error: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The least and the greatest square of a number within `error` of `value`."""
    size = abs(value)
    return np.maximum(size - error, 0) ** 2, (size + error) ** 2


def studentised(
    name: str, value: np.ndarray, error: np.ndarray, least: Any, most: Any, freedom: float
) -> Reading:
    """A normal value over the root mean of `freedom` squares, which sum to `least` to `most`."""
    least, most = np.sqrt(least / freedom) + 1e-300, np.sqrt(most / freedom)
    low, high = value - error, value + error
    return Reading(
        name,
        low / np.where(low < 0, least, most),
        high / np.where(high > 0, least, most),
        ruler("t", freedom),
    )
