"""The beta law."""

import math

import numpy as np

from rngcheck.core.parameters import real
from rngcheck.samplers.base import Sampler
from rngcheck.samplers.laws.gamma import LEAST_SHAPE, log_gamma
from rngcheck.samplers.methods.rejection import in_box
from rngcheck.samplers.uniforms import MOST_TERMS


def beta(a: float = 2.5, b: float = 1.5) -> Sampler:
    """Beta, as X / (X + Y) of two gammas.

    For a and b from 0.0001 to 10,000. The ratio is taken in logarithms, so it is never 0 / 0.
    """
    a, b = real("a", a, LEAST_SHAPE, MOST_TERMS), real("b", b, LEAST_SHAPE, MOST_TERMS)
    log_x, log_y = log_gamma(a), log_gamma(b)

    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        excess = log_x(rng, n) - log_y(rng, n)
        ratio = np.exp(-abs(excess))
        smaller = ratio / (1 + ratio)
        return np.where(excess > 0, 1 - smaller, smaller)

    return Sampler(draw, f"beta(a={a}, b={b})")


def beta_box(a: float = 5.5, b: float = 3.1, height: float = 2.5) -> Sampler:
    """Beta, by rejection from a bounding box of that height.

    For a and b from 1 to 500, and a height from 0.01 to 10,000. K is the height, and is too small
    unless it reaches the peak of the density: 2.4217 for the default shapes.
    """
    a, b = real("a", a, 1, 500), real("b", b, 1, 500)
    height = real("height", height, 0.01, MOST_TERMS)
    scale = math.exp(math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b))

    def density(x: np.ndarray) -> np.ndarray:
        return scale * x ** (a - 1) * (1 - x) ** (b - 1)

    return in_box(density, (0.0, 1.0), height, f"beta(a={a}, b={b})", 1.0)
