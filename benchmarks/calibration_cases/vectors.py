"""Sound vectors."""

import numpy as np

from rngcheck.engine.one_subject import run_subject
from rngcheck.subjects.options import Options
from rngcheck.subjects.sampler import SamplerSubject

SINGULAR = [[1.0, 0.5, 1.5], [0.5, 2.0, 2.5], [1.5, 2.5, 4.0]]


def case(target, draw):
    def audit(seed):
        options = Options(seed=seed, draws=2048)
        return run_subject(
            SamplerSubject(name=target, options=options, sampler=draw, target=target)
        )

    return audit


CASES = {
    "singular normal, float32": case(
        f"multivariate_normal(cov={SINGULAR})",
        lambda rng, n: rng.multivariate_normal([0, 0, 0], SINGULAR, n).astype(np.float32),
    ),
    "t": case(
        "multivariate_t(loc=[0, 0], df=3)",
        lambda rng, n: rng.standard_normal((n, 2)) / np.sqrt(rng.chisquare(3, (n, 1)) / 3),
    ),
    "dirichlet": case(
        "dirichlet(alpha=[0.05, 1, 4])", lambda rng, n: rng.dirichlet([0.05, 1, 4], n)
    ),
    "multinomial": case(
        "multinomial(n=9, p=[0.2, 0.3, 0.5])", lambda rng, n: rng.multinomial(9, [0.2, 0.3, 0.5], n)
    ),
    "independent columns": case(
        "independent('uniform()', 'bernoulli(p=0.3)')",
        lambda rng, n: np.column_stack([rng.random(n), rng.random(n) < 0.3]),
    ),
}
