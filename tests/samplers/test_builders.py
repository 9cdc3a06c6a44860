import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats
from verdicts import assert_fails, assert_passes

from rngcheck import InputError, report_trials
from rngcheck.samplers import bounding_box, inversion, rejection, table
from rngcheck.samplers.methods.inversion import inverse
from rngcheck.samplers.methods.table import alias, search
from rngcheck.samplers.trials import recording

U = np.concatenate([[2.0**-54, 1e-9, 0.5, 1 - 1e-9], np.random.default_rng(0).random(2000)])


@pytest.mark.parametrize(
    "law", [stats.norm(1e6, 1e-3), stats.cauchy(), stats.gamma(0.05), stats.arcsine()]
)
def test_numerical_inversion_agrees_with_scipy(law):
    np.testing.assert_allclose(inverse(law.cdf, law.support())(U), law.ppf(U), 1e-5, 1e-14)


@pytest.mark.parametrize("law", [stats.poisson(3), stats.randint(-5, 2**40)])
def test_a_discrete_cdf_gives_the_least_integer_that_reaches_u(law):
    x = inverse(law.cdf, law.support(), discrete=True)(U)
    assert (x % 1 == 0).all()
    assert np.all((law.cdf(x - 1) < U * (1 + 1e-14)) & (law.cdf(x) >= U * (1 - 1e-14)))


def test_a_cdf_with_a_jump_and_a_gap():
    def cdf(x):
        return np.clip(x, 0, 1) / 2 + (x >= 3) / 2

    np.testing.assert_allclose(inverse(cdf, (0, 3))(U), np.where(U <= 0.5, 2 * U, 3), 1e-14)


@pytest.mark.parametrize(
    "build",
    [
        lambda: (inversion(special.ndtri), "norm()"),
        lambda: (inversion(lambda u: -math.log(u)), "expon()"),
        lambda: (inversion(cdf=special.expit), None),
        lambda: (inversion(cdf=lambda x: 1 - math.exp(-x), support=(0, math.inf)), "expon()"),
        lambda: (inversion(cdf=stats.poisson(3).cdf, support=(0, math.inf), discrete=True), None),
        lambda: (table(["a", "b", "c"], [3, 0, 1], "alias"), None),
        lambda: (bounding_box(lambda x: x * x, (0, 3), 9), None),
        lambda: (bounding_box(math.sin, (0, math.pi), 1), None),
        lambda: (
            rejection(
                lambda x: np.exp(-x * x / 2),
                lambda rng, n: rng.exponential(size=n),
                lambda x: np.exp(-x),
                math.sqrt(math.e),
                (0, math.inf),
            ),
            "halfnorm()",
        ),
    ],
)
def test_built_samplers_pass_an_audit(build):
    assert_passes(*build(), draws=2**13)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.lists(st.floats(1e-3, 1e3), min_size=1, max_size=30))
def test_both_table_methods_give_each_value_its_share_of_the_uniforms(weights):
    masses, u = np.array(weights), (np.arange(2**16) + 0.5) / 2**16
    for method in (search, alias):
        shares = np.bincount(method(masses)(u), minlength=masses.size) / u.size
        np.testing.assert_allclose(shares, masses / masses.sum(), atol=masses.size / u.size)


def test_a_proposal_that_misses_the_target_fails_instead_of_hanging():
    sampler = rejection(np.ones_like, lambda rng, n: rng.random(n) + 5, np.ones_like, 1, (0, 1))
    assert_fails(sampler, saying="in a row")


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (inversion, "quantile function"),
        (lambda: inversion(3), "quantile must be a function"),
        (lambda: inversion(cdf=special.expit, support=(1, 0)), "support must be"),
        (lambda: table([1, 2], [1]), "2 values and 1 weights"),
        (lambda: table([1, 2], [1, -1]), "weights must be"),
        (lambda: table([1], [1], "alais"), "Did you mean 'alias'"),
        (lambda: bounding_box(np.exp, (0, math.inf), 1), "finite"),
        (lambda: bounding_box(np.exp, (0, 1), 1e9), "tighter envelope"),
        (lambda: rejection(np.exp, None, np.exp, 1), "propose must be"),
    ],
)
def test_bad_arguments_are_refused(build, cause):
    with pytest.raises(InputError, match=cause):
        build()


def test_trials_are_kept_by_k_and_only_while_recording():
    report_trials(9, 2)
    with recording() as record:
        assert record.result() is None
        report_trials(3, 2)
        report_trials(np.array([1.0, 4.0]), 2.0)
        report_trials([5], 1.5)
    report_trials(9, 2)
    assert {k: list(x) for k, x in record.result().items()} == {2: [3, 1, 4], 1.5: [5]}


@pytest.mark.parametrize(("trials", "k"), [(1.5, 2), ("3", 2), (math.nan, 2), (3, 0), (3, None)])
def test_trials_that_cannot_be_counts_are_refused(trials, k):
    with pytest.raises(InputError, match="report_trials needs"), recording() as record:
        report_trials(trials, k)
        record.result()
