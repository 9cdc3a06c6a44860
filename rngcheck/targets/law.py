"""A law on the real line, as the checks on draws see it."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.targets.base import Target


class Law(Target, ABC):
    """A univariate target. Only `cdf` is required; the rest sharpens the checks."""

    family = "draws"
    support: tuple[float, float] = (-math.inf, math.inf)
    discrete: bool = False
    """Whether it lives on `atoms`, or failing that on the integers plus `offset`."""
    atoms: np.ndarray | None = None
    offset: float = 0.0
    smooth: bool = False
    """Whether neighbouring integers are known to have nearly the same probability."""
    magnitude: float = 0.0
    """The location. Values nearer to zero than this are rounded as coarsely as it is."""
    spread: float = 1.0
    """A rough scale, from which the search for quantiles starts."""
    reach: float = math.inf
    """The largest x at which the CDF can be computed."""
    error: float = 0.0
    """A known bound on the error of the CDF."""
    remark: str = ""
    """What a reader must know to understand the values in a finding."""
    identity: Hashable | None = None
    """What names a library's law for good, so that it is surveyed once. A user's may change."""

    @abstractmethod
    def cdf(self, x: Any) -> np.ndarray:
        """P(X <= x)."""

    def sf(self, x: Any) -> np.ndarray:
        """P(X > x)."""
        return 1 - self.cdf(x)

    def density(self, x: Any) -> np.ndarray | None:
        """The density, or for a discrete law the probability, if computed apart from the CDF.

        It is unverified. Checks take probabilities from `rngcheck.targets.verified`.
        """
        return None

    def near_misses(self) -> Iterator[tuple[Law, str]]:
        """Yield the laws that a common slip would draw from instead, each with that slip."""
        return iter(())

    def value_name(self, x: float) -> str | None:
        """The label that x stands for, in a categorical law."""
        return None

    @property
    def whole(self) -> bool:
        """Whether every possible value is an integer."""
        fractions = self.offset if self.atoms is None else (self.atoms % 1).any()
        return self.discrete and not fractions

    @property
    def centre(self) -> float:
        """A point of the support from which the search for quantiles starts."""
        low, high = self.support
        if math.isfinite(low) and math.isfinite(high) and not self.discrete:
            return low / 2 + high / 2
        if math.isfinite(low):
            return low if self.discrete else low + self.spread
        return high - self.spread if math.isfinite(high) else self.magnitude

    def floor(self, x: np.ndarray) -> np.ndarray:
        """The largest possible value at or below each x, or x itself for a continuous law."""
        if self.atoms is not None:
            below = np.searchsorted(self.atoms, x, side="right") - 1
            under_all = self.atoms[0] - max(1.0, abs(self.atoms[0]) / 2**10)
            return np.where(below < 0, under_all, self.atoms[below])
        if not self.discrete:
            return x
        # A whole number plus the offset is rounded, and may come out just short of itself.
        short = np.fmin(2 * np.spacing(np.abs(x) + abs(self.magnitude)), 0.25) if self.offset else 0
        return np.floor(x - self.offset + (short + 1e-9)) + self.offset

    def tails(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """P(X <= x) and P(X > x), each from the function that is precise where it is small."""
        low, high = self.support
        inside = (x >= low) & (x < high)
        below = np.where(x < low, 0.0, 1.0)
        with np.errstate(all="ignore"):
            if inside.any():
                below[inside] = self.cdf(x[inside])
            above = 1 - below
            if (far := inside & ~(below < 0.99)).any():
                above[far] = self.sf(x[far])
                below[far] = 1 - above[far]
        return np.clip(below, 0, 1), np.clip(above, 0, 1)


def checked_support(support: Any) -> tuple[float, float]:
    """Read a user's (low, high)."""
    try:
        low, high = map(float, support)
    except (TypeError, ValueError):
        low = high = math.nan
    if not low < high:
        raise InputError(f"support must be (low, high) with low < high, not {support!r}.")
    return low, high
