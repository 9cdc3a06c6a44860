"""Tells from a sampler's signature how it is called."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError

# Each in order of preference, since `n` and `shape` also name parameters of laws.
RNG_NAMES = ("rng", "random_state", "generator", "gen", "prng", "rand", "random", "rnd", "rs")
SIZE_NAMES = (
    *("size", "n_samples", "num_samples", "nsamples", "n_draws", "num_draws", "ndraws"),
    *("sample_size", "n", "count", "num", "draws", "samples", "number", "length", "shape"),
)
VARIADIC = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
FORMS = "A sampler is draw(rng, n), draw(rng), draw(n) or draw()."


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


def caller(function: Callable[..., Any]) -> Caller:
    """Tell the four forms apart by parameter name, or by position where two are required."""
    if isinstance(getattr(function, "__self__", None), np.random.Generator | np.random.RandomState):
        return Caller(function, None, 0 if function.__name__ in ("rand", "randn") else "size")
    name = getattr(function, "__name__", "the sampler")
    parameters = parameters_of(function)
    if parameters is None:
        return Caller(function, None, None)
    bound = getattr(function, "keywords", {})
    free = [p for p in parameters if p.name not in bound and p.kind not in VARIADIC]
    required = [p for p in free if p.default is p.empty]
    rng, size = named(RNG_NAMES, free), named(SIZE_NAMES, free)
    others = [p for p in required if p not in (rng, size)]
    if len(required) == 2 and required == free[:2]:
        if rng is None and required[0] in others and (size is None or size is required[1]):
            rng = others.pop(0)
        if size is None and others == required[1:] and rng is required[0]:
            size = others.pop()
    if others:
        names = ", ".join(p.name for p in others)
        raise InputError(
            f"cannot tell what to pass to {name} as {names}. {FORMS} Use those names, and give "
            f"any other parameter in the spec, as in file.py:{name}({others[-1].name}=2)."
        )
    if not free and any(p.kind is p.VAR_POSITIONAL for p in parameters):
        raise InputError(f"{name} takes only *args, so its form is unknown. {FORMS}")
    return Caller(function, _slot(rng, free), _slot(size, free))


def named(names: tuple[str, ...], free: list[inspect.Parameter]) -> inspect.Parameter | None:
    """The parameter with one of these names. One that defaults to a float is the law's."""
    found = [p for p in free if p.name.lower() in names and not isinstance(p.default, float)]
    return min(
        found, key=lambda p: (p.default is not p.empty, names.index(p.name.lower())), default=None
    )


def parameters_of(function: Callable[..., Any]) -> list[inspect.Parameter] | None:
    try:
        return list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return None


def _slot(parameter: inspect.Parameter | None, free: list[inspect.Parameter]) -> str | int | None:
    if parameter is None:
        return None
    return free.index(parameter) if parameter.kind is parameter.POSITIONAL_ONLY else parameter.name
