"""What a verdict on vectors says, and that it is so."""

import numpy as np
import pytest
from scipy import stats
from verdicts import assert_check_fails, assert_fails, assert_passes, audited

from rngcheck import InputError
from rngcheck.numerics.chernoff import Score, sum_tail
from rngcheck.targets.vectors import independent, multivariate_normal

UNIFORMS = "independent('uniform()', 'uniform()')"


def normals(n, d, seed=0):
    return np.random.default_rng(seed).standard_normal((n, d))


def failed(result):
    return [finding.check for finding in result.failures]


def test_the_stated_error_is_found_in_the_narrowest_place_of_any_column():
    law, x = multivariate_normal(np.zeros(5)), normals(2**17, 5)
    error = assert_passes(x, law, checks=["margins"]).details["detectable_cdf_error"]
    assert error < 1 / 64
    # The draws of one stretch between two 64ths all move to its start.
    low, high = stats.norm.ppf([0.5001, 0.5001 + error])
    x[(low < x[:, 3]) & (x[:, 3] < high), 3] = low
    assert_check_fails("margins", x, law, "column 3")


def test_checks_without_power_claim_none():
    result = assert_passes(
        normals(1000, 2) + 3, multivariate_normal([0, 0]), checks=["constraints"]
    )
    assert "detectable_cdf_error" not in result.details


@pytest.mark.parametrize(("d", "detect"), [(2, 0.02), (40, 0.2)])
def test_detect_is_honoured_without_waste(d, detect):
    law = multivariate_normal(np.zeros(d))
    result = assert_passes(lambda rng, n: rng.standard_normal((n, d)), law, detect=detect)
    assert 0.8 * detect < result.details["detectable_cdf_error"] <= detect


def test_the_middle_of_a_wide_vector_is_seen():
    law, x = multivariate_normal(np.zeros(140)), normals(512, 140)
    x[:, 70] = x[:, 69]
    assert_check_fails("dependence", x, law, "column 69 and whitened column 70")
    x[:, 70] = 1000.0
    assert failed(assert_fails(x, law, "column 70 is constant: it is 1000")) == ["margins"]


def test_a_large_column_excuses_nothing_in_a_small_one():
    law = multivariate_normal([0, 5, 0], [1e12, 0, 1e-12])
    x = normals(4096, 3) * [1e6, 0, 1e-6] + [0, 5, 0]
    assert_passes(x.astype("f4"), law)
    assert_fails((x * [1, 1, 1.2]).astype("f4"), law, "column 2")
    assert_fails(x + normals(4096, 3, 1) * [0, 1e-6, 0], law, "column 1 must be constant")


@pytest.mark.parametrize("dtype", ["f2", "f8"])
def test_a_column_may_overflow_as_often_as_its_law_does(dtype):
    shape = 8 if dtype == "f2" else 300
    law = independent(stats.norm(), stats.lognorm(shape))
    with np.errstate(over="ignore"):
        x = np.where([False, True], np.exp(shape * normals(4096, 2)), normals(4096, 2)).astype(
            dtype
        )
    assert np.isinf(x).any()
    assert_passes(x, law)
    x[::4, 1] = np.inf
    assert_fails(x, law, "column 1")
    x[0, 0] = np.inf
    assert_check_fails("constraints", x, law, "finite")


def test_large_counts_may_be_rounded_by_their_type():
    x = np.random.default_rng(0).multinomial(10**9, [0.2, 0.3, 0.5], 2048).astype("f4")
    assert_passes(x, "multinomial(10**9, [0.2, 0.3, 0.5])")


@pytest.mark.parametrize("shape", [(), (1,)])
def test_one_column_of_draws(shape):
    law = stats.multivariate_normal([3], [[4]])
    assert_passes(lambda rng, n: rng.normal(3, 2, (n, *shape)), law, draws=2048)
    assert_fails(lambda rng, n: rng.normal(3, 4, (n, *shape)), law, draws=2048)


@pytest.mark.parametrize("powers", [[2, 1], [3, 0.2], [50, 50]])
def test_wrong_margins_are_no_dependence(powers):
    x = np.random.default_rng(0).random((2**15, 2)) ** powers
    assert failed(assert_fails(x, UNIFORMS)) == ["margins", "columns"]


def test_a_wrong_scale_is_no_dependence_where_columns_are_whitened():
    cov = np.array([[1, 0.9], [0.9, 1]])
    x = normals(4096, 2) @ np.linalg.cholesky(cov).T * [1.5, 1]
    assert failed(assert_fails(x, multivariate_normal(cov=cov), "column 0")) == [
        "margins",
        "radius",
    ]


def test_dependence_is_found_beside_a_wrong_margin_and_is_a_correlation():
    x = np.random.default_rng(0).random((4096, 1)) ** [8, 8]
    assert assert_check_fails("dependence", x, UNIFORMS).statistic == pytest.approx(1)


def test_data_sorted_by_a_column_is_judged_by_its_law():
    x = normals(4096, 2)
    assert_passes(x[x[:, 0].argsort()], multivariate_normal([0, 0]))


# Each fault is the one that its textbook test, at 1e-6, finds half of the time in 200 draws.
@pytest.mark.parametrize("fault", ["mean", "variance", "correlation"])
def test_small_samples_need_at_most_twice_the_draws_of_the_textbook_test(fault):
    size, found = stats.norm.isf(0.5e-6) / np.sqrt(200), 0
    sd, r = np.sqrt(stats.chi2.isf(0.5e-6, 200) / 200), np.tanh(size)
    law = multivariate_normal([0, 0])
    for seed in range(9):
        x, y = normals(400, 2, seed).T
        y = {"mean": y + size, "variance": y * sd, "correlation": r * x + np.sqrt(1 - r * r) * y}
        result = audited(np.column_stack([x, y[fault]]), law)
        found += result.verdict == "fail"
    assert found >= 5


def test_a_tolerance_excuses_the_shape_of_independent_columns_and_no_dependence():
    x = np.random.default_rng(0).random((2**15, 2)) ** 1.1
    assert_fails(x, UNIFORMS)
    assert assert_passes(x, UNIFORMS, tolerance=0.04).details["detectable_cdf_error"] > 0.04
    assert_fails(x**1.2, UNIFORMS, tolerance=0.04)
    x[::4, 1] = x[::4, 0]
    assert_check_fails("dependence", x, UNIFORMS, tolerance=0.04)
    with pytest.raises(InputError, match="joint law"):
        audited(x, "uniform_direction(2)", tolerance=0.04)


def test_a_stated_support_holds_for_every_entry():
    x = np.random.default_rng(0).random((1000, 2), "f4")
    x[7, 1] = 1
    assert_passes(x, UNIFORMS, support="[0, 1]")
    assert_fails(x, UNIFORMS, "must lie in [0, 1)", support="[0, 1)")


@pytest.mark.parametrize(("n", "p", "error"), [(50, 0.5, 0), (5000, 0.01, 0), (5000, 0.3, 0.01)])
def test_chernoffs_bound_lies_just_above_the_exact_tail(n, p, error):
    k = np.ceil(n * (p + error) + 6 * np.sqrt(n * p * (1 - p)))
    score = Score(np.array([-p, 1 - p]), np.array([1 - p, p]), error)
    exact = 2 * stats.binom.sf(k - 1, n, p + error)
    assert exact <= sum_tail(k - n * p, n, score) <= 20 * exact
