"""How far a fault reaches, and the figures of a hardware source."""

import numpy as np
import pytest
from scipy import stats
from verdicts import audited
from word_streams import lcg, sound

from rngcheck.numerics.entropy import markov, most_common_value


def test_a_fault_of_the_first_outputs_is_put_down_to_seeding():
    words = sound(2**17)
    words[:4096] = lcg(69069, 1, 2**32, n=4096)
    result = audited(words, checks=["lattice"])
    assert result.findings[0].details["reach"] == 4096
    assert "first 4,096 outputs only" in result.diagnosis
    assert "seeding" in result.diagnosis


def test_a_run_of_zeros_at_the_start_is_too():
    words = sound(2**16)
    words[:500] = 0
    (found,) = audited(words, checks=["hamming-weights"]).findings
    assert found.details["reach"] == 512


@pytest.mark.parametrize("check", ["lattice", "lags", "bit-correlation"])
def test_a_fault_that_lasts_is_the_streams(check):
    (found,) = audited(lcg(2, 0, 2**32 - 5, n=2**15), checks=[check]).findings
    assert found.verdict == "fail"
    assert "reach" not in found.details


def test_the_most_common_value_estimate_is_the_bound_on_its_share():
    bound = 0.4 + 2.576 * (0.4 * 0.6 / 19) ** 0.5
    assert most_common_value(np.array([4, 8, 8])) == pytest.approx(-np.log2(bound))
    assert most_common_value(np.array([0, 9])) == 0


@pytest.mark.parametrize(("rise", "fall"), [(0.1, 0.3), (0.3, 0.1), (0.8, 0.9), (0.5, 0.5)])
def test_the_markov_estimate_is_that_of_the_likeliest_run(rise, fall):
    bits = [0]
    for u in np.random.default_rng(0).random(20_000):
        bits.append(bits[-1] ^ int(u < (rise, fall)[bits[-1]]))
    likeliest = max(1 - rise, 1 - fall, (rise * fall) ** 0.5)
    assert markov(np.array(bits, np.uint8)) == pytest.approx(-np.log2(likeliest), abs=0.03)


def test_a_sound_source_is_told_its_p_values():
    bits = sound(2**15, bits=1)
    result = audited(bits, checks=["bit-frequency"])
    ones = bits.reshape(-1, 32).sum(axis=0)
    p_value = 33 * min(stats.binomtest(int(k), 2**10).pvalue for k in ones)
    assert f"p = {p_value:.2g}" in result.findings[0].message
    figures = result.details["entropy"]
    assert (figures["samples"], figures["sample_bits"]) == (2**15, 1)
    assert figures["markov"] == markov(bits.astype(np.uint8))


def test_a_biased_source_fails_with_its_figures():
    bits = (np.random.default_rng(0).random(2**18) < 0.6).astype(np.uint8)
    result = audited(np.packbits(bits), checks=["bit-frequency"])
    figures, each = result.details["entropy"], -np.log2([0.6, 0.4])
    assert result.verdict == "fail"
    assert figures["share_of_ones"] == bits.mean()
    assert figures["shannon"] == pytest.approx(8 * each @ [0.6, 0.4], abs=0.02)
    assert figures["markov"] == pytest.approx(8 * each[0], abs=0.05)
    assert 8 * each[0] - 0.35 < figures["most_common_value"] < 8 * each[0]
    assert "certifies nothing" in result.details["input"]["remarks"][-1]


def sticky(n, copies, values):
    """Uniform values, of which that share copy the one before."""
    rng = np.random.default_rng(0)
    fresh = np.where(rng.random(n) < copies, 0, np.arange(n))
    return rng.integers(values, size=n)[np.maximum.accumulate(fresh)]


@pytest.mark.parametrize("copies", [0.012, 0.05])
def test_sticky_bits_are_named_and_counted(copies):
    bits = sticky(2**20, copies, 2)
    result = audited(bits)
    rows = bits.reshape(-1, 32)
    assert result.diagnosis.startswith("neighbouring bits are equal")
    assert result.failures[0].details["share"] == np.mean(rows[:, 1:] == rows[:, :-1])


@pytest.mark.parametrize(("values", "copies"), [(6, 0.01), (16, 0.006), (100, 0.004), (256, 0.002)])
def test_sticky_samples_of_any_range_fail(values, copies):
    failures = {
        each.check: each.details for each in audited(sticky(2**19, copies, values)).failures
    }
    assert (failures["stickiness"]["of"], failures["stickiness"]["lag"]) == ("outputs", 1)


def test_a_faint_bias_of_every_bit_is_one_failure():
    bits = np.random.default_rng(0).random(2**23) < 0.5015
    (only,) = audited(bits).failures
    assert only.message.startswith(f"{100 * bits.mean():.3f}% of all 8,388,608 bits are 1")
    tail = stats.binomtest(int(bits.sum()), bits.size).pvalue
    assert only.p_value == pytest.approx(33 * tail, rel=1e-3, abs=0)


@pytest.mark.parametrize(("low", "stop"), [(1, 2**16), (0, 2**16 - 1), (1 - 2**15, 2**15)])
def test_integers_that_stop_just_short_of_a_guessed_width_get_no_verdict(low, stop):
    values = np.random.default_rng(0).integers(low, stop, 2**23)
    result = audited(values)
    assert result.verdict == "inconclusive"
    assert f"randint({low}, {stop})" in result.diagnosis
    assert audited(values, bits=16, checks=["chi-square"]).verdict == "fail"


def test_a_value_that_low_bits_never_take_is_no_matter_of_range():
    words = sound(2**22)
    words[words & 0xFFFF == 0] += 1 + sound(np.count_nonzero(words & 0xFFFF == 0), 15)
    assert audited(words, checks=["chi-square"]).verdict == "fail"


def test_a_failure_of_a_guessed_range_says_what_to_give_instead():
    rng = np.random.default_rng(0)
    assert audited(rng.choice([-1, 1], 10**4)).diagnosis.startswith("0 never occurs")
    assert "--target 'randint(1, 7)'" in audited(rng.integers(64, size=2**18) % 6 + 1).diagnosis


def test_every_check_gives_the_furthest_reach():
    words = sound(2**18)
    words[:300] >>= 8
    reaches = [each.details["reach"] for each in audited(words).failures]
    assert len(reaches) > 1
    assert set(reaches) == {512}
