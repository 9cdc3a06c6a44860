"""Finds the function that a user means by a sampler, and how it is called."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.errors import InputError, SubjectError, unknown
from rngcheck.guard import guarded
from rngcheck.loading import load_attribute
from rngcheck.samplers.libraries import LIBRARIES
from rngcheck.samplers.registry import SAMPLERS
from rngcheck.specs import Spec, parse_spec

# Each in order of preference, since `n` and `shape` also name parameters of laws.
_RNG_NAMES = ("rng", "random_state", "generator", "gen", "prng", "rand", "random", "rnd", "rs")
_SIZE_NAMES = (
    *("size", "n_samples", "num_samples", "nsamples", "n_draws", "num_draws", "ndraws"),
    *("sample_size", "n", "count", "num", "draws", "samples", "number", "length", "shape"),
)
_VARIADIC = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
_FORMS = "A sampler is draw(rng, n), draw(rng), draw(n) or draw()."


@dataclass(frozen=True)
class Caller:
    """A function with the parameters, if any, that take the generator and the number of draws.

    A parameter is given by its name, or by its position where it has to be.
    """

    function: Callable[..., Any]
    rng: str | int | None
    size: str | int | None

    def bind(self, rng: np.random.Generator, n: int) -> Callable[[], Any]:
        given = {key: value for key, value in ((self.rng, rng), (self.size, n)) if key is not None}
        args = [given[key] for key in (0, 1) if key in given]
        kwargs = {key: value for key, value in given.items() if isinstance(key, str)}
        return functools.partial(self.function, *args, **kwargs)


def load_sampler(sampler: Any) -> Callable[..., Any]:
    """The function that a spec names, or that an object such as a SciPy law draws with."""
    if isinstance(sampler, str):
        sampler = _from_spec(parse_spec(sampler))
    if hasattr(sampler, "rvs"):
        return sampler.rvs if hasattr(sampler, "dist") else _with_rvs(sampler)
    if not callable(sampler) and hasattr(sampler, "sample"):
        return sampler.sample
    if not callable(sampler):
        raise InputError(f"a {type(sampler).__name__} is not a sampler. {_FORMS}")
    return sampler


def caller(function: Callable[..., Any]) -> Caller:
    """Tell the four forms apart by parameter name, or by position where two are required."""
    if isinstance(getattr(function, "__self__", None), np.random.Generator | np.random.RandomState):
        return Caller(function, None, 0 if function.__name__ in ("rand", "randn") else "size")
    name = getattr(function, "__name__", "the sampler")
    parameters = _parameters(function)
    if parameters is None:
        return Caller(function, None, None)
    bound = getattr(function, "keywords", {})
    free = [p for p in parameters if p.name not in bound and p.kind not in _VARIADIC]
    required = [p for p in free if p.default is p.empty]
    rng, size = _named(_RNG_NAMES, free), _named(_SIZE_NAMES, free)
    others = [p for p in required if p not in (rng, size)]
    if len(required) == 2 and required == free[:2]:
        if rng is None and required[0] in others and (size is None or size is required[1]):
            rng = others.pop(0)
        if size is None and others == required[1:] and rng is required[0]:
            size = others.pop()
    if others:
        names = ", ".join(p.name for p in others)
        raise InputError(
            f"cannot tell what to pass to {name} as {names}. {_FORMS} Use those names, and give "
            f"any other parameter in the spec, as in file.py:{name}({others[-1].name}=2)."
        )
    if not free and any(p.kind is p.VAR_POSITIONAL for p in parameters):
        raise InputError(f"{name} takes only *args, so its form is unknown. {_FORMS}")
    return Caller(function, _slot(rng, free), _slot(size, free))


def _named(names: tuple[str, ...], free: list[inspect.Parameter]) -> inspect.Parameter | None:
    """The parameter with one of these names. One that defaults to a float is the law's."""
    found = [p for p in free if p.name.lower() in names and not isinstance(p.default, float)]
    return min(
        found, key=lambda p: (p.default is not p.empty, names.index(p.name.lower())), default=None
    )


def _parameters(function: Callable[..., Any]) -> list[inspect.Parameter] | None:
    try:
        return list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return None


def _slot(parameter: inspect.Parameter | None, free: list[inspect.Parameter]) -> str | int | None:
    if parameter is None:
        return None
    return free.index(parameter) if parameter.kind is parameter.POSITIONAL_ONLY else parameter.name


def _with_rvs(law: Any) -> Callable[..., Any]:
    return lambda rng, n: law.rvs(size=n, random_state=rng)


def _from_spec(spec: Spec) -> Any:
    if spec.origin is not None:
        found = load_attribute(spec)
        return _with_arguments(found, spec) if spec.called and callable(found) else found
    library, _, name = spec.name.partition(".")
    if name and library in LIBRARIES:
        return LIBRARIES[library](Spec(name, None, spec.args, spec.kwargs, called=True))
    if spec.name not in SAMPLERS:
        remedy = "`rngcheck list` shows the built-in ones; your own is file.py:attr."
        raise unknown("sampler", spec.name, SAMPLERS, remedy)
    return spec.call(SAMPLERS[spec.name])


def _with_arguments(function: Callable[..., Any], spec: Spec) -> Any:
    """A spec's arguments are a sampler's further parameters, or those of a factory for one."""
    parameters = _parameters(function) or []
    names = [p.name for p in parameters if p.kind not in _VARIADIC]
    if parameters and not any(p.kind is p.VAR_KEYWORD for p in parameters):
        for key in spec.kwargs.keys() - set(names):
            raise unknown(f"{spec.name} parameter", key, names)
    free = [p for p in parameters if p.name in names and p.name not in spec.kwargs]
    ours = {p.name for kind in (_RNG_NAMES, _SIZE_NAMES) if (p := _named(kind, free))}
    if ours and not inspect.isclass(function):
        rest = [name for name in names if name not in ours and name not in spec.kwargs]
        if len(spec.args) > len(rest):
            raise InputError(f"{spec} has too many arguments. It takes ({', '.join(names)}).")
        return functools.partial(
            function, **dict(zip(rest, spec.args, strict=False)), **spec.kwargs
        )
    try:
        with guarded("call"):
            made = function(*spec.args, **spec.kwargs)
    except SubjectError as error:
        raise InputError(f"cannot build {spec}: {error}. Check its arguments.") from None
    if callable(made) or hasattr(made, "rvs") or hasattr(made, "sample"):
        return made
    return lambda: function(*spec.args, **spec.kwargs)
