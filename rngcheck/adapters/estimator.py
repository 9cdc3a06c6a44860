"""Turns an estimator into a sampler of its runs."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from rngcheck.adapters.calling import caller
from rngcheck.core.errors import InputError, SubjectError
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


def _read(result: Any, z: float) -> tuple[float, float, float]:
    try:
        value, *rest = map(float, _numbers(result))
        if len(rest) == 1:
            rest = [value - z * rest[0], value + z * rest[0]]
        low, high = rest or (-np.inf, np.inf)
    except (TypeError, ValueError):
        raise SubjectError(
            f"the estimator returned {result!r:.80}. It must return (estimate, standard error) "
            "or (estimate, low, high)."
        ) from None
    return value, low, high


def _numbers(result: Any) -> list[Any]:
    """The estimate, followed by its standard error or the ends of its interval if it has them."""
    if isinstance(result, np.ndarray):
        return result.ravel().tolist()
    value = _field(result, _VALUE)
    if value is not None:
        interval, error = _field(result, _INTERVAL), _field(result, _ERROR)
        if interval is not None:
            return [value, *interval]
        if error is not None or not isinstance(result, tuple):
            return [value] if error is None else [value, error]
    if isinstance(result, tuple | list):
        return [x for part in result for x in np.ravel(part)]
    return [result]


def _field(result: Any, names: tuple[str, ...]) -> Any:
    for name in names:
        found = result.get(name) if isinstance(result, Mapping) else getattr(result, name, None)
        if found is not None and not callable(found):
            return found
    return None
