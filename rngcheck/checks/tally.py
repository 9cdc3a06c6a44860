"""Tallies: what a check keeps of the blocks it has seen.

A tally is a dict whose values add: numbers, arrays, nested tallies and the classes below. Its size
must not grow with the number of blocks. The engine adds tallies in block order and in a fixed
grouping, so even floating-point sums do not depend on how the work was shared out.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

Tally = dict[Any, Any]


def merge(first: Tally, second: Tally) -> Tally:
    """Add two tallies key by key, changing neither."""
    total = dict(first)
    for key, value in second.items():
        if key not in total:
            total[key] = value
        elif isinstance(value, dict):
            total[key] = merge(total[key], value)
        else:
            total[key] = total[key] + value
    return total


@dataclass(frozen=True)
class Least:
    """Adds by keeping the smaller value."""

    value: Any

    def __add__(self, other: Least) -> Least:
        return other if other.value < self.value else self


@dataclass(frozen=True)
class Greatest:
    """Adds by keeping the larger value."""

    value: Any

    def __add__(self, other: Greatest) -> Greatest:
        return other if other.value > self.value else self


@dataclass(frozen=True)
class First:
    """Adds by keeping the earliest `limit` items."""

    items: tuple[Any, ...]
    limit: int = 1

    def __add__(self, other: First) -> First:
        return First((self.items + other.items)[: self.limit], self.limit)
