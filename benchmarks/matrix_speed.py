"""A standard audit of 4 x 4 matrices, against one of vectors of 16 columns.

    python benchmarks/matrix_speed.py [--battery standard] [--repeats 3]

Each runs in this process on one job. The sampler's own time is measured apart, and given too.
"""

import argparse
import statistics
import time

import numpy as np
from scipy import stats

import rngcheck

COV = 0.5 + 0.5 * np.eye(16)
LOWER = np.linalg.cholesky(COV)


def vectors(rng, n):
    return rng.standard_normal((n, 16)) @ LOWER.T


def matrices(rng, n):
    return vectors(rng, n).reshape(n, 4, 4)


def gram(rng, n):
    z = rng.standard_normal((n, 4, 6))
    return z @ z.mT


def orthogonal(rng, n):
    q, r = np.linalg.qr(rng.standard_normal((n, 4, 4)))
    return q * np.sign(np.diagonal(r, axis1=1, axis2=2))[:, None]


# In each group, the first is the yardstick.
GROUPS = (
    {
        "multivariate_normal": (vectors, {"target": stats.multivariate_normal(cov=COV)}),
        "matrix_normal": (
            lambda rng, n: rng.standard_normal((n, 4, 4)),
            {"target": stats.matrix_normal(np.zeros((4, 4)))},
        ),
        "wishart": (gram, {"target": stats.wishart(6, np.eye(4))}),
        "invwishart": (
            lambda rng, n: np.linalg.inv(gram(rng, n)),
            {"target": stats.invwishart(6, np.eye(4))},
        ),
        "ortho_group": (orthogonal, {"target": stats.ortho_group(4)}),
    },
    {
        "reference of vectors": (vectors, {"reference": vectors}),
        "reference of matrices": (matrices, {"reference": matrices}),
    },
)


def seconds(draw, options, repeats):
    """The median time of an audit, which must pass, and the time of as many draws alone."""
    results = [rngcheck.audit(draw, jobs=1, seed=seed, **options) for seed in range(repeats)]
    assert all(result.passed for result in results)
    start = time.perf_counter()
    draw(np.random.default_rng(0), results[0].subjects[0].draws)
    return statistics.median(result.seconds for result in results), time.perf_counter() - start


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--battery", default="standard")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    for group in GROUPS:
        yardstick = None
        for name, (draw, law) in group.items():
            whole, drawing = seconds(draw, law | {"battery": arguments.battery}, arguments.repeats)
            yardstick = yardstick or whole
            print(
                f"{name:24}{whole:6.2f} s  ratio {whole / yardstick:.2f}  drawing {drawing:.2f} s"
            )


if __name__ == "__main__":
    main()
