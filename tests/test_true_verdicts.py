"""What a verdict promises, on subjects drawn at random. benchmarks/true_verdicts.py runs more."""

import dataclasses

import numpy as np
import pytest
import true_verdicts
from random_subjects import continuous_law, discrete_law, exact_draws, random_case
from verdicts import audited

from rngcheck.checks.draws import CHECKS


@pytest.mark.parametrize("seed", range(80))
def test_exact_draws_never_fail_and_the_stated_error_never_passes(seed, tmp_path):
    case = random_case(seed, most_draws=5000)
    assert true_verdicts.examine(case, tmp_path)[1] == "", str(case)


@pytest.mark.parametrize("seed", [1843, 3012, 3607])
def test_half_precision_that_overflows_underflows_or_leaves_two_values(seed, tmp_path):
    assert true_verdicts.examine(random_case(seed), tmp_path)[1] == ""


def test_the_property_can_fail(tmp_path, monkeypatch):
    case = next(
        case
        for case in map(random_case, range(200))
        if (len(case.laws), case.kind, case.route) == (1, "float64", "array")
    )
    assert "exact draws get fail" in true_verdicts.examine(case.with_constant(0), tmp_path)[1]
    monkeypatch.setattr(type(case), "with_error", lambda self, error: dataclasses.replace(self))
    assert "planted error gets pass" in true_verdicts.examine(case, tmp_path)[1]


@pytest.mark.parametrize("seed", range(20))
def test_a_wrong_law_is_never_taken_for_dependence(seed):
    rng = np.random.default_rng(seed)
    law = (continuous_law, discrete_law)[seed % 2](rng)
    target = str(rng.choice(["norm()", "expon()", "poisson(4)", "randint(0, 10**6)"]))
    result = audited(lambda rng, n: exact_draws(law, rng, n), target, draws=2**14)
    assert result.verdict == "fail"
    of_order = {check.name for check in CHECKS if check.of_order}
    assert not of_order & {finding.check for finding in result.failures}
