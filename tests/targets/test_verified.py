"""What a check reads from a target is verified first, so that a wrong target blames no sampler."""

import math

import numpy as np
import pytest
from scipy import special, stats
from verdicts import assert_fails, assert_passes, audited

from rngcheck import InputError
from rngcheck.checks.draws.common.modulo import modulo_bias
from rngcheck.targets import as_target, from_cdf
from rngcheck.targets.survey import survey
from rngcheck.targets.verified import probabilities, ruled_out


def bounds(target, x):
    law = as_target(target)
    return probabilities(law, survey(law, 1024), x)


@pytest.mark.parametrize("mean", [1e11, 1e12, 1e14, 1e15])
def test_the_bounds_hold_the_truth_where_the_pmf_is_noise(mean):
    """The normal density with Edgeworth's first term is within 1 / mean of the pmf, relatively."""
    x = mean + np.arange(4096)
    z = (x - mean) / math.sqrt(mean)
    truth = stats.norm.pdf(z) / math.sqrt(mean) * (1 + (z**3 - 3 * z) / 6 / math.sqrt(mean))
    low, high = bounds(f"poisson({mean})", x)
    assert ((low <= truth) & (truth <= high)).all()


@pytest.mark.parametrize("target", ["poisson(1e6)", "geom(1e-6)", "randint(0, 10**12)"])
def test_a_sound_pmf_keeps_its_precision(target):
    low, high = bounds(target, 1e6 + np.arange(2048))
    assert (high / low).max() < 1 + 3e-5


def test_a_huge_poisson_drawn_right_is_not_blamed():
    def draw(rng, n):
        z = rng.standard_normal(n)
        return 10**14 + np.rint(1e7 * z + (z * z - 1) / 6).astype(np.int64)

    assert_passes(draw, "poisson(1e14)", checks=["combs", "residues", "support"], draws=2**20)
    assert_fails(lambda rng, n: draw(rng, n) & -2, "poisson(1e14)", checks=["residues"])


class HoledPmf(type(stats.geom)):
    def _pmf(self, k, p):
        return np.where(k == 3, 0.0, super()._pmf(k, p))


def test_probability_zero_needs_the_cdf_to_agree():
    x = np.array([3.0, 1e4])
    for target, expected in [(HoledPmf(a=1)(0.5), [False, True]), ("poisson(0)", [True, True])]:
        law = as_target(target)
        assert ruled_out(law, survey(law, 1024), x).tolist() == expected


def burr(rng, n):
    """Inversion in logarithms, where SciPy's x^-c overflows."""
    w = rng.standard_exponential(n) / 1e-3
    return np.exp(-(w + np.log1p(-np.exp(-w))) / 10.5)


@pytest.mark.parametrize(
    ("draw", "target"),
    [
        (lambda rng, n: 1.0 * (rng.random(n) < 0.8), "beta(4e-309, 1e-309)"),
        (burr, "burr(10.5, 1e-3)"),
        (lambda rng, n: rng.uniform(-1, 1, n), "gennorm(1e9)"),
    ],
)
def test_a_cdf_that_fails_its_own_formulas_gives_no_verdict(draw, target):
    result = audited(draw, target, draws=20_000)
    assert result.verdict == "inconclusive"
    assert "the target's own CDF" in result.diagnosis


def test_a_librarys_broken_cdf_is_refused_as_such():
    with pytest.raises(InputError, match="cannot be computed well enough"):
        audited("uniform", "kappa3(1e4)")


def test_a_law_that_returns_a_number_for_an_array_of_one():
    below, above = as_target("levy_stable(1, -0.5)").tails(np.array([-1.8e307, 1.8e307]))
    assert below.shape == above.shape == (2,)


def test_a_remark_on_the_target_is_shown_and_never_fails():
    rounded = from_cdf(lambda x: np.round(special.ndtr(x), 5))
    result = assert_passes("numpy.standard_normal()", rounded, draws=20_000)
    assert "The target's own CDF is good only to 1e-05" in result.sensitivity


@pytest.mark.parametrize("loc", [0.1, -2.7, 1e9 + 0.1])
@pytest.mark.parametrize("family", ["poisson(3, ", "randint(0, 6, ", "zipf(3, "])
def test_a_fractional_loc_moves_each_value_and_nothing_else(family, loc):
    k, moved, plain = np.arange(40.0), as_target(f"{family}{loc})"), as_target(f"{family}0)")
    np.testing.assert_allclose(moved.cdf(k + loc), plain.cdf(k))
    np.testing.assert_allclose(moved.density(k + loc), plain.density(k))


def test_only_a_librarys_law_is_surveyed_once():
    assert survey(as_target("t(7)"), 1024) is survey(as_target(stats.t(7)), 1024)
    assert survey(as_target("t(7)"), 1024) is not survey(as_target("t(7.000000001)"), 1024)
    means = [0.0]
    law = from_cdf(lambda x: special.ndtr(x - means[-1]))
    before = survey(law, 1024)
    means.append(50.0)
    assert np.median(survey(law, 1024).x) - np.median(before.x) == pytest.approx(50, abs=1)


@pytest.mark.parametrize(
    ("source", "size", "saying"),
    [
        (256, 100, "modulo bias: 8 random bits taken modulo 100 give 56 of the values 3 chances"),
        (2**32, 3 * 10**9, "modulo bias: 32 random bits"),
        (1000, 75, "modulo bias: 3 random digits"),
        (2**15, 50_000, "15 random bits, which reach only 32,768"),
    ],
)
def test_modulo_bias_is_named(source, size, saying):
    assert_fails(
        lambda rng, n: 1 + rng.integers(source, size=n) % size, f"randint(1, {size + 1})", saying
    )


@pytest.mark.parametrize(
    "weights",
    [
        np.ones(100),
        np.linspace(1.2, 0.8, 100),
        np.bincount(np.arange(256) * 100 >> 8),
        np.bincount(99 - np.arange(256) % 100),
    ],
)
def test_other_unevenness_is_not_called_modulo_bias(weights):
    counts = np.random.default_rng(0).multinomial(2**18, weights / weights.sum())
    assert modulo_bias(np.arange(1.0, 101), np.cumsum(counts), 2**18, 100) == ""
