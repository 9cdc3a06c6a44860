"""Readings: numbers taken from each draw, whose laws are known."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from rngcheck.targets.vectors.rulers import Ruler, ruler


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

    def unknown_in(self, draws: Any) -> Reading:
        """The reading, but free to be anything in these draws and wherever a bound is NaN."""
        unknown = draws | ~(self.low <= self.high)
        if not unknown.any():
            return self
        low, high = np.where(unknown, -np.inf, self.low), np.where(unknown, np.inf, self.high)
        return replace(self, low=low, high=high)

    def below(self) -> np.ndarray:
        """How many draws surely lie at or below each edge of the ruler, and how many may."""
        edges = self.ruler.edges
        return np.array([np.sort(x).searchsorted(edges, "right") for x in (self.high, self.low)])

    def cells(self) -> tuple[np.ndarray, np.ndarray]:
        """The first and the last cell of the ruler in which each draw may lie."""
        edges = self.ruler.edges
        first = np.searchsorted(edges, self.low)
        doubtful = np.flatnonzero(self.high > np.append(edges, np.inf)[first])
        last = first.copy()
        last[doubtful] = np.searchsorted(edges, self.high[doubtful])
        return first, last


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
