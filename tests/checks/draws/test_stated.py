"""What a user states (precision, tolerance, support), and what a pass and a failure then say."""

import numpy as np
import pytest
from random_subjects import stored
from scipy import signal, special, stats
from verdicts import assert_check_fails, assert_fails, assert_passes, audited

from rngcheck import InputError


def rounded_to(kind):
    return lambda rng, n: stored(rng.standard_normal(n), kind).astype(np.float32)


def two_decimals(rng, n):
    return rng.standard_normal(n).round(2)


@pytest.mark.parametrize(
    ("draw", "precision"),
    [
        (rounded_to("float16"), "float16"),
        (rounded_to("bfloat16"), "bfloat16"),
        (two_decimals, "2f"),
    ],
)
def test_a_precision_passes_once_it_is_stated_and_is_named_until_then(draw, precision):
    assert_fails(draw, "norm()", f"--precision {precision}")
    assert precision in assert_passes(draw, "norm()", precision=precision).reproduce
    assert "precision" not in assert_fails(draw, "norm(0, 1.1)").diagnosis
    assert_fails(draw, "norm(0, 1.1)", precision=precision)


def test_half_precision_gets_single_precisions_allowance_in_probability():
    assert_fails(lambda rng, n: np.zeros(n, "f2"), "bernoulli(5e-4)")
    assert_check_fails(
        "tails", lambda rng, n: rng.normal(size=n).clip(-3.2, 3.2).astype("f2"), "norm()"
    )


def sum_of_twelve(rng, n):
    return rng.random((12, n)).sum(axis=0) - 6


def test_a_tolerance_is_charged_to_the_power_and_the_error_is_measured():
    x = np.linspace(-3, 3, 601)
    true = abs(stats.irwinhall(12).cdf(x + 6) - special.ndtr(x)).max()
    result = assert_passes(sum_of_twelve, "norm()", tolerance=0.003, draws=2**21)
    least, most = result.details["cdf_error_bounds"]
    assert least <= true <= most < 0.006
    assert result.details["measured_cdf_error"] == pytest.approx(true, abs=1e-3)
    assert result.details["detectable_cdf_error"] > 0.003 + 0.003
    assert_fails(sum_of_twelve, "norm()", tolerance=0.0005, draws=2**21)


def test_a_tolerance_excuses_resolution_and_tails_but_no_dependence_or_impossible_value():
    def table(rng, n):
        return special.ndtri((rng.integers(0, 1000, n) + 0.5) / 1000)

    assert audited(table, "norm()", tolerance=0.001).verdict == "pass"
    assert_fails(table, "norm()", tolerance=0.0001, draws=2**20)
    assert_fails(lambda rng, n: np.repeat(rng.normal(size=n), 2)[:n], "norm()", tolerance=0.01)
    assert_fails(lambda rng, n: rng.random(n) - 1e-4, "uniform()", "below", tolerance=0.01)


def test_a_stated_support_is_held_exactly():
    def half(rng, n):
        return rng.random(n).astype("f2")

    assert_passes(half, "uniform()", support="[0, 1]")
    assert_fails(half, "uniform()", "outside the support [0, 1)", support="[0, 1)")
    assert_passes("numpy.integers(6)", "randint(0, 6)", support="[0, 6)")


@pytest.mark.parametrize(
    ("target", "options", "saying"),
    [
        ("norm()", {"support": "[0, 1)"}, "66% of norm"),
        ("randint(0, 6)", {"support": "(0, 6)"}, "17% of"),
        ("norm()", {"support": (0, 1)}, "as text"),
        ("norm()", {"support": "[1, 0]"}, "lower end first"),
        ("norm()", {"precision": "float8"}, "bfloat16"),
        ("norm()", {"precision": "0g"}, "digits as in 6g"),
        ("norm()", {"tolerance": -1}, "from 0 to 0.25"),
        ("norm()", {"tolerance": 0.01, "detect": 0.005}, "within the tolerance"),
        ("permutation(5)", {"tolerance": 0.01}, "does not apply"),
    ],
)
def test_refusals(target, options, saying):
    draws = np.arange(500) % 5 if target != "permutation(5)" else np.tile(np.arange(5), (200, 1))
    with pytest.raises(InputError, match=saying):
        audited(draws, target, **options)


