import copy
import pickle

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
        with pytest.raises(InputError, match="pickles its rng"):
            pickle.dumps(rng)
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


@pytest.mark.parametrize("spec", SPECS)
def test_a_state_can_be_restored_and_a_copy_repeats_the_stream(spec):
    generator, stream = resolve(spec).create(0), resolve(spec).create(0).uniforms(1003).tolist()
    with numpy_rng(generator) as rng:
        rng.random()
        saved, twin = rng.bit_generator.state, copy.deepcopy(rng)
        assert rng.random(1000).tolist() == stream[1:1001]
        later, rng.bit_generator.state = rng.bit_generator.state, saved
        assert rng.random(3).tolist() == twin.random(3).tolist() == stream[1:4]
        rng.bit_generator.state = later
        assert rng.random() == stream[1001]
    with numpy_rng(generator) as rng:
        assert rng.random() == stream[1002]
        for state in saved, np.random.PCG64().state:
            with pytest.raises(InputError, match="only NumPy's own engines"):
                rng.bit_generator.state = state


def test_scipys_qmc_engines_draw_on_the_generator():
    generator = resolve("minstd").create(0)
    with numpy_rng(generator) as rng:
        engine = stats.qmc.LatinHypercube(1, seed=rng)
        first = engine.random(8)
        assert np.array_equal(engine.reset().random(8), first)
        assert stats.qmc.Sobol(2, seed=rng).random(4).shape == (4, 2)
    assert sorted((8 * first[:, 0]).astype(int)) == list(range(8))
    assert generator.used > 8


def test_numba_draws_on_the_generator():
    draw = pytest.importorskip("numba").njit(lambda rng: rng.random())
    with lend("minstd") as rng:
        assert [draw(rng), rng.random()] == resolve("minstd").create(0).uniforms(2).tolist()
