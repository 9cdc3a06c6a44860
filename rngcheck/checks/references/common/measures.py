"""The numbers by which two samplers are compared, and the edges at which they are counted.

All of it is fixed from a pilot of the reference, whose draws are not used again.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rngcheck.targets.vectors.base import ends


@dataclass(frozen=True)
class Measure:
    """One number from each draw, and how far rounding in either sampler may move it."""

    name: str
    values: np.ndarray
    error: np.ndarray


def cut(measure: Measure, cells: int) -> np.ndarray:
    """Edges for about so many equal cells, then ever smaller ones out to and beyond each extreme.

    An edge keeps clear of the value it comes from, which may be an atom, and an atom gets an edge
    on each side.
    """
    order = np.argsort(measure.values)
    order = order[np.isfinite(measure.values[order])]
    x, error = measure.values[order], measure.error[order]
    if not x.size:
        return np.zeros(1)
    outer = np.geomspace(1, x.size, 64).astype(int) - 1
    at = np.unique([*np.arange(cells) * x.size // cells, *outer, *(x.size - 1 - outer)])
    atoms = at[(x[at] == x[at - 1]) | (x[at] == x[(at + 1) % x.size])]
    steps, near = 2.0 ** np.arange(-4, 12, 0.5), min(16, x.size - 1)
    edges = [
        x[at] + 2 * error[at],
        np.nextafter(x[atoms] - 2 * error[atoms], -np.inf),
        x[0] - steps * (x[near] - x[0]),
        x[-1] + steps * (x[-1] - x[-1 - near]),
    ]
    return np.unique(np.nan_to_num(np.concatenate(edges)))


class Projections:
    """Linear combinations of the standardised columns, and their distance from the centre.

    Where a variance is zero, a sampler's factorisation may leave noise of about sqrt(eps) times the
    largest scale. `column_noise` and `noise` allow for it in such columns and projections.
    """

    def __init__(self, pilot: np.ndarray, eps: float) -> None:
        d, pilot = len(pilot), np.nan_to_num(pilot, posinf=0, neginf=0)
        self.centre, spread = np.median(pilot, axis=1, keepdims=True), _spread(pilot)
        noise = 10 * (d * eps) ** 0.5 * spread.max()
        self.column_noise = np.where(spread <= 1e-7 * spread.max(), noise, 0.0)
        self.scale = np.maximum(spread, noise or 1.0)
        y = (pilot - self.centre) / self.scale
        reach = abs(y).max(axis=0)
        variances, axes = np.linalg.eigh(np.cov(y[:, reach <= np.quantile(reach, 0.99)]))
        wide = variances > 1e-4 * variances[-1]
        self.white = (axes[:, wide] / np.sqrt(variances[wide])).T
        self.names, weights = zip(*_directions(axes), strict=True)
        self.weights = np.array(weights)
        allowed = abs(self.weights) @ (noise / self.scale)
        self.noise = np.where(_spread(self.weights @ y) < allowed, allowed, 0.0)

    def of(self, x: np.ndarray, error: np.ndarray) -> Iterator[Measure]:
        y = (x - self.centre) / self.scale
        # The sums here are rounded too, and must not split an atom.
        error = error / self.scale + 1e-14 * (1 + abs(y))
        errors = abs(self.weights) @ error + self.noise * np.maximum(1, abs(y).max(axis=0))
        yield from map(Measure, self.names, self.weights @ y, errors)
        yield Measure(
            "the whitened distance from the centre",
            np.linalg.norm(self.white @ y, axis=0),
            np.linalg.norm(abs(self.white) @ error, axis=0),
        )


def _spread(x: np.ndarray) -> np.ndarray:
    """For each row, the distance from its median that holds most of it, or failing that all."""
    distance = abs(x - np.median(x, axis=1, keepdims=True))
    most, every = np.quantile(distance, 0.9, axis=1), distance.max(axis=1)
    return np.where(most > 1e-7 * every, most, every)[:, None]


def _directions(axes: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    d = len(axes)
    unit = np.eye(d)
    yield "the sum of the standardised columns", np.ones(d)
    for i, j in itertools.combinations(ends(d, 4), 2):
        yield f"standardised column {i} plus column {j}", unit[i] + unit[j]
        yield f"standardised column {i} less column {j}", unit[i] - unit[j]
    yield "the direction of least variance", axes[:, 0]
    yield "the direction of most variance", axes[:, -1]
    for i, row in enumerate(np.random.default_rng(0).standard_normal((2, d))):
        yield f"oblique projection {i}", row
