"""Generators and data with no target, from first word to verdict."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from verdicts import assert_fails, assert_passes, audited
from word_streams import lcg, sometimes, sound

from rngcheck.checks.words.common.grid import find_grid
from rngcheck.core.errors import InputError
from rngcheck.engine.one_subject import run_subject
from rngcheck.inputs.input import Input
from rngcheck.subjects.generator import GeneratorSubject
from rngcheck.subjects.options import Options
from rngcheck.subjects.word_data import WordDataSubject

N = 2**16
UNIFORMS = np.random.default_rng(0).random(N)
WORDS = sound(N)


@pytest.fixture
def from_file(tmp_path):
    def audit(content, format, **options):
        path = tmp_path / "words"
        path.write_bytes(bytes(content))
        data, options = Input(path, format=format), Options(battery="quick", **options)
        return run_subject(WordDataSubject(name="words", input=data, options=options))

    return audit


def printed(values, style):
    return "\n".join(style % value for value in values.tolist()).encode()


@pytest.mark.parametrize(
    ("values", "bits"),
    [
        (sound(N, 5), 5),
        (sound(N, 31), 31),
        (sound(N, 64), 64),
        (WORDS.view(np.int32).astype(np.int64), 32),
        (WORDS.astype(float), 32),
        (np.random.default_rng(0).integers(1, 7, N), 3),
        (np.random.default_rng(0).integers(10**9 + 7, size=2**20 + 2**19), 30),
        (UNIFORMS, 53),
        (sound(N, 64) / 2.0**64, 53),
        (UNIFORMS.astype(np.float32), 24),
        (UNIFORMS.astype(np.float16), 11),
        (WORDS / 2**32, 32),
        ((WORDS + 0.5) / 2**32, 32),
        (WORDS / (2**32 - 1), 32),
        (sound(N, 15) / 32767, 15),
        (np.random.default_rng(0).integers(1, 4294967088, N) / 4294967088, 32),
    ],
)
def test_sound_values_pass_on_the_bits_that_they_have(values, bits):
    assert assert_passes(values).details["bits"] == bits


@pytest.mark.parametrize(
    ("values", "style", "bits"),
    [
        (UNIFORMS, "%.2f", 3),
        (UNIFORMS, "%.3g", 5),
        (UNIFORMS, "%g", 14),
        (UNIFORMS, "%r", 53),
        (sound(N, 24) / 2**24, "%.9g", 24),
        (UNIFORMS.astype(np.float32).astype(str), "%s", 24),
        (sound(N, 15) / 32767, "%f", 15),
        (sound(8 * N, 15) / 32767, "%.5f", 15),
        (sound(8 * N, 15) / 32767, "%.4f", 7),
    ],
)
def test_printed_floats_pass_on_the_digits_that_they_have(from_file, values, style, bits):
    result = from_file(printed(values, style), "text", strict=True)
    assert (result.verdict, result.details["bits"]) == ("pass", bits), result.diagnosis


def test_faults_show_through_each_coding():
    rng = np.random.default_rng(0)
    assert_fails(rng.choice(np.arange(1, 7), N, p=np.array([10, 10, 10, 10, 9, 11]) / 60))
    assert_fails(np.where(rng.random(N) < 0.01, 0, UNIFORMS.round(6)))
    assert_fails(sometimes(0.05, lambda w: w | 1, bits=53) / 2**53, saying="bit 0 is 1 in 5")
    assert_fails(np.append(UNIFORMS, np.nan), saying="not a finite number")


@pytest.mark.parametrize("format", ["u8", "u16"])
def test_narrow_words_are_joined(from_file, format):
    assert from_file(WORDS, format, strict=True).verdict == "pass"
    failed = from_file(lcg(0x5DEECE66D, 11, 2**48), format, checks=("lattice",))
    assert "planes" in failed.diagnosis
    assert "outputs, the first lowest" in failed.diagnosis


@pytest.mark.parametrize(
    ("content", "format", "hint"),
    [
        (printed(WORDS, "%d")[:N], "u32", "text read as binary"),
        (WORDS.astype("<u8"), "u64", "32-bit values in 64-bit words"),
        (WORDS.view("<i4").astype("<i8"), "u32", "32-bit values in 64-bit words"),
        (WORDS >> 1, "u32", "the top bit is always 0"),
        (WORDS << 8, "u32", "the lowest 8 bits are always 0"),
        (UNIFORMS, "u64", "--format f64"),
        (UNIFORMS.astype("<f4"), "u32", "--format f32"),
        (WORDS, "f64", "raw words are when read as floats"),
        (np.random.default_rng(0).normal(size=N), "f64", "give --target"),
        (UNIFORMS**2, "f64", "give --target"),
        (WORDS * 0, "u32", "are all 0"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_mistake_is_named(from_file, content, format, hint):
    result = from_file(content, format)
    assert result.verdict == "fail"
    assert hint in result.diagnosis


@pytest.mark.parametrize(("stray", "among"), [(0.5, "whole numbers"), (-1, "values of 32 bits")])
def test_a_late_value_of_another_kind_is_refused(stray, among):
    with pytest.raises(InputError, match=f"{stray} stands among {among}"):
        audited(np.append(sound(2**20), stray), checks=["ks"])


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(2, 64), st.integers(4, 13), st.integers(-1, 1))
def test_no_width_or_length_of_sound_words_is_accused(bits, power, off):
    words = sound((2**power + off) * max(1, 32 // bits), bits)
    assert audited(words, strict=True).verdict != "fail"


@pytest.mark.parametrize("n", [0, 1, 20, 300, 999])
def test_too_few_words_are_never_a_pass(from_file, n):
    result = from_file(WORDS[:n], "u32")
    assert (result.verdict, result.draws) == ("inconclusive", n)
    assert "at least 1,000" in result.diagnosis


def test_a_skipped_check_says_how_much_more_it_needs():
    result = assert_passes(WORDS[:1500])
    messages = {found.check: found.message for found in result.findings}
    assert messages["gap"] == "needs 2,048 outputs, 548 more than there are"
    assert "would need more" in result.sensitivity


def test_200_outputs_of_randu_name_it(from_file):
    outputs = lcg(65539, 0, 2**31, n=200, bits=31)
    assert_fails(outputs, saying="65539")
    diagnosis = from_file(outputs, "u32").diagnosis
    assert "65539" in diagnosis
    assert "the top bit is always 0" in diagnosis


def test_a_file_longer_than_the_audit_is_said_to_be(from_file):
    result = from_file(WORDS, "u32", draws=5000)
    assert result.draws == result.details["input"]["count"] == 5000
    assert "Only the first 5,000 values were read" in result.sensitivity
    assert "Only" not in from_file(WORDS, "u32", draws=N).sensitivity


def test_the_stated_sensitivity_is_real():
    bias = assert_passes(WORDS).details["detectable_bit_bias"]
    assert_fails(sometimes(2 * bias, lambda w: w | 1), checks=["bit-frequency"])


@pytest.mark.parametrize("chance", [0.45, 0.3, 0.6])
def test_biased_bits_are_reported_as_that_alone(chance):
    words = np.packbits(np.random.default_rng(0).random(2**19) < chance).view("u4")
    result = assert_fails(words, saying="the worst of 32 biased bits")
    assert "--target" not in result.diagnosis
    assert {found.check for found in result.failures} == {"bit-frequency", "ks", "chi-square"}


def test_a_recurrence_is_still_named_beside_a_stuck_bit():
    result = assert_fails(lcg(65539, 0, 2**31, n=2**13, bits=31), saying="65539")
    messages = {found.check: found.message for found in result.failures}
    assert "15 planes" in messages["lattice"]
    assert messages["bit-frequency"].startswith("bit 2 is always 0, and bit 0 is always 1")


def test_stuck_bits_are_listed():
    (found,) = audited(WORDS & 0xFFFF00FA, checks=["bit-frequency"]).findings
    assert found.message.startswith("bits 0, 2 and 8 to 15 are always 0 (")


@pytest.mark.parametrize("bits", [2, 8, 32])
def test_detect_is_honoured_or_there_is_no_verdict(bits):
    options = {"detect": 0.02, "checks": ["bit-frequency", "ks"]}
    details = assert_passes(sound(2**20, bits), **options).details
    assert max(details["detectable_bit_bias"], details["detectable_cdf_error"]) <= 0.02
    short = audited(sound(2**14, bits), **options)
    assert short.verdict == "inconclusive"
    assert "an error of 0.02 takes" in short.diagnosis


def test_chosen_checks_claim_only_what_they_test():
    result = assert_passes(WORDS, checks=["gap"])
    assert not any(key.startswith("detectable") for key in result.details)


def test_a_bad_generator_stops_early_and_its_structure_is_named():
    result = assert_fails(None, generator="randu", battery="standard", saying="15 planes")
    assert result.draws == 2**20


def test_threads_change_no_finding_and_a_generator_is_read_like_its_pipe():
    options = Options(battery="quick", draws=3 * 2**20 + 7, seed=3)
    subject = GeneratorSubject(name="sfc64", generator="sfc64", options=options)
    result = run_subject(subject)
    assert result.verdict == "pass"
    assert run_subject(subject, threads=3) == result
    data = Input(np.random.SFC64(3).random_raw(options.draws))
    piped = run_subject(WordDataSubject(name="data", input=data, options=options))
    assert {f.p_value for f in piped.findings} <= {f.p_value for f in result.findings}


def test_a_generator_that_raises_fails():
    class Broken:
        bits = 32

        def outputs(self, n):
            raise OSError("no entropy")

    assert_fails(None, generator=Broken, saying="no entropy")


@pytest.mark.parametrize("modulus", [233280, 10**9 + 7, 4294967087, 10**12 + 39])
@pytest.mark.parametrize("offset", [0, 0.5])
def test_floats_are_judged_on_the_grid_of_any_modulus(modulus, offset):
    for seed in range(20):
        k = np.random.default_rng(seed).integers(0, modulus, 2000) + offset
        assert find_grid(k / modulus).steps == find_grid(k * (1 / modulus)).steps == modulus


def test_text_of_any_length_read_as_words_is_named(from_file):
    text = "".join(f"{word}\n" for word in WORDS[:999]).encode()
    with pytest.raises(InputError, match="this is text"):
        from_file(text[: len(text) // 4 * 4 - 1], "u32")
