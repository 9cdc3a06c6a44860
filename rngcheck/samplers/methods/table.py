"""Finite tables: search of the cumulative sums, and Walker's alias method."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError, unknown
from rngcheck.numerics.functions import Curve
from rngcheck.samplers.base import Sampler
from rngcheck.targets import from_table


def table(
    values: Sequence[Any] | np.ndarray,
    weights: Sequence[float] | np.ndarray,
    method: str = "search",
) -> Sampler:
    """Build a sampler of `values` in proportion to `weights`, at one uniform a draw.

    `method` is "search", which takes O(log k) steps a draw for k values, or "alias", O(1).
    """
    methods = {"search": search, "alias": alias}
    if not isinstance(method, str) or method not in methods:
        raise unknown("method", method, methods)
    choices, masses = np.asarray(values), _masses(weights)
    if choices.shape != masses.shape:
        raise InputError(
            f"there are {choices.size} values and {masses.size} weights. "
            "Give two flat lists of one length."
        )
    possible, locate = choices[masses > 0], methods[method](masses[masses > 0])
    return Sampler(lambda rng, n: possible[locate(rng.random(n))], from_table(values, weights))


def search(masses: np.ndarray) -> Curve:
    """Map uniforms to positions by the cumulative sums, scaled so that the last is exactly 1."""
    sums = np.cumsum(masses)
    sums /= sums[-1]
    return lambda u: np.searchsorted(sums, u, side="right")


def alias(masses: np.ndarray) -> Curve:
    """Map uniforms to positions by k equal columns, each shared by at most two positions."""
    k = masses.size
    heights = (masses * (k / masses.sum())).tolist()
    own, other = np.ones(k), np.arange(k)
    short = [i for i in range(k) if heights[i] < 1]
    tall = [i for i in range(k) if heights[i] >= 1]
    while short and tall:
        filled, donor = short.pop(), tall[-1]
        own[filled], other[filled] = heights[filled], donor
        heights[donor] = (heights[donor] + heights[filled]) - 1
        if heights[donor] < 1:
            short.append(tall.pop())

    def locate(u: np.ndarray) -> np.ndarray:
        scaled = u * k
        column = scaled.astype(np.intp)
        return np.where(scaled - column < own[column], column, other[column])

    return locate


def _masses(weights: Any) -> np.ndarray:
    try:
        masses = np.asarray(weights, float)
    except (TypeError, ValueError):
        masses = np.zeros(0)
    if masses.ndim != 1 or not (np.all(masses >= 0) and 0 < masses.max(initial=0) < np.inf):
        raise InputError("weights must be a list of finite numbers, none negative and not all 0.")
    return masses / masses.max()
