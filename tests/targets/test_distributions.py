"""The distribution objects of PyTorch and NumPyro, as targets and as subjects."""

import numpy as np
import pytest
from scipy import stats
from verdicts import assert_fails, assert_passes, audited

from rngcheck import InputError
from rngcheck.targets import as_target

torch = pytest.importorskip("torch")
D, T = torch.distributions, torch.tensor

pytestmark = pytest.mark.xdist_group("libraries")
TAIL = np.geomspace(1e-12, 0.01, 20)
LEVELS = np.concatenate([TAIL, np.linspace(0.01, 0.99, 50), 1 - TAIL])


def assert_same_law(law, known, within=1e-9):
    target, x = as_target(law), known.ppf(LEVELS)
    below, above = target.tails(x)
    gap = max(abs(below - known.cdf(x)).max(), abs(above - known.sf(x)).max())
    assert gap <= target.error <= within


@pytest.mark.parametrize(
    ("law", "known"),
    [
        (D.Normal(1000.0, 2**-7), stats.norm(1000, 2**-7)),
        (D.Normal(2 * T(1.0, requires_grad=True), 2.0**-20), stats.norm(2, 2**-20)),
        (D.Gamma(2**-7, 1.0), stats.gamma(2**-7)),
        (D.Beta(0.125, 0.125), stats.beta(0.125, 0.125)),
        (D.StudentT(0.25), stats.t(0.25)),
        (D.Pareto(2.0, 0.5), stats.pareto(0.5, scale=2)),
        (D.Uniform(-3.0, 5.0), stats.uniform(-3, 8)),
        (D.Laplace(1.0, 2.0), stats.laplace(1, 2)),
        (D.Gumbel(1.0, 2.0), stats.gumbel_r(1, 2)),
        (
            D.TransformedDistribution(D.Exponential(1.0), D.AffineTransform(3.0, -2.0)),
            stats.weibull_max(1, 3, 2),
        ),
        (
            D.TransformedDistribution(D.Normal(0.0, 1.0), D.ExpTransform().inv.inv),
            stats.lognorm(1),
        ),
        (D.Poisson(4.0), stats.poisson(4)),
        (D.Geometric(2**-10), stats.geom(2**-10, loc=-1)),
        (D.Binomial(100, 0.25), stats.binom(100, 0.25)),
        (D.Bernoulli(logits=0.0), stats.bernoulli(0.5)),
    ],
    ids=lambda each: type(each).__name__,
)
def test_the_cdf_is_within_its_stated_error(law, known):
    assert_same_law(law, known, 1e-6)


def test_laws_drawn_at_random():
    rng = np.random.default_rng(0)
    for a, b in (10 ** rng.uniform(-1.5, 4, (8, 2))).tolist():
        first, second = T(a, dtype=float), T(b, dtype=float)
        assert_same_law(D.Gamma(first, second), stats.gamma(a, scale=1 / b), 1e-6)
        assert_same_law(D.Beta(first, second), stats.beta(a, b), 1e-5)
        assert_same_law(D.Cauchy(first, 1 / second), stats.cauchy(a, 1 / b), 1e-6)


def test_far_modes_of_a_mixture_are_found():
    parts = D.Normal(T([-100.0, 5000.0]), T([0.125, 1.0]))
    target = as_target(D.MixtureSameFamily(D.Categorical(T([0.25, 0.75])), parts))
    assert target.cdf([-100, 0, 5000]) == pytest.approx([0.125, 0.25, 0.625], abs=1e-7)


@pytest.mark.parametrize(
    "law",
    [
        D.Gamma(2.5, 3.0),
        D.VonMises(3.0, 2.0),
        D.Categorical(logits=T([0.1, 1.0, -2.0])),
        D.Normal(0.0, 1.0).rsample,
        D.Normal(torch.arange(6.0).reshape(2, 3), 1.0),
        D.Independent(D.Poisson(T([1.0, 20.0])), 1),
        D.MultivariateNormal(torch.ones(3), torch.eye(3) + 0.3),
        D.Dirichlet(T([1.0, 2.0, 3.0])),
        D.Wishart(T(8.0), torch.eye(2) + 0.3),
        D.Multinomial(10, T([0.2, 0.3, 0.5])),
    ],
    ids=lambda each: type(each).__name__,
)
@pytest.mark.filterwarnings("ignore:Singular sample")
def test_an_object_passes_against_itself(law):
    assert assert_passes(law, draws=4000).reproducible


class Stretched(D.Exponential):
    def rsample(self, sample_shape=()):
        return super().rsample(sample_shape) * T([1.0, 1.3])[-self.rate.numel() :].squeeze()

    def cdf(self, value):
        return super().cdf(value / 1.3)


class Unnormalised(D.Exponential):
    def log_prob(self, value):
        return -self.rate * value


def test_sample_is_held_to_log_prob_and_not_to_cdf():
    assert_fails(Stretched(2.0), draws=8000)
    assert_fails(Stretched(T([2.0, 3.0])), saying="column 1", draws=8000)


def test_a_log_prob_that_is_no_density_fails_its_own_object_and_no_other():
    assert_fails(Unnormalised(2.0), saying="integrates to 0.5, and not to 1")
    with pytest.raises(InputError, match=r"integrates to 0\.5"):
        audited("numpy.exponential(0.5)", Unnormalised(2.0))


def test_the_rounding_of_a_transforms_input_is_no_fault():
    assert_passes(D.LogNormal(10.0, 0.1), checks=["repeats"])


def test_a_parameter_in_single_precision_stands_for_its_neighbours():
    assert_passes(lambda rng, n: rng.uniform(0.1, 0.7, n), D.Uniform(0.1, 0.7), draws=4000)


@pytest.mark.parametrize(
    ("law", "saying"),
    [
        (D.LKJCholesky(3), "there is no target for LKJCholesky"),
        (D.Dirichlet(torch.ones(2, 3)), "batch of multivariate laws"),
        (D.Normal(torch.zeros(1000), 1.0), "batch of 1,000 laws"),
        (D.Distribution(validate_args=False), "has no log_prob"),
        (D.TransformedDistribution(D.Poisson(3.0), D.AffineTransform(0, 0.5)), "off the integers"),
    ],
    ids=lambda each: type(each).__name__,
)
def test_refusals(law, saying):
    with pytest.raises(InputError, match=saying):
        audited(law)


def test_numpyro():
    laws = pytest.importorskip("numpyro.distributions")
    import jax

    class Scaled(laws.Distribution):
        support = laws.constraints.positive

        def __init__(self, drawn, stated):
            self.drawn, self.stated = drawn, stated
            super().__init__()

        def sample(self, key, sample_shape=()):
            return jax.random.exponential(key, sample_shape) * self.drawn

        def log_prob(self, value):
            return -value / self.stated - jax.numpy.log(self.stated)

    assert_same_law(laws.Normal(np.float32(1), 2.0), stats.norm(1, 2))
    assert assert_passes(Scaled(2.0, 2.0), draws=4000).details["rng"] == "jax"
    assert_fails(Scaled(2.6, 2.0), draws=8000)
    assert not jax.config.jax_enable_x64
