"""P-values of estimators with two possible errors, worked out apart from the checks."""

import math

import numpy as np
import pytest
from scipy import integrate, stats
from verdicts import audited

from rngcheck.checks.estimates.common.offset import log_chance

N, RUNS = 1024, 128


def found(check, estimator):
    result = audited(estimator, f"estimate(value=0, n={N})", draws=RUNS, checks=[check])
    assert result.draws == RUNS
    return result.findings[0]


@pytest.mark.parametrize("sign", [1, -1])
def test_bias_averages_its_martingale_over_a_half_normal_rate(sign):
    finding = found("bias", lambda rng, n: sign * (1.0 if rng.random() < 0.8 else -1.0))
    share = (1 + sign * finding.statistic) / 2
    far = (1 - share) * (2 * share) ** 2
    excess = RUNS * (2 * share - 1 - 0.15 * math.sqrt(2 * far))
    squares, rate = RUNS * (share + 4 * far), stats.halfnorm(scale=math.sqrt(8 / RUNS))
    mean = integrate.quad(lambda t: np.exp(t * excess - t * t * squares / 2) * rate.pdf(t), 0, 2)[0]
    # Doubled, for the two sides.
    assert finding.p_value == pytest.approx(2 / mean, rel=1e-4)


@pytest.mark.parametrize("p", [0.01, 0.2, 0.5, 0.97])
def test_the_bound_on_a_mean_lies_above_the_exact_tail_of_a_coin(p):
    hits = np.arange(math.ceil(500 * p), 501)
    # The errors are 1 - p and -p. A quarter of the true variance below is the least allowed.
    bound = log_chance(hits / 500 - p, hits / 500 * (1 - p) ** 2, (1 - p) * p * p / 4, 500, 0.3)
    assert (bound >= np.log(2) + stats.binom.logsf(hits - 1, 500, p)).all()


def test_convergence_allows_an_error_that_falls_somewhat_slowly():
    def estimator(rng, n):
        return rng.choice([-1, 1]) * (1.0 if n < N or rng.random() < 0.72 else 1e-6)

    finding = found("convergence", estimator)
    slow = round(RUNS * finding.details["errors"][-1] ** 2)
    # One normal error exceeds another, 1.4 times narrower, with this chance.
    allowed = 2 * stats.cauchy.sf(1 / 1.4)
    assert math.isclose(finding.p_value, stats.binom.sf(slow - 1, RUNS, allowed), rel_tol=1e-6)
