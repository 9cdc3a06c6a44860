"""Sound samplers, each against a reference with the same law."""

import numpy as np

from rngcheck.engine.one_subject import run_subject
from rngcheck.subjects.options import Options
from rngcheck.subjects.sampler import SamplerSubject


def case(sampler, reference):
    def audit(seed):
        options = Options(seed=seed, draws=2048)
        subject = SamplerSubject(
            name="sound", options=options, sampler=sampler, reference=reference
        )
        return run_subject(subject)

    return audit


def pairs(rng, n):
    return rng.exponential(size=(n, 2)).cumsum(axis=1)


CASES = {
    "normal, float32": case(
        lambda rng, n: rng.standard_normal(n, np.float32), lambda rng, n: rng.standard_normal(n)
    ),
    "poisson": case("poisson(lam=4)", lambda rng, n: rng.poisson(4, n)),
    "dependent pairs": case(pairs, pairs),
}
