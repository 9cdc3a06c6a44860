"""A sampler that has no spec, and the CDFs of laws that SciPy lacks."""

import numpy as np
from scipy import special, stats

from rngcheck.targets import from_cdf


def legacy_randint(rng: np.random.RandomState, n: int, high: int) -> np.ndarray:
    return rng.randint(0, high, n)


def continuous_bernoulli(probs: float) -> object:
    """The density on [0, 1] is proportional to exp(x logit(probs))."""
    slope = special.logit(probs)
    return from_cdf(lambda x: x * special.exprel(slope * x) / special.exprel(slope), (0, 1))


def kumaraswamy(a: float, b: float) -> object:
    return from_cdf(lambda x: -np.expm1(b * np.log1p(-(x**a))), (0, 1))


def relaxed_bernoulli(temperature: float, probs: float) -> object:
    """The logit of a draw is logistic, with location logit(probs) / temperature."""
    shift = special.logit(probs)
    return from_cdf(lambda x: special.expit(temperature * special.logit(x) - shift), (0, 1))


def double_sided_maxwell(loc: float, scale: float) -> object:
    return from_cdf(lambda x: (1 + np.sign(x - loc) * stats.maxwell.cdf(abs(x - loc) / scale)) / 2)
