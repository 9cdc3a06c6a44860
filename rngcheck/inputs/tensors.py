"""Turns another library's array into NumPy's, without importing that library."""

from __future__ import annotations

from typing import Any

import numpy as np

from rngcheck.numerics.precision import BFLOAT16, Precision


def from_tensor(values: Any) -> tuple[Any, Precision | None]:
    """A tensor from any device, less its gradient, and its type if NumPy has no such type.

    Anything that is not a tensor comes back as it is.
    """
    narrow = str(getattr(values, "dtype", "")).endswith("bfloat16")
    if hasattr(values, "detach"):
        values = values.detach().cpu()
        values = (values.float() if narrow else values).numpy()
    elif narrow:
        values = np.asarray(values).astype(np.float32)
    return values, Precision(BFLOAT16) if narrow else None
