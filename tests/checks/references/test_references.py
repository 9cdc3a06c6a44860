import numpy as np
import pytest
from scipy import special
from verdicts import assert_check_fails, assert_fails, assert_passes, audited

from rngcheck import InputError

COV = np.array([[2.0, 0.8, -0.3], [0.8, 1.0, 0.2], [-0.3, 0.2, 0.5]])
FLAT = np.array([[1.0, 0.0], [0.3, 2.0], [1.3, 2.0]])


def normal(rng, n):
    return rng.standard_normal(n)


def poisson(rng, n):
    return rng.poisson(4, n)


def correlated(rng, n):
    return rng.multivariate_normal(np.zeros(3), COV, n)


def singular(rng, n):
    return rng.multivariate_normal(np.zeros(3), FLAT @ FLAT.T, n)


def dirichlet_in_logs(rng, n):
    logs = np.log(rng.gamma(1.01, size=(n, 3))) + np.log1p(-rng.random((n, 3))) / 0.01
    return special.softmax(logs, axis=1)


def censored(rng, n):
    return np.maximum(normal(rng, n), 0.1)


SOUND = {
    "the same function": (normal, normal),
    "another method": ("box_muller", normal),
    "one value a call": (normal, lambda rng: rng.standard_normal()),
    "half precision": (lambda rng, n: normal(rng, n).astype(np.float16), normal),
    "a coarser reference": (censored, lambda rng, n: censored(rng, n).astype(np.float32)),
    "counts as floats": (lambda rng, n: poisson(rng, n).astype(np.float32), "poisson"),
    "tenths": (lambda rng, n: poisson(rng, n) / 10, lambda rng, n: poisson(rng, n) * 0.1),
    "no moments": (
        lambda rng, n: normal(rng, n) / normal(rng, n),
        lambda rng, n: rng.standard_cauchy(n),
    ),
    "underflow": ("gamma(a=0.001)", lambda rng, n: rng.gamma(0.001, size=n)),
    "a constant": (lambda rng, n: np.ones(n), lambda rng, n: np.ones(n)),
    "vectors": (lambda rng, n: rng.standard_normal((n, 3)) @ np.linalg.cholesky(COV).T, correlated),
    "singular vectors": (lambda rng, n: rng.standard_normal((n, 2)) @ FLAT.T, singular),
    "tiny alphas": (dirichlet_in_logs, lambda rng, n: rng.dirichlet([0.01] * 3, n)),
    "shuffles": (lambda rng, n: rng.random((n, 5)).argsort(), lambda rng: rng.permutation(5)),
}


@pytest.mark.parametrize("case", SOUND)
def test_the_same_law_passes(case):
    subject, reference = SOUND[case]
    assert_passes(subject, reference=reference, draws=2**15)


@pytest.mark.parametrize(("draw", "form"), [(normal, "%.2f"), (poisson, "%d"), (singular, "%.4f")])
def test_a_printed_file_passes(draw, form, tmp_path):
    np.savetxt(tmp_path / "x.csv", draw(np.random.default_rng(3), 20_000), form, ",")
    assert_passes(tmp_path / "x.csv", reference=draw)


def test_sorted_data_is_judged_by_its_law():
    x = np.sort(normal(np.random.default_rng(3), 2**17))
    assert_passes(x, reference=normal)
    assert_fails(1.05 * x, reference=normal)


def test_a_printed_file_of_the_wrong_counts_fails(tmp_path):
    np.savetxt(tmp_path / "x.txt", np.random.default_rng(3).poisson(4.3, 20_000) / 10, "%.1f")
    assert_fails(tmp_path / "x.txt", reference=lambda rng, n: poisson(rng, n) / 10)


def echo(rng, n):
    z = normal(rng, n + 5)
    return (z[5:] + 0.05 * z[:-5]) / np.hypot(1, 0.05)


def t_vectors(shared):
    return lambda rng, n: correlated(rng, n) / np.sqrt(rng.chisquare(4, (n, 1 if shared else 3)))


FAULTS = [
    ("finite", lambda rng, n: np.where(rng.random(n) < 1e-4, np.nan, normal(rng, n)), normal),
    ("finite", lambda rng, n: np.where(rng.random(n) < 1e-4, np.inf, normal(rng, n)), normal),
    ("same-law", lambda rng, n: 1.03 * normal(rng, n), normal),
    ("same-law", lambda rng, n: poisson(rng, n) + 1e-3, poisson),
    ("same-law", lambda rng, n: rng.normal(4, 2, n).round().clip(0), poisson),
    (
        "same-law",
        lambda rng, n: rng.integers(0, 2**26, n).astype(np.float32).astype(int),
        lambda rng, n: rng.integers(0, 2**26, n),
    ),
    ("same-tails", lambda rng, n: normal(rng, n).clip(-3.5, 3.5), normal),
    ("same-tails", lambda rng, n: normal(rng, n) * np.where(rng.random(n) < 4e-4, 50, 1), normal),
    ("same-moments", lambda rng, n: 1.016 * normal(rng, n), normal),
    ("same-projections", lambda rng, n: rng.normal(0, np.diag(COV) ** 0.5, (n, 3)), correlated),
    ("same-projections", t_vectors(shared=False), t_vectors(shared=True)),
    ("same-projections", lambda rng, n: singular(rng, n) + rng.normal(0, 1e-4, (n, 3)), singular),
    ("independence", echo, normal),
]


@pytest.mark.parametrize(("check", "subject", "reference"), FAULTS)
def test_each_check_finds_a_fault_of_its_kind(check, subject, reference):
    assert_check_fails(check, subject, reference=reference)


def test_a_count_that_starts_too_low_is_described():
    def trials(rng, n):
        return rng.geometric(0.2, n)

    assert_fails(
        lambda rng, n: trials(rng, n) - 1, reference=trials, saying="draws are below 1, against 0"
    )


def test_the_wrong_shape_fails():
    assert_fails(normal, reference=correlated, saying="shape")


@pytest.mark.parametrize(
    ("reference", "cause"),
    [
        (lambda rng, n: 1 / 0, "ZeroDivisionError"),
        (lambda rng, n: np.full(n, np.nan), "NaN"),
        (lambda rng, n: np.zeros(7), "shape"),
        (lambda rng, n: np.zeros((n, 40, 40)), "at most 1,024"),
    ],
)
def test_a_broken_reference_is_bad_input_and_no_fault_of_the_subject(reference, cause):
    with pytest.raises(InputError, match=cause):
        audited(normal, reference=reference)
