"""Sound saved chains: fast and slow ones, and random walks on heavy tails."""

import functools

import numpy as np
from scipy import signal

import rngcheck
from rngcheck import mcmc, targets

TOGETHER = 64
"""A random walk is stepped for so many seeds at once."""


def case(chains, target):
    law = targets.as_target(target)

    def audit(seed):
        result = rngcheck.audit(mcmc.chains(chains(seed)), law, seed=seed, checks=["chain-law"])
        return result.subjects[0]

    return audit


def autoregression(phi, shape, seed):
    noise = np.random.default_rng([seed, round(1000 * phi)]).standard_normal(shape)
    noise[:, 1:] *= np.sqrt(1 - phi**2)
    return signal.lfilter([1], [1, -phi], noise)


def two_speeds(seed):
    """A fifth of the variance is a hundred times slower than the rest."""
    fast, slow = (autoregression(phi, (2, 4000), seed) for phi in (0.1, 0.99))
    return np.sqrt(0.8) * fast + np.sqrt(0.2) * slow


@functools.lru_cache(maxsize=2)
def walks(df, group):
    rng = np.random.default_rng([group, df])
    x, path = rng.standard_t(df, 2 * TOGETHER), np.empty((4000, 2 * TOGETHER))
    for state in path:
        y = x + 4 * rng.standard_normal(x.size)
        ratio = ((df + x**2) / (df + y**2)) ** ((df + 1) / 2)
        state[:] = x = np.where(rng.random(x.size) < ratio, y, x)
    return path.T.reshape(TOGETHER, 2, -1)


def walk(df):
    return lambda seed: walks(df, seed // TOGETHER)[seed % TOGETHER]


CASES = {
    "fast": case(functools.partial(autoregression, 0.3, (4, 250)), "norm()"),
    "slow": case(functools.partial(autoregression, 0.97, (1, 10_000)), "norm()"),
    "two speeds": case(two_speeds, "norm()"),
    "random walk on Cauchy's law": case(walk(1), "cauchy()"),
    "random walk on t with 2 degrees": case(walk(2), "t(2)"),
}
