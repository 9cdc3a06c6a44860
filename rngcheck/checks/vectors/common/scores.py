"""Bounded scores of a reading, with mean 0 and variance 1 under its law."""

from __future__ import annotations

import numpy as np
from scipy import special


def scores(masses: np.ndarray, degrees: int, tail: float) -> np.ndarray:
    """Orthonormal polynomials in the normal score of each cell, which stops at `tail` each side.

    Those that too few cells cannot carry are zero.
    """
    z = special.ndtri((masses.cumsum() - masses / 2).clip(tail, 1 - tail))
    basis = [np.ones(masses.size)]
    for _ in range(degrees):
        score = z * basis[-1]
        for earlier in basis:
            score = score - earlier * (masses @ (score * earlier))
        variance = masses @ score**2
        basis.append(score / np.sqrt(variance) if variance > 1e-9 else 0 * score)
    return np.array(basis[1:])
