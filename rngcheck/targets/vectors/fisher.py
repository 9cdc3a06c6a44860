"""The von Mises-Fisher law."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import special

from rngcheck.core.errors import InputError
from rngcheck.core.parameters import real
from rngcheck.numerics.precision import Precision
from rngcheck.targets.base import Target
from rngcheck.targets.density import DensityLaw
from rngcheck.targets.vectors.base import Constraint, VectorLaw, numbers
from rngcheck.targets.vectors.readings import Reading
from rngcheck.targets.vectors.rows import Rows, once
from rngcheck.targets.vectors.rulers import COARSE, ruler_of
from rngcheck.targets.vectors.sphere import angles, sign, unit_length


class VonMisesFisher(VectorLaw):
    """An angle from mu with density exp(kappa cos) sin^(d - 2), and a uniform direction across."""

    def __init__(self, mu: np.ndarray, kappa: float) -> None:
        super().__init__("vonmises_fisher", mu.size)
        self.mu, self.kappa, self.watched = mu, kappa, "the angle from mu"
        self.angle = DensityLaw(self._density, (0, math.pi))
        # The reflection in the plane across `mirror` takes mu to the first axis, times `side`.
        self.side = -math.copysign(1, mu[0])
        mirror = mu - self.side * np.eye(self.d)[0]
        self.mirror = (mirror / np.linalg.norm(mirror))[:, None]

    @once
    def error(self, rows: Rows) -> np.ndarray:
        return rows.error() + rows.noise()

    def constraints(self, rows: Rows) -> Iterator[Constraint]:
        yield unit_length(rows, self.error(rows))

    def margins(self, rows: Rows, cells: int = COARSE) -> Iterator[Reading]:
        y, _ = self._aligned(rows)
        angle = np.arctan2(np.linalg.norm(y[1:], axis=0), self.side * y[0])
        # The angle that a displacement subtends is at most pi / 2 times its length.
        error = np.pi / 2 * np.linalg.norm(self.error(rows), axis=0)
        # An angle that was found from its cosine is rounded as that is, next to 1.
        error += np.minimum(rows.noise() / np.sin(angle), np.sqrt(2 * rows.noise()))
        yield Reading.around(self.watched, angle, error, ruler_of(self.angle, Precision(), cells))

    def coordinates(self, rows: Rows, rng: np.random.Generator | None) -> Iterator[Reading]:
        yield from self.margins(rows)
        y, error = self._aligned(rows)
        if self.d == 2:
            yield sign("the side of mu", y[1], error[1])
        else:
            names = [f"component {i} across mu" for i in range(self.d - 1)]
            yield from angles(y[1:], error[1:], names)

    def imitations(self, rng: np.random.Generator, n: int) -> Iterator[tuple[str, np.ndarray]]:
        angle = self._draw_angles(rng, n)
        across = rng.standard_normal((self.d - 1, n))
        across *= np.sin(angle) / np.linalg.norm(across, axis=0)
        y = np.vstack([np.cos(angle), across])
        yield "", self._reflected(np.vstack([self.side * y[0], across])).T
        for pole in (y, y[::-1]):
            yield "Is the draw left around an axis, and not turned to mu?", pole.T
        noisy = self.mu + rng.standard_normal((n, self.d)) / max(self.kappa, 1e-12) ** 0.5
        bug = (
            "Is a normal vector around mu normalised? That is near the law only for a large kappa."
        )
        yield bug, noisy / np.linalg.norm(noisy, axis=1, keepdims=True)

    def _draw_angles(self, rng: np.random.Generator, n: int) -> np.ndarray:
        """Wood's rejection method (1994), worked in 1 - cos so that a large kappa loses nothing."""
        m, kappa, found = self.d - 1, self.kappa, np.zeros(0)
        b = m / (2 * kappa + math.hypot(2 * kappa, m))
        peak = 2 * b / (1 + b)
        while found.size < n:
            z = rng.beta(m / 2, m / 2, 2 * n)
            drop = 2 * b * z / (1 - (1 - b) * z)
            ratio = (peak + drop - peak * drop) / (peak * (2 - peak))
            kept = kappa * (peak - drop) + m * np.log(ratio) > -rng.exponential(size=z.size)
            found = np.append(found, drop[kept])
        return 2 * np.arcsin(np.sqrt(found[:n] / 2).clip(max=1))

    def _density(self, angle: np.ndarray) -> np.ndarray:
        """Scaled to 1 at its mode, where kappa sin^2 = (d - 2) cos."""
        power, kappa = self.d - 2, self.kappa
        mode = math.atan(
            math.sqrt(power * (power + math.hypot(power, 2 * kappa)) / 2) / max(kappa, 1e-300)
        )

        def log_density(x: Any) -> Any:
            return special.xlogy(power, np.sin(x)) - 2 * kappa * np.sin(x / 2) ** 2

        return np.exp(log_density(angle) - log_density(mode))

    def _reflected(self, x: np.ndarray) -> np.ndarray:
        return x - 2 * self.mirror * (self.mirror.T @ x)

    @once
    def _aligned(self, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        error, size = self.error(rows), abs(self.mirror)
        return self._reflected(rows.x), error + 2 * size * (size.T @ error)


def vonmises_fisher(mu: Any, kappa: float = 1) -> Target:
    """The von Mises-Fisher law around the unit vector mu, for kappa from 0 to 1e10."""
    mean = numbers("mu", mu)
    if abs((length := np.linalg.norm(mean)) - 1) > 1e-4:
        raise InputError(f"mu must have length 1, and it has {length:g}. Normalise it.")
    return VonMisesFisher(mean / length, real("kappa", kappa, 0, 1e10))
