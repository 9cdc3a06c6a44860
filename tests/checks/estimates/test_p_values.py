"""P-values of estimators with two possible errors, whose counts follow from the statistics."""

import math

import pytest
from scipy import stats
from verdicts import audited

N, RUNS = 1024, 256


def found(check, estimator):
    result = audited(estimator, f"estimate(value=0, n={N})", draws=RUNS, checks=[check])
    assert result.draws == RUNS
    return result.findings[0]


@pytest.mark.parametrize("sign", [1, -1])
def test_bias_is_a_two_sided_sign_test_that_allows_for_a_small_bias(sign):
    finding = found("bias", lambda rng, n: sign * (1.0 if rng.random() < 0.7 else -1.0))
    on_that_side = round(RUNS * (1 + sign * finding.statistic) / 2)
    tail = stats.binom.sf(on_that_side - 1, RUNS, stats.norm.cdf(0.15))
    assert finding.p_value / tail == pytest.approx(2)


def test_convergence_allows_an_error_that_falls_somewhat_slowly():
    def estimator(rng, n):
        return 1.0 if n < N or rng.random() < 0.72 else 1e-6

    finding = found("convergence", estimator)
    slow = round(RUNS * finding.details["errors"][-1] ** 2)
    # One normal error exceeds another, 1.4 times narrower, with this chance.
    allowed = 2 * stats.cauchy.sf(1 / 1.4)
    assert math.isclose(finding.p_value, stats.binom.sf(slow - 1, RUNS, allowed), rel_tol=1e-6)
