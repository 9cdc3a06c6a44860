"""Turns another library's array into NumPy's, without importing that library."""

from __future__ import annotations

import functools
import math
import sys
from typing import Any

import numpy as np

from rngcheck.numerics.precision import TYPES, FloatType, Precision


def from_tensor(values: Any) -> tuple[Any, Precision | None]:
    """A tensor from any device, less its gradient, and its type if NumPy has no such type.

    Anything that is not a tensor comes back as it is.
    """
    if isinstance(values, np.ndarray) and values.dtype.isbuiltin == 1:
        return values, None
    narrow = _narrow(getattr(values, "dtype", None))
    if hasattr(values, "detach"):
        values = values.detach().cpu()
        values = values.to_dense() if getattr(values, "is_sparse", False) else values
        values = np.array((values.float() if narrow else values).numpy())
    elif narrow:
        values = np.asarray(values).astype(np.float32)
    elif hasattr(values, "block_until_ready"):
        values = np.asarray(values)
    return values, narrow


def _narrow(dtype: Any) -> Precision | None:
    name = "" if dtype is None else _name(dtype)
    if name == "bfloat16":
        return Precision(TYPES[name])
    if not name.startswith("float8"):
        return None
    limits = sys.modules["torch" if str(dtype) != name else "ml_dtypes"].finfo(dtype)
    bits = 1 - round(math.log2(limits.eps))
    return Precision(FloatType(name, bits, float(limits.tiny), float(limits.max)))


@functools.lru_cache(maxsize=64)
def _name(dtype: Any) -> str:
    return str(dtype).removeprefix("torch.")
