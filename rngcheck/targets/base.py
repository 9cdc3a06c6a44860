"""What every target states about itself."""

from __future__ import annotations

from typing import Any

import numpy as np


class Target:
    """The law that draws should follow."""

    name: str
    family: str
    """The package under `rngcheck.checks` whose checks judge it."""
    shape: tuple[int, ...] = ()
    """The shape of one draw."""
    cost: int = 1
    """A battery's number of draws is divided by this power of two, for draws that are large."""

    def encode(self, values: Any) -> np.ndarray:
        """Turn what a sampler returned into a numeric array. Labels become their positions."""
        return np.asarray(values)

    def __repr__(self) -> str:
        return self.name
