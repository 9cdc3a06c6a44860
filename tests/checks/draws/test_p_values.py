"""P-values of coin flips lie between the exact tail and the bound that each check states."""

import numpy as np
import pytest
from scipy import stats
from verdicts import audited

N = 2**13


def p_value(check, flips):
    (finding,) = audited(flips, "bernoulli(0.5)", checks=[check]).findings
    return finding.p_value


@pytest.mark.parametrize("heads", [N // 2 - 300, N // 2 + 400])
def test_moments_is_chernoffs_bound(heads):
    flips = np.random.default_rng(0).permutation(np.arange(N) < heads).astype(int)
    exact = stats.binomtest(heads, N).pvalue
    chernoff = 2 * np.exp(-N * stats.entropy([heads, N - heads], [1, 1]))
    assert exact <= p_value("moments", flips) <= 1.5 * chernoff


@pytest.mark.parametrize("lag", [1, 1000])
def test_serial_correlation_charges_a_lag_in_proportion_to_its_length(lag):
    rng = np.random.default_rng(0)
    flips = rng.integers(2, size=N)
    for i in lag + np.flatnonzero(rng.random(N - lag) < 0.1):
        flips[i] = flips[i - lag]
    agree = int(np.sum(flips == np.roll(flips, lag)))
    exact, z = stats.binomtest(agree, N).pvalue, (2 * agree - N) / N**0.5
    bernstein = 2 * np.exp(-(z**2) / (2 + 2 * z / (3 * N**0.5)))
    share = 1 / lag / np.sum(1 / np.arange(1, N // 2))
    assert exact <= p_value("serial-correlation", flips) * share <= 10 * bernstein
