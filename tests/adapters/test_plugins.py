"""Plug-ins as users write them. Most give the outputs of `source`, so values can be checked."""

import itertools
import random
import sys
from pathlib import Path

import cloudpickle
import numpy as np
import pytest

from rngcheck.adapters.plugins import resolve
from rngcheck.core.errors import InputError, SubjectError


def source(seed):
    rng = np.random.default_rng(seed)
    while True:
        yield from rng.integers(2**32, size=1_000).tolist()


class Scalar:
    def __init__(self, seed):
        self.values = source(seed)

    def next(self):
        return next(self.values)

    def random(self):
        raise AssertionError("integers are preferred")


class OddlyNamed:
    bits = 32

    def __init__(self, label="", initial_seed=None):
        self.values = source(initial_seed)

    def reset(self):
        raise AssertionError

    def uniform(self, low, high):
        raise AssertionError

    def churn(self, how_many):
        return np.fromiter(self.values, np.uint64, how_many)


class SeededLater:
    def seed(self, value):
        self.values = source(value)

    def __call__(self, size=None):
        return list(itertools.islice(self.values, size))


class Iterable:
    def __init__(self, seed, /):
        self.values = source(seed)

    def __iter__(self):
        return self.values


class OwnRandom(random.Random):
    def seed(self, a=None):
        self.values = source(a)

    def random(self):
        return next(self.values) / 2**32


def yields(n, seed=1):
    yield from itertools.islice(source(seed), n)


def yields_arrays(seed):
    values = source(seed)
    while True:
        yield np.fromiter(values, np.uint32, 100)


def closure(seed):
    values = source(seed)
    return lambda: np.uint32(next(values))


FORMS = [Scalar, OddlyNamed, SeededLater, Iterable, OwnRandom, yields, yields_arrays, closure]


@pytest.mark.parametrize("plugin", FORMS)
def test_each_form_is_seeded_and_read_from_its_first_output(plugin):
    recipe = resolve(plugin)
    generator = recipe.create(7)
    assert (recipe.name, recipe.spec, recipe.seedable) == (plugin.__name__, None, True)
    assert (generator.bits, generator.slow) == (32, plugin is not OddlyNamed)
    assert bool(generator.assumption) == (plugin is not OddlyNamed)
    assert generator.outputs(69_000).tolist() == list(itertools.islice(source(7), 69_000))


@pytest.mark.parametrize(
    ("what", "bits", "seedable"),
    [
        ("random:Random", 32, True),
        ("random:SystemRandom", 32, False),
        ("random:getrandbits", 32, False),
        ("random:random", 53, False),
        ("os:urandom", 64, False),
        ("numpy.random:default_rng", 64, True),
        ("numpy.random:RandomState", 32, True),
        ("numpy.random:Philox(seed=3)", 64, True),
        (np.random.MT19937, 32, True),
        (np.random.SFC64(1), 64, False),
    ],
)
def test_library_generators_are_plug_ins(what, bits, seedable):
    recipe = resolve(what)
    generator = recipe.create(0)
    assert (generator.bits, recipe.seedable) == (bits, seedable)
    assert int(generator.words(100).max()).bit_length() == bits


def test_an_object_is_audited_from_its_state_and_left_alone():
    rng = np.random.default_rng(3)
    recipe = resolve(rng)
    blocks = [recipe.stream(0, index, 2).uniforms(5) for index in range(2)]
    again = cloudpickle.loads(cloudpickle.dumps(recipe)).stream(0, 0, 2).uniforms(10)
    assert recipe.sound and not recipe.independent
    assert np.concatenate(blocks).tolist() == again.tolist() == rng.random(10).tolist()


def test_a_spec_gives_arguments_and_its_seed_wins(tmp_path):
    (tmp_path / "mine.py").write_text(
        "class Mine:\n"
        "    def __init__(self, m, seed): self.modulus, self.x = m, seed\n"
        "    def next(self): self.x += 1; return self.x % self.modulus\n"
    )
    recipe = resolve(f"{tmp_path}/mine.py:Mine(10, seed=0)")
    assert recipe.create(5).outputs(2).tolist() == [1, 2]
    assert recipe.seeded(8).outputs(2).tolist() == [9, 0]
    with pytest.raises(InputError, match="Mine needs m"):
        resolve(f"{tmp_path}/mine.py:Mine")
    with pytest.raises(InputError, match="Did you mean 'seed'"):
        resolve(f"{tmp_path}/mine.py:Mine(10, sed=1)")


def test_an_entry_point_gives_a_plug_in_a_name(tmp_path, monkeypatch):
    info = tmp_path / "lender-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: lender\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[rngcheck.generators]\nlent = random:Random\n")
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    assert resolve("lent").create(4).outputs(1) == random.Random(4).getrandbits(32)
    assert resolve("lent(9)").create(4).outputs(1) == random.Random(9).getrandbits(32)
    with pytest.raises(InputError, match="Did you mean 'lent'"):
        resolve("lend")


def test_the_splitmix64_example_gives_its_recurrences_outputs():
    def mix(z):
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        return z ^ z >> 31

    spec = f"{Path(__file__).parents[2]}/generators/splitmix64.py:SplitMix64(seed=0)"
    expected = [mix(i * 0x9E3779B97F4A7C15 % 2**64) for i in range(1, 21)]
    assert resolve(spec).create(0).outputs(20).tolist() == expected


def bulk(draw, **attributes):
    """A plug-in whose n values are `draw(rng, n)`."""

    def make(seed):
        rng = np.random.default_rng(seed)
        return lambda n: draw(rng, n)

    vars(make).update(attributes)
    return make


