"""Finding, by LLL reduction, a sum of successive words that is nearly constant modulo 1."""

from __future__ import annotations

import numpy as np

from rngcheck.checks.words.common.phases import combination

CONFIRMED = 2**11
"""How many fresh tuples a relation is tried on."""


def short_relation(values: np.ndarray, bits: int, dimensions: int) -> tuple[int, ...]:
    """Find small h for which the sum of h[i] values[n + i] modulo 2^bits hardly varies with n."""
    steps = np.diff(values.astype(object)).tolist()
    # Enough equations that a relation by chance would be far longer than a true one.
    equations = min(dimensions + 1, 4 + 8 * dimensions // (bits - 8) * 3, len(steps) - dimensions)
    return trimmed(cancelling([steps[i : i + equations] for i in range(dimensions)], bits))


def cancelling(rows: list[list[int]], bits: int) -> list[int]:
    """Small h for which the sum of h[i] rows[i] is small in every column, modulo 2^bits."""
    import flint

    size = len(rows)
    unit = np.eye(size + len(rows[0]), dtype=int).tolist()
    basis = [unit[i][:size] + row for i, row in enumerate(rows)]
    basis += [[entry << bits for entry in row] for row in unit[size:]]
    return [int(entry) for entry in flint.fmpz_mat(basis).lll().tolist()[0][:size]]


def trimmed(h: list[int]) -> tuple[int, ...]:
    """The coefficients without zeros at either end, the first positive."""
    h = np.trim_zeros(h)
    return tuple(entry if h[0] > 0 else -entry for entry in h)


def runs(values: np.ndarray, length: int, period: int) -> np.ndarray:
    """Runs of successive values, one from each `period`-th, and `CONFIRMED` of them at most."""
    return np.lib.stride_tricks.sliding_window_view(values, length)[::period][:CONFIRMED]


def sums_at(values: np.ndarray, bits: int, h: tuple[int, ...], period: int) -> np.ndarray:
    """`combination` on those runs alone."""
    return combination(runs(values, len(h), period).ravel(), bits, h)[:: len(h)]
