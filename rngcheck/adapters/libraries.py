"""Libraries' samplers by name, as in `numpy.gamma(shape=2.5)` or `torch.Gamma(2.5, 1)`."""

from __future__ import annotations

import functools
import importlib
import inspect
import random
from collections.abc import Callable
from typing import Any

import numpy as np

from rngcheck.adapters.rngs import FedRandom
from rngcheck.core.errors import InputError, unknown
from rngcheck.core.specs import Spec
from rngcheck.samplers.base import Sampler

_TORCH_FUNCTIONS = ("rand", "randn", "randint", "normal")


def _numpy(spec: Spec) -> Sampler:
    """A method of numpy.random.Generator, as in numpy.gamma(shape=2.5)."""
    _require(spec, "numpy", np.random.Generator)

    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        return getattr(rng, spec.name)(*spec.args, size=n, **spec.kwargs)

    return _tried(spec, Sampler(draw))


def _scipy(spec: Spec) -> Sampler:
    """The rvs of a univariate scipy.stats law, as in scipy.gamma(a=2.5). It knows its target."""
    from scipy import stats

    from rngcheck.targets import scipy_laws

    if spec.name not in scipy_laws.names():
        raise unknown("scipy sampler", spec.name, scipy_laws.names(), "Name a univariate law.")
    scipy_laws.by_name(spec)
    law = getattr(stats, spec.name)(*spec.args, **spec.kwargs)

    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        return law.rvs(size=n, random_state=rng) if hasattr(law, "rvs") else law.sample(n, rng=rng)

    return Sampler(draw, target=str(spec))


def _cpython(spec: Spec) -> Sampler:
    """A method of CPython's random.Random, as in random.gauss(mu=0, sigma=1)."""
    _require(spec, "random", random.Random)

    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        source = FedRandom(rng, n)
        method = functools.partial(getattr(source, spec.name), *spec.args, **spec.kwargs)
        # `choices` returns a list of one.
        return np.array([method() for _ in range(n)]).reshape(n)

    return _tried(spec, Sampler(draw))


def _torch(spec: Spec) -> Any:
    """A distribution, as in torch.Gamma(2.5, 1); or torch.randn(), or torch.exponential_(2)."""
    torch = _imported("torch", spec)
    if spec.name not in _TORCH_FUNCTIONS and not spec.name.endswith("_"):
        return _distribution(spec, torch.distributions, torch.tensor, _TORCH_FUNCTIONS)
    _require(spec, "torch", torch.Tensor if spec.name.endswith("_") else torch)
    kwargs = dict(spec.kwargs)
    dtype = getattr(torch, str(kwargs["dtype"]), "") if "dtype" in kwargs else None
    kwargs.pop("dtype", None)

    def draw(generator: Any, n: int) -> Any:
        if spec.name in _TORCH_FUNCTIONS:
            function = functools.partial(getattr(torch, spec.name), size=(n,), dtype=dtype)
        else:
            function = getattr(torch.empty(n, dtype=dtype), spec.name)
        return function(*spec.args, **kwargs, generator=generator)

    return _tried(spec, draw, torch.Generator())


def _jax(spec: Spec) -> Any:
    """A function of jax.random, as in jax.gamma(a=2.5)."""
    module = _imported("jax.random", spec)
    _require(spec, "jax", module)
    function = getattr(module, spec.name)
    names = [
        name for name in inspect.signature(function).parameters if name not in ("key", "shape")
    ]
    given = dict(zip(names, spec.args, strict=False)) | spec.kwargs
    given = {name: _arrays(value, np.array) for name, value in given.items()}

    def draw(key: Any, n: int) -> Any:
        return function(key, shape=(n,), **given)

    # Tracing is enough to check the arguments, and compiles nothing.
    jax = importlib.import_module("jax")
    _tried(spec, lambda key, n: jax.eval_shape(lambda: draw(key, n)), np.zeros(2, np.uint32))
    return draw


def _numpyro(spec: Spec) -> Any:
    """A distribution, as in numpyro.Poisson(4)."""
    return _distribution(spec, _imported("numpyro.distributions", spec), np.array)


def _distribution(spec: Spec, module: Any, array: Any, others: tuple[str, ...] = ()) -> Any:
    names = [name for name in dir(module) if name[0].isupper()]
    if spec.name not in names:
        raise unknown("sampler", spec.name, [*names, *others], f"It is in {module.__name__}.")
    args = [_arrays(value, array) for value in spec.args]
    kwargs = {name: _arrays(value, array) for name, value in spec.kwargs.items()}
    try:
        return getattr(module, spec.name)(*args, **kwargs)
    except Exception as error:
        raise InputError(f"cannot build {spec}: {error}. Check its arguments.") from None


def _arrays(value: Any, array: Callable[[Any], Any]) -> Any:
    return array(np.array(value, np.float32)) if isinstance(value, list | tuple) else value


def _imported(module: str, spec: Spec) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        library = module.partition(".")[0]
        raise InputError(f"{library}.{spec} needs {library}: {error}. Install it.") from None


def _require(spec: Spec, library: str, owner: Any) -> None:
    methods = [name for name in dir(owner) if not name.startswith("_")]
    if spec.name not in methods:
        raise unknown(
            f"{library} sampler", spec.name, methods, f"It must belong to {owner.__name__}."
        )


def _tried(spec: Spec, sampler: Any, rng: Any = None) -> Any:
    try:
        sampler(np.random.default_rng(0) if rng is None else rng, 2)
    except Exception as error:
        raise InputError(f"cannot call {spec}: {error}. Check its arguments.") from None
    return sampler


LIBRARIES: dict[str, Callable[[Spec], Any]] = {
    "numpy": _numpy,
    "scipy": _scipy,
    "random": _cpython,
    "torch": _torch,
    "jax": _jax,
    "numpyro": _numpyro,
}
