"""Tells from a function's signature which parameter takes the rng, and which the size."""

from __future__ import annotations

import functools
import inspect
import random
import re
from collections.abc import Callable, Sequence
from inspect import Parameter
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError

Slot = str | int | None
"""A parameter by its name, or by its position where it has to be."""

# Each in order of preference, since `n` and `shape` also name parameters of laws.
RNG_NAMES = ("rng", "random_state", "generator", "gen", "prng", "rand", "random", "rnd", "rs")
KEY_NAMES = ("key", "rng_key", "prng_key", "random_key", "rngkey", "prngkey", "subkey")
SEED_NAMES = ("seed", "random_seed", "rng_seed")
SIZE_NAMES = (
    *("size", "n_samples", "num_samples", "nsamples", "n_draws", "num_draws", "ndraws"),
    *("sample_size", "sample_shape", "n", "count", "num", "draws", "samples", "number", "length"),
    "shape",
)
VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
FORMS = "A sampler is draw(rng, n), draw(rng), draw(n) or draw()."

# These mean an rng or a size only where the parameter has no default.
_RNG_IF_REQUIRED = re.compile(r"g|r|np_random|\w+_(rng|gen|generator)")
_SIZE_IF_REQUIRED = ("batch_size", "batch", "n_points", "num_points")
_ANNOTATIONS = {
    "numpy": r"(numpy|np)\.random\.[\w.]*Generator",
    "torch": r"torch\.[\w.]*Generator",
    "legacy": r"\bRandomState\b",
    "python": r"\bRandom\b",
    "jax": r"\bjax\.|KeyArray|PRNGKey",
    "seed": r"\bint\b",
}
_TORCH_SIZES = dict.fromkeys(("rand", "randn", "randint", "normal"), "size")
_TORCH_SIZES["multinomial"] = "num_samples"


def free_parameters(function: Callable[..., Any]) -> list[Parameter]:
    """Those that are left for us to fill."""
    bound = getattr(function, "keywords", {})
    parameters = parameters_of(function) or []
    return [p for p in parameters if p.name not in bound and p.kind not in VARIADIC]


def parameters_of(function: Callable[..., Any]) -> list[Parameter] | None:
    try:
        return list(inspect.signature(function).parameters.values())
    except (TypeError, ValueError):
        return None


def named(names: Sequence[str], free: list[Parameter]) -> Parameter | None:
    """The parameter with one of these names. One that defaults to a float or text is the law's."""
    found = [p for p in free if p.name.lower() in names and not isinstance(p.default, float | str)]
    return min(
        found, key=lambda p: (p.default is not p.empty, names.index(p.name.lower())), default=None
    )


def rng_parameter(function: Callable[..., Any], free: list[Parameter]) -> Parameter | None:
    """The one that is named or annotated as an rng, a key or a seed."""
    unnamed = (
        p
        for p in free
        if set(declared_kinds(function, p)) - {"seed", "jax"}
        or (p.default is p.empty and _RNG_IF_REQUIRED.fullmatch(p.name))
    )
    return named((*RNG_NAMES, *KEY_NAMES, *SEED_NAMES), free) or next(unnamed, None)


def declared_kinds(function: Callable[..., Any], parameter: Parameter) -> list[str]:
    """The kinds of rng that a parameter's annotation or default stands for."""
    if parameter.default is random or isinstance(parameter.default, random.Random):
        return ["python"]
    if parameter.default is np.random or isinstance(parameter.default, np.random.RandomState):
        return ["legacy"]
    text = parameter.annotation
    if isinstance(text, str):
        # Left as text by `from __future__ import annotations`, where `Generator` may be anyone's.
        scope = getattr(inspect.unwrap(_inner(function)), "__globals__", {})
        found = [scope.get(word) for word in re.findall(r"\w+", text)]
        text = " ".join([text, *(str(each) for each in found if isinstance(each, type))])
    return [kind for kind, pattern in _ANNOTATIONS.items() if re.search(pattern, str(text))]


def sampler_slots(function: Callable[..., Any]) -> tuple[Slot, Slot]:
    """Where the rng and the size go: told by name, or by position where two are required."""
    inner = _inner(function)
    name = getattr(inner, "__name__", "the sampler")
    if isinstance(getattr(function, "__self__", None), np.random.Generator | np.random.RandomState):
        return None, 0 if name in ("rand", "randn") else "size"
    parameters = parameters_of(function)
    if name == "rvs" and any(p.kind is p.VAR_KEYWORD for p in parameters or ()):
        return "random_state", "size"
    if parameters is None:
        if getattr(inner, "__module__", None) != "torch":
            return None, None
        torch_size = _TORCH_SIZES.get(name)
        return "generator", None if torch_size in getattr(function, "keywords", ()) else torch_size
    free = free_parameters(function)
    required = [p for p in free if p.default is p.empty]
    rng = rng_parameter(function, free)
    size = named(SIZE_NAMES, free) or named(_SIZE_IF_REQUIRED, required)
    if len(required) == 2 and required == free[:2]:
        if rng not in required and size in (None, required[1]) and not named(RNG_NAMES, free):
            rng = required[0]
        if size is None and rng is required[0]:
            size = required[1]
    if others := [p.name for p in required if p not in (rng, size)]:
        raise InputError(
            f"cannot tell what to pass to {name} as {', '.join(others)}. {FORMS} Use those names, "
            f"and give any other parameter in the spec, as in file.py:{name}({others[-1]}=2), or "
            "by functools.partial."
        )
    if not free and any(p.kind is p.VAR_POSITIONAL for p in parameters):
        raise InputError(f"{name} takes only *args, so its form is unknown. {FORMS}")
    return _slot(rng, free), _slot(size, free)


def _slot(parameter: Parameter | None, free: list[Parameter]) -> Slot:
    if parameter is None:
        return None
    return free.index(parameter) if parameter.kind is parameter.POSITIONAL_ONLY else parameter.name


def _inner(function: Callable[..., Any]) -> Callable[..., Any]:
    return _inner(function.func) if isinstance(function, functools.partial) else function
