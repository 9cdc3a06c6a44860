"""Arithmetic on arrays whose entries are each known to within an error."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Inexact:
    """The exact value is within `error` of `value`. An error of NaN means that it is unknown."""

    value: np.ndarray
    error: np.ndarray

    def __getitem__(self, index: Any) -> Inexact:
        return Inexact(self.value[index], self.error[index])

    def __sub__(self, other: Inexact) -> Inexact:
        return Inexact(self.value - other.value, self.error + other.error)

    def __mul__(self, other: Inexact) -> Inexact:
        error = self.error * (abs(other.value) + other.error)
        error += abs(self.value) * other.error
        return Inexact(self.value * other.value, error)

    def inverse_power(self, power: float) -> Inexact:
        """value ** -power, which is unknown unless the value is surely positive."""
        least = np.where(self.value > self.error, self.value - self.error, np.nan)
        return Inexact(self.value**-power, power * self.error * least ** -(power + 1))
