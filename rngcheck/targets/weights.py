"""The two meanings of a weighted subset: successive draws, and chances of being included."""

from __future__ import annotations

import itertools
import os
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError

MOST_ITEMS = 2**22
SLACK = 1e-6
"""Chances of inclusion may be off by this share of themselves, as when they were rounded."""

_LEAST_RATIO = 1e-200


def read_weights(value: Any, n: int, k: int) -> np.ndarray:
    """Weights that sum to 1, of which at least k are positive."""
    weights = _numbers("weights", value, n)
    if np.count_nonzero(weights) < k:
        raise InputError(
            f"{k:,} different items cannot be drawn when only {np.count_nonzero(weights):,} of "
            "the weights are positive."
        )
    if weights[weights > 0].min() < _LEAST_RATIO * weights.max():
        raise InputError(f"no weight but 0 may be less than {_LEAST_RATIO:g} of the greatest.")
    weights = weights / weights.max()
    return weights / weights.sum()


def read_inclusion(value: Any, n: int, k: int) -> np.ndarray:
    """Chances from 0 to 1 that sum to k."""
    chances = _numbers("inclusion", value, n)
    if chances.max() > 1 + SLACK or abs(chances.sum() - k) > SLACK * k:
        raise InputError(
            f"inclusion holds each item's chance of being among the {k:,} drawn, so none may pass "
            f"1 and they must sum to {k:,}. These reach {chances.max():.7g} and sum to "
            f"{chances.sum():.7g}. Give more digits, or use weights= for items that are drawn one "
            "at a time, in proportion."
        )
    return np.minimum(chances, 1)


def proportional(weights: np.ndarray, k: int) -> np.ndarray:
    """Chances of inclusion in proportion to the weights. Those that would pass 1 are held at 1."""
    falling = np.sort(weights)[::-1]
    rest = falling[::-1].cumsum()[::-1][:k]
    factors = (k - np.arange(k)) / rest
    return np.minimum(weights * factors[np.argmax(falling[:k] * factors <= 1)], 1)


class Successive:
    """Draws k items one at a time, each in proportion to the weights of those that are left.

    Those are the first k to ring among exponential clocks with the weights as rates. The heaviest
    items get a clock each. The rest share one that names an item at each ring, and only an item's
    first ring counts, so that a draw costs about k and not n.
    """

    def __init__(self, weights: np.ndarray, k: int) -> None:
        falling = np.argsort(-weights, kind="stable")[: np.count_nonzero(weights)]
        clocks = len(falling) if len(falling) <= 8 * k else 2 * k
        self.k, self.heavy, self.light = k, falling[:clocks], falling[clocks:][::-1]
        self.rates, self.cumulative = weights[self.heavy], weights[self.light].cumsum()

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        """Rows of items, in the order in which they were drawn."""
        times = rng.standard_exponential((size, self.heavy.size)) / self.rates
        items, now = np.broadcast_to(self.heavy, times.shape), np.zeros((size, 1))
        while True:
            first = np.argsort(times, axis=1)[:, : self.k]
            items, times = (np.take_along_axis(x, first, axis=1) for x in (items, times))
            if not self.light.size or (times[:, -1:] <= now).all():
                return items
            shape, rate = (size, self.k + 2), self.cumulative[-1]
            rings = now + rng.standard_exponential(shape).cumsum(axis=1) / rate
            named = self.light[np.searchsorted(self.cumulative[:-1], rate * rng.random(shape))]
            now, items, times = rings[:, -1:], np.hstack([items, named]), np.hstack([times, rings])
            by_item = np.argsort(items, axis=1, kind="stable")
            items, times = (np.take_along_axis(x, by_item, axis=1) for x in (items, times))
            times[:, 1:][items[:, 1:] == items[:, :-1]] = np.inf


def ordered_chances(weights: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """Every sequence of k different items, and its chance under successive draws."""
    n = len(weights)
    rows = np.array(list(itertools.permutations(range(n), k)))
    # The weight that is left is summed, since subtracting a heavy item would lose the light ones.
    chances, left, every = (
        np.ones(len(rows)),
        np.tile(weights, (len(rows), 1)),
        np.arange(len(rows)),
    )
    for item in rows.T:
        chances *= weights[item] / left.sum(axis=1)
        left[every, item] = 0
    return rows, chances


def _numbers(name: str, value: Any, n: int) -> np.ndarray:
    if n > MOST_ITEMS:
        raise InputError(f"with {name}, n may be at most {MOST_ITEMS:,}, not {n:,}.")
    if isinstance(value, str | os.PathLike):
        try:
            value = np.load(value, allow_pickle=False)
        except (OSError, ValueError, EOFError) as error:
            raise InputError(f"cannot read {name} from {value!r} as a .npy file: {error}") from None
    try:
        numbers = np.asarray(value).astype(float, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a list of numbers, or the name of a .npy file.") from None
    if numbers.shape != (n,):
        raise InputError(
            f"{name} must be {n:,} numbers, one for each item, not of shape {numbers.shape}."
        )
    if (bad := ~(np.isfinite(numbers) & (numbers >= 0))).any():
        raise InputError(
            f"{name} must be finite and at least 0, but entry {bad.argmax()} is {numbers[bad][0]}."
        )
    return numbers
