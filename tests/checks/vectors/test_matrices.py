"""Matrices, points in a ball, and directions around a mean."""

import numpy as np
import pytest
from scipy import stats
from scipy.spatial.transform import Rotation
from verdicts import assert_check_fails, assert_fails, assert_passes

from rngcheck import InputError
from rngcheck.numerics.inexact import Inexact
from rngcheck.targets import as_target, vectors

SCALE = np.array([[2.0, 0.8, -0.3], [0.8, 1.0, 0.2], [-0.3, 0.2, 0.5]])
LOWER = np.linalg.cholesky(SCALE)
MU = np.array([2, -1, 2]) / 3
DRAWS = 4096

LAWS = {
    "wishart": stats.wishart(5, SCALE),
    "nearly singular wishart": stats.wishart(2.1, SCALE * np.outer(*[[1e-3, 1, 1e3]] * 2)),
    "invwishart": stats.invwishart(4.5, SCALE),
    "matrix_normal": stats.matrix_normal(np.ones((3, 2)), SCALE, SCALE[:2, :2]),
    "ortho_group": stats.ortho_group(4),
    "special_ortho_group": stats.special_ortho_group(3),
    "plane rotations": stats.special_ortho_group(2),
    "vonmises_fisher": stats.vonmises_fisher(MU, 4),
    "vonmises_fisher on the circle": stats.vonmises_fisher([0.6, -0.8], 0.5),
    "vonmises_fisher in six dimensions": stats.vonmises_fisher(np.append(MU, [0, 0, 0]), 300),
}


def own(law, dtype=float):
    return lambda rng, n: law.rvs(size=n, random_state=rng).astype(dtype)


def unit(x):
    return x / np.linalg.norm(x, axis=1, keepdims=True)


def ball(power, d=3):
    return lambda rng, n: unit(rng.standard_normal((n, d))) * rng.random((n, 1)) ** power


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize("name", LAWS)
def test_scipys_own_sampler_passes(name, dtype):
    assert_passes(own(LAWS[name], dtype), LAWS[name], draws=DRAWS)


@pytest.mark.parametrize("name", ["wishart", "invwishart", "matrix_normal", "vonmises_fisher"])
def test_the_first_imitation_has_the_law_that_scipy_draws(name):
    label, draws = next(as_target(LAWS[name]).imitations(np.random.default_rng(1), DRAWS))
    assert label == ""
    assert_passes(draws, reference=own(LAWS[name]))


def test_a_ball_by_rejection_passes():
    def draw(rng, n):
        x = rng.uniform(-1, 1, (3 * n + 64, 3))
        return x[(x**2).sum(axis=1) <= 1][:n]

    assert_passes(draw, "uniform_ball(3)", draws=DRAWS)


def test_matrices_may_be_data(tmp_path):
    law = LAWS["wishart"]
    draws = own(law)(np.random.default_rng(0), DRAWS)
    assert_passes(draws, law)
    np.savetxt(tmp_path / "draws.csv", draws.reshape(DRAWS, -1), "%.4f", ",")
    assert_passes(tmp_path / "draws.csv", law)


def gram(factor, rows=5):
    def draw(rng, n):
        z = factor @ rng.standard_normal((n, 3, rows))
        return z @ z.mT

    return draw


def qr(rng, n, signed=True):
    q, r = np.linalg.qr(rng.standard_normal((n, 3, 3)))
    return q * np.sign(np.diagonal(r, axis1=1, axis2=2))[:, None] if signed else q


def euler(rng, n):
    return Rotation.from_euler("zyz", rng.random((n, 3)) * [2, 1, 2] * np.pi).as_matrix()


def axis_and_angle(rng, n):
    turn = unit(rng.standard_normal((n, 3))) * rng.uniform(0, np.pi, (n, 1))
    return Rotation.from_rotvec(turn).as_matrix()


def symmetric_noise(rng, n):
    z = rng.standard_normal((n, 3, 3))
    return 5 * SCALE + z + z.mT


BUGS = {
    "df off by one": (gram(LOWER, 4), LAWS["wishart"]),
    "Cholesky factor transposed": (gram(LOWER.T), LAWS["wishart"]),
    "must be symmetric": (lambda rng, n: np.tril(gram(LOWER)(rng, n)), LAWS["wishart"]),
    "must be positive definite": (symmetric_noise, LAWS["wishart"]),
    "QR without its signs": (lambda rng, n: qr(rng, n, signed=False), "ortho_group(3)"),
    "must be orthonormal": (lambda rng, n: unit(rng.standard_normal((n, 3, 3))), "ortho_group(3)"),
    "That is a reflection": (qr, "special_ortho_group(3)"),
    "sign of the determinant": (own(LAWS["special_ortho_group"]), "ortho_group(3)"),
    "Euler angles uniform": (euler, "special_ortho_group(3)"),
    "angle about a random axis": (axis_and_angle, "special_ortho_group(3)"),
    "radius u ** (1 / 2)": (ball(1 / 2), "uniform_ball(3)"),
    "radius uniform": (ball(1, 2), "uniform_ball(2)"),
    "must be at most 1": (lambda rng, n: rng.uniform(-1, 1, (n, 3)), "uniform_ball(3)"),
    "not turned to mu": (own(stats.vonmises_fisher([0, 0, 1], 4)), LAWS["vonmises_fisher"]),
    "angle from mu": (own(stats.vonmises_fisher(MU, 5)), LAWS["vonmises_fisher"]),
    "entry [2, 1]": (
        lambda rng, n: rng.normal([[0, 0], [0, 0], [0, 0.3]], 1, (n, 3, 2)),
        vectors.matrix_normal(np.zeros((3, 2))),
    ),
}


@pytest.mark.parametrize("bug", BUGS)
def test_known_bugs_are_named(bug):
    assert_fails(*BUGS[bug], saying=bug, draws=DRAWS)


def test_a_fault_off_the_diagonal_alone_is_found():
    def draw(rng, n):
        return own(stats.wishart(5, np.eye(3)))(rng, n) * (0.85 + 0.15 * np.eye(3))

    assert_check_fails("conditionals", draw, stats.wishart(5, np.eye(3)), draws=DRAWS)


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("wishart(df=1, scale=[1, 1, 1])", "df must be"),
        ("invwishart(df=4, scale=[[1, 2], [2, 1]])", "positive definite"),
        (f"wishart(df=40, scale={[1] * 33})", "1,024 entries"),
        ("matrix_normal(mean=[[0, 0]], colcov=[1, 1, 1])", "colcov must be 2 by 2"),
        ("ortho_group(33)", "from 2 to 32"),
        ("vonmises_fisher(mu=[1, 1], kappa=2)", "length 1"),
        ("uniform_ball(1)", "from 2"),
    ],
)
def test_bad_parameters_are_refused(spec, cause):
    with pytest.raises(InputError, match=cause):
        as_target(spec)


def test_inexact_arithmetic_holds_the_exact_value():
    rng = np.random.default_rng(0)
    exact, error = rng.uniform(0.5, 2, (3, 1000)), rng.uniform(0, 0.2, (3, 1000))
    x = Inexact(exact + error * rng.choice([-1, 1], exact.shape), error)
    found = x[0] - x[1] * x[2].inverse_power(0.5)
    assert (abs(found.value - (exact[0] - exact[1] / exact[2] ** 0.5)) <= found.error).all()
