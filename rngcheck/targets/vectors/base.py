"""What a law of vectors tells the checks. Draws come as an array of (columns, draws)."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.targets.base import Target
from rngcheck.targets.vectors.readings import Reading
from rngcheck.targets.vectors.rounding import Rounding

WIDEST = 1024
WATCHED = 128


@dataclass(frozen=True)
class Constraint:
    """A rule that every draw must keep: its `gap` may not exceed its `tolerance`."""

    rule: str
    gap: np.ndarray
    tolerance: Any
    bug: str


class VectorLaw(Target, ABC):
    """A law of `d` columns."""

    family = "vectors"

    def __init__(self, name: str, d: int) -> None:
        if not 2 <= d <= WIDEST:
            remedy = "Use a scalar target." if d < 2 else "Audit fewer columns at a time."
            raise InputError(f"{name} needs from 2 to {WIDEST:,} columns, not {d:,}. {remedy}")
        self.name, self.d, self.shape = f"{name} of {d} columns", d, (d,)
        self.cost = max(4, 2 ** (d - 1).bit_length())

    @abstractmethod
    def constraints(self, x: np.ndarray, rounding: Rounding) -> Iterator[Constraint]:
        """The rules that hold for every draw."""

    @abstractmethod
    def margins(self, x: np.ndarray, rounding: Rounding) -> Iterator[Reading]:
        """The columns."""

    @abstractmethod
    def coordinates(
        self, x: np.ndarray, rounding: Rounding, rng: np.random.Generator | None
    ) -> Iterator[Reading]:
        """Readings that are independent of each other. `rng` may spread atoms out, if given."""

    def projections(self, x: np.ndarray, rounding: Rounding) -> Iterator[Reading]:
        """Sums and other linear combinations of the columns."""
        return iter(())

    def radius(self, x: np.ndarray, rounding: Rounding) -> Iterator[Reading]:
        """The distance from the centre, for a law that has one."""
        return iter(())

    def imitations(self, rng: np.random.Generator, n: int) -> Iterator[tuple[str, np.ndarray]]:
        """Yield n correct draws, and then n from each well-known bug with a question naming it.

        These have a row for each draw. They serve only to explain a failure.
        """
        return iter(())


def ends(n: int, most: int = WATCHED) -> np.ndarray:
    """Up to `most` of 0..n-1, half from each end."""
    return np.flatnonzero(np.minimum(np.arange(n), np.arange(n)[::-1]) < most // 2)


def groups(d: int) -> Iterator[tuple[str, slice]]:
    """Name some sets of columns, each of at least two and not all."""
    if d > 3:
        yield f"the sum of columns 0 to {d // 2 - 1}", slice(d // 2)
        yield "the sum of the even columns", slice(0, d, 2)
        yield "the sum of the first and the last column", slice(0, d, d - 1)


def numbers(name: str, value: Any, dimensions: tuple[int, ...] = (1,)) -> np.ndarray:
    """Read a parameter that is an array of finite numbers."""
    try:
        array = np.array(value, float)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if array.ndim not in dimensions or not (abs(array) <= 1e100).all():
        kind = "a matrix" if 2 in dimensions else "a list"
        raise InputError(f"{name} must be {kind} of finite numbers, not {value!r:.80}.")
    return array
