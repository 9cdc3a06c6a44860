"""How far correlation among a fit's draws may move the true value's rank from uniform.

Draws that are worth m independent ones move its CDF by up to about 1 / m, as m draws that are each
repeated would.
"""

from __future__ import annotations

import numpy as np

from rngcheck.numerics.mixing import LEAST_LENGTH, effective_size, mid_ranks

_MARGIN = 1.5
_TRUSTED = 8
"""A smaller effective size may be that of a chain which has not crossed its posterior once."""


def effective_draws(truths: np.ndarray, draws: np.ndarray, continuous: np.ndarray) -> np.ndarray:
    """For each fit, the least effective size among its parameters.

    `draws` has the shape (fits, draws, columns). In a `continuous` column, equal draws are copies.
    """
    x, n = np.ascontiguousarray(draws.transpose(0, 2, 1)), draws.shape[1]
    ranks = mid_ranks(x) - (n + 1) / 2
    sizes = np.full(x.shape[:2], float(n))
    if n >= LEAST_LENGTH:
        steps = np.diff(ranks)
        in_order = (steps >= 0).all(axis=-1) | (steps <= 0).all(axis=-1)
        series = np.stack([ranks, abs(ranks)])[..., None, :]
        measured = effective_size(series, echoes=True).min(axis=0)
        sizes = np.where(in_order & continuous, n, np.minimum(measured, n))
    # Equal draws share one rank, so this is the sum of the squared numbers of copies.
    codes = (2 * ranks + n).astype(int) + 2 * n * np.arange(sizes.size).reshape(*sizes.shape, 1)
    pairs = np.bincount(codes.ravel())[codes].sum(axis=-1)
    sizes = np.where(continuous, np.minimum(sizes, n**2 / pairs), sizes)
    constant = pairs == n**2
    return np.where(constant, np.where(x[..., 0] == truths, n, 1), sizes).min(axis=1)


def allowance(sizes: np.ndarray) -> np.ndarray:
    return np.where(sizes >= _TRUSTED, _MARGIN / sizes, 1.0)
