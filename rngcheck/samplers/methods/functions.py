"""Users' own densities, CDFs and quantile functions, as functions of arrays."""

from __future__ import annotations

from typing import Any

import numpy as np

from rngcheck.errors import InputError
from rngcheck.samplers.base import Curve


def on_arrays(name: str, function: Any) -> Curve:
    """Wrap a function that takes arrays, or one number at a time as `math.exp` does."""
    if not callable(function):
        raise InputError(f"{name} must be a function, not {function!r}.")

    def apply(x: np.ndarray) -> np.ndarray:
        # With one element, a function of one number would take the array and return a number.
        if x.size > 1:
            try:
                if (y := np.asarray(function(x))).shape == x.shape:
                    return y
            except (TypeError, ValueError):
                pass
        try:
            return np.array([function(each) for each in x.ravel()]).reshape(x.shape)
        except (TypeError, IndexError):
            return np.asarray(function(x))

    return apply
