"""The Poisson law."""

import math

import numpy as np

from rngcheck.core.parameters import TINY, real
from rngcheck.samplers.base import Sampler
from rngcheck.samplers.methods.table import search


def poisson(lam: float = 4.0) -> Sampler:
    """Poisson, by search through the CDF.

    For lam from 1e-100 to 1e6. The CDF is summed once, relative to the mode, so exp(-lam) cannot
    underflow; and it ends at exactly 1, so the search always stops.
    """
    lam = real("lam", lam, TINY, 1e6)
    # By Bernstein's inequality, less than e^-50 of the mass lies beyond either end.
    reach = 10 * math.sqrt(lam) + 40
    values = np.arange(max(0, int(lam - reach)), int(lam + reach) + 1)
    logs = np.concatenate([[0.0], np.cumsum(np.log(lam / values[1:]))])
    locate = search(np.exp(logs - logs.max()))
    return Sampler(lambda rng, n: values[locate(rng.random(n))], f"poisson(mu={lam})")
