"""The records that describe a Markov chain under audit. A function may also be given as a spec."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from rngcheck.core.errors import InputError
from rngcheck.core.specs import parse_count, parse_value

MOST_STEPS = 10_000
MOST_FIT_DRAWS = 2**16


@dataclass(frozen=True)
class Model:
    prior: Any
    simulate: Any
    log_likelihood: Any = None


@dataclass(frozen=True)
class Kernel:
    step: Any
    steps: int | None = None
    model: Model | None = None


@dataclass(frozen=True)
class Posterior:
    fit: Any
    model: Model
    fit_draws: int | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Chains:
    draws: Any
    warmup: int = 0


def kernel(
    step: Any,
    *,
    steps: int | None = None,
    prior: Any = None,
    simulate: Any = None,
    log_likelihood: Any = None,
) -> Kernel:
    """One transition of a Markov chain, to be run a few steps from many exact draws.

    Args:
        step: `step(rng, x)` gives the next state, or `step(rng, xs)` those of a batch. With a
            prior it is `step(rng, theta, data)`, and must keep the posterior.
        steps: The steps of each run. By default enough to forget much of the start.
        prior: `prior(rng)` draws parameters. With `simulate`, it takes the place of a target.
        simulate: `simulate(rng, theta)` draws data.
        log_likelihood: `log_likelihood(theta, data)`, as one more statistic to judge.
    """
    _require_function("step", step)
    modelled = any(part is not None for part in (prior, simulate, log_likelihood))
    model = _model(prior, simulate, log_likelihood) if modelled else None
    return Kernel(step, _at_most("steps", steps, MOST_STEPS), model)


def posterior(
    fit: Any,
    *,
    prior: Any = None,
    simulate: Any = None,
    log_likelihood: Any = None,
    fit_draws: int | None = None,
) -> Posterior:
    """A whole fitting routine, to be judged by simulation-based calibration.

    Args:
        fit: `fit(rng, data, n)` gives n draws from the posterior, in the order they were made.
        prior: `prior(rng)` draws parameters.
        simulate: `simulate(rng, theta)` draws data.
        log_likelihood: `log_likelihood(theta, data)`, as one more statistic to judge.
        fit_draws: The n of each fit. By default 256, or more if the draws are correlated.
    """
    _require_function("fit", fit)
    model = _model(prior, simulate, log_likelihood)
    return Posterior(fit, model, _at_most("fit_draws", fit_draws, MOST_FIT_DRAWS))


def chains(draws: Any, *, warmup: int = 0) -> Chains:
    """Chains that have already been run, whose draws may be autocorrelated.

    Args:
        draws: An array of shape (draws,), (chains, draws) or (chains, draws, columns); a dict of
            such arrays; an ArviZ object; or a file, or a list of files, with one chain in each.
        warmup: How many draws to leave out at the start of each chain.
    """
    if draws is None or callable(draws):
        raise InputError("saved chains are arrays or files. For a function, use mcmc.kernel.")
    none = (parse_value(warmup) if isinstance(warmup, str) else warmup) == 0
    return Chains(draws, 0 if none else parse_count(warmup, "warmup"))


def _model(prior: Any, simulate: Any, log_likelihood: Any) -> Model:
    if prior is None or simulate is None:
        raise InputError(
            "a model needs both prior(rng), which draws parameters, and simulate(rng, theta), "
            f"which draws data. Give {'prior' if prior is None else 'simulate'} too."
        )
    _require_function("prior", prior)
    _require_function("simulate", simulate)
    if log_likelihood is not None:
        _require_function("log_likelihood", log_likelihood)
    return Model(prior, simulate, log_likelihood)


def _require_function(name: str, function: Any) -> None:
    if not (callable(function) or isinstance(function, str)):
        raise InputError(
            f"{name} must be a function, or a spec such as file.py:{name}, "
            f"not a {type(function).__name__}."
        )


def _at_most(name: str, value: Any, most: int) -> int | None:
    if value is None:
        return None
    if (count := parse_count(value, name)) > most:
        raise InputError(f"{name} may be at most {most:,}, not {count:,}.")
    return count
