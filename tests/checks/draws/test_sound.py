"""Correct samplers and data that trip naive tests. None may fail, or even draw a note."""

import numpy as np
import pandas as pd
import pytest
from random_subjects import written
from scipy import special, stats
from verdicts import assert_fails, assert_passes, audited

import rngcheck

F16, F32 = np.float16, np.float32


def box_muller_single(rng, n):
    radius = np.sqrt(-2 * np.log1p(-rng.random(n, dtype=F32)))
    return radius * np.cos(F32(2 * np.pi) * rng.random(n, dtype=F32))


def small_atom(x):
    return (1 - 1e-5) * special.ndtr(x) + 1e-5 * (x >= 0.5)


SOUND = {
    "half precision": (lambda rng, n: rng.standard_normal(n).astype(F16), "norm()"),
    "half precision overflows": (lambda rng, n: rng.pareto(0.5, n).astype(F16), "lomax(0.5)"),
    "single precision throughout": (box_muller_single, "norm()"),
    "single precision, shifted": (
        lambda rng, n: rng.random(n, F32) * F32(0.7) + F32(0.1),
        "uniform(0.1, 0.7)",
    ),
    "single precision, through exp": (
        lambda rng, n: np.exp(40 + F32(0.05) * rng.standard_normal(n, F32)),
        "lognorm(0.05, scale=exp(40))",
    ),
    "overflows before it is scaled": (
        lambda rng, n: F32(0.01) * rng.standard_exponential(n, F32) ** F32(50),
        "weibull_min(0.02, scale=0.01)",
    ),
    "held at the least number and doubled": (
        lambda rng, n: 2 * np.maximum(rng.gamma(0.1, size=n), 2.0**-126).astype(F32),
        "chi2(0.2)",
    ),
    "few floats in range": ("numpy.normal(1e12, 0.1)", "norm(1e12, 0.1)"),
    "64 floats in range": ("numpy.uniform(1e15, 1e15 + 8)", "uniform(1e15, 8)"),
    "underflows to 0": ("numpy.gamma(0.001)", "gamma(0.001)"),
    "underflows and is scaled": ("numpy.gamma(0.002, 1e100)", "gamma(0.002, scale=1e100)"),
    "piles up at 1": ("numpy.beta(0.01, 0.01)", "beta(0.01, 0.01)"),
    "overflows": (lambda rng, n: (1 - rng.random(n)) ** -100, "pareto(0.01)"),
    "tiny scale": ("numpy.normal(0, 1e-300)", "norm(0, 1e-300)"),
    "huge scale": ("numpy.normal(0, 1e300)", "norm(0, 1e300)"),
    "rare event": (lambda rng, n: rng.random(n) < 1e-6, "bernoulli(1e-6)"),
    "constant": (lambda rng, n: np.full(n, 5), "binom(5, 1)"),
    "counts as floats": (lambda rng, n: rng.binomial(20, 0.68, n) * 1.0, "binom(20, 0.68)"),
    "counts beyond float32": (
        lambda rng, n: rng.poisson(2e7, n).astype(F32),
        "norm(2e7, sqrt(2e7))",
    ),
    "large counts": ("numpy.poisson(1e6)", "poisson(1e6)"),
    "all 64 bits": ("numpy.integers(0, 2**64, dtype='uint64')", "randint(0, 2**64)"),
    "negative integers": ("numpy.integers(-10**9, 10**9)", "randint(-10**9, 10**9)"),
    "bytes": ("numpy.integers(0, 256, dtype='uint8')", "randint(0, 256)"),
    "heavy discrete tail": ("numpy.zipf(1.7)", "zipf(1.7)"),
    "only even values": (
        lambda rng, n: 2 * rng.integers(0, 5000, n),
        dict.fromkeys(range(0, 10_000, 2), 1),
    ),
    "fractions": (lambda rng, n: rng.choice(F32([0.1, 0.7]), n, p=[0.2, 0.8]), {0.1: 1, 0.7: 4}),
    "a zero that is a difference": (
        lambda rng, n: rng.integers(11, size=n) * 0.1 - 0.3,
        dict.fromkeys(np.arange(-3, 8) / 10, 1),
    ),
    "a table that was once single": (
        lambda rng, n: rng.choice(F32([0.1, 0.7]).astype(float), n),
        {0.1: 1, 0.7: 1},
    ),
    "a fractional offset": (lambda rng, n: rng.poisson(3, n) + 0.1, "poisson(3, loc=0.1)"),
    "labels": (lambda rng, n: rng.choice(["a", "b"], n, p=[0.25, 0.75]), {"a": 1, "b": 3}),
    "censored": (
        lambda rng, n: np.maximum(rng.standard_normal(n), 0),
        lambda x: np.where(x < 0, 0, special.ndtr(x)),
    ),
    "an atom finer than the grid": (
        lambda rng, n: np.where(rng.random(n) < 1e-5, 0.5, rng.standard_normal(n)),
        small_atom,
    ),
    "steps given as a bare CDF": ("numpy.poisson(1e5)", lambda x: stats.poisson.cdf(x, 1e5)),
    "a list": (lambda rng, n: rng.standard_normal(n).tolist(), "norm()"),
    "a spawned generator": (lambda rng, n: rng.spawn(1)[0].standard_normal(n), "norm()"),
}


@pytest.mark.parametrize("name", SOUND)
def test_sound_samplers(name):
    assert_passes(*SOUND[name], draws=2**20)


@pytest.mark.parametrize("draws", [100, 101, 1000, 2**18 + 1])
def test_any_number_of_draws(draws):
    assert (
        assert_passes("numpy.integers(0, 10**6)", "randint(0, 10**6)", draws=draws).draws == draws
    )


