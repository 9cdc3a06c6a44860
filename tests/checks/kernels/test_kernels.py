import numpy as np
import pytest
from scipy import special, stats
from verdicts import assert_check_fails, assert_fails, assert_passes, audited

import rngcheck
from rngcheck import mcmc, targets

NORMAL, GAMMA = targets.as_target("norm()"), targets.as_target("gamma(3)")
PAIR = stats.multivariate_normal(cov=[[1, 0.8], [0.8, 1]])
FEW = {"draws": 2048}
OWN = {"checks": ["states", "flow", "movement"], "draws": 16384}


def metropolis(propose, log_density=lambda x: -x * x / 2, hastings=lambda x, y: 0):
    def step(rng, xs):
        ys = propose(rng, xs)
        ratio = log_density(ys) - log_density(xs) + hastings(xs, ys)
        return np.where(np.log(rng.random(len(xs))) < ratio, ys, xs)

    return step


def walk(scale=2.0):
    return metropolis(lambda rng, xs: xs + scale * rng.standard_normal(len(xs)))


def on_log_scale(rng, xs):
    return xs * np.exp(rng.standard_normal(len(xs)))


def one_at_a_time(rng, x):
    """Given a batch, this would run, and share one uniform among all of its states."""
    y = x + 2 * rng.standard_normal(np.shape(x))
    return np.where(np.log(rng.random()) < (x * x - y * y) / 2, y, x)


def tries_again(rng, x):
    while np.log(rng.random()) > (x * x - (y := x + 4 * rng.standard_normal()) ** 2) / 2:
        pass
    return y


def gibbs(stale):
    def step(rng, xs):
        a = 0.8 * xs[:, 1] + 0.6 * rng.standard_normal(len(xs))
        b = 0.8 * (xs[:, 0] if stale else a) + 0.6 * rng.standard_normal(len(xs))
        return np.column_stack([a, b])

    return step


def stretch(power):
    """Goodman and Weare's move, in two columns, for which the power is 1."""

    def step(rng, walkers):
        for moving, others in np.split(walkers, 2), np.split(walkers, 2)[::-1]:
            z = (1 + rng.random((len(moving), 1))) ** 2 / 2
            pivots = others[rng.integers(len(others), size=len(moving))]
            new = pivots + z * (moving - pivots)
            ratio = power * np.log(z[:, 0]) + PAIR.logpdf(new) - PAIR.logpdf(moving)
            accepted = np.log(rng.random(len(moving))) < ratio
            moving[accepted] = new[accepted]
        return walkers

    return step


def swap(rng, items):
    i, j = rng.integers(4, size=2)
    items[[i, j]] = items[[j, i]]
    return items


def lazily(draw):
    return lambda rng, xs: np.where(rng.random(len(xs)) < 0.5, xs, draw(rng, len(xs)))


SOUND = {
    "a batch": (walk(), NORMAL),
    "one state": (one_at_a_time, NORMAL),
    "float16": (lambda rng, xs: walk()(rng, xs).astype(np.float16), NORMAL),
    "a cycle, which is not reversible": (
        lambda rng, k: (k + (rng.random() < 0.7)) % 6,
        "randint(0, 6)",
    ),
    "labels": (lambda rng, x: "ab"[rng.random() < 0.75], {"a": 1, "b": 3}),
    "an atom": (
        lazily(lambda rng, n: rng.standard_normal(n) * (rng.random(n) < 0.7)),
        targets.from_cdf(lambda x: 0.7 * special.ndtr(x) + 0.3 * (x >= 0)),
    ),
    "a Gibbs sweep": (gibbs(stale=False), PAIR),
    "an ensemble": (stretch(1), PAIR),
    "a shuffle in place": (swap, "permutation(4)"),
    "a dict": (
        lambda rng, state: {
            "mu": -state["mu"] if rng.random() < 0.5 else rng.normal(),
            "k": rng.integers(3),
        },
        {"mu": NORMAL, "k": "randint(0, 3)"},
    ),
    "the global generator": (lambda x: 0.6 * x + 0.8 * np.random.randn(), NORMAL),  # noqa: NPY002
}


