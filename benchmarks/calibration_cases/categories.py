"""Sound samplers of categories: few and many, even and skewed, and with a cut that is in doubt."""

import functools

import numpy as np

from rngcheck import targets
from rngcheck.checks.batteries import all_checks
from rngcheck.engine.one_subject import run_subject
from rngcheck.subjects.options import Options
from rngcheck.subjects.sampler import SamplerSubject

STATISTICAL = tuple(
    check.name for check in all_checks()["categories"] if check.weight and check.early
)

ZIPF = np.random.default_rng(0).permutation(np.arange(1.0, 2001) ** -1.2)
# Logits of few digits tie in dozens. This sampler keeps exactly the first 30.
TIED = np.random.default_rng(1).normal(0, 2, 300).round()
KEPT = np.exp(TIED) * (np.argsort(np.argsort(-TIED, kind="stable")) < 30)


def audit(weights, target, draws, seed):
    def sampler(rng, n):
        return ends.searchsorted(rng.random(n) * ends[-1], "right")

    ends, options = np.cumsum(weights), Options(draws=draws, seed=seed, checks=STATISTICAL)
    return run_subject(SamplerSubject(name="", sampler=sampler, target=target, options=options))


SUBJECTS = {
    "a die of 20 faces, 200 draws": (np.ones(20), targets.from_table(weights=[1] * 20), 200),
    "2,000 skewed tokens, 5,000 draws": (ZIPF, targets.categorical(ZIPF), 5000),
    "ties at top-k, 500 draws": (KEPT, targets.tokens(TIED, top_k=30), 500),
    "ties at top-k, 20,000 draws": (KEPT, targets.tokens(TIED, top_k=30), 20_000),
}

CASES = {label: functools.partial(audit, *subject) for label, subject in SUBJECTS.items()}
