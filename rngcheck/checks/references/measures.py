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
    """Linear combinations of the standardised columns, and their distance from the centre."""

    def __init__(self, pilot: np.ndarray, eps: float) -> None:
        d, pilot = len(pilot), np.nan_to_num(pilot, posinf=0, neginf=0)
        self.centre = np.median(pilot, axis=1, keepdims=True)
        distance = abs(pilot - self.centre)
        scale = np.where(
            (typical := np.quantile(distance, 0.9, axis=1)) > 0, typical, distance.max(axis=1)
        )
        # A constant column may carry rounding noise, which must not be scaled up.
        self.scale = np.maximum(scale, eps**0.5 * scale.max() or 1.0)[:, None]
        y = (pilot - self.centre) / self.scale
        reach = abs(y).max(axis=0)
        variances, axes = np.linalg.eigh(np.cov(y[:, reach <= np.quantile(reach, 0.99)]))
        unit = np.eye(d)
        weights = {"the sum of the standardised columns": np.ones(d)}
        for i, j in itertools.combinations(ends(d, 4), 2):
            weights[f"standardised column {i} plus column {j}"] = unit[i] + unit[j]
            weights[f"standardised column {i} less column {j}"] = unit[i] - unit[j]
        weights["the direction of least variance"] = axes[:, 0]
        weights["the direction of most variance"] = axes[:, -1]
        for i, row in enumerate(np.random.default_rng(0).standard_normal((2, d))):
            weights[f"oblique projection {i}"] = row
        self.names, self.weights = list(weights), np.array(list(weights.values()))
        # Where a variance is zero, a factorisation may leave noise of about sqrt(eps).
        noise = 10 * (d * eps) ** 0.5 * abs(self.weights / self.scale.T).sum(axis=1) * scale.max()
        flat = np.quantile(
            abs(self.weights @ y - np.median(self.weights @ y, axis=1)[:, None]), 0.9, axis=1
        )
        self.noise = np.where(flat < noise, noise, 0.0)[:, None]
        wide = variances > 1e-4 * variances[-1]
        self.white = (axes[:, wide] / np.sqrt(variances[wide])).T

    def of(self, x: np.ndarray, error: np.ndarray) -> Iterator[Measure]:
        y, error = (x - self.centre) / self.scale, error / self.scale
        errors = abs(self.weights) @ error + self.noise * np.maximum(1, abs(y).max(axis=0))
        yield from map(Measure, self.names, self.weights @ y, errors)
        yield Measure(
            "the whitened distance from the centre",
            np.linalg.norm(self.white @ y, axis=0),
            np.linalg.norm(abs(self.white) @ error, axis=0),
        )
