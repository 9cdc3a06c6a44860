"""What a law of vectors or of matrices tells the checks."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.numerics.precision import Precision
from rngcheck.targets.base import Target
from rngcheck.targets.shapes import WIDEST, cost_of, entry_name
from rngcheck.targets.vectors.readings import Reading
from rngcheck.targets.vectors.rows import Rows
from rngcheck.targets.vectors.rulers import COARSE, Ruler

WATCHED = 128


@dataclass(frozen=True)
class Constraint:
    """A rule that every draw must keep: its `gap` may not exceed its `tolerance`.

    A rule with no tolerance has no degrees: its gap is True in the draws that break it.
    """

    rule: str
    gap: np.ndarray
    tolerance: Any
    bug: str


class VectorLaw(Target, ABC):
    """A law of `d` numbers, called its columns. Those of a matrix run along its rows."""

    family = "vectors"
    least_columns = 2

    def __init__(self, name: str, *shape: int) -> None:
        self.shape, self.d = shape, math.prod(shape)
        parts = "columns" if len(shape) == 1 else "entries"
        if not self.least_columns <= self.d <= WIDEST:
            remedy = "Use a scalar target." if self.d < 2 else f"Audit fewer {parts} at a time."
            raise InputError(
                f"{name} needs from {self.least_columns} to {WIDEST:,} {parts}, not {self.d:,}. "
                f"{remedy}"
            )
        self.name = f"{name} of {' by '.join(map(str, shape))} {parts}"
        self.cost = cost_of(self.d)
        self.watched = "any column" if len(shape) == 1 else "any entry"
        """What the margins are, and so where the stated power holds."""

    def entry(self, j: int) -> str:
        return entry_name(self.shape, j)

    def fitted(self, pilot: np.ndarray, cells: int) -> VectorLaw:
        """The same law, with tables of about so many cells, built where these draws need them."""
        return self

    def unresolved(self, rows: Rows) -> np.ndarray:
        """Whether each draw lies where the law's own tables cannot be trusted."""
        return np.zeros(rows.size, bool)

    def whole(self, j: int) -> bool:
        """Whether the column's values are integers."""
        return False

    def settled(self, j: int, precision: Precision, pilot: np.ndarray, text: bool) -> Precision:
        """The precision of a column, once what is known of its possible values is weighed."""
        return precision

    @abstractmethod
    def error(self, rows: Rows) -> np.ndarray:
        """How far each entry of a correct draw may lie from its exact value."""

    @abstractmethod
    def constraints(self, rows: Rows) -> Iterator[Constraint]:
        """The rules that hold for every draw."""

    def margin(self, j: int, precision: Precision, cells: int = COARSE) -> Ruler | None:
        """The law of a column, unless it is constant or has no closed form."""
        return None

    def margins(self, rows: Rows, cells: int = COARSE) -> Iterator[Reading]:
        """The columns, each on a ruler of about so many cells."""
        error = self.error(rows)
        for j, precision in enumerate(rows.precisions):
            if (ruler := self.margin(j, precision, cells)) is not None:
                reading = Reading.around(self.entry(j), rows.x[j], error[j], ruler)
                if rows.overflowed.any():
                    reading.low[rows.x[j] == -precision.largest] = -np.inf
                    reading.high[rows.x[j] == precision.largest] = np.inf
                yield reading

    @abstractmethod
    def coordinates(self, rows: Rows, rng: np.random.Generator | None) -> Iterator[Reading]:
        """Readings that are independent of each other. `rng` may spread atoms out, if given."""

    def projections(self, rows: Rows) -> Iterator[Reading]:
        """Sums and other linear combinations of the columns."""
        return iter(())

    def radius(self, rows: Rows) -> Iterator[Reading]:
        """The distance from the centre, for a law that has one."""
        return iter(())

    def imitations(self, rng: np.random.Generator, n: int) -> Iterator[tuple[str, np.ndarray]]:
        """Yield n correct draws, and then n from each well-known bug with a question naming it.

        They serve only to explain a failure.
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


def square(name: str, value: Any, size: int | None, why: str = "") -> np.ndarray:
    """Read a square matrix, which may be given as its diagonal or as a multiple of the identity."""
    matrix = numbers(name, value, (0, 1, 2))
    size = size or (len(matrix) if matrix.ndim else 1)
    if matrix.shape not in ((), (size,), (size, size)):
        raise InputError(f"{why}{name} must be {size} by {size}, not of shape {matrix.shape}.")
    return matrix if matrix.ndim == 2 else np.eye(size) * matrix
