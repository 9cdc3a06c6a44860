"""Draws of several numbers, each column with a precision of its own."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from rngcheck.numerics.precision import ULPS, Precision

T = TypeVar("T")


class Rows:
    """`x` has a row for each column. An infinity is held at the type's largest number; NaN is 0."""

    def __init__(self, values: np.ndarray, precisions: Sequence[Precision]) -> None:
        self.precisions, self.size = precisions, len(values)
        self.x = np.array(values.reshape(self.size, len(precisions)).T, float, order="C")
        self.largest = np.array([[each.largest] for each in precisions])
        self.eps = max(each.eps for each in precisions)
        """The relative error of a number that is computed from all of the columns."""
        self.nan, self.infinite = np.isnan(self.x), np.isinf(self.x)
        self.x[self.nan] = 0.0
        np.clip(self.x, -self.largest, self.largest, out=self.x)
        self.overflowed = (abs(self.x) == self.largest).any(axis=0)
        self.memory: dict[Any, Any] = {}

    def error(self, magnitude: Any = 0.0) -> np.ndarray:
        """How far each entry may lie from its exact value, if its terms are of this magnitude."""
        return self._by_column(Precision.error, self.x, np.broadcast_to(magnitude, self.x.shape))

    def count_error(self) -> np.ndarray:
        """The same for whole numbers."""
        return self._by_column(count_error, self.x)

    def noise(self, terms: Any = 1.0) -> Any:
        """What arithmetic on terms of this size adds, before a result is stored or printed."""
        return ULPS * self.eps * terms

    def _by_column(self, function: Callable[..., np.ndarray], *arrays: np.ndarray) -> np.ndarray:
        alike = defaultdict(list)
        for j, precision in enumerate(self.precisions):
            alike[precision].append(j)
        if len(alike) == 1:
            return function(self.precisions[0], *arrays)
        found = np.empty(self.x.shape)
        for precision, columns in alike.items():
            found[columns] = function(precision, *(each[columns] for each in arrays))
        return found


def count_error(precision: Precision, x: np.ndarray) -> np.ndarray:
    """A whole number is exact wherever the type and the printed digits can hold it."""
    size = abs(x)
    top = size.max(initial=0.0)
    if top < 2.0**precision.bits and precision.last_digit(top) <= 1:
        return np.zeros(x.shape)
    digit = precision.last_digit(size)
    stored = np.where(size < 2.0**precision.bits, 0.0, ULPS * precision.ulp(size))
    return stored + np.where(digit > 1, digit / 2, 0.0)


def once(method: Callable[[Any, Rows], T]) -> Callable[[Any, Rows], T]:
    """Keep what a method works out from some rows, for as long as those are kept."""

    @functools.wraps(method)
    def remembered(self: Any, rows: Rows) -> T:
        if method not in rows.memory:
            rows.memory[method] = method(self, rows)
        return rows.memory[method]

    return remembered
