import math

import numpy as np
import pytest
from scipy import special, stats
from verdicts import assert_fails, assert_passes

from rngcheck import InputError
from rngcheck.numerics.precision import Precision
from rngcheck.targets import as_target, from_cdf, from_density, from_table
from rngcheck.targets.grid import Grid
from rngcheck.targets.survey import survey


@pytest.mark.parametrize(
    "target",
    [
        "gamma(a=2.5, scale=2)",
        "gamma(2.5, 0, 2)",
        stats.gamma(2.5, scale=2),
        stats.gamma(2.5, scale=2).cdf,
        lambda x: special.gammainc(2.5, np.maximum(x, 0) / 2),
        from_cdf(lambda x: float(special.gammainc(2.5, x / 2)), (0, math.inf)),
        from_density(lambda x: x**1.5 * np.exp(-x / 2), (0, math.inf)),
        from_density(lambda x: 7 * x**1.5 * math.exp(-x / 2) if x > 0 else 0),
    ],
)
def test_every_way_to_give_a_law(target):
    x = np.array([0.01, 1, 5, 40.0])
    np.testing.assert_allclose(
        as_target(target).cdf(x), stats.gamma.cdf(x, 2.5, scale=2), atol=1e-11
    )
    assert_passes("numpy.gamma(2.5, 2)", target, draws=20_000)
    assert_fails("numpy.gamma(2.7, 2)", target, draws=20_000)


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="this SciPy has no newer classes")
def test_the_newer_classes():
    assert_passes("numpy.normal(1, 2)", "Normal(mu=1, sigma=2)")
    assert_passes("numpy.binomial(9, 0.3)", stats.Binomial(n=9, p=0.3))
    mixture = stats.Mixture([stats.Normal(mu=-2, sigma=1), stats.Normal(mu=2, sigma=1)])
    assert_passes(lambda rng, n: rng.normal(rng.choice([-2, 2], n)), mixture)
    assert_fails("numpy.normal(0, sqrt(5))", mixture)


@pytest.mark.parametrize(
    ("density", "support", "law"),
    [
        (lambda x: 1 / (1 + x * x), (-math.inf, math.inf), stats.cauchy()),
        (lambda x: (x * (1 - x)) ** -0.5, (0, 1), stats.arcsine()),
        (lambda x: np.exp(-((x - 1000) ** 2) / 2), (-math.inf, math.inf), stats.norm(1000)),
        (lambda x: 1.0 * ((x > 0.3) & (x < 1.7)), (-math.inf, math.inf), stats.uniform(0.3, 1.4)),
        (lambda x: x**-1.5, (1, math.inf), stats.pareto(0.5)),
    ],
)
def test_a_density_is_integrated_to_within_its_stated_error(density, support, law):
    target, levels = from_density(density, support), np.linspace(0.001, 0.999, 99)
    assert abs(target.cdf(law.ppf(levels)) - levels).max() <= target.error < 1e-4


@pytest.mark.parametrize("name", ["norm()", "cauchy()", "gamma(0.05)", "lognorm(9)", "geom(1e-9)"])
def test_the_grid_is_even_in_the_body_and_reaches_far_into_the_tails(name):
    law = as_target(name)
    grid = Grid(law, Precision(), survey(law, 4096), 4096)
    assert grid.mass.max() <= 1.01 / 4096
    assert max(grid.mass[0], grid.mass[-1]) < 1e-13
    assert ((grid.low <= law.cdf(grid.x)) & (law.cdf(grid.x) <= grid.high)).all()


def test_a_slow_cdf_is_called_at_few_points():
    points = []

    def cdf(x):
        points.append(float(x))
        return sum(math.erfc(-x / 2**0.5) for _ in range(1000)) / 2000

    assert_passes("numpy.standard_normal()", from_cdf(cdf), checks=["ks", "tails", "cells"])
    assert len(points) < 1500


def test_tables_merge_equal_values_and_take_scipys_own():
    assert from_table([2, 1, 2], [1, 2, 1]).cdf(np.array([0, 1, 1.5, 2])).tolist() == [
        0,
        0.5,
        0.5,
        1,
    ]
    law = stats.rv_discrete(values=([1, 5], [0.25, 0.75]))
    assert as_target(law).cdf(np.array([1, 4, 5])).tolist() == [0.25, 0.25, 1]


@pytest.mark.parametrize(
    ("target", "saying"),
    [
        ("gama(2)", "Did you mean 'gamma'"),
        ("normal()", "SciPy calls that law 'norm'"),
        ("gamma()", "needs a value for a"),
        ("gamma(a=-1)", "outside its range"),
        ("gamma(a=2, scal=1)", "Did you mean 'scale'"),
        ("gamma(2, a=2)", "given twice"),
        ("norm(scale=0)", "outside its range"),
        ("norm('0')", "one number"),
        (stats.norm([0, 1]), "one number"),
        ("randint(5, 5)", "low < high"),
        ("table([1, 2], [1])", "one weight each"),
        ("table(weights=[1, -1])", "not negative"),
        (3, "not a target"),
        (lambda x: np.exp(-x * x), "not a CDF"),
        (lambda x: special.ndtr(-x), "not a CDF"),
        (lambda x: special.ndtr(x) / 2, "stays at 0.5"),
        (lambda x, y: x, "raised TypeError"),
    ],
)
def test_bad_targets(target, saying):
    with pytest.raises(InputError, match=saying):
        assert_passes("uniform", target)


@pytest.mark.parametrize(
    ("density", "saying"),
    [
        (lambda x: 1 + 0 * x, "no finite integral"),
        (lambda x: 0, "integrates to 0"),
        (lambda x: -x * x, "negative"),
    ],
)
def test_bad_densities(density, saying):
    with pytest.raises(InputError, match=saying):
        from_density(density)


def test_a_cdf_must_end_at_one():
    with pytest.raises(InputError, match="is 2 at the end of its support"):
        from_cdf(lambda x: 2 * x, (0, 1))


@pytest.mark.parametrize("mean", [1e4, 1e7, 1e8])
@pytest.mark.parametrize("cells", [1024, 65536])
def test_the_grid_holds_the_true_tail_where_scipys_poisson_cdf_is_off(mean, cells):
    """From 4.5 standard deviations up, `poisson.sf` has been a third too small at a mean of 1e8."""
    law = as_target(f"poisson({mean})")
    grid = Grid(law, Precision(), survey(law, cells), cells)
    edge = np.searchsorted(grid.x, mean + 4.55 * mean**0.5)
    tail = stats.poisson.pmf(grid.x[edge] + np.arange(1, 10 * mean**0.5), mean).sum()
    assert 1 - grid.high[edge] <= tail <= grid.most_above[edge] < tail + 2e-5
