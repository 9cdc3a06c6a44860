"""Finds the function that a user means by a sampler."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from typing import Any

from rngcheck.adapters.calling import (
    FORMS,
    RNG_NAMES,
    SIZE_NAMES,
    VARIADIC,
    named,
    parameters_of,
)
from rngcheck.adapters.libraries import LIBRARIES
from rngcheck.core.errors import InputError, SubjectError, unknown
from rngcheck.core.guard import guarded
from rngcheck.core.loading import load_attribute
from rngcheck.core.specs import Spec, parse_spec
from rngcheck.samplers.registry import SAMPLERS


def load_sampler(sampler: Any) -> Callable[..., Any]:
    """The function that a spec names, or that an object such as a SciPy law draws with."""
    if isinstance(sampler, str):
        sampler = _from_spec(parse_spec(sampler))
    if hasattr(sampler, "rvs"):
        return sampler.rvs if hasattr(sampler, "dist") else _with_rvs(sampler)
    if not callable(sampler) and hasattr(sampler, "sample"):
        return sampler.sample
    if not callable(sampler):
        raise InputError(f"a {type(sampler).__name__} is not a sampler. {FORMS}")
    return sampler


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
    parameters = parameters_of(function) or []
    names = [p.name for p in parameters if p.kind not in VARIADIC]
    if parameters and not any(p.kind is p.VAR_KEYWORD for p in parameters):
        for key in spec.kwargs.keys() - set(names):
            raise unknown(f"{spec.name} parameter", key, names)
    free = [p for p in parameters if p.name in names and p.name not in spec.kwargs]
    ours = {p.name for kind in (RNG_NAMES, SIZE_NAMES) if (p := named(kind, free))}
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
