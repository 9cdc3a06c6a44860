"""Sound fits, whose draws are independent, tied, correlated or interleaved."""

import numpy as np
from scipy import signal, special

import rngcheck
from rngcheck import mcmc


def case(fit, fit_draws, prior=lambda rng: rng.normal()):
    subject = mcmc.posterior(
        fit, prior=prior, simulate=lambda rng, mean: mean + rng.normal(), fit_draws=fit_draws
    )
    return lambda seed: rngcheck.audit(subject, seed=seed, draws=32).subjects[0]


def correlated(phi, chains=1):
    def fit(rng, y, n):
        noise = rng.standard_normal((chains, n // chains))
        noise[:, 1:] *= np.sqrt(1 - phi**2)
        return y / 2 + np.sqrt(0.5) * signal.lfilter([1], [1, -phi], noise).T.ravel()

    return fit


CASES = {
    "independent": case(correlated(0), 256),
    "ties": case(
        lambda rng, y, n: rng.random(n) < special.expit(y - 0.5), 128, lambda rng: rng.integers(2)
    ),
    "correlated": case(correlated(0.8), 256),
    "too short a chain": case(correlated(0.99), 64),
    "interleaved chains": case(correlated(0.95, chains=4), 128),
}
