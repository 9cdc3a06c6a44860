import itertools

import numpy as np
import pytest
from scipy import signal, special, stats
from verdicts import assert_check_fails, assert_fails, assert_passes, audited

from rngcheck import InputError, mcmc, targets

NORMAL = targets.as_target("norm()")


def autoregression(phi, shape, seed=0):
    noise = np.random.default_rng(seed).standard_normal(shape)
    noise[..., 1:] *= np.sqrt(1 - phi**2)
    return signal.lfilter([1], [1, -phi], noise)


X = autoregression(0.8, (4, 5000))
PAIRS = np.stack([X, autoregression(0.8, X.shape, 1)], axis=-1)

SOUND = {
    "several": (X, NORMAL),
    "one": (X[0], NORMAL),
    "interleaved": (X.T.ravel(), NORMAL),
    "nearly the same": (X[0] + 1e-6 * np.arange(32)[:, None], NORMAL),
    "of unequal length": ([X[0], X[1, :4000]], NORMAL),
    "rounded": (X.round(2), NORMAL),
    "heavy tails": (stats.cauchy.ppf(special.ndtr(X)), "cauchy()"),
    "integers": (stats.poisson.ppf(special.ndtr(X), 3).astype(int), "poisson(3)"),
    "labels": (np.where(X > 0, "a", "b"), {"a": 1, "b": 1}),
    "vectors": (PAIRS, stats.multivariate_normal([0, 0])),
    "by name": ({"b": 2 * X, "a": PAIRS[..., 1]}, {"a": NORMAL, "b": "norm(0, 2)"}),
}


@pytest.mark.parametrize("name", SOUND)
def test_sound_chains_pass_and_name_the_assumption(name):
    draws, target = SOUND[name]
    assert (
        "assumes that the chains have mixed"
        in assert_passes(mcmc.chains(draws), target).sensitivity
    )


def test_the_result_has_the_effective_size():
    figures = audited(mcmc.chains(X), NORMAL).details["mixing"]["the state"]
    assert figures["ess_bulk"] == pytest.approx(X.size / 9, rel=0.15)
    assert figures["rhat"] == pytest.approx(1, abs=0.01)


def test_a_wrong_law_fails():
    assert_check_fails("chain-law", mcmc.chains(1.5 * X), NORMAL, "too widely")
    assert_fails(mcmc.chains(X + 0.5), NORMAL, "too high")
    assert_fails(mcmc.chains(X), "expon()", "below the least possible value")
    correlated = stats.multivariate_normal(cov=[[1, 0.7], [0.7, 1]])
    assert_fails(mcmc.chains(PAIRS), correlated, "score")


def test_against_a_reference():
    assert_passes(mcmc.chains(X), reference=lambda rng, n: rng.normal(size=n))
    assert_fails(mcmc.chains(X), reference=lambda rng, n: rng.normal(0.5, 1, n))


def test_the_stated_power_is_true():
    error = assert_passes(mcmc.chains(X), NORMAL).details["detectable_cdf_error"]
    assert_fails(mcmc.chains(X + 2 * special.ndtri(0.5 + error / 2)), NORMAL)


@pytest.mark.parametrize(
    ("draws", "saying"),
    [
        (autoregression(0.998, (1, 1000)) + 3, "mixed"),
        (autoregression(0.9, (4, 600)), "too short"),
        (X + np.array([[0], [0], [0], [3]]), "R-hat is 1.4"),
        (np.zeros((4, 1000)), "never moves"),
        (X.reshape(-1, 10)[::20], "too short"),
    ],
)
def test_chains_that_have_not_mixed_get_no_verdict(draws, saying):
    result = audited(mcmc.chains(draws), NORMAL)
    assert (result.verdict, saying in result.diagnosis) == ("inconclusive", True), result.diagnosis


def test_a_heavy_tail_that_a_random_walk_has_not_reached_is_no_fault():
    """Such a walk follows the law within its reach, and looks well mixed there."""
    rng, near = np.random.default_rng(0), np.zeros((8000, 8))
    for x, after in itertools.pairwise(near):
        y = x + rng.standard_normal(8)
        after[:] = np.where((rng.random(8) < (1 + x**2) / (1 + y**2)) & (abs(y) < 10), y, x)
    assert_passes(mcmc.chains(near.T), "cauchy()")
    assert_fails(mcmc.chains(near.T), "cauchy(2)")


def test_copies_of_a_chain_are_named_and_not_counted():
    result = audited(mcmc.chains(np.tile(X[0], (16, 1))), NORMAL)
    assert result.draws == X[0].size
    assert "15 chains as copies" in result.details["input"]["remarks"][-1]


def test_warmup_is_left_out():
    started = np.concatenate([np.full((4, 1000), 9.0), X], axis=1)
    assert audited(mcmc.chains(started), NORMAL).verdict == "inconclusive"
    assert assert_passes(mcmc.chains(started, warmup=1000), NORMAL).draws == X.size


def test_nan_is_named_with_its_step():
    broken = X.copy()
    broken[2, 17] = np.nan
    assert_fails(mcmc.chains(broken), NORMAL, "NaN at step 18 of chain 3")


@pytest.mark.parametrize(
    ("draws", "saying"),
    [(X.T, "Swap them"), (PAIRS, "2 columns, and the target has 1"), ([], "no draws")],
)
def test_the_wrong_shape_is_refused(draws, saying):
    with pytest.raises(InputError, match=saying):
        audited(mcmc.chains(draws), NORMAL)
