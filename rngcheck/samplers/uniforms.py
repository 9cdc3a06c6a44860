"""The ways in which the built-in samplers take their uniforms."""

from __future__ import annotations

import numpy as np

from rngcheck.numerics.functions import Curve

CHUNK = 2**16
"""Uniforms asked for at once: few enough to stay in cache."""
MOST_TERMS = 10_000
"""A method that spends a uniform on each term of a sum is refused beyond this many."""
LEAST = 2.0**-54


def positive(rng: np.random.Generator, size: int | tuple[int, int]) -> np.ndarray:
    """Uniforms on (0, 1): zero becomes the middle of the cell [0, 2^-53) that it stands for."""
    return np.maximum(rng.random(size), LEAST)


def summed(rng: np.random.Generator, n: int, terms: int, term: Curve) -> np.ndarray:
    """n sums, each of `term` at that many successive uniforms."""
    rows = max(1, CHUNK // max(terms, 1))
    sizes = [min(rows, n - start) for start in range(0, n, rows)] or [0]
    return np.concatenate([term(rng.random((size, terms))).sum(axis=1) for size in sizes])
