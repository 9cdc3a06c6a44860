"""Sound vectors and matrices. A case runs the checks that are its own, since each takes time."""

import fresh_blocks
import numpy as np
from scipy import stats

from rngcheck.targets import from_density

SINGULAR = [[1.0, 0.5, 1.5], [0.5, 2.0, 2.5], [1.5, 2.5, 4.0]]
JOINT = ("margins", "dependence", "conditionals", "projections", "joint-cells", "repeated-vectors")


def case(target, draw, checks=JOINT):
    return fresh_blocks.case(checks, draw, target=target)


def ball(rng, n):
    z = rng.standard_normal((n, 2))
    return z / np.linalg.norm(z, axis=1, keepdims=True) * np.sqrt(rng.random((n, 1)))


def gram(rng, n):
    z = rng.standard_normal((n, 2, 3))
    return z @ z.mT


def orthogonal(rng, n):
    q, r = np.linalg.qr(rng.standard_normal((n, 3, 3)))
    return q * np.sign(np.diagonal(r, axis1=1, axis2=2))[:, None]


def rotation(rng, n):
    q = orthogonal(rng, n)
    return q * np.linalg.det(q)[:, None, None]


def around_x(rng, n):
    angle = rng.vonmises(0, 3, n)
    return np.column_stack([np.cos(angle), np.sin(angle)])


def cosine_weighted(rng, n):
    x = ball(rng, n)
    return np.column_stack([x, np.sqrt(1 - (x**2).sum(axis=1))])


CASES = {
    "singular normal, float32": case(
        f"multivariate_normal(cov={SINGULAR})",
        lambda rng, n: rng.multivariate_normal([0, 0, 0], SINGULAR, n).astype(np.float32),
        (*JOINT, "radius"),
    ),
    "t": case(
        "multivariate_t(loc=[0, 0], df=3)",
        lambda rng, n: rng.standard_normal((n, 2)) / np.sqrt(rng.chisquare(3, (n, 1)) / 3),
        (*JOINT, "radius"),
    ),
    "dirichlet": case(
        "dirichlet(alpha=[0.05, 1, 4])", lambda rng, n: rng.dirichlet([0.05, 1, 4], n)
    ),
    "multinomial": case(
        "multinomial(n=9, p=[0.2, 0.3, 0.5])", lambda rng, n: rng.multinomial(9, [0.2, 0.3, 0.5], n)
    ),
    "wishart": case(stats.wishart(3, np.eye(2)), gram),
    "invwishart": case(stats.invwishart(3, np.eye(2)), lambda rng, n: np.linalg.inv(gram(rng, n))),
    "matrix normal": case(
        stats.matrix_normal(np.zeros((1, 2))), lambda rng, n: rng.standard_normal((n, 1, 2))
    ),
    "orthogonal": case(stats.ortho_group(3), orthogonal, JOINT[1:]),
    "rotations": case(stats.special_ortho_group(3), rotation, JOINT[1:]),
    "von Mises-Fisher": case(stats.vonmises_fisher([1, 0], 3), around_x),
    "ball": case("uniform_ball(2)", ball, (*JOINT, "radius")),
    "ball, radius": case("uniform_ball(2)", ball, ("radius",)),
    "ball, sequence": case("uniform_ball(2)", ball, ("sequence",)),
    "independent columns": case(
        "independent('uniform()', 'bernoulli(p=0.3)')",
        lambda rng, n: np.column_stack([rng.random(n), rng.random(n) < 0.3]),
        ("margins", "dependence", "joint-cells", "repeated-vectors"),
    ),
    "one column": case(
        "independent('expon()')", lambda rng, n: rng.exponential(size=n), ("columns",)
    ),
    "one column of coins": case(
        "independent('bernoulli(0.3)')", lambda rng, n: rng.random(n) < 0.3, ("columns", "sequence")
    ),
    "disc": case(
        from_density(lambda x: (x**2).sum(axis=1) <= 1, [(-1, 1), (-1, 1)]), ball, ("density-map",)
    ),
    "hemisphere": case(
        from_density(lambda w: w[:, 2].clip(0), "sphere"), cosine_weighted, ("density-map",)
    ),
}
