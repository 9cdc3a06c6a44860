import numpy as np
import pytest
from scipy import signal, special
from verdicts import assert_check_fails, assert_fails, assert_passes, audited

from rngcheck import InputError, mcmc

FITS = {"draws": 256}


def posterior(fit, **more):
    """A normal mean, whose posterior from three values has the centre sum / 4 and the scale 1/2."""
    model = {"prior": lambda rng: rng.normal(), "simulate": lambda rng, mu: rng.normal(mu, 1, 3)}
    return mcmc.posterior(fit, **model | more)


def fit(bias=0.0, spread=1.0, phi=0.0, chains=1):
    def draw(rng, data, n):
        noise = rng.standard_normal((chains, n // chains))
        noise[:, 1:] *= np.sqrt(1 - phi**2)
        return (
            data.sum() / 4 + (bias + spread * signal.lfilter([1], [1, -phi], noise).T.ravel()) / 2
        )

    return draw


def coin(sureness):
    return posterior(
        lambda rng, y, n: rng.random(n) < special.expit(sureness * (y - 0.5)),
        prior=lambda rng: rng.integers(2),
        simulate=lambda rng, k: k + rng.normal(),
    )


SOUND = {
    "independent": posterior(fit()),
    "correlated": posterior(fit(phi=0.8)),
    "sorted": posterior(lambda rng, data, n: np.sort(fit()(rng, data, n))),
    "without n": posterior(lambda rng, data: fit()(rng, data, 100)),
    "in chains": posterior(lambda rng, data, n: fit()(rng, data, n).reshape(4, -1)),
    "ties": coin(1),
    "a log-likelihood": posterior(fit(), log_likelihood=lambda mu, data: -((data - mu) ** 2) / 2),
}


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_fit_passes_on_a_few_hundred(name):
    assert "256 fits would have exposed" in assert_passes(SOUND[name], **FITS).sensitivity


@pytest.mark.parametrize(
    ("check", "wrong", "saying"),
    [
        ("rank-spread", fit(spread=0.4), "mu is too narrow"),
        ("rank-spread", fit(spread=3), "mu is too wide"),
        ("rank-bias", fit(bias=1), "mu is biased upward"),
        ("rank-bias", fit(bias=-2), "mu is biased downward"),
        ("rank-ecdf", lambda rng, data, n: rng.normal(size=n), "ignores the data: its draws of mu"),
        ("rank-bias", lambda rng, data, n: np.full(n, data.sum() / 4), "mu is too narrow"),
        ("fits", lambda rng, data, n: np.full(n, np.nan), "fit 1 has NaN for mu in draw 1"),
        ("fits", lambda rng, data, n: np.ones((n, 2)), "fit 1 has shape (256, 2)"),
    ],
)
def test_a_fault_is_put_in_words(check, wrong, saying):
    assert_fails(posterior(wrong, fit_draws=256), None, saying, **FITS)
    assert_check_fails(check, posterior(wrong, fit_draws=256), **FITS)


def test_bias_is_not_called_narrowness():
    assert_check_fails("rank-spread", posterior(fit(bias=2)), saying="off centre", **FITS)


@pytest.mark.parametrize("short", [fit(phi=0.99), fit(phi=0.999, chains=2)])
def test_chains_that_are_too_short_are_not_called_narrow(short):
    result = audited(posterior(short, fit_draws=64), draws=512)
    assert (result.verdict, "worth only" in result.diagnosis) == ("inconclusive", True)


def test_a_fit_on_a_fixed_seed_is_not_blamed_for_its_one_sample():
    def fixed(bias):
        return posterior(lambda data, n: fit(bias)(np.random.default_rng(1), data, n))

    assert "same draws on any stream" in assert_passes(fixed(0), **FITS).sensitivity
    assert_fails(fixed(1.5), None, "biased upward", **FITS)


def test_the_stated_power_is_true():
    found = {
        f.check: f.details.get("exposed") for f in audited(posterior(fit()), draws=512).findings
    }
    for wrong in fit(bias=found["rank-bias"]), *(fit(spread=s) for s in found["rank-spread"]):
        assert_fails(posterior(wrong), draws=512)


def regression(change):
    def simulate(rng, theta):
        x = rng.normal(1, 1, rng.integers(4, 9))
        return {"x": x, "y": rng.normal(theta["a"] + theta["b"] * x)}

    def solve(rng, data, n):
        design = np.column_stack([np.ones_like(data["x"]), data["x"]])
        cov = np.linalg.inv(design.T @ design + np.eye(2))
        a, b = rng.multivariate_normal(cov @ design.T @ data["y"], change(cov), n).T
        return {"a": a, "b": b}

    prior = lambda rng: {"a": rng.normal(), "b": rng.normal()}  # noqa: E731
    return mcmc.posterior(solve, prior=prior, simulate=simulate)


def test_named_parameters_and_data_of_varying_length():
    assert_passes(regression(lambda cov: cov), **FITS)
    narrow = regression(lambda cov: cov * np.outer([1, 0.3], [1, 0.3]))
    assert_fails(narrow, None, "posterior of b is too narrow", **FITS)
    assert_fails(regression(lambda cov: cov * np.eye(2)), None, "correlations", draws=1024)


def test_only_the_fit_can_fail():
    with pytest.raises(InputError, match="prior returned NaN"):
        audited(posterior(fit(), prior=lambda rng: np.nan))
    assert_fails(posterior(lambda rng, data, n: 1 / 0), None, "the fit raised ZeroDivisionError")
