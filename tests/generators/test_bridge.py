import copy

import numpy as np
import pytest
from scipy import stats

from rngcheck.adapters.plugins import resolve
from rngcheck.core.errors import InputError, SubjectError
from rngcheck.generators.bridge import numpy_rng
from rngcheck.generators.scripted import Scripted

SPECS = ["minstd", "lcg", "lcg(a=314159221, c=211324863, m=10**9)", "random:Random"]


def lend(spec):
    return numpy_rng(resolve(spec).create(0))


@pytest.mark.parametrize("spec", SPECS)
def test_bulk_and_single_requests_give_the_same_values(spec):
    with lend(spec) as rng:
        assert isinstance(rng, np.random.Generator)
        whole = [rng.random(300), rng.normal(size=300), rng.uniform(-1, 2.5, (30, 10)).ravel()]
        whole += [rng.integers(1000, size=300), rng.random(300)]
    with lend(spec) as rng:
        calls = [rng.random, rng.normal, lambda: rng.uniform(-1, 2.5), lambda: rng.integers(1000)]
        single = [[call() for _ in range(300)] for call in [*calls, rng.random]]
    assert np.array_equal(whole, single)
    assert np.array_equal(whole[0], resolve(spec).create(0).uniforms(300))


@pytest.mark.parametrize("spec", SPECS)
def test_numpys_samplers_are_sound_on_a_narrow_generator(spec):
    with lend(spec) as rng:
        normal, raw = rng.normal(size=50_000), rng.bit_generator.random_raw(20_000)
        narrow = rng.integers(2**32, size=20_000, dtype=np.uint32)
    assert stats.kstest(normal, "norm").pvalue > 1e-4
    for integers in raw, narrow:
        for octets in integers.view(np.uint8).reshape(20_000, -1).T:
            assert 1e-5 < stats.chisquare(np.bincount(octets, minlength=256)).pvalue < 1 - 1e-5


def test_a_script_is_served_one_word_a_request():
    words = [0, 2**64 - 1, 0xDEADBEEF_00000001, 12345]
    script = Scripted(words, seed=1)
    with numpy_rng(script) as rng:
        assert rng.random(2).tolist() == [0, 1 - 2**-53]
        assert rng.integers(2**32, dtype=np.uint32) == 0xDEADBEEF
        assert rng.bit_generator.random_raw() == 12345
        assert np.array_equal(rng.random(100), np.random.default_rng(1).random(100))
        rng.random()
    assert script.used == 105


def test_a_second_loan_goes_on_where_the_first_stopped():
    generator, values = resolve("minstd").create(0), []
    for _ in range(3):
        with numpy_rng(generator) as rng:
            values.append(rng.random())
    assert values == resolve("minstd").create(0).uniforms(3).tolist()


def test_scipy_spawn_and_the_legacy_interface_work():
    with lend("minstd") as rng:
        first, second = rng.spawn(2)
        parts = [first.random(100), second.random(100), rng.random(100, out=np.empty(100))]
        parts.append(stats.uniform.rvs(size=100, random_state=rng))
        parts.append(np.random.RandomState(rng.bit_generator).random(100))
        assert rng.random(100, np.float32).dtype == np.float32
        assert stats.norm.rvs(size=(2, 3), random_state=rng).shape == (2, 3)
        with pytest.raises(ValueError, match="high - low < 0"):
            rng.uniform(1, 0, 100)
        with pytest.raises(InputError, match="copies or pickles"):
            copy.deepcopy(rng)
    assert np.array_equal(np.concatenate(parts), resolve("minstd").create(0).uniforms(500))


@pytest.mark.parametrize(
    ("error", "raised"), [(ZeroDivisionError, SubjectError), (KeyboardInterrupt, KeyboardInterrupt)]
)
def test_what_the_generator_raises_comes_out_of_a_rejection_loop(error, raised):
    def failing(seed):
        yield from np.random.default_rng(seed).integers(2**32, size=1_000).tolist()
        raise error

    failing.bits = 32
    with pytest.raises(raised), lend(failing) as rng:
        rng.gamma(0.5, size=5_000)


@pytest.mark.parametrize(
    ("value", "draw"),
    [(0, lambda rng: rng.integers(3)), (2**32 - 1, lambda rng: rng.standard_gamma(0.5))],
)
def test_a_constant_generator_cannot_hang_numpy(value, draw):
    def constant(n):
        return np.full(n, value)

    constant.bits = 32
    with pytest.raises(SubjectError, match="stuck"), lend(constant) as rng:
        draw(rng)
