"""The sizes of draws that are arrays, and the names of their entries."""

from __future__ import annotations

import numpy as np

WIDEST = 1024


def cost_of(width: int) -> int:
    """How many scalar draws one of this width counts as."""
    return max(4, 2 ** (width - 1).bit_length()) if width > 1 else 1


def entry_name(shape: tuple[int, ...], j: int) -> str:
    """`column 3` of a vector, or `entry [0, 3]` of an array."""
    if len(shape) < 2:
        return f"column {j}" if shape else "the value"
    return f"entry {list(map(int, np.unravel_index(j, shape)))}"
