"""Sound estimators. Where a sum has a known law, it is drawn at once."""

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
    mean = rng.gamma(n) / n
    return mean, mean / math.sqrt(n)


def reciprocal_of_a_share(rng, n):
    p = rng.binomial(n, 0.25) / n
    return (1 / p, math.sqrt(p * (1 - p) / n) / p**2) if p else (math.inf, math.inf)


def share(chance):
    def estimate(rng, n):
        p = rng.binomial(n, chance) / n
        return p, math.sqrt(p * (1 - p) / n)

    return estimate


def mean_of(draw):
    def estimate(rng, n):
        x = draw(rng, n)
        mean = x.sum() / n
        return mean, math.sqrt((x @ x / n - mean**2) / (n - 1))

    return estimate


CASES = {
    "mean of exponentials": case(skewed_mean, 1),
    "delta method": case(reciprocal_of_a_share, 4),
    "an event in one run of 10": case(share(1e-4), 1e-4),
    "an event 5 times a run": case(share(5e-3), 5e-3),
    "mean of lognormals": case(mean_of(lambda rng, n: rng.lognormal(0, 3, n)), math.exp(4.5)),
    "infinite variance": case(mean_of(lambda rng, n: rng.pareto(1.2, n)), 5),
}
