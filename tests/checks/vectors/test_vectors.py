import numpy as np
import pytest
from scipy import special, stats
from verdicts import assert_check_fails, assert_fails, assert_passes, audited

from rngcheck import InputError
from rngcheck.checks import vectors
from rngcheck.targets import as_target, from_density
from rngcheck.targets.vectors import independent, multivariate_normal

MEAN = np.array([1.0, -2.0, 0.5])
COV = np.array([[2.0, 0.8, -0.3], [0.8, 1.0, 0.2], [-0.3, 0.2, 0.5]])
LOWER = np.linalg.cholesky(COV)
FLAT = np.array([[1.0, 0.0], [0.3, 2.0], [1.3, 2.0]])
SINGULAR = FLAT @ FLAT.T
NORMAL, STANDARD = stats.multivariate_normal(MEAN, COV), stats.multivariate_normal(np.zeros(3))
SMOOTH = np.exp(-(np.subtract.outer(*[np.linspace(0, 2, 24)] * 2) ** 2))
SCALED = COV * np.outer(*[[1e-3, 1, 1e3]] * 2)
DRAWS = 2**14


def normals(rng, n, d=3):
    return rng.standard_normal((n, d))


def unit(x):
    return x / np.linalg.norm(x, axis=1, keepdims=True)


def numpy_normal(mean, cov):
    return lambda rng, n: rng.multivariate_normal(mean, cov, n), multivariate_normal(mean, cov)


def numpy_dirichlet(*alpha):
    return lambda rng, n: rng.dirichlet(alpha, n), stats.dirichlet(alpha)


def numpy_multinomial(trials, *p):
    return lambda rng, n: rng.multinomial(trials, p, n), stats.multinomial(trials, p)


def scipy_own(law):
    return lambda rng, n: law.rvs(size=n, random_state=rng), law


def mixed_columns(rng, n):
    return np.column_stack([rng.exponential(size=n), rng.poisson(3, n), rng.random(n) < 0.01])


SOUND = {
    "normal": numpy_normal(MEAN, COV),
    "singular": numpy_normal(MEAN, SINGULAR),
    "constant column": numpy_normal([0, 5, 1], np.diag([1, 0, 4])),
    "rank one": numpy_normal([0, 0], np.ones((2, 2))),
    "nearly singular": numpy_normal(np.zeros(24), SMOOTH),
    "badly scaled": numpy_normal([0, 1e3, 0], SCALED),
    "t": scipy_own(stats.multivariate_t(MEAN, COV, df=4)),
    "singular Cauchy": scipy_own(stats.multivariate_t(MEAN, SINGULAR, df=1, allow_singular=True)),
    "dirichlet": numpy_dirichlet(2, 0.5, 3, 1),
    "tiny alphas": numpy_dirichlet(0.001, 0.01, 0.002),
    "mixed alphas": numpy_dirichlet(1e-5, 1e6, 0.2, 1e-3),
    "multinomial": numpy_multinomial(20, 0.1, 0.0, 0.4, 0.3, 0.2),
    "one trial": numpy_multinomial(1, 0.999, 0.001),
    "circle": scipy_own(stats.uniform_direction(2)),
    "sphere": scipy_own(stats.uniform_direction(5)),
    "independent": (mixed_columns, independent("expon()", stats.poisson(3), "bernoulli(p=0.01)")),
}


@pytest.mark.parametrize("case", SOUND)
def test_sound_samplers_pass(case):
    assert_passes(*SOUND[case], draws=DRAWS)


@pytest.mark.parametrize("case", ["singular", "nearly singular", "t", "tiny alphas", "sphere"])
@pytest.mark.parametrize("widened", [False, True])
def test_single_precision_is_no_fault(case, widened):
    draw, target = SOUND[case]
    dtype = float if widened else np.float32
    assert_passes(lambda rng, n: draw(rng, n).astype(np.float32).astype(dtype), target, draws=4096)


