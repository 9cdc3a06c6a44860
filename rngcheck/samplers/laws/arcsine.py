"""The arcsine law."""

import numpy as np

from rngcheck.samplers.base import Sampler


def arcsine() -> Sampler:
    """Arcsine on (0, 1), by inversion: sin^2(pi U / 2)."""
    return Sampler(lambda rng, n: np.sin(np.pi / 2 * rng.random(n)) ** 2, "arcsine()")
