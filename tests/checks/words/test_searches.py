"""The searches name the structure that a generator is known to have."""

import operator

import flint
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from one_check import finding
from verdicts import audited
from word_streams import iterate, lagged, lcg, sound, xorshift32

from rngcheck.checks.words.common.phases import concentration
from rngcheck.checks.words.linear_complexity import complexity_profile


def test_randu_lies_on_its_15_planes():
    found = finding("lattice", "randu", draws=2**12)
    assert (found.verdict, found.details["relation"]) == ("fail", [9, -6, 1])
    assert found.details["spacing"] == pytest.approx(118**-0.5)
    assert "15 planes" in found.message
    heights = found.plots[0].layers[-1].y
    assert set(np.round(heights, 3)) == set(range(-5, 10))


def test_200_words_show_a_lattice():
    assert finding("lattice", lcg(16807, 0, 2**31 - 1, n=200)).verdict == "fail"


@pytest.mark.parametrize(("bits", "modulus"), [(32, 2**96), (64, 2**128), (64, 2**64 - 59)])
def test_a_fine_lattice_is_a_note_and_its_relation_holds_modulo_m(bits, modulus):
    a = 0x2360ED051FC65DA44385DF649FCCF645 % modulus
    (found,) = audited(
        lcg(a, 1, modulus, bits=bits), checks=["lattice"], battery="standard"
    ).findings
    assert found.verdict == "note"
    assert sum(h * a**i for i, h in enumerate(found.details["relation"])) % modulus == 0


def test_multiply_with_carry_has_a_coarse_lattice():
    a = 2**32 - 9631
    words = iterate(lambda x: a * (x % 2**32) + (x >> 32), 12345, int, 3000)
    found = finding("lattice", words)
    assert (found.verdict, found.details["relation"]) == ("fail", [1, -9631, -1])


@pytest.mark.parametrize(
    ("combine", "r", "s", "bits", "recurrence"),
    [
        (operator.add, 273, 607, 64, "x[n] = x[n-273] + x[n-607]"),
        (operator.add, 1252, 2281, 31, "x[n] = x[n-1252] + x[n-2281]"),
        (operator.sub, 55, 24, 24, "x[n] = x[n-55] - x[n-24]"),
        (operator.sub, 24, 55, 32, "x[n] = x[n-24] - x[n-55]"),
        (lambda a, b: -a - b, 5, 17, 32, "x[n] = -x[n-5] - x[n-17]"),
        (operator.xor, 103, 250, 32, "x[n] = x[n-103] xor x[n-250]"),
        (lambda a, b: (a | 1) * (b | 1), 24, 55, 64, "x[n] = x[n-24] * x[n-55]"),
    ],
)
def test_an_exact_recurrence_is_named(combine, r, s, bits, recurrence):
    found = finding("lags", lagged(combine, r, s, bits=bits))
    assert (found.verdict, found.details["recurrence"]) == ("fail", recurrence)


def test_a_carry_does_not_hide_a_recurrence():
    words = (lagged(operator.sub, 22, 43, bits=64) >> 32).astype(np.uint32)
    found = finding("lags", words)
    assert found.details["lags"] == [22, 43]
    assert "but for a carry" in found.message


@pytest.mark.parametrize(
    ("combine", "r", "s", "sign"),
    [(operator.add, 24, 55, "+"), (operator.sub, 97, 33, "-"), (operator.sub, 580, 607, "-")],
)
def test_a_recurrence_in_the_top_three_bits_is_named(combine, r, s, sign):
    found = finding("lags", lagged(combine, r, s) ^ sound(12_000, 29, seed=3))
    assert found.details["recurrence"] == f"x[n] = x[n-{r}] {sign} x[n-{s}]"
    assert "loosely" in found.message


def test_an_added_counter_does_not_hide_a_recurrence():
    words = lagged(operator.add, 5, 17) + np.arange(12_000, dtype=np.uint32) * 0x9E3779B9
    assert "differences of successive words obey x[n] = x[n-5] +" in finding("lags", words).message


def test_the_bound_on_concentration_holds():
    rng = np.random.default_rng(0)
    p_values = np.array([concentration(rng.random(64))[1] for _ in range(5000)])
    for level in (0.5, 0.1, 0.01):
        assert np.mean(p_values <= level) < level


def test_mt19937_has_a_note_and_fails_only_when_strict():
    result = audited(None, generator="mt19937", draws=2**16)
    (note,) = [found for found in result.findings if found.verdict != "pass"]
    assert (result.verdict, note.check) == ("pass", "linear-complexity")
    assert note.details["complexity"] == 19937
    assert audited(None, generator="mt19937", draws=2**16, strict=True).verdict == "fail"


def test_a_linear_bit_is_found_among_sound_ones():
    found = finding("linear-complexity", sound(2**13) & 0xFFFFFF7F | xorshift32() & 0x80)
    assert (found.verdict, found.details) == ("note", {"bit": 7, "stride": 1, "complexity": 32})


def test_a_linear_lowest_bit_is_found_in_words_read_as_halves():
    halves = np.stack([lagged(operator.add, 38, 89), sound(12_000, seed=2)], axis=1).ravel()
    assert "bit 0 of every second word" in finding("linear-complexity", halves).message


def test_a_relation_among_different_bits_is_found():
    words = sound(2**13)
    words ^= (words ^ words >> 9 ^ np.roll(words, 1) >> 20) & 1
    named = "bit 20 of word n and bits 0, 9 of word n+1 is 0"
    assert named in finding("linear-complexity", words).message
    assert "matrix of them has rank" in finding("linear-complexity", words[:2000]).message


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.lists(st.integers(0, 1), min_size=1, max_size=20), st.integers(0, 2**20 - 1))
def test_berlekamp_massey_agrees_with_flint(start, taps):
    bits = list(start)
    while len(bits) < 60:
        bits.append(sum(bit & taps >> i for i, bit in enumerate(bits[-len(start) :])) % 2)
    degree = flint.fmpz_mod_poly_ctx(2).minpoly(bits).degree()
    assert complexity_profile(np.array(bits))[-1][1] == degree
