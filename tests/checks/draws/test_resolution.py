"""Repeats, spikes and echoes, and the checks that feed a sampler chosen uniforms."""

import ctypes
import math

import numpy as np
import pytest
from scipy import special
from verdicts import assert_check_fails, audited


def only(check, sampler, target, **options):
    (finding,) = audited(sampler, target, checks=[check], **options).findings
    return finding


def coarse(bits):
    return lambda rng, n: special.ndtri((rng.integers(0, 2**bits, n) + 0.5) / 2**bits)


@pytest.mark.parametrize(
    ("bits", "verdict"), [(12, "fail"), (16, "fail"), (21, "fail"), (23, "note"), (32, "note")]
)
def test_effective_bits(bits, verdict):
    finding = only("repeats", coarse(bits), "norm()", draws=2**21)
    assert finding.verdict == verdict
    assert finding.details["effective_bits"] == pytest.approx(bits, abs=0.5)


def test_the_type_explains_single_precision_but_no_less():
    def single(rng, n):
        return rng.random(n, dtype=np.float32)

    assert only("repeats", single, "uniform()").verdict == "pass"
    assert (
        only("rounding", lambda rng, n: single(rng, n).astype(float), "uniform()").verdict == "note"
    )
    assert_check_fails("repeats", lambda rng, n: single(rng, n).round(5), "uniform()")


def test_single_precision_may_lose_a_bit_or_two():
    def draw(rng, n):
        return 1 - (1 - rng.random(n, dtype=np.float32)) ** np.float32(1 / 6)

    assert only("repeats", draw, "beta(1, 6)").verdict != "fail"


def test_repeats_across_blocks():
    x = np.tile(np.random.default_rng(0).random(2**18), 2)
    assert_check_fails("repeats", x, "uniform()", "repeat an earlier one")


def test_integers_repeat_neither_too_much_nor_too_little():
    def from_32_bits(rng, n):
        return (rng.integers(0, 2**32, n) / 2**32 * 10**13).astype(np.int64)

    assert_check_fails("repeats", from_32_bits, "randint(0, 10**13)", "effective bits")
    assert_check_fails("repeats", "numpy.choice(10**7, replace=False)", "randint(0, 10**7)", "few")


def test_spikes_names_a_fallback_value():
    def draw(rng, n):
        return np.where(rng.random(n) < 1e-5, 0.5, rng.standard_exponential(n))

    assert_check_fails("spikes", draw, "expon()", "the value 0.5 was drawn", draws=2**22)


def test_spikes_counts_a_round_value_that_comes_once_a_block():
    x = np.random.default_rng(0).standard_normal(2**22)
    x[[0, 2**18, 2**19, 2**20, 2**21, 3 * 2**20]] = 0
    assert_check_fails("spikes", x, "norm()", "the value 0.0 was drawn 6 times")


def test_a_coarse_uniform_is_no_spike():
    assert only("spikes", coarse(23), "norm()", draws=2**21).verdict == "pass"


def test_echoes_gives_the_distance():
    def stale(rng, n):
        x = rng.standard_exponential(n)
        x[4095::4096] = x[np.arange(4095, n, 4096) - 3000]
        return x

    assert_check_fails("echoes", stale, "expon()", "copies of the draw 3,000 before")


def test_echoes_sees_draws_reused_anywhere_in_a_call():
    def resampled(rng, n):
        x = rng.random(n)
        x[rng.integers(0, n, n // 500)] = x[rng.integers(0, n, n // 500)]
        return x

    assert_check_fails("echoes", resampled, "uniform()", draws=2**21)


def poisson_search(shortfall):
    def draw(rng):
        u, k, mass = rng.random(), 0, math.exp(-4)
        total = mass - shortfall
        while u > total:
            k += 1
            mass *= 4 / k
            total += mass
        return k

    return draw


def heavy_tailed_search(rng):
    u, k = rng.random(), 1
    while u > 1 - 1 / (k + 1):
        k += 1
    return k


def crashes_at_zero(rng, n):
    u = rng.random(n)
    return u if u.all() else ctypes.string_at(0)


@pytest.mark.parametrize(
    ("sampler", "target", "verdict", "saying"),
    [
        (
            lambda rng, n: -np.log(rng.random(n)),
            "expon()",
            "note",
            "inf. That happens about once in 2^53",
        ),
        (
            lambda rng, n: -np.log(rng.random(n, dtype=np.float32)),
            "expon()",
            "fail",
            "once in 2^24",
        ),
        (lambda rng: -math.log(rng.random()), "expon()", "note", "raises ValueError"),
        (
            lambda rng, n: np.ceil(6 * rng.random(n)),
            "randint(1, 7)",
            "note",
            "returns 0, which is below",
        ),
        (poisson_search(1e-15), "poisson(4)", "note", "never returns"),
        (poisson_search(2e-9), "poisson(4)", "fail", "never returns"),
        (heavy_tailed_search, "yulesimon(1)", "note", "takes very long"),
        (crashes_at_zero, "uniform()", "note", "crashes the interpreter"),
        (lambda rng, n: -np.log1p(-rng.random(n)), "expon()", "pass", "went well"),
        (lambda n: np.random.default_rng().random(n), "uniform()", "skipped", "generator alone"),
    ],
)
def test_edge_uniforms(sampler, target, verdict, saying):
    finding = only("edge-uniforms", sampler, target, draws=1000)
    assert finding.verdict == verdict
    assert saying in finding.message


@pytest.mark.parametrize(("error", "verdict"), [(0, "pass"), (1e-10, "note"), (1e-6, "fail")])
@pytest.mark.parametrize("sign", [1, -1])
def test_inversion_measures_the_error(error, verdict, sign):
    def draw(rng, n):
        u = rng.random(n)
        return sign * special.ndtri(u + error * np.sin(np.pi * u))

    finding = only("inversion", draw, "norm()")
    assert finding.verdict == verdict
    assert finding.statistic == pytest.approx(error, rel=0.01, abs=1e-14)


def test_inversion_of_a_discrete_law():
    assert only("inversion", lambda rng, n: rng.random(n) < 0.3, "bernoulli(0.3)").verdict == "pass"
    finding = only("inversion", lambda rng, n: rng.random(n) < 0.30001, "bernoulli(0.3)")
    assert finding.verdict == "fail"
    assert 1e-6 < finding.statistic <= 1e-5


@pytest.mark.parametrize(
    ("sampler", "target"),
    [
        ("numpy.standard_normal()", "norm()"),
        (lambda rng, n: (rng.random(n) + 0.25) % 1, "uniform()"),
        ("table_alias(values=[0, 1, 2], weights=[1, 1.00002, 0.99997])", None),
    ],
)
def test_inversion_leaves_other_methods_alone(sampler, target):
    assert only("inversion", sampler, target).verdict in ("skipped", "pass")
