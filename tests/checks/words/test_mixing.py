"""Generators that mix too little, or hide a recurrence, are found and truly described."""

import functools
import operator

import numpy as np
import pytest
from one_check import finding
from scipy import stats
from scipy.linalg import hadamard
from verdicts import audited
from word_streams import iterate, lcg, sound

from rngcheck.checks.words.parities import _excesses

SEARCHES = ["parities", "remainders", "twins", "carry", "linear-complexity", "higher-differences"]


def rotated(x, by, bits):
    return (x << by | x >> bits - by) & 2**bits - 1


def recurrent(step, lag, n, bits=32):
    x = sound(lag, bits).tolist()
    for _ in range(n):
        x.append(step(x) % 2**bits)
    return np.array(x[lag:], f"u{bits // 8}" if bits % 8 == 0 and bits != 24 else np.uint32)


def standard(check, words):
    (found,) = audited(words, checks=[check], battery="standard").findings
    return found


def test_the_fast_transform_is_hadamards():
    counts, h = np.random.default_rng(0).poisson(8, 2**16), hadamard(256)
    assert np.array_equal(_excesses(counts), (h @ counts.reshape(256, 256) @ h).ravel())


def test_a_biased_xor_of_narrow_outputs_is_named():
    outputs = recurrent(
        lambda x: rotated(x[-1], 8, 16) + (x[-2] ^ rotated(x[-3], 1, 16)), 3, 2**15, 16
    )
    found = standard("parities", outputs)
    assert found.verdict == "fail"
    words = outputs.view("<u4")
    terms = [np.roll(words, -lag) >> bit & 1 for lag, bit in found.details["bits"]]
    share = functools.reduce(operator.xor, terms).mean()
    assert found.details["share"] == pytest.approx(share, abs=0.005)
    assert abs(share - 0.5) > 0.05


@pytest.mark.parametrize(("bits", "lag"), [(32, 3), (64, 4), (32, 300)])
def test_additions_and_rotations_favour_a_remainder(bits, lag):
    words = recurrent(
        lambda x: rotated(x[-1], 7, bits) + rotated(x[-lag], 12, bits), lag, 2**14, bits
    )
    found = finding("remainders", words)
    assert found.verdict == "fail"
    modulus, terms = found.details["modulus"], found.details["terms"]
    sums = sum(factor * np.roll(words % modulus, -at).astype(int) for at, factor in terms)
    assert stats.chisquare(np.bincount(sums % modulus)).pvalue < 1e-50


def test_twins_show_a_state_that_is_little_larger_than_a_word():
    def step(x):
        return rotated(x * 0x5DEECE66D % 2**36, 17, 36)

    found = finding("twins", iterate(step, 12345, lambda x: x % 2**20, 2**16, bits=20))
    assert found.verdict == "note"


def test_twins_are_counted_exactly():
    words = sound(3 * 2**12, bits=17)
    middles = words[1::3]
    words[2::3] = words[2::3] & 0x1FFF7 | middles & 8
    found = finding("twins", words)
    pairs = middles.size - np.unique(middles).size
    assert "bit 3 of the word after was the same both times in 100%" in found.message
    tests, sides = 2 * (34 * 35 // 2), 2
    assert found.p_value == pytest.approx(tests * sides * 0.5**pairs, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("a", "lag", "bits", "complement"),
    [
        (809430660, 256, 32, False),
        (18782, 1001, 32, True),
        (2**63 + 99, 37, 64, False),
        (61967, 55, 16, True),
    ],
)
def test_multiply_with_carry_is_named(a, lag, bits, complement):
    carry = 1

    def step(x):
        nonlocal carry
        carry, low = divmod(a * x[-lag] + carry, 2**bits)
        return ~low if complement else low

    found = finding("carry", recurrent(step, lag, 2**13, bits))
    assert (found.verdict, found.details) == ("note", {"a": -a if complement else a, "lag": lag})


def test_a_congruential_generator_is_not_called_multiply_with_carry():
    assert finding("carry", lcg(69069, 1, 2**32, n=2**12)).verdict == "pass"


def test_a_relation_among_different_bits_is_named():
    words = recurrent(lambda x: rotated(x[-1], 11, 32) + rotated(x[-20], 3, 32), 20, 2**13)
    found = finding("linear-complexity", words)
    assert found.verdict == "note"
    assert "bit 29 of word n, bit 21 of word n+19 and bit 0 of word n+20 is 0" in found.message


def test_a_quadratic_generator_has_vanishing_differences():
    words = iterate(lambda x: x * (x + 1) % 2**64, 2**61 + 0x9E3779B97F4A, lambda x: x >> 32, 2**16)
    found = finding("higher-differences", words)
    assert found.verdict == "note"
    lag, order, (low, high) = (found.details[key] for key in ("lag", "order", "bits"))
    span = 2 ** (high + 1 - low)
    steps = np.diff(words.reshape(-1, lag).astype(int) >> low, order, axis=0)
    assert abs(np.mean((steps + span // 16) % span < span // 8) - 1 / 8) > 0.05


def test_the_top_halves_of_a_four_tap_generator_are_named():
    words = recurrent(lambda x: x[-55] + x[-119] - x[-179] + x[-256], 256, 2**13, 64) >> 32
    found = standard("lags", words.astype(np.uint32))
    assert found.verdict == "note"
    assert found.details["recurrence"] == "x[n] = x[n-55] + x[n-119] - x[n-179] + x[n-256]"


def test_mrg32k3a_has_a_lattice_that_both_its_parts_obey():
    m1, m2, x, y = 2**32 - 209, 2**32 - 22853, [12345] * 3, [12345] * 3
    for _ in range(5000):
        x.append((1403580 * x[-2] - 810728 * x[-3]) % m1)
        y.append((527612 * y[-1] - 1370589 * y[-3]) % m2)
    found = standard("lattice", (np.subtract(x, y)[3:] % m1).astype(np.uint32))
    assert found.verdict == "note"
    h = found.details["relation"]
    assert np.dot(h, x[: len(h)]) % m1 == np.dot(h, y[: len(h)]) % m2 == 0


def test_ranlux_at_luxury_1_keeps_a_relation_across_its_blocks():
    borrow = 0

    def step(x):
        nonlocal borrow
        difference = x[-10] - x[-24] - borrow
        borrow = int(difference < 0)
        return difference

    found = standard("lattice", recurrent(step, 24, 48 * 250, 24).reshape(-1, 48)[:, :24].ravel())
    assert found.verdict != "pass"


@pytest.mark.parametrize("bits", [1, 5, 8, 16, 23, 32, 53, 64])
def test_sound_words_of_any_width_pass(bits):
    words = sound(2**13 * max(1, 32 // bits), bits)
    assert audited(words, checks=SEARCHES, strict=True).verdict == "pass"
