"""The exponential law."""

import numpy as np

from rngcheck.core.parameters import HUGE, TINY, real
from rngcheck.samplers.base import Sampler


def exponential(rate: float = 1.0) -> Sampler:
    """Exponential, by inversion: -ln(1 - U) / rate.

    For a rate from 1e-100 to 1e100. With 53-bit uniforms no draw exceeds 36.74 / rate.
    """
    rate = real("rate", rate, TINY, HUGE)
    return Sampler(lambda rng, n: -np.log1p(-rng.random(n)) / rate, f"expon(scale={1 / rate})")
