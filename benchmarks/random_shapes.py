"""Subjects drawn at random whose draws are matrices, points, directions, arrays or lists.

They go through `true_verdicts.examine` as those of `random_subjects` do. The draws come from SciPy
and NumPy. An error is planted by swapping whole draws, so that no constraint gives it away.
"""

import dataclasses
from dataclasses import dataclass

import numpy as np
from random_subjects import FORMS, TYPES, Case, decades, stored
from scipy import stats

from rngcheck.targets import from_density, vectors


@dataclass(frozen=True)
class Shape:
    """`watched` takes from each draw a number for which the stated power holds."""

    name: str
    draw: object
    target: object
    watched: object


def unit(x):
    return x / np.linalg.norm(x, axis=-1, keepdims=True)


def covariance(rng, p):
    factor = rng.standard_normal((p, p + 2)) * 10 ** rng.uniform(-1, 1, (p, 1))
    return factor @ factor.T * decades(rng, -6, 6)


def entry(j):
    return lambda x: x.reshape(len(x), -1)[:, j]


def of_scipy(law, shape, watched):
    def draw(rng, n):
        return law.rvs(size=n, random_state=rng).reshape(n, *shape)

    return Shape(f"{type(law).__name__} {shape}", draw, law, watched)


def random_shape(rng):
    p = int(rng.choice([2, 3, 4, 7]))
    kind, j, mu = rng.integers(12), int(rng.integers(p)), unit(rng.standard_normal(p))
    if kind < 2:
        law = (stats.wishart, stats.invwishart)[kind](p + decades(rng, -1, 3), covariance(rng, p))
        return of_scipy(law, (p, p), entry(j * (p + 1)))
    if kind < 4:
        law = (stats.ortho_group, stats.special_ortho_group)[kind - 2](p)
        return of_scipy(law, (p, p), entry(rng.integers(p * p)))
    if kind == 4:
        mean = rng.standard_normal((p, 2)) * decades(rng, -6, 6)
        law = stats.matrix_normal(mean, covariance(rng, p), [[1, 0.5], [0.5, 1]])
        return of_scipy(law, (p, 2), entry(2 * j + 1))
    if kind == 5:
        return of_scipy(stats.vonmises_fisher(mu, decades(rng, -2, 6)), (p,), lambda x: x @ mu)
    if kind == 6:
        return of_scipy(stats.dirichlet(10 ** rng.uniform(-0.7, 2, p)), (p,), entry(j))
    if kind == 7:

        def ball(rng, n):
            return unit(rng.standard_normal((n, p + 2)))[:, :p]

        return Shape(f"ball {p}", ball, vectors.uniform_ball(p), entry(j))
    if kind == 8:
        axis, kappa = unit(rng.standard_normal(3)), decades(rng, -1, 7)
        lobe = from_density(lambda w: np.exp(kappa * (w @ axis - 1)), "sphere")
        draw = of_scipy(stats.vonmises_fisher(axis, kappa), (3,), None).draw
        return Shape(f"lobe of kappa {kappa}", draw, lobe, entry(2))
    if kind == 9:
        scale = np.array([decades(rng, -6, 6), decades(rng, -6, 6)])
        box = [(0, side) for side in scale]
        triangle = from_density(lambda x: (x / scale).sum(axis=1) <= 1, box)

        def corner(rng, n):
            return rng.dirichlet([1, 1, 1], n)[:, :2] * scale

        return Shape(f"triangle in {scale}", corner, triangle, entry(j % 2))
    scale = decades(rng, -6, 6)
    if kind == 10:

        def walks(rng, n):
            return scale * rng.standard_normal((n, 2, p, 2)).cumsum(axis=2)

        return Shape(f"walks {(2, p, 2)} of {scale}", walks, None, entry(rng.integers(4 * p)))
    mean = decades(rng, -0.3, 1.3)

    def lists(rng, n):
        return [scale * np.sort(rng.random(k)) for k in rng.poisson(mean, n)]

    return Shape(f"lists of {mean} x {scale}", lists, None, lambda x: np.array([*map(len, x)]))


@dataclass(frozen=True)
class ShapeCase(Case):
    """`fault` maps exact draws to wrong ones."""

    shape: Shape = None

    def __str__(self):
        form = f" as {self.form}" * (self.route == "file")
        return f"{self.size} draws of {self.shape.name} in {self.kind}{form}, {self.route}"

    def exact(self, rng, n):
        return self.shape.draw(rng, n)

    def draw(self, rng, n):
        x = self.exact(rng, n)
        x = x if self.fault is None else self.fault(rng, x)
        return [stored(row, self.kind) for row in x] if type(x) is list else stored(x, self.kind)

    def _target(self):
        return {"target": self.shape.target}

    def with_error(self, error):
        """Swap draws from the heavier side of the median for ones from the lighter side."""
        watched = self.shape.watched
        sample = watched(self.exact(np.random.default_rng([self.seed, 2]), 2**13))
        median = np.median(sample)
        heavy = np.mean(sample <= median)

        def fault(rng, x):
            # The sample's share is good to 0.02, and this errs towards a larger fault.
            moved = (watched(x) <= median) & (rng.random(len(x)) < error / (heavy - 0.02))
            spare = self.exact(rng, 8 * int(moved.sum()) + 64)
            for i, k in zip(*map(np.flatnonzero, (moved, watched(spare) > median)), strict=False):
                x[i] = spare[k]
            return x

        return dataclasses.replace(self, fault=fault)

    def with_constant(self, error):
        one = self.exact(np.random.default_rng([self.seed, 3]), 2)[:1]

        def fault(rng, x):
            return one * len(x) if type(one) is list else one.repeat(len(x), axis=0)

        return dataclasses.replace(self, fault=fault)


def random_shape_case(seed, most_draws=10_000):
    rng = np.random.default_rng([seed, 4])
    shape, kind, form = random_shape(rng), str(rng.choice(TYPES)), str(rng.choice(FORMS))
    route = str(rng.choice(["sampler", "array", "file"]))
    route = "sampler" if shape.name.startswith("lists") else route
    size = int(10 ** rng.uniform(2.5, np.log10(most_draws)))
    against = "reference" if shape.target is None else "target"
    return ShapeCase(seed, (), kind, route, form, against, size, 0, shape=shape)
