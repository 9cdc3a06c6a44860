"""Points against a density on a box or on the sphere."""

import numpy as np
import pytest
from scipy import special, stats
from verdicts import assert_check_fails, assert_fails, assert_passes, audited

from rngcheck import InputError
from rngcheck.numerics.cubature import Cubature
from rngcheck.targets import from_density

SQUARE, CUBE = [(-1, 1)] * 2, [(-1, 1)] * 3
AXIS = np.array([2, -1, 2]) / 3
SPOT = np.array([0.3217, -0.5432])
DRAWS = 2**14


def inside(x):
    return (x**2).sum(axis=1) <= 1


def ball(d):
    def draw(rng, n):
        z = rng.standard_normal((n, d))
        return z / np.linalg.norm(z, axis=1, keepdims=True) * rng.random((n, 1)) ** (1 / d)

    return draw


def hemisphere(rng, n, power=0.5):
    z, turn = rng.random(n) ** power, 2 * np.pi * rng.random(n)
    return np.column_stack(
        [np.sqrt(1 - z * z) * np.cos(turn), np.sqrt(1 - z * z) * np.sin(turn), z]
    )


def lobe(axis, kappa):
    law = stats.vonmises_fisher(axis, kappa)
    return (
        lambda rng, n: law.rvs(n, random_state=rng),
        from_density(lambda w: np.exp(kappa * (w @ axis - 1)), "sphere"),
    )


def spot(share, width):
    """A flat square, with a share of the mass in a normal spot."""

    def density(x):
        return (1 - share) / 4 + share * stats.norm(SPOT, width).pdf(x).prod(axis=1)

    def draw(rng, n):
        flat, sharp = rng.uniform(-1, 1, (n, 2)), rng.normal(SPOT, width, (n, 2))
        return np.where(rng.random((n, 1)) < share, sharp, flat)

    return draw, from_density(density, SQUARE)


COSINE = from_density(lambda w: np.maximum(w[:, 2], 0), "sphere")
DISC = from_density(inside, SQUARE)
SOUND = {
    "cosine": (hemisphere, COSINE),
    "cosine in half precision": (lambda rng, n: hemisphere(rng, n).astype("f2"), COSINE),
    "a lobe at a pole": lobe(np.array([0.0, 0, 1]), 1e4),
    "a lobe that no node touches": lobe(AXIS, 1e9),
    "a disc": (ball(2), DISC),
    "a ball": (ball(3), from_density(inside, CUBE)),
    "a sharp spot": spot(0.3, 1e-6),
    "a spot too rare for the pilot": spot(5e-4, 1e-7),
    "a pole along a side": (
        lambda rng, n: rng.random((n, 2)) ** [2, 1] * [1, 2],
        from_density(lambda x: x[:, 0] ** -0.5, [(0, 1), (0, 2)]),
    ),
}


@pytest.mark.parametrize("case", SOUND)
def test_lobes_and_edges_are_not_blamed_on_the_sampler(case):
    result = assert_passes(*SOUND[case], draws=DRAWS)
    assert result.details["detectable_cdf_error"] < 0.15


def test_printed_points_pass_at_an_edge(tmp_path):
    np.savetxt(tmp_path / "x.csv", ball(2)(np.random.default_rng(0), DRAWS), "%.2f", ",")
    assert_passes(tmp_path / "x.csv", DISC)


def test_a_crack_between_the_nodes_is_allowed_for():
    def draw(rng, n):
        x = rng.uniform([-1, -1], [0.999, 1], (n, 2))
        return x + [0.001, 0] * (x[:, :1] > 0.3217)

    cracked = from_density(lambda x: abs(x[:, 0] - 0.3222) > 0.0005, SQUARE)
    assert_passes(draw, cracked, draws=2**18, checks=["margins", "density-map"])


def test_a_wrong_joint_law_with_the_right_margins_fails_and_is_mapped():
    tilted = from_density(lambda x: 1 + 0.3 * x[:, 0] * x[:, 1], SQUARE)
    result = assert_fails(lambda rng, n: rng.uniform(-1, 1, (n, 2)), tilted, draws=DRAWS)
    (failure,) = result.failures
    assert (failure.check, "with column 0" in failure.message) == ("density-map", True)
    seen, expected = (np.array(plot.layers[0].y) for plot in failure.plots[1:])
    assert (seen.sum(), expected.sum()) == pytest.approx((DRAWS, DRAWS), rel=1e-3)


def test_faults_of_directions_and_of_spots_are_found():
    assert_fails(lambda rng, n: hemisphere(rng, n, 0.44), COSINE, "z axis", draws=DRAWS)
    assert_fails(lobe(AXIS, 1.3e6)[0], lobe(AXIS, 1e6)[1], draws=DRAWS)
    assert_fails(spot(0.25, 1e-6)[0], spot(0.3, 1e-6)[1], draws=DRAWS)


def test_one_draw_where_the_density_is_zero_fails():
    x = ball(2)(np.random.default_rng(0), DRAWS)
    x[1234] = 0.9, -0.9
    assert_check_fails("constraints", x, DISC, "draw 1,234")


@pytest.mark.parametrize(
    ("function", "exact"),
    [
        (lambda x: inside(x.T) * 1.0, np.pi),
        (lambda x: (x[0] + 0.3 * x[1] < 0.1234) * 1.0, 2.2468),
        (lambda x: np.exp(-50 * (x**2).sum(axis=0)), np.pi / 50 * special.erf(50**0.5) ** 2),
    ],
)
@pytest.mark.parametrize("tolerance", [1e-1, 1e-3])
def test_the_error_of_integration_is_bounded(function, exact, tolerance):
    cubature = Cubature(function, [np.linspace(-1, 1, 9)] * 2, tolerance, 2**20)
    mass, error = (each.sum() for each in cubature.by_cell())
    assert abs(mass - exact) <= error <= tolerance * mass


@pytest.mark.parametrize(
    ("density", "support", "cause"),
    [
        (inside, "ball", "'sphere'"),
        (inside, [(0, 1)] * 4, "2 or 3 ranges"),
        (inside, [(0, 1), (0, np.inf)], "finite"),
        (lambda x: x[:, 0], SQUARE, "negative"),
        (lambda x: x[0] ** 2, SQUARE, "must return n values"),
        (lambda x: 0 * x[:, 0], SQUARE, "integrates to 0"),
        (lambda x: 1 / 0, SQUARE, "ZeroDivisionError"),
    ],
)
def test_a_bad_density_is_refused(density, support, cause):
    with pytest.raises(InputError, match=cause):
        audited(ball(2), from_density(density, support), draws=256)