def printed(tmp_path, values, form):
    path = tmp_path / "draws.txt"
    path.write_text("\n".join(form(value) for value in values))
    return path


@pytest.mark.parametrize(
    ("form", "dtype", "loc"),
    [
        ("{:.2f}".format, float, 0),
        ("{:.1f}".format, float, 0),
        ("{:.6g}".format, float, 0),
        ("{:.6g}".format, float, 1000),
        ("{:.15g}".format, float, 1e12),
        (lambda x: f"{np.trunc(100 * x) / 100:.2f}", float, 0),
        (str, F32, 1000),
        ("{:.9g}".format, F32, 1000),
        ("{:.18e}".format, F32, 1000),
    ],
)
def test_printed_precision_is_part_of_the_null_hypothesis(tmp_path, form, dtype, loc):
    x = np.random.default_rng(0).normal(loc, 1, 100_000).astype(dtype)
    assert_passes(printed(tmp_path, x, form), f"norm({loc})")
    assert_fails(printed(tmp_path, x, form), f"norm({loc}, 1.2)")


@pytest.mark.parametrize(
    ("draw", "form", "target"),
    [
        (lambda rng, n: rng.gamma(0.05, size=n).astype(F32), "{:g}".format, "gamma(0.05)"),
        (lambda rng, n: rng.poisson(5e6, n), "{:g}".format, "poisson(5e6)"),
        (lambda rng, n: rng.normal(1e8, 300, n), lambda x: written(x, "R"), "norm(1e8, 300)"),
        (lambda rng, n: rng.normal(1e6, 30, n), "{:g}".format, "norm(1e6, 30)"),
        (lambda rng, n: rng.normal(size=n).astype(F16), str, "norm()"),
    ],
)
def test_other_programs_printing(tmp_path, draw, form, target):
    assert_passes(printed(tmp_path, draw(np.random.default_rng(0), 30_000), form), target)


def test_text_in_two_forms_has_the_precision_of_the_coarser(tmp_path):
    rng = np.random.default_rng(0)
    assert_passes(printed(tmp_path, rng.dirichlet([1, 2, 3], 3000), str), "dirichlet([1, 2, 3])")
    as_awk = printed(
        tmp_path, rng.integers(2**40, size=20_000), lambda x: f"{x:{'d' if x < 2**31 else 'g'}}"
    )
    assert_passes(as_awk, "randint(0, 2**40)")
    pd.DataFrame({"x": rng.gamma(0.3, size=20_000)}).to_json(tmp_path / "draws.json")
    assert_passes(tmp_path / "draws.json", "gamma(0.3)")


def test_an_overflow_is_possible_where_the_cdf_itself_overflows():
    x = np.append(np.random.default_rng(0).f(1.2, 0.04, 1000), np.inf)
    assert audited(x, "f(1.2, 0.04)", checks=["support"]).findings[0].verdict == "pass"


@pytest.mark.parametrize("law", ["jf_skew_t(8, 4)", "norminvgauss(1.2, 0.5)"])
def test_a_cdf_that_fails_far_out_is_no_overflow(law):
    assert audited(f"scipy.{law}", draws=2000).verdict == "pass"


def test_too_few_digits_give_no_verdict(tmp_path):
    x = np.random.default_rng(0).random(1000)
    result = audited(printed(tmp_path, x, "{:.0f}".format), "uniform()")
    assert (result.verdict, "too coarse" in result.diagnosis) == ("inconclusive", True)


def test_printed_fractions_match_a_table(tmp_path):
    x = np.random.default_rng(0).choice([1 / 3, 2 / 3], 1000)
    assert_passes(printed(tmp_path, x, "{:.4f}".format), "table([1/3, 2/3])")


def test_a_coarse_lattice_is_not_mistaken_for_printing(tmp_path):
    x = np.random.default_rng(0).integers(0, 1024, 100_000) / 1024
    assert_fails(printed(tmp_path, x, "{:.6f}".format), "uniform()")


def test_a_sampler_that_rounds_fails_and_a_rounded_array_is_noted():
    assert_fails(lambda rng, n: rng.standard_normal(n).round(2), "norm()")
    x = np.random.default_rng(0).standard_normal(10_000).round(2)
    assert audited(x, "norm()").verdict == "pass"
    assert "rounded to 2 decimals" in audited(x, "norm()", strict=True).diagnosis


@pytest.mark.parametrize(
    ("values", "saying"),
    [
        ([], "0 draws"),
        ([0.5] * 3, "give at least 100"),
    ],
)
def test_too_little_or_too_coarse_data_is_never_a_pass(values, saying):
    result = audited(values, "uniform()", checks=["ks"])
    assert result.verdict == "inconclusive"
    assert saying in result.diagnosis


def test_an_imprecise_cdf_is_reported_and_not_blamed_on_the_sampler():
    result = audited("normal_inversion", lambda x: special.ndtr(x).round(4), draws=2**20)
    assert result.verdict == "pass"
    assert not [f.check for f in result.findings if f.verdict == "note"]
    assert "good only to" in result.sensitivity


@pytest.mark.parametrize(("error", "verdict"), [(2e-3, "pass"), (0.02, "inconclusive")])
def test_a_cdf_that_disagrees_with_its_density(error, verdict):
    class Sloppy(stats.rv_continuous):
        def _pdf(self, x):
            return np.ones_like(x)

        def _cdf(self, x):
            return x + error * np.sin(2 * np.pi * x)

    result = rngcheck.audit("uniform", Sloppy(a=0, b=1), draws=2**22).subjects[0]
    assert result.verdict == verdict
    (note,) = (f for f in result.findings if f.check == "target")
    assert error <= note.statistic < 10 * error
