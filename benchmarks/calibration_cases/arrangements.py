"""Sound shuffles and subsets."""

import numpy as np

from rngcheck.engine.one_subject import run_subject
from rngcheck.subjects.options import Options
from rngcheck.subjects.sampler import SamplerSubject


def case(items, k, target, draws):
    def draw(rng, n):
        return rng.permuted(np.tile(np.arange(items), (n, 1)), axis=1)[:, :k]

    def audit(seed):
        options = Options(seed=seed, draws=draws)
        return run_subject(
            SamplerSubject(name=target, options=options, sampler=draw, target=target)
        )

    return audit


CASES = {
    "shuffle of 4": case(4, 4, "permutation(n=4)", 2048),
    "shuffle of 20": case(20, 20, "permutation(n=20)", 1024),
    "3 of 8, in order": case(8, 3, "subset(n=8, k=3, ordered=True)", 2048),
    "5 of 100": case(100, 5, "subset(n=100, k=5)", 1024),
}
