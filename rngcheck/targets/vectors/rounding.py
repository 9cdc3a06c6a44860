"""How far the entries of correct vectors may lie from their exact values."""

from __future__ import annotations

import numpy as np

from rngcheck.numerics.digits import find_precision
from rngcheck.numerics.precision import FLOAT32, ULPS, Precision

SINGLE = Precision(FLOAT32)


class Rounding:
    """Inferred from a pilot, given as (columns, draws). `eps` is that of the coarsest column."""

    def __init__(self, pilot: np.ndarray, printed: bool) -> None:
        self.columns = [find_precision(column, data=printed) for column in pilot]
        together = find_precision(pilot[:, :4096].ravel())
        self.kind = max(together, *self.columns, key=lambda precision: -precision.bits)
        if self.kind.eps < SINGLE.eps and printed and self._could_be_single(pilot):
            self.kind = SINGLE
        self.eps = 2.0 ** (1 - self.kind.bits)
        self.tiny = self.kind.type.tiny

    def error(self, x: np.ndarray) -> np.ndarray:
        """A few units in the last place of each entry, and half of its last printed digit."""
        error = ULPS * self.eps * abs(x) + self.tiny
        for j, precision in enumerate(self.columns):
            if precision.decimals is not None:
                error[j] += precision.last_digit(x[j]) / 2
        return error

    def _could_be_single(self, pilot: np.ndarray) -> bool:
        """Whether the printed digits hide that the values were computed in single precision."""
        with np.errstate(all="ignore"):
            return not any(
                (
                    abs(column - column.astype(np.float32)) > precision.last_digit(column) * 0.51
                ).any()
                for column, precision in zip(pilot, self.columns, strict=True)
            )
