"""P-values of shuffles with a planted flaw, worked out apart from the checks."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats
from verdicts import audited

N = 1000


def shuffles(items):
    return np.random.default_rng(0).permuted(np.tile(np.arange(items), (N, 1)), axis=1)


def p_value(check, rows):
    (finding,) = audited(rows, f"permutation(n={rows.shape[1]})", checks=[check]).findings
    return finding.p_value


def chernoff(k, p):
    return np.exp(-N * stats.entropy([k, N - k], [p, 1 - p]))


def test_parity_is_the_binomial_test():
    rows = shuffles(6)
    rows[:200] = np.arange(6)
    odd = int(np.sum(np.linalg.det(np.eye(6)[rows]) < 0))
    assert p_value("parity", rows) / stats.binomtest(odd, N).pvalue == pytest.approx(1)


def test_pair_order_counts_every_pair():
    rows = shuffles(6)
    rows[:200] = np.arange(6)
    places = rows.argsort(axis=1).T
    pairs = [stats.binomtest(int(sum(a < b)), N) for a, b in itertools.combinations(places, 2)]
    least = min(pair.pvalue for pair in pairs)
    assert p_value("pair-order", rows) / least == pytest.approx(len(pairs))


@pytest.mark.parametrize("check", ["fixed-points", "cycles", "rises", "adjacency"])
def test_a_count_in_shuffles_of_two_is_a_coin(check):
    rows = np.random.default_rng(0).permutation([[0, 1]] * 620 + [[1, 0]] * (N - 620))
    assert stats.binomtest(620, N).pvalue <= p_value(check, rows) <= 4.5 * chernoff(620, 0.5)


def test_repeated_draws_has_a_poisson_tail():
    rows = shuffles(11)
    rows[-6:] = rows[:6]
    repeats, mean = N - len(np.unique(rows, axis=0)), math.comb(N, 2) / math.factorial(11)
    assert p_value("repeated-draws", rows) / stats.poisson.sf(repeats - 1, mean) == pytest.approx(1)


def test_followers_counts_every_pair():
    rows = shuffles(40)
    for row in rows[:60]:
        rest = row[row != 7]
        row[:] = np.insert(rest, np.argmax(rest == 3) + 1, 7)
    seen = int(np.sum((rows[:, :-1] == 3) & (rows[:, 1:] == 7)))
    each = p_value("followers", rows) / 40**2
    assert stats.binom.sf(seen - 1, N, 1 / 40) <= each <= 4.5 * chernoff(seen, 1 / 40)
