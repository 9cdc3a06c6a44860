"""The uniform law on a range of integers. SciPy's `randint` overflows on one of 2^63 or more."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.targets.law import Law


class UniformIntegers(Law):
    """The integers from `low` up to but not including `high`.

    A range too far from zero for floats to tell its values apart is counted from `origin`.
    """

    discrete = smooth = True

    def __init__(self, low: float, high: float) -> None:
        self.name = f"randint(low={low}, high={high})"
        if not (-(2**64) <= low < high <= 2**64 and low == int(low) and high == int(high)):
            raise InputError(f"{self.name} needs whole numbers with low < high, of up to 64 bits.")
        self.size = int(high) - int(low)
        self.origin = int(low) if abs(low) > max(2**52, self.size) else 0
        self.low = int(low) - self.origin
        self.support = float(self.low), float(self.low + self.size - 1)
        if self.origin:
            self.remark = f"Values are given as their distance from {self.origin}."

    def encode(self, values: Any) -> np.ndarray:
        values = np.asarray(values)
        if not self.origin:
            return values
        if values.dtype.kind not in "iu":
            return values - self.origin
        return (values.astype(np.uint64) - np.uint64(self.origin % 2**64)).view(np.int64)

    def cdf(self, x: Any) -> np.ndarray:
        return np.clip((np.floor(x) - self.support[0] + 1) / float(self.size), 0, 1)

    def sf(self, x: Any) -> np.ndarray:
        return np.clip((self.support[1] - np.floor(x)) / float(self.size), 0, 1)

    def density(self, x: Any) -> np.ndarray:
        inside = (x >= self.support[0]) & (x <= self.support[1]) & (x == np.floor(x))
        return inside / float(self.size)

    def near_misses(self) -> Iterator[tuple[Law, str]]:
        low, high = self.low, self.low + self.size
        if 1 < self.size < 2**32:
            yield UniformIntegers(low, high + 1), "Is the upper end included? In SciPy it is not."
            yield UniformIntegers(low, high - 1), "Is the greatest value left out?"
            yield UniformIntegers(low + 1, high), "Is the least value left out?"
