import math

import numpy as np
import pytest
from scipy import stats
from verdicts import assert_check_fails, audited

from rngcheck import report_trials
from rngcheck.samplers import bounding_box, rejection

CHECK = "rejection-count"


def finding(sampler, target=None, **options):
    (only,) = audited(sampler, target, checks=[CHECK], **{"draws": 20_000} | options).findings
    return only


def reporting(counts, k):
    def draw(rng, n):
        report_trials(counts(rng, n), k)
        return rng.random(n)

    return draw


def test_the_published_run_passes():
    # 20,000 draws that average 1.5555 trials, dealt out to the calls in turn.
    rng = np.random.default_rng(0)
    ends = np.sort(rng.choice(31_109, 19_999, replace=False)) + 1
    counts, dealt = np.diff(ends, prepend=0, append=31_110), [0]

    def deal(rng, n):
        dealt[0] += n
        return counts.take(np.arange(dealt[0] - n, dealt[0]), mode="wrap")

    found = finding(reporting(deal, 1.550303), "uniform()")
    assert found.verdict == "pass"
    assert found.statistic == 1.5555
    assert found.details["interval"][0] < 1.550303 < found.details["interval"][1]
    assert found.p_value > 0.05


def test_a_box_that_is_high_enough_passes_with_its_peak():
    found = finding("beta_box")
    assert found.verdict == "pass"
    assert found.details["smallest_valid_k"] == pytest.approx(2.4217, abs=5e-5)
    assert len(found.plots) == 2


@pytest.mark.parametrize("height", [0.5, 2.42])
def test_a_box_that_is_too_low_fails_however_few_the_draws(height):
    found = assert_check_fails(CHECK, f"beta_box(height={height})", saying="2.42", draws=200)
    assert found.details["tightest_at"] == pytest.approx(4.5 / 6.6)


def test_a_peak_that_was_rounded_down_is_only_noted():
    peak = stats.beta(5.5, 3.1).pdf(4.5 / 6.6)
    assert finding(f"beta_box(height={peak * (1 - 1e-5)})").verdict == "note"


def test_a_density_that_is_not_normalised():
    found = finding(bounding_box(lambda x: np.exp(np.cos(x) ** 2), (-np.pi / 2, np.pi / 2), math.e))
    assert found.verdict == "pass"
    assert found.details["k"] == pytest.approx(1.550303, abs=5e-7)
    assert found.details["smallest_valid_k"] == pytest.approx(1.550303, abs=5e-7)


def test_a_proposal_with_too_light_a_tail_fails():
    sampler = rejection(
        stats.laplace.pdf, lambda rng, n: rng.normal(0, 3, n), stats.norm(0, 3).pdf, 4
    )
    assert_check_fails(CHECK, sampler, saying="all but misses", draws=2000)


def test_a_loop_of_the_users_own():
    def loop(height, count_from=1):
        def draw(rng):
            trials = count_from
            while height * rng.random() >= 2 * (x := rng.random()):
                trials += 1
            report_trials(trials, height)
            return x

        return draw

    assert finding(loop(2), "powerlaw(a=2)").verdict == "pass"
    assert_check_fails(CHECK, loop(1.2), "powerlaw(a=2)", "K too small", draws=20_000)
    assert_check_fails(CHECK, loop(2, 0), "powerlaw(a=2)", "only the rejections", draws=200)


def test_counts_with_the_right_mean_and_the_wrong_law_fail():
    draw = reporting(lambda rng, n: 1 + rng.poisson(2, n), 3)
    assert_check_fails(CHECK, draw, "uniform()", "not geometric", draws=2000)


def test_a_total_for_the_whole_call_is_named():
    draw = reporting(lambda rng, n: rng.geometric(0.5, n).sum(), 2)
    assert_check_fails(CHECK, draw, "uniform()", "total")


def test_p_values_of_sound_loops_are_not_too_small():
    draw = reporting(lambda rng, n: rng.geometric(1 / 40, n), 40)
    p = [finding(draw, "uniform()", draws=256, seed=seed).p_value for seed in range(40)]
    assert stats.kstest(p, "uniform", alternative="greater").pvalue > 0.01


def test_without_trials_it_is_skipped_and_for_data_it_does_not_apply():
    assert "report_trials" in finding("exponential").message
    varying = lambda rng, n: [report_trials(1, 1 + u) or u for u in rng.random(n)]  # noqa: E731
    assert finding(varying, "uniform()", draws=200).verdict == "skipped"
    data = audited(np.random.default_rng(0).random(500), "uniform()")
    assert CHECK not in [each.check for each in data.findings]
