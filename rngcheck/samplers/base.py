"""A sampler that knows its target."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from rngcheck.numerics.functions import Curve

Draw = Callable[[np.random.Generator, int], np.ndarray]


@dataclass(frozen=True)
class Envelope:
    """The claim of a rejection sampler that f <= k g on `support`.

    `g` is a density and `f` integrates to `area`, so a draw takes k / area trials on average.
    """

    f: Curve
    g: Curve
    k: float
    support: tuple[float, float]
    area: float = 1.0


@dataclass(frozen=True)
class Sampler:
    """A callable `(rng, n)` that returns n draws, with the target that they should follow."""

    draw: Draw
    target: Any = None
    envelope: Envelope | None = None

    def __call__(self, rng: np.random.Generator, n: int) -> np.ndarray:
        return self.draw(rng, n)
