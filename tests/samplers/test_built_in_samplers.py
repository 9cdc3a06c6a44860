import inspect
import math

import numpy as np
import pytest
from scipy import stats
from verdicts import assert_passes

from rngcheck import InputError
from rngcheck.core.specs import parse_spec
from rngcheck.samplers.registry import SAMPLERS
from rngcheck.samplers.trials import recording
from rngcheck.targets import as_target

TOP = 1 - 2.0**-53


class Uniforms:
    """Has only `random`. It serves the given uniforms first, and counts all that it serves."""

    def __init__(self, *first):
        self.first, self.used, self.sound = list(first), 0, np.random.default_rng(0)

    def random(self, size):
        u = self.sound.random(size)
        given, self.first = self.first[: u.size], self.first[u.size :]
        u.flat[: len(given)] = given
        self.used += u.size
        return u


def build(text):
    spec = parse_spec(text)
    return spec.call(SAMPLERS[spec.name])


EXTREMES = [
    "uniform(a=-1e100, b=1e100)",
    "exponential(rate=1e100)",
    "rayleigh_type(b=0)",
    "rayleigh_type(b=1e4)",
    "bernoulli(p=0)",
    "bernoulli(p=1)",
    "table_search(values=[1, 2, 3, 4], weights=[0, 1, 1e-3, 0])",
    "table_alias(values=[1, 2, 3, 4], weights=[0, 1, 1e-3, 0])",
    "binomial(n=1000, p=0.999)",
    "geometric(p=1e-9)",
    "geometric(p=1)",
    "geometric_trials(p=0.001)",
    "negative_binomial(k=300, p=1e-9)",
    "poisson(lam=1e-3)",
    "poisson(lam=800)",
    "poisson(lam=1e6)",
    "gamma_rejection(a=1)",
    "gamma_rejection(a=1e-4)",
    "gamma(a=0.002, rate=1e-12)",
    "gamma(a=300.999)",
    "beta(a=1e-4, b=1e-4)",
    "beta(a=0.01, b=200)",
    "beta_box(a=500, b=500, height=26)",
    "beta_box(a=1, b=1, height=1)",
    "box_muller(mu=1e6, sigma=1e-3)",
]


@pytest.mark.parametrize("spec", [*SAMPLERS, *EXTREMES])
class TestContract:
    def test_it_follows_its_target(self, spec):
        checks = ["support", "ks", "chi-square", "tails", "serial-correlation", "rejection-count"]
        assert_passes(spec, checks=checks, draws=2**15 if spec in SAMPLERS else 2**12)

    def test_it_returns_as_many_draws_as_are_asked_for(self, spec):
        sampler = build(spec)
        for n in (0, 1, 2, 7):
            assert sampler(Uniforms(), n).shape == (n,)

    def test_it_stays_in_its_support_at_the_extreme_uniforms(self, spec):
        sampler = build(spec)
        low, high = as_target(sampler.target).support
        for pair in ((0, 0), (0, TOP), (TOP, 0), (TOP, TOP)):
            with np.errstate(divide="raise", invalid="raise", over="raise"):
                x = sampler(Uniforms(*pair * 8), 4)
            assert np.all(np.isfinite(x) & (x >= low) & (x <= high))


@pytest.mark.parametrize("name", SAMPLERS)
def test_each_parameter_is_refused_by_name(name):
    for parameter in inspect.signature(SAMPLERS[name]).parameters.keys() - {"values"}:
        for bad in (math.nan, math.inf, -1e200, "1", None):
            with pytest.raises(InputError, match=parameter):
                SAMPLERS[name](**{parameter: bad})


@pytest.mark.parametrize(
    ("spec", "uniforms", "expected"),
    [
        ("uniform(a=2, b=6)", [0.25], [3]),
        ("exponential(rate=2)", [0.75], [math.log(2)]),
        ("arcsine", [1 / 3], [0.25]),
        ("rayleigh_type(b=1)", [1 - math.exp(-4)], [2]),
        ("bernoulli(p=0.3)", [0.29, 0.3], [1, 0]),
        ("table_search", [0, 0.39, 0.44, 0.79, TOP], [1, 2, 3, 4, 5]),
        ("binomial(n=3, p=0.5)", [0.1, 0.9, 0.2], [2]),
        ("geometric(p=0.5)", [0, 0.6, 0.8], [1, 2, 3]),
        ("geometric_from_zero(p=0.5)", [0, 0.6, 0.8], [0, 1, 2]),
        ("geometric_trials(p=0.5)", [0.9, 0.9, 0.1, 0.9, 0.9, 0.9, 0.9, 0.1], [3, 5]),
        ("negative_binomial(k=2, p=0.5)", [0.6, 0.8], [5]),
        ("poisson(lam=1)", [0.36, 0.37, 0.74], [0, 1, 2]),
        ("poisson(lam=2000)", [0.001, 0.5, 0.999], stats.poisson(2000).ppf([0.001, 0.5, 0.999])),
        ("cosine", [0.9, 0.9, 0.3, 0.4], [0.6]),
        ("erlang(a=2, rate=3)", [0.5, 0.75], [math.log(2)]),
        ("box_muller(mu=2, sigma=3)", [math.exp(-2), 1 / 6], [5, 2 + 3 * math.sqrt(3)]),
        ("normal_inversion", [0.975, 1e-10], stats.norm.ppf([0.975, 1e-10])),
    ],
)
def test_known_answers(spec, uniforms, expected):
    np.testing.assert_allclose(build(spec)(Uniforms(*uniforms), len(expected)), expected, 1e-12)


@pytest.mark.parametrize(
    ("spec", "k"),
    [
        ("beta_box", 2.5),
        ("exp_cos_squared", 1.550303),
        ("cosine", 4 / math.pi),
        ("gamma_rejection(a=0.5)", (2 + 1 / math.e) / math.sqrt(math.pi)),
    ],
)
def test_rejection_reports_its_constant_and_wastes_few_uniforms(spec, k):
    rng = Uniforms()
    with recording() as record:
        build(spec)(rng, 20_000)
    ((reported, trials),) = record.result().items()
    assert reported == pytest.approx(k, abs=5e-7)
    assert trials.size == 20_000
    assert 2 * trials.sum() <= rng.used < 2.02 * trials.sum()
