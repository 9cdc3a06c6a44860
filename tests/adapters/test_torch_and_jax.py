"""Samplers that are written for PyTorch and JAX."""

import functools
import inspect
import re
from pathlib import Path

import numpy as np
import pytest
from verdicts import assert_fails, assert_passes, audited

from rngcheck import InputError
from rngcheck.adapters.bench import Bench
from rngcheck.adapters.plugins import resolve
from rngcheck.adapters.rngs import seed_torch
from rngcheck.inputs.tensors import from_tensor
from rngcheck.targets import as_target

torch = pytest.importorskip("torch")
jax = pytest.importorskip("jax")

pytestmark = pytest.mark.xdist_group("libraries")
FEW = {"draws": 2000, "checks": ["ks"]}


class Noise(torch.nn.Module):
    def __init__(self):
        super().__init__()
        self.mean = torch.nn.Parameter(torch.zeros(1))

    def forward(self, n):
        return self.mean + torch.randn(n)


def seeded(n, seed=42):
    torch.manual_seed(seed)
    return torch.randn(n)


def raw_only(key, n):
    assert key.shape == (2,)
    return jax.random.normal(key, (n,))


@pytest.mark.parametrize(
    ("sampler", "kind"),
    [
        (torch.randn, "torch"),
        (functools.partial(torch.normal, 0.0, 1.0), "torch"),
        (lambda rng: torch.randn((), generator=rng), "torch"),
        (Noise(), None),
        (seeded, "seed"),
        (jax.random.normal, "jax"),
        (lambda rng, shape: jax.random.normal(rng, (*shape, 1))[:, 0], "jax"),
        (jax.jit(lambda key, n: jax.random.normal(key, (n,)), static_argnums=1), "jax"),
        (raw_only, "jax"),
        ("jax.normal()", "jax"),
        ("torch.normal_(0, 1)", "torch"),
    ],
)
def test_each_is_handed_what_it_takes(sampler, kind):
    state = torch.get_rng_state()
    result = assert_passes(sampler, "norm()", **FEW)
    assert (result.details.get("rng"), result.reproducible) == (kind, True)
    assert torch.equal(state, torch.get_rng_state())
    assert assert_fails(sampler, "norm(0.3)", **FEW).findings != result.findings


def test_a_key_that_is_used_twice_fails_and_so_does_an_error_of_its_own():
    def twice(key, n):
        return (jax.random.normal(key, (n,)) + jax.random.normal(key, (n,))) / 2**0.5

    assert_fails(twice, "norm()", draws=8000)
    assert_fails(lambda key, n: [jax.random.split(key)][1], "norm()", "IndexError")
    with pytest.raises(InputError, match="takes a JAX key, so it cannot run on the generator"):
        audited(twice, "norm()", generator="minstd")


def test_jax_compiles_for_one_size():
    sizes = set()

    def draw(key, n):
        if isinstance(key, jax.Array) and not isinstance(key, jax.core.Tracer):
            sizes.add(n)
        return jax.random.normal(key, (n,))

    assert_passes(draw, "norm()", battery="quick")
    assert len(sizes) == 1


def test_a_function_of_one_key_is_mapped_only_if_that_changes_nothing():
    calls, own = [], np.random.default_rng(0)

    def pure(key):
        calls.append(key)
        return jax.random.uniform(key)

    assert_passes(pure, "uniform()", draws=5000)
    assert len(calls) < 100
    # Under vmap the other term would be one constant.
    assert_passes(lambda key: pure(key) / 2 + own.integers(2) / 2, "uniform()", **FEW)


def test_a_sampler_may_keep_jax_arrays_between_calls():
    class Stateful:
        key, calls = jax.random.key(0), jax.numpy.zeros(())

        def own(self, n):
            self.key, key = jax.random.split(self.key)
            return jax.random.normal(key, (n,))

        def counting(self, key, n):
            self.calls += 1
            return jax.random.normal(key, (n,))

    assert not assert_passes(Stateful().own, "norm()", **FEW).reproducible
    assert assert_passes(Stateful().counting, "norm()", **FEW).reproducible


@pytest.mark.parametrize(
    "sampler",
    [
        lambda n: torch.zeros(150_000).expand(n, -1).exp()[:, 0],
        lambda key, n: jax.random.categorical(key, np.zeros(150_000), shape=(n,)),
    ],
)
def test_a_row_of_logits_for_each_draw_gets_small_calls(sampler):
    assert Bench(sampler, resolve("pcg64"), as_target("norm()"), 0).most == 256


def test_a_torch_generator_gets_more_than_32_bits_of_state():
    generator = seed_torch(torch.Generator(), np.random.default_rng(0))
    plain = torch.Generator().manual_seed(generator.initial_seed())
    assert not torch.equal(torch.rand(4, generator=generator), torch.rand(4, generator=plain))


def test_a_narrow_type_is_allowed_for_only_if_it_is_the_results():
    assert_passes(lambda n: torch.randn(n).bfloat16(), "norm()", draws=50_000)
    assert_fails(lambda n: torch.randn(n).bfloat16().float(), "norm()", draws=50_000)


@pytest.mark.parametrize(("name", "bits"), [("bfloat16", 8), ("float8_e4m3fn", 4)])
def test_types_that_numpy_lacks(name, bits):
    tracked = torch.tensor([1.5], requires_grad=True).to(getattr(torch, name))
    for tensor in (tracked, jax.numpy.array([1.5], name)):
        values, precision = from_tensor(tensor)
        assert (values.tolist(), values.dtype, precision.bits) == ([1.5], np.float32, bits)


def test_the_ready_batteries_cover_the_libraries():
    def listed(library):
        text = (Path(__file__).parents[2] / "batteries" / f"{library}.toml").read_text()
        return set(re.findall(rf'"{library}\.(\w+)\(', text))

    sized = {
        name
        for name, function in vars(jax.random).items()
        if inspect.isfunction(function) and "shape" in inspect.signature(function).parameters
    }
    vectors = {"ball", "dirichlet", "multinomial", "multivariate_normal", "orthogonal"}
    assert listed("jax") == sized - vectors
    assert len(listed("torch") & set(torch.distributions.__all__)) == 28
