import numpy as np
import pytest
from one_check import finding


def plugin(start):
    """A plug-in that starts as `start(seed)`, which gives a function of n."""

    def make(seed):
        return start(seed)

    make.bits = 64
    return make


def raw(seed, skip=0):
    engine = np.random.PCG64(seed).advance(skip)
    return lambda n: engine.random_raw(n)


def masked(seed):
    shared, mask = raw(0), raw(seed)(1)
    return lambda n: shared(n) ^ mask


def seed_first(seed):
    yield seed * seed * 0x9E3779B97F4A7C15 % 2**64
    yield from raw(seed)(300).tolist()


def odd_only(seed):
    if seed % 2 == 0:
        raise ValueError("the seed must be odd")
    return raw(seed)


def small_only(seed):
    if not 0 < seed < 2**31:
        raise OverflowError("the seed is out of range")
    return raw(seed)


@pytest.mark.parametrize(
    "spec",
    [
        "pcg64",
        "pcg64dxsm",
        "philox",
        "sfc64",
        "mt19937",
        "python",
        plugin(odd_only),
        plugin(small_only),
    ],
)
def test_sound_seeding_passes(spec):
    assert finding("seeding", spec, 100).verdict == "pass"


@pytest.mark.parametrize(
    ("start", "words"),
    [
        (lambda seed: raw(seed | 1), "seeds 2 and 3 give the same stream"),
        (lambda seed: raw(seed or 1), "seeds 0 and 1 give the same stream. Is a seed of 0"),
        (lambda seed: raw(seed % 2**32), f"seeds 0 and {2**32} give the same stream"),
        (lambda seed: raw(seed % 2**63), f"seeds 0 and {2**63} give the same stream"),
        (lambda seed: raw(min(seed, 2**32 - 1)), f"seeds {2**32 - 1} and {2**32} give"),
        (
            lambda seed: raw(seed) if seed else lambda n: np.zeros(n, np.uint64),
            "from seed 0, every output",
        ),
        (
            lambda seed: raw(seed % 2**16 + (seed >> 31 << 31)),
            "seeds 1 and 65537 give the same stream",
        ),
        (lambda seed: raw(0, skip=10 * seed), "overlap: output 11 on of the first is output 1 on"),
        (masked, "XORs with the previous seed's outputs"),
        (seed_first, "of output 1 "),
    ],
)
def test_faulty_seeding_fails_and_is_named(start, words):
    found = finding("seeding", plugin(start), 100)
    assert found.verdict == "fail"
    assert words in found.message


def test_a_congruential_generators_streams_are_linear_in_the_seed():
    found = finding("seeding", "minstd", 100)
    assert found.verdict == "fail"
    assert "linear function of the seed" in found.message


def test_a_seed_that_fixes_nothing_is_a_note():
    entropy = np.random.default_rng(0)
    found = finding("seeding", plugin(lambda seed: raw(entropy.integers(2**62))), 100)
    assert found.verdict == "note"


def test_p_values_are_conservative_on_a_sound_generator():
    p_values = np.array([finding("seeding", "sfc64", 100, seed).p_value for seed in range(40)])
    assert np.unique(p_values).size > 5
    assert (p_values < 0.1).sum() <= 8
