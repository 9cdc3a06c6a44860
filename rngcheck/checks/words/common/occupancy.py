"""Collisions among points thrown into equally likely cells."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from rngcheck.checks.words.common.base import Evidence
from rngcheck.core.wording import count
from rngcheck.numerics.bounds import poisson_at_least, poisson_at_most


@dataclass(frozen=True)
class Sample:
    """A tally that adds by keeping the earliest `limit` values."""

    values: np.ndarray
    limit: int

    @classmethod
    def of(cls, values: np.ndarray, limit: int) -> Sample:
        return cls(values[:limit], limit)

    def __add__(self, other: Sample) -> Sample:
        return Sample.of(np.concatenate([self.values, other.values]), self.limit)


def collisions(cells: np.ndarray) -> int:
    """How many of the points fall in a cell that another has taken, row by row."""
    ordered = np.sort(cells)
    return int(np.count_nonzero(ordered[..., 1:] == ordered[..., :-1]))


def expected_collisions(n: int, cells: float) -> float:
    """The mean number of collisions among n points."""
    if n < 1e-5 * cells:
        return n * (n - 1) / 2 / cells * (1 - (n - 2) / 3 / cells)
    return max(0.0, n + cells * math.expm1(n * math.log1p(-1 / cells)))


def against_poisson(seen: int, mean: float, what: str, slack: float = 0.0) -> Evidence:
    """Test a count on both sides, given that its true mean is at most `slack` below `mean`.

    The number of collisions is a sum of independent indicators (its generating function has only
    real roots), so away from the mean its tails lie within those of the Poisson law.
    """
    tail = min(poisson_at_least(seen, mean), poisson_at_most(seen, mean * (1 - slack)))
    return Evidence(
        2 * float(tail),
        f"{what} {count(seen)} times where {count(mean)} were expected",
        seen,
        {"seen": seen, "expected": mean},
    )
