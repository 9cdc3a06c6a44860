"""Confirming a linear relation modulo 1 on words that the search for it has not seen."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

_DIRECTIONS = 16


def combination(words: np.ndarray, bits: int, h: Sequence[int]) -> np.ndarray:
    """At each n, the sum of h[i] u[n + i] modulo 1, where u = word / 2^bits."""
    aligned = words.astype(np.uint64) << 64 - bits
    length = words.size - len(h) + 1
    total = np.zeros(length, np.uint64)
    for offset, coefficient in enumerate(h):
        total += aligned[offset : offset + length] * np.uint64(coefficient % 2**64)
    return total / 2.0**64


def concentration(phases: np.ndarray) -> tuple[float, float]:
    """The length of the mean of exp(2 pi i phase), and a bound on the chance of one so long.

    The bound holds when each phase is uniform given those before it. Along any one direction the
    sum is then sub-Gaussian with variance n/2, and one of a few directions is near the sum's own.
    """
    length = float(abs(np.exp(2j * np.pi * phases).mean()))
    along = length * math.cos(math.pi / _DIRECTIONS)
    return length, min(1.0, _DIRECTIONS * math.exp(-phases.size * along**2))


def equation(h: Sequence[int], stride: int = 1) -> str:
    """Write a sum of terms, as in `9 u[n] - 6 u[n+1] + u[n+2]`."""
    parts = [
        f"{'-' if factor < 0 else '+'} {f'{abs(factor)} ' * (abs(factor) != 1)}"
        + (f"u[n+{i * stride}]" if i else "u[n]")
        for i, factor in enumerate(h)
        if factor
    ]
    return " ".join(parts).removeprefix("+ ")
