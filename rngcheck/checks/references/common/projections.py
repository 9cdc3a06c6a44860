"""Measures that mix the columns of a vector, or the entries of an array."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from rngcheck.checks.references.common.measures import Measure
from rngcheck.targets.shapes import entry_name
from rngcheck.targets.vectors.base import ends

_FAR = 1e100
# Scores stop at this many times the distance from the median that holds 90% of a column.
REACH = 1.5


class Projections:
    """Linear combinations of the standardised columns, their distance from the centre, and for an
    array the likeness of neighbours along each axis. All are fixed from the reference's pilot.

    In a combination whose variance is zero, a sampler's factorisation may leave noise of about
    sqrt(eps) times the scales of its own columns. `noise` allows for it.
    """

    def __init__(self, pilot: np.ndarray, shape: tuple[int, ...], eps: float) -> None:
        self.shape, pilot = shape, pilot.clip(-_FAR, _FAR)
        self.centre, spread = np.median(pilot, axis=1, keepdims=True), _spread(pilot)
        self.scale = np.where(spread > 1 / _FAR, spread, np.maximum(abs(self.centre), 1.0))
        y = self._standardised(pilot)
        reach = abs(y).max(axis=0)
        variances, axes = np.linalg.eigh(np.cov(y[:, reach <= np.quantile(reach, 0.99)]))
        wide = variances > 1e-4 * variances[-1]
        self.white = (axes[:, wide] / np.sqrt(variances[wide])).T
        self.names, weights = zip(*_directions(axes, shape), strict=True)
        self.weights = np.array(weights)
        allowed = 10 * (len(y) * eps) ** 0.5 * np.linalg.norm(self.weights, axis=1, keepdims=True)
        self.noise = np.where(_spread(self.weights @ y) < allowed, allowed, 0.0)

    def of(self, x: np.ndarray, error: np.ndarray) -> Iterator[Measure]:
        y = self._standardised(x)
        # The sums here are rounded too, and must not split an atom.
        moved = np.minimum(error / self.scale, _FAR) + 1e-14 * (1 + abs(y))
        errors = abs(self.weights) @ moved + self.noise * np.maximum(1, abs(y).max(axis=0))
        yield from map(Measure, self.names, self.weights @ y, errors)
        yield Measure(
            "the whitened distance from the centre",
            np.linalg.norm(self.white @ y, axis=0),
            np.linalg.norm(abs(self.white) @ moved, axis=0),
        )
        if len(self.shape) > 1:
            yield from self._neighbours(*self.scores(x, error))

    def scores(self, x: np.ndarray, error: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A bounded score of each entry, and how far rounding may move it."""
        y, moved = self._standardised(np.nan_to_num(x)), error / self.scale
        low, high = ((y + sign * moved).clip(-REACH, REACH) for sign in (-1, 1))
        y = y.clip(-REACH, REACH)
        return y, np.maximum(high - y, y - low) + 1e-14

    def _neighbours(self, scores: np.ndarray, moved: np.ndarray) -> Iterator[Measure]:
        for axis in np.flatnonzero(np.array(self.shape) > 1):
            y, move = (
                np.moveaxis(each.reshape(*self.shape, -1), axis, 0) for each in (scores, moved)
            )
            distance, error = (
                each.reshape(-1, scores.shape[1]).mean(axis=0)
                for each in (abs(y[1:] - y[:-1]), move[1:] + move[:-1])
            )
            name = f"the mean standardised distance between neighbours along axis {axis}"
            yield Measure(name, distance, error)

    def _standardised(self, x: np.ndarray) -> np.ndarray:
        return ((x - self.centre) / self.scale).clip(-_FAR, _FAR)


def _spread(x: np.ndarray) -> np.ndarray:
    """For each row, the distance from its median that holds most of it, or failing that all."""
    distance = abs(x - np.median(x, axis=1, keepdims=True))
    most, every = np.quantile(distance, 0.9, axis=1), distance.max(axis=1)
    return np.where(most > 1e-7 * every, most, every)[:, None]


def _directions(axes: np.ndarray, shape: tuple[int, ...]) -> Iterator[tuple[str, np.ndarray]]:
    d = len(axes)
    unit = np.eye(d)
    yield f"the sum of the standardised {'entries' if len(shape) > 1 else 'columns'}", np.ones(d)
    for i, j in itertools.combinations(ends(d, 4), 2):
        first, second = entry_name(shape, i), entry_name(shape, j)
        yield f"standardised {first} plus {second}", unit[i] + unit[j]
        yield f"standardised {first} less {second}", unit[i] - unit[j]
    yield "the direction of least variance", axes[:, 0]
    yield "the direction of most variance", axes[:, -1]
    for i, row in enumerate(np.random.default_rng(0).standard_normal((2, d))):
        yield f"oblique projection {i}", row
