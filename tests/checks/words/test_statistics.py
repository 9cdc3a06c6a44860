"""Each statistical check fails a stream with its kind of fault, and is calibrated on sound ones."""

import itertools
import math
from collections import Counter, defaultdict

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from one_check import finding
from scipy import linalg, stats
from verdicts import audited
from word_streams import hashed_counter32, lcg, sometimes, sound, weak_hash, xorshift32

from rngcheck.checks.words import CHECKS
from rngcheck.checks.words.bit_correlation import bit_planes
from rngcheck.checks.words.common.autocorrelation import lag_products
from rngcheck.checks.words.common.context import Block
from rngcheck.checks.words.common.fields import Field
from rngcheck.checks.words.common.occupancy import collisions, expected_collisions
from rngcheck.checks.words.common.tables import evenness, parities
from rngcheck.checks.words.linear_complexity import rank
from rngcheck.checks.words.matrix_rank import ranks, shortfall_law
from rngcheck.checks.words.runs import pattern_law


def copied(mask, lag=1, shift=0):
    """Replace the masked bits of each word by those of an earlier word, shifted up."""
    return lambda w: w ^ (w ^ np.roll(w, lag) << shift) & mask


def glitch(period, position):
    words = sound(2**21 + 5)
    words[position::period] &= 0xFFFFFFF0
    return words


def served_twice():
    words = sound(2**21)
    words[1_500_000:1_500_512] = words[1000:1512]
    return words


def sorted_groups(length, every):
    groups = sound(length * 2**14).reshape(-1, length)
    groups[::every].sort()
    return groups.ravel()


def heavy_after_alike():
    """Every third word is heavy if the two before it are alike, which correlates no pair."""
    words = sound(3 * 2**14, bits=31).reshape(-1, 3)
    heavy = np.bitwise_count(words) > 15
    words[heavy.sum(axis=1) % 2 == 0, 2] ^= 2**31 - 1
    return words.ravel()


FAULTS = [
    ("bit-frequency", lambda: sometimes(0.04, lambda w: w | 2**45, bits=64), "bit 45 is 1 in 5"),
    ("bit-frequency", lambda: sometimes(0.04, lambda w: w | 4, bits=8), "bit 2 is 1 in 52"),
    ("bit-frequency", lambda: sound() | 1, "bit 0 is always 1"),
    ("chi-square", lambda: sometimes(0.05, copied(2**9, 0, 6)), "the XOR of bits 3, 9 is 1 in 47"),
    ("chi-square", lambda: sometimes(4e-4, lambda w: w & 0xFFFF | 0xBEEF0000), "0xbeef in bits 16"),
    ("chi-square", lambda: np.random.default_rng(0).permutation(2**17), "fit their law too well"),
    ("ks", lambda: sometimes(0.05, lambda w: w >> 1), "of the words lies below"),
    ("serial-correlation", lambda: sometimes(0.05, copied(2**32 - 1, 1234)), "1,234 apart"),
    ("serial-correlation", lambda: sometimes(0.05, copied(255, 3), bits=8), "outputs 3 apart"),
    (
        "bit-correlation",
        lambda: sometimes(0.05, copied(2**40, 0, 35), bits=64),
        "bit 40 equals bit 5 of the same word",
    ),
    ("bit-correlation", lambda: sometimes(0.1, copied(8, 7)), "bit 3 of the word 7 later"),
    ("bit-correlation", lambda: sometimes(0.1, copied(4, 1, 2)), "bit 0 equals bit 2 of the next"),
    ("equal-bytes", lambda: sometimes(0.02, copied(0xFF00)), "a byte equalled the one 4 bytes"),
    ("repeats", lambda: sometimes(3e-4, copied(2**32 - 1, 9)), "Most nearby repeats are 9 apart"),
    ("repeats", lambda: sometimes(3e-4, copied(2**64 - 2**32, 0, 32), bits=64), "half-words"),
    ("repeats", lambda: hashed_counter32(2**24), "one-to-one function of a 32-bit state"),
    ("repeated-blocks", served_twice, "comes up again 1,499,000 words later"),
    ("periodic-bias", lambda: glitch(1000, 17), "position 17 of every 1,000"),
    ("periodic-bias", lambda: glitch(624, 623), "position 623 of every 624"),
    ("serial", lambda: sometimes(0.1, copied(2**31, 1, 2)), "bit 29 of word n, bit 31 of word n+1"),
    ("birthday-spacings", lambda: lcg(16807, 0, 2**31 - 1, 2**16, 31), "the spacings between"),
    ("collisions", lambda: lcg(69069, 1, 2**32, 2**16), "repeated an earlier tuple"),
    ("differences", weak_hash, "the differences between bits 0 to 31"),
    ("gap", lambda: sometimes(0.2, copied(7)), "zeros in bits 0 to 2, length 0"),
    ("runs", lambda: sorted_groups(9, 200), "up-up-up-up-up-up-up-up"),
    ("permutations", lambda: sorted_groups(5, 50), "order (1, 2, 3, 4, 5)"),
    ("maximum-of-t", lambda: sometimes(0.2, copied(2**32 - 1)), "the maxima of"),
    ("hamming-weights", lambda: sometimes(1e-4, np.zeros_like), "weight 0 came up"),
    ("hamming-weights", lambda: sometimes(1e-4, lambda w: ~np.roll(w, 1)), "XORs of neighbouring"),
    ("weight-correlation", lambda: sometimes(0.1, copied(2**32 - 1, 300, 1)), "300 apart"),
    ("weight-patterns", heavy_after_alike, "six successive words"),
    ("matrix-rank", xorshift32, "a shortfall of 4 or more"),
    ("range", lambda: np.append(sound() / 2**32, 1.5), "value 65,537 is 1.5"),
]