@pytest.mark.parametrize(
    ("high", "attributes", "modulus"),
    [
        (2**15, {}, 2**15),
        (2**31 - 1, {}, 2**31),
        (2**64, {}, 2**64),
        (10**9, {"m": 10**9}, 10**9),
        (2**32, {"m": 397}, 2**32),
        (10**9, {"modulus": 10**9}, 10**9),
    ],
)
def test_an_integer_range_is_stated_or_inferred(high, attributes, modulus):
    plugin = bulk(lambda rng, n: rng.integers(high, size=n, dtype=np.uint64).tolist(), **attributes)
    assert resolve(plugin).create(0).modulus == modulus


@pytest.mark.parametrize(
    ("high", "to_float", "modulus"),
    [
        (2**53, lambda x: x / 2**53, 2**53),
        (2**48, lambda x: x / 2**48, 2**48),
        (2**32, lambda x: x / 2**32, 2**32),
        (2**32, lambda x: (x + 0.5) / 2**32, 2**32),
        (2**32, lambda x: x / (2**32 - 1), 2**32),
        (2**32, lambda x: x * 2.328306e-10, 2**32),
        (2**52, lambda x: (x + 0.5) / 2**52, 2**52),
        (2**15, lambda x: x / 32767, 2**15),
        (2**8, lambda x: (x + 1) / 256, 2**8),
        (2**31 - 1, lambda x: 1 - x / (2**31 - 1), 2**31),
        (10**9, lambda x: x / 10**9, 10**9),
        (233280, lambda x: x / 233280, 233280),
        (2**24, lambda x: (x / 2**24).astype(np.float32), 2**24),
        (2**32, lambda x: (x / 2**32).astype(np.float32), 2**23),
        (2**63, lambda x: x / 2**63, 2**32),
        (2**63, lambda x: 1 - x / 2**63, 2**52),
        (2**63, lambda x: np.round(x / 2**63, 4), 10**4),
    ],
)
def test_floats_are_judged_on_the_bits_that_they_have(high, to_float, modulus):
    plugin = bulk(lambda rng, n: to_float(rng.integers(high, size=n)))
    generator, n = resolve(plugin).create(1), 2**18
    assert generator.modulus == modulus
    words = generator.words(n)
    for shift in range(generator.bits - 3):
        counts = np.bincount((words >> shift & 15).astype(int), minlength=16)
        assert np.abs(counts - n / 16).max() < 5 * np.sqrt(n / 16)
    own = np.minimum(plugin(1)(1_000).astype(float), 1 - 2**-53)
    assert np.array_equal(resolve(plugin).create(1).uniforms(1_000), own)


class Undecided:
    def this(self): ...
    def that(self): ...


@pytest.mark.parametrize(
    ("plugin", "message"),
    [
        (42, "not a generator"),
        ([1, 2, 3], "as data"),
        (Undecided, r"several methods \(that, this\)"),
        (lambda seed, n: [seed] * n, "both a seed and a count"),
        (lambda seed: seed * 5 % 16, "returns one value"),
        (lambda rng, n: rng.random(n), "If it is a sampler"),
        (bulk(lambda rng, n: rng.integers(10**9, size=n)), "cannot tell the generator's range"),
        (bulk(lambda rng, n: rng.integers(65521, size=n)), "cannot tell the generator's range"),
        (bulk(lambda rng, n: rng.integers(-9, 9, size=n)), "unsigned"),
        (bulk(lambda rng, n: rng.integers(2, size=n), bits=0), "bits must be"),
    ],
)
def test_an_unusable_plug_in_is_refused_with_the_remedy(plugin, message):
    with pytest.raises(InputError, match=message):
        resolve(plugin).create(0)


@pytest.mark.parametrize(
    ("plugin", "message"),
    [
        (bulk(lambda rng, n: rng.integers(2**33, size=n), bits=32), "outside its range"),
        (bulk(lambda rng, n: [-1] * n, bits=64), "gave -1"),
        (bulk(lambda rng, n: [2**64] * n, bits=64), "outside its range"),
        (bulk(lambda rng, n: rng.random(n + 1)), "asked for"),
        (bulk(lambda rng, n: rng.random((n, 2))), "not a number"),
        (bulk(lambda rng, n: rng.normal(size=n)), "from 0 to 1"),
        (bulk(lambda rng, n: np.full(n, np.nan)), "gave nan"),
        (bulk(lambda rng, n: [None] * n), "None, which is not a number"),
        (bulk(lambda rng, n: [7] * n), "stuck"),
        (bulk(lambda rng, n: 1 / 0), "raised ZeroDivisionError"),
        (lambda seed: iter(range(100)), "asked for"),
        (lambda seed: sys.exit(3), "called exit"),
    ],
)
def test_a_misbehaving_plug_in_fails_its_subject(plugin, message):
    with pytest.raises(SubjectError, match=message):
        resolve(plugin).create(0).outputs(1_000)


def test_an_engine_gets_options_that_its_signature_does_not_show(tmp_path):
    (tmp_path / "mine.py").write_text(
        "import inspect, numpy as np\n"
        "class Engine(np.random.PCG64):\n"
        "    __signature__ = inspect.signature(lambda seed=None: None)\n"
        "    def __init__(self, seed=None, *, skip=0):\n"
        "        super().__init__(seed)\n"
        "        self.advance(skip)\n"
    )
    outputs = resolve(f"{tmp_path}/mine.py:Engine(skip=2)").create(5).outputs(3)
    assert outputs.tolist() == np.random.PCG64(5).random_raw(5)[2:].tolist()
    with pytest.raises(InputError, match="Engine refused skp"):
        resolve(f"{tmp_path}/mine.py:Engine(skp=2)").create(5)
