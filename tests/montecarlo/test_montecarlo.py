import math

import numpy as np
import pytest
from scipy import stats

from rngcheck import InputError, montecarlo


def test_the_mean_and_the_variance_of_a_small_sample():
    x = [2, 4, 4, 4, 5, 5, 7, 9]
    estimate = montecarlo.mean(x, level=0.9)
    assert (estimate.value, estimate.n) == (5, 8)
    assert estimate.standard_error == pytest.approx(stats.sem(x))
    assert estimate.interval == pytest.approx(stats.norm.interval(0.9, 5, stats.sem(x)))
    assert str(estimate) == "5 +- 0.76 (90%: 3.757 to 6.243)"
    assert montecarlo.variance(x).value == pytest.approx(32 / 7)


@pytest.mark.parametrize("hits", [0, 7, 50])
def test_a_probability_has_wilsons_interval(hits):
    wilson = stats.binomtest(hits, 50).proportion_ci(method="wilson")
    assert montecarlo.probability(np.arange(50) < hits).interval == pytest.approx(tuple(wilson))


def test_the_delta_method_finds_the_slope_itself():
    estimate = montecarlo.mean([1.0, 2.0, 6.0])
    square = montecarlo.delta(estimate, lambda x: x * x)
    assert (square.value, square.standard_error) == pytest.approx((9, 6 * estimate.standard_error))


ANSWERS = [
    (montecarlo.quarter_disc, math.pi / 4),
    (montecarlo.buffon_pi, math.pi),
    (lambda rng, n: montecarlo.buffon_needle(rng, n, length=1, spacing=4), 1 / (2 * math.pi)),
    (montecarlo.mean_distance, 0.5214054),
    (lambda rng, n: montecarlo.mean_distance(rng, n, a=3, b=1e-9), 1),
    (montecarlo.sine_integral, 1 - math.cos(1)),
    (lambda rng, n: montecarlo.integral(rng, n, np.exp, (1, 3)), math.exp(3) - math.e),
    (lambda rng, n: montecarlo.hit_or_miss(rng, n, np.square, (0, 3), height=10), 9),
    (lambda rng, n: montecarlo.variance(rng.normal(5, 2, n)), 4),
]


@pytest.mark.parametrize(("estimator", "answer"), ANSWERS)
def test_the_answer_is_found_and_the_intervals_cover_at_their_rate(estimator, answer):
    rng = np.random.default_rng(0)
    estimate = estimator(rng, 200_000)
    assert abs(estimate.value - answer) < 4 * estimate.standard_error < 0.03 * answer
    intervals = [estimator(rng, 1000).interval for _ in range(1000)]
    covered = sum(low <= answer <= high for low, high in intervals)
    assert stats.binomtest(covered, 1000, 0.95).pvalue > 1e-4


def test_draws_needed():
    assert montecarlo.draws_needed(0.005, 0.05) == 38_415
    assert montecarlo.draws_needed(0.005, 0.05, method="chebyshev") == 200_000
    assert montecarlo.draws_needed(0.01, 0.01, p=0.1, method="chebyshev") == 90_000


RNG = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: montecarlo.mean([1]), "at least two"),
        (lambda: montecarlo.mean([1, math.nan]), "draw 1 is not finite"),
        (lambda: montecarlo.mean([1, 2], level=95), "level must be"),
        (lambda: montecarlo.probability([0, 2]), "true or false"),
        (lambda: montecarlo.hit_or_miss(RNG, 99, np.exp), "outside the box"),
        (lambda: montecarlo.integral(RNG, 99, np.exp, (0, math.inf)), "finite"),
        (lambda: montecarlo.delta(montecarlo.mean([-1, 1]), math.log), "no finite value"),
        (lambda: montecarlo.buffon_needle(RNG, 99, length=2), "length must be"),
        (lambda: montecarlo.quarter_disc(RNG, 2**40), "n must be"),
        (lambda: montecarlo.draws_needed(0.1, p=0), "p must"),
    ],
)
def test_bad_arguments_are_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
