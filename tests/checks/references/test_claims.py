"""What a verdict against a reference says, and that it is so."""

import numpy as np
import pytest
from scipy import stats
from verdicts import assert_check_fails, assert_fails, assert_passes, audited

from rngcheck import InputError
from rngcheck.subjects.common.target import find_target

DRAWS = 4096


def normal(centre=0.0, scale=1.0, dtype=float):
    def draw(rng, n):
        return rng.normal(centre, scale, (n, *np.shape(scale))).astype(dtype)

    return draw


def failed(result):
    return [finding.check for finding in result.failures]


def test_a_constant_is_named_and_is_no_number_of_one_digit():
    result = assert_fails(np.full(2000, 1000.0), reference=normal(1000, 50), saying="is constant")
    assert failed(result) == ["same-law"]


def test_a_large_column_excuses_nothing_in_a_small_one():
    subject, reference = normal(0, [1e6, 0.02], "f4"), normal(0, [1e6, 0.01])
    result = assert_fails(subject, reference=reference, saying="column 1", draws=DRAWS)
    assert failed(result) == ["same-law", "same-tails", "same-moments"]
    assert len({finding.plots[0].title for finding in result.failures}) == 3


@pytest.mark.parametrize("coarse", ["subject", "reference"])
def test_either_samplers_rounding_is_charged_to_the_power(coarse):
    def audit(scale):
        pair = [normal(1000, scale, "f2"), normal(1000, scale)]
        subject, reference = pair if coarse == "subject" else pair[::-1]
        return audited(subject, reference=reference, draws=DRAWS)

    assert audit(20).details["detectable_cdf_error"] > audit(1000).details["detectable_cdf_error"]
    assert (audit(20).verdict, audit(1).verdict) == ("pass", "inconclusive")


@pytest.mark.parametrize(("scale", "detect"), [(1.0, 0.02), (np.ones(20), 0.2)])
def test_detect_is_honoured_without_waste(scale, detect):
    result = assert_passes(normal(0, scale), reference=normal(0, scale), detect=detect)
    assert 0.75 * detect < result.details["detectable_cdf_error"] <= detect


def test_a_tail_is_called_cut_off_only_if_it_is_empty():
    def said(subject):
        return assert_check_fails("same-tails", subject, reference=normal(), draws=2**15).message

    assert "cut off" in said(lambda rng, n: normal()(rng, n).clip(-2.5, 2.5))
    assert "cut off" not in said(normal(0, 1.3))


def test_checks_without_power_claim_none():
    result = assert_passes(normal(3), reference=normal(), checks=["finite"], draws=256)
    assert "detectable_cdf_error" not in result.details


def test_a_small_sample_needs_at_most_twice_the_draws_of_students_test():
    # This is the shift that it finds at 1e-6 half of the time, in 200 draws of each.
    subject = normal(stats.t.isf(0.5e-6, 398) / np.sqrt(100))
    results = [audited(subject, reference=normal(), draws=400, seed=seed) for seed in range(9)]
    assert sum(result.verdict == "fail" for result in results) >= 5


def test_a_tolerance_is_honoured_for_numbers():
    options = {"reference": normal(), "draws": 2**16}
    assert_fails(normal(0.1), **options)
    assert (
        assert_passes(normal(0.1), tolerance=0.04, **options).details["detectable_cdf_error"] > 0.04
    )
    assert_fails(normal(0.2), tolerance=0.04, saying="0.04 is tolerated", **options)
    with pytest.raises(InputError, match="single numbers"):
        audited(normal(0, [1, 1]), reference=normal(0, [1, 1]), tolerance=0.04)


def test_a_stated_support_is_honoured():
    assert_fails(
        normal(), reference=normal(), support="(-3, inf)", saying="not in (-3", draws=DRAWS
    )


@pytest.mark.parametrize(
    ("reference", "cause"),
    [
        (
            lambda n: np.random.default_rng(1).standard_normal(min(n, 16))[np.arange(n) % 16],
            "depend",
        ),
        (lambda rng, n: rng.standard_normal(n // 64 + 1).repeat(64)[:n], "depend on those 1 "),
        (lambda n: np.random.default_rng(1).normal(1, 1, n), "same draws in each call"),
    ],
)
def test_a_reference_whose_draws_are_not_independent_cannot_fail_the_subject(reference, cause):
    with pytest.raises(InputError, match=cause):
        audited(normal(), reference=reference, draws=DRAWS)


def test_a_reference_is_not_called_when_it_is_only_named():
    assert find_target(None, lambda rng, n: 1 / 0, 0).name == "the reference <lambda>"