@pytest.mark.parametrize("case", ["singular", "dirichlet", "tiny alphas", "circle", "independent"])
@pytest.mark.parametrize("form", ["%.3f", "%.12g"])
def test_printed_digits_are_no_fault(case, form, tmp_path):
    draw, target = SOUND[case]
    values = draw(np.random.default_rng(1), 8192).astype(np.float32)
    np.savetxt(tmp_path / "draws.csv", values, fmt=form, delimiter=",")
    # Most of a share with a tiny alpha is printed as 0.000, and could be anything below that.
    verdict = "inconclusive" if (case, form) == ("tiny alphas", "%.3f") else "pass"
    assert audited(tmp_path / "draws.csv", target, strict=True).verdict == verdict


def test_many_columns_and_many_trials_pass():
    assert_passes(lambda rng, n: unit(normals(rng, n, 300)), "uniform_direction(dim=300)")
    assert_passes(*numpy_multinomial(10**6, 0.2, 0.5, 0.3), draws=2048)


def chi(rng, shape):
    return np.sqrt(rng.chisquare(4, shape) / 4)


def uniform_angles(rng, n):
    polar, turn = np.pi * rng.random(n), 2 * np.pi * rng.random(n)
    return np.column_stack(
        [np.sin(polar) * np.cos(turn), np.sin(polar) * np.sin(turn), np.cos(polar)]
    )


def gamma_ratio(rng, n):
    x = rng.gamma(0.002, size=(n, 3))
    return x / x.sum(axis=1, keepdims=True)


def unscaled_chain(rng, n):
    first = rng.binomial(20, 0.2, n)
    second = rng.binomial(20 - first, 0.5)
    return np.column_stack([first, second, 20 - first - second])


T = stats.multivariate_t(MEAN, COV, df=4)
BUGS = {
    "Cholesky factor transposed": (lambda rng, n: MEAN + normals(rng, n) @ LOWER, NORMAL),
    "covariance used where": (lambda rng, n: MEAN + normals(rng, n) @ COV, NORMAL),
    "correlations left out": (lambda rng, n: rng.normal(MEAN, np.diag(COV) ** 0.5, (n, 3)), NORMAL),
    "separate chi-square": (lambda rng, n: MEAN + normals(rng, n) @ LOWER.T / chi(rng, (n, 3)), T),
    "centre divided": (lambda rng, n: (MEAN + normals(rng, n) @ LOWER.T) / chi(rng, (n, 1)), T),
    "direction whose variance is zero": (
        lambda rng, n: rng.multivariate_normal(MEAN, SINGULAR + 1e-12 * np.eye(3), n),
        multivariate_normal(MEAN, SINGULAR),
    ),
    "noise value shared by all columns": (lambda rng, n: normals(rng, n, 1) * [1, 1, 1], STANDARD),
    "one noise value shared": (
        lambda rng, n: -np.log1p(-rng.random((n, 1))) * [1, 2],
        "independent('expon()', 'expon(scale=2)')",
    ),
    "cube": (lambda rng, n: unit(rng.uniform(-1, 1, (n, 3))), "uniform_direction(dim=3)"),
    "poles": (uniform_angles, "uniform_direction(dim=3)"),
    "uniforms normalised": (
        lambda rng, n: unit(rng.random((n, 3)) ** 0.5) ** 2,
        "dirichlet(alpha=[1, 1, 1])",
    ),
    "0 / 0": (gamma_ratio, "dirichlet(alpha=[0.002, 0.002, 0.002])"),
    "independent binomial": (
        lambda rng, n: rng.binomial(20, [0.2, 0.5, 0.3], (n, 3)),
        "multinomial(n=20, p=[0.2, 0.5, 0.3])",
    ),
    "probability that is left": (unscaled_chain, "multinomial(n=20, p=[0.2, 0.5, 0.3])"),
    "seeded anew": (lambda rng, n: normals(np.random.default_rng(1), n), STANDARD),
}


@pytest.mark.parametrize("bug", BUGS)
def test_known_bugs_are_named(bug):
    assert_fails(*BUGS[bug], saying=bug, draws=DRAWS)


