"""Refuses, by name, a parameter outside the range over which a method holds."""

from __future__ import annotations

import math
import numbers
from typing import Any

from rngcheck.core.errors import InputError

# Products and quotients of values in this range, and of a draw, stay finite and normal.
TINY, HUGE = 1e-100, 1e100


def real(name: str, value: Any, low: float, high: float) -> float:
    """Return `value` as a float from `low` to `high`, both included."""
    if not (_is_number(value) and low <= value <= high):
        raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}.")
    return float(value)


def whole(name: str, value: Any, low: int, high: int) -> int:
    """Return `value` as an integer from `low` to `high`, both included."""
    if not (_is_number(value) and low <= value <= high and value == int(value)):
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}, not {value!r}.")
    return int(value)


def bounds(name: str, value: Any, *, finite: bool = False) -> tuple[float, float]:
    """Return `value` as the ends of an interval."""
    ends = tuple(value) if hasattr(value, "__iter__") else ()
    ordered = len(ends) == 2 and all(map(_is_number, ends)) and ends[0] < ends[1]
    if not ordered or (finite and not math.isfinite(ends[1] - ends[0])):
        kind = "finite numbers" if finite else "numbers"
        raise InputError(f"{name} must be two {kind}, the lower first, not {value!r}.")
    return float(ends[0]), float(ends[1])


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)
