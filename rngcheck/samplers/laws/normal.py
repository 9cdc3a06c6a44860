"""The normal law."""

import numpy as np

from rngcheck.core.parameters import HUGE, TINY, real
from rngcheck.samplers.base import Sampler
from rngcheck.samplers.methods.inversion import inverse
from rngcheck.samplers.uniforms import positive


def box_muller(mu: float = 0.0, sigma: float = 1.0) -> Sampler:
    """Normal, by Box-Muller: sqrt(-2 ln U1) times the cosine and the sine of 2 pi U2.

    For mu within 1e100 of zero and sigma from 1e-100 to 1e100. With 53-bit uniforms no draw is
    more than 8.66 sigma from mu. A call for an odd number of draws drops the last sine.
    """
    mu, sigma = real("mu", mu, -HUGE, HUGE), real("sigma", sigma, TINY, HUGE)

    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        pairs = positive(rng, ((n + 1) // 2, 2))
        radius, angle = sigma * np.sqrt(-2 * np.log(pairs[:, 0])), 2 * np.pi * pairs[:, 1]
        pairs[:, 0], pairs[:, 1] = radius * np.cos(angle), radius * np.sin(angle)
        return mu + pairs.ravel()[:n]

    return Sampler(draw, f"norm(loc={mu}, scale={sigma})")


def normal_inversion(mu: float = 0.0, sigma: float = 1.0) -> Sampler:
    """Normal, by numerical inversion of its CDF.

    For mu within 1e100 of zero and sigma from 1e-100 to 1e100.
    """
    from scipy.special import ndtr

    mu, sigma = real("mu", mu, -HUGE, HUGE), real("sigma", sigma, TINY, HUGE)
    quantile = inverse(ndtr, (-np.inf, np.inf))
    return Sampler(
        lambda rng, n: mu + sigma * quantile(positive(rng, n)), f"norm(loc={mu}, scale={sigma})"
    )
