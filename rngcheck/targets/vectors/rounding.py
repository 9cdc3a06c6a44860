"""How far the entries of correct vectors may lie from their exact values."""

from __future__ import annotations

import numpy as np

from rngcheck.numerics.precision import ULPS, Precision

SINGLE = Precision(np.float32)


class Rounding:
    """Inferred from a pilot, given as (columns, draws). `eps` is that of the coarsest column."""

    def __init__(self, pilot: np.ndarray, printed: bool) -> None:
        self.columns = [Precision.of(column, rounded=printed) for column in pilot]
        together = Precision.of(pilot[:, :4096].ravel(), rounded=False)
        self.kind = max(together, *self.columns, key=lambda precision: precision.eps)
        if self.kind.eps < SINGLE.eps and printed and self._could_be_single(pilot):
            self.kind = SINGLE
        self.eps = self.kind.eps
        self.tiny = float(np.finfo(self.kind.dtype).tiny)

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
