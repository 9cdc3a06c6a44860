"""The geometric and negative binomial laws."""

import math

import numpy as np

from rngcheck.core.parameters import real, whole
from rngcheck.samplers.base import Sampler
from rngcheck.samplers.methods.rejection import first_accepted
from rngcheck.samplers.uniforms import MOST_TERMS, summed

# Below this, single values of the law are too fine for 53-bit uniforms.
LEAST_P = 1e-9


def geometric(p: float = 0.2) -> Sampler:
    """Geometric from 1, by inversion: the ceiling of ln(1 - U) / ln(1 - p).

    For p from 1e-9 to 1. The floor plus one stands in for the ceiling, which is 0 at U = 0.
    """
    p = real("p", p, LEAST_P, 1)
    return Sampler(lambda rng, n: _failures(rng.random(n), p) + 1, f"geom(p={p})")


def geometric_from_zero(p: float = 0.2) -> Sampler:
    """Geometric from 0, by inversion: the floor of ln(1 - U) / ln(1 - p).

    For p from 1e-9 to 1.
    """
    p = real("p", p, LEAST_P, 1)
    return Sampler(lambda rng, n: _failures(rng.random(n), p), f"geom(p={p}, loc=-1)")


def geometric_trials(p: float = 0.2) -> Sampler:
    """Geometric from 1, by counting trials to the first success.

    For p from 0.0001 to 1. A draw takes 1 / p uniforms on average.
    """
    p = real("p", p, 1 / MOST_TERMS, 1)

    def attempt(rng: np.random.Generator, size: int) -> tuple[np.ndarray, np.ndarray]:
        u = rng.random(size)
        return u, u < p

    return Sampler(lambda rng, n: first_accepted(attempt, 1 / p, rng, n)[1], f"geom(p={p})")


def negative_binomial(k: int = 3, p: float = 0.4) -> Sampler:
    """Trials to the k-th success, as the sum of k geometric draws. It starts at k.

    For k from 1 to 10,000 and p from 1e-9 to 1.
    """
    k, p = whole("k", k, 1, MOST_TERMS), real("p", p, LEAST_P, 1)
    return Sampler(
        lambda rng, n: k + summed(rng, n, k, lambda u: _failures(u, p)),
        f"nbinom(n={k}, p={p}, loc={k})",
    )


def _failures(u: np.ndarray, p: float) -> np.ndarray:
    return (np.log1p(-u) / (math.log1p(-p) if p < 1 else -math.inf)).astype(np.int64)
