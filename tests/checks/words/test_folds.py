"""The checks on packed streams find planted faults, and count what a plain loop counts."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from verdicts import audited
from word_streams import sound

from rngcheck.checks.words.common.fields import Field
from rngcheck.checks.words.common.folds import Histogram, packed
from rngcheck.numerics.bounds import changed_rate

FOLDS = ["packed-bits", "value-gaps", "weight-signs"]


def found(check, words):
    (finding,) = audited(words, checks=[check], battery="standard").findings
    return finding


def bits_of(words, low, width):
    return (words[:, None] >> np.arange(low, low + width, dtype=words.dtype) & 1).ravel()


@pytest.mark.parametrize("width", [1, 2, 4, 8, 16, 32, 64])
def test_a_field_is_packed_with_the_first_bit_lowest(width):
    words, low = sound(96, 64), min(5, 64 - width)
    stream = np.unpackbits(packed(words, Field(low, width)), bitorder="little")
    assert np.array_equal(stream, bits_of(words, low, width))


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.lists(st.sampled_from([0, 1, 9000, 20_000]), min_size=1, max_size=6))
def test_histograms_add_whether_their_values_are_few_or_many(sizes):
    parts = [sound(size, 16, seed) for seed, size in enumerate(sizes)]
    total = sum(map(Histogram.of, parts[1:]), Histogram.of(parts[0]))
    assert np.array_equal(total.counts, np.bincount(np.concatenate(parts), minlength=2**16))


def test_a_relation_among_the_lowest_bits_of_many_outputs_is_named():
    outputs = sound(2**18, 16).astype(np.uint16)
    rows = outputs.reshape(-1, 16)[::8]
    rows[:, 15] ^= (rows[:, 15] ^ rows[:, 0] ^ rows[:, 6]) & 1
    finding = found("packed-bits", outputs)
    assert finding.verdict == "fail"
    assert "bit 0 of output n, bit 0 of output n+6 and bit 0 of output n+15" in finding.message
    assert finding.details["share"] == pytest.approx(7 / 16, abs=0.01)


def test_a_fault_behind_twelve_zeros_is_found():
    words = sound(2**21)
    rows = words.reshape(-1, 4)
    rare = (rows[:, 0] & 0xF0 == 0) & (rows[:, 1] & 0xFF == 0)
    rows[rare, 2] |= 8
    finding = found("packed-bits", words)
    assert (finding.verdict, finding.details["zeros"], finding.details["bits"]) == (
        "fail",
        12,
        [0, 7],
    )
    assert "of each output, bit 3 of the next 16 is 1" in finding.message


@pytest.mark.parametrize(("width", "length"), [(32, 8), (32, 256), (1, 8), (4, 32)])
def test_a_stretch_that_leans_to_the_weight_of_earlier_ones_is_found(width, length):
    words = sound(2**17)
    rows = bits_of(words, 0, width).reshape(-1, length).astype(np.uint32)
    signs = (rows.sum(axis=1) + rows[:, 0] > length // 2).tolist()
    for n in np.flatnonzero(np.random.default_rng(0).random(len(rows)) < 0.15).tolist():
        if n >= 7 and signs[n] != signs[n - 7] ^ signs[n - 2]:
            rows[n], signs[n] = 1 - rows[n], not signs[n]
    fields = (rows.reshape(-1, width) << np.arange(width, dtype=np.uint32)).sum(1, np.uint32)
    finding = found("weight-signs", words & (2**32 - 2**width) | fields)
    details, signs = finding.details, np.array(signs)
    assert finding.verdict == "fail"
    assert (details["bits"], details["length"]) == ([0, width - 1], length)
    assert (details["lags"], details["period"]) == ([0, 5, 7], 1)
    odd = signs[:-7] ^ signs[5:-2] ^ signs[7:]
    assert details["share"] == pytest.approx(odd.mean(), abs=0.002)


@pytest.mark.parametrize("gap", [1, 129, 2048])
def test_a_gap_that_is_too_common_is_named_and_counted(gap):
    values = sound(2**19, 16).astype(np.uint16)
    values[5000::300] = values[5000 - gap :: 300][: values[5000::300].size]
    finding = found("value-gaps", values)
    assert (finding.verdict, finding.details["gap"]) == ("fail", gap)
    last, returns, waits = {}, 0, 0
    for at, value in enumerate(values.tolist()):
        earlier = values[at - gap] if at >= gap else None
        waiting = last.get(earlier) == at - gap
        returns, waits = returns + (waiting and earlier == value), waits + waiting
        if value < 2048:
            last[value] = at
    assert finding.details["seen"] == returns
    assert finding.details["expected"] == pytest.approx(waits / 2**16)


def test_values_that_are_dealt_like_cards_come_back_too_late():
    rng = np.random.default_rng(0)
    values = np.concatenate([rng.permutation(2**16) for _ in range(8)]).astype(np.uint16)
    assert found("value-gaps", values).verdict == "fail"


@pytest.mark.parametrize("mean", [0.01, 3.0, 100.0, 1e6])
def test_a_changed_rate_is_judged_no_more_harshly_than_by_poissons_tail(mean):
    seen = np.unique(np.rint(mean + np.linspace(-9, 14, 47) * max(mean, 1) ** 0.5).clip(0))
    p_values, _ = changed_rate(seen, np.full(seen.size, mean))
    tails = np.minimum(stats.poisson.cdf(seen, mean), stats.poisson.sf(seen - 1, mean))
    assert (p_values >= tails).all()
    assert p_values[-1] < 1e-12


@pytest.mark.parametrize("bits", [1, 3, 5, 8, 12, 16, 23, 32, 53, 64])
def test_sound_outputs_of_any_width_pass(bits):
    result = audited(sound(2**14 * max(1, 32 // bits) + 37, bits), checks=FOLDS, battery="standard")
    assert [each.verdict for each in result.findings] == ["pass"] * 3


@pytest.mark.parametrize("check", ["packed-bits", "weight-signs", "serial", "chi-square"])
def test_a_failures_plot_leaves_its_band(check):
    words = sound(2**17)
    # Now and then, a word's second byte copies its first, and the next word copies it whole.
    words[::32] = words[::32] & 0xFFFF00FF | (words[::32] & 0xFF) << 8
    words[1::32] = words[::32]
    finding = found(check, words)
    band, points = finding.plots[0].layers
    assert finding.verdict == "fail"
    assert np.abs(points.y).max() > 1.3 * band.y2[0]
