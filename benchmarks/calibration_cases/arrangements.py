"""Sound shuffles and subsets."""

import numpy as np

from rngcheck.engine.one_subject import run_subject
from rngcheck.inputs.input import Input
from rngcheck.subjects.data import DataSubject
from rngcheck.subjects.options import Options
from rngcheck.targets import as_target


def case(draw, spec, draws):
    target = as_target(spec)

    def audit(seed):
        rows = Input(draw(np.random.default_rng(seed), draws))
        return run_subject(
            DataSubject(name=spec, options=Options(seed=seed), input=rows, target=target)
        )

    return audit


def successive(weights, k):
    def draw(rng, n):
        return np.argsort(rng.standard_exponential((n, len(weights))) / weights, axis=1)[:, :k]

    return draw


def systematic(chances, k):
    return lambda rng, n: np.searchsorted(np.cumsum(chances), rng.random((n, 1)) + np.arange(k))


FEW, MANY = [1, 2, 3, 4, 10, 20], (1 / np.arange(1, 101)).tolist()
CHANCES = (np.arange(1, 16) / 30).tolist()

CASES = {
    "shuffle of 4": case(successive(np.ones(4), 4), "permutation(n=4)", 512),
    "shuffle of 12": case(successive(np.ones(12), 12), "permutation(n=12)", 256),
    "3 of 8, in order": case(successive(np.ones(8), 3), "subset(n=8, k=3, ordered=True)", 512),
    "5 of 100": case(successive(np.ones(100), 5), "subset(n=100, k=5)", 256),
    "2 of 6 by weight": case(successive(FEW, 2), f"subset(6, 2, ordered=True, weights={FEW})", 256),
    "5 of 100 by weight": case(successive(MANY, 5), f"subset(100, 5, weights={MANY})", 256),
    "systematic": case(systematic(CHANCES, 4), f"subset(15, 4, inclusion={CHANCES})", 256),
}
