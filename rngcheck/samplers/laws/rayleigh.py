"""A law of Rayleigh type: the maximum of a Brownian bridge from 0 to b."""

import numpy as np

from rngcheck.core.parameters import real
from rngcheck.samplers.base import Sampler
from rngcheck.targets import from_cdf


def rayleigh_type(b: float = 1.0) -> Sampler:
    """F(x) = 1 - exp(-2x(x - b)) for x >= b, by inversion.

    For b from 0 to 10,000. Beyond that the law is only a few million floats wide.
    """
    b = real("b", b, 0, 10_000)

    def cdf(x: np.ndarray) -> np.ndarray:
        return -np.expm1(-2 * x * (x - b))

    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        return (b + np.sqrt(b * b - 2 * np.log1p(-rng.random(n)))) / 2

    return Sampler(draw, from_cdf(cdf, support=(b, np.inf)))
