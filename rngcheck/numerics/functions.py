"""A user's function of one number, applied to arrays."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from rngcheck.core.errors import InputError
from rngcheck.core.guard import TRUSTED, watchdog

Curve = Callable[[np.ndarray], np.ndarray]


def evaluate(function: Callable[..., Any], x: Any, what: str) -> np.ndarray:
    """Apply a user's function to an array, one point at a time if it takes only numbers."""
    x = np.asarray(x, float)
    with watchdog.running(TRUSTED, f"target's {what}"), np.errstate(all="ignore"):
        try:
            # Two extra points, so that a function of one number cannot pass for one of arrays.
            values = np.asarray(function(np.append(x, x.flat[:1].repeat(2))), float)
            if values.shape == (x.size + 2,):
                return values[: x.size].reshape(x.shape)
        except Exception:
            pass
        return np.array([_at(function, point, what) for point in x.flat]).reshape(x.shape)


def _at(function: Callable[..., Any], x: float, what: str) -> float:
    watchdog.tick()
    try:
        return float(function(float(x)))
    except (ArithmeticError, ValueError):
        return math.nan
    except Exception as error:
        raise InputError(
            f"the target's {what} raised {type(error).__name__} at x = {x:g}: {error}. "
            "It must take one number, or an array of them, and return the same."
        ) from None


def function_name(function: Any) -> str:
    """A short name for a user's function."""
    return getattr(function, "__name__", type(function).__name__)


def on_arrays(name: str, value: Any) -> Curve:
    """Return `value` as a function of arrays, though it may take one number at a time."""
    if not callable(value):
        raise InputError(f"{name} must be a function, not {value!r}.")
    return functools.partial(evaluate, value, what=name)
