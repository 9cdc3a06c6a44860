"""Sound samplers of one number: continuous, discrete and sparse, with few draws and with many."""

import functools

import numpy as np

from rngcheck.checks.draws import CHECKS
from rngcheck.checks.draws.common.kinds import FeedingCheck
from rngcheck.engine.one_subject import run_subject
from rngcheck.subjects.options import Options
from rngcheck.subjects.sampler import SamplerSubject

STATISTICAL = tuple(c.name for c in CHECKS if c.weight and not issubclass(c, FeedingCheck))


def single_precision(rng, n):
    return rng.standard_normal(n, dtype=np.float32)


def rare_event(rng, n):
    return rng.random(n) < 1e-4


def half_precision(rng, n):
    return rng.gamma(0.2, size=n).astype(np.float16)


def audit(sampler, target, draws, seed, checks=STATISTICAL):
    options = Options(draws=draws, seed=seed, checks=checks)
    return run_subject(SamplerSubject(name="", sampler=sampler, target=target, options=options))


SUBJECTS = {
    "continuous, 300 draws": ("beta_box", None, 300),
    "continuous, 10,000 draws": ("cosine", None, 10_000),
    "heavy tails, 2^16 draws": ("numpy.standard_cauchy()", "cauchy()", 2**16),
    "float32, 2^18 draws": (single_precision, "norm()", 2**18),
    "float16 that underflows, 3,000 draws": (half_precision, "gamma(0.2)", 3000),
    "discrete, 300 draws": ("numpy.poisson(3)", "poisson(3)", 300),
    "discrete, 2^16 draws": ("numpy.poisson(2000)", "poisson(2000)", 2**16),
    "a table of 40 reals, 2,000 draws": (
        f"table_alias({[k / 4 for k in range(40)]}, {list(range(1, 41))})",
        None,
        2000,
    ),
    "sparse, 300 draws of 365 values": ("numpy.integers(365)", "randint(0, 365)", 300),
    "sparse, 2,000 draws of 10^6 values": ("numpy.integers(10**6)", "randint(0, 10**6)", 2000),
    "sparse, 2^16 draws of a rare event": (rare_event, "bernoulli(1e-4)", 2**16),
}

CASES = {label: functools.partial(audit, *subject) for label, subject in SUBJECTS.items()}
# Few of the cases above give these checks a p-value.
CASES["a table of 20 reals, 200 draws"] = functools.partial(
    audit,
    f"table_alias({[k / 4 for k in range(20)]}, {[1, 9] * 10})",
    None,
    200,
    checks=("rarity",),
)
CASES["1,000 draws of 300 values"] = functools.partial(
    audit, "numpy.integers(300)", "randint(0, 300)", 1000, checks=("residues", "combs")
)
