"""A small seeded run of the calibration benchmark, and the statistics that it rests on."""

import calibration
import numpy as np
import pytest
from scipy import stats

from rngcheck.checks.batteries import all_checks
from rngcheck.checks.draws.common.kinds import FeedingCheck
from rngcheck.numerics import bounds
from rngcheck.numerics.multinomial import binomial_scores, fit_cells

RUNS = 200


def has_p_value(check):
    return check.weight and not issubclass(check, FeedingCheck)


def too_small(by_case):
    """Whether small p-values are too common, or all are too small together by Fisher's method."""
    together = stats.combine_pvalues(np.concatenate(list(by_case.values()))).pvalue
    return bool(calibration.miscalibrated(by_case)) or together < calibration.SURPRISING


@pytest.mark.parametrize("family", calibration.FAMILIES)
def test_every_statistical_check_is_uniform_or_conservative(family):
    found = calibration.p_values(family, RUNS)
    assert {check.name for check in all_checks()[family] if has_p_value(check)} <= found.keys()
    assert [check for check, p in found.items() if too_small(p)] == []


UNIFORM = (np.arange(RUNS) + 0.5) / RUNS
SLIPS = {
    "a tail that is not doubled": UNIFORM / 2,
    "the least of two tests": 1 - np.sqrt(1 - UNIFORM),
    "a variance that is a third too small": 2
    * stats.norm.sf(stats.norm.isf(UNIFORM / 2) * 1.5**0.5),
}


@pytest.mark.parametrize("slip", SLIPS)
def test_that_many_p_values_show_a_common_slip(slip):
    assert too_small({slip: SLIPS[slip]})
    assert not too_small({"sound": UNIFORM})


def test_whole_audits_keep_to_alpha():
    assert not calibration.too_common(calibration.whole_audits(64, alpha=0.1), 64, 0.1)


def test_the_benchmark_would_notice():
    halved = np.random.default_rng(0).random(200) / 2
    assert calibration.miscalibrated({"halved": halved}) == ["halved", "all"]


@pytest.mark.parametrize("family", all_checks())
def test_every_check_states_its_question_and_its_method(family):
    checks = all_checks()[family]
    assert len({check.name for check in checks}) == len(checks)
    for check in checks:
        assert check.question().endswith("?")
        assert len(check.__doc__.split("\n\n")) > 1


@pytest.mark.parametrize(("n", "p"), [(1, 0.5), (7, 0.01), (100, 0.3), (10**9, 1e-8), (10**9, 0.5)])
def test_binomial_scores_are_normal(n, p):
    rng, size = np.random.default_rng(n), 20_000
    scores = binomial_scores(
        rng.binomial(n, p, size), np.full(size, n), np.full(size, p), rng.random(size)
    )
    assert stats.kstest(scores, "norm").pvalue > 1e-3


def test_chi_square_is_uniform_even_when_most_cells_are_empty():
    rng = np.random.default_rng(0)
    masses = rng.dirichlet(np.full(37, 0.3))
    p_values = [fit_cells(rng.multinomial(20, masses), masses, rng).p_value for _ in range(1000)]
    assert stats.kstest(p_values, "uniform").pvalue > 1e-3


@pytest.mark.parametrize(
    ("tail", "arguments", "law", "values"),
    [
        (bounds.binomial_at_least, (700, 1000, 0.5), stats.binom(1000, 0.5), range(700, 1001)),
        (bounds.binomial_at_most, (3, 10**6, 1e-4), stats.binom(10**6, 1e-4), range(4)),
        (bounds.poisson_at_least, (40, 2.0), stats.poisson(2.0), range(40, 100)),
        (bounds.poisson_at_most, (2, 90.0), stats.poisson(90.0), range(3)),
    ],
)
def test_exact_tails_are_sums_of_their_terms_far_out(tail, arguments, law, values):
    # These are near 1e-37, so `approx` must not add its absolute tolerance.
    assert tail(*arguments) == pytest.approx(law.pmf(values).sum(), rel=1e-8, abs=0)


@pytest.mark.parametrize(("n", "p"), [(30, 0.5), (10**6, 0.5), (10**6, 1e-6)])
def test_bennett_lies_above_the_exact_tail(n, p):
    k = np.ceil(n * p + np.arange(1, 9) * np.sqrt(n * p * (1 - p)))
    assert (bounds.bennett(k - n * p, n * p * (1 - p), 1 - p) >= stats.binom.sf(k - 1, n, p)).all()
