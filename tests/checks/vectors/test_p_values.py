"""P-values of vectors with a planted flaw, worked out apart from the checks."""

import math

import numpy as np
import pytest
from scipy import stats
from verdicts import audited

from rngcheck.targets.vectors import independent

N = 4096


def found(check, rows, law):
    (finding,) = audited(rows, independent([law] * rows.shape[1]), checks=[check]).findings
    return finding


def coins(columns):
    """Fair coins, of which the second copies the first in one draw out of eight."""
    rows = np.random.default_rng(0).integers(2, size=(N, columns))
    rows[::8, 1] = rows[::8, 0]
    return rows


def test_dependence_of_coins_lies_between_the_exact_tail_and_hoeffdings_bound():
    rows = coins(2)
    agree = int(np.sum(rows[:, 0] == rows[:, 1]))
    product = 2 * agree / N - 1
    finding = found("dependence", rows, "bernoulli(0.5)")
    assert finding.statistic == pytest.approx(np.corrcoef(rows.T)[0, 1], rel=1e-4)
    # Half of the threshold is for the one pair of linear scores.
    hoeffding = 2 * 2 * np.exp(-N * product**2 / 2)
    assert stats.binomtest(agree, N).pvalue <= finding.p_value <= 1.1 * hoeffding


def test_dependence_counts_every_pair_of_columns():
    rows = coins(6)
    two, six = (found("dependence", rows[:, :d], "bernoulli(0.5)").p_value for d in (2, 6))
    assert six / two == pytest.approx(math.comb(6, 2), rel=0.01)


def test_joint_cells_counts_every_cell_and_grid():
    rows = np.random.default_rng(0).integers(64, size=(N, 2))
    rows[:20] = 21, 42
    seen = int(np.sum((rows == (21, 42)).all(axis=1)))
    # The cell adds to its own margins, by which it is judged too.
    doubled = 2 * stats.binom.sf(seen - 1, N, (rows == (21, 42)).mean(axis=0).prod())
    grids = len((2, 4, 8, 16, 64))
    p_value = found("joint-cells", rows, "randint(0, 64)").p_value
    assert p_value == pytest.approx(doubled * grids * 64**2, rel=0.01)
