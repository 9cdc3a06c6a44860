"""What every generator promises, and the known answers of the built-in ones."""

import random
from itertools import pairwise
from pathlib import Path

import cloudpickle
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from rngcheck.adapters.plugins import resolve
from rngcheck.core.errors import InputError
from rngcheck.generators.registry import GENERATORS

EXAMPLES = Path(__file__).parents[2] / "generators"
SPECS = [
    *GENERATORS,
    "lcg(a=314159221, c=211324863, m=10**9)",
    "mcg(a=13891176665706064842, m=2**64-59)",
    "lcg(a=0x2360ED051FC65DA44385DF649FCCF645, c=1, m=2**128)",
    f"{EXAMPLES / 'splitmix64.py'}:SplitMix64",
    f"{EXAMPLES / 'xorshift32.py'}:Xorshift32",
]


@pytest.fixture(params=SPECS, ids=lambda spec: spec[-24:])
def recipe(request):
    return resolve(request.param)


@pytest.mark.parametrize("method", ["outputs", "words", "uniforms"])
def test_values_do_not_depend_on_how_requests_are_split(recipe, method):
    whole = getattr(recipe.create(0), method)(20_000)
    draw = getattr(recipe.create(0), method)
    assert np.array_equal(np.concatenate([draw(n) for n in (0, 1, 6, 0, 16_993, 3_000)]), whole)


def test_outputs_words_and_uniforms_fill_their_ranges(recipe):
    generator = recipe.create(0)
    outputs, words, uniforms = (
        draw(5_000) for draw in (generator.outputs, generator.words, generator.uniforms)
    )
    assert words.dtype == (np.uint32 if generator.bits <= 32 else np.uint64)
    for values, limit in (outputs, generator.modulus), (words, 2**generator.bits), (uniforms, 1):
        assert 0 <= values.min() <= values.max() < limit
        assert stats.kstest(values.astype(float) / float(limit), "uniform").pvalue > 1e-4
    assert generator.used in (None, 10_000 + 5_000 * generator.uniform_span)


def test_any_audit_seed_starts_it_and_seeds_differ(recipe):
    starts = {tuple(recipe.create(seed).outputs(4)) for seed in (0, 1, 2, 2**31 - 1, 2**128 - 1)}
    assert len(starts) == 5


def test_streams_do_not_overlap(recipe):
    streams = [recipe.stream(0, index, 8).outputs(1_000).tolist() for index in range(8)]
    assert len({pair for s in streams for pair in pairwise(s)}) == 8 * 999


@pytest.mark.parametrize("name", ["minstd", "pcg64"])
def test_streams_depend_on_both_seeds(name):
    recipes = [resolve(f"{name}(seed={seed})") for seed in (1, 2)]
    assert len({r.stream(seed, 0, 1).outputs(1)[0] for r in recipes for seed in (0, 1)}) == 4


def test_a_recipe_survives_pickling(recipe):
    twin = cloudpickle.loads(cloudpickle.dumps(recipe))
    assert np.array_equal(twin.create(3).outputs(9), recipe.create(3).outputs(9))
    assert (twin.name, twin.spec) == (recipe.name, recipe.spec)


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("minstd(seed=1)", 1043618065),
        ("minstd(a=48271, seed=1)", 399268537),
        ("mcg(a=48271, m=2**31-1, seed=1)", 399268537),
        ("mt19937(seed=5489)", 4123659995),
    ],
)
def test_output_10000_is_that_of_the_cpp_standard(spec, expected):
    assert resolve(spec).create(7).outputs(10_000)[-1] == expected


@pytest.mark.parametrize("seed", [0, 42, 2**100])
def test_python_is_cpythons_random(seed):
    theirs, ours = random.Random(seed), resolve("python").create(seed)
    assert ours.outputs(700).tolist() == [theirs.getrandbits(32) for _ in range(700)]
    assert ours.uniforms(700).tolist() == [theirs.random() for _ in range(700)]


def test_pcg64_is_numpys_default():
    assert np.array_equal(
        resolve("pcg64").create(5).uniforms(9), np.random.default_rng(5).random(9)
    )


def test_randu_starts_odd_and_keeps_its_relation():
    for seed in range(6):
        generator = resolve("randu").create(seed)
        u = generator.uniforms(1_000)
        assert generator.congruence.period == 2**29
        assert not np.any((9 * u[:-2] - 6 * u[1:-1] + u[2:]) % 1)


def test_only_the_four_strong_engines_count_as_sound():
    sound = {name for name in GENERATORS if resolve(name).sound}
    assert sound == {"pcg64", "pcg64dxsm", "philox", "sfc64"}


MODULI = st.one_of(
    st.integers(1, 128).map(lambda k: 2**k),
    st.integers(2, 128).flatmap(lambda k: st.integers(2 ** (k - 1), 2**k)),
    st.sampled_from([2**32 - 1, 2**32 + 1, 2**63 + 1, 2**64 - 1, 2**64 + 1]),
)


@settings(derandomize=True, deadline=None, max_examples=80)
@given(MODULI, st.data())
def test_congruential_outputs_agree_with_plain_iteration(m, data):
    a, c, x = (data.draw(st.integers(low, m - 1)) for low in (1, 0, 1))
    generator = resolve(f"lcg({a}, {c}, {m}, {x})").create(0)
    expected = [x := (a * x + c) % m for _ in range(17_100)]
    assert generator.outputs(17_000).tolist() == expected[:17_000]
    uniforms = generator.uniforms(100)
    assert uniforms.max() < 1
    assert uniforms == pytest.approx([x / m for x in expected[17_000:]], abs=2**-51)


def test_streams_of_a_short_cycle_share_it_out():
    recipe = resolve("lcg(a=25173, c=13849, m=2**16)")
    room = recipe.room(0, 10)
    outputs = np.concatenate([recipe.stream(0, index, 10).outputs(room) for index in range(10)])
    assert np.unique(outputs).size == 10 * room > 0.9 * 2**16
    assert resolve("pcg64").room(0, 10) is None


def test_words_from_an_awkward_modulus_are_uniform():
    class Die:
        modulus = 6

        def __init__(self, seed):
            self.rng = np.random.default_rng(seed)

        def outputs(self, n):
            return self.rng.integers(6, size=n)

    die = resolve(Die).create(0)
    assert die.bits == 3
    assert stats.chisquare(np.bincount(die.words(200_000))).pvalue > 1e-4


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("minstdd", "Did you mean 'minstd'"),
        ("minstd(sed=1)", "Did you mean 'seed'"),
        ("minstd(seed=0)", "seed must be a whole number from 1 to 2147483646"),
        ("lcg(seed=2**32)", "seed must be"),
        ("lcg(m=2**128+1)", r"at most 2\*\*128"),
        ("lcg(m=1)", "modulus"),
        ("lcg(a=5, m=16)", "increment c must be a whole number from 0 to 15"),
        ("lcg(a=2.5)", "multiplier"),
        ("pcg64(seed=-1)", "seed"),
        ("pcg64(seed='x')", "seed"),
    ],
)
def test_a_bad_spec_is_refused_with_its_cause(spec, message):
    with pytest.raises(InputError, match=message):
        resolve(spec)
