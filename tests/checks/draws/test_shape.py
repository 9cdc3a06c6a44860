"""Each check of shape fails a sampler with its kind of fault, and says what and where."""

import numpy as np
import pytest
from scipy import special, stats
from verdicts import assert_check_fails, assert_fails, audited

import rngcheck

STANDARD = 2**22


def redrawn(unwanted):
    def draw(rng, n):
        x = rng.standard_normal(n)
        while (bad := unwanted(x)).any():
            x[bad] = rng.standard_normal(bad.sum())
        return x

    return draw


def sometimes(value, chance, draw):
    return lambda rng, n: np.where(rng.random(n) < chance, value, draw(rng, n))


def exponential(rng, n):
    return rng.standard_exponential(n)


@pytest.mark.parametrize(
    ("sampler", "target", "saying"),
    [
        (sometimes(np.nan, 2e-5, exponential), "expon()", "NaN"),
        (sometimes(np.inf, 2e-5, exponential), "expon()", "infinite"),
        (sometimes(-1e-9, 2e-5, exponential), "expon()", "below the least possible value, 0"),
        (lambda rng, n: rng.integers(0, 1001, n), "randint(0, 1000)", "above the greatest"),
        (sometimes(2.5, 2e-5, lambda rng, n: rng.poisson(3, n)), "poisson(3)", "not whole"),
        (lambda rng, n: rng.integers(0, 3, n), "table(weights=[1, 0, 1])", "not in the table"),
        (sometimes(1, 2e-5, lambda rng, n: np.zeros(n)), "bernoulli(0)", "probability zero"),
        (lambda rng, n: rng.random(n // 2 * 2), "uniform()", "returned shape (0,)"),
        (lambda rng, n: rng.random((n, 2)), "uniform()", "returned shape (1, 2)"),
        (lambda rng, n: None, "uniform()", "NoneType"),
        (lambda rng, n: rng.random(n) + 0j, "uniform()", "complex"),
        (lambda rng, n: rng.choice(["a", "c"], n), {"a": 1, "b": 1}, "'c'"),
    ],
)
def test_support(sampler, target, saying):
    assert_check_fails("support", sampler, target, saying)


def test_support_names_the_first_impossible_draw():
    x = np.random.default_rng(0).random(300_000)
    x[[270_000, 280_000]] = 7
    assert_check_fails("support", x, "uniform()", "2 of 300,000 draws are above")
    assert_check_fails("support", x, "uniform()", "(draw 270,001 is 7.0)")


def test_ks_agrees_with_scipy_to_within_a_cell():
    x = np.random.default_rng(1).normal(0.05, 1, 100_000)
    finding = assert_check_fails("ks", x, "norm()", "the CDF is off by")
    exact = stats.kstest(x, "norm")
    assert exact.statistic - 1e-3 < finding.statistic <= exact.statistic
    assert finding.p_value >= exact.pvalue


def test_ks_on_a_discrete_law_is_the_largest_gap_at_its_values():
    x = np.random.default_rng(1).poisson(5.1, 100_000)
    gaps = [abs(np.mean(x <= k) - stats.poisson.cdf(k, 5)) for k in range(30)]
    assert assert_check_fails("ks", x, "poisson(5)").statistic == pytest.approx(max(gaps))


@pytest.mark.parametrize(
    ("sampler", "target", "saying"),
    [
        ("numpy.geometric(0.16)", "geom(0.16, loc=1)", "1 less than it should be. Off by one?"),
        ("numpy.exponential(4)", "expon(scale=1/4)", "expon(scale=4.0). Is a rate confused"),
        ("numpy.normal(1, 9)", "norm(1, 3)", "Is the variance used"),
        ("numpy.beta(2, 5)", "beta(5, 2)", "Are a and b swapped?"),
        ("numpy.binomial(9, 0.8)", "binom(9, 0.2)", "confused with 1 - p"),
        ("numpy.uniform(2, 5)", "uniform(2, 5)", "In SciPy it is the width"),
        ("numpy.integers(0, 7)", "randint(0, 6)", "Is the upper end included?"),
        ("numpy.integers(0, 3)", "table(weights=[1, 2, 3])", "Are the weights ignored?"),
        (lambda rng, n: rng.normal(size=n).clip(-2, 2), "truncnorm(-2, 2)", "Are they clipped"),
        ("numpy.normal(0.37, 1)", "norm()", "shifted by 0.3"),
        ("numpy.gamma(3, 1.3)", "gamma(3)", "multiplied by 1."),
    ],
)
def test_near_misses(sampler, target, saying):
    assert_fails(sampler, target, saying)


def test_no_near_miss_is_offered_where_none_fits():
    assert assert_check_fails("ks", "numpy.laplace()", "norm()").details["near_miss"] is None


def test_chi_square_sees_many_small_errors_and_is_near_pearsons():
    weights = 1 + 0.1 * np.random.default_rng(2).standard_normal(512)
    x = np.random.default_rng(3).choice(512, 2**18, p=weights / weights.sum())
    finding = assert_check_fails("chi-square", x, "randint(0, 512)", "512 cells do not fit")
    assert finding.statistic == pytest.approx(stats.chisquare(np.bincount(x)).statistic, rel=0.02)


def test_chi_square_fails_a_fit_that_is_too_even():
    def stratified(rng, n):
        return special.ndtri((rng.permutation(n) + rng.random(n)) / n)

    assert_check_fails("chi-square", stratified, "norm()", "too even")


def test_cells_finds_a_narrow_hole():
    hole = redrawn(lambda x: abs(x - 0.7) < 1e-4)
    finding = assert_check_fails("cells", hole, "norm()", "no draw between", draws=STANDARD)
    assert finding.details["range"] == pytest.approx([0.6999, 0.7001], abs=1e-4)


def test_cells_names_one_value_or_label():
    spiked = sometimes(43, 0.01, lambda rng, n: rng.poisson(42, n))
    assert_check_fails("cells", spiked, "poisson(42)", "equal to 43")
    labels = dict.fromkeys("abcdefgh", 1)
    biased = sometimes("c", 0.02, lambda rng, n: rng.choice(list(labels), n))
    assert_check_fails("cells", biased, labels, "equal to 'c'")


def test_cells_finds_draws_in_a_gap_of_the_support():
    gapped = rngcheck.targets.from_density(lambda x: 1.0 * (abs(x) > 0.5), (-1, 1))
    leaky = sometimes(0.1, 2e-5, lambda rng, n: rng.uniform(0.5, 1, n) * rng.choice([-1, 1], n))
    low, high = assert_check_fails("cells", leaky, gapped).details["range"]
    assert -0.5 <= low < 0.1 <= high <= 0.5


@pytest.mark.parametrize(
    ("sampler", "saying"),
    [
        (redrawn(lambda x: x > 4.2), "no draw above 4.1"),
        (redrawn(lambda x: x < -4.2), "no draw below -4.1"),
        (sometimes(-4.4, 3e-5, lambda rng, n: rng.standard_normal(n)), "lower tail is too heavy"),
    ],
)
def test_tails(sampler, saying):
    assert_check_fails("tails", sampler, "norm()", saying, draws=STANDARD)


def test_one_draw_far_out_is_enough():
    x = np.random.default_rng(4).standard_normal(100_000)
    x[5] = 12
    assert_check_fails("tails", x, "norm()", "a draw of 12 is too far out")


@pytest.mark.parametrize(
    ("sampler", "target", "saying"),
    [
        ("numpy.normal(0.004, 1)", "norm()", "too high, by about 0.004"),
        ("numpy.normal(0, 1.004)", "norm()", "% too widely"),
        (lambda rng, n: 1.01 * rng.standard_cauchy(n), "cauchy()", "% too widely"),
        (lambda rng, n: np.rint(rng.normal(2000, 2000**0.5, n)), "poisson(2000)", "to the left"),
        (lambda rng, n: rng.standard_t(200, n) * 0.99**0.5, "norm()", "too heavy"),
    ],
)
def test_moments(sampler, target, saying):
    assert_check_fails("moments", sampler, target, saying, draws=STANDARD)


@pytest.mark.parametrize(
    ("sampler", "high", "saying"),
    [
        (lambda rng, n: (rng.random(n) * 2**62).astype(np.int64), 2**62, "remainder 0 modulo"),
        (lambda rng, n: rng.integers(0, 2**40, n) & ~(1 << 15), 2**40, "no draw with bit 15 set"),
        (lambda rng, n: rng.integers(0, 2**32, n) * 1717986918 >> 32, 1717986918, "modulo 2"),
        (lambda rng, n: rng.integers(0, 10**9, n) // 3 * 3, 10**9, "modulo 3"),
    ],
)
def test_residues(sampler, high, saying):
    assert_check_fails("residues", sampler, f"randint(0, {high})", saying)


def test_combs_sees_any_period():
    def scaled(rng, n):
        return rng.integers(0, 2**32, n) * 1234567891 >> 32

    def rippled(rng, n):
        x = rng.poisson(1e6, 2 * n + 99)
        return x[rng.random(x.size) < 0.9 + 0.1 * np.cos(2 * np.pi * x / 17.3)][:n]

    assert_check_fails("combs", scaled, "randint(0, 1234567891)", "scaled from 32 random bits")
    assert_check_fails("combs", rippled, "poisson(1e6)", "period of 17.2")


def test_combs_finds_one_missing_value_among_many():
    def draw(rng, n):
        x = rng.integers(0, 80_000, n)
        return np.where(x == 54_321, rng.integers(0, 54_321, n), x)

    assert_check_fails("combs", draw, "randint(0, 80000)", "no draw equal to 54321", draws=STANDARD)


def test_a_narrow_range_of_huge_integers_is_judged_exactly():
    low = 2**62
    x = np.random.default_rng(5).integers(low, low + 10, 10_000)
    assert audited(x, f"randint({low}, {low + 10})").verdict == "pass"
    assert_fails(np.minimum(x, low + 8), f"randint({low}, {low + 10})", f"distance from {low}")


def test_angles_on_another_turn_are_told_how_to_wrap():
    angles = np.random.default_rng(0).vonmises(2, 1, 10**4) % (2 * np.pi)
    assert "another turn of the circle" in audited(angles, "vonmises(1, loc=2)").diagnosis
    assert audited((angles + np.pi) % (2 * np.pi) - np.pi, "vonmises(1, loc=2)").verdict == "pass"