def test_an_unknown_bug_is_not_given_a_known_name():
    result = assert_fails(lambda rng, n: MEAN + 1.3 * normals(rng, n) @ LOWER.T, NORMAL)
    assert "known bug" not in result.diagnosis


def signs_tied(rng, n):
    x = normals(rng, n)
    x[:, 2] = abs(x[:, 2]) * np.sign(x[:, 0] * x[:, 1])
    return x


def shared_volatility(rng, n):
    x = normals(rng, n)
    x[:, 1] *= np.where(abs(x[:, 0]) > 0.6745, 1.1, 0.89)
    return x


def stale(rng, n):
    x = normals(rng, n)
    x[3000::4096] = x[0]
    return x


def echo(rng, n):
    z = normals(rng, n + 7)
    return (z[7:] + 0.1 * z[:-7]) / np.hypot(1, 0.1)


FAULTS = {
    "constraints": (lambda rng, n: 1.000001 * unit(normals(rng, n)), "uniform_direction(dim=3)"),
    "margins": (lambda rng, n: normals(rng, n).clip(-3, 3), STANDARD),
    "columns": (
        lambda rng, n: special.ndtri((rng.integers(0, 2**16, (n, 2)) + 0.5) / 2**16),
        "independent('norm()', 'norm()')",
    ),
    "radius": BUGS["separate chi-square"],
    "dependence": (shared_volatility, STANDARD),
    "conditionals": BUGS["correlations left out"],
    "projections": BUGS["correlations left out"],
    "joint-cells": (signs_tied, STANDARD),
    "density-map": (
        lambda rng, n: rng.random((n, 2)),
        from_density(lambda x: 1 + (x[:, 0] - 0.5) * (x[:, 1] - 0.5), [(0, 1), (0, 1)]),
    ),
    "repeated-vectors": (stale, STANDARD),
    "sequence": (echo, STANDARD),
}


@pytest.mark.parametrize("check", [check.name for check in vectors.CHECKS])
def test_each_check_finds_a_fault_of_its_kind(check):
    assert_check_fails(check, *FAULTS[check])


def test_overlapping_draws_fail():
    def draw(rng, n):
        return np.lib.stride_tricks.sliding_window_view(rng.standard_normal(2 * n + 1), 3)[::2]

    assert_check_fails("dependence", draw, STANDARD, "overlap")


def test_stratified_draws_fit_too_well():
    rng = np.random.default_rng(0)
    u = np.column_stack([(rng.permutation(8192) + rng.random(8192)) / 8192 for _ in range(3)])
    assert_check_fails("margins", special.ndtri(u), STANDARD, "too well")


def test_values_too_coarse_to_judge_are_no_pass(tmp_path):
    np.savetxt(tmp_path / "x.csv", np.random.default_rng(0).normal(0, 0.05, (4096, 2)), "%.1f", ",")
    result = audited(tmp_path / "x.csv", "multivariate_normal(mean=[0, 0], cov=0.0025)")
    assert (result.verdict, "too coarse" in result.diagnosis) == ("inconclusive", True)


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("multivariate_normal(mean=[0, 0], cov=[[1, 2], [2, 1]])", "positive semi-definite"),
        ("multivariate_normal(mean=[0, 0], cov=[[1, 0.5], [0, 1]])", "symmetric"),
        ("multivariate_normal(mean=[0, 0, 0], cov=[[1, 0], [0, 1]])", "3 by 3"),
        ("multivariate_normal(mean=[0, 0], cov=0)", "nothing is random"),
        ("multivariate_normal(mean='a')", "mean must be"),
        ("dirichlet(alpha=[1])", "scalar target"),
        ("multivariate_t(loc=[0, 0], df=0)", "df must be"),
        ("dirichlet(alpha=[1, 0])", "each alpha"),
        ("multinomial(n=5, p=[0.5, 0.4])", "sum to 1"),
        ("uniform_direction(dim=5000)", "1,024"),
        ("independent('norm()', 'permutation(n=3)')", "law of numbers"),
    ],
)
def test_bad_parameters_are_refused(spec, cause):
    with pytest.raises(InputError, match=cause):
        as_target(spec)