@pytest.mark.parametrize("name", SOUND)
def test_a_sound_kernel_passes(name):
    step, target = SOUND[name]
    assert_passes(mcmc.kernel(step), target, **FEW)


@pytest.mark.parametrize(
    "target",
    [
        "subset(5, 2, weights=[1, 2, 3, 4, 9])",
        stats.wishart(4, np.eye(2)),
        targets.from_density(
            lambda x: np.exp(-(x[:, 0] ** 2) - (x[:, 1] - x[:, 0] ** 2) ** 2), [(-3, 3), (-3, 9)]
        ),
        targets.from_density(lambda x: np.exp(2 * x[:, 0]), "sphere"),
    ],
    ids=["weighted", "matrices", "a box", "the sphere"],
)
def test_the_starts_pass_their_targets_own_checks(target):
    assert not audited(mcmc.kernel(lambda rng, xs: xs, steps=1), target, draws=8192).failures


@pytest.mark.parametrize("seed", range(6))
def test_a_random_kernel_on_few_states_fails_only_if_it_moves_its_law(seed):
    rng = np.random.default_rng(seed)
    moves = rng.dirichlet(np.ones(5), 5)
    kept = np.linalg.matrix_power(moves, 256)[0]
    kernel = mcmc.kernel(
        lambda rng, ks: (rng.random((len(ks), 1)) > moves.cumsum(axis=1)[ks, :-1]).sum(axis=1)
    )
    assert_passes(kernel, dict(enumerate(kept)), seed=seed, **FEW)
    assert_fails(
        kernel, dict(enumerate(kept + 0.2 * (np.arange(5) == seed % 5))), seed=seed, draws=4096
    )


def log_gamma(x):
    return 2 * np.log(x) - x


SLIPS = {
    "log scale missing": (metropolis(on_log_scale, log_gamma), GAMMA),
    "counted twice": (metropolis(on_log_scale, log_gamma, lambda x, y: 2 * np.log(y / x)), GAMMA),
    "follows the gradient": (
        metropolis(lambda rng, xs: xs / 2 + rng.standard_normal(len(xs))),
        NORMAL,
    ),
    "does not depend on the state": (
        metropolis(lambda rng, xs: rng.normal(0, 1.5, len(xs))),
        NORMAL,
    ),
    "beyond the bound": (
        metropolis(
            lambda rng, xs: stats.truncnorm.rvs(-xs, np.inf, xs, random_state=rng), np.negative
        ),
        "expon()",
    ),
    "rejected moves dropped": (tries_again, NORMAL),
    "stale value": (gibbs(stale=True), PAIR),
}


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_is_named(slip):
    step, target = SLIPS[slip]
    assert_fails(mcmc.kernel(step, steps=2), target, slip, **OWN | {"draws": 32768})


def test_no_slip_is_named_where_none_fits():
    wider = mcmc.kernel(lambda rng, xs: 0.6 * xs + 0.9 * rng.standard_normal(len(xs)))
    assert "?" not in assert_fails(wider, NORMAL, "does not keep the target", **OWN).diagnosis


def test_nor_for_a_drift_on_a_positive_law():
    def step(rng, xs):
        return xs * rng.beta(1.5, 1.5, len(xs)) + rng.gamma(1.5, 0.85, len(xs))

    lazy = mcmc.kernel(lambda rng, xs: np.where(rng.random(len(xs)) < 0.5, xs, step(rng, xs)))
    assert "?" not in assert_fails(lazy, GAMMA, **OWN | {"draws": 65536}).diagnosis


def test_the_flow_of_an_ensemble_is_not_judged():
    """Reflecting the mean keeps the law, and sends every run that crosses the same way."""
    reflect = mcmc.kernel(lambda rng, xs: xs - 2 * xs.mean(), steps=1)
    result = audited(reflect, NORMAL, batch=16, **OWN | FEW)
    assert [each.verdict for each in result.findings if each.check == "flow"] == ["skipped"]
    assert_fails(mcmc.kernel(stretch(0)), PAIR, "from exact starts", draws=4096)


