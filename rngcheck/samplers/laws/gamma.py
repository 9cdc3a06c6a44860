"""The gamma law."""

import math

import numpy as np

from rngcheck.core.parameters import real, whole
from rngcheck.samplers.base import Draw, Envelope, Sampler
from rngcheck.samplers.methods.rejection import accepting
from rngcheck.samplers.uniforms import LEAST, MOST_TERMS, positive, summed

LEAST_SHAPE = 1e-4


def gamma_rejection(a: float = 0.5) -> Sampler:
    """Gamma with a shape up to 1, by rejection from x^(a-1) below 1 and e^-x above.

    For a from 0.0001 to 1. K = (1/a + 1/e) / Gamma(a), which is at most 1.39. With a tiny shape,
    most draws are below the least float and are rounded to 0.
    """
    a = real("a", a, LEAST_SHAPE, 1)
    logarithm = _log_fraction(a)
    return Sampler(lambda rng, n: np.exp(logarithm(rng, n)), f"gamma(a={a})", _envelope(a))


def erlang(a: int = 3, rate: float = 1.0) -> Sampler:
    """Gamma with a whole shape, as the sum of a exponentials.

    For a from 1 to 10,000 and a rate from 1e-12 to 1e12.
    """
    return gamma(whole("a", a, 1, MOST_TERMS), rate)


def gamma(a: float = 2.5, rate: float = 1.0) -> Sampler:
    """Gamma with any shape: a sum of exponentials, plus a fraction drawn by rejection.

    For a from 0.0001 to 10,000 and a rate from 1e-12 to 1e12.
    """
    a, rate = real("a", a, LEAST_SHAPE, MOST_TERMS), real("rate", rate, 1e-12, 1e12)
    terms, fraction = int(a), _log_fraction(a % 1) if a % 1 else None

    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        x = _sum_of_exponentials(rng, n, terms) / rate if terms else np.zeros(n)
        # The rate is applied to the logarithm, or a draw could underflow before it is scaled up.
        return x + np.exp(fraction(rng, n) - math.log(rate)) if fraction else x

    return Sampler(draw, f"gamma(a={a}, scale={1 / rate})")


def log_gamma(a: float) -> Draw:
    """Draw the logarithm of a gamma variable, which is finite where the variable underflows."""
    if a < 1:
        return _log_fraction(a)
    draw = gamma(a).draw
    return lambda rng, n: np.log(draw(rng, n))


def _sum_of_exponentials(rng: np.random.Generator, n: int, terms: int) -> np.ndarray:
    return np.maximum(-summed(rng, n, terms, lambda u: np.log1p(-u)), LEAST)


def _log_fraction(a: float) -> Draw:
    scale = 1 + a / math.e

    def attempt(rng: np.random.Generator, size: int) -> tuple[np.ndarray, np.ndarray]:
        u, v = positive(rng, (size, 2)).T
        body = scale * u <= 1
        tail = np.maximum(-np.log(scale * (1 - u) / a), 1)
        log_x = np.where(body, np.log(scale * u) / a, np.log(tail))
        return log_x, np.log(v) <= np.where(body, -np.exp(log_x), (a - 1) * log_x)

    return accepting(attempt, scale / math.gamma(a + 1))


def _envelope(a: float) -> Envelope:
    total = 1 / a + 1 / math.e
    return Envelope(
        f=lambda x: x ** (a - 1) * np.exp(-x) / math.gamma(a),
        g=lambda x: np.where(x < 1, x ** (a - 1), np.exp(-x)) / total,
        k=total / math.gamma(a),
        support=(0.0, math.inf),
    )
