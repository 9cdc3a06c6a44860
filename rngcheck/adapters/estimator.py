"""Turns an estimator into a sampler of its runs."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from rngcheck.adapters.calling import caller
from rngcheck.core.errors import InputError, SubjectError
from rngcheck.numerics.precision import FLOAT64, TYPES
from rngcheck.samplers.base import Draw
from rngcheck.targets.estimate import KnownValue

_VALUE = ("value", "estimate", "mean", "integral")
_ERROR = ("standard_error", "std_error", "stderr", "se")
_INTERVAL = ("interval", "confidence_interval", "ci")


def runs_of(function: Callable[..., Any], target: KnownValue) -> Draw:
    """Turn an estimator `(rng, n)` into a sampler of its runs."""
    call = caller(function)
    if call.size is None:
        raise InputError("an estimator must take its number of draws. Write it as f(rng, n).")

    def draw(rng: np.random.Generator, n: int) -> np.ndarray:
        calls = [call.bind(rng, size) for size in target.sizes]
        runs = [_read(run(), target.z) for _ in range(n) for run in calls]
        return np.array(runs, float).reshape(n, *target.shape)

    return draw


def _read(result: Any, z: float) -> tuple[float, float, float, int]:
    try:
        numbers = _numbers(result)
        value, *rest = map(float, numbers)
        if len(rest) == 1:
            rest = [value - z * rest[0], value + z * rest[0]]
        low, high = rest or (-np.inf, np.inf)
    except (TypeError, ValueError):
        raise SubjectError(
            f"the estimator returned {result!r:.80}. It must return (estimate, standard error) "
            "or (estimate, low, high)."
        ) from None
    return value, low, high, _bits(getattr(numbers[0], "dtype", None))


@functools.cache
def _bits(dtype: Any) -> int:
    """The significant bits of a type of NumPy's, JAX's or PyTorch's."""
    return TYPES.get(str(dtype).removeprefix("torch."), FLOAT64).bits


def _numbers(result: Any) -> list[Any]:
    """The estimate, followed by its standard error or the ends of its interval if it has them."""
    if hasattr(result, "dtype"):
        return _entries(result)
    value = _field(result, _VALUE)
    if value is not None:
        interval, error = _field(result, _INTERVAL), _field(result, _ERROR)
        if interval is not None:
            return [value, *interval]
        if error is not None or not isinstance(result, tuple):
            return [value] if error is None else [value, error]
    if isinstance(result, tuple | list):
        return [x for part in result for x in _entries(part)]
    return [result]


def _entries(part: Any) -> list[Any]:
    """The numbers in a number, a sequence, an array or a tensor, each still of its own type."""
    if isinstance(part, float | np.generic):
        return [part]
    part = part.detach() if hasattr(part, "detach") else part
    if getattr(part, "ndim", None) == 0:
        return [part]
    return list(part.reshape(-1) if hasattr(part, "reshape") else np.ravel(part))


def _field(result: Any, names: tuple[str, ...]) -> Any:
    for name in names:
        found = result.get(name) if isinstance(result, Mapping) else getattr(result, name, None)
        if found is not None and not callable(found):
            return found
    return None
