"""At any size, an audit needs at most twice the draws of the textbook test made for the fault."""

import numpy as np
import pytest
from scipy import signal, stats
from verdicts import audited

from rngcheck.numerics.bounds import variance_proxy
from rngcheck.numerics.sparse import sparse_fit

ALPHA = 1e-6
RUNS = 15


def loaded(faces, tilt):
    p = 1 + tilt * np.random.default_rng(0).permutation(np.arange(faces) % 2 * 2 - 1)
    return (
        lambda rng, n: rng.choice(faces, n, p=p / p.sum()),
        f"randint(0, {faces})",
        lambda x: stats.chisquare(np.bincount(x, minlength=faces)).pvalue,
    )


def two_sided(law, value):
    return 2 * min(law.cdf(value), law.sf(value))


def z_test(x):
    return two_sided(stats.norm, x.mean() * x.size**0.5)


def variance_test(x):
    return two_sided(stats.chi2(x.size), x @ x)


def autoregression(phi):
    return (
        lambda rng, n: signal.lfilter([(1 - phi**2) ** 0.5], [1, -phi], rng.normal(size=n + 50))[
            50:
        ],
        "norm()",
        lambda x: stats.pearsonr(x[1:], x[:-1]).pvalue,
    )


FAULTS = {
    "a die of 6 faces": loaded(6, 0.3),
    "a die of 20 faces": loaded(20, 0.8),
    "365 birthdays": loaded(366, 0.9),
    "10,000 tickets": loaded(10_000, 0.6),
    "a coin": (
        lambda rng, n: 1 * (rng.random(n) < 0.7),
        "bernoulli(0.5)",
        lambda x: stats.binomtest(x.sum(), x.size).pvalue,
    ),
    "a large shift": (lambda rng, n: rng.normal(0.6, 1, n), "norm()", z_test),
    "a small shift": (lambda rng, n: rng.normal(0.05, 1, n), "norm()", z_test),
    "too wide": (lambda rng, n: rng.normal(0, 1.3, n), "norm()", variance_test),
    "too narrow": (lambda rng, n: rng.normal(0, 0.7, n), "norm()", variance_test),
    "a little too wide": (lambda rng, n: rng.normal(0, 1.05, n), "norm()", variance_test),
    "strong memory": autoregression(0.35),
    "weak memory": autoregression(0.08),
}


def textbook_draws(draw, test):
    """The least size, in steps of 9%, at which the test finds the fault in half of the runs."""
    rng = np.random.default_rng(1)
    low, high = 32, 128
    while high - low > 1:
        middle = (low + high) // 2
        found = np.median([test(draw(rng, int(2 ** (middle / 8)))) for _ in range(41)]) < ALPHA
        low, high = (low, middle) if found else (middle, high)
    return int(2 ** (high / 8))


@pytest.mark.parametrize("fault", FAULTS)
def test_twice_the_draws_find_the_fault_as_often(fault):
    draw, target, test = FAULTS[fault]
    n, rng = 2 * textbook_draws(draw, test), np.random.default_rng(2)
    found = sum(audited(draw(rng, n), target).verdict == "fail" for _ in range(RUNS))
    assert found > RUNS / 2, f"{found} of {RUNS} at {n} draws"


@pytest.mark.parametrize(("n", "cells"), [(3, 40), (12, 4), (20, 3)])
def test_the_sparse_bound_lies_above_the_exact_tail_and_near_it(n, cells):
    if cells > 4:
        # Three draws on one of 40 values.
        counts, exact = np.bincount([0] * n, minlength=cells), 1 / cells**2
    else:
        outcomes = np.array([c for c in np.ndindex(*[n + 1] * cells) if sum(c) == n])
        g = stats.power_divergence(outcomes, axis=1, lambda_=0).statistic
        at = np.argsort(g)[-20]
        masses = stats.multinomial(n, [1 / cells] * cells).pmf(outcomes)
        counts, exact = outcomes[at], masses[g >= g[at] - 1e-9].sum()
    p_value, _ = sparse_fit(counts, np.full(cells, n / cells))
    assert exact <= p_value <= min(1, 2000 * exact)


def test_the_variance_proxy_of_a_coin_is_kearns_and_sauls():
    for p in (0.5, 0.3, 0.02):
        known = 0.25 if p == 0.5 else (1 - 2 * p) / (2 * np.log((1 - p) / p))
        found = variance_proxy(np.array([-p, 1 - p]), np.array([1 - p, p]))
        assert known <= found <= 1.011 * known
