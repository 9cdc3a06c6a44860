"""Statistics and p-values of words with a planted flaw, worked out apart from the checks."""

import numpy as np
import pytest
from scipy import stats
from verdicts import audited
from word_streams import sound


def found(check, words):
    (finding,) = audited(words, checks=[check]).findings
    return finding


def test_ks_is_massarts_bound_at_scipys_distance():
    words = sound(2**14)
    words[:1500] >>= 1
    distance = stats.kstest(words / 2**32, "uniform").statistic
    finding = found("ks", words)
    assert finding.statistic == pytest.approx(distance, abs=2**-15)
    assert np.log(finding.p_value / 2) == pytest.approx(-2 * words.size * distance**2, rel=0.005)


def test_serial_correlation_is_pearsons():
    words = sound(2**14)
    words[7::14] = words[:-7:14]
    pearson = np.corrcoef(words[7:], words[:-7])[0, 1]
    finding = found("serial-correlation", words)
    assert finding.details["lag"] == 7
    assert finding.details["correlation"] == pytest.approx(pearson, rel=0.03)
    # No less than the normal tail at each of 4,096 lags, and near Bernstein's bound.
    z = pearson * words.size**0.5
    bernstein = np.exp(-(z**2) / (2 + 2 * pearson))
    assert 4096 * stats.norm.sf(z) <= finding.p_value <= 10 * 4096 * bernstein


def test_collisions_are_held_to_the_occupancy_mean():
    # 2^15 pairs fall in a grid of 13 bits a side. Forty of them take the cell of another.
    words = sound(2**16)
    words[-80:] = words[:80] & 0xFFF80000 | words[-80:] & 0x7FFFF
    points, cells = 2**15, 2**26
    seen = points - len(np.unique((words >> 19).reshape(-1, 2), axis=0))
    mean = points - cells * (1 - (1 - 1 / cells) ** points)
    finding = found("collisions", words)
    assert finding.details["seen"] == seen
    assert finding.details["expected"] == pytest.approx(mean, rel=1e-4)
    grids = 8
    assert finding.p_value / stats.poisson.sf(seen - 1, mean) == pytest.approx(2 * grids, rel=0.01)
