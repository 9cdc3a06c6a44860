"""Finds the functions of a chain, and calls them on a stream."""

from __future__ import annotations

import contextlib
import functools
import inspect
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from rngcheck.adapters import global_state, signatures
from rngcheck.adapters.calling import Taker
from rngcheck.core.errors import InputError
from rngcheck.core.guard import trusted
from rngcheck.core.loading import load_attribute
from rngcheck.core.specs import parse_spec


def load_function(given: Any, role: str) -> Callable[..., Any]:
    """A spec's arguments are the function's further parameters, or those of a factory for it."""
    if not isinstance(given, str):
        return given
    spec = parse_spec(given)
    if spec.origin is None:
        raise InputError(f"there is no built-in {role}. Name yours, as in file.py:{spec.name}.")
    found = load_attribute(spec)
    if spec.called and callable(found):
        try:
            inspect.signature(found).bind(*spec.args, **spec.kwargs)
        except (TypeError, ValueError):
            if spec.args:
                raise InputError(f"in {spec}, write each argument as name=value.") from None
            found = functools.partial(found, **spec.kwargs)
        else:
            with trusted(f"factory {spec}"):
                found = found(*spec.args, **spec.kwargs)
    if not callable(found):
        raise InputError(f"{spec} is a {type(found).__name__}. Name the {role}'s own function.")
    return found


def taker(function: Callable[..., Any], form: str, others: int, stated: str | None) -> Taker:
    """The function, if it can be called as in `form`: with an rng and so many other arguments."""
    found = Taker(function, stated, others)
    parameters = signatures.parameters_of(function)
    if parameters is None or any(p.kind is p.VAR_POSITIONAL for p in parameters):
        return found
    rest = other_parameters(found)
    if not sum(p.default is p.empty for p in rest) <= others <= len(rest):
        name = getattr(function, "__name__", "the function")
        raise InputError(
            f"{name} takes ({', '.join(p.name for p in parameters)}), and must be {form}. "
            "Give any other parameter in the spec, or by functools.partial."
        )
    return found


def other_parameters(function: Taker) -> list[inspect.Parameter]:
    return [p for p in signatures.free_parameters(function.function) if p.name != function.rng]


def stream(seed: int, *key: int) -> np.random.Generator:
    """A sound stream, which has nothing to do with that of any other key."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(2**30, *key)))


@contextlib.contextmanager
def drawing(rng: np.random.Generator, *functions: Any) -> Iterator[None]:
    """Have whichever global generators these settled functions use follow the stream too."""
    libraries = sorted({library for each in functions for library in each.way.globals})
    with global_state.seeded(libraries, rng), np.errstate(all="ignore"):
        yield