@pytest.mark.parametrize(("check", "stream", "saying"), FAULTS)
def test_a_fault_is_found_and_named(check, stream, saying):
    found = finding(check, stream())
    assert found.verdict == "fail"
    assert saying in found.message


def test_every_statistical_check_has_a_fault_here():
    elsewhere = {"period", "lcg-recovery", "spectral", "seeding", "monte-carlo"}
    elsewhere |= {"stickiness", "packed-bits", "value-gaps", "weight-signs"}
    searches = {"lags", "lattice", "linear-complexity", "carry", "higher-differences"}
    searches |= {"parities", "remainders", "twins"}
    assert {c.name for c in CHECKS} - elsewhere - searches == {check for check, *_ in FAULTS}


def test_p_values_of_sound_words_are_not_too_small():
    p_values = defaultdict(list)
    for seed, bits in enumerate([17, 24, 32, 53, 64] * 10):
        for found in audited(sound(2**12, bits, seed), seed=seed).findings:
            assert found.verdict in ("pass", "skipped"), found.message
            if found.p_value is not None:
                p_values[found.check].append(found.p_value)
    for check, values in p_values.items():
        assert stats.kstest(values, "uniform", alternative="greater").pvalue > 1e-4, check
        assert min(values) > 1e-5, check


def test_pearsons_limit_is_uniform_at_the_least_size_that_uses_it():
    rng = np.random.default_rng(0)
    tables = rng.multinomial(32 * 2**12, np.full(2**12, 2.0**-12), size=1000)
    assert stats.kstest([evenness(t, "", rng).p_value for t in tables], "uniform").pvalue > 1e-3


def test_parities_are_the_hadamard_transform():
    counts = sound(64, 10).astype(np.int64)
    assert parities(counts).tolist() == (linalg.hadamard(64) @ counts).tolist()


def test_lag_products_are_plain_sums_of_products():
    series = np.random.default_rng(0).normal(size=1000).astype(np.float32)
    tally = lag_products(series)
    for lag in (1, 2, 500):
        assert tally["sums"][lag - 1] == pytest.approx(series[lag:] @ series[:-lag], abs=1e-3)
        assert tally["pairs"][lag - 1] == 1000 - lag


def test_the_law_of_runs_is_that_of_all_orders():
    patterns = Counter(
        int("".join(str(int(b > a)) for a, b in itertools.pairwise(order)), 2)
        for order in itertools.permutations(range(6))
    )
    assert pattern_law(5) * math.factorial(6) == pytest.approx([patterns[i] for i in range(32)])


def test_the_law_of_ranks_is_that_of_all_matrices():
    matrices = np.array(list(itertools.product(range(16), repeat=4)), np.uint64).T
    assert shortfall_law(4) * 2**16 == pytest.approx(np.bincount(4 - ranks(matrices)))


def test_the_two_ways_to_a_rank_agree():
    rows = sound(64 * 40, 64).reshape(64, 40) & sound(40, 64, seed=2)
    bits = rows.T[:, :, None] >> np.arange(64, dtype=np.uint64) & 1
    assert ranks(rows).tolist() == [rank(matrix) for matrix in bits]


def test_expected_collisions_are_the_mean_over_all_throws():
    throws = np.array(list(itertools.product(range(5), repeat=4)))
    assert expected_collisions(4, 5) == pytest.approx(collisions(throws) / len(throws))
    assert expected_collisions(2, 2**60) == 2.0**-60


@pytest.mark.parametrize("width", [32, 64])
def test_bit_planes_hold_each_bit_of_each_word(width):
    words = sound(3 * width, width)
    planes = bit_planes(words)
    for bit, at in itertools.product(range(width), range(words.size)):
        assert int(planes[bit, at % 3]) >> at // 3 & 1 == int(words[at]) >> bit & 1


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.integers(1, 64))
def test_a_blocks_views_agree_with_plain_arithmetic(bits):
    words = sound(100, bits)
    wide = Block(index=0, start=0, bits=bits, words=words, outputs=words).wide
    count = wide.bits // bits
    assert wide.bits > 16
    assert wide.words[1] == sum(int(w) << i * bits for i, w in enumerate(words[count : 2 * count]))
    for low, counts in wide.window_counts.items():
        values = sorted(int(word) >> low & 0xFFFF for word in wide.words)
        assert np.repeat(np.arange(2**16), counts).tolist() == values


def test_points_join_the_fields_of_disjoint_tuples():
    words = np.array([0x1A0, 0x2B0, 0x3C0, 0x4D0, 0x5E0], np.uint32)
    assert Field(4, 4).points(words, 2).tolist() == [0xAB, 0xCD]