def test_a_batch_that_shares_its_noise_is_told_so():
    shared = mcmc.kernel(lambda rng, xs: 0.6 * xs + 0.8 * rng.normal(size=len(xs) // 2).repeat(2))
    assert len(assert_fails(shared, NORMAL, "share a random number", **FEW).failures) == 1


@pytest.mark.parametrize(
    ("step", "saying"),
    [
        (lambda rng, xs: xs, "never moves"),
        (walk(1e-4), "hardly moves"),
        (lambda rng, xs: -xs, "move"),
    ],
)
def test_a_kernel_that_goes_nowhere_is_no_pass(step, saying):
    result = audited(mcmc.kernel(step), NORMAL, **FEW)
    assert (result.verdict, saying in result.diagnosis) == ("inconclusive", True)


def by_twos(rng, ks):
    new, mass = ks + rng.choice([-2, 2], len(ks)), stats.poisson(10).pmf
    return np.where(rng.random(len(ks)) < mass(new) / mass(ks), new, ks)


def two_spins(rng, spins):
    spins[rng.choice(6, 2, replace=False)] *= -1
    return spins


@pytest.mark.parametrize(
    ("step", "law", "saying"),
    [
        (by_twos, {"target": "poisson(10)"}, "the state modulo 2"),
        (
            lambda rng, x: x[[1, 2, 0, 3] if rng.random() < 0.5 else [0, 2, 3, 1]],
            {"target": "permutation(4)"},
            "parity",
        ),
        (
            two_spins,
            {"reference": lambda rng, n: rng.choice([-1, 1], (n, 6))},
            "sum of the columns",
        ),
    ],
)
def test_a_kernel_that_cannot_leave_its_class_is_no_pass(step, law, saying):
    result = audited(mcmc.kernel(step, steps=5), draws=512, **law)
    assert (result.verdict, saying in result.diagnosis) == ("inconclusive", True)


def autoregression(phi, centre=0.0):
    return lambda rng, xs: (
        centre + phi * (xs - centre) + rng.normal(0, (1 - phi**2) ** 0.5, len(xs))
    )


@pytest.mark.parametrize("phi", [0.3, 0.9, 0.97])
def test_the_stated_power_is_true_and_follows_the_movement(phi):
    details = assert_passes(mcmc.kernel(autoregression(phi), steps=5), NORMAL, draws=16384).details
    assert details["forgotten"] == pytest.approx(1 - phi**5, rel=0.15)
    centre = 2 * special.ndtri(0.5 + details["detectable_cdf_error"] / 2)
    assert_fails(mcmc.kernel(autoregression(phi, centre), steps=5), NORMAL, draws=16384)


def test_a_slow_kernel_is_given_more_steps():
    assert assert_passes(mcmc.kernel(walk(0.2)), NORMAL, **FEW).details["mcmc"]["steps"] > 11


def test_a_step_that_remembers_is_not_accused():
    tuning = {"scale": 1.0, "calls": 0}
    cache = {}

    def tuned(rng, x):
        y = x + tuning["scale"] * rng.standard_normal()
        accepted = np.log(rng.random()) < (x * x - y * y) / 2
        tuning["calls"] += 1
        tuning["scale"] *= np.exp((accepted - 0.44) / tuning["calls"] ** 0.3)
        return y if accepted else x

    def cached(rng, x):
        y = x + 2 * rng.standard_normal()
        if np.log(rng.random()) < -y * y / 2 - cache.setdefault("last", -x * x / 2):
            cache["last"], x = -y * y / 2, y
        return x

    assert_passes(mcmc.kernel(tuned), NORMAL, **FEW)
    result = audited(mcmc.kernel(cached), NORMAL, **OWN)
    assert (result.verdict, "remembers" in result.diagnosis) == ("inconclusive", True)


@pytest.mark.parametrize(
    ("step", "target", "saying"),
    [
        (
            lambda rng, xs: np.where(xs > 10, np.nan, xs + 3),
            "uniform()",
            "after step 5, the state is NaN",
        ),
        (
            lambda rng, x: np.append(x, 0),
            PAIR,
            "after step 1, the state has shape (3,), and not (2,)",
        ),
        (lambda rng, k: k / 2, "randint(0, 6)", "after step 1, the state is not a whole number"),
    ],
)
def test_a_bad_state_is_named_with_its_step(step, target, saying):
    result = assert_fails(mcmc.kernel(step), target, saying, draws=256)
    assert [each.check for each in result.findings if each.verdict != "skipped"] == ["states"]
    assert result.reproducible


def test_a_reference_gives_the_starts_and_the_names():
    def reference(rng):
        return {"mu": rng.normal(), "beta": rng.normal(size=2)}

    def step(scale):
        return mcmc.kernel(
            lambda rng, x: {"mu": rng.normal(), "beta": rng.normal(0, [1, scale])}, steps=1
        )

    assert_passes(step(1), reference=reference, **FEW)
    assert_fails(step(2), None, "beta[1]", reference=reference, **FEW)


def with_model(spread=1.0, used=5, noise=1.0, **more):
    def step(rng, mu, data):
        precision = 1 + used / noise**2
        centre = data[:used].sum() / noise**2 / precision
        return centre + 0.6 * (mu - centre) + 0.8 * spread * rng.normal() / precision**0.5

    model = {
        "prior": lambda rng: rng.normal(),
        "simulate": lambda rng, mu: rng.normal(mu, noise, 5),
    }
    return mcmc.kernel(step, steps=2, **model, **more)


def test_parameters_are_judged_together_with_their_data():
    assert assert_passes(with_model(), draws=4096).details["forgotten"] == pytest.approx(
        0.87, abs=0.15
    )
    assert_fails(with_model(used=4), None, "entry 4 of data", draws=8192)
    assert_fails(with_model(used=0), None, "does not keep the posterior", **FEW)


def test_a_posterior_far_narrower_than_the_prior_is_judged_on_its_own_scale():
    assert_passes(with_model(noise=1e-4), draws=4096)
    assert "weight" not in assert_fails(with_model(spread=3, noise=1e-4), draws=4096).diagnosis
    likelihood = with_model(1.5, noise=1e-4, log_likelihood=lambda mu, y: -((y - mu) ** 2) * 5e7)
    assert_check_fails("flow", likelihood, saying="log-likelihood", draws=8192)


def test_data_without_numbers_is_judged_by_the_two_moves():
    def kernel(spread):
        return mcmc.kernel(
            lambda rng, mu, text: rng.normal(float(text) / 1.0001, spread / 10001**0.5),
            prior=lambda rng: rng.normal(),
            simulate=lambda rng, mu: str(rng.normal(mu, 0.01)),
        )

    assert_passes(kernel(1), **FEW)
    assert_fails(kernel(0.3), None, "still changing", **FEW)


def test_a_step_of_one_jax_key_runs_under_vmap():
    jax = pytest.importorskip("jax")
    step = mcmc.kernel(lambda key, x: 0.6 * x + 0.8 * jax.random.normal(key))
    details = assert_passes(step, NORMAL, **FEW).details["mcmc"]
    assert (details["rng"], details["given"]) == ("a JAX key", "a batch of 1,024 states")


def test_a_step_on_tensors():
    torch = pytest.importorskip("torch")

    def step(generator, xs):
        return torch.mul(xs, 0.6) + 0.8 * torch.randn(xs.shape, generator=generator)

    assert_passes(mcmc.kernel(step), NORMAL, **FEW)


def test_workers_give_the_same_findings():
    kernel = mcmc.kernel(walk())
    here, away = (
        rngcheck.audit(kernel, "norm()", draws=4096, jobs=jobs).subjects[0] for jobs in (1, 2)
    )
    assert here.findings == away.findings
