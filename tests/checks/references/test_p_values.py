"""P-values against a reference whose counts are known, held to Fisher's exact test."""

import numpy as np
import pytest
from scipy import stats
from verdicts import audited


def evenly(values):
    """A sampler that gives each of so many values equally often."""
    return lambda rng, n: rng.permutation(np.arange(n) % values)


def found(check, draws, values):
    draws = np.random.default_rng(1).permutation(draws)
    (finding,) = audited(draws, reference=evenly(values), draws=draws.size, checks=[check]).findings
    return finding


def fisher(ours, theirs, n):
    """Twice the chance that the subject has so many of the two samples' draws in a range."""
    return 2 * stats.hypergeom.sf(ours - 1, 2 * n, ours + theirs, n)


# The factors here leave room for the number of tests, and for a bound in place of the exact tail.
@pytest.mark.parametrize(("check", "factor"), [("same-law", 1e5), ("same-moments", 1e3)])
def test_two_coins_differ_by_no_more_than_fishers_test_says_and_not_much_less(check, factor):
    n, heads = 4096, 2048 + 400
    exact = fisher(heads, n // 2, n)
    assert exact <= found(check, (np.arange(n) < heads).astype(int), 2).p_value <= factor * exact


def test_same_law_counts_every_cell():
    n, values = 2**18, 512
    draws = np.arange(n) % values
    draws[:300] = 400
    exact = values * fisher(int(np.sum(draws == 400)), n // values, n)
    assert exact <= found("same-law", draws, values).p_value <= 1e4 * exact


@pytest.mark.parametrize(("low", "high"), [(1, 255), (0, 254)], ids=["lower", "upper"])
def test_same_tails_sees_either_tail_cut_off(low, high):
    n, values = 2**14, 256
    exact = fisher(n // values, 0, n)
    finding = found("same-tails", (np.arange(n) % values).clip(low, high), values)
    assert exact <= finding.p_value <= 1e3 * exact