@pytest.mark.parametrize("error", [0.3, 0.05, 0.018, 0.006])
@pytest.mark.parametrize("subject", [("box_muller",), ("numpy.poisson(1e6)", "poisson(1e6)")])
def test_detect_is_met(subject, error):
    assert assert_passes(*subject, detect=error).details["detectable_cdf_error"] <= error


def test_no_power_is_no_verdict():
    def single(rng, n):
        return rng.normal(1e6, 0.05, n).astype("f4")

    for draw, target in ((single, "norm(1e6, 0.05)"), ("numpy.gamma(1e-9)", "gamma(1e-9)")):
        result = audited(draw, target)
        assert (result.verdict, "too coarse" in result.diagnosis) == ("inconclusive", True)
    result = audited(rounded_to("bfloat16"), "norm()", precision="bfloat16", detect=0.01)
    assert (result.verdict, "could not have been seen" in result.diagnosis) == (
        "inconclusive",
        True,
    )


def test_checks_without_power_claim_none():
    result = audited("numpy.normal(3, 1)", "norm()", checks=["support", "pairs"])
    assert result.verdict == "pass"
    assert "detectable_cdf_error" not in result.details
    assert "passed support, pairs" in result.sensitivity


def test_a_pass_names_the_mass_that_the_type_cannot_resolve():
    result = assert_passes("numpy.gamma(0.001)", "gamma(0.001)")
    share = special.gammainc(0.001, 2 * np.finfo(float).tiny)
    assert f"{share:.0%} of the law that float64 cannot tell from 0" in result.sensitivity


def test_a_count_is_quoted_with_its_own_p_value():
    def draw(rng, n):
        x = rng.random(n)
        return np.where(x < 1e-4, 0.99, np.where(x > 0.9, 0.99, x))

    finding = assert_check_fails("tails", draw, "uniform()", "no draw below")
    expected = float(finding.message.split("; ")[1].split()[0])
    assert finding.p_value == pytest.approx(6 * np.exp(-expected), rel=0.7)


def test_the_mass_near_zero_is_given_in_full():
    def ratio(rng, n):
        return np.maximum(rng.beta(0.002, 0.002, n), 1e-300)

    finding = assert_check_fails("tails", ratio, "beta(0.002, 0.002)", "no draw below 1e-300")
    expected = float(finding.message.split("; ")[1].split()[0].replace(",", ""))
    assert expected == pytest.approx(2**18 * special.betainc(0.002, 0.002, 1e-300), rel=0.01)


def test_numbers_that_differ_read_differently():
    x = np.random.default_rng(0).random(1000) + 5.00001
    x[3] = 5.0
    assert_fails(x, "uniform(5.00001)", "least possible value, 5.00001 (draw 4 is 5.0)")
    x = np.random.default_rng(0).normal(1e8, 1, 1000)
    x[3] = 1e8 - 30
    assert_fails(x, "norm(1e8)", "a draw of 99999970 is too far out: 1 lies at or below 9999999")


@pytest.mark.parametrize("subject", [np.full(5000, 1000.0), lambda rng, n: np.full(n, 1000.0)])
def test_a_constant_is_named(subject):
    assert_fails(subject, "norm(1000, 50)", "every draw is 1000: the draws are constant")


@pytest.mark.parametrize("law", [stats.norm(), stats.randint(1, 7), stats.bernoulli(0.5)])
def test_a_copied_batch_is_named(law):
    batch = law.rvs(size=1000, random_state=0)
    assert_fails(np.tile(batch, 5), law, "Is a batch copied")


def test_a_chain_is_told_apart_from_other_dependence():
    noise = np.random.default_rng(0).standard_normal(20_001)
    assert_fails(signal.lfilter([0.19**0.5], [1, -0.9], noise)[1:], "norm()", "--chain")
    overlapping = (noise[1:] + noise[:-1]) / 2**0.5
    assert "chain" not in assert_fails(overlapping, "norm()", "at lag 1").diagnosis
