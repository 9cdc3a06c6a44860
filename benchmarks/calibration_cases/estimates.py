"""Sound estimators."""

import math

from rngcheck.engine.one_subject import run_subject
from rngcheck.subjects.options import Options
from rngcheck.subjects.sampler import SamplerSubject


def case(estimator, value):
    def audit(seed):
        options, target = Options(seed=seed, draws=128), f"estimate(value={value}, n=1024)"
        subject = SamplerSubject(name=target, options=options, sampler=estimator, target=target)
        return run_subject(subject)

    return audit


def skewed_mean(rng, n):
    x = rng.standard_exponential(n)
    return x.mean(), math.sqrt(x.var(ddof=1) / n)


def reciprocal_of_a_share(rng, n):
    p = rng.binomial(n, 0.25) / n
    return (1 / p, math.sqrt(p * (1 - p) / n) / p**2) if p else (math.inf, math.inf)


CASES = {
    "mean of exponentials": case(skewed_mean, 1),
    "delta method": case(reciprocal_of_a_share, 4),
}
