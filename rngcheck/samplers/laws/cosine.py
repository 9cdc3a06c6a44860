"""Two laws of an angle, drawn by rejection."""

import math

import numpy as np

from rngcheck.samplers.base import Sampler
from rngcheck.samplers.methods.rejection import accepting, in_box
from rngcheck.targets import from_cdf, from_density


def exp_cos_squared() -> Sampler:
    """Density proportional to exp(cos^2 x) on (-pi/2, pi/2), by rejection from a box.

    K = sqrt(e) / I0(1/2) = 1.550303.
    """

    def density(x: np.ndarray) -> np.ndarray:
        return np.exp(np.cos(x) ** 2)

    support = (-math.pi / 2, math.pi / 2)
    area = math.pi * math.sqrt(math.e) * float(np.i0(0.5))
    return in_box(density, support, math.e, from_density(density, support=support), area)


def cosine() -> Sampler:
    """The cosine of a uniform angle in (0, pi/2), by rejection from the quarter disc.

    K = 4 / pi, and pi is not used to draw.
    """

    def cdf(y: np.ndarray) -> np.ndarray:
        return 2 / np.pi * np.arcsin(y)

    return Sampler(accepting(cosine_trials, 4 / math.pi), from_cdf(cdf, support=(0, 1)))


def cosine_trials(rng: np.random.Generator, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Points of the unit square: the cosine of each one's angle, and whether it is in the disc."""
    x, y = rng.random((size, 2)).T
    radius = np.sqrt(x * x + y * y)
    return x / np.where(radius > 0, radius, 1), (radius > 0) & (radius <= 1)
