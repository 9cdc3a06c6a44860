"""Sound kernels from exact starts. The checks of their targets are calibrated in their families."""

import numpy as np

import rngcheck
from rngcheck import mcmc, targets

NORMAL, POISSON = targets.as_target("norm()"), targets.as_target("poisson(3)")


def case(kernel, target=None, draws=1024, **options):
    def audit(seed):
        result = rngcheck.audit(kernel, target, seed=seed, draws=draws, checks=["flow"], **options)
        return result.subjects[0]

    return audit


def walk(rng, xs):
    ys = (xs + 2 * rng.standard_normal(len(xs))).astype(np.float32)
    return np.where(np.log(rng.random(len(xs))) < (xs**2 - ys**2) / 2, ys, xs).astype(np.float32)


def thinning(rng, ks):
    return rng.binomial(ks, 0.8) + rng.poisson(0.6, len(ks))


def sweep(rng, xs):
    """A Gibbs sweep is not reversible."""
    a = 0.8 * xs[:, 1] + 0.6 * rng.standard_normal(len(xs))
    return np.column_stack([a, 0.8 * a + 0.6 * rng.standard_normal(len(xs))])


def rate_walk(rng, rate, count):
    new = rate * np.exp(rng.standard_normal())
    ratio = (2 + count) * np.log(new / rate) - 2 * (new - rate)
    return new if np.log(rng.random()) < ratio else rate


CASES = {
    "random walk, float32": case(mcmc.kernel(walk, steps=2), NORMAL),
    "integers": case(mcmc.kernel(thinning, steps=2), POISSON),
    "Gibbs sweep": case(
        mcmc.kernel(sweep, steps=1),
        targets.as_target("multivariate_normal(cov=[[1, 0.8], [0.8, 1]])"),
    ),
    "a model": case(
        mcmc.kernel(
            rate_walk,
            steps=1,
            prior=lambda rng: rng.gamma(2),
            simulate=lambda rng, rate: rng.poisson(rate),
        ),
        draws=256,
        batch=1,
    ),
}
