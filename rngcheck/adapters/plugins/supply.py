"""Finds the one method of a running plug-in, and calls it whichever way it is written."""

from __future__ import annotations

import functools
import inspect
import itertools
import numbers
import random
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError, SubjectError
from rngcheck.core.guard import guarded

COUNTS = frozenset(
    {"n", "N", "size", "count", "num", "length", "nbytes", "n_samples", "num_samples", "shape"}
)
_WIDTHS = frozenset({"bits", "nbits", "n_bits", "width"})
# In order of preference: integers before the floats made from them.
_METHODS = (
    *("outputs", "random_raw", "next_uint64", "next_u64", "next64", "next_uint32", "next_u32"),
    *("next32", "next", "__next__", "next_int", "extract_number", "generate", "draw", "random"),
    *("rand", "__call__", "uniforms", "next_double", "next_float", "uniform", "sample"),
)
_HOUSEKEEPING = ("seed", "state", "reset", "jump", "advance", "skip", "copy", "clone", "close")


@dataclass(frozen=True)
class Supply:
    """A way to get n values. `slow` if each takes a call."""

    fetch: Callable[[int], Any]
    slow: bool = False

    def __call__(self, n: int) -> np.ndarray:
        """Return n integers or n floats, or raise `SubjectError`."""
        with guarded("generator"):
            values = as_array(self.fetch(n))
        if values.shape != (n,):
            got = f"{values.size:,}" if values.ndim == 1 else f"an array of shape {values.shape}"
            raise SubjectError(f"the generator was asked for {n:,} outputs and gave {got}.")
        return values


def supply_of(plugin: Any) -> Supply:
    """The supply of an object with one method, an iterator or a function."""
    if isinstance(plugin, random.Random):
        return _from_random(plugin)
    if inspect.isroutine(plugin) or isinstance(plugin, functools.partial):
        return _from_function(plugin)
    if inspect.isgenerator(plugin):
        return _from_iterator(plugin)
    kind = type(plugin).__name__
    if isinstance(plugin, list | tuple | np.ndarray | str | bytes | dict):
        raise InputError(
            f"a generator must keep giving values, and this is a fixed {kind}. "
            "Audit stored values as data, or write a function that yields them."
        )
    public = [
        name
        for name in dir(plugin)
        if (not name.startswith("_") or name in _METHODS)
        and not any(word in name.lower() for word in _HOUSEKEEPING)
        and inspect.isroutine(inspect.getattr_static(plugin, name, None))
        and len(_required(getattr(plugin, name))) <= 1
    ]
    names = [name for name in _METHODS if name in public][:1] or public
    if len(names) == 1:
        return _from_function(getattr(plugin, names[0]))
    if isinstance(plugin, Iterable):
        return _from_iterator(iter(plugin))
    found = f"several methods ({', '.join(public)})" if public else "no method"
    raise InputError(
        f"{kind} has {found} that could give its outputs. "
        "Give it next(self) for one output, or outputs(self, n) for n of them."
    )


def parameters_of(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    """The named parameters, or none for a compiled function that does not tell."""
    try:
        parameters = inspect.signature(function).parameters
    except (TypeError, ValueError):
        return {}
    return {n: p for n, p in parameters.items() if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}


def calls(function: Callable[[], Any]) -> Iterator[Any]:
    """What the function returns, call after call."""
    return itertools.starmap(function, itertools.repeat(()))


def _required(function: Callable[..., Any]) -> list[inspect.Parameter]:
    return [p for p in parameters_of(function).values() if p.default is p.empty]


def _from_random(plugin: random.Random) -> Supply:
    # A subclass that replaces only `random` inherits a `getrandbits` that is still the Twister's.
    for kind in type(plugin).__mro__:
        if kind in (random.Random, random.SystemRandom):
            break
        if "getrandbits" in vars(kind):
            return _from_function(plugin.getrandbits)
        if "random" in vars(kind):
            return _from_function(plugin.random)
    return Supply(lambda n: np.frombuffer(plugin.randbytes(4 * n), "<u4"))


def _from_function(function: Callable[..., Any]) -> Supply:
    name, parameters = getattr(function, "__name__", "the function"), parameters_of(function)
    required = _required(function)
    if len(required) > 1:
        raise InputError(
            f"{name} needs {', '.join(p.name for p in required)}, and a generator's method is "
            "given a count at most. Give the others defaults."
        )
    argument = next(iter(required or [p for p in parameters.values() if p.name in COUNTS]), None)

    def call(value: int) -> Any:
        assert argument is not None
        if argument.kind is argument.POSITIONAL_ONLY:
            return function(value)
        return function(**{argument.name: value})

    if argument is None:
        if inspect.isgeneratorfunction(function):
            return _from_iterator(function())
        return _from_iterator(calls(function))
    if name.endswith("randbits") or argument.name in _WIDTHS:
        return _from_iterator(map(call, itertools.repeat(32)))
    first = call(8)
    if isinstance(first, bytes | bytearray):
        return Supply(lambda n: _words_of(call(8 * n)))
    if not isinstance(first, Iterable):
        raise InputError(
            f"{name}({argument.name}) returns one value. A generator's method takes a count and "
            "returns that many outputs, or takes nothing and returns one."
        )
    if not isinstance(first, np.ndarray):
        return Supply(_after(list(first), lambda n: list(call(n))), slow=True)
    return Supply(_after(list(first), call))


def _after(first: list[Any], fetch: Callable[[int], Any]) -> Callable[[int], Any]:
    """Serve the values that showed what a method returns before any others."""

    def served(n: int) -> Any:
        if not first:
            return fetch(n)
        values, first[:] = first[:n], first[n:]
        return values + (list(fetch(n - len(values))) if n > len(values) else [])

    return served


def _from_iterator(iterator: Iterator[Any]) -> Supply:
    first = list(itertools.islice(iterator, 1))
    values: Iterator[Any] = itertools.chain(first, iterator)
    if first and isinstance(first[0], list | np.ndarray):
        values = itertools.chain.from_iterable(np.ravel(as_array(v)).tolist() for v in values)
    return Supply(lambda n: list(itertools.islice(values, n)), slow=True)


def _words_of(data: bytes) -> np.ndarray:
    return np.frombuffer(data, "<u8", len(data) // 8)


def as_array(values: Any) -> np.ndarray:
    """Integers stay exact however large, where NumPy alone would turn some into floats."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        # A copy, since a plug-in may fill the same buffer again.
        return values.astype(float if values.dtype.kind == "f" else values.dtype)
    values = list(values)
    kinds = set(map(type, values))
    if all(issubclass(kind, numbers.Integral | np.bool_) for kind in kinds):
        values = values if kinds == {int} else list(map(int, values))
        try:
            return np.array(values, np.uint64)
        except OverflowError:
            return np.array(values, object)
    for value in values if not kinds <= {float, np.float64, np.float32} else ():
        if not isinstance(value, numbers.Real):
            raise SubjectError(f"the generator gave {value!r:.60}, which is not a number.")
    return np.array(values, float)
