"""The Bernoulli and binomial laws."""

import numpy as np

from rngcheck.core.parameters import real, whole
from rngcheck.samplers.base import Sampler
from rngcheck.samplers.uniforms import MOST_TERMS, summed


def bernoulli(p: float = 0.3) -> Sampler:
    """1 if U < p, else 0.

    For p from 0 to 1.
    """
    p = real("p", p, 0, 1)
    return Sampler(lambda rng, n: (rng.random(n) < p).astype(np.int64), f"bernoulli(p={p})")


def binomial(n: int = 10, p: float = 0.3) -> Sampler:
    """Binomial, as the sum of n Bernoulli draws.

    For n from 1 to 10,000 and p from 0 to 1.
    """
    n, p = whole("n", n, 1, MOST_TERMS), real("p", p, 0, 1)
    return Sampler(lambda rng, size: summed(rng, size, n, lambda u: u < p), f"binom(n={n}, p={p})")
